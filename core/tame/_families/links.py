"""For two networks, the chance that two nodes are of one family.

`solve` gives each node one partner, so copies of a gene share a probability between them. Here each listed
pair is judged on its own, by a logistic model whose weights docs/families.md accounts for.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.work import Work, uneven_spans
from tame._model.problem import Problem
from tame.kernels.jit import Array

# The log odds of a pair are BASE, plus these times its four measures, each from 0 to 1.
BASE, CLOSENESS, PARTNERS, NEIGHBOURS, ANCHORED = -8.7, 4.7, 2.8, 4.8, 2.7
SHARPNESS = 4  # the power of closeness by which a pair counts as alike among neighbours
FAINT = 0.03  # weaker links are dropped, which keeps all that follows sparse


def family_links(problem: Problem, x: sparse.csr_array, work: Work) -> sparse.csr_array:
    """`x` has the chances that nodes are partners. Partners are of one family, so no link is weaker."""
    if problem.similarity is None:
        return pruned(x)
    listed = problem.similarity.tocoo()
    odds = BASE + measures(problem, x, work) @ [CLOSENESS, PARTNERS, NEIGHBOURS, ANCHORED]
    return pruned(x.maximum(sparse.csr_array((1 / (1 + np.exp(-odds)), listed.coords), problem.shape)))


def measures(problem: Problem, x: sparse.csr_array, work: Work) -> Array:
    """For each listed pair: its score over its nodes' best; its `x`; the share of its neighbours that are
    alike; and whether one of its nodes has a partner with a score at all."""
    prior = problem.similarity
    assert prior is not None
    listed = prior.tocoo()
    rows, columns = listed.coords
    best_of_g, best_of_h = (np.sqrt(prior.max(axis=axis).toarray()) for axis in (1, 0))
    closeness = listed.data / best_of_g[rows] / best_of_h[columns]
    partners = x[rows, columns]
    alike = sparse.csr_array((np.minimum(closeness**SHARPNESS + partners, 1), listed.coords), problem.shape)
    anchored = np.maximum(np.bincount(rows, partners)[rows], np.bincount(columns, partners)[columns])
    return np.column_stack([closeness, partners, _shared_neighbours(problem, pruned(alike), work), anchored])


def _shared_neighbours(problem: Problem, alike: sparse.csr_array, work: Work) -> Array:
    """For each listed pair, its pairs of alike neighbours, over the geometric mean of its degrees."""
    prior, of_g, of_h = problem.similarity, problem.g.adjacency, problem.h.adjacency
    assert prior is not None
    reached, found = sparse.csr_array(alike @ of_h), [np.zeros(0)]
    for start, stop in pairwise(uneven_spans(of_g @ np.diff(reached.indptr), problem.shape[0])):
        work.tick("Comparing neighbours", start / problem.shape[0])
        if (listed := prior[start:stop].tocoo()).nnz:
            shared = (of_g[start:stop] @ reached) * prior[start:stop].astype(bool)
            found.append(shared.sorted_indices()[listed.coords])
    rows, columns = prior.tocoo().coords
    degrees = np.diff(of_g.indptr)[rows].astype(float) * np.diff(of_h.indptr)[columns]
    return np.minimum(np.concatenate(found) / np.sqrt(np.maximum(degrees, 1)), 1)


def pruned(links: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(links * (links >= FAINT))

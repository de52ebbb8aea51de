"""Edges that a network lacks: those that the other has, and that would close triangles on both sides."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._predictions.matrices import (
    Matrix,
    cells_at,
    cells_of,
    from_cells,
    largest,
    largest_products,
    row_maxima,
    row_products,
    symmetric,
    unit_rows,
)
from tame._predictions.transfer import Transfer, degrees, likely_partners
from tame.kernels.jit import Array


class Factor(NamedTuple):
    """A measure's part in the score. The higher its `floor`, the less it matters that the measure is 0."""

    floor: float
    weight: float


# The weights add up to 1. All were chosen on edges that were found later, and not on hidden ones: a fit to
# those trusts the network's own measures too much, since what is found later is no random sample.
CARRIED, SHARED, SHARED_CONSERVED = Factor(0.1, 0.27), Factor(0.27, 0.61), Factor(0.01, 0.12)
UNSEEN = 0.75  # of an edge's worth: two nodes with the same neighbours are nearly as surely in one complex
CONSERVED = 3.0  # how many times more an edge says when the other network has it too
SHRINKAGE = 0.1  # keeps two nodes from seeming alike because both touch one hub
COPIES, PLAUSIBLE = 3, 0.05  # how many counterparts of a node carry its edges, and how weak they may be
ALIKE, LEAST_ALIKE = 25, 0.05  # how many nodes that it is not joined to are tried for each, and down to what
STRONGEST_TIES = 100  # of each node, through which those are sought. A hub's others add next to nothing.
FEW_NEIGHBOURS = 2  # added to each degree, so that one shared neighbour out of one is not a perfect match
BEST, BEST_OF_EACH = 10_000, 5  # the edges that are listed: of the whole network, and of each node


class EdgeScores(NamedTuple):
    scores: Matrix  # above the diagonal
    counterparts: Matrix  # those that carried the edges
    told: Matrix  # how far the source speaks for an edge between two of its own nodes


def score_edges(transfer: Transfer, work: Work) -> EdgeScores:
    """From 0 to 1: a weighted geometric mean of three measures, and more where edges are kept as a rule.

    The measures are how close the two nodes' counterparts are, how many neighbours the two share, and how
    many they share through conserved edges. docs/predictions.md has the formula.
    """
    edges, ties = transfer.target.adjacency, transfer.ties
    counterparts, partners = _few(transfer.counterparts, work), _few(transfer.x, work)
    told = _told(transfer, work.between(0, 0.4))
    carried = symmetric(counterparts @ told @ counterparts.T).minimum(1)
    interologues = symmetric(partners @ transfer.source.adjacency @ partners.T).minimum(1)

    around = _surroundings(ties * (ties + CONSERVED * carried.sqrt()))
    a, b, _ = cells_of(sparse.triu(carried + _alike(around, edges, work.between(0.5, 0.7)), 1, "csr"))
    lacking = cells_at(edges, a, b) == 0
    a, b = a[lacking], b[lacking]

    degree = degrees(transfer.target) + float(FEW_NEIGHBOURS)
    measures = {
        CARRIED: cells_at(carried, a, b),
        SHARED: row_products(edges, a, b, work.between(0.7, 0.85)) / np.sqrt(degree[a] * degree[b]),
        SHARED_CONSERVED: row_products(around, a, b, work.between(0.85, 1)),
    }
    as_a_rule = cells_at(interologues, a, b) * _loose_edges_kept(transfer) ** 2
    scores = 1 - (1 - _mean(measures)) * (1 - as_a_rule)
    return EdgeScores(from_cells(a, b, scores, edges.shape), counterparts, told)


def listed_edges(scores: Matrix, work: Work) -> tuple[Array, Array, Array]:
    """The ends and scores of the best of the network, and of each node, in order."""
    a, b, values = cells_of(scores)
    order = np.argsort(-values, kind="stable")
    a, b, values = a[order], b[order], values[order]
    own = symmetric(largest(scores + scores.T, BEST_OF_EACH, work))
    kept = (np.arange(len(a)) < BEST) | (cells_at(own, a, b) > 0)
    return a[kept], b[kept], values[kept]


def _few(across: Matrix, work: Work) -> Matrix:
    """At most `COPIES` cells in each row and column, so that an edge is carried to few pairs."""
    quietly = work.within("Predicting", 0)
    kept = largest(largest(across, COPIES, quietly, PLAUSIBLE).T, COPIES, quietly)
    return sparse.csr_array(kept.T).minimum(1)


def _told(transfer: Transfer, work: Work) -> Matrix:
    """For the source's edges, and its pairs of like nodes: the cosine of their surroundings."""
    edges, around = transfer.source.adjacency, _surroundings(transfer.source_ties)
    if not transfer.counterparts.nnz:
        return sparse.csr_array(edges.shape)
    pairs = edges + UNSEEN * (_alike(around, edges, work.between(0, 0.6)) > 0)
    i, j, worth = cells_of(sparse.triu(pairs, 1, "csr"))
    return symmetric(from_cells(i, j, worth * row_products(around, i, j, work.between(0.6, 1)), edges.shape))


def _surroundings(ties: Matrix) -> Matrix:
    """A row for each node, which counts as its own closest neighbour. So two joined nodes are alike."""
    return unit_rows(ties + sparse.diags_array(row_maxima(ties)), SHRINKAGE)


def _alike(around: Matrix, edges: Matrix, work: Work) -> Matrix:
    """The pairs of nodes that have no edge, and the most alike surroundings."""
    quietly = work.within("Predicting", 0)
    rows, columns = (largest(each, STRONGEST_TIES, quietly) for each in (around, around.T))
    joined = edges + sparse.eye_array(edges.shape[0])
    return symmetric(largest_products(rows, columns, ALIKE, work, LEAST_ALIKE, without=joined))


def _mean(measures: dict[Factor, Array]) -> Array:
    """It is 0 where all measures are, and 1 where all are 1."""
    mean, least = np.ones(1), 1.0
    for (floor, weight), values in measures.items():
        mean = mean * ((values + floor) / (1 + floor)) ** weight
        least *= (floor / (1 + floor)) ** weight
    return np.clip((mean - least) / (1 - least), 0, 1)


def _loose_edges_kept(transfer: Transfer) -> float:
    """Of the half of the source's edges that have the fewest triangles, the share that the target has too.

    From yeast to human it is a tenth, and triangles must vouch for an edge. In two views of one network it
    is most, and an edge that the other view has needs no triangle.
    """
    partner = likely_partners(transfer.reversed())
    i, j, ties = cells_of(transfer.source_ties)
    paired = (partner[i] >= 0) & (partner[j] >= 0)
    if not paired.any():
        return 0.0
    loose = paired & (ties <= np.median(ties[paired]))
    kept = cells_at(transfer.target.adjacency, partner[i[loose]], partner[j[loose]])
    return float(kept.sum() / (len(kept) + 2))  # one edge more that was lost, so that few edges prove little

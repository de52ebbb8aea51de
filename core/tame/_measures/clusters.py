"""Cut a weighted graph into small dense groups, by Markov clustering (van Dongen, 2000)."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.work import QUIET, Work, uneven_spans
from tame.kernels.jit import Array

INFLATION = 2.0  # the method's usual value
_FAINT = 0.02  # of a row's strongest flow: below this it is dropped, which keeps the matrix sparse
_WIDEST = 100  # flows kept in a row
_STEPS = 60


def clusters(weights: sparse.csr_array, most: int, work: Work = QUIET) -> list[Array]:
    """Disjoint groups of 3 to `most` nodes, in which each node has two neighbours or more.

    A larger group is clustered again on its own, more finely. One that will not come apart, such as a
    large clique, gives up its densest `most` nodes as a group, and the rest go round again.
    """
    found, waiting = [], [(np.arange(weights.shape[0]), INFLATION)]
    while waiting:
        nodes, inflation = waiting.pop()
        graph = weights[nodes][:, nodes]
        label = _markov(graph, inflation, work)
        kept = np.flatnonzero(_two_core(graph, label))
        kept = kept[np.argsort(label[kept], kind="stable")]
        for group in np.split(nodes[kept], np.flatnonzero(np.diff(label[kept])) + 1):
            if len(group) <= most:
                found.append(group)
            elif inflation < 2 * INFLATION:
                waiting.append((group, inflation + 0.5))
            else:
                core = _densest(weights, group, most)
                found.append(core[_two_core(weights[core][:, core], np.zeros(len(core)))])
                waiting.append((np.setdiff1d(group, core), inflation))
    return [group for group in found if len(group)]


def _densest(weights: sparse.csr_array, nodes: Array, most: int) -> Array:
    """Peel off the worst tied nodes, a tenth at a time."""
    while len(nodes) > most:
        ties = weights[nodes][:, nodes].sum(axis=1)
        nodes = nodes[np.argsort(-ties, kind="stable")[: max(most, len(nodes) * 9 // 10)]]
    return nodes


def _markov(graph: sparse.csr_array, inflation: float, work: Work) -> Array:
    """Let a random walk take two steps and favour its likelier ends, until the flow parts into islands."""
    loops = graph.max(axis=1).toarray()
    flow = _inflate((graph + sparse.diags_array(np.where(loops > 0, loops, 1))).tocsr(), 1)
    for step in range(_STEPS):
        before, parts = flow, []
        bounds = uneven_spans(flow.astype(bool) @ np.diff(flow.indptr))
        for start, stop in pairwise(bounds):
            work.tick("Finding modules", step / _STEPS)
            parts.append(_inflate(flow[start:stop] @ flow, inflation))
        flow = sparse.vstack(parts, format="csr")
        if abs(flow - before).max() < 1e-6:
            break
    return sparse.csgraph.connected_components(flow, directed=False)[1]


def _inflate(flow: sparse.csr_array, power: float) -> sparse.csr_array:
    starts, sizes = flow.indptr[:-1], np.diff(flow.indptr)
    values = (flow.data / np.repeat(np.maximum.reduceat(flow.data, starts), sizes)) ** power
    values[values < _FAINT**power] = 0
    for row in np.flatnonzero(np.add.reduceat(values > 0, starts) > _WIDEST):
        mine = values[starts[row] : starts[row] + sizes[row]]
        mine[np.lexsort((flow.indices[starts[row] : starts[row] + sizes[row]], -mine))[_WIDEST:]] = 0
    flow.data = values / np.repeat(np.add.reduceat(values, starts), sizes)
    flow.eliminate_zeros()
    return flow


def _two_core(graph: sparse.csr_array, label: Array) -> Array:
    """Which nodes are left when those with fewer than two neighbours in their own group are peeled off."""
    i, j = graph.nonzero()
    inside = label[i] == label[j]
    while True:
        i, j = i[inside], j[inside]
        kept = np.bincount(i, minlength=len(label)) >= 2
        if (inside := kept[i] & kept[j]).all():
            return kept

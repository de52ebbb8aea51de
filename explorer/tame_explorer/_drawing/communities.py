"""Louvain communities (Blondel et al., 2008).

NetworkX has them too, but takes seconds on a human interactome while holding the GIL.
"""

import numpy as np
from scipy import sparse

from tame_explorer._engine import Array, kernel


@kernel
def _move_nodes(indptr: Array, indices: Array, weights: Array, strength: Array) -> Array:
    """Move each node to the neighbouring group that raises modularity most, until none moves."""
    n, total = len(strength), strength.sum()
    group, mass = np.arange(n), strength.copy()
    pull = np.zeros(n)
    for _ in range(10):
        moved = False
        for i in range(n):
            for e in range(indptr[i], indptr[i + 1]):
                if indices[e] != i:
                    pull[group[indices[e]]] += weights[e]
            best = group[i]
            mass[best] -= strength[i]
            best_gain = pull[best] - strength[i] * mass[best] / total
            for e in range(indptr[i], indptr[i + 1]):
                other = group[indices[e]]
                gain = pull[other] - strength[i] * mass[other] / total
                if pull[other] > 0 and gain > best_gain + 1e-12:
                    best, best_gain = other, gain
                pull[other] = 0
            moved |= best != group[i]
            group[i] = best
            mass[best] += strength[i]
        if not moved:
            break
    return group


def communities(adjacency: sparse.csr_array) -> Array:
    """A community for each node, numbered from the largest. Nodes without edges get one each."""
    graph = adjacency.astype(np.float64)
    label = np.arange(graph.shape[0])
    # A small graph is done sooner than the kernel is compiled.
    move = getattr(_move_nodes, "py_func", _move_nodes) if graph.nnz < 5000 else _move_nodes
    while graph.nnz:
        indptr, indices = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
        kept, group = np.unique(move(indptr, indices, graph.data, graph.sum(axis=1)), return_inverse=True)
        if len(kept) == len(group):
            break
        label = group[label]
        member = sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
        graph = (member.T @ graph @ member).tocsr()
    return np.argsort(np.argsort(-np.bincount(label), kind="stable"))[label]

"""A problem with its nodes in another order."""

from copy import copy

import numpy as np

from tame._base.network import Network, listing
from tame._model.problem import Problem
from tame.kernels.jit import Array


def shuffled(
    problem: Problem, random: np.random.Generator, thinning: float = 0.0
) -> tuple[Problem, Array, Array]:
    """The problem with numbers for names, less a share `thinning` of its edges; and where each node went."""
    to_g, to_h = (random.permutation(size) for size in problem.shape)
    if thinning:
        problem = copy(problem)
        problem.g, problem.h = (_thinned(side, thinning, random) for side in (problem.g, problem.h))
    return reordered(problem, to_g, to_h), to_g, to_h


def reordered(problem: Problem, to_g: Array, to_h: Array) -> Problem:
    """The problem with each node at the position that these give it, which is also its name."""
    rows, columns, moved = np.argsort(to_g), np.argsort(to_h), copy(problem)

    def network(side: Network, to: Array) -> Network:
        ends, weights = listing(side)
        return Network(range(len(to)), to[ends], side.name, weights=weights, directed=side.directed)

    def pairs(given: Array) -> Array:
        return np.unique(np.column_stack([to_g[given[:, 0]], to_h[given[:, 1]]]), axis=0).astype(np.int32)

    moved.g, moved.h = network(problem.g, to_g), network(problem.h, to_h)
    moved.known, moved.forbidden = pairs(problem.known), pairs(problem.forbidden)
    if problem.truth is not None:
        moved.truth = pairs(problem.truth)
    if problem.similarity is not None:
        moved.similarity = problem.similarity[rows][:, columns].sorted_indices()
    if problem.features is not None:
        moved.features = problem.features[0][rows], problem.features[1][columns]
    return moved


def _thinned(network: Network, share: float, random: np.random.Generator) -> Network:
    ends, weights = listing(network)
    kept = random.random(len(ends)) >= share
    weights = None if weights is None else weights[kept]
    return Network(range(network.n_nodes), ends[kept], weights=weights, directed=network.directed)

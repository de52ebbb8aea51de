"""Say which method suits a problem, when it is not simply the default."""

from typing import NamedTuple

import numpy as np

from tame._base.network import Network
from tame._model.problem import Problem

FEW = 0.5  # of a network's edges lying in a triangle
HUB = 1000  # neighbours


class Advice(NamedTuple):
    method: str
    refine: str
    reason: str


def suggest(problem: Problem) -> Advice | None:
    """None when there is nothing to add to the defaults."""
    if problem.similarity is None:
        return Advice(
            "balanced",
            "anneal",
            "There is no prior, so TAME starts from a uniform X and can only pair hubs with hubs.",
        )
    if (share := min(_in_triangles(problem.g), _in_triangles(problem.h))) < FEW:
        return Advice(
            "balanced",
            "none",
            f"Only {share:.0%} of one network's edges lie in a triangle, and TAME sees no others.",
        )
    if (hub := int(max(np.diff(side.adjacency.indptr).max() for side in (problem.g, problem.h)))) >= HUB:
        return Advice(
            "tame",
            "anneal",
            f"One node has {hub:,} neighbours. With such hubs the balanced method is slow and conserves "
            "fewer triangles than TAME; annealing conserves the most, at a cost in similarity.",
        )
    return None


def _in_triangles(network: Network) -> float:
    i, j, k = network.triangles.astype(np.int64).T
    n = network.n_nodes
    sides = np.sort(np.concatenate([i * n + j, i * n + k, j * n + k]))
    return np.count_nonzero(np.diff(sides, prepend=-1)) / max(1, network.n_edges)

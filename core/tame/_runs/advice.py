"""Say when ``solve`` is likely to do better than the paper's method."""

import numpy as np

from tame._base.network import Network
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import similarities
from tame._runs.baselines import prior_alone

FEW = 0.5  # of a network's edges lying in a triangle
HUB = 1000  # neighbours
LITTLE = 0.5  # of the similarity that the prior alone gets


def suggest(problem: Problem, found: Alignment | None = None) -> str | None:
    """The reason to use ``solve``, from the problem and from what was `found`; or None if there is none."""
    if problem.features is not None or len(problem.known):
        return "Steps make only a little use of known pairs and features."
    if problem.similarity is None:
        return "There is no prior, so TAME starts from a uniform X and can only pair hubs with hubs."
    if any(side.weighted or side.directed for side in (problem.g, problem.h)):
        return "TAME's triangles ignore weights and directions."
    if found is not None:
        most = similarities(problem, prior_alone(problem).partner).sum()
        if most and (kept := found.scores.similarity / most) < LITTLE:
            return f"These pairs keep only {kept:.0%} of the similarity that the prior alone gets."
    if (share := min(_in_triangles(problem.g), _in_triangles(problem.h))) < FEW:
        return f"Only {share:.0%} of one network's edges lie in a triangle, and TAME sees no others."
    if (hub := int(max(np.diff(side.adjacency.indptr).max() for side in (problem.g, problem.h)))) >= HUB:
        return f"One node has {hub:,} neighbours, and around such hubs TAME gives up the prior for triangles."
    return None


def _in_triangles(network: Network) -> float:
    i, j, k = network.triangles.astype(np.int64).T
    n = network.n_nodes
    sides = np.sort(np.concatenate([i * n + j, i * n + k, j * n + k]))
    return np.count_nonzero(np.diff(sides, prepend=-1)) / max(1, network.n_edges)

"""How much each edge counts, given its weight and its direction."""

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.scales import SINGLE, near_one
from tame._model.problem import Problem


def has_strengths(problem: Problem) -> bool:
    return any(network.weighted or network.directed for network in (problem.g, problem.h))


def strengths(network: Network) -> sparse.csr_array:
    """The root of the size of each arc's weight, scaled so that the average edge is worth 1 on its own copy.

    With A and B those of G and H, the edge (i, j) on (a, b) is worth ``(A[i,j] B[a,b] + A[j,i] B[b,a]) / 2``.
    Raw weights would let a few heavy edges decide everything.
    """
    arcs = abs(network.arcs).astype(np.float64)
    sizes = np.maximum(near_one(arcs.data), SINGLE.tiny)  # so that no product of two strengths is zero
    arcs.data = np.sqrt(sizes * (2 * network.n_edges / (sizes.sum() or 1)))
    return arcs.astype(np.float32)

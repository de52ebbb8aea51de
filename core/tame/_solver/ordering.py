"""An order for the nodes that follows from the data, so that the order in a file decides nothing.

A search is partly luck, and its random numbers go to the nodes by position. So it runs on the nodes in this
order. Only nodes that look the same from every distance keep the order in which they came.
"""

import numpy as np
from scipy import sparse

from tame._exact.graphs import mixed
from tame._model.problem import Problem
from tame._model.shuffle import reordered
from tame.kernels.jit import Array

MOST_EDGES = 100_000  # of both networks. Luck matters little to larger ones, and their copy would cost much.
ROUNDS = 6  # of colour refinement, each of which looks one edge further


class Ordering:
    """`problem` is the one to solve. The methods carry partners and matrices to it, and back."""

    def __init__(self, given: Problem) -> None:
        self.given = self.problem = given
        self._to_g, self._to_h = (np.arange(size) for size in given.shape)
        if given.g.n_edges + given.h.n_edges <= MOST_EDGES:
            self._to_g, self._to_h = (np.argsort(np.argsort(each, kind="stable")) for each in _colours(given))
            self.problem = reordered(given, self._to_g, self._to_h)
        self._from_g, self._from_h = np.argsort(self._to_g), np.argsort(self._to_h)

    def partners(self, partner: Array) -> Array:
        return np.append(self._to_h, -1)[partner[self._from_g]]

    def partners_back(self, partner: Array) -> Array:
        return np.append(self._from_h, -1)[partner[self._to_g]]

    def matrix(self, x: sparse.csr_array) -> sparse.csr_array:
        return x[self._from_g][:, self._from_h].sorted_indices()

    def matrix_back(self, x: sparse.csr_array) -> sparse.csr_array:
        return x[self._to_g][:, self._to_h].sorted_indices()


def _colours(problem: Problem) -> list[Array]:
    """A hash of all that surrounds each node, but for the pins: a new pin should not stir up the search."""
    g, h = (_hashed_ranks(side.arcs + sparse.diags_array(side.loops)) for side in (problem.g, problem.h))
    scores = None if problem.similarity is None else _hashed_ranks(problem.similarity)
    links = sparse.block_array([[g, scores], [None, h]], format="csr")
    colours = np.zeros(sum(problem.shape), np.uint64)
    if problem.features is not None:
        colours = mixed(np.unique(np.nan_to_num(np.vstack(problem.features)), axis=0, return_inverse=True)[1])
    for _ in range(ROUNDS):
        colours = mixed(colours)
        colours = mixed(colours + links @ colours) + links.T @ colours
    return np.split(colours, [problem.shape[0]])


def _hashed_ranks(matrix: sparse.csr_array) -> sparse.csr_array:
    """Ranks, because the scale of weights and scores must not matter either."""
    hashes = mixed(np.unique(matrix.data, return_inverse=True)[1]) | np.uint64(1)
    return sparse.csr_array((hashes, matrix.indices, matrix.indptr), matrix.shape)

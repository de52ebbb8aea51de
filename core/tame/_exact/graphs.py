"""Networks as an exact search sees them: what must be equal has an equal colour."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.scales import rounded
from tame._base.work import Work
from tame._model.problem import Problem
from tame.kernels.jit import Array


class Graph(NamedTuple):
    """Colours are 64-bit hashes, so they mean the same in any graph."""

    colours: Array
    arcs: sparse.csr_array  # each arc's weight, or 1
    triangles: Array  # that each node is in


class OutOfBudget(Exception):
    """A search has done all the work that it may."""


class Budget:
    """Work is counted and not timed, so that a search ends alike on any machine. About a nanosecond each."""

    def __init__(self, units: float, work: Work) -> None:
        self._units, self._spent, self._work = units, 0.0, work

    def renewed(self) -> "Budget":
        self._spent = 0.0
        return self

    def spend(self, units: float) -> None:
        self._spent += units
        if self._spent > self._units:
            raise OutOfBudget
        self._work.tick("Looking for an exact match", self._spent / self._units)


def mixed(values: Array) -> Array:
    """A hash of each whole number: the finaliser of SplitMix64."""
    z = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def hashed_cells(matrix: sparse.csr_array) -> sparse.csr_array:
    return _like(matrix, _hashed(matrix.data))


def has_details(problem: Problem) -> bool:
    """Whether both networks have weights, loops or features."""
    return has_weights(problem) or _looped(problem) or problem.features is not None


def coloured(problem: Problem, details: bool) -> tuple[Graph, Graph]:
    """Known pairs and directions always count. With `details`, so do weights, loops and features."""
    weighted, directed = details and has_weights(problem), problem.g.directed and problem.h.directed

    def graph(side: int, network: Network) -> Graph:
        colours = np.zeros(network.n_nodes, np.uint64)
        colours[problem.known[:, side]] = np.arange(len(problem.known)) + 1
        if details and _looped(problem):
            colours = mixed(colours) + _hashed(network.loops if weighted else network.loops != 0)
        if details and problem.features is not None:
            for column in problem.features[side].T:
                colours = mixed(colours) + _hashed(column)
        arcs = network.arcs if directed or not network.directed else network.adjacency
        return Graph(colours, arcs if weighted else _like(arcs, np.ones(arcs.nnz)), network.triangle_counts)

    return graph(0, problem.g), graph(1, problem.h)


def fully_coloured(problem: Problem) -> tuple[Graph, Graph]:
    """Nodes with one colour here also have the same similarity to each node, and are forbidden the same."""
    forbidden = sparse.csr_array((np.ones(len(problem.forbidden)), problem.forbidden.T), problem.shape)
    pairs = forbidden
    if problem.similarity is not None:  # a forbidden pair gets -1, which no score is
        pairs = problem.similarity - problem.similarity.multiply(forbidden) - forbidden
    pairs = _like(pairs, _hashed(rounded(pairs.data)))
    (g, h), (n, m) = coloured(problem, details=True), problem.shape
    return (
        g._replace(colours=mixed(g.colours) + pairs @ mixed(np.arange(m))),
        h._replace(colours=mixed(h.colours) + pairs.T @ mixed(np.arange(n))),
    )


def has_weights(problem: Problem) -> bool:
    """Whether both networks have weights, of a kind that can be compared."""
    return problem.g.weighted and problem.h.weighted and problem.g.directed == problem.h.directed


def _looped(problem: Problem) -> bool:
    return bool(problem.g.loops.any() and problem.h.loops.any())


def _hashed(values: Array) -> Array:
    """Odd, so that a product with one loses nothing. A number has one hash, whatever its type."""
    double = values.astype(float) + 0.0  # which makes -0 into 0
    with np.errstate(over="ignore"):
        single = double.astype(np.float32)
    needs_double = (single != double) & ~np.isnan(double)
    return mixed(np.where(needs_double, double.view(np.uint64), single.view(np.uint32))) | np.uint64(1)


def _like(matrix: sparse.csr_array, values: Array) -> sparse.csr_array:
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)

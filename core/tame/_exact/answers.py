"""A problem's exact answers: pairs under which the larger network has every edge of the smaller."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._exact.copies import Copies
from tame._exact.graphs import Budget, coloured, has_details, has_weights
from tame._exact.pieces import Pieces
from tame._model.problem import Problem
from tame._model.scores import inverse
from tame.kernels.jit import Array

MOST_NODES, MOST_CELLS = 500, 20_000_000  # of a piece, each of whose answers costs the square; and of its X
TOLERANCES = 0.0, 0.1, 0.3  # of a piece's weights, as if copied, measured well, and measured roughly
# A node's candidates in an orbit: all of it up to 500 nodes, and past that as many as so many cells allow.
FEWEST_FELLOWS, MOST_LISTED = 12, 250_000


class Search(Protocol):
    def find(self, preferred: Array, priority: Array, random: np.random.Generator) -> Array | None:
        """Each node's partner, or None if there is no answer.

        Where there is a choice, nodes take their `preferred` partner in order of `priority`, or else any.
        """


class Way(NamedTuple):
    """What a search asks of an answer. The last two are for pieces: see `Pieces`."""

    ignores_details: bool
    induced: bool = True
    tolerance: float = 0.0


def is_copy(problem: Problem) -> bool:
    """Whether the two networks have the same size, so that an exact answer is an isomorphism."""
    return (problem.g.n_nodes, problem.g.n_edges) == (problem.h.n_nodes, problem.h.n_edges)


def ways(problem: Problem) -> list[Way]:
    """Those that are worth trying, from the strictest."""
    small, large = (problem.h, problem.g) if _is_turned(problem) else (problem.g, problem.h)
    if not _fits(small, large):
        return []
    # Nearly any pairs fit into a network that has most edges, so there only equal details can tell.
    crowded = large.n_edges > large.n_nodes * (large.n_nodes - 1) / 4
    if is_copy(problem):
        strict, loose = [Way(False)], [Way(True)]
    elif small.n_nodes <= MOST_NODES and small.n_nodes * large.n_nodes <= MOST_CELLS:
        tolerances = TOLERANCES if has_weights(problem) and not crowded else (0.0,)
        strict = [Way(False, induced, each) for each in tolerances for induced in (True, False)]
        loose = [Way(True, induced) for induced in (True, False)]
    else:
        return []
    return strict + loose if has_details(problem) and not crowded else strict


def search_for(problem: Problem, way: Way, budget: Budget) -> Search:
    g, h = coloured(problem, details=not way.ignores_details)
    if is_copy(problem):
        return Copies(g, h, problem.forbidden, budget)
    if _is_turned(problem):
        search = Pieces(h, g, _allowed(problem).T, way.induced, way.tolerance, budget)
        return _Turned(search, problem.h.n_nodes)
    return Pieces(g, h, _allowed(problem), way.induced, way.tolerance, budget)


def shared(x: sparse.csr_array, of_g: Array, of_h: Array) -> sparse.csr_array:
    """Each cell's mean over these orbits. A symmetry of the whole problem cannot change the posterior."""
    sizes_g, sizes_h = np.bincount(of_g), np.bincount(of_h)
    in_g, in_h = (sparse.eye_array(each.max() + 1, format="csr")[each] for each in (of_g, of_h))
    totals = sparse.csr_array(in_g.T @ x @ in_h)
    fellows = sparse.csr_array(in_h.T)
    places = np.arange(fellows.nnz) - np.repeat(fellows.indptr[:-1], sizes_h)
    fellows.data *= places < max(FEWEST_FELLOWS, MOST_LISTED // len(of_g))
    rows, columns = (x + in_g @ totals @ fellows).nonzero()
    values = totals[of_g[rows], of_h[columns]] / (sizes_g[of_g[rows]] * sizes_h[of_h[columns]])
    return sparse.csr_array((values.astype(np.float32), (rows, columns)), shape=x.shape)


def _is_turned(problem: Problem) -> bool:
    return (problem.h.n_nodes, problem.h.n_edges) < (problem.g.n_nodes, problem.g.n_edges)


def _fits(small: Network, large: Network) -> bool:
    """Whether each node of small can have a partner with as many neighbours. Real pairs seldom pass."""
    mine, theirs = (np.sort(np.diff(each.adjacency.indptr)) for each in (small, large))
    return bool(small.n_edges and (mine <= theirs[-len(mine) :]).all())


def _allowed(problem: Problem) -> Array:
    """Any pair that is not forbidden; but a node that the similarity names needs a listed partner."""
    allowed = np.ones(problem.shape, bool)
    if problem.similarity is not None:
        listed = (problem.similarity > 0).toarray()
        allowed = listed | ~listed.any(axis=0 if _is_turned(problem) else 1, keepdims=True)
    allowed[tuple(problem.known.T)], allowed[tuple(problem.forbidden.T)] = True, False
    return allowed


class _Turned(NamedTuple):
    """A search for H inside G."""

    search: Search
    size: int

    def find(self, preferred: Array, priority: Array, random: np.random.Generator) -> Array | None:
        owners = inverse(preferred, self.size)
        found = self.search.find(owners, priority[owners], random)
        return None if found is None else inverse(found, len(preferred))

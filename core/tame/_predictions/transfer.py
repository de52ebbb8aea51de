"""What all predictions rest on: how close two neighbours are, and which nodes stand for each other."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.work import Work
from tame._model.indexes import shared
from tame._model.problem import Problem
from tame._model.scores import LIKELY
from tame._predictions.matrices import (
    Matrix,
    cells_of,
    from_cells,
    marked,
    row_maxima,
    row_products,
    scaled,
    symmetric,
)
from tame._solver.solution import Solution
from tame.kernels.jit import Array

NEAR_THE_BEST = 0.7  # the power of a hit's share of its nodes' best. At 1, a gene's copies count too little.
FAINT = 0.003  # a counterpart below this changes no ranking


@dataclass(frozen=True)
class Transfer:
    """The way from the `source` network to the `target`, for which something is predicted.

    The three matrices across have a row for each node of the target.

    Attributes
    ----------
    side
        The target's: "g" or "h".
    ties, source_ties
        For each edge, about the share of its ends' neighbours that close a triangle with it. Never 0.
    x, similarity
        The solution's probabilities, and the problem's scores; empty if it has none.
    counterparts
        How far two nodes stand for each other: their probability, and more if they are a strong hit. A gene
        has one partner, but tells of all its copies.
    """

    side: str
    target: Network
    source: Network
    ties: Matrix
    source_ties: Matrix
    x: Matrix
    similarity: Matrix
    counterparts: Matrix

    @property
    def source_side(self) -> str:
        return "h" if self.side == "g" else "g"

    def reversed(self) -> "Transfer":
        across = (sparse.csr_array(each.T) for each in (self.x, self.similarity, self.counterparts))
        return Transfer(self.source_side, self.source, self.target, self.source_ties, self.ties, *across)

    def alone(self) -> "Transfer":
        """With nothing to carry over, as if there were only the target."""
        nothing = sparse.csr_array(self.x.shape)
        return replace(self, x=nothing, similarity=nothing, counterparts=nothing)


def both_ways(solution: Solution, work: Work) -> tuple[Transfer, Transfer]:
    """To G, and to H."""
    problem, x = problem_of(solution), sparse.csr_array(solution.x, dtype=np.float64)
    ties_g = shared(problem, "ties of g", lambda: ties_of(problem.g, work))
    ties_h = shared(problem, "ties of h", lambda: ties_of(problem.h, work))
    similarity = allowed(problem)
    rows, columns, values = cells_of(x + _hits(similarity))
    kept = values > FAINT
    counterparts = from_cells(rows[kept], columns[kept], values[kept], problem.shape)
    to_g = Transfer("g", problem.g, problem.h, ties_g, ties_h, x, similarity, counterparts)
    return to_g, to_g.reversed()


def problem_of(solution: Solution) -> Problem:
    if not isinstance(solution, Solution):
        raise InputError(
            f"Predictions need the probabilities of a tame.Solution, not a {type(solution).__name__}. "
            "Call tame.solve(problem) first."
        )
    return solution.alignment.problem


def allowed(problem: Problem) -> Matrix:
    """The similarity without the forbidden pairs, and with 1 as its largest score."""
    if problem.similarity is None:
        return sparse.csr_array(problem.shape)
    scores = sparse.csr_array(problem.similarity / problem.similarity.data.max(), dtype=np.float64)
    return scores - scores * marked(problem.forbidden, problem.shape)


def ties_of(network: Network, work: Work) -> Matrix:
    degree, (a, b) = degrees(network) + 1.0, network.edges.T
    closeness = (row_products(network.adjacency, a, b, work) + 1) / np.sqrt(degree[a] * degree[b])
    return symmetric(from_cells(a, b, closeness, network.adjacency.shape))


def neighbour_weights(ties: Matrix, power: float) -> Matrix:
    """How much a neighbour tells of a node.

    At a `power` above 1, one edge inside a complex outweighs the many that a hub has by chance. Each node's
    total is then taken halfway to 1, or large complexes would drown small ones.
    """
    weights = ties.power(power)
    total = weights.sum(axis=1)
    factor = np.where(total > 0, total, 1) ** -0.25
    return scaled(weights, factor, factor)


def degrees(network: Network) -> Array:
    return np.diff(network.adjacency.indptr)


def share_of_best(similarity: Matrix) -> Matrix:
    """Each score's square, over the product of its two nodes' best. A reciprocal best hit has 1."""
    rows, columns, scores = cells_of(similarity)
    shares = scores / row_maxima(similarity)[rows] * (scores / row_maxima(similarity.T)[columns])
    return from_cells(rows, columns, shares, similarity.shape)


def best_hits(similarity: Matrix) -> Matrix:
    """The scores of the reciprocal best hits."""
    return similarity * (share_of_best(similarity) == 1)


def likely_partners(transfer: Transfer) -> Array:
    """For each node of the target, its likely partner in the source, or -1."""
    rows, columns, _ = cells_of(transfer.x >= LIKELY)
    partner = np.full(transfer.target.n_nodes, -1)
    partner[rows] = columns
    return partner


def _hits(similarity: Matrix) -> Matrix:
    """Near 1 for a strong score that is its nodes' best. A typical reciprocal best hit has a half."""
    if not similarity.nnz:
        return similarity
    strength = similarity.copy()
    strength.data /= strength.data + np.median(cells_of(best_hits(similarity))[2])
    return share_of_best(similarity).power(NEAR_THE_BEST) * strength

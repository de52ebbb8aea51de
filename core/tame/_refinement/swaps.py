"""The paper's post-processing, Algorithm 4."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.work import Work, uneven_spans
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._product.space import Matrix, space_of
from tame._refinement.refinement import MAX_CELLS, Refinement, as_matrix, option, scaled_prior
from tame._rounding.greedy import b_matching
from tame.kernels import swaps
from tame.kernels.jit import Array, lists_of, rows_of
from tame.kernels.lists import group


@dataclass(frozen=True)
class Swaps(Refinement):
    name, title = "swap", "Swaps"
    about = "Algorithm 4: trade partners wherever that conserves more triangles."
    in_paper = True

    rounds: int = option(3, "Rounds", "Passes over all pairs.", 1, 100)
    b_topo: int = option(200, "b for topology", "Candidates a node takes from X.", high=10_000)
    b_seq: int = option(50, "b for similarity", "Candidates a node takes from the prior.", high=10_000)

    def improve(self, start: Alignment, x: Matrix | None, work: Work) -> Iterator[Array]:
        x = _stand_in(start, work) if x is None else x
        yield from Swapper(start.problem, x, start.partner, self.b_topo, self.b_seq, work).rounds(self.rounds)


def _stand_in(alignment: Alignment, work: Work) -> Matrix:
    """An X for pairs that come without one: their own contraction, unless that is too large to hold."""
    problem = alignment.problem
    pairs = as_matrix(alignment.partner, problem.shape)
    if space_of(problem).size > MAX_CELLS:
        return pairs
    x = space_of(problem).tensor("triangle").contract_rows(rows_of(pairs), work=work)
    return x.reshape(problem.shape)


class Swapper:
    """A matching, with the running scores that swaps are judged by."""

    def __init__(
        self, problem: Problem, x: Matrix, partner: Array, b_topo: int, b_seq: int, work: Work
    ) -> None:
        n, m = problem.shape
        self.work, self.tensor = work, space_of(problem).tensor("triangle")
        self.row_sums, self.column_sums = x.sum(axis=1), x.sum(axis=0)
        prior = scaled_prior(problem)
        rows, columns = np.hstack([b_matching(x, b_topo, work), b_matching(prior, b_seq, work)])
        preferred = group(rows, columns, n), group(columns, rows, m)
        priors = prior, sparse.csr_array(prior.T)
        self.g, self.h = (
            swaps.Half(
                np.full(network.n_nodes, -1, np.int32),
                lists_of(network.adjacency),
                side.around,
                side.closers,
                (*lists_of(w), np.rint(w.data * swaps.ONE).astype(np.int64)),
                chosen,
            )
            for network, side, w, chosen in zip(
                (problem.g, problem.h), (self.tensor.g, self.tensor.h), priors, preferred, strict=True
            )
        )
        self.own = np.zeros(n, np.int64)
        for start, stop in pairwise(uneven_spans(30 * self.tensor.g.degree)):
            work.tick("Weighing triangles", start / n)
            swaps.place_all(self.g, self.h, self.own, partner, start, stop)

    def rounds(self, count: int) -> Iterator[Array]:
        """Yield the partners after each round."""
        partner, moving = self.g.partner, True
        for number in range(1, count + 1):
            matched = np.flatnonzero(partner >= 0)
            weighted_degree = self.row_sums[matched] + self.column_sums[partner[matched]]
            order = matched[np.argsort(-weighted_degree, kind="stable")]
            costs = 100 * (self.tensor.g.degree[order] + self.tensor.h.degree[partner[order]] + 10)
            made = 0
            for start, stop in pairwise(uneven_spans(costs, most=5000)) if moving else ():
                self.work.tick(f"Swapping, round {number}", start / len(order))
                made += swaps.improve(self.g, self.h, self.own, order, start, stop)
            moving = made > 0
            yield partner

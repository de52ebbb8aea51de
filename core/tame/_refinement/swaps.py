"""The paper's post-processing, Algorithm 4."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.work import Work, spans, uneven_spans
from tame._model.alignment import Alignment
from tame._model.motifs import is_copy
from tame._model.problem import Problem
from tame._model.scores import as_matrix, inverse
from tame._product.space import Matrix, space_of
from tame._refinement.refinement import MAX_CELLS, Refinement, option, scaled_prior
from tame._rounding.greedy import b_matching
from tame.kernels import swaps
from tame.kernels.jit import Array, lists_of, rows_of
from tame.kernels.lists import find_all, group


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
    space_of(problem).rule_out(x)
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
                np.array(pairs, np.int32),
                lists_of(network.adjacency),
                side.around,
                side.closers,
                (*lists_of(w), np.rint(w.data * swaps.ONE).astype(np.int64)),
                chosen,
                np.zeros(network.n_nodes, np.int64),
                np.empty(network.n_nodes + 1, np.int32),
            )
            for network, side, w, chosen, pairs in zip(
                (problem.g, problem.h),
                (self.tensor.g, self.tensor.h),
                priors,
                preferred,
                (partner, inverse(partner, m)),
                strict=True,
            )
        )
        pins = space_of(problem).pins
        self.pins = pins.settled[0], pins.barred()
        self.scratch, self.own = np.zeros((4, max(n, m)), np.int64), np.zeros(n, np.int64)
        triangles = problem.g.triangles
        for start, stop in pairwise(spans(len(triangles), 10)):
            work.tick("Weighing triangles", start / max(1, len(triangles)))
            some = triangles[start:stop]
            self._weigh(some[is_copy(problem.h, partner[some], "triangle")])

    def _weigh(self, conserved: Array) -> None:
        """Add these triangles to their corners, weighed as the kernel weighs them."""
        scores, places = np.append(self.g.prior[2], 0), self.g.partner[conserved]
        w = [[scores[find_all(self.g.prior[:2], i, a)] for a in places.T] for i in conserved.T]
        bonds = sum(np.maximum(w[p][p] + w[p - 1][p - 1], w[p][p - 1] + w[p - 1][p]) for p in range(3))
        for corner in conserved.T:
            np.add.at(self.own, corner, 3 * swaps.ONE + bonds)

    def improve(self, nodes: Array) -> int:
        """Let the pair of each of these nodes make its best swap. Return how many did."""
        return swaps.improve(self.g, self.h, self.own, self.pins, self.scratch, nodes)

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
                made += self.improve(order[start:stop])
            moving = made > 0
            yield partner

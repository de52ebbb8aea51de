"""The paper's post-processing, Algorithm 4."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.work import Work, uneven_spans
from tame._model.problem import Problem
from tame._product.space import Matrix, space_of
from tame._rounding.greedy import b_matching
from tame.kernels import swaps
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import group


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


def scaled_prior(problem: Problem) -> sparse.csr_array:
    """The prior with 1 as its largest value; all zero if there is none."""
    prior = problem.similarity
    return sparse.csr_array(problem.shape) if prior is None else prior / prior.data.max()

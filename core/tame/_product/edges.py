"""The product on edges, which may have weights and directions."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from tame._base.work import Work, uneven_spans
from tame._product.hypergraph import Hypergraph
from tame._product.tensor import STAGE, Tensor
from tame.kernels import sparse
from tame.kernels.dense import LANES, aligned
from tame.kernels.edges import add_product
from tame.kernels.jit import Array, Lists, Rows, frozen, lists_of, rows_of


class EdgeTensor(Tensor):
    """``(A X B' + A' X B) / 2``, for two matrices of `strengths`. With plain edges that is ``A X B``."""

    def __init__(self, g: Hypergraph, h: Hypergraph, a: csr_array, b: csr_array) -> None:
        super().__init__(g, h)
        back_a, back_b = csr_array(a.T), csr_array(b.T)
        if (a != back_a).nnz and (b != back_b).nnz:
            self.terms = [(a / 2, b), (back_a / 2, back_b)]
        else:
            self.terms = [((a + back_a) / 2, (b + back_b) / 2)]
        self._rows = [(rows_of(a), rows_of(b), rows_of(csr_array(b.T))) for a, b in self.terms]
        self._neighbours = lists_of(a + back_a)

    def degrees(self) -> list[tuple[Array, Array]]:
        """Pairs of vectors, whose outer products add up to each cell's degree in the product."""
        return [(a.sum(axis=1, dtype=float), b.sum(axis=1, dtype=float)) for a, b in self.terms]

    def weigh(self, block: Array, i: int, rows: Array, j: int, columns: Array) -> Array:
        arcs = ((a[[i]][:, rows].toarray(), b[[j]][:, columns].toarray()) for a, b in self.terms)
        return block * sum(np.outer(*pair) for pair in arcs)

    def _reach(self) -> tuple[Lists, Array]:
        return self._neighbours, self.h.degree

    def _sparse_task(self, x: Rows, keep: Lists, y: Array, cost: float) -> Callable[[int, int], None]:
        def task(start: int, stop: int) -> None:
            for a, _, back in self._rows:
                inner, outer = sparse.scratch(self.h.n), sparse.scratch(self.h.n)
                sparse.contract_edges(x, a, back, keep, y, inner, outer, start, stop)

        return task

    def _contract_dense(self, x: Array, work: Work) -> Array:
        (n, m), y = self.shape, np.zeros(self.shape, np.float32)
        width = m + -m % LANES

        def task(a: Rows, b: Rows, start: int, stop: int) -> None:
            z, zt = aligned(LANES * width).reshape(LANES, width), aligned(LANES * (width + 8))
            add_product(a, frozen(x), b, y, z, zt, start, stop)

        costs = np.add.reduceat(self.g.degree + 4, np.arange(0, n, LANES)) * m / 8 + self.h.members.size
        for a, b, _ in self._rows:
            work.map(STAGE, partial(task, a, b), uneven_spans(costs))
        return y

"""The product of two motif tensors. It is never formed: it is only ever applied to X."""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from tame._base import vectors
from tame._base.errors import TooLarge
from tame._base.work import QUIET, TASK, Work, spans, uneven_spans
from tame._product.hypergraph import Hypergraph
from tame.kernels import dense, sparse
from tame.kernels.jit import Array, Lists, Rows, frozen, sized
from tame.kernels.lists import owners

STAGE = "Contracting"
MAX_OPERATIONS = 2e12  # of one dense contraction: some minutes on a laptop
EXCHANGE_FROM = 2e9  # operations; with fewer, exchanging G and H cannot repay its two transpositions
SPARSE_SHARE = 0.05  # a fuller X is not worth looking at as a sparse one
SPARSE_PENALTY = 12  # one operation of a sparse kernel costs about this many of a dense one
EVERY_CELL: Lists = (np.empty(0, np.int64), np.empty(0, np.int32))


class Tensor:
    """``T_H (x) T_G``, for motifs of three or four nodes. `EdgeTensor` has those of two."""

    def __init__(self, g: Hypergraph, h: Hypergraph) -> None:
        self.g, self.h, self.order, self.shape = g, h, g.order, (g.n, h.n)
        self.empty = not (len(g.members) and len(h.members))

    def operations(self) -> float:
        """About how many arithmetic operations a dense contraction takes."""
        g, h = self.g, self.h
        if self.order == 4:
            return 10.0 * g.members.size * len(h.faces)
        sums = g.members.size * len(h.busiest) + len(g.busiest) * h.members.size
        return float(sums + (2 * len(g.faces) * len(h.faces) if self.order == 3 else 0))

    def weigh(self, block: Array, i: int, rows: Array, j: int, columns: Array) -> Array:
        """A block of X, times what each of its cells counts towards the cell (i, j)."""
        return block

    def contract(self, x: Array, work: Work = QUIET) -> Array:
        """``T x^(m-1)`` for a float32 matrix, by whichever kernel is cheaper for it."""
        if (rows := vectors.compress(x, SPARSE_SHARE)) and self.prefers(rows):
            return self.contract_rows(rows, work=work).reshape(self.shape)
        return self._contract_dense(x, work)

    def prefers(self, x: Rows) -> bool:
        """Whether the sparse kernel is the cheaper one for these non-zeros."""
        usable = self.order < 4 and not self.empty
        return usable and SPARSE_PENALTY * self._sparse_costs(x).sum() < self.operations()

    def contract_rows(
        self, x: Rows, keep: Lists = EVERY_CELL, work: Work = QUIET, onto: Array | None = None
    ) -> Array:
        """The same for a sparse X of order two or three. The result is flat, and only the cells `keep`.

        It is added to `onto`, if that is given.
        """
        size = math.prod(self.shape) if keep is EVERY_CELL else len(keep[1])
        y = np.zeros(size, np.float32) if onto is None else onto
        if not self.empty:
            costs = self._sparse_costs(x)
            work.map(STAGE, self._sparse_task(x, keep, y, costs.sum()), uneven_spans(costs))
        return y

    def _sparse_task(self, x: Rows, keep: Lists, y: Array, cost: float) -> Callable[[int, int], None]:
        g, h = self.g, self.h
        contract = sized(sparse.contract_triples, 2 * cost + g.n)
        kernel = partial(contract, x, *g.slots, h.around, h.closers, keep, y)
        return lambda start, stop: kernel(sparse.scratch(len(h.faces)), sparse.scratch(h.n), start, stop)

    def _reach(self) -> tuple[Lists, Array]:
        """The rows of X that each node of G reads, and how many cells each column then leads to."""
        return self.g.slots[0], np.diff(self.h.around[0])

    def _sparse_costs(self, x: Rows) -> Array:
        """For each row of the result, about how many cells a sparse kernel visits."""
        (ptr, columns, _), ((g_ptr, centres), fan), g = x, self._reach(), self.g
        reach = np.bincount(owners(ptr), fan[columns], g.n)
        return np.bincount(owners(g_ptr), reach[centres], g.n) + g.degree * (len(columns) / g.n)

    def _contract_dense(self, x: Array, work: Work) -> Array:
        g, h = self.g, self.h
        if (operations := self.operations()) > MAX_OPERATIONS:
            raise TooLarge(
                f"One step would take about {operations:.1e} operations, for {len(g.members):,} x "
                f"{len(h.members):,} occurrences of the motif; the limit is {MAX_OPERATIONS:.0e}. "
                "Choose a rarer motif, sparser networks, or triangles under the constraint 'pairs'."
            )
        if self.empty or not (top := vectors.largest(x.ravel())):
            return np.zeros(self.shape, np.float32)
        # Scale by a power of two, which is exact, so that products of entries use all of float32's
        # range, and drop the entries whose products would be denormal.
        power = self.order - 1
        shift = min(100, 72 // power - math.frexp(top)[1], 120 // power)
        pack = partial(_packed, frozen(x), g.busiest, h.busiest, 2.0**shift, 2.0 ** (-125 // power), work)
        factor = math.factorial(power) * 2.0 ** (-shift * power)
        # Most of the time goes on reading a row of X for each corner in G, so those should be the short rows.
        reads, exchanged = g.members.size * len(h.busiest), h.members.size * len(g.busiest)
        if self.order == 3 and operations > EXCHANGE_FROM and exchanged < 0.7 * reads:
            return _transposed(_dense_product(h, g, pack(turned=True), factor, work))
        return _dense_product(g, h, pack(turned=False), factor, work)


def _packed(
    x: Array, rows: Array, columns: Array, scale: float, floor: float, work: Work, turned: bool
) -> Array:
    """The tiles of these rows and columns of X, or of their transpose. See `dense.pack`."""
    tile, blocks = dense.TILE, -(-len(columns) // dense.TILE)
    shape = (-(-len(rows) // tile), blocks * tile, tile) if turned else (blocks, len(rows), tile)
    tiles = dense.aligned(math.prod(shape)).reshape(shape)

    def turn(start: int, stop: int) -> None:
        for band in range(start, stop):
            some, squares = rows[band * tile : (band + 1) * tile], np.zeros((blocks, tile, tile), np.float32)
            dense.pack(x, some, columns, scale, floor, squares, 0, len(some))
            dense.transpose_squares(squares, tiles[band])

    if turned:
        work.within(STAGE, 0).map("", turn, spans(len(tiles), tile * len(columns)))
    else:
        pack = partial(dense.pack, x, rows, columns, scale, floor, tiles)
        work.within(STAGE, 0).map("", pack, spans(len(rows), len(columns)))
    return tiles


def _transposed(x: Array) -> Array:
    y = np.empty(x.shape[::-1], np.float32)
    bands = spans(-(-len(x) // dense.TILE), dense.TILE * len(y))
    QUIET.map("", partial(dense.transpose, frozen(x), y), bands)
    return y


def _dense_product(g: Hypergraph, h: Hypergraph, tiles: Array, factor: float, work: Work) -> Array:
    y, halt, chunks = np.zeros((g.n, h.n), np.float32), np.zeros(1, bool), g.plan[1]
    if g.order == 3:
        kernel = partial(dense.contract_triples, tiles, g.plan, h.pairs)
        costs = 8 * np.diff(chunks[::4]) * len(h.faces) + h.members.size
    else:
        kernel = partial(dense.contract_faces, tiles, g.plan, h.faces)
        costs = 8 * np.diff(chunks) * len(h.faces) + h.members.size
    closers, mine = h.closers, threading.local()

    def task(start: int, stop: int) -> None:
        if not hasattr(mine, "scratch"):
            mine.scratch = dense.scratch(tiles, len(h.faces), h.n)
        kernel(closers, (y, factor, halt), mine.scratch, start, stop)

    cells = costs / 4
    is_brief = cells.sum() < 2 * TASK  # over before a Stop could matter, so no thread need watch for one
    work.map(STAGE, task, uneven_spans(cells), None if is_brief else halt)
    return y

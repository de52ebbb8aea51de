"""The greedy b-matching, which weighs at least half as much as the best one."""

from functools import partial

import numpy as np
from scipy import sparse

from tame._base.scales import fits_single
from tame._base.work import Work, spans
from tame.kernels import greedy
from tame.kernels.jit import Array, frozen
from tame.kernels.lists import owners

STAGE = "Choosing candidates"
BAND = 1_500_000  # cells sorted at once


def b_matching(x: Array | sparse.csr_array, b: int, work: Work) -> tuple[Array, Array]:
    """Rows and columns of cells above zero, at most `b` to a row and to a column."""
    b = min(b, max(x.shape))
    return fill(x, np.full(x.shape[0], b), np.full(x.shape[1], b), work)


def fill(x: Array | sparse.csr_array, row_room: Array, column_room: Array, work: Work) -> tuple[Array, Array]:
    """Take cells from the heaviest down, using up the room."""
    if isinstance(x, sparse.csr_array):
        rows, columns = owners(x.indptr).astype(np.int64), x.indices.astype(np.int64)
        usable = np.flatnonzero((x.data > 0) & (row_room[rows] > 0) & (column_room[columns] > 0))
        order = usable[_falling(x.data[usable])]
        order = order[greedy.take(rows[order], columns[order], row_room, column_room)]
        return rows[order], columns[order]

    # Sorting every cell would take far too long. Go down in bands of values, whose limits come from
    # a sample; rows and columns that fill up leave the later bands.
    x, random, high = frozen(x), np.random.default_rng(0), np.inf
    found, room = [np.empty(0, np.int64)], max(1, min(row_room.sum(), column_room.sum()))
    while high > 0 and row_room.any() and column_room.any():
        rows, columns = np.flatnonzero(row_room), np.flatnonzero(column_room)
        sample = np.sort(x[random.choice(rows, 30_000), random.choice(columns, 30_000)])
        sample = sample[sample <= high]
        share = int(30_000 * min(BAND, 8 * room + 10_000) / (len(rows) * len(columns)))
        low = float(sample[-1 - share]) if share < len(sample) else 0.0
        band = partial(_band, x, rows, columns, low, high)
        done = work.within(STAGE, sum(map(len, found)) / room)
        cells = np.concatenate(done.map("", band, spans(len(rows), len(columns))))
        cells = cells[_falling(x.ravel()[cells])]
        found.append(cells[greedy.take(*np.divmod(cells, x.shape[1]), row_room, column_room)])
        high = low
        if low > 0 and np.count_nonzero(sample == low) > share // 2:
            rows, columns = (random.permutation(np.flatnonzero(left)) for left in (row_room, column_room))
            found.append(greedy.take_ties(x, rows, columns, low, row_room, column_room))
            high = float(np.nextafter(np.float32(low), np.float32(0)))
    return np.divmod(np.concatenate(found), x.shape[1])


def _band(x: Array, rows: Array, columns: Array, low: float, high: float, start: int, stop: int) -> Array:
    return greedy.cells_between(x, rows[start:stop], columns, low, high)


def _falling(values: Array) -> Array:
    """A stable falling order of positive values. Their bits sort as they do, and integers sort quickly."""
    if values.dtype != np.float32 and not fits_single(values):
        return np.argsort(-values, kind="stable")
    bits = ~values.astype(np.float32).view(np.uint32)
    keys = np.sort(bits.astype(np.uint64) << np.uint64(32) | np.arange(len(values), dtype=np.uint64))
    return keys.astype(np.uint32)

"""Turns a window of X, in any order, into at most one value for each pixel.

A bin is a whole number of cells and shows its largest, so that a thin diagonal stays visible
and the picture, the hover and the overlays agree about where a cell is.
"""

import threading
from dataclasses import dataclass
from functools import reduce
from math import ceil, floor

import numpy as np
from scipy import sparse

from tame_explorer._drawing.ordering import Ordering
from tame_explorer._engine import Array, frozen, kernel
from tame_explorer._jobs.history import Matrix

# Datashader's raster kernels are parallel, and Numba's workqueue layer aborts if two threads enter.
DATASHADER = threading.Lock()
# NumPy bins this many cells in a few milliseconds, so a first picture need not wait for anything to compile.
SMALL = 250_000


@dataclass(frozen=True)
class Span:
    """The drawn positions from `start` up to `stop`, in bins of `size`."""

    start: int
    stop: int
    size: int

    @classmethod
    def covering(cls, low: float, high: float, n: int, pixels: int) -> "Span":
        """Bins start at multiples of their size, so the picture does not shimmer while it is panned."""
        start = min(max(floor(low), 0), n - 1)
        stop = min(max(ceil(high), start + 1), n)
        size = ceil((stop - start) / max(pixels, 1))
        return cls(start // size * size, min(ceil(stop / size) * size, n), size)

    @property
    def bins(self) -> int:
        return ceil((self.stop - self.start) / self.size)

    @property
    def cells(self) -> slice:
        return slice(self.start, self.stop)

    def around(self, position: float) -> slice:
        """The cells of the bin that holds `position`."""
        first = int(position) // self.size * self.size
        return slice(first, first + self.size)


@kernel
def _fold_rows(x: Array, minus: Array, rows: Array, columns: Array, size: int, out: Array) -> None:
    """Take the largest of every `size` rows, reading X through the permutation instead of copying it.

    Whole rows are folded as they lie in memory, which vectorises; the columns are put in order
    afterwards, once for each bin and not once for each row.
    """
    folded = np.empty(x.shape[1], np.float32)
    for b in range(len(out)):
        folded[:] = 0
        for i in rows[b * size : (b + 1) * size]:
            row = x[i]
            if len(minus):
                other = minus[i]
                for j in range(len(folded)):
                    folded[j] = max(folded[j], row[j] - other[j])
            else:
                for j in range(len(folded)):
                    folded[j] = max(folded[j], row[j])
        for c in range(len(columns)):
            out[b, c] = folded[columns[c]]


@kernel
def _bin_entries(
    indptr: Array, indices: Array, data: Array, rows: Array, bin_of: Array, size: int, out: Array
) -> None:
    for r in range(len(rows)):
        for e in range(indptr[rows[r]], indptr[rows[r] + 1]):
            c = bin_of[indices[e]]
            if c >= 0:
                out[r // size, c] = max(out[r // size, c], data[e])


def is_small(shape: tuple[int, int]) -> bool:
    return shape[0] * shape[1] <= SMALL


def _dense(x: Matrix) -> Array:
    return x.toarray() if sparse.issparse(x) else x


def _largest(x: Matrix, minus: Matrix | None, ordering: Ordering, down: Span, across: Span) -> Array:
    """The largest of ``x - minus`` in each bin, and at least 0."""
    rows, columns = ordering.rows[down.cells], ordering.columns[across.cells]
    if is_small(x.shape):
        cells = np.zeros((down.bins * down.size, across.bins * across.size), np.float32)
        whole = _dense(x) if minus is None else _dense(x) - _dense(minus)
        cells[: len(rows), : len(columns)] = whole[rows].take(columns, axis=1)
        parts = (
            cells[r :: down.size, c :: across.size] for r in range(down.size) for c in range(across.size)
        )
        return reduce(np.maximum, parts, np.zeros((down.bins, across.bins), np.float32))
    if sparse.issparse(x) and (minus is None or sparse.issparse(minus)):
        x = x if minus is None else x - minus
        bin_of = np.full(x.shape[1], -1)
        bin_of[columns] = np.arange(len(columns)) // across.size
        out = np.zeros((down.bins, across.bins), np.float32)
        _bin_entries(frozen(x.indptr), frozen(x.indices), frozen(x.data), rows, bin_of, down.size, out)
        return out
    out = np.zeros((down.bins, across.bins * across.size), np.float32)
    minus = np.empty((0, 0), np.float32) if minus is None else _dense(minus)
    _fold_rows(frozen(_dense(x)), frozen(minus), rows, columns, down.size, out)
    return out if across.size == 1 else _rasterise(out, across.bins)


def _rasterise(folded: Array, width: int) -> Array:
    import datashader
    import xarray

    # Datashader needs two rows to know their spacing.
    grid = np.repeat(folded, 2, axis=0) if len(folded) == 1 else folded
    coords = {"y": np.arange(grid.shape[0]) + 0.5, "x": np.arange(grid.shape[1]) + 0.5}
    canvas = datashader.Canvas(plot_width=width, plot_height=len(grid))
    with DATASHADER:
        pooled = canvas.raster(xarray.DataArray(grid, coords, ("y", "x")), agg="max")
    return pooled.to_numpy()[: len(folded)]


def pool(x: Matrix, previous: Matrix | None, ordering: Ordering, down: Span, across: Span) -> Array:
    """X in bins; or, given the `previous` X, the largest change in each bin, with its sign."""
    rise = _largest(x, previous, ordering, down, across)
    if previous is None:
        return rise
    fall = _largest(previous, x, ordering, down, across)
    return np.where(rise >= fall, rise, -fall)


def strongest(x: Matrix, previous: Matrix | None, rows: Array, columns: Array) -> tuple[int, int, float]:
    """The cell that gives a bin its colour: its node in G, its node in H and its value."""
    block = _dense(x[np.ix_(rows, columns)])
    if previous is not None:
        block = block - _dense(previous[np.ix_(rows, columns)])
    r, c = np.unravel_index(np.abs(block).argmax(), block.shape)
    return int(rows[r]), int(columns[c]), float(block[r, c])


def warm_up() -> None:
    x, span = np.ones((4, SMALL), np.float32), Span(0, 4, 2)
    for matrix in (sparse.csr_array(x), x):
        pool(matrix, None, Ordering("input", np.arange(4), np.arange(4)), span, span)

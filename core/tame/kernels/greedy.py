"""Greedy b-matching: take cells from the heaviest down, while their row and column have room."""

import numpy as np

from tame.kernels.jit import Array, kernel, lean_kernel, sized


@lean_kernel
def _take(rows: Array, columns: Array, row_room: Array, column_room: Array, taken: Array) -> None:
    for p in range(len(rows)):
        if row_room[rows[p]] > 0 and column_room[columns[p]] > 0:
            row_room[rows[p]] -= 1
            column_room[columns[p]] -= 1
            taken[p] = True


def take(rows: Array, columns: Array, row_room: Array, column_room: Array) -> Array:
    """Which of these cells are taken, in the order given."""
    taken = np.zeros(len(rows), bool)
    sized(_take, len(rows))(rows, columns, row_room, column_room, taken)
    return taken


@lean_kernel
def _list_between(x: Array, rows: Array, columns: Array, low: float, high: float, found: Array) -> int:
    count = 0
    for i in rows:
        for a in columns:
            value = x[i, np.uintp(a)]
            found[count] = i * x.shape[1] + a
            count += (value > low) & (value <= high)
    return count


def cells_between(x: Array, rows: Array, columns: Array, low: float, high: float) -> Array:
    """The flat positions of the cells of a submatrix with ``low < x <= high``."""
    found = np.empty(len(rows) * len(columns), np.int64)  # only the pages that are written take memory
    return found[: _list_between(x, rows, columns, low, high, found)].copy()


@kernel
def take_ties(
    x: Array, rows: Array, columns: Array, value: float, row_room: Array, column_room: Array
) -> Array:
    """Take the cells that equal `value`. They need no sorting, so a matrix of ties is never listed."""
    found = []
    for i in rows:
        for a in columns:
            if row_room[i] == 0:
                break
            if column_room[a] > 0 and x[i, a] == value:
                row_room[i] -= 1
                column_room[a] -= 1
                found.append(i * x.shape[1] + a)
    return np.array(found, np.int64)

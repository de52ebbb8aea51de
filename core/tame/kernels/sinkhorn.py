"""Row-wise passes of the balanced method.

X is flat. `cells` gives its rows, and lists no columns if it is dense.
"""

import math

import numpy as np

from tame.kernels.jit import Array, Lists, summing_helper, summing_kernel
from tame.kernels.simd import larger
from tame.kernels.vectors import FLOOR

DEPTH = 60.0  # a weight is never below exp(-DEPTH) of its row's largest, so none is denormal
_SERIES = tuple(np.float32(math.log(2) ** k / math.factorial(k)) for k in range(6, -1, -1))  # of 2^x


@summing_helper
def _exp(value: np.float32) -> np.float32:
    """For values from -DEPTH to 0, to float32's precision. Unlike Numba's own, it uses SIMD lanes."""
    twos = value * np.float32(1.442695041)
    whole = np.floor(twos + np.float32(0.5))
    total, part = np.float32(0), twos - whole
    for term in _SERIES:
        total = total * part + term
    return total * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@summing_kernel
def exponentiate(
    gain: Array, cells: Lists, sharpness: float, price: Array, peak: Array, start: int, stop: int
) -> None:
    """Replace each gain by ``exp(sharpness * (gain - price) - peak)``, whose largest in a row is 1."""
    (ptr, columns), scale, deepest = cells, np.float32(sharpness), np.float32(-DEPTH)
    for i in range(start, stop):
        row, top = gain[ptr[i] : ptr[i + 1]], np.float32(-1e30)
        for p in range(len(row) if len(columns) else 0):
            row[p] -= price[columns[ptr[i] + p]]
        for p in range(0 if len(columns) else len(row)):
            row[p] -= price[p]
        for p in range(len(row)):
            top = larger(top, row[p])
        for p in range(len(row)):
            value = scale * (row[p] - top)
            row[p] = _exp(value if value > deepest else deepest)
        peak[i] = scale * top


@summing_kernel
def balance_rows(
    k: Array, cells: Lists, v: Array, slack: Array, u: Array, sums: Array, start: int, stop: int
) -> None:
    """Choose u so that these rows of ``u k v`` sum to 1 with their slack. Add ``u @ k`` to `sums`.

    Both halves of a Sinkhorn iteration share one read of each row.
    """
    ptr, columns = cells
    for i in range(start, stop):
        row, total = k[ptr[i] : ptr[i + 1]], np.float32(0)
        if len(columns):
            at = columns[ptr[i] : ptr[i + 1]]
            for p in range(len(row)):
                total += row[p] * v[at[p]]
            u[i] = factor = np.float32(1 / (total + slack[i]))
            for p in range(len(row)):
                sums[at[p]] += factor * row[p]
        else:
            for p in range(len(row)):
                total += row[p] * v[p]
            u[i] = factor = np.float32(1 / (total + slack[i]))
            for p in range(len(row)):
                sums[p] += factor * row[p]


@summing_kernel
def mix(k: Array, cells: Lists, u: Array, v: Array, x: Array, kept: float, start: int, stop: int) -> None:
    """Set these rows of k to ``u k v + kept x``. What would be denormal becomes zero."""
    (ptr, columns), share, floor = cells, np.float32(kept), np.float32(FLOOR)
    for i in range(start, stop):
        row, last, factor = k[ptr[i] : ptr[i + 1]], x[ptr[i] : ptr[i + 1]], u[i]
        least = np.float32(min(FLOOR / np.float64(factor), 1e38))
        for p in range(len(row) if len(columns) else 0):
            row[p] *= v[columns[ptr[i] + p]]
        for p in range(0 if len(columns) else len(row)):
            row[p] *= v[p]
        for p in range(len(row)):
            value = factor * (row[p] if row[p] > least else np.float32(0)) + share * last[p]
            row[p] = value if value > floor else np.float32(0)

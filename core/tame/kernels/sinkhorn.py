"""Row-wise passes of the balanced method.

X is flat. `cells` gives its rows, and lists no columns if it is dense.
"""

import numpy as np

from tame.kernels.jit import Array, Lists, summing_kernel

DEPTH = 60.0  # a weight is never below exp(-DEPTH) of its row's largest, so none is denormal


@summing_kernel
def to_exponents(
    gain: Array, cells: Lists, sharpness: float, price: Array, peak: Array, start: int, stop: int
) -> None:
    """Replace each gain by ``sharpness * (gain - price)``, less its row's `peak`."""
    ptr, columns = cells
    for i in range(start, stop):
        row, top = gain[ptr[i] : ptr[i + 1]], np.float32(-1e30)
        cost = price[columns[ptr[i] : ptr[i + 1]]] if len(columns) else price
        for p in range(len(row)):
            value = np.float32(sharpness) * (row[p] - cost[p])
            row[p], top = value, value if value > top else top
        for p in range(len(row)):
            value = row[p] - top
            row[p] = value if value > np.float32(-DEPTH) else np.float32(-DEPTH)
        peak[i] = top


@summing_kernel
def balance_rows(k: Array, cells: Lists, v: Array, slack: Array, u: Array, start: int, stop: int) -> Array:
    """Choose u so that these rows of ``u k v`` sum to 1 with their slack. Return ``u @ k`` over them.

    Both halves of a Sinkhorn iteration share one read of each row.
    """
    ptr, columns = cells
    sums = np.zeros(len(v), np.float32)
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
    return sums

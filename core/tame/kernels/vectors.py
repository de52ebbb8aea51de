"""Single passes over flat float32 arrays. Sums are in float64, since X spans many orders of magnitude."""

import numpy as np

from tame.kernels.jit import Array, Lists, lean_kernel, summing_kernel

FLOOR = 1e-36  # smaller scores become zero before they can become denormal, and slow


@summing_kernel
def dot(x: Array, y: Array) -> float:
    total = 0.0
    for p in range(len(x)):
        total += np.float64(x[p]) * y[p]
    return total


@summing_kernel
def moments(x: Array) -> tuple[float, float, float]:
    """The sum, the sum of squares and the sum of fourth powers."""
    first = second = fourth = 0.0
    for p in range(len(x)):
        value = np.float64(x[p])
        first += value
        second += value * value
        fourth += (value * value) * (value * value)
    return first, second, fourth


@summing_kernel
def combine(y: Array, a: float, x: Array, b: float) -> float:
    """Set ``y = a y + b x``, and return its sum of squares."""
    total = 0.0
    for p in range(len(y)):
        value = a * y[p] + b * x[p]
        value = value if abs(value) > FLOOR else 0.0
        total += value * value
        y[p] = value
    return total


@summing_kernel
def scale(y: Array, a: float) -> None:
    for p in range(len(y)):
        y[p] = a * y[p]


@lean_kernel
def count_rows(x: Array, counts: Array, start: int, stop: int) -> None:
    """Count each row's non-zeros."""
    for i in range(start, stop):
        count = np.int32(0)
        for a in range(x.shape[1]):
            count += np.int32(x[i, a] != 0)
        counts[i] = count


@lean_kernel
def compress_rows(x: Array, into: Lists, values: Array, start: int, stop: int) -> None:
    """Copy each row's non-zeros into lists of the right lengths."""
    ptr, columns = into
    for i in range(start, stop):
        p, a = ptr[i], 0
        while p < ptr[i + 1]:
            if x[i, np.uintp(a)] != 0:
                columns[p], values[p] = a, x[i, a]
                p += 1
            a += 1

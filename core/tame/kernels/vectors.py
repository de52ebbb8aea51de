"""Single passes over flat float32 arrays. Sums are in float64, since X spans many orders of magnitude."""

import numpy as np

from tame.kernels.jit import Array, Lists, lean_kernel, summing_kernel

FLOOR = 1e-36  # smaller scores are raised to this: as denormals they would be slow, and as zeros unmatched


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
        value = FLOOR if (value > 0) & (value < FLOOR) else value
        total += value * value
        y[p] = value
    return total


@summing_kernel
def scale(y: Array, a: float) -> None:
    for p in range(len(y)):
        value = a * y[p]
        y[p] = FLOOR if (value > 0) & (value < FLOOR) else value


@lean_kernel
def count_rows(x: Array, floor: float, counts: Array, start: int, stop: int) -> None:
    """Count each row's cells above `floor` in magnitude."""
    for i in range(start, stop):
        count = np.int32(0)
        for a in range(x.shape[1]):
            count += np.int32(abs(x[i, a]) > np.float32(floor))
        counts[i] = count


@lean_kernel
def compress_rows(x: Array, floor: float, into: Lists, values: Array, start: int, stop: int) -> None:
    """Copy those cells into lists of the right lengths."""
    ptr, columns = into
    for i in range(start, stop):
        p, first = ptr[i], 0
        while p < ptr[i + 1]:
            last, wanted = min(first + 64, x.shape[1]), False
            for a in range(first, last):  # with SIMD, and most blocks end here
                wanted |= abs(x[i, np.uintp(a)]) > np.float32(floor)
            for a in range(first, last if wanted else first):
                if abs(x[i, np.uintp(a)]) > np.float32(floor):
                    columns[p], values[p] = a, x[i, a]
                    p += 1
            first = last

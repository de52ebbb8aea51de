"""Products with two sparse matrices: ``A X B'`` for a dense X, and ``A B`` as a dense result."""

import numpy as np

from tame.kernels.dense import LANES
from tame.kernels.jit import Array, Rows, lean_kernel
from tame.kernels.simd import load, splat, store, transpose8, zeros


@lean_kernel
def add_product(a: Rows, x: Array, b: Rows, y: Array, z: Array, zt: Array, start: int, stop: int) -> None:
    """Add to these batches of LANES rows of y. `z` and `zt` are scratch of that many rows, in whole blocks.

    Rows of X are summed along their length. They are then transposed, so that each entry of B reads
    one cache line, which serves the whole batch.
    """
    (n, m), width = x.shape, z.shape[1]
    for batch in range(start, stop):
        lanes = min(LANES, n - batch * LANES)
        for lane in range(LANES):
            i = min(batch * LANES + lane, n - 1)
            for c in range(width):
                z[lane, c] = 0
            for p in range(a[0][i], a[0][i + 1], 2):  # two rows at once keep more loads in flight
                q = min(p + 1, a[0][i + 1] - 1)
                j, k, v, w = a[1][p], a[1][q], np.float32(a[2][p]), np.float32(a[2][q] if q > p else 0)
                for c in range(m):
                    z[lane, c] += v * x[j, c] + w * x[k, c]
        for c in range(0, width, 8):
            for lane in range(0, LANES, 8):
                transpose8(z, lane * width + c, width, zt, c * LANES + lane, LANES)
        for first in range(0, m, 8):
            block = width * LANES  # past the rows, `zt` has room for eight more
            for c in range(first, min(first + 8, m)):
                total = zeros(LANES)
                for p in range(b[0][c], b[0][c + 1]):
                    total += splat(b[2][np.uintp(p)], LANES) * load(zt, b[1][np.uintp(p)] * LANES, LANES)
                store(zt, block + (c - first) * LANES, total)
            for lane in range(0, LANES, 8):
                transpose8(zt, block + lane, LANES, z, lane * width + first, width)
        for lane in range(lanes):
            i = batch * LANES + lane
            for c in range(m):
                y[i, c] += z[lane, c]


@lean_kernel
def add_rows(a: Rows, b: Rows, y: Array, start: int) -> None:
    """Add the rows of ``A B`` from `start` on to those of y."""
    for i in range(len(y)):
        row = y[i]
        for p in range(a[0][start + i], a[0][start + i + 1]):
            j, weight = a[1][p], a[2][p]
            for q in range(np.uintp(b[0][j]), np.uintp(b[0][j + 1])):
                row[np.uint32(b[1][q])] += weight * b[2][q]

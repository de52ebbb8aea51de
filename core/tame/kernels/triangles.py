"""Triangle listing."""

import numpy as np

from tame.kernels.jit import Array, lean_kernel, sized


def list_triangles(indptr: Array, indices: Array, out: Array, limit: int) -> int:
    """Count an acyclic digraph's triangles, giving up past `limit`, and write as many as fit in `out`."""
    follows = np.full(len(indptr) - 1, -1, np.int32)
    steps = len(indptr) + (np.diff(indptr)[indices] + 2).sum() + 5 * len(out)
    return sized(_walk, steps)(indptr.astype(np.int64), indices.astype(np.int32), follows, out, limit)


@lean_kernel
def _walk(indptr: Array, indices: Array, follows: Array, out: Array, limit: int) -> int:
    n = len(follows)
    count = 0
    for i in range(n):
        for j in indices[indptr[i] : indptr[i + 1]]:
            follows[j] = i
        for j in indices[indptr[i] : indptr[i + 1]]:
            for k in indices[indptr[j] : indptr[j + 1]]:
                if follows[k] == i:
                    if count < len(out):
                        low, high = min(i, j, k), max(i, j, k)
                        out[count, 0], out[count, 1], out[count, 2] = low, i + j + k - low - high, high
                    count += 1
        if count > limit:
            break
    return count

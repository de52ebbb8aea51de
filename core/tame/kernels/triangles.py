"""Triangle listing."""

import numpy as np

from tame.kernels.jit import Array, kernel


@kernel
def list_triangles(indptr: Array, indices: Array, out: Array, limit: int) -> int:
    """Count an acyclic digraph's triangles, giving up past `limit`, and write as many as fit in `out`."""
    n = len(indptr) - 1
    follows = np.full(n, -1, np.int32)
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

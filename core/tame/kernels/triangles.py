"""Counting and listing the triangles of a simple graph, given as sorted rows of edges."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from tame.kernels.jit import Array, Lists, lean_kernel, lists_of, sized

PRODUCTS_PER_STEP = 60  # of whole matrices, in the time of one step of the walk
MOST_DENSE = 12_000  # nodes, for which two whole matrices take about a gigabyte
FEW_STEPS = 1_000_000  # are not worth waking BLAS for


def count_triangles(edges: Array, n: int) -> Array:
    """How many triangles each of the n nodes is in. None is listed."""
    arcs = _by_degree(edges, n)
    if n <= MOST_DENSE and _steps(arcs) > max(n**3 / PRODUCTS_PER_STEP, FEW_STEPS):
        with suppress(MemoryError):  # the walk is slower, and needs next to none
            return _multiplied(edges, n)
    return _walked(arcs, np.empty((0, 3), np.int32))


def list_triangles(edges: Array, n: int, count: int) -> Array:
    """One ascending row for each of the `count` triangles."""
    _walked(_by_degree(edges, n), found := np.empty((count, 3), np.int32))
    return found


def _multiplied(edges: Array, n: int) -> Array:
    whole = np.zeros((n, n), np.float32)
    whole[edges[:, 0], edges[:, 1]] = whole[edges[:, 1], edges[:, 0]] = 1
    paths = whole @ whole.T
    paths *= whole
    return paths.sum(axis=1, dtype=np.float64).astype(np.int64) // 2


def _by_degree(edges: Array, n: int) -> Lists:
    """Point each edge at its busier end, so that a hub's neighbours are never paired up."""
    degree = np.bincount(edges.ravel(), minlength=n)[edges]
    arcs = np.where(degree[:, :1] <= degree[:, 1:], edges, edges[:, ::-1])
    return lists_of(sparse.csr_array((np.ones(len(arcs), bool), tuple(arcs.T)), shape=(n, n)))


def _steps(arcs: Lists) -> int:
    ptr, ends = arcs
    return len(ptr) + int((np.diff(ptr)[ends] + 2).sum())


def _walked(arcs: Lists, out: Array) -> Array:
    n = len(arcs[0]) - 1
    counts = np.zeros(n, np.int64)
    sized(_walk, _steps(arcs) + 5 * len(out))(*arcs, np.full(n, -1, np.int32), counts, out)
    return counts


@lean_kernel
def _walk(indptr: Array, indices: Array, follows: Array, counts: Array, out: Array) -> None:
    """Add each triangle of an acyclic digraph to its nodes' `counts`, and write as many as fit in `out`."""
    written = 0
    for i in range(len(follows)):
        for j in indices[indptr[i] : indptr[i + 1]]:
            follows[j] = i
        for j in indices[indptr[i] : indptr[i + 1]]:
            for k in indices[indptr[j] : indptr[j + 1]]:
                if follows[k] == i:
                    counts[i] += 1
                    counts[j] += 1
                    counts[k] += 1
                    if written < len(out):
                        low, high = min(i, j, k), max(i, j, k)
                        out[written, 0], out[written, 1], out[written, 2] = low, i + j + k - low - high, high
                        written += 1

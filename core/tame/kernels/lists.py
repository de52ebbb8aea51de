"""Building and searching lists of lists."""

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, index, kernel, lean_kernel


@kernel
def _group(keys: Array, items: Array, count: int) -> Lists:
    ptr = np.zeros(count + 2, np.int64)
    for key in keys:
        ptr[key + 2] += 1
    for key in range(count):
        ptr[key + 2] += ptr[key + 1]
    grouped = np.empty(len(items), np.int32)
    for p in range(len(keys)):
        grouped[ptr[keys[p] + 1]] = items[p]
        ptr[keys[p] + 1] += 1
    return ptr[:-1], grouped


def group(keys: Array, items: Array, count: int) -> Lists:
    """Sort `items` into `count` lists by their keys, keeping their order: a counting sort."""
    return _group(np.array(keys, np.int32).ravel(), np.array(items, np.int32).ravel(), count)


def owners(ptr: Array) -> Array:
    """The list that each item is in."""
    return np.repeat(np.arange(len(ptr) - 1, dtype=np.int32), np.diff(ptr))


@lean_kernel
def find(ptr: Array, items: Array, row: int, item: int) -> int:
    """The position of `item` in a sorted list, or -1. A row of -1 is empty."""
    if row < 0:
        return -1
    low, high = index(ptr[row]), index(ptr[row + 1])
    while low < high:
        middle = (low + high) >> 1
        if items[middle] < item:
            low = middle + 1
        else:
            high = middle
    return low if low < ptr[row + 1] and items[low] == item else -1


@lean_kernel
def find_face(around: Rows, a: int, b: int) -> int:
    """The number of the edge (a, b) among those in a triangle, or -1. See `Hypergraph.around`."""
    at = find(around[0], around[1], index(a), index(b))
    return around[2][at] if at >= 0 else -1


@kernel
def _find_all(ptr: Array, items: Array, rows: Array, wanted: Array) -> Array:
    found = np.empty(len(rows), np.int64)
    for p in range(len(rows)):
        found[p] = find(ptr, items, index(rows[p]), index(wanted[p]))
    return found


def find_all(lists: Lists, rows: Array, wanted: Array) -> Array:
    return _find_all(*lists, np.array(rows, np.int32), np.array(wanted, np.int32))


@kernel
def independent_set(graph: Lists, order: Array) -> Array:
    """Take each vertex in turn, unless a neighbour was taken."""
    ptr, items = graph
    taken = np.ones(len(order), np.bool_)
    for v in order:
        if taken[v]:
            for p in range(ptr[v], ptr[v + 1]):
                taken[items[p]] = False
    return taken

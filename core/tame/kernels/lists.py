"""Building and searching lists of lists."""

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, helper, index, lean_kernel, sized


@lean_kernel
def _deal(keys: Array, items: Array, ends: Array, grouped: Array) -> None:
    for p in range(len(keys)):
        grouped[ends[keys[p]]] = items[p]
        ends[keys[p]] += 1


def group(keys: Array, items: Array, count: int) -> Lists:
    """Sort `items` into `count` lists by their keys, keeping their order: a counting sort."""
    keys, items = np.array(keys, np.int32).ravel(), np.array(items, np.int32).ravel()
    ptr, grouped = np.zeros(count + 1, np.int64), np.empty(len(items), np.int32)
    np.cumsum(np.bincount(keys, minlength=count), out=ptr[1:])
    sized(_deal, len(keys))(keys, items, ptr.copy(), grouped)
    return ptr, grouped


def owners(ptr: Array) -> Array:
    """The list that each item is in."""
    return np.repeat(np.arange(len(ptr) - 1, dtype=np.int32), np.diff(ptr))


@helper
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


@helper
def find_face(around: Rows, a: int, b: int) -> int:
    """The number of the edge (a, b) among those in a triangle, or -1. See `Hypergraph.around`."""
    at = find(around[0], around[1], index(a), index(b))
    return around[2][at] if at >= 0 else -1


@lean_kernel
def _find_all(ptr: Array, items: Array, rows: Array, wanted: Array, found: Array) -> None:
    for p in range(len(rows)):
        found[p] = find(ptr, items, index(rows[p]), index(wanted[p]))


def find_all(lists: Lists, rows: Array, wanted: Array) -> Array:
    found = np.empty(len(rows), np.int64)
    sized(_find_all, 4 * len(rows))(*lists, np.array(rows, np.int32), np.array(wanted, np.int32), found)
    return found


@lean_kernel
def _exclude_neighbours(graph: Lists, order: Array, taken: Array) -> None:
    ptr, items = graph
    for v in order:
        if taken[v]:
            for p in range(ptr[v], ptr[v + 1]):
                taken[items[p]] = False


def independent_set(graph: Lists, order: Array) -> Array:
    """Take each vertex in turn, unless a neighbour was taken."""
    taken = np.ones(len(order), bool)
    sized(_exclude_neighbours, len(order) + len(graph[1]))(graph, order, taken)
    return taken

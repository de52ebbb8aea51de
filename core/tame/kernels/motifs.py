"""Loops over single copies of a motif: listing them, and taking one cell of the contraction apart."""

import numpy as np

from tame.kernels.jit import Array, Lists, helper, index, kernel
from tame.kernels.lists import find


@helper
def _fits(graph: Lists, linked: Array, before: Array, nodes: Array, depth: int) -> bool:
    v = index(nodes[depth])
    for p in range(depth):
        if v == nodes[p] or (before[p, depth] and v < nodes[p]):
            return False
        if (find(graph[0], graph[1], index(nodes[p]), v) >= 0) != linked[p, depth]:
            return False
    return True


@kernel
def list_copies(graph: Lists, linked: Array, before: Array, arcs: Array) -> Array:
    """The copies of a pattern of three or four nodes whose first two nodes are one of `arcs`.

    `linked` is the pattern's adjacency matrix, in which each node touches an earlier one.
    ``before[p, q]`` demands that node p be numbered below node q, so that a copy is found only once.
    """
    ptr, items = graph
    size = len(linked)
    nodes, found = np.empty(4, np.int32), []
    for arc in arcs:
        nodes[0], nodes[1] = arc[0], arc[1]
        if not _fits(graph, linked, before, nodes, index(1)):
            continue
        parent = nodes[np.argmax(linked[2])]
        for third in items[ptr[parent] : ptr[parent + 1]]:
            nodes[2] = third
            if not _fits(graph, linked, before, nodes, index(2)):
                continue
            if size == 3:
                found.extend([nodes[0], nodes[1], nodes[2]])
                continue
            quiet = -1  # of the nodes that the fourth must touch, the one with the fewest neighbours
            for p in range(3):
                v = nodes[p]
                if linked[p, 3] and (quiet < 0 or ptr[v + 1] - ptr[v] < ptr[quiet + 1] - ptr[quiet]):
                    quiet = v
            for fourth in items[ptr[quiet] : ptr[quiet + 1]]:
                nodes[3] = fourth
                if _fits(graph, linked, before, nodes, index(3)):
                    found.extend([nodes[0], nodes[1], nodes[2], nodes[3]])
    return np.array(found, np.int32).reshape(-1, size)


@helper
def _meet_face(x: Array, face: Array, of_h: Array, ways: Array, values: Array) -> None:
    if len(face) == 2:  # triangles, written out: two hubs have billions of meetings
        first, second = x[face[0]], x[face[1]]
        for g in range(len(of_h)):
            a, b = np.uintp(of_h[g, 0]), np.uintp(of_h[g, 1])
            values[g] = first[a] * second[b] + first[b] * second[a]
        return
    for g in range(len(of_h)):
        values[g] = 0.0
        for w in range(len(ways)):
            product = 1.0
            for p in range(len(face)):
                product *= x[np.uintp(face[p]), np.uintp(of_h[g, np.uintp(ways[w, p])])]
            values[g] += product


@kernel
def meet(
    x: Array, of_g: Array, of_h: Array, ways: Array, top: int
) -> tuple[int, float, list[tuple[float, int, int]]]:
    """Meet each face of G with each of H. Give how many meetings are above zero, their sum, and the `top`."""
    count, total, largest = 0, 0.0, [(0.0, 0, 0)] * (top + 1)
    values, least = np.empty(len(of_h)), 0.0
    for f in range(len(of_g)):
        _meet_face(x, of_g[f], of_h, ways, values)
        for g in range(len(of_h)):
            value = values[g]
            count += value > 0
            total += value
            if value > least:
                at = top
                while at > 0 and largest[at - 1][0] < value:
                    largest[at] = largest[at - 1]
                    at -= 1
                largest[at] = (value, f, g)
                least = largest[top][0]
    return count, total, largest[: min(top, count)]

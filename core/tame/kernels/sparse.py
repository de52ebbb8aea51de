"""Contractions of a sparse X, whose cost follows its non-zeros.

`x` is ``(ptr, columns, values)``. The result is added to the flat array `y`: whole rows, or only the cells
of `keep` when that is not empty. Sums are in float64, in scratch rows that are cleared as they are read.
"""

from typing import TypeAlias

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, helper, lean_kernel

Scratch: TypeAlias = tuple[Array, Array, Array]  # sums; the row that last touched each; those touched


def scratch(size: int) -> Scratch:
    return np.zeros(size), np.full(size, -1, np.int32), np.empty(size, np.int32)


@helper
def _spread(inner: Scratch, count: int, lists: Rows, outer: Scratch, i: int, keep: Lists, y: Array) -> None:
    """Add each touched sum of `inner` to the cells in its list, and those to row i of `y`. Clear both.

    Lists with no weights count 1 each.
    """
    (ptr, items, weights), (row, seen, touched), cells = lists, outer, 0
    for at in range(count):
        f = inner[2][at]
        value, inner[0][f] = inner[0][f], 0
        for p in range(ptr[f], ptr[f + 1]):
            a = items[p]
            row[a] += value * weights[p] if len(weights) else value
            if seen[a] != i:
                seen[a], touched[cells] = i, a
                cells += 1
    if len(keep[0]):
        for p in range(keep[0][i], keep[0][i + 1]):
            y[p] += row[keep[1][p]]
    for at in range(cells):
        a = touched[at]
        if not len(keep[0]):
            y[i * len(row) + a] += row[a]
        row[a] = 0


@lean_kernel
def contract_edges(
    x: Rows, g: Rows, h: Rows, keep: Lists, y: Array, inner: Scratch, outer: Scratch, start: int, stop: int
) -> None:
    """Add to rows start..stop the product of g, X and h."""
    (ptr, columns, values), (z, seen_z, touched_z) = x, inner
    for i in range(start, stop):
        count = 0
        for arc in range(g[0][i], g[0][i + 1]):
            j = g[1][arc]
            for p in range(ptr[j], ptr[j + 1]):
                b = columns[p]
                z[b] += g[2][arc] * values[p]
                if seen_z[b] != i:
                    seen_z[b], touched_z[count] = i, b
                    count += 1
        _spread(inner, count, h, outer, i, keep, y)


@lean_kernel
def contract_triples(
    x: Rows,
    heads: Lists,
    tails: Lists,
    around: Rows,
    closers: Lists,
    keep: Lists,
    y: Array,
    inner: Scratch,
    outer: Scratch,
    start: int,
    stop: int,
) -> None:
    """Add rows start..stop of ``T x^2``, by the slots, Z and Q of the dense kernel."""
    ptr, columns, values = x
    around_ptr, ends, pair_of = around
    z, (q, seen_q, touched_q) = outer[0], inner
    for i in range(start, stop):
        count = 0
        for slot in range(heads[0][i], heads[0][i + 1]):
            j, ks = heads[1][slot], tails[1][tails[0][slot] : tails[0][slot + 1]]
            for k in ks:
                for p in range(ptr[k], ptr[k + 1]):
                    z[columns[p]] += values[p]
            for p in range(ptr[j], ptr[j + 1]):
                b = columns[p]
                for r in range(around_ptr[b], around_ptr[b + 1]):
                    if z[ends[r]] != 0:
                        f = pair_of[r]
                        q[f] += 2 * values[p] * z[ends[r]]
                        if seen_q[f] != i:
                            seen_q[f], touched_q[count] = i, f
                            count += 1
            for k in ks:
                for p in range(ptr[k], ptr[k + 1]):
                    z[columns[p]] = 0
        _spread(inner, count, (closers[0], closers[1], values[:0]), outer, i, keep, y)

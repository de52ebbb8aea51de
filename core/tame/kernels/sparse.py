"""Contractions of a sparse X, whose cost follows its non-zeros.

`x` is ``(ptr, columns, values)``. The result goes to the flat array `y`: whole rows, or only the cells
of `keep` when that is not empty. Sums are in float64, in scratch rows that are cleared as they are read.
"""

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, kernel, lean_kernel


@lean_kernel
def _flush(row: Array, touched: Array, i: int, keep: Lists, y: Array) -> None:
    ptr, columns = keep
    if len(ptr):
        for p in range(ptr[i], ptr[i + 1]):
            y[p] = row[columns[p]]
    else:
        for a in touched:
            y[i * len(row) + a] = row[a]
    for a in touched:
        row[a] = 0


@lean_kernel
def _spread(values: Array, at: Array, lists: Lists, row: Array, seen: Array, i: int, touched: Array) -> int:
    """Add each of ``values[at]`` to the cells of `row` in its list, and clear it. Count the cells."""
    ptr, items = lists
    count = 0
    for f in at:
        value, values[f] = values[f], 0
        for p in range(ptr[f], ptr[f + 1]):
            a = items[p]
            row[a] += value
            if seen[a] != i:
                seen[a], touched[count] = i, a
                count += 1
    return count


@kernel
def contract_edges(x: Rows, g: Lists, h: Lists, keep: Lists, y: Array, start: int, stop: int) -> None:
    """Write rows start..stop of ``A_G X A_H``."""
    ptr, columns, values = x
    n = len(h[0]) - 1
    z, row = np.zeros(n), np.zeros(n)
    seen, seen_z = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    touched, touched_z = np.empty(n, np.int32), np.empty(n, np.int32)
    for i in range(start, stop):
        count = 0
        for j in g[1][g[0][i] : g[0][i + 1]]:
            for p in range(ptr[j], ptr[j + 1]):
                b = columns[p]
                z[b] += values[p]
                if seen_z[b] != i:
                    seen_z[b], touched_z[count] = i, b
                    count += 1
        _flush(row, touched[: _spread(z, touched_z[:count], h, row, seen, i, touched)], i, keep, y)


@kernel
def contract_triples(
    x: Rows,
    heads: Lists,
    tails: Lists,
    around: Rows,
    closers: Lists,
    keep: Lists,
    y: Array,
    start: int,
    stop: int,
) -> None:
    """Write rows start..stop of ``T x^2``, by the slots, Z and Q of the dense kernel."""
    ptr, columns, values = x
    around_ptr, ends, pair_of = around
    n, m = len(around_ptr) - 1, len(closers[0]) - 1
    z, row, q = np.zeros(n), np.zeros(n), np.zeros(m)
    seen, seen_q = np.full(n, -1, np.int32), np.full(m, -1, np.int32)
    touched, touched_q = np.empty(n, np.int32), np.empty(m, np.int32)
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
        _flush(row, touched[: _spread(q, touched_q[:count], closers, row, seen, i, touched)], i, keep, y)

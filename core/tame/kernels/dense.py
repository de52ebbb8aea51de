"""Contractions of a dense X, for motifs of three and four nodes.

Both share one shape. A *batch* of LANES nodes of G is worked at once, one to a SIMD lane, so
that every index read from H serves all of them and each row of the result has one owner. Rows of X
are summed along their length, where they are contiguous, then transposed, so that the gathers over
H read whole cache lines.
"""

from typing import TypeAlias

import numpy as np

from tame.kernels.jit import Array, Lists, helper, lean_kernel
from tame.kernels.simd import fold, join, load, prefetch, store, transpose8, zeros

LANES = 16  # one cache line of float32
QUAD = 4  # nodes whose Q is built at once: with more, Q falls out of the cache
TILE = 64  # columns summed at once: eight AVX registers
HALF = 32  # slots in a chunk; their rows of X and of Z make one TILE together

Plan: TypeAlias = tuple[Array, Array, Lists]  # see Hypergraph.plan
Output: TypeAlias = tuple[Array, float, Array]  # the result, a factor for it, and Work's halt flag
Scratch: TypeAlias = tuple[Array, Array, Array, Array]  # summed rows, Q, a batch's result, and one block


def aligned(size: int) -> Array:
    """Uninitialised floats that start on a cache line."""
    spare = np.empty(size + 16, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + size]


def scratch(tiles: Array, faces: int, width: int) -> Scratch:
    sizes = len(tiles) * TILE * TILE, faces * LANES, (width + TILE) * LANES, TILE * TILE
    rows, q, sums, block = map(aligned, sizes)
    q[:] = 0
    return rows, q, sums, block


@lean_kernel
def transpose(x: Array, y: Array, start: int, stop: int) -> None:
    """Write the columns of `y` from these bands of TILE rows of `x`."""
    n, m = x.shape
    for band in range(start, stop):
        first, last = band * TILE, min(n, (band + 1) * TILE)
        for a in range(0, m, 8):
            for i in range(first, last, 8):
                if i + 8 <= n and a + 8 <= m:
                    transpose8(x, i * m + a, m, y, a * n + i, n)
                else:
                    for j in range(i, min(i + 8, n)):
                        for b in range(a, min(a + 8, m)):
                            y[b, j] = x[j, b]


@lean_kernel
def transpose_squares(squares: Array, out: Array) -> None:
    """Copy each square of TILE by TILE, transposed."""
    for first in range(0, squares.size, TILE * TILE):
        for r in range(0, TILE, 8):
            for c in range(0, TILE, 8):
                transpose8(squares, first + r * TILE + c, TILE, out, first + c * TILE + r, TILE)


@lean_kernel
def pack(
    x: Array, rows: Array, columns: Array, scale: float, floor: float, tiles: Array, start: int, stop: int
) -> None:
    """Copy the rows and columns in use to ``tiles[block, row, TILE]``, scaled, and zero below `floor`."""
    factor, tiny = np.float32(scale), np.float32(floor)
    for r in range(start, stop):
        i = rows[r]
        for block in range(len(tiles)):
            used = min(TILE, len(columns) - block * TILE)
            for c in range(used):
                value = x[i, np.uint32(columns[np.uintp(block * TILE + c)])] * factor
                tiles[block, r, c] = value if abs(value) > tiny else np.float32(0)
            for c in range(used, TILE):
                tiles[block, r, c] = 0


@helper
def _clear(values: Array) -> None:
    for at in range(0, len(values), LANES):
        store(values, at, zeros(LANES))


@helper
def sum_rows(tiles: Array, lists: Lists, first: int, count: int, sums: Array, out: Array) -> None:
    """Set ``out[column, r]`` to the sum of the rows in list ``first + r``, for `count` lists."""
    ptr, items = lists
    for block in range(len(tiles)):
        base = block * tiles.shape[1] * TILE
        for r in range(count):
            total = zeros(TILE)
            for p in range(ptr[first + r], ptr[first + r + 1]):
                at = base + items[np.uintp(p)] * TILE
                total += load(tiles, at, TILE)
                for line in range(0, TILE, LANES):  # waiting for memory is most of this kernel's time
                    prefetch(tiles, at + tiles.shape[1] * TILE + line)
            store(sums, r * TILE, total)
        for c in range(0, TILE, 8):
            for r in range(0, count, 8):
                transpose8(sums, r * TILE + c, TILE, out, (block * TILE + c) * count + r, count)


@helper
def write_rows(q: Array, step: int, gap: int, closers: Lists, nodes: Array, out: Output, s: Scratch) -> None:
    """Add each face's values into the cells ``y[nodes[lane], a]`` of the nodes a that close it.

    The values of face f start at ``q[f * step]``, in four quads that lie `gap` apart. Scattering
    reads the large array `q` in order, and leaves the random access to a small one.
    """
    (ptr, items), (y, scale, _), (_, _, sums, rows) = closers, out, s
    n, factor = y.shape[1], np.float32(scale)
    _clear(sums)
    for f in range(len(ptr) - 1):
        at = f * step
        low = join(load(q, at, QUAD), load(q, at + gap, QUAD))
        values = join(low, join(load(q, at + 2 * gap, QUAD), load(q, at + 3 * gap, QUAD)))
        for p in range(ptr[f], ptr[f + 1]):
            to = items[np.uintp(p)] * LANES
            store(sums, to, load(sums, to, LANES) + values)
    for start in range(0, n, TILE):
        for a in range(0, TILE, 8):
            for lane in range(0, LANES, 8):
                transpose8(sums, (start + a) * LANES + lane, LANES, rows, lane * TILE + a, TILE)
        for lane in range(len(nodes)):
            i = nodes[lane]
            for a in range(min(TILE, n - start)):
                y[i, np.uintp(start + a)] = rows[np.uintp(lane * TILE + a)] * factor


@helper
def _add_pairs(xz: Array, pairs: Lists, together: bool, fresh: bool, q: Array, first: int) -> None:
    """Add a chunk to Q; or, if `fresh`, start Q with it."""
    ptr, ends = pairs
    for b in range(len(ptr) - 1):
        # b stays in registers, and c is the busier end, so its row is likely to be in cache.
        xb, zb = load(xz, b * TILE, HALF), load(xz, b * TILE + HALF, HALF)
        for f in range(ptr[b], ptr[b + 1]):
            c = ends[np.uintp(f)] * TILE
            both = xb * load(xz, c + HALF, HALF) + zb * load(xz, c, HALF)
            if together:
                at = f * LANES
                store(q, at, fold(both, LANES) if fresh else load(q, at, LANES) + fold(both, LANES))
            else:
                at = first + f * QUAD
                store(q, at, fold(both, QUAD) if fresh else load(q, at, QUAD) + fold(both, QUAD))


@lean_kernel
def contract_triples(
    tiles: Array, plan: Plan, pairs: Lists, closers: Lists, out: Output, s: Scratch, start: int, stop: int
) -> None:
    """Write batches start..stop of ``T x^2 / 2``.

    The triples (i, j, k) of a node i are grouped by j into *slots*; Z is the sum of a slot's rows
    X[k]. For a pair (b, c) of H, ``Q[bc]`` is the sum over slots of ``X[j,b] Z[c] + Z[b] X[j,c]``,
    and ``Y[i,a]`` is the sum of Q over the pairs that a closes. No loop runs over two triples.
    """
    (nodes, chunks, lists), halt, (xz, q, _, block), count = plan, out[2], s, len(pairs[1])
    for batch in range(start, stop):
        together = chunks[4 * batch] == chunks[4 * batch + 1]  # see Hypergraph.plan
        for quad in range(4):
            for chunk in range(chunks[4 * batch + quad], chunks[4 * batch + quad + 1]):
                if halt[0]:
                    return
                sum_rows(tiles, lists, chunk * TILE, TILE, block, xz)
                _add_pairs(xz, pairs, together, chunk == chunks[4 * batch + quad], q, quad * count * QUAD)
        step, gap = (LANES, QUAD) if together else (QUAD, count * QUAD)
        write_rows(q, step, gap, closers, nodes[batch * LANES : (batch + 1) * LANES], out, s)


@lean_kernel
def contract_faces(
    tiles: Array, plan: Plan, faces: Array, closers: Lists, out: Output, s: Scratch, start: int, stop: int
) -> None:
    """Write batches start..stop of ``T x^3 / 6``, for any motif of four nodes.

    A chunk gives each lane one face from its node's link. That face meets each face of H in a
    3 x 3 block of X, and the six ways to map one onto the other add up to the block's permanent.
    """
    (nodes, chunks, lists), halt, (x, q, _, block) = plan, out[2], s
    for batch in range(start, stop):
        _clear(q)
        for chunk in range(chunks[batch], chunks[batch + 1]):
            if halt[0]:
                return
            sum_rows(tiles, lists, chunk * 3 * LANES, 3 * LANES, block, x)
            for f in range(len(faces)):
                a, b, c = faces[f, 0] * 3 * LANES, faces[f, 1] * 3 * LANES, faces[f, 2] * 3 * LANES
                b0, b1, b2 = load(x, b, LANES), load(x, b + LANES, LANES), load(x, b + 2 * LANES, LANES)
                c0, c1, c2 = load(x, c, LANES), load(x, c + LANES, LANES), load(x, c + 2 * LANES, LANES)
                total = load(q, f * LANES, LANES) + load(x, a, LANES) * (b1 * c2 + b2 * c1)
                total += load(x, a + LANES, LANES) * (b0 * c2 + b2 * c0)
                total += load(x, a + 2 * LANES, LANES) * (b0 * c1 + b1 * c0)
                store(q, f * LANES, total)
        write_rows(q, LANES, QUAD, closers, nodes[batch * LANES : (batch + 1) * LANES], out, s)

"""Contractions of a dense X.

All three share one shape. A *batch* of LANES nodes of G is worked at once, one to a SIMD lane, so
that every index read from H serves all of them and each row of the result has one owner. Rows of X
are summed along their length, where they are contiguous, then transposed, so that the gathers over
H read whole cache lines.
"""

from typing import TypeAlias

import numpy as np

from tame.kernels.jit import Array, Lists, kernel, lean_kernel
from tame.kernels.simd import fold, join, load, prefetch, store, transpose8, zeros

LANES = 16  # one cache line of float32
QUAD = 4  # nodes whose Q is built at once: with more, Q falls out of the cache
TILE = 64  # columns summed at once: eight AVX registers
HALF = 32  # slots in a chunk; their rows of X and of Z make one TILE together

Plan: TypeAlias = tuple[Array, Array, Lists]  # see Hypergraph.plan
Output: TypeAlias = tuple[Array, float, Array]  # the result, a factor for it, and Work's halt flag


@kernel
def aligned(size: int) -> Array:
    """Uninitialised floats that start on a cache line."""
    spare = np.empty(size + 16, np.float32)
    skip = (64 - np.intp(spare.ctypes.data) % 64) % 64 // 4
    return spare[skip : skip + size]


@kernel
def pack(
    x: Array, rows: Array, columns: Array, scale: float, floor: float, tiles: Array, start: int, stop: int
) -> None:
    """Copy the rows and columns in use to ``tiles[block, row, TILE]``, scaled, and zero below `floor`."""
    factor, tiny = np.float32(scale), np.float32(floor)
    line = np.zeros(len(tiles) * TILE, np.float32)
    for r in range(start, stop):
        row = x[rows[r]]
        for c in range(len(columns)):
            line[c] = row[np.uint32(columns[c])]
        for c in range(len(line)):
            value = line[c] * factor
            line[c] = value if abs(value) > tiny else np.float32(0)
        for block in range(len(tiles)):
            store(tiles, (block * len(rows) + r) * TILE, load(line, block * TILE, TILE))


@kernel
def sum_rows(tiles: Array, lists: Lists, first: int, count: int, out: Array) -> None:
    """Set ``out[column, r]`` to the sum of the rows in list ``first + r``, for `count` lists."""
    ptr, items = lists
    sums = aligned(count * TILE)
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


@kernel
def write_rows(q: Array, step: int, gap: int, closers: Lists, nodes: Array, scale: float, y: Array) -> None:
    """Add each face's values into the cells ``y[nodes[lane], a]`` of the nodes a that close it.

    The values of face f start at ``q[f * step]``, in four quads that lie `gap` apart. Scattering
    reads the large array `q` in order, and leaves the random access to a small one.
    """
    ptr, items = closers
    n = y.shape[1]
    sums, rows = aligned((n + TILE) * LANES), aligned(LANES * TILE)
    sums[:] = 0
    for f in range(len(ptr) - 1):
        at = f * step
        low = join(load(q, at, QUAD), load(q, at + gap, QUAD))
        values = join(low, join(load(q, at + 2 * gap, QUAD), load(q, at + 3 * gap, QUAD)))
        for p in range(ptr[f], ptr[f + 1]):
            to = items[np.uintp(p)] * LANES
            store(sums, to, load(sums, to, LANES) + values)
    factors = np.full(TILE, scale, np.float32)
    for start in range(0, n, TILE):
        for a in range(0, TILE, 8):
            for lane in range(0, LANES, 8):
                transpose8(sums, (start + a) * LANES + lane, LANES, rows, lane * TILE + a, TILE)
        for lane in range(len(nodes)):
            if start + TILE <= n:
                store(y, nodes[lane] * n + start, load(rows, lane * TILE, TILE) * load(factors, 0, TILE))
            else:
                for a in range(n - start):
                    y[nodes[lane], start + a] = rows[lane * TILE + a] * factors[0]


@kernel
def contract_edges(tiles: Array, plan: Plan, closers: Lists, out: Output, start: int, stop: int) -> None:
    """Write batches start..stop of ``A_G X A_H``."""
    (nodes, _, lists), (y, scale, _) = plan, out
    sums = aligned(len(tiles) * TILE * LANES)
    for batch in range(start, stop):
        sum_rows(tiles, lists, batch * LANES, LANES, sums)
        write_rows(sums, LANES, QUAD, closers, nodes[batch * LANES : (batch + 1) * LANES], scale, y)


@lean_kernel
def _add_pairs(xz: Array, pairs: Lists, together: bool, q: Array) -> None:
    ptr, ends = pairs
    for b in range(len(ptr) - 1):
        # b stays in registers, and c is the busier end, so its row is likely to be in cache.
        xb, zb = load(xz, b * TILE, HALF), load(xz, b * TILE + HALF, HALF)
        for f in range(ptr[b], ptr[b + 1]):
            c = ends[np.uintp(f)] * TILE
            both = xb * load(xz, c + HALF, HALF) + zb * load(xz, c, HALF)
            if together:
                store(q, f * LANES, load(q, f * LANES, LANES) + fold(both, LANES))
            else:
                store(q, f * QUAD, load(q, f * QUAD, QUAD) + fold(both, QUAD))


@kernel
def contract_triples(
    tiles: Array, plan: Plan, pairs: Lists, closers: Lists, out: Output, start: int, stop: int
) -> None:
    """Write batches start..stop of ``T x^2 / 2``.

    The triples (i, j, k) of a node i are grouped by j into *slots*; Z is the sum of a slot's rows
    X[k]. For a pair (b, c) of H, ``Q[bc]`` is the sum over slots of ``X[j,b] Z[c] + Z[b] X[j,c]``,
    and ``Y[i,a]`` is the sum of Q over the pairs that a closes. No loop runs over two triples.
    """
    (nodes, chunks, lists), (y, scale, halt), count = plan, out, len(pairs[1])
    xz, q = aligned(len(tiles) * TILE * TILE), aligned(count * LANES)
    for batch in range(start, stop):
        bounds = chunks[4 * batch : 4 * batch + 5]
        together = bounds[0] == bounds[1]  # see Hypergraph.plan
        q[:] = 0
        for quad in range(4):
            for chunk in range(bounds[quad], bounds[quad + 1]):
                if halt[0]:
                    return
                sum_rows(tiles, lists, chunk * TILE, TILE, xz)
                _add_pairs(xz, pairs, together, q if together else q[quad * count * QUAD :])
        step, gap = (LANES, QUAD) if together else (QUAD, count * QUAD)
        write_rows(q, step, gap, closers, nodes[batch * LANES : (batch + 1) * LANES], scale, y)


@kernel
def contract_faces(
    tiles: Array, plan: Plan, faces: Array, closers: Lists, out: Output, start: int, stop: int
) -> None:
    """Write batches start..stop of ``T x^3 / 6``, for any motif of four nodes.

    A chunk gives each lane one face from its node's link. That face meets each face of H in a
    3 x 3 block of X, and the six ways to map one onto the other add up to the block's permanent.
    """
    (nodes, chunks, lists), (y, scale, halt) = plan, out
    x, q = aligned(len(tiles) * TILE * 3 * LANES), aligned(len(faces) * LANES)
    for batch in range(start, stop):
        q[:] = 0
        for chunk in range(chunks[batch], chunks[batch + 1]):
            if halt[0]:
                return
            sum_rows(tiles, lists, chunk * 3 * LANES, 3 * LANES, x)
            for f in range(len(faces)):
                a, b, c = faces[f, 0] * 3 * LANES, faces[f, 1] * 3 * LANES, faces[f, 2] * 3 * LANES
                b0, b1, b2 = load(x, b, LANES), load(x, b + LANES, LANES), load(x, b + 2 * LANES, LANES)
                c0, c1, c2 = load(x, c, LANES), load(x, c + LANES, LANES), load(x, c + 2 * LANES, LANES)
                total = load(q, f * LANES, LANES) + load(x, a, LANES) * (b1 * c2 + b2 * c1)
                total += load(x, a + LANES, LANES) * (b0 * c2 + b2 * c0)
                total += load(x, a + 2 * LANES, LANES) * (b0 * c1 + b1 * c0)
                store(q, f * LANES, total)
        write_rows(q, LANES, QUAD, closers, nodes[batch * LANES : (batch + 1) * LANES], scale, y)

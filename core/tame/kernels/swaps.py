"""The paper's Algorithm 4: for each pair in turn, make the best swap within its preferred sets.

Scores are integers, with the prior's largest value as ONE, so that "equal" is exact and the running
totals never drift. A conserved triangle weighs 3 * ONE plus the *bond* of each of its edges, which is
the paper's topological similarity summed over the triangle's three corners.

Trying each candidate would walk the same triangles hundreds of times. Instead one walk over the
triangles of i adds up what i would gain at every node of H, and one over those of its partner does
the same the other way. A candidate then costs a few look-ups.
"""

from typing import NamedTuple

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, index, kernel, lean_kernel
from tame.kernels.lists import find, find_face

ONE = 1 << 24


class Half(NamedTuple):
    """One network's half of the state. The kernels treat the two alike."""

    partner: Array
    neighbours: Lists
    around: Rows  # see Hypergraph
    closers: Lists
    prior: Rows  # towards the other network
    preferred: Lists


@lean_kernel
def _prior(g: Half, i: int, a: int) -> int:
    at = find(g.prior[0], g.prior[1], index(i), index(a))
    return g.prior[2][at] if at >= 0 else 0


@lean_kernel
def _bond(g: Half, i: int, a: int, j: int, b: int) -> int:
    return max(_prior(g, i, a) + _prior(g, j, b), _prior(g, i, b) + _prior(g, j, a))


@lean_kernel
def _scatter(prior: Rows, i: int, row: Array, sign: int) -> None:
    for p in range(prior[0][i], prior[0][i + 1]):
        row[prior[1][p]] += sign * prior[2][p]


@lean_kernel
def _gains(g: Half, h: Half, i: int, gain: Array, touched: Array, scratch: Array) -> int:
    """Add to ``gain[a]`` the weight of the triangles that i would be in at a. Count those a.

    Most a have no prior with any corner, so a triangle adds one constant to them all. The few that
    have one are put right afterwards, for each neighbour j at once.
    """
    w_i, w_j, face, closes = scratch[0], scratch[1], scratch[2], scratch[3]
    (ptr, ends, faces), (h_ptr, h_ends, h_faces), (closer_ptr, closers) = g.around, h.around, h.closers
    count = 0
    _scatter(g.prior, i, w_i, 1)
    for p in range(ptr[i], ptr[i + 1]):
        j = index(ends[p])
        b = index(g.partner[j])
        if b < 0:
            continue
        ks = g.closers[1][g.closers[0][faces[p]] : g.closers[0][faces[p] + 1]]
        _scatter(g.prior, j, w_j, 1)
        for r in range(h_ptr[b], h_ptr[b + 1]):
            face[np.uint32(h_ends[r])] = h_faces[r] + 1
        plain = max(w_j[b], w_i[b])
        for k in ks:
            c = g.partner[k]
            if c < 0 or face[c] == 0:
                continue
            closes[c] = 1
            if k > j:
                own = _prior(g, k, c)
                weight = 3 * ONE + max(w_j[b] + own, w_j[c] + _prior(g, k, b)) + plain + max(own, w_i[c])
                for r in range(closer_ptr[face[c] - 1], closer_ptr[face[c]]):
                    at = np.uint32(closers[np.uintp(r)])
                    touched[np.uintp(count)] = at
                    count += gain[at] == 0
                    gain[at] += weight
        for node in (i, j):
            for a in g.prior[1][g.prior[0][node] : g.prior[0][node + 1]]:
                extra = max(w_i[a] + w_j[b], w_i[b] + w_j[a]) - plain
                if face[a] and extra and (w_i[a] != 0) == (node == i):
                    triangles = 0
                    for r in range(closer_ptr[face[a] - 1], closer_ptr[face[a]]):
                        triangles += closes[closers[r]]
                    touched[count] = a
                    count += gain[a] == 0 and triangles > 0
                    gain[a] += triangles * extra
        for r in range(h_ptr[b], h_ptr[b + 1]):
            face[np.uint32(h_ends[r])] = closes[np.uint32(h_ends[r])] = 0
        _scatter(g.prior, j, w_j, -1)
    _scatter(g.prior, i, w_i, -1)
    return count


@kernel
def _conserved(g: Half, h: Half, i: int) -> list[tuple[int, int]]:
    """The other two nodes of each conserved triangle of i."""
    (ptr, ends, faces), a, found = g.around, g.partner[i], []
    for p in range(ptr[i], ptr[i + 1]):
        j = ends[p]
        if find_face(h.around, a, g.partner[j]) >= 0:
            for k in g.closers[1][g.closers[0][faces[p]] : g.closers[0][faces[p] + 1]]:
                c = g.partner[k]
                if k > j and find_face(h.around, a, c) >= 0 and find_face(h.around, g.partner[j], c) >= 0:
                    found.append((index(j), index(k)))
    return found


@lean_kernel
def _weight(g: Half, i: int, a: int, j: int, b: int, k: int) -> int:
    c = g.partner[k]
    return 3 * ONE + _bond(g, i, a, j, b) + _bond(g, i, a, k, c) + _bond(g, j, b, k, c)


@kernel
def _place(g: Half, h: Half, own: Array, i: int, a: int) -> None:
    """Move i to the free node a, or to -1, keeping `own`: the weight of each node's triangles."""
    for sign in (-1, 1):
        if sign > 0:
            if g.partner[i] >= 0:
                h.partner[g.partner[i]] = -1
            g.partner[i] = a
            if a >= 0:
                h.partner[a] = i
        for j, k in _conserved(g, h, i):
            weight = sign * _weight(g, i, g.partner[i], j, g.partner[j], k)
            own[i] += weight
            own[j] += weight
            own[k] += weight


@kernel
def place_all(g: Half, h: Half, own: Array, partner: Array, start: int, stop: int) -> None:
    for i in range(start, stop):
        _place(g, h, own, i, index(partner[i]))


@kernel
def improve(g: Half, h: Half, own: Array, order: Array, start: int, stop: int) -> int:
    """Examine the pairs of the nodes ``order[start:stop]`` of G, and return how many swaps were made.

    Naming a pair by its node in G does the paper's update of the list: after a swap, the entry of j
    stands for j's new pair.
    """
    size = max(len(g.partner), len(h.partner))
    scratch, touched = np.zeros((4, size), np.int64), np.empty((2, size + 1), np.int32)
    row, column, shared = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    swaps = 0
    for i in order[start:stop]:
        a = index(g.partner[i])
        if a < 0:
            continue
        # A triangle with both i and j is in own[i] and in own[j], and survives their exchange.
        triangles = _conserved(g, h, i)
        for pair in triangles:
            for j, k in (pair, (pair[1], pair[0])):
                b = g.partner[j]
                shared[j] += _weight(g, i, a, j, b, k) + _weight(g, i, b, j, a, k)
        in_row = _gains(g, h, i, row, touched[0], scratch)
        in_column = _gains(h, g, a, column, touched[1], scratch)

        best, best_j, best_b, here = (0, 0), -1, -1, _prior(g, i, a)
        for source in range(4):
            half, node = (g, i) if source % 2 else (h, a)
            ptr, items = half.preferred if source < 2 else half.neighbours
            for other in items[ptr[node] : ptr[node + 1]]:
                in_h = source in (1, 2)
                j, b = (h.partner[other], other) if in_h else (other, g.partner[other])
                if j == i:
                    continue
                topology = (row[b] if b >= 0 else 0) - own[i]
                if j >= 0:
                    topology += column[j] - own[j] + shared[j]
                if topology >= best[0]:
                    sequence = _prior(g, i, b) + _prior(g, j, a) - _prior(g, j, b) - here
                    if (topology, sequence) > best:
                        best, best_j, best_b = (topology, sequence), j, b

        row[touched[0, :in_row]] = 0
        column[touched[1, :in_column]] = 0
        for j, k in triangles:
            shared[j] = shared[k] = 0
        if best > (0, 0):
            swaps += 1
            _place(g, h, own, i, index(-1))
            if best_j >= 0:
                _place(g, h, own, index(best_j), a)
            _place(g, h, own, i, index(best_b))
    return swaps

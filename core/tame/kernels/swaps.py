"""The paper's Algorithm 4: for each pair in turn, make the best swap within its preferred sets.

Scores are integers, with the prior's largest value as ONE, so that "equal" is exact and the running
totals never drift. A conserved triangle weighs 3 * ONE plus the *bond* of each of its edges, which is
the paper's topological similarity summed over the triangle's three corners.

Trying each candidate would walk the same triangles hundreds of times. Instead one walk over the
triangles of i adds up what i would gain at every node of H, and one over those of its partner does
the same the other way. A candidate then costs a few look-ups.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, helper, index, lean_kernel
from tame.kernels.lists import find, find_face

ONE = 1 << 24
Pins: TypeAlias = tuple[Array, Lists]  # for each node of G: whether it must stay, and where it may not go


class Half(NamedTuple):
    """One network's half of the state. The kernels treat the two alike."""

    partner: Array
    neighbours: Lists
    around: Rows  # see Hypergraph
    closers: Lists
    prior: Rows  # towards the other network
    preferred: Lists
    gain: Array  # scratch, zero between pairs
    touched: Array


@helper
def _prior(prior: Rows, i: int, a: int) -> int:
    at = find(prior[0], prior[1], index(i), index(a))
    return prior[2][at] if at >= 0 else 0


@helper
def _scatter(prior: Rows, i: int, row: Array, sign: int) -> None:
    for p in range(prior[0][i], prior[0][i + 1]):
        row[prior[1][p]] += sign * prior[2][p]


@helper
def _gains(g: Half, h: Half, i: int, scratch: Array) -> int:
    """Add to ``h.gain[a]`` the weight of the triangles that i would be in at a. Count those a.

    Most a have no prior with any corner, so a triangle adds one constant to them all. The few that
    have one are put right afterwards, for each neighbour j at once.
    """
    w_i, w_j, face, closes = scratch[0], scratch[1], scratch[2], scratch[3]
    (ptr, ends, faces), (h_ptr, h_ends, h_faces), (closer_ptr, closers) = g.around, h.around, h.closers
    gain, touched, count = h.gain, h.touched, 0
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
                own = _prior(g.prior, index(k), index(c))
                crossed = w_j[c] + _prior(g.prior, index(k), b)
                weight = 3 * ONE + max(w_j[b] + own, crossed) + plain + max(own, w_i[c])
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


@helper
def _weight(prior: Rows, corners: tuple[int, int, int], places: tuple[int, int, int]) -> int:
    weight = 3 * ONE
    for p in range(3):
        i, a, j, b = corners[p], places[p], corners[p - 1], places[p - 1]
        weight += max(_prior(prior, i, a) + _prior(prior, j, b), _prior(prior, i, b) + _prior(prior, j, a))
    return weight


@helper
def _tally(g: Half, h_around: Rows, i: int, sign: int, out: Array) -> None:
    """Add each conserved triangle of i, times `sign`, to its three corners.

    With a sign of 0, add to each other corner what the triangle weighs now and after their exchange.
    """
    (ptr, ends, faces), a = g.around, index(g.partner[i])
    for p in range(ptr[i], ptr[i + 1]):
        j = index(ends[p])
        b = index(g.partner[j])
        if find_face(h_around, a, b) < 0:
            continue
        for r in range(g.closers[0][faces[p]], g.closers[0][faces[p] + 1]):
            k = index(g.closers[1][r])
            c = index(g.partner[k])
            if k > j and find_face(h_around, a, c) >= 0 and find_face(h_around, b, c) >= 0:
                weight = _weight(g.prior, (i, j, k), (a, b, c))
                out[i] += sign * weight
                out[j] += sign * weight if sign else weight + _weight(g.prior, (i, j, k), (b, a, c))
                out[k] += sign * weight if sign else weight + _weight(g.prior, (i, j, k), (c, b, a))


@lean_kernel
def improve(g: Half, h: Half, own: Array, pins: Pins, scratch: Array, order: Array) -> int:
    """Examine the pairs of these nodes of G, and return how many swaps were made.

    `own` is the weight of each node's triangles. Naming a pair by its node in G does the paper's update
    of the list: after a swap, the entry of j stands for j's new pair.
    """
    (known, (bar_ptr, barred)), row, column, swaps = pins, h.gain, g.gain, 0
    for turn in range(len(order)):
        i = index(order[turn])
        a = index(g.partner[i])
        if a < 0 or known[i]:
            continue
        in_row, in_column = _gains(g, h, i, scratch), _gains(h, g, a, scratch)
        # A triangle with both i and j is in own[i] and in own[j], and survives their exchange.
        _tally(g, h.around, i, index(0), column)

        best, tie, best_j, best_b, here = 0, 0, -1, -1, _prior(g.prior, i, a)
        for source in range(4):
            of_g, of_h = (g.preferred, h.preferred) if source < 2 else (g.neighbours, h.neighbours)
            (ptr, items), node = (of_g, i) if source % 2 else (of_h, a)
            for p in range(ptr[node], ptr[node + 1]):
                other, in_h = index(items[p]), source == 1 or source == 2
                j, b = (index(h.partner[other]), other) if in_h else (other, index(g.partner[other]))
                topology = (row[b] if b >= 0 else 0) - own[i] + (column[j] - own[j] if j >= 0 else 0)
                if j == i or topology < best or (j >= 0 and known[j]):
                    continue
                sequence = _prior(g.prior, i, b) + _prior(g.prior, j, a) - _prior(g.prior, j, b) - here
                if topology == best and sequence <= tie:
                    continue
                if find(bar_ptr, barred, i, b) < 0 and find(bar_ptr, barred, j, a) < 0:
                    best, tie, best_j, best_b = topology, sequence, j, b

        for p in range(in_row):
            row[h.touched[p]] = 0
        for p in range(in_column):
            column[g.touched[p]] = 0
        for p in range(g.around[0][i], g.around[0][i + 1]):
            column[g.around[1][p]] = 0
        if best == 0 and tie == 0:
            continue
        swaps += 1
        for move in range(4):  # both leave, and then both arrive
            node, place = (i, best_b) if move % 2 else (best_j, a)
            if node >= 0:
                if move >= 2:
                    g.partner[node] = place
                _tally(g, h.around, node, index(1 if move >= 2 else -1), own)
                if move < 2:
                    g.partner[node] = -1
        h.partner[a] = best_j
        if best_b >= 0:
            h.partner[best_b] = i
    return swaps

"""Simulated annealing by heat bath: a node weighs every place at once, and draws one.

Proposing one move at a time spends nearly all its time on moves that are refused. One walk over a
node's triangles and edges gives what it would gain at every node of the other network.
"""

from typing import NamedTuple

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, kernel, lean_kernel
from tame.kernels.lists import find


class Half(NamedTuple):
    """One network's half of the state. The kernels treat the two alike."""

    partner: Array
    worth: Array  # of the node's pair: its prior, conserved edges and conserved triangles
    image: Array  # for each face, the face that it is mapped onto, or -1
    neighbours: Lists
    around: Rows  # see Hypergraph
    links: Lists
    closers: Lists
    prior: Rows  # towards the other network, already weighted, and all above zero
    gain: Array  # scratch, zero between visits
    touched: Array


@lean_kernel
def _gains(g: Half, h: Half, i: int, edge_weight: float) -> int:
    """Set ``h.gain[a]`` to what i would be worth at a. List those a in `h.touched`, and count them."""
    gain, touched, count = h.gain, h.touched, 0
    ptr, items = h.closers
    for e in g.links[1][g.links[0][i] : g.links[0][i + 1]]:
        f = g.image[np.uintp(e)]
        if f >= 0:
            for p in range(ptr[f], ptr[f + 1]):
                a = np.uint32(items[np.uintp(p)])
                touched[np.uintp(count)] = a
                count += gain[a] == 0
                gain[a] += 1
    ptr, items = h.neighbours
    for j in g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1] if edge_weight else 0]:
        b = g.partner[j]
        if b >= 0:
            for p in range(ptr[b], ptr[b + 1]):
                a = np.uint32(items[np.uintp(p)])
                touched[np.uintp(count)] = a
                count += gain[a] == 0
                gain[a] += edge_weight
    for p in range(g.prior[0][i], g.prior[0][i + 1]):
        a = np.uint32(g.prior[1][p])
        touched[np.uintp(count)] = a
        count += gain[a] == 0
        gain[a] += g.prior[2][p]
    return count


@lean_kernel
def _share(g: Half, h: Half, i: int, edge_weight: float, factor: int, out: Array, kept: Array) -> float:
    """Add to ``out[j]`` the worth that j has in common with i, times `factor`. Return the worth of i."""
    a = np.intp(g.partner[i])
    at = find(g.prior[0], g.prior[1], i, a)
    total = g.prior[2][at] if at >= 0 else 0.0
    near = g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1]]
    for j in near:
        if find(h.neighbours[0], h.neighbours[1], a, np.intp(g.partner[j])) >= 0:
            kept[j] = True
            out[j] += factor * edge_weight
            total += edge_weight
    ptr, ends, faces = g.around
    for p in range(ptr[i], ptr[i + 1]):
        if kept[ends[p]]:
            for k in g.closers[1][g.closers[0][faces[p]] : g.closers[0][faces[p] + 1]]:
                if kept[k] and k > ends[p] and _face(h, g.partner[k], g.partner[ends[p]]) >= 0:
                    out[k] += factor
                    out[ends[p]] += factor
                    total += 1
    for j in near:
        kept[j] = False
    return total


@lean_kernel
def _face(h: Half, a: int, b: int) -> int:
    at = find(h.around[0], h.around[1], np.intp(a), np.intp(b))
    return h.around[2][at] if at >= 0 else -1


@lean_kernel
def _place(g: Half, h: Half, i: int, a: int, edge_weight: float, kept: Array) -> None:
    """Move i to the free node a, or to -1."""
    if g.partner[i] >= 0:
        _share(g, h, i, edge_weight, np.intp(-1), g.worth, kept)
        h.partner[g.partner[i]] = -1
    g.partner[i] = a
    if a >= 0:
        h.partner[a] = i
    ptr, ends, faces = g.around
    for p in range(ptr[i], ptr[i + 1]):
        e = faces[p]
        if g.image[e] >= 0:
            h.image[g.image[e]] = -1
        g.image[e] = _face(h, a, g.partner[ends[p]])
        if g.image[e] >= 0:
            h.image[g.image[e]] = e
    g.worth[i] = _share(g, h, i, edge_weight, np.intp(1), g.worth, kept) if a >= 0 else 0.0


@kernel
def place_all(g: Half, h: Half, partner: Array, edge_weight: float, start: int, stop: int) -> None:
    kept = np.zeros(len(partner), np.bool_)
    for i in range(start, stop):
        _place(g, h, i, np.intp(partner[i]), edge_weight, kept)


@lean_kernel
def _visit(g: Half, h: Half, i: int, edge_weight: float, heat: float, noise: Array, kept: Array) -> float:
    a = np.intp(g.partner[i])
    places, others = _gains(g, h, i, edge_weight), 0
    if a >= 0:
        others = _gains(h, g, a, edge_weight)
        # What i and j have in common is in the worth of both, and survives their exchange.
        _share(g, h, i, edge_weight, np.intp(2), g.gain, kept)
    # The largest change plus Gumbel noise is a draw from the Boltzmann distribution, with no exponentials.
    gain, touched, owner, back, worth, here = h.gain, h.touched, h.partner, g.gain, g.worth, g.worth[i]
    chosen, chosen_change, best = a, 0.0, heat * noise[places]
    for p in range(places):
        b = np.uint32(touched[p])
        j = owner[b]
        at = np.uint32(max(j, 0))
        change = gain[b] - here + (j >= 0) * (back[at] - worth[at])
        gain[b] = 0
        if change + heat * noise[p] > best and j != i:
            chosen, chosen_change, best = np.intp(b), change, change + heat * noise[p]
    for p in range(others):
        back[np.uint32(g.touched[p])] = 0
    for j in g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1]]:
        back[j] = 0
    if chosen != a:
        j = owner[chosen]
        _place(g, h, i, np.intp(-1), edge_weight, kept)
        if j >= 0:
            _place(g, h, np.intp(j), a, edge_weight, kept)
        _place(g, h, i, chosen, edge_weight, kept)
    return chosen_change


@kernel
def visit(g: Half, h: Half, nodes: Array, edge_weight: float, heat: Array, noise: Array, offsets: Array) -> float:
    """Let each of `nodes` draw a place, at its own heat and offset into `noise`. Return the total change."""
    kept, total = np.zeros(len(g.partner), np.bool_), 0.0
    for p in range(len(nodes)):
        total += _visit(g, h, nodes[p], edge_weight, heat[p], noise[offsets[p] :], kept)
    return total

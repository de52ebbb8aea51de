"""Simulated annealing by heat bath: a node weighs every place at once, and draws one.

Proposing one move at a time spends nearly all its time on moves that are refused. One walk over a
node's triangles and edges gives what it would gain at every node of the other network.
"""

from typing import NamedTuple

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, index, kernel, lean_kernel, summing_kernel
from tame.kernels.lists import find, find_face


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
def _add(lists: Lists, which: Array, onto: Array, amount: float, h: Half, count: int) -> int:
    """Add to the gain of each node in the lists ``onto[which]``, and count the nodes touched.

    Listing them as they come triples the cost, so a long walk gives that up and returns -1.
    """
    (ptr, items), gain, touched, most = lists, h.gain, h.touched, len(h.gain) // 16
    for source in which:
        target = onto[np.uint32(source)]
        if target < 0:
            continue
        start, stop = np.uintp(ptr[target]), np.uintp(ptr[target + 1])
        if 0 <= count < most:
            for p in range(start, stop):
                a = np.uint32(items[p])
                touched[np.uintp(count)] = a
                count += gain[a] == 0
                gain[a] += amount
        else:
            count = -1
            for p in range(start, stop):
                gain[np.uint32(items[p])] += amount
    return count


@lean_kernel
def _gains(g: Half, h: Half, i: int, edge_weight: float) -> int:
    """Set ``h.gain[a]`` to what i would be worth at a. Count those a in `h.touched`, or return -1."""
    count = 0
    for p in range(g.prior[0][i], g.prior[0][i + 1]):
        h.touched[count], h.gain[g.prior[1][p]] = g.prior[1][p], g.prior[2][p]
        count += 1
    if edge_weight:
        near = g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1]]
        count = _add(h.neighbours, near, g.partner, edge_weight, h, count)
    return _add(h.closers, g.links[1][g.links[0][i] : g.links[0][i + 1]], g.image, 1.0, h, count)


@lean_kernel
def _share(g: Half, h: Half, i: int, edge_weight: float, factor: int, out: Array, kept: Array) -> float:
    """Add to ``out[j]`` the worth that j has in common with i, times `factor`. Return the worth of i."""
    a = index(g.partner[i])
    at = find(g.prior[0], g.prior[1], i, a)
    total = g.prior[2][at] if at >= 0 else 0.0
    near = g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1]]
    for j in near:
        if find(h.neighbours[0], h.neighbours[1], a, index(g.partner[j])) >= 0:
            kept[j] = True
            out[j] += factor * edge_weight
            total += edge_weight
    ptr, ends, faces = g.around
    for p in range(ptr[i], ptr[i + 1]):
        if kept[ends[p]]:
            for k in g.closers[1][g.closers[0][faces[p]] : g.closers[0][faces[p] + 1]]:
                if kept[k] and k > ends[p] and find_face(h.around, g.partner[k], g.partner[ends[p]]) >= 0:
                    out[k] += factor
                    out[ends[p]] += factor
                    total += 1
    for j in near:
        kept[j] = False
    return total


@lean_kernel
def _place(g: Half, h: Half, i: int, a: int, edge_weight: float, kept: Array) -> None:
    """Move i to the free node a, or to -1."""
    if g.partner[i] >= 0:
        _share(g, h, i, edge_weight, index(-1), g.worth, kept)
        h.partner[g.partner[i]] = -1
    g.partner[i] = a
    if a >= 0:
        h.partner[a] = i
    ptr, ends, faces = g.around
    for p in range(ptr[i], ptr[i + 1]):
        e = faces[p]
        if g.image[e] >= 0:
            h.image[g.image[e]] = -1
        g.image[e] = find_face(h.around, a, g.partner[ends[p]])
        if g.image[e] >= 0:
            h.image[g.image[e]] = e
    g.worth[i] = _share(g, h, i, edge_weight, index(1), g.worth, kept) if a >= 0 else 0.0


@kernel
def place_all(g: Half, h: Half, partner: Array, edge_weight: float, start: int, stop: int) -> None:
    kept = np.zeros(len(partner), np.bool_)
    for i in range(start, stop):
        _place(g, h, i, index(partner[i]), edge_weight, kept)


@summing_kernel
def _most(gain: Array, worth: Array) -> float:
    most = 0.0
    for j in range(len(gain)):
        most = gain[j] - worth[j] if gain[j] - worth[j] > most else most
    return most


@lean_kernel
def _draw(g: Half, h: Half, i: int, places: int, heat: float, noise: Array) -> tuple[int, float]:
    """A place for i, from the Boltzmann distribution, and the change that it brings. Clears `h.gain`.

    The largest change plus Gumbel noise is such a draw, and needs no exponentials.
    """
    gain, touched, here = h.gain, h.touched, g.worth[i]
    chosen, chosen_change, best = index(g.partner[i]), 0.0, heat * noise[len(gain)]
    # In a scan of all of H, most places fail even if their owner gains all that any node could.
    allowance = np.inf if places >= 0 else _most(g.gain, g.worth) - here
    for p in range(places if places >= 0 else len(gain)):
        b = np.uint32(touched[p] if places >= 0 else p)
        offer, luck = gain[b], heat * noise[p]
        gain[b] = 0
        if offer + luck + allowance > best and offer > 0:
            j = h.partner[b]
            change = offer - here + (g.gain[j] - g.worth[j] if j >= 0 else 0.0)
            if change + luck > best and j != i:
                chosen, chosen_change, best = index(b), change, change + luck
    return chosen, chosen_change


@lean_kernel
def _visit(g: Half, h: Half, i: int, edge_weight: float, heat: float, noise: Array, kept: Array) -> float:
    a, back = index(g.partner[i]), g.gain
    places, others = _gains(g, h, i, edge_weight), 0
    if a >= 0:
        others = _gains(h, g, a, edge_weight)
        # What i and j have in common is in the worth of both, and survives their exchange.
        _share(g, h, i, edge_weight, index(2), back, kept)
    chosen, change = _draw(g, h, i, places, heat, noise)
    for p in range(others if others >= 0 else len(back)):
        back[np.uint32(g.touched[p] if others >= 0 else p)] = 0
    for j in g.neighbours[1][g.neighbours[0][i] : g.neighbours[0][i + 1]]:
        back[j] = 0
    if chosen != a:
        j = h.partner[chosen]
        _place(g, h, i, index(-1), edge_weight, kept)
        if j >= 0:
            _place(g, h, index(j), a, edge_weight, kept)
        _place(g, h, i, chosen, edge_weight, kept)
    return change


@kernel
def visit(
    g: Half, h: Half, nodes: Array, edge_weight: float, heat: Array, noise: Array, offsets: Array
) -> float:
    """Let each of `nodes` draw a place, at its own heat and offset into `noise`. Return the total change."""
    kept, total = np.zeros(len(g.partner), np.bool_), 0.0
    for p in range(len(nodes)):
        total += _visit(g, h, nodes[p], edge_weight, heat[p], noise[offsets[p] :], kept)
    return total

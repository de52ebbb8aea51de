"""Simulated annealing by heat bath: a node weighs every place at once, and draws one.

Proposing one move at a time spends nearly all its time on moves that are refused. One walk over a
node's triangles and edges gives what it would gain at every node of the other network.

Gains are float32, and only choose a move. What the move is worth is then counted in float64.
"""

from typing import NamedTuple

import numpy as np

from tame.kernels.jit import Array, Lists, Rows, helper, index, lean_kernel, summing_helper
from tame.kernels.lists import find
from tame.kernels.simd import larger, prefetch

BLOCK = 64  # places that a scan passes over at once
NEVER = 1e30  # what it costs to break a pin


class Half(NamedTuple):
    """One network's half of the state. The kernels treat the two alike."""

    partner: Array
    image: Array  # for each face, the face that it is mapped onto, or -1
    neighbours: Lists
    face: Array  # for each entry of `neighbours`, that edge's number as a face, or -1
    strength: Array  # for each entry, its arcs out and in, as `Annealer` scales them; or empty
    hub: Array  # for each node, its row of `hubs`, or -1
    hubs: Array  # long lists of neighbours as rows of 0 and 1, which SIMD adds far faster
    links: Lists
    closers: Lists
    rewards: Rows  # towards the other network
    gain: Array  # scratch, in whole blocks, and zero between visits
    touched: Array


class Tally(NamedTuple):
    """What is kept for one network only."""

    worth: Array  # of each pair, by its node of G: its reward, conserved edges and conserved triangles
    ends: Array  # of G's faces
    shared: Array  # scratch for G, see `_share`
    entry: Array  # scratch for H, see `_share`
    offset: Array  # scratch: at a + 1, what the owner of a would gain by the exchange; 0 if a is free


@helper
def _gains(g: Half, h: Half, i: int, edge_weight: float, found: Array) -> int:
    """Set ``h.gain[a]`` to what i would be worth at a, and count those a in `h.touched`.

    Listing them as they come triples the cost, so a long walk gives that up and returns -1.
    """
    gain, touched, most, count = h.gain, h.touched, len(h.gain) // 32, 0
    for p in range(g.rewards[0][i], g.rewards[0][i + 1]):
        touched[count], gain[g.rewards[1][p]] = g.rewards[1][p], g.rewards[2][p]
        count += 1
    for edges in range(2 if edge_weight else 1):
        (own, sources), onto = (g.neighbours, g.partner) if edges else (g.links, g.image)
        (ptr, items), amount = h.neighbours if edges else h.closers, np.float32(edge_weight if edges else 1)
        # The lists lie all over memory: find them all first, so that they can be fetched ahead.
        lists = 0
        for p in range(own[i], own[i + 1]):
            target = onto[np.uint32(sources[np.uintp(p)])]
            found[np.uintp(lists), 0], found[np.uintp(lists), 1] = target, p - own[i]
            lists += target >= 0
        for at in range(lists):
            ahead = ptr[np.uint32(found[min(at + 4, lists - 1), 0])]
            for line in range(0, 64, 16):
                prefetch(items, ahead + line)
            start, stop = np.uintp(ptr[np.uint32(found[at, 0])]), np.uintp(ptr[np.uint32(found[at, 0] + 1)])
            hub = h.hub[found[at, 0]] if edges else -1
            count = count if count < most and hub < 0 else -1
            if count >= 0:
                for q in range(start, stop):
                    touched[np.uintp(count)] = items[q]
                    count += gain[np.uint32(items[q])] == 0
            if hub >= 0:
                for a in range(len(gain)):
                    gain[a] += amount if h.hubs[hub, a] else np.float32(0)
            elif edges and len(g.strength):
                p = own[i] + found[at, 1]  # this entry leads away from i, but each q leads to a place
                out, back = amount * g.strength[p, 0], amount * g.strength[p, 1]
                for q in range(start, stop):
                    gain[np.uint32(items[q])] += out * h.strength[q, 1] + back * h.strength[q, 0]
            else:
                for q in range(start, stop):
                    gain[np.uint32(items[q])] += amount
    return count


@helper
def _share(g: Half, h: Half, tally: Tally, i: int) -> None:
    """For each conserved edge (i, j), set ``shared[j]`` to 1 more than its conserved triangles.

    ``entry[partner[j]]`` is then the edge's entry in H's lists. The caller clears `shared`.
    """
    a, shared, entry = g.partner[i], tally.shared, tally.entry
    first, last = h.neighbours[0][a], h.neighbours[0][a + 1]
    for q in range(first, last):
        entry[np.uint32(h.neighbours[1][np.uintp(q)])] = q
    for p in range(g.neighbours[0][i], g.neighbours[0][i + 1]):
        j = np.uint32(g.neighbours[1][np.uintp(p)])
        q = entry[g.partner[j]]  # the last is a spare, for nodes with no partner
        shared[j] = (q >= first) & (q < last)
    for p in range(g.links[0][i], g.links[0][i + 1]):
        f = np.uint32(g.links[1][np.uintp(p)])
        j, k = np.uint32(tally.ends[f, 0]), np.uint32(tally.ends[f, 1])
        if (g.image[f] >= 0) & (shared[j] > 0) & (shared[k] > 0):
            shared[j] += 1
            shared[k] += 1


@helper
def _edge(of_g: Array, of_h: Array, p: int, q: int, turned: int) -> float:
    """What an edge of G is worth on one of H, perhaps the other way round."""
    if not len(of_g):
        return 1.0
    return np.float64(of_g[p, 0]) * of_h[q, turned] + np.float64(of_g[p, 1]) * of_h[q, 1 - turned]


@lean_kernel
def move(g: Half, h: Half, tally: Tally, nodes: Array, places: Array, edge_weight: float) -> float:
    """In turn, put each node at its place, which is free; or take it away, for -1. Return the change."""
    change = 0.0
    for turn in range(len(nodes)):
        i, placing = index(nodes[turn]), places[turn] >= 0
        a, sign = index(places[turn] if placing else g.partner[i]), 1 if placing else -1
        if i < 0 or a < 0:
            continue
        g.partner[i] = a
        _share(g, h, tally, i)
        at = find(g.rewards[0], g.rewards[1], i, a)
        total = g.rewards[2][at] if at >= 0 else 0.0
        for p in range(g.neighbours[0][i], g.neighbours[0][i + 1]):
            j = g.neighbours[1][p]
            if tally.shared[j]:
                q, triangles = tally.entry[g.partner[j]], tally.shared[j] - 1
                edge = edge_weight * _edge(g.strength, h.strength, p, q, 0)
                tally.worth[j] += sign * (edge + triangles)
                total += edge + triangles / 2
                tally.shared[j], e, f = 0, g.face[p], h.face[q]
                if e >= 0 and f >= 0:
                    g.image[e], h.image[f] = (f, e) if placing else (np.int32(-1), np.int32(-1))
        g.partner[i], h.partner[a], tally.worth[i] = (a, i, total) if placing else (-1, -1, 0.0)
        tally.offset[a + 1] = 0
        change += sign * total
    return change


@summing_helper
def _best_in_block(gain: Array, offset: Array, noise: Array, first: int, heat: np.float32) -> np.float32:
    best = np.float32(-NEVER)
    for c in range(min(BLOCK, len(gain))):  # a loop of fixed length would be unrolled, not vectorised
        b = np.uintp(first + c)
        offer = gain[b] + offset[b] + heat * noise[b]
        best = larger(best, offer if gain[b] > 0 else np.float32(-NEVER))
    return best


@helper
def _draw(g: Half, h: Half, tally: Tally, i: int, places: int, heat: np.float32, noise: Array) -> int:
    """A place for i, from the Boltzmann distribution.

    The largest change plus Gumbel noise is such a draw, and needs no exponentials.
    """
    gain, worth, offset, count = h.gain, tally.worth, tally.offset, places if places >= 0 else len(h.gain)
    chosen, best = index(g.partner[i]), worth[i] + heat * noise[len(gain)]
    for j in range(len(worth) if places < 0 else 0):
        offset[np.uint32(g.partner[j] + 1)] = g.gain[j] - worth[j]
    for first in range(0, count, BLOCK):
        if places < 0 and _best_in_block(gain, offset[1:], noise, first, heat) <= best:
            continue
        for p in range(first, min(first + BLOCK, count)):
            b = index(h.touched[p]) if places >= 0 else p
            if gain[b] > 0:
                j = h.partner[b]
                offer = gain[b] + (g.gain[j] - worth[j] if j >= 0 else 0.0) + heat * noise[p]
                if offer > best and j != i:
                    chosen, best = b, offer
    return chosen


@helper
def _clear(gain: Array, touched: Array, count: int) -> None:
    for p in range(count):
        gain[np.uint32(touched[p])] = 0
    for p in range(len(gain) if count < 0 else 0):
        gain[p] = 0


@lean_kernel
def visit(
    g: Half,
    h: Half,
    tally: Tally,
    nodes: Array,
    edge_weight: float,
    heat: Array,
    noise: Array,
    offsets: Array,
    found: Array,
) -> float:
    """Let each of `nodes` draw a place, at its own heat and offset into `noise`. Return the total change."""
    total = 0.0
    for turn in range(len(nodes)):
        i = index(nodes[turn])
        a = index(g.partner[i])
        places, others = _gains(g, h, i, edge_weight, found), 0
        if a >= 0:
            others = _gains(h, g, a, edge_weight, found)
            # What i and j have in common is in the worth of both, and survives their exchange.
            _share(g, h, tally, i)
            for p in range(g.neighbours[0][i], g.neighbours[0][i + 1]):
                j = g.neighbours[1][p]
                if tally.shared[j]:
                    q = tally.entry[g.partner[j]]
                    edge = _edge(g.strength, h.strength, p, q, 0) + _edge(g.strength, h.strength, p, q, 1)
                    g.gain[j] += edge_weight * edge + 2 * (tally.shared[j] - 1)
                    tally.shared[j] = 0
        chosen = _draw(g, h, tally, i, places, heat[turn], noise[offsets[turn] :])
        _clear(h.gain, h.touched, places)
        _clear(g.gain, g.touched, others)
        for p in range(g.neighbours[0][i], g.neighbours[0][i + 1]):
            g.gain[g.neighbours[1][p]] = 0
        if chosen != a:
            who, where, j = g.touched[:4], h.touched[:4], h.partner[chosen]
            who[0], who[1], who[2], who[3] = i, j, j, i
            where[0], where[1], where[2], where[3] = -1, -1, a, chosen
            total += move(g, h, tally, who, where, edge_weight)
    return total

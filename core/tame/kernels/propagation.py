"""Belief propagation on pairs of nodes, over a few candidates for each node of G.

`partners[j]` lists j's candidates. `cavity[r]`, for the arc r from j to i, is j's belief in each of them
without what i told it, so that no node hears its own echo.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tame.kernels.jit import Array, Rows, index, summing_helper, summing_kernel

FAINT = 0.004  # a fainter belief sends no message
HOPELESS = 12.0  # nats below the best so far, at which a candidate is not worth an exponential
NEGLIGIBLE = 1e-5  # a belief that is not worth a place on the list
MISS = 0.5  # each network's missing edges count half: with degrees given, either tells the whole story


class Arcs(NamedTuple):
    ptr: Array
    ends: Array
    kind: Array
    reverse: Array
    rarity: Array  # of each node's edges; an edge is as surprising as the product of its ends' rarities


class Messages(NamedTuple):
    partners: Array
    cavity: Array
    lift: Array  # [kind in G, kind in H]: how many times likelier than by chance such edges meet
    kept: Array  # [kind in G]: the chance that H has the edge too
    factor: Array  # for each arc of H
    missed: Array  # for each node of H, the log-likelihood that none of its edges is conserved


class Likeness(NamedTuple):
    """Adds ``log(floor + exp(offset[i] - |g[i] - h[a]|^2 / width))`` where both nodes have a row."""

    g: Array
    h: Array
    has_g: Array
    has_h: Array
    offset: Array
    floor: float
    width: float


class Odds(NamedTuple):
    """The log-odds of (i, a), edges and likenesses apart, are ``row[i] + column[a] + u[i] v[a] + listed``."""

    row: Array
    column: Array
    u: Array
    v: Array
    listed: Rows
    ceiling: Array  # the most that likenesses add in each row
    unseen: Array  # the log-odds of a candidate that nothing points to, before `room`
    log_price: Array
    room: Array  # each column's weight as such a candidate, price included
    trust: float  # in the edges


class Scratch(NamedTuple):
    sums: Array  # four float32 rows of H's size, zero between nodes
    marks: Array  # three int32 rows, of -1 at first
    lists: Array  # three int32 rows, one longer
    by_kind: Array  # H's nodes by its kinds, zero between nodes
    weights: Array


@summing_helper
def _log(x: Any) -> Any:
    """To within 0.001, and several times as fast as the library's."""
    bits = np.float32(x).view(np.int32)
    m = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32) - np.float32(1)
    series = m * (np.float32(0.9871) + m * (np.float32(-0.4083) + m * np.float32(0.1143)))
    return np.float32((bits >> 23) - 127) * np.float32(0.6931472) + series


@summing_helper
def _silence(cavity: Array, kept: float) -> float:
    """The likelihood of a neighbour's edge, at a place that is next to none of its candidates."""
    placed = 0.0
    for x in cavity:
        placed += x if x > FAINT else 0.0
    return (1 - kept * placed) ** MISS


@summing_helper
def _support(g: Arcs, h: Arcs, m: Messages, s: Scratch, i: int, count: int) -> tuple[int, float]:
    """Set ``sums[0, a]`` to the log-likelihood ratio of i's edges at a, less their silence.

    The exact ratio sums over matchings between the two neighbourhoods. Letting i's neighbours choose
    independently overcounts, and so does letting a's: take the smaller. `sums[1]` gets the first of these.
    Returns how many nodes are now in ``lists[0]``, and the silence.
    """
    gain, by_g, by_h, message = s.sums[0], s.sums[1], s.sums[2], s.sums[3]
    seen, heard, found, reached, centres = s.marks[0], s.marks[1], s.lists[0], s.lists[1], s.lists[2]
    silence, n_centres = 0.0, 0
    for p in range(g.ptr[i], g.ptr[i + 1]):
        j, cavity, lift, n_reached = g.ends[p], m.cavity[g.reverse[p]], m.lift[g.kind[p]], 0
        quiet = _silence(cavity, m.kept[g.kind[p]])
        silence += math.log(quiet)
        for k in range(len(cavity)):
            if cavity[k] > FAINT:
                b = m.partners[j, k]
                share = np.float32(cavity[k] * g.rarity[i] * g.rarity[j] * h.rarity[b] / quiet)
                centres[n_centres] = b
                n_centres += heard[b] != i
                heard[b] = i
                for kind in range(len(lift)):
                    s.by_kind[b, kind] += share * lift[kind]
                for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
                    a = np.uint32(h.ends[e])
                    reached[np.uintp(n_reached)] = a
                    n_reached += message[a] == 0
                    message[a] += share * lift[h.kind[e]] * m.factor[e]
        for e in range(np.uintp(n_reached)):
            a = np.uint32(reached[e])
            by_g[a] += _log(np.float32(1) + message[a])
            message[a], found[np.uintp(count)] = 0, a
            count += seen[a] != i
            seen[a] = i
    for b in centres[:n_centres]:
        shares = s.by_kind[b]
        for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
            by_h[np.uint32(h.ends[e])] += _log(np.float32(1) + shares[h.kind[e]] * m.factor[e])
        for kind in range(len(shares)):
            shares[kind] = 0
    for a in found[:count]:
        gain[a], by_h[a] = min(by_g[a], by_h[a]), 0
    return count, silence


@summing_kernel
def whole_rows(g: Arcs, h: Arcs, m: Messages, s: Scratch, nodes: Array, out: Array) -> None:
    """Add to each row of `out` the log-likelihood ratio of a node's edges, at every node of H."""
    for r in range(len(nodes)):
        _, silence = _support(g, h, m, s, index(nodes[r]), index(0))
        for a in range(out.shape[1]):
            out[r, a] += s.sums[0, a] + m.missed[a] + silence
            s.sums[0, a] = s.sums[1, a] = 0


@summing_helper
def _likeness(like: Likeness, i: int, a: int) -> float:
    if not (like.has_g[i] and like.has_h[a]):
        return 0.0
    distance = np.float32(0)
    for k in range(like.g.shape[1]):
        distance += (like.g[i, k] - like.h[a, k]) ** 2
    return _log(like.floor + math.exp(max(-30.0, min(like.offset[i] - distance / like.width, 30.0))))


@summing_helper
def _rank(best: Array, count: int, width: int, a: int, weights: Array) -> int:
    """Put `a` in its place among the `count` heaviest so far, of at most `width`. Return their new count."""
    if count == width and weights[a] <= weights[best[count - 1]]:
        return count
    at = min(count, width - 1)
    while at > 0 and weights[best[at - 1]] < weights[a]:
        best[at] = best[at - 1]
        at -= 1
    best[at] = a
    return min(count + 1, width)


@summing_helper
def _retell(g: Arcs, h: Arcs, m: Messages, s: Scratch, i: int, count: int, trust: float, told: Array) -> None:
    """Walk i's messages again, to share each kept candidate's gain among the neighbours that gave it."""
    gain, by_g, slot, best = s.sums[0], s.sums[1], s.marks[2], s.lists[1]
    for p in range(g.ptr[i], g.ptr[i + 1]):
        j, cavity, lift, said = g.ends[p], m.cavity[g.reverse[p]], m.lift[g.kind[p]], told[p]
        quiet = _silence(cavity, m.kept[g.kind[p]])
        for k in range(len(cavity)):
            if cavity[k] > FAINT:
                b = m.partners[j, k]
                share = cavity[k] * g.rarity[i] * g.rarity[j] * h.rarity[b] / quiet
                for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
                    at = slot[np.uint32(h.ends[e])]
                    if at >= 0:
                        said[at] += share * lift[h.kind[e]] * m.factor[e]
        for k in range(count):
            said[k] = trust * (_log(1 + said[k]) * gain[best[k]] / (by_g[best[k]] + 1e-9) + _log(quiet))


@summing_kernel
def shortlist(
    g: Arcs, h: Arcs, m: Messages, odds: Odds, one: Likeness, other: Likeness, s: Scratch, nodes: Array,
    partners: Array, weights: Array, told: Array, tail: Array, crowding: Array,
) -> int:  # fmt: skip
    """Keep each node's likeliest `partners`, with their `weights` against 1 for having no partner.

    `told[p]` gets what the neighbour on arc p added to their logarithms. `tail` gets the priced weight of
    all other candidates, and `crowding` the claims that those make on each column; its last entry is
    per unit of `odds.room`. Returns how many candidates were looked at.
    """
    gain, by_g, seen, slot, found, best = s.sums[0], s.sums[1], s.marks[0], s.marks[2], s.lists[0], s.lists[1]
    ptr, listed, values = odds.listed
    width, looked, room = partners.shape[1], 0, 0.0
    for each in odds.room:
        room += each
    for node in nodes:
        i, count = index(node), index(0)
        for a in listed[ptr[i] : ptr[i + 1]]:
            seen[a], found[count] = i, a
            count += 1
        count, silence = _support(g, h, m, s, i, count)
        looked += count

        base, left, total, top, n_best = odds.row[i] + odds.trust * silence, room, 1.0, 0.0, index(0)
        for e in range(count):
            a = index(found[e])
            left -= odds.room[a]
            value = base + odds.trust * gain[a] + odds.column[a] + odds.u[i] * odds.v[a] + odds.log_price[a]
            value += values[ptr[i] + e] if e < ptr[i + 1] - ptr[i] else 0.0
            s.weights[a] = 0
            if value + odds.ceiling[i] < top - HOPELESS:
                continue
            value = min(value + _likeness(one, i, a) + _likeness(other, i, a), 300.0)
            s.weights[a] = weight = math.exp(value)
            top, total = max(top, value), total + weight
            n_best = _rank(best, n_best, width, a, s.weights)

        unseen = math.exp(odds.unseen[i] + odds.trust * silence)
        rest = unseen * max(left, 0.0)
        total += rest
        crowding[-1] += unseen / total
        while n_best and s.weights[best[n_best - 1]] < NEGLIGIBLE * total:
            n_best -= 1
        for k in range(n_best):
            slot[best[k]], partners[i, k] = k, best[k]
            weights[i, k] = s.weights[best[k]] * math.exp(-odds.log_price[best[k]])
        for a in found[:count]:
            if slot[a] < 0:
                rest += s.weights[a]
                crowding[a] += s.weights[a] / total
        tail[i] = rest

        _retell(g, h, m, s, i, n_best, odds.trust, told)
        for a in found[:count]:
            gain[a], by_g[a], slot[a] = 0, 0, -1
    return looked


@summing_helper
def _length(partners: Array) -> int:
    """A list of candidates is padded with -1."""
    count = 0
    while count < len(partners) and partners[count] >= 0:
        count += 1
    return count


@summing_kernel
def listen(
    ptr: Array, partners: Array, beliefs: Array, cavity: Array,
    new_partners: Array, new_beliefs: Array, told: Array, memory: float, start: int, stop: int,
) -> None:  # fmt: skip
    """Turn `told` into the new cavities, and keep a share `memory` of the old ones and of the old beliefs."""
    for i in range(start, stop):
        rest, width = 1.0, _length(new_partners[i])
        for k in range(width):
            rest -= new_beliefs[i, k]
        for p in range(ptr[i], ptr[i + 1]):
            total = max(rest, 1e-12)
            for k in range(width):
                told[p, k] = new_beliefs[i, k] * math.exp(-told[p, k])
                total += told[p, k]
            for k in range(width):
                told[p, k] *= (1 - memory) / total
        for k in range(width):
            new_beliefs[i, k] *= 1 - memory
            for old in range(_length(partners[i])):
                if partners[i, old] == new_partners[i, k]:
                    new_beliefs[i, k] += memory * beliefs[i, old]
                    for p in range(ptr[i], ptr[i + 1]):
                        told[p, k] += memory * cavity[p, old]


@summing_kernel
def compete(
    partners: Array, weights: Array, tail: Array, pressure: Array, echo: float, first: bool,
    claims: Array, beliefs: Array, single: Array, new_pressure: Array,
) -> float:  # fmt: skip
    """One round of belief propagation for "a column has one partner" (Huang and Jebara, 2009).

    A column's price to a row is 1 / (1 + the others' `claims` on it). Counting a little `echo` of the
    row's own claim keeps the sums well conditioned; counting all of it would be Sinkhorn's scaling.
    Returns the sum of the rows' beliefs in their tails.
    """
    in_tails = 0.0
    for i in range(len(partners)):
        total, width = 1 + tail[i], _length(partners[i])
        for k in range(width):
            others = max(pressure[partners[i, k]] - (1 - echo) * claims[i, k], echo * claims[i, k])
            beliefs[i, k] = weights[i, k] / (1 + others)
            total += beliefs[i, k]
        for k in range(width):
            if first:
                claims[i, k] = weights[i, k] / total
            else:
                claims[i, k] = math.sqrt(
                    claims[i, k] * (weights[i, k] / (total - (1 - echo) * beliefs[i, k]))
                )
            new_pressure[partners[i, k]] += claims[i, k]
            beliefs[i, k] /= total
        single[i] = 1 / total
        in_tails += tail[i] / total
    return in_tails

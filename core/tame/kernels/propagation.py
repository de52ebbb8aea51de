"""Belief propagation on pairs of nodes, over a few candidates for each node of G. See docs/model.md.

`partners[j]` lists j's candidates. `cavity[r]`, for the arc r from j to i, is j's belief in each of them
without what i told it, so that no node hears its own echo.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tame.kernels.jit import Array, Rows, index, inlined_helper, summing_helper, summing_kernel

FAINT = 0.004  # a fainter belief sends no message: the time goes by how many do
NEGLIGIBLE = 1e-5  # a share of a sum that is not worth an exponential, or a place on the list
LOG_NEGLIGIBLE = math.log(NEGLIGIBLE)
LOG_HUGE = 300.0  # sums and products of two such weights still fit a float64
# The sorts of pair: those that the similarity does not list, those that it does, and those of a row where
# no look-alikes are allowed for.
UNLISTED, LISTED, PLAIN = range(3)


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
    miss: Array  # [kind in G]: the likelihood ratio of an edge that H does not have
    factor: Array  # for each arc of H: its far end's rarity, over what it would cost to miss it
    missed: Array  # for each node of H, the log-likelihood ratio if none of its edges is conserved
    degree: Array  # for each node of H, how many of its neighbours have a partner


class Counts(NamedTuple):
    """What a pair's edges show, among the neighbours that have a partner."""

    missed: float  # the log-likelihood ratio of partners against strangers, were no edge conserved
    gain: float  # what the conserved edges add to that
    conserved: float
    degree_g: float
    degree_h: float


class Mixture(NamedTuple):
    """From `Counts` to evidence. The first three arrays are for UNLISTED and for LISTED pairs."""

    log_odds: Array  # of a look-alike against a stranger
    log_strangers: Array  # their share
    weights: Array  # [sort, 3]: a look-alike's log-ratio is the gain, plus these times the last three counts
    applies: Array  # for each node of G, whether look-alikes are allowed for
    sampled: Array  # and whether its row is in the sample, where no candidate is passed over
    rewired: float  # the share of LISTED partners whose edges are like any other pair's
    power: float


class Closeness(NamedTuple):
    """Adds ``log(floor + exp(offset[i] - |g[i] - h[a]|^2 / width))`` where both nodes have a row."""

    g: Array
    h: Array
    has_g: Array
    has_h: Array
    offset: Array
    floor: float
    width: float


class Odds(NamedTuple):
    """But for edges and closeness, the log-odds are ``row[i] + column[a] + u[i] v[a] + loops + extra``"""

    row: Array
    column: Array
    u: Array
    v: Array
    loops: tuple[Array, Array, Array]  # a table of log-ratios; its row for each i, and its column for each a
    extra: Rows  # these pairs are always looked at
    listed: Array  # for each of them, its place among the similarity's scores, or -1
    ceiling: Array  # the most that closeness adds in each row
    unseen: Array  # the log-odds of a candidate that nothing points to, before `room`
    log_price: Array  # what a column costs, through the other rows' claims on it
    room: Array  # each column's weight as such a candidate, price included
    blank: float  # the mean of the same without prices


class Shortlist(NamedTuple):
    """What `shortlist` writes."""

    partners: Array
    weights: Array  # against 1 for having no partner
    told: Array  # for each arc, what its far end added to the logarithms of those weights
    tail: Array  # the priced weight of all other candidates
    evidence: Array  # of the edges for each listed pair, unless it is rewired
    blind: Array  # in the sampled rows, the same as if the pair were not listed
    mean_ratio: Array  # and the mean over H of the exponential of that
    crowding: Array  # the tails' claims on each column; the last entry is per unit of `Odds.room`
    look_alikes: Array  # [sort, 4]: how many there are, and the sums of their three counts


class Scratch(NamedTuple):
    sums: Array  # six float32 rows of H's size, zero between nodes
    marks: Array  # four int32 rows, of -1 at first
    lists: Array  # three int32 rows, longer by a list of candidates
    by_kind: Array  # H's nodes by its kinds, zero between nodes
    weights: Array


# The rows of `Scratch.sums`, `Scratch.marks` and `Scratch.lists`.
GAIN, BY_G, BY_H, MESSAGE, CONSERVED, LOOK_ALIKE = range(6)
SEEN, HEARD, SLOT, SORT = range(4)
FOUND, REACHED, CENTRES = range(3)
BEST, WEIGHED = REACHED, CENTRES  # once the messages are gathered


@inlined_helper
def _log(x: Any) -> Any:
    """To within 0.001, and several times as fast as the library's: the exponent, and a cubic."""
    bits = np.float32(x).view(np.int32)
    m = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32) - np.float32(1)
    series = m * (np.float32(0.9871) + m * (np.float32(-0.4083) + m * np.float32(0.1143)))
    return np.float32((bits >> 23) - 127) * np.float32(0.6931472) + series


@inlined_helper
def _log_add(x: float, y: float) -> float:
    gap = -abs(x - y)
    return max(x, y) + (_log(1 + math.exp(gap)) if gap > LOG_NEGLIGIBLE else 0.0)


@summing_helper
def _placed(cavity: Array) -> float:
    """The chance that a neighbour is with one of the candidates that send messages."""
    placed = 0.0
    for x in cavity:
        placed += x if x > FAINT else 0.0
    return min(placed, 1.0)


@summing_helper
def _gather(g: Arcs, h: Arcs, m: Messages, s: Scratch, i: int, count: int) -> tuple[int, float, float]:
    """Sum the messages to i. Set GAIN to what conserved edges add to the log-ratio, at each node of H.

    The exact ratio sums over matchings between the two neighbourhoods. Letting i's neighbours choose
    independently (BY_G) overcounts, and so does letting the other node's (BY_H): take the smaller.
    Returns how many nodes are now FOUND, the log-ratio of missing all of i's edges, and their number.
    """
    gain, by_g, by_h, message = s.sums[GAIN], s.sums[BY_G], s.sums[BY_H], s.sums[MESSAGE]
    conserved, seen, heard = s.sums[CONSERVED], s.marks[SEEN], s.marks[HEARD]
    found, reached, centres = s.lists[FOUND], s.lists[REACHED], s.lists[CENTRES]
    missed, degree, n_centres = 0.0, 0.0, 0
    for p in range(g.ptr[i], g.ptr[i + 1]):
        j, cavity, lift, n_reached = g.ends[p], m.cavity[g.reverse[p]], m.lift[g.kind[p]], 0
        placed = np.float32(_placed(cavity))
        miss = 1 - (1 - m.miss[g.kind[p]]) * placed
        missed, degree = missed + math.log(miss), degree + float(placed)
        for k in range(len(cavity)):
            if cavity[k] > FAINT:
                b = m.partners[j, k]
                share = np.float32(cavity[k] * g.rarity[i] * g.rarity[j] * h.rarity[b] / miss)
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
            conserved[a] += placed * message[a] / (np.float32(1) + message[a])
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
        gain[a] = min(by_g[a], by_h[a])
        conserved[a] *= gain[a] / (by_g[a] + np.float32(1e-9))
        by_h[a] = 0
    return count, missed, degree


@inlined_helper
def _counts(m: Messages, s: Scratch, a: int, missed: float, degree: float) -> Counts:
    conserved = float(s.sums[CONSERVED, a])
    return Counts(
        missed + m.missed[a], float(s.sums[GAIN, a]), conserved, degree, max(m.degree[a], conserved)
    )


@inlined_helper
def _evidence(mix: Mixture, sort: int, c: Counts) -> tuple[float, float]:
    """A partner's log-ratio against strangers and look-alikes; and the look-alikes' log-share of those."""
    partner = mix.power * (c.missed + c.gain)
    if sort == PLAIN:
        return partner, -LOG_HUGE
    alike = c.gain + mix.weights[sort, 0] * c.conserved
    alike += mix.weights[sort, 1] * c.degree_g + mix.weights[sort, 2] * c.degree_h
    alike = mix.log_odds[sort] + mix.power * alike
    either = _log_add(0.0, alike)
    return partner - either - mix.log_strangers[sort], alike - either


@inlined_helper
def _or_rewired(mix: Mixture, sort: int, evidence: float) -> float:
    if sort != LISTED or not mix.rewired:
        return evidence
    return _log_add(_log(mix.rewired), _log(1 - mix.rewired) + evidence)


@summing_kernel
def whole_rows(g: Arcs, h: Arcs, m: Messages, s: Scratch, nodes: Array, out: Array) -> None:
    """Fill each row of `out` with the log-likelihood ratio of a node's edges, at every node of H."""
    for r in range(len(nodes)):
        _, missed, _ = _gather(g, h, m, s, index(nodes[r]), index(0))
        for a in range(out.shape[1]):
            out[r, a] = s.sums[GAIN, a] + m.missed[a] + missed
            s.sums[GAIN, a] = s.sums[BY_G, a] = s.sums[CONSERVED, a] = 0


@inlined_helper
def _closeness(c: Closeness, i: int, a: int) -> float:
    if not (c.has_g[i] and c.has_h[a]):
        return 0.0
    distance = np.float32(0)
    for k in range(c.g.shape[1]):
        distance += (c.g[i, k] - c.h[a, k]) ** 2
    return _log_add(_log(c.floor), c.offset[i] - distance / c.width)


@inlined_helper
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
def _attribute(
    g: Arcs, h: Arcs, m: Messages, mix: Mixture, s: Scratch, i: int, count: int,
    missed: float, degree: float, told: Array,
) -> None:  # fmt: skip
    """Walk i's messages again, to find how much less evidence each BEST candidate has without each."""
    slot, best = s.marks[SLOT], s.lists[BEST]
    for p in range(g.ptr[i], g.ptr[i + 1]):
        j, cavity, lift, said = g.ends[p], m.cavity[g.reverse[p]], m.lift[g.kind[p]], told[p]
        placed = _placed(cavity)
        miss = 1 - (1 - m.miss[g.kind[p]]) * placed
        for k in range(len(cavity)):
            if cavity[k] > FAINT:
                b = m.partners[j, k]
                share = cavity[k] * g.rarity[i] * g.rarity[j] * h.rarity[b] / miss
                for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
                    at = slot[np.uint32(h.ends[e])]
                    if at >= 0:
                        said[at] += share * lift[h.kind[e]] * m.factor[e]
        for k in range(count):
            a = index(best[k])
            c, sort = _counts(m, s, a, missed, degree), index(s.marks[SORT, a])
            counted = s.sums[GAIN, a] / (s.sums[BY_G, a] + 1e-9)
            conserved = counted * placed * said[k] / (1 + said[k])
            without = Counts(
                c.missed - _log(miss),
                c.gain - counted * _log(1 + said[k]),
                c.conserved - conserved,
                c.degree_g - placed,
                c.degree_h - conserved,
            )
            said[k] = s.weights[a] - _or_rewired(mix, sort, _evidence(mix, sort, without)[0])


@summing_kernel
def shortlist(
    g: Arcs, h: Arcs, m: Messages, mix: Mixture, odds: Odds, features: Closeness, signatures: Closeness,
    s: Scratch, nodes: Array, out: Shortlist,
) -> int:  # fmt: skip
    """Weigh these nodes' candidates, and keep the likeliest. Returns how many were looked at."""
    seen, slot, found, best = s.marks[SEEN], s.marks[SLOT], s.lists[FOUND], s.lists[BEST]
    weighed, (ptr, columns, extra) = s.lists[WEIGHED], odds.extra
    width, looked, room = out.partners.shape[1], 0, 0.0
    for each in odds.room:
        room += each
    for node in nodes:
        i, n_extra = index(node), index(0)
        for a in columns[ptr[i] : ptr[i + 1]]:
            seen[a], found[n_extra] = i, a
            n_extra += 1
        count, missed, degree = _gather(g, h, m, s, i, n_extra)
        looked += count

        room_left, total, top, n_best, n_weighed = room, 1.0, 0.0, index(0), index(0)
        applies, sampled, by_loop = mix.applies[i], mix.sampled[i], odds.loops[0][odds.loops[1][i]]
        ratios = (len(odds.room) - count) * odds.blank * math.exp(mix.power * missed)
        for e in range(count):
            a = index(found[e])
            room_left -= odds.room[a]
            place = odds.listed[ptr[i] + e] if e < n_extra else -1
            listed, c = place >= 0, _counts(m, s, a, missed, degree)
            value = odds.row[i] + odds.column[a] + odds.u[i] * odds.v[a] - odds.log_price[a]
            value += by_loop[odds.loops[2][a]]
            value += extra[ptr[i] + e] if e < n_extra else 0.0
            hopeless = top + LOG_NEGLIGIBLE - odds.ceiling[i]
            if value + mix.power * (c.missed + c.gain) < hopeless and not (listed or sampled):
                continue
            s.marks[SORT, a] = sort = index((LISTED if listed else UNLISTED) if applies else PLAIN)
            evidence, look_alike = _evidence(mix, sort, c)
            if listed:
                out.evidence[place] = evidence
            if sampled:  # blind to the similarity, which this is to predict
                blind = _evidence(mix, index(UNLISTED), c)[0] if sort == LISTED else evidence
                ratios += math.exp(min(blind, LOG_HUGE))
                if listed:
                    out.blind[place] = blind
            s.sums[LOOK_ALIKE, a] = math.exp(look_alike) if applies and (listed or sampled) else 0.0
            value += _or_rewired(mix, sort, evidence)
            s.weights[a], weighed[n_weighed] = 0, a
            n_weighed += 1
            if value < hopeless:
                continue
            value = min(value + _closeness(features, i, a) + _closeness(signatures, i, a), LOG_HUGE)
            s.weights[a] = weight = math.exp(value)
            top, total = max(top, value), total + weight
            n_best = _rank(best, n_best, width, a, s.weights)

        unseen = math.exp(odds.unseen[i] + mix.power * missed)
        tail = unseen * max(room_left, 0.0)
        total += tail
        out.crowding[-1] += unseen / total
        while n_best and s.weights[best[n_best - 1]] < NEGLIGIBLE * total:
            n_best -= 1
        for k in range(n_best):
            slot[best[k]], out.partners[i, k] = k, best[k]
            out.weights[i, k] = s.weights[best[k]] * math.exp(odds.log_price[best[k]])
        for a in weighed[:n_weighed]:
            belief, sort = s.weights[a] / total, index(s.marks[SORT, a])
            if slot[a] < 0:
                tail += s.weights[a]
                out.crowding[a] += belief
            c = _counts(m, s, index(a), missed, degree)
            chance = s.sums[LOOK_ALIKE, a] if belief < 0.5 else 0.0  # or else it is taken for the partner
            sums = out.look_alikes[sort]
            sums[0], sums[1] = sums[0] + chance, sums[1] + chance * c.conserved
            sums[2], sums[3] = sums[2] + chance * c.degree_g, sums[3] + chance * c.degree_h
            if slot[a] >= 0:
                s.weights[a] = _or_rewired(mix, sort, _evidence(mix, sort, c)[0])
        out.tail[i], out.mean_ratio[i] = tail, ratios / len(odds.room)

        _attribute(g, h, m, mix, s, i, n_best, missed, degree, out.told)
        for a in found[:count]:
            s.sums[GAIN, a] = s.sums[BY_G, a] = s.sums[CONSERVED, a] = 0
            slot[a] = -1
    return looked

"""Belief propagation on pairs of nodes: weigh each node's candidates, and keep a few. See docs/model.md.

A node that is near a hub has thousands of candidates. So they are first copied side by side into a table,
and each stage of the weighing is then a loop in float32 that runs in SIMD lanes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tame.kernels.approximate import DEEPEST, exp, f32, log, log_add
from tame.kernels.jit import Array, Rows, index, summing_helper, summing_kernel
from tame.kernels.messages import BY_G, BY_H, CONSERVED, FOUND, SEEN, Arcs, Inbox, Messages, gather, listen
from tame.kernels.simd import larger

NEGLIGIBLE = 1e-5  # a share of a sum that is not worth a distance between features, or a place on the list
LOG_NEGLIGIBLE = math.log(NEGLIGIBLE)
LOG_HUGE = 300.0  # sums and products of two such weights still fit a float64
UNLISTED, LISTED = range(2)  # the sorts of pair, by whether the similarity lists it


class Counts(NamedTuple):
    """What a pair's edges show, among the neighbours that have a partner."""

    missed: float  # the log-likelihood ratio of partners against strangers, were no edge conserved
    gain: float  # what the conserved edges add to that
    conserved: float
    degree_g: float
    degree_h: float


class Mixture(NamedTuple):
    """From `Counts` to evidence."""

    # [sort]: the log-odds of a look-alike against a stranger; the logarithm of the strangers' share; and
    # what, times each of the last three counts, turns the gain into a look-alike's log-ratio.
    terms: Array
    applies: Array  # for each node of G, whether look-alikes are allowed for
    sampled: Array  # and whether its row is in the sample, in which they are counted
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
    column: Array  # with its price taken off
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


class Table(NamedTuple):
    """Scratch, with a column for each of a node's candidates, in the order in which they were FOUND."""

    cells: Array  # float32
    best: Array  # int32: the columns of the likeliest, and then their nodes of H


# The rows of `Table.cells`: the counts; the sum that the gain was cut down from; the edges' evidence; the
# log-share of look-alikes among the pairs that are not partners; the log-odds in all; and a scaled weight.
MISSED, GAIN, SHARED, DEGREE_H, UNCUT, EVIDENCE, LOOK_ALIKE, VALUE, WEIGHT = CELLS = range(9)
COLUMNS, NODES = range(2)


class Row(NamedTuple):
    """What all of a node's candidates have in common."""

    node: int
    size: int  # how many candidates it has
    n_extra: int  # of those, that are always looked at; they come first
    missed: float
    degree: float


@summing_helper
def _terms(mix: Mixture, i: int, sort: int) -> Any:
    """A row of `Mixture.terms`, and the power. Where look-alikes do not apply, they are never expected."""
    if not mix.applies[i]:
        return f32(DEEPEST * LOG_HUGE), f32(0), f32(0), f32(0), f32(0), f32(mix.power)
    terms = mix.terms[sort]
    return terms[0], terms[1], terms[2], terms[3], terms[4], f32(mix.power)


@summing_helper
def _evidence(terms: Any, c: Counts) -> tuple[Any, Any]:
    """A partner's log-ratio against strangers and look-alikes; and the look-alikes' log-share of those."""
    log_odds, log_strangers, by_conserved, by_degree_g, by_degree_h, power = terms
    alike = c.gain + by_conserved * c.conserved + by_degree_g * c.degree_g + by_degree_h * c.degree_h
    alike = log_odds + power * alike
    either = log_add(f32(0), alike)
    return power * (c.missed + c.gain) - either - log_strangers, alike - either


@summing_helper
def _or_rewired(mix: Mixture, i: int, evidence: Any) -> Any:
    if not (mix.rewired and mix.applies[i]):
        return evidence
    return log_add(log(mix.rewired), log(1 - mix.rewired) + evidence)


@summing_helper
def _counts(cells: Array, row: Row, e: int) -> Counts:
    return Counts(cells[MISSED, e], cells[GAIN, e], cells[SHARED, e], row.degree, cells[DEGREE_H, e])


@summing_helper
def _place(odds: Odds, row: Row, e: int) -> int:
    """Of a candidate among the similarity's scores, or -1."""
    if e >= row.n_extra:
        return -1
    return odds.listed[odds.extra[0][row.node] + e]


@summing_helper
def _tabulate(m: Messages, odds: Odds, box: Inbox, cells: Array, row: Row) -> float:
    """Empty the inbox into the table, with the prior as each VALUE. Returns the `room` that these take."""
    by_g, by_h, conserved, found = box.sums[BY_G], box.sums[BY_H], box.sums[CONSERVED], box.marks[FOUND]
    i, room = row.node, 0.0
    own, u, by_loop = odds.row[i], odds.u[i], odds.loops[0][odds.loops[1][i]]
    for e in range(np.uintp(row.size)):
        a = np.uint32(found[e])
        uncut, gain = by_g[a] + f32(1e-9), min(by_g[a], by_h[a])
        shared = conserved[a] * gain / uncut
        by_g[a] = by_h[a] = conserved[a] = 0
        cells[MISSED, e], cells[GAIN, e], cells[UNCUT, e] = row.missed + m.missed[a], gain, uncut
        cells[SHARED, e], cells[DEGREE_H, e] = shared, larger(m.degree[a], shared)
        cells[VALUE, e] = own + odds.column[a] + u * odds.v[a] + by_loop[odds.loops[2][a]]
        room += odds.room[a]
    return room


@summing_helper
def _weigh_as_unlisted(mix: Mixture, cells: Array, row: Row) -> None:
    terms, evidence, look_alike = _terms(mix, row.node, index(UNLISTED)), cells[EVIDENCE], cells[LOOK_ALIKE]
    missed, gain, shared, degree_h = cells[MISSED], cells[GAIN], cells[SHARED], cells[DEGREE_H]
    for e in range(np.uintp(row.size)):
        evidence[e], look_alike[e] = _evidence(
            terms, Counts(missed[e], gain[e], shared[e], row.degree, degree_h[e])
        )


@summing_helper
def _weigh_listed(mix: Mixture, odds: Odds, cells: Array, row: Row, out: Shortlist) -> None:
    """Then add the evidence to each VALUE."""
    i, value, evidence = row.node, cells[VALUE], cells[EVIDENCE]
    for e in range(row.n_extra):
        value[e] += odds.extra[2][odds.extra[0][i] + e]
        place = _place(odds, row, e)
        if place >= 0:
            own, cells[LOOK_ALIKE, e] = _evidence(_terms(mix, i, index(LISTED)), _counts(cells, row, e))
            out.blind[place], out.evidence[place] = evidence[e] * mix.sampled[i], own
            evidence[e] = _or_rewired(mix, i, own)
    for e in range(np.uintp(row.size)):
        value[e] = min(value[e] + evidence[e], f32(LOG_HUGE))


@summing_helper
def _add_closeness(c: Closeness, found: Array, value: Array, row: Row, hopeless: float) -> None:
    i, log_floor = row.node, log(c.floor)
    for e in range(row.size if c.has_g[i] else 0):
        a, distance = found[e], f32(0)
        if c.has_h[a] and value[e] > hopeless:
            for k in range(c.g.shape[1]):
                distance += (c.g[i, k] - c.h[a, k]) ** 2
            value[e] = min(value[e] + log_add(log_floor, f32(c.offset[i] - distance / c.width)), LOG_HUGE)


@summing_helper
def _largest(values: Array, count: int) -> Any:
    """Or 0, which is the log-odds of having no partner."""
    top = f32(0)
    for e in range(np.uintp(count)):
        top = larger(top, values[e])
    return top


@summing_helper
def _exponentiate(logs: Array, count: int, weights: Array) -> tuple[float, float]:
    """Returns the unit of these `weights`, and their sum in it."""
    top, total = _largest(logs, count), f32(0)
    for e in range(np.uintp(count)):
        weights[e] = exp(logs[e] - top)
        total += weights[e]
    return math.exp(min(float(top), LOG_HUGE)), float(total)


@summing_helper
def _rank(weights: Array, count: int, least: Any, best: Array) -> int:
    """Fill `best` with the places of the heaviest, as far as they reach `least`. Returns how many do."""
    width, n_best, heavier = len(best), index(0), np.int32(count)
    while heavier > 4 * width:  # counting is quick, and spares most of the insertions
        heavier, higher = np.int32(0), f32(2) * least
        for e in range(np.uintp(count)):
            heavier = np.int32(heavier + np.int32(weights[e] >= higher))
        least = higher if heavier >= width else least
    for e in range(count):
        if weights[e] < least or (n_best == width and weights[e] <= weights[best[width - 1]]):
            continue
        at = min(n_best, width - 1)
        while at > 0 and weights[best[at - 1]] < weights[e]:
            best[at] = best[at - 1]
            at -= 1
        best[at], n_best = e, min(n_best + 1, width)
    return n_best


@summing_helper
def _count_look_alikes(mix: Mixture, odds: Odds, cells: Array, row: Row, half: float, sums: Array) -> None:
    """Among the listed pairs, and all of a sampled row. A WEIGHT of `half` is taken for the partner's."""
    for e in range(row.size if mix.sampled[row.node] else row.n_extra):
        sort = LISTED if _place(odds, row, e) >= 0 else UNLISTED
        if cells[WEIGHT, e] < half and (sort == LISTED or mix.sampled[row.node]):
            chance, c = exp(cells[LOOK_ALIKE, e]), _counts(cells, row, e)
            sums[sort, 0] += chance
            sums[sort, 1] += chance * c.conserved
            sums[sort, 2] += chance * c.degree_g
            sums[sort, 3] += chance * c.degree_h


@summing_helper
def _attribute(
    g: Arcs, h: Arcs, m: Messages, mix: Mixture, odds: Odds, box: Inbox, table: Table, row: Row,
    n_best: int, told: Array,
) -> None:  # fmt: skip
    """Hear each neighbour again, to find how much less evidence each of the best would have without it."""
    i, cells = row.node, table.cells
    unlisted, listed = _terms(mix, i, index(UNLISTED)), _terms(mix, i, index(LISTED))
    for p in range(g.ptr[i], g.ptr[i + 1]):
        said = told[p]
        placed, miss = listen(g, h, m, box, i, index(p), table.best[NODES, :n_best], said)
        for k in range(n_best):
            e = index(table.best[COLUMNS, k])
            c, counted = _counts(cells, row, e), cells[GAIN, e] / cells[UNCUT, e]
            conserved = counted * placed * said[k] / (f32(1) + said[k])
            without = Counts(
                c.missed - log(miss),
                c.gain - counted * log(f32(1) + said[k]),
                c.conserved - conserved,
                c.degree_g - placed,
                c.degree_h - conserved,
            )
            if _place(odds, row, e) >= 0:
                said[k] = cells[EVIDENCE, e] - _or_rewired(mix, i, _evidence(listed, without)[0])
            else:
                said[k] = cells[EVIDENCE, e] - _evidence(unlisted, without)[0]


@summing_kernel
def shortlist(
    g: Arcs, h: Arcs, m: Messages, mix: Mixture, odds: Odds, features: Closeness, signatures: Closeness,
    box: Inbox, table: Table, nodes: Array, out: Shortlist,
) -> int:  # fmt: skip
    """Weigh these nodes' candidates, and keep the likeliest. Returns how many were looked at."""
    found, cells, best = box.marks[FOUND], table.cells, table.best[COLUMNS]
    value, weights, (ptr, columns, _) = cells[VALUE], cells[WEIGHT], odds.extra
    looked, room, size = 0, 0.0, len(odds.room)
    for each in odds.room:
        room += each
    for node in nodes:
        i, n_extra = index(node), index(0)
        for a in columns[ptr[i] : ptr[i + 1]]:
            box.marks[SEEN, a], found[n_extra] = i, a
            n_extra += 1
        count, missed, degree = gather(g, h, m, box, i, n_extra)
        row, looked = Row(i, count, n_extra, missed, degree), looked + count

        room_left = room - _tabulate(m, odds, box, cells, row)
        _weigh_as_unlisted(mix, cells, row)
        if mix.sampled[i]:  # blind to the similarity, which this is to predict
            unit, total = _exponentiate(cells[EVIDENCE], count, weights)
            out.mean_ratio[i] = (
                unit * total + (size - count) * odds.blank * math.exp(mix.power * missed)
            ) / size
        _weigh_listed(mix, odds, cells, row, out)
        if features.has_g[i] or signatures.has_g[i]:
            worst = log(features.floor) + log(signatures.floor)
            hopeless = max(_largest(value, count) + worst, 0) + LOG_NEGLIGIBLE - odds.ceiling[i]
            _add_closeness(features, found, value, row, hopeless)
            _add_closeness(signatures, found, value, row, hopeless + log(features.floor))

        unit, total = _exponentiate(value, count, weights)
        unseen = math.exp(odds.unseen[i] + mix.power * missed)
        tail = unseen * max(room_left, 0.0)
        total += (1 + tail) / unit
        if mix.applies[i]:
            _count_look_alikes(mix, odds, cells, row, total / 2, out.look_alikes)
        n_best = _rank(weights, count, f32(NEGLIGIBLE * total), best)
        for k in range(n_best):
            out.partners[i, k] = table.best[NODES, k] = a = found[best[k]]
            out.weights[i, k] = math.exp(value[best[k]] + odds.log_price[a])
            weights[best[k]] = 0

        rest, per_weight = f32(0), 1 / total
        for e in range(np.uintp(count)):
            out.crowding[np.uint32(found[e])] += weights[e] * per_weight
            rest += weights[e]
        out.crowding[-1] += unseen / (unit * total)
        out.tail[i] = tail + unit * rest
        _attribute(g, h, m, mix, odds, box, table, row, n_best, out.told)
    return looked

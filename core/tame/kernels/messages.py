"""What a node of G hears from its neighbours, at each node of H. See docs/model.md.

`partners[j]` lists j's candidates. `cavity[r]`, for the arc r from j to i, is j's belief in each of them
without what i told it, so that no node hears its own echo.

Numba's cache watches only a kernel's own file: run ``make clean`` after changing this one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tame.kernels.approximate import f32, log
from tame.kernels.jit import Array, index, summing_helper, summing_kernel

FAINT = 0.004  # a fainter belief sends no message: the time goes by how many do
SEARCH_STEPS = 24  # about what one binary search costs, in arcs walked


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
    faint: Array  # for each node of H, the belief in it that is too faint to send a message; FAINT or more
    missed: Array  # for each node of H, the log-likelihood ratio if none of its edges is conserved
    degree: Array  # for each node of H, how many of its neighbours have a partner


class Inbox(NamedTuple):
    """Scratch, in rows that are longer than H by a list of candidates."""

    sums: Array  # float32, zero at first
    marks: Array  # int32, -1 at first
    by_kind: Array  # H's nodes by its kinds, zero between nodes


# The rows of `Inbox.sums`. Whoever reads the first three sets them to zero again.
BY_G, BY_H, CONSERVED, MESSAGE, ECHO, SHARES, TOTALS, LOGS = SUMS = range(8)
# The rows of `Inbox.marks`: the last node of G to have reached each node of H, and lists of nodes of H.
SEEN, HEARD, FOUND, CENTRES, SENDERS, REACHED = MARKS = range(6)


@summing_helper
def _senders(g: Arcs, h: Arcs, m: Messages, box: Inbox, i: int, p: int) -> tuple[int, Any, Any]:
    """List the candidates of the neighbour at i's arc p that send a message, with their SHARES of it.

    Returns their number, the chance that it is with one of them, and the likelihood ratio of a missing edge.
    """
    j, cavity, count, placed = g.ends[p], m.cavity[g.reverse[p]], index(0), f32(0)
    senders, shares, partners = box.marks[SENDERS], box.sums[SHARES], m.partners[j]
    for k in range(len(cavity)):
        if cavity[k] > FAINT and cavity[k] > m.faint[partners[k]]:
            senders[count], shares[count] = partners[k], cavity[k] * h.rarity[partners[k]]
            count, placed = count + 1, placed + cavity[k]
    placed = min(placed, f32(1))
    miss = f32(1 - (1 - m.miss[g.kind[p]]) * placed)
    for k in range(count):
        shares[k] *= g.rarity[i] * g.rarity[j] / miss
    return count, placed, miss


@summing_helper
def _send(h: Arcs, factor: Array, lift: Array, b: int, share: Any, onto: Array) -> None:
    for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
        onto[np.uint32(h.ends[e])] += share * lift[h.kind[e]] * factor[e]


@summing_helper
def gather(g: Arcs, h: Arcs, m: Messages, box: Inbox, i: int, count: int) -> tuple[int, Any, Any]:
    """Sum the messages to i: what conserved edges add to the log-ratio, at each node of H.

    The exact ratio sums over matchings between the two neighbourhoods. Letting i's neighbours choose
    independently (BY_G) overcounts, and so does letting the other node's (BY_H): the smaller is the gain.
    Returns how many nodes are now FOUND, the log-ratio of missing all of i's edges, and their number.
    """
    by_g, by_h, conserved, message = box.sums[BY_G], box.sums[BY_H], box.sums[CONSERVED], box.sums[MESSAGE]
    seen, heard, found, centres = box.marks[SEEN], box.marks[HEARD], box.marks[FOUND], box.marks[CENTRES]
    senders, shares = box.marks[SENDERS], box.sums[SHARES]
    totals, logs, reached = box.sums[TOTALS], box.sums[LOGS], box.marks[REACHED]
    missed, degree, n_centres = 0.0, 0.0, 0
    for p in range(g.ptr[i], g.ptr[i + 1]):
        n_senders, placed, miss = _senders(g, h, m, box, i, index(p))
        missed, degree, lift = missed + math.log(miss), degree + float(placed), m.lift[g.kind[p]]
        for k in range(n_senders):
            b = index(senders[k])
            centres[n_centres] = b
            n_centres += heard[b] != i
            heard[b] = i
            for kind in range(len(lift)):
                box.by_kind[b, kind] += shares[k] * lift[kind]
            if k:
                _send(h, m.factor, lift, b, shares[k], message)
        # The first sender's message joins as it is read. A node that is reached again finds nothing left.
        n_reached = np.uintp(0)
        for k in range(n_senders):
            b, unsent = index(senders[k]), f32(0) if k else shares[k]
            for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
                a = np.uint32(h.ends[e])
                total = message[a] + unsent * lift[h.kind[e]] * m.factor[e]
                message[a] = 0
                totals[n_reached], reached[n_reached] = total, a
                n_reached += np.uintp(total > 0)
        for e in range(n_reached):  # on its own, so that it runs in SIMD lanes
            total = totals[e]
            logs[e], totals[e] = log(f32(1) + total), placed * total / (f32(1) + total)
        for e in range(n_reached):
            a = np.uint32(reached[e])
            by_g[a] += logs[e]
            conserved[a] += totals[e]
    for b in centres[:n_centres]:
        by_kind = box.by_kind[b]
        for e in range(np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1])):
            a = np.uint32(h.ends[e])
            by_h[a] += log(f32(1) + by_kind[h.kind[e]] * m.factor[e])
            found[np.uintp(count)] = a
            count += seen[a] != i
            seen[a] = i
        for kind in range(len(by_kind)):
            by_kind[kind] = 0
    return count, f32(missed), f32(degree)


@summing_helper
def listen(g: Arcs, h: Arcs, m: Messages, box: Inbox, i: int, p: int, at: Array, said: Array) -> Any:
    """Set `said` to one neighbour's message to i, `at` these nodes of H. Returns the rest of `_senders`."""
    echo, lift = box.sums[ECHO], m.lift[g.kind[p]]  # what lands elsewhere in `echo` is never read
    for a in at:
        echo[np.uint32(a)] = 0
    n_senders, placed, miss = _senders(g, h, m, box, i, p)
    for k in range(n_senders):
        b, share = index(box.marks[SENDERS, k]), box.sums[SHARES, k]
        first, length = np.uintp(h.ptr[b]), np.uintp(h.ptr[b + 1] - h.ptr[b])
        if length < SEARCH_STEPS * len(at):
            _send(h, m.factor, lift, b, share, echo)
            continue
        for a in at:  # a binary search of a hub's arcs, with no branch to mispredict
            e, left = first, length
            while left > 1:
                half = left >> np.uintp(1)
                e, left = e + half * np.uintp(h.ends[e + half] <= a), left - half
            echo[np.uint32(a)] += share * lift[h.kind[e]] * m.factor[e] * f32(h.ends[e] == a)
    for k in range(len(at)):
        said[k] = echo[np.uint32(at[k])]
    return placed, miss


@summing_kernel
def whole_rows(g: Arcs, h: Arcs, m: Messages, box: Inbox, nodes: Array, out: Array) -> None:
    """Fill each row of `out` with the log-likelihood ratio of a node's edges, at every node of H."""
    for r in range(len(nodes)):
        _, missed, _ = gather(g, h, m, box, index(nodes[r]), index(0))
        for a in range(out.shape[1]):
            out[r, a] = min(box.sums[BY_G, a], box.sums[BY_H, a]) + m.missed[a] + missed
            box.sums[BY_G, a] = box.sums[BY_H, a] = box.sums[CONSERVED, a] = 0

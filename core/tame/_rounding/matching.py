"""Round X to a maximum-weight matching.

SciPy's exact solver takes minutes on large iterates, which are close to low rank. An auction takes
about a second, and its result is within ``n * 1e-11 * max(X)`` of the heaviest.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from tame._base import vectors
from tame._base.work import QUIET, Work, spans
from tame._rounding import greedy
from tame.kernels import auction
from tame.kernels.auction import BLOCK, Side
from tame.kernels.jit import Array, Rows, frozen, rows_of, sized
from tame.kernels.lists import group, owners

STAGE = "Matching"
PHASES = 11  # epsilon falls tenfold in each
SPARSE_SHARE = 0.04  # of the cells; a fuller X is matched as a dense one
# A floor lies under all but this share of the cells, and is flat if it is at most so many times their mean.
PEAK_SHARE, FLAT = 0.02, 3
SAMPLE = 40_000  # cells, from which it is judged


def match(x: Array | sparse.csr_array, work: Work = QUIET) -> Array:
    """Each row's column in a heaviest matching of a non-negative matrix, or -1. Zeros are never matched."""
    cells = rows_of(x) if isinstance(x, sparse.csr_array) else vectors.compress(x, SPARSE_SHARE)
    if cells is None:
        partner = _match_dense(frozen(x), work)
    else:
        partner = _match_sparse(cells, x.shape[1], work)
        x = sparse.csr_array(cells[::-1], shape=x.shape)
    # Scores below the last epsilon draw no bid. They cannot change the weight, but are still pairs.
    column_room = np.ones(x.shape[1], np.int64)
    column_room[partner[partner >= 0]] = 0
    rows, columns = greedy.fill(x, (partner < 0).astype(np.int64), column_room, work.within(STAGE, 1))
    partner[rows] = columns
    return partner


def match_peaks(x: Array | sparse.csr_array, work: Work = QUIET) -> Array:
    """As `match`, for a few peaks on a nearly flat floor, as balanced probabilities are.

    The peaks are matched by their height above the floor, and then the nodes that are left. That is
    several times as quick on a large X, and loses only what the floor's unevenness would decide: on
    NAPAbench, under a millionth of the weight.
    """
    if isinstance(x, sparse.csr_array) or x.size <= vectors.SMALL:
        return match(x, work)
    sample = x.ravel()[np.random.default_rng(0).integers(x.size, size=SAMPLE)]
    floor = float(np.quantile(sample, 1 - PEAK_SHARE))
    flat = 0 < floor <= FLAT * sample[sample <= floor].mean()
    if not flat or (peaks := vectors.compress(x, SPARSE_SHARE, 2 * floor)) is None:
        return match(x, work)
    partner = _match_sparse((*peaks[:2], peaks[2] - floor), x.shape[1], work)
    rows, columns = np.flatnonzero(partner < 0), np.setdiff1d(np.arange(x.shape[1]), partner)
    if len(rows) and len(columns):
        partner[rows] = np.append(columns, -1)[match(x[np.ix_(rows, columns)], work)]
    return partner


def _match_sparse(by_row: Rows, width: int, work: Work) -> Array:
    ptr, columns, values = by_row
    column_ptr, order = group(columns, np.arange(len(columns)), width)
    by_column = column_ptr, owners(ptr)[order], values[order]
    left, right = _side(len(ptr) - 1), _side(width)
    for epsilon, stage in _phases(values.max(initial=0), work):
        bid = sized(auction.bid_sparse, 8 * len(values) + len(ptr) + width)
        sized(auction.review_sparse, len(values) + len(ptr))(by_row, left, right, epsilon)
        _finish(partial(bid, by_row, left, right, epsilon), stage)
        _finish(partial(bid, by_column, right, left, epsilon), stage)
    return left[0]


def _match_dense(x: Array, work: Work) -> Array:
    # Sorted by their sums, columns of like price share a block, so a row's good offers lie in few blocks.
    row_sums = np.empty(len(x))

    def add_up(start: int, stop: int) -> Array:
        auction.add_up(x, row_sums, sums := np.zeros(x.shape[1]), start, stop)
        return sums

    column_sums = np.sum(QUIET.map("", add_up, spans(*x.shape)), axis=0)
    rows, columns = _ranked(row_sums, 0), _ranked(column_sums, 1)
    n, m = (-(-len(kept) // BLOCK) * BLOCK for kept in (rows, columns))
    by_row, by_column = (
        (np.zeros((a, b), np.float32), np.zeros((a, b // BLOCK)), np.zeros(b // BLOCK))
        for a, b in ((n, m), (m, n))
    )
    fill = partial(auction.tabulate, x, rows, columns, by_row, by_column)
    work.within(STAGE, 0).map("", fill, spans(n // BLOCK, BLOCK * m))

    left, right = _side(n), _side(m)
    for epsilon, stage in _phases(by_row[1].max(initial=0), work):
        for table, other, mine, theirs in (by_row, by_column, left, right), (by_column, by_row, right, left):
            before = mine[1].copy()
            if mine is left:
                auction.review_dense(table, mine, theirs, epsilon)
            _finish(partial(auction.bid_dense, table, mine, theirs, epsilon), stage)
            other[2][:] += (before - mine[1]).reshape(-1, BLOCK).max(axis=1)
    partner, matched = np.full(len(x), -1, np.int32), np.flatnonzero(left[0] >= 0)
    partner[rows[matched]] = columns[left[0][matched]]
    return partner


def _side(n: int) -> Side:
    return np.full(n, -1, np.int32), np.zeros(n)


def _phases(top: float, work: Work) -> Iterator[tuple[float, Work]]:
    """Falling epsilons. Each phase starts from the last one's prices, which keeps price wars short."""
    for phase in range(1, PHASES + 1) if top > 0 else ():
        yield float(top) * 0.1**phase, work.within(STAGE, phase / PHASES)


def _finish(bid: Callable[[], bool], stage: Work) -> None:
    stage.tick(STAGE, 0)
    while not bid():
        stage.tick(STAGE, 0)


def _ranked(sums: Array, seed: int) -> Array:
    """Positions with a sum above zero, largest first.

    Ties fall in a fixed random order: by index, they would pass on whatever the input's order knows.
    """
    shuffled = np.random.default_rng(seed).permutation(len(sums))
    return shuffled[np.argsort(-sums[shuffled], kind="stable")][: np.count_nonzero(sums)]

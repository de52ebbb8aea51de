"""Maximum-weight bipartite matching by forward and reverse auction (Bertsekas and Castanon, 1992).

Rows bid for columns. When every row is within epsilon of its best offer at the current prices, and
every unmatched column is free of charge, the matching is within ``n * epsilon`` of the heaviest.
The reverse auction is the same with the sides exchanged: it brings down the prices of unwanted columns.

A bidding kernel returns after about BUDGET operations, and says whether it has finished.
"""

from typing import TypeAlias

import numpy as np

from tame.kernels.jit import Array, Rows, helper, index, lean_kernel, summing_helper, summing_kernel
from tame.kernels.simd import larger, transpose8

# Each node's partner (or -1) and its share of its pair's weight: a row's profit, a column's price.
Side: TypeAlias = tuple[Array, Array]
# The best offer, the second best, and where the best is. Staying single is an offer of zero.
Offers: TypeAlias = tuple[float, float, int]
# A dense matrix in whole blocks of columns; `ceilings[i, block]`; and `slack[block]`. No offer to row i
# from a block is above ceiling + slack. Rising prices keep that true, and the caller adds any fall in
# prices to the slack. So most of the matrix is never read again.
Table: TypeAlias = tuple[Array, Array, Array]

BLOCK = 32
BUDGET = 30_000_000


@helper
def _settle(i: int, offers: Offers, mine: Side, theirs: Side, epsilon: float) -> int:
    """Let i outbid the owner of its best offer, and return who lost it, or -1."""
    (best, second, a), (partner, profit), (owner, price) = offers, mine, theirs
    if best <= epsilon:
        profit[i] = 0
        return -1
    loser = index(owner[a])
    profit[i] = max(second - epsilon, 0.0)
    price[a] += best - profit[i]
    partner[i], owner[a] = a, i
    if loser >= 0:
        partner[loser] = -1
    return loser


@helper
def _review(i: int, best: float, mine: Side, theirs: Side, epsilon: float) -> None:
    """Unmatch i if it is more than `epsilon` short of its best offer."""
    partner, profit = mine
    if partner[i] >= 0 and profit[i] < best - epsilon:
        theirs[0][partner[i]] = -1
        partner[i] = -1
    if partner[i] < 0:
        profit[i] = best


@helper
def _sparse_offers(rows: Rows, i: int, price: Array) -> Offers:
    ptr, columns, values = rows
    best, second, at = 0.0, 0.0, -1
    for p in range(ptr[i], ptr[i + 1]):
        offer = values[p] - price[columns[p]]
        if offer > second:
            second = min(offer, best)
            if offer > best:
                best, at = offer, index(columns[p])
    return best, second, at


@lean_kernel
def review_sparse(rows: Rows, mine: Side, theirs: Side, epsilon: float) -> None:
    for i in range(len(mine[0])):
        _review(i, _sparse_offers(rows, i, theirs[1])[0], mine, theirs, epsilon)


@lean_kernel
def bid_sparse(rows: Rows, mine: Side, theirs: Side, epsilon: float) -> bool:
    (partner, profit), budget = mine, BUDGET
    for first in range(len(partner)):
        i = first
        while i >= 0 and partner[i] < 0 and profit[i] > 0:
            budget -= 4 * (rows[0][i + 1] - rows[0][i]) + 20
            i = _settle(i, _sparse_offers(rows, i, theirs[1]), mine, theirs, epsilon)
            if budget < 0:
                return False
    return True


@summing_helper
def _block_best(x: Array, i: int, price: Array, block: int) -> float:
    best = 0.0
    for c in range(min(BLOCK, len(price))):  # a loop of fixed length would be unrolled, not vectorised
        a = np.uintp(block * BLOCK + c)
        best = larger(best, x[i, a] - price[a])
    return best


@summing_helper
def _highest_ceiling(ceilings: Array, i: int, slack: Array) -> float:
    highest = -1.0
    for block in range(len(slack)):
        highest = larger(highest, ceilings[i, block] + slack[block])
    return highest


@helper
def _dense_offers(table: Table, i: int, price: Array) -> tuple[Offers, int]:
    """Row i's offers, and the blocks read. One whose ceiling is below the second best is skipped."""
    x, ceilings, slack = table
    best, second, at, read = 0.0, 0.0, -1, 0
    block, highest = index(0), _highest_ceiling(ceilings, i, slack)
    while ceilings[i, block] + slack[block] < highest:
        block += 1
    for _ in range(len(slack)):
        if ceilings[i, np.uintp(block)] + slack[np.uintp(block)] > second:
            read += 1
            top = _block_best(x, i, price, block)
            ceilings[i, block] = top - slack[block]
            if top > second:
                for a in range(block * BLOCK, (block + 1) * BLOCK):
                    offer = x[i, np.uintp(a)] - price[np.uintp(a)]
                    if offer > second:
                        second = min(offer, best)
                        if offer > best:
                            best, at = offer, a
        block = block + 1 if block + 1 < len(slack) else 0
    return (best, second, at), read


@lean_kernel
def review_dense(table: Table, mine: Side, theirs: Side, epsilon: float) -> None:
    x, ceilings, slack = table
    for i in range(len(x)):
        best, bar = 0.0, mine[1][i] + epsilon
        for block in range(len(slack)):
            if ceilings[i, block] + slack[block] > bar:
                best = _block_best(x, i, theirs[1], block)
                ceilings[i, block] = best - slack[block]
                if best > bar:
                    break
        _review(i, best, mine, theirs, epsilon)


@lean_kernel
def bid_dense(table: Table, mine: Side, theirs: Side, epsilon: float) -> bool:
    (partner, profit), budget = mine, BUDGET
    for first in range(len(partner)):
        i = first
        while i >= 0 and partner[i] < 0 and profit[i] > 0:
            offers, read = _dense_offers(table, i, theirs[1])
            budget -= len(table[2]) + 2 * BLOCK * read
            i = _settle(i, offers, mine, theirs, epsilon)
            if budget < 0:
                return False
    return True


@summing_kernel
def add_up(x: Array, row_sums: Array, column_sums: Array, start: int, stop: int) -> None:
    """Write these rows' sums, and add to the columns'."""
    for i in range(start, stop):
        total = 0.0
        for a in range(x.shape[1]):
            total += x[i, a]
            column_sums[a] += x[i, a]
        row_sums[i] = total


@summing_helper
def _highest(x: Array, i: int, block: int) -> np.float32:
    best = np.float32(0)
    for c in range(min(BLOCK, x.shape[1])):
        best = larger(best, x[i, np.uintp(block * BLOCK + c)])
    return best


@lean_kernel
def tabulate(x: Array, rows: Array, columns: Array, one: Table, other: Table, start: int, stop: int) -> None:
    """Fill blocks start..stop of the rows of a table, and of the columns of its transpose, from x."""
    height, width = one[0].shape
    for block in range(start, stop):
        first = block * BLOCK
        for r in range(first, min(first + BLOCK, len(rows))):
            source, target = x[rows[r]], one[0][r]
            for c in range(len(columns)):
                target[c] = source[np.uintp(columns[c])]
            for b in range(width // BLOCK):
                one[1][r, b] = _highest(one[0], r, b)
        for c in range(0, width, 8):
            for r in range(first, first + BLOCK, 8):
                transpose8(one[0], r * width + c, width, other[0], c * height + r, height)
            for a in range(c, c + 8):
                other[1][a, block] = _highest(other[0], a, block)

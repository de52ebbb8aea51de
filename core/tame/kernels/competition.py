"""What follows a shortlist: the rows compete for the columns, and each arc gets its new cavity."""

import math

from tame.kernels.jit import Array, summing_helper, summing_kernel


@summing_helper
def _length(partners: Array) -> int:
    """A list of candidates is padded with -1."""
    count = 0
    while count < len(partners) and partners[count] >= 0:
        count += 1
    return count


@summing_kernel
def update_cavities(
    ptr: Array, partners: Array, beliefs: Array, cavity: Array,
    new_partners: Array, new_beliefs: Array, told: Array, damping: float, start: int, stop: int,
) -> None:  # fmt: skip
    """Turn `told` into the new cavities. Keep a share `damping` of the old ones, and of the old beliefs."""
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
                told[p, k] *= (1 - damping) / total
        for k in range(width):
            new_beliefs[i, k] *= 1 - damping
            for old in range(_length(partners[i])):
                if partners[i, old] == new_partners[i, k]:
                    new_beliefs[i, k] += damping * beliefs[i, old]
                    for p in range(ptr[i], ptr[i + 1]):
                        told[p, k] += damping * cavity[p, old]


@summing_kernel
def compete(
    partners: Array, weights: Array, tail: Array, demand: Array, echo: float, first: bool,
    claims: Array, beliefs: Array, single: Array, new_demand: Array,
) -> float:  # fmt: skip
    """One round of belief propagation for "a column has one partner" (Huang and Jebara, 2009).

    A column's `demand` is the sum of the `claims` on it, and its price to a row is 1 + the others' claims.
    Counting a little `echo` of the row's own claim keeps the sums well conditioned; counting all of it
    would be Sinkhorn's scaling. Returns the sum of the rows' beliefs in their tails.
    """
    in_tails = 0.0
    for i in range(len(partners)):
        total, width = 1 + tail[i], _length(partners[i])
        for k in range(width):
            others = max(demand[partners[i, k]] - (1 - echo) * claims[i, k], echo * claims[i, k])
            beliefs[i, k] = weights[i, k] / (1 + others)
            total += beliefs[i, k]
        for k in range(width):
            if first:
                claims[i, k] = weights[i, k] / total
            else:
                claims[i, k] = math.sqrt(
                    claims[i, k] * (weights[i, k] / (total - (1 - echo) * beliefs[i, k]))
                )
            new_demand[partners[i, k]] += claims[i, k]
            beliefs[i, k] /= total
        single[i] = 1 / total
        in_tails += tail[i] / total
    return in_tails

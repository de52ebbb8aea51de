"""The user's numbers may have any scale that a float64 holds, while most arithmetic here is in float32."""

import numpy as np
from scipy import sparse

from tame.kernels.jit import Array

SINGLE, DOUBLE = np.finfo(np.float32), np.finfo(np.float64)
SINGLE_BITS, TRUSTED_BITS = 24, 44  # of a float32's digits; of a float64's, less what sums may have spoilt
ENOUGH_VALUES = 1000  # where so many stay apart in float32, it does not matter that others become equal
# Where the largest score is past this or its inverse, sums or shares of scores would leave float64's range.
LARGEST_SCORE = 1e280
SCORE_SHIFT = 160  # the power of two that brings any float64 within those bounds


def stored(values: Array) -> Array:
    """As float32, unless that would make some zero or infinite, or most of them equal.

    Values that stay float64 only for their size get a float32's digits, so the same are equal at any scale.
    """
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    if np.array_equal(single, values, equal_nan=True):
        return single
    short = single if fits_single(values) else rounded(values)
    apart = _different(short)
    if apart < ENOUGH_VALUES and 2 * apart <= _different(rounded(values, TRUSTED_BITS)):
        return values
    return short


def _different(values: Array) -> int:
    """How many there are, apart from zero and gaps."""
    return int(np.count_nonzero(np.abs(np.unique(values)) > 0))


def fits_single(values: Array) -> bool:
    """Whether float32 has the range for each that is finite."""
    sizes = np.abs(values)
    return not np.any((sizes > 0) & (sizes < SINGLE.tiny) | (sizes > SINGLE.max) & (sizes < np.inf))


def rounded(values: Array, bits: int = SINGLE_BITS) -> Array:
    """To so many binary digits, in float64. Those that would overflow are rounded down."""
    fractions, exponents = np.frexp(values.astype(float))
    digits = np.rint(np.ldexp(fractions, bits))
    digits -= np.sign(digits) * ((exponents == DOUBLE.maxexp) & (np.abs(digits) == 2.0**bits))
    return np.ldexp(digits, exponents - bits)


def magnitude(values: Array) -> int:
    """The power of two of the largest finite size."""
    return int(np.frexp(np.abs(values).max(initial=0, where=np.isfinite(values)))[1])


def near_one(values: Array) -> Array:
    """Scaled so that the largest size is just under 1. The factor is a power of two, so no digit changes."""
    return np.ldexp(values, -magnitude(values))


def score_shift(scores: Array) -> int:
    """The power of two by which a problem multiplies its scores: 0, for all but the most extreme."""
    largest = scores.max(initial=0)
    return -SCORE_SHIFT if largest > LARGEST_SCORE else SCORE_SHIFT if 0 < largest < 1 / LARGEST_SCORE else 0


def summable(similarity: sparse.csr_array) -> sparse.csr_array:
    """Multiplied as `score_shift` says. No score becomes zero."""
    if shift := score_shift(similarity.data):
        similarity = similarity.copy()
        similarity.data = np.maximum(np.ldexp(similarity.data, shift), DOUBLE.tiny)
    return similarity

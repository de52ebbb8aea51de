"""Arithmetic on X as one long vector: threaded, in place, and with no temporary copies."""

import math

import numpy as np
from scipy import sparse

from tame._base.work import QUIET, spans
from tame.kernels import vectors
from tame.kernels.jit import Array, Rows, frozen, rows_of

SMALL = 250_000  # cells; NumPy is as quick as a kernel on fewer, and needs no compiling


def dot(x: Array, y: Array) -> float:
    x, y = frozen(x), frozen(y)
    return sum(QUIET.map("", lambda a, b: vectors.dot(x[a:b], y[a:b]), spans(len(x))))


def norm(x: Array) -> float:
    return math.sqrt(dot(x, x))


def moments(x: Array) -> Array:
    """The sums of the first, second and fourth powers."""
    if len(x) <= SMALL:
        powers = x.astype(float)  # squared in place, twice
        return np.array([powers.sum(), np.square(powers, powers).sum(), np.square(powers, powers).sum()])
    x = frozen(x)
    return np.sum(QUIET.map("", lambda a, b: vectors.moments(x[a:b]), spans(len(x))), axis=0)


def combine(y: Array, a: float, x: Array, b: float) -> float:
    """Set ``y = a y + b x``, and return its 2-norm."""
    x, a, b = frozen(x), float(a), float(b)
    return math.sqrt(sum(QUIET.map("", lambda p, q: vectors.combine(y[p:q], a, x[p:q], b), spans(len(y)))))


def scale(y: Array, a: float) -> None:
    if a != 1:
        QUIET.map("", lambda p, q: vectors.scale(y[p:q], float(a)), spans(len(y)))


def largest(x: Array) -> float:
    """The largest magnitude."""
    ends = QUIET.map("", lambda a, b: (x[a:b].max(initial=0), x[a:b].min(initial=0)), spans(len(x)))
    return float(np.abs(ends).max())


def compress(x: Array, density: float, floor: float = 0.0) -> Rows | None:
    """The cells of a matrix above `floor` in magnitude, or None if they are more than this share of it."""
    sample = x[:: max(1, len(x) // 64)]
    if np.count_nonzero(abs(sample) > floor) > 2 * density * sample.size:
        return None
    if x.size <= SMALL:
        found = sparse.csr_array(x * (abs(x) > floor))
        return rows_of(found) if found.nnz <= density * x.size else None
    x, counts, bounds = frozen(x), np.empty(len(x), np.int64), spans(*x.shape)
    QUIET.map("", lambda a, b: vectors.count_rows(x, floor, counts, a, b), bounds)
    ptr = np.concatenate([[0], np.cumsum(counts)])
    if ptr[-1] > density * x.size:
        return None
    columns, values = np.empty(ptr[-1], np.int32), np.empty(ptr[-1])
    QUIET.map("", lambda a, b: vectors.compress_rows(x, floor, (ptr, columns), values, a, b), bounds)
    return ptr, columns, values


def dense(x: Array | sparse.csr_array) -> Array:
    return x.toarray() if isinstance(x, sparse.csr_array) else x

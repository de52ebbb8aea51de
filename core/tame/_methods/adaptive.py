"""The adaptive shift of GEAP (Kolda and Mayo, 2014), without ever forming the Hessian.

SS-HOPM climbs ``f(x) = T x^m`` wherever the shift makes f convex. Its Hessian is ``m J``, where J is the
Jacobian of the contraction ``T x^(m-1)``. So the least such shift is minus the smallest eigenvalue of J.
"""

from collections.abc import Callable

import numpy as np

from tame._base.vectors import combine, dot, norm, scale
from tame._base.work import Work
from tame._product.space import Space
from tame.kernels.jit import Array

STAGE = "Choosing β"
MARGIN = 1e-6  # their tau: how far above zero the shifted Hessian's eigenvalues must lie
RESIDUAL = 0.01  # as a share of the eigenvalue, whose own error is about the square of this
MOST_ROUNDS = 80  # of Lanczos's method; it usually needs 10 to 30
ROUNDING = 1e-5  # a smaller fall of the eigenvalue, as a share of it, is float32's


def adaptive_shift(space: Space, motif: str, x: Array, y: Array, work: Work) -> float:
    """The shift for the unit vector x, whose contraction is y."""
    order, quiet = space.tensor(motif, work).order, work.within(STAGE, 0)

    def contract(v: Array) -> Array:
        return space.contract(v, motif, quiet)

    lowest = _lowest_eigenvalue(lambda v: _jacobian_times(contract, order, x, v), len(x), work)
    shift = max(0.0, MARGIN / order - lowest)
    # Convexity is known only near x. A step that would go far enough to fall is shortened until it rises.
    eigenvalue = dot(x, y)
    while eigenvalue > 0 and _eigenvalue_after(contract, x, y, shift) < (1 - ROUNDING) * eigenvalue:
        shift = max(2 * shift, eigenvalue)
    return shift


def _jacobian_times(contract: Callable[[Array], Array], order: int, x: Array, v: Array) -> Array:
    """``(m - 1) T x^(m-2) v``. The contraction is a polynomial, so a central difference is exact."""
    if order == 2:
        return contract(v)
    product = contract(x + v)
    combine(product, 0.5, contract(x - v), -0.5)
    if order == 4:
        combine(product, 1, contract(v), -1)  # the difference also holds the term T v^3
    return product


def _lowest_eigenvalue(times: Callable[[Array], Array], size: int, work: Work) -> float:
    """By Lanczos's method. It holds three vectors as large as X, where SciPy's `eigsh` would hold twenty."""
    v = np.random.default_rng(0).standard_normal(size, np.float32)
    scale(v, 1 / norm(v))
    previous, diagonal, beside = v, [], [0.0]
    for count in range(min(MOST_ROUNDS, size)):
        work.tick(STAGE, count / MOST_ROUNDS)
        w = times(v)
        combine(w, 1, previous, -beside[-1])
        diagonal.append(dot(w, v))
        length = combine(w, 1, v, -diagonal[-1])
        values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[1:], -1), "L")
        if length * abs(vectors[-1, 0]) <= RESIDUAL * abs(values[0]):
            break
        scale(w, 1 / length)
        previous, v = v, w
        beside.append(length)
    return float(values[0])


def _eigenvalue_after(contract: Callable[[Array], Array], x: Array, y: Array, shift: float) -> float:
    after = y.copy()
    scale(after, 1 / combine(after, 1 / (1 + shift), x, shift / (1 + shift)))
    return dot(after, contract(after))

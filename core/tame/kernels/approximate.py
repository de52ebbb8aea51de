"""Logarithms and exponentials in float32 that a loop can take in SIMD lanes, unlike the library's.

Numba's cache watches only a kernel's own file: run ``make clean`` after changing this one.
"""

from typing import Any

import numpy as np

from tame.kernels.jit import summing_helper

f32: Any = np.float32  # a plain constant would turn all that it touches into float64
DEEPEST = -60.0  # a logarithm whose exponential is nothing beside 1, and still far from subnormal


@summing_helper
def log(x: Any) -> Any:
    """To within 0.001, and exact at 1: the exponent, and a cubic."""
    bits = np.float32(x).view(np.int32)
    m = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(np.float32) - f32(1)
    series = m * (f32(0.9871) + m * (f32(-0.4083) + m * f32(0.1143)))
    return f32(np.int32(np.int32(bits >> 23) - np.int32(127))) * f32(0.6931472) + series


@summing_helper
def exp(x: Any) -> Any:
    """Of a number that is not positive, to within 0.02% of itself: a power of two, and a cubic."""
    biased = max(f32(x), f32(DEEPEST)) * f32(1.442695) + f32(127)
    whole = np.int32(biased)
    m = biased - f32(whole)
    series = f32(1) + m * (f32(0.6954) + m * (f32(0.2264) + m * f32(0.0782)))
    return np.int32(whole << 23).view(np.float32) * series


@summing_helper
def log_add(x: Any, y: Any) -> Any:
    """The logarithm of the sum of their exponentials."""
    return max(x, y) + log(f32(1) + exp(-abs(x - y)))

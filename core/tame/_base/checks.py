"""Checks of arguments, made once at the boundary."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from tame._base.errors import InputError


def number(name: str, value: object, high: float = math.inf) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) <= high and math.isfinite(value)):
        wanted = "a finite number, 0 or more" if high == math.inf else f"a number from 0 to {high:g}"
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def count(name: str, value: object) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}.")
    return int(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.")
    return value

"""What is built once from a problem and kept with it. A copy or a pickle of the problem starts without."""

from collections.abc import Callable
from typing import TypeVar

from tame._model.problem import Problem

T = TypeVar("T")


def shared(problem: Problem, key: object, make: Callable[[], T]) -> T:
    """An index that does not depend on the pins, and so outlasts them."""
    if key not in problem._shared:
        problem._shared[key] = make()
    return problem._shared[key]


def cached(problem: Problem, key: object, make: Callable[[], T]) -> T:
    """An index that lasts only as long as the pins do."""
    if key not in problem._cache:
        problem._cache[key] = make()
    return problem._cache[key]

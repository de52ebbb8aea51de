"""Raise a report's warnings in Python, where nothing else would show them."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

from tame._base.errors import InputWarning
from tame._base.report import Report

F = TypeVar("F", bound=Callable[..., Any])
_shown_elsewhere = ContextVar("shown_elsewhere", default=False)


@contextmanager
def unannounced() -> Iterator[None]:
    """For callers that show the reports themselves. Unlike a warnings filter, it holds for one thread."""
    token = _shown_elsewhere.set(True)
    try:
        yield
    finally:
        _shown_elsewhere.reset(token)


def announcing(reader: F) -> F:
    """A reader that raises its warnings, unless it is handed what was read before."""

    @wraps(reader)
    def read(source: Any, *arguments: Any, **options: Any) -> Any:
        result = reader(source, *arguments, **options)
        if result.report is not None and result.report is not getattr(source, "report", None):
            announce(result.report, result.report.warnings)
        return result

    return cast(F, read)


def announce(report: Report, texts: list[str]) -> None:
    if _shown_elsewhere.get():
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "tame":
        frame, level = frame.f_back, level + 1  # so that the warning points at the user's own line
    for text in dict.fromkeys(texts):
        warnings.warn(f"{report.name}: {text}", InputWarning, stacklevel=level)

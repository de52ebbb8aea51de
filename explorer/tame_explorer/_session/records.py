"""The small, unchanging values that a session holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import tame
from tame_explorer._engine import resolve

Path = tuple[tame.Settings, ...]  # the settings of step 0, step 1, and so on
SETTINGS = ("method", "beta", "alpha", "constraint", "motif")


def as_dict(settings: tame.Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in SETTINGS}


def checked_settings(given: Mapping[str, Any]) -> tame.Settings:
    """Settings from outside, where numbers may come as text. What is missing takes the method's default."""
    if unknown := set(given) - set(SETTINGS):
        raise tame.InputError(f"There is no setting {unknown.pop()!r}; there are {', '.join(SETTINGS)}.")
    numbers = {name: float(given[name]) for name in ("beta", "alpha") if isinstance(given.get(name), str)}
    return resolve(None, **dict(given) | numbers)


@dataclass(frozen=True, eq=False)
class Data:
    """A problem, and where it came from.

    `code` is Python that makes the problem again, and `example` its name if it is one of ours.
    """

    problem: tame.Problem
    title: str
    code: str = ""
    example: str = ""


@dataclass(frozen=True, eq=False)
class Outcome:
    """An alignment that started from a step or from imported pairs, and has been refined since.

    `path` leads to that step, and is empty for the imported `file`. `passes` holds the arguments of each
    call of `tame.refine`; `before` and `rounds` belong to the last. A pass that was cut short also has
    ``stop_after``, its number of rounds.
    """

    before: tame.Alignment
    path: Path = ()
    file: str = ""
    passes: tuple[dict[str, Any], ...] = ()
    rounds: tuple[tame.Alignment, ...] = ()

    @property
    def alignment(self) -> tame.Alignment:
        return self.rounds[-1] if self.rounds else self.before

    @property
    def title(self) -> str:
        start = f"step {len(self.path) - 1}" if self.path else self.file
        return " + ".join([start, *(options["method"] for options in self.passes)])


@dataclass(frozen=True, eq=False)
class Run:
    """A result kept for comparison. `curve` has the scores of each step that led to it."""

    name: str
    result: Outcome
    curve: tuple[dict[str, float], ...] = ()


@dataclass(frozen=True)
class Sweep:
    settings: tame.Settings
    betas: Sequence[float]
    alphas: Sequence[float]
    rows: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True)
class Selection:
    """A pair or a triangle: positions in G, and opposite each its position in H."""

    g: tuple[int, ...]
    h: tuple[int, ...]

    @property
    def key(self) -> str:
        """The form in which the page names it, and `Session.select` takes it."""
        return " ".join(f"{i}:{j}" for i, j in zip(self.g, self.h, strict=True))


@dataclass(frozen=True)
class Notice:
    """A message, perhaps with a button that acts on it."""

    text: str
    kind: str = "error"
    button: str = ""
    action: Callable[[], Any] | None = field(default=None, compare=False)

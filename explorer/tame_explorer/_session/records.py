"""The small, unchanging values that a session holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import tame
from tame_explorer._drawing.leads import Lead
from tame_explorer._drawing.lookup import Listed
from tame_explorer._drawing.words import counted
from tame_explorer._engine import AUTO, REFINEMENTS, resolve
from tame_explorer._jobs.history import Frame
from tame_explorer._jobs.predictions import Node
from tame_explorer._jobs.worker import Task
from tame_explorer._session.pins import Pins

Path = tuple[tame.Settings, ...]  # the settings of step 0, step 1, and so on
SETTINGS = ("method", "beta", "alpha", "constraint", "motif")
SOLVE, FRONTIER = "solve", "frontier"  # what passes call these, beside the refinements' names
SOLVED = -1  # the index of a solution's frame


def as_dict(settings: tame.Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in SETTINGS}


def shift_text(beta: float | str) -> str:
    return beta if isinstance(beta, str) else f"{beta:g}"


def checked_settings(given: Mapping[str, Any]) -> tame.Settings:
    """Settings from outside, where numbers may come as text. What is missing takes the method's default."""
    if unknown := set(given) - set(SETTINGS):
        raise tame.InputError(f"There is no setting {unknown.pop()!r}; there are {', '.join(SETTINGS)}.")
    texts = [name for name in ("beta", "alpha") if isinstance(given.get(name), str) and given[name] != AUTO]
    numbers = {name: float(given[name]) for name in texts}
    return resolve(None, **dict(given) | numbers)


@dataclass(frozen=True, eq=False)
class Data:
    """A problem, and where it came from.

    `code` is Python that makes the problem again, and `example` its name if it is one of ours.
    `files` are the uploads that it was made of, and `read_again` reads its files with other switches.
    `advice` says why Solve suits it better than steps do.
    """

    problem: tame.Problem
    title: str
    code: str = ""
    example: str = ""
    files: Mapping[str, Any] = field(default_factory=dict)
    read_again: Callable[[Mapping[str, bool], Task], "Data"] | None = None
    advice: str | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """An alignment, with the way to it: a step, imported pairs or nothing, and then some passes.

    `path` leads to the step, and `file` names the import. `passes` holds the arguments of each call of
    `tame.refine`, `tame.solve` or `tame.frontier`; one that was cut short also has ``stop_after``, the
    number of answers that it gave. `before` and `rounds` belong to the last pass. `pins` has an entry for
    each step and then for each pass. `solution` is the latest on the way, if there is one. A `rival` of
    it, counted from 1, stands in for its own alignment.
    """

    before: tame.Alignment
    path: Path = ()
    file: str = ""
    passes: tuple[dict[str, Any], ...] = ()
    rounds: tuple[tame.Alignment, ...] = ()
    pins: tuple[Pins, ...] = ()
    solution: tame.Solution | None = None
    rival: int = 0

    @property
    def alignment(self) -> tame.Alignment:
        if self.solution and self.rival:
            return self.solution.rivals[self.rival - 1]
        return self.rounds[-1] if self.rounds else self.before

    @property
    def is_solved(self) -> bool:
        """Whether the alignment is the solution's own, and not a refinement of it."""
        return bool(self.passes) and self.passes[-1]["method"] in (SOLVE, FRONTIER)

    @property
    def holds_still(self) -> bool:
        """Whether its map keeps G's own layout, as it does for all but a finished solution."""
        return self.solution is None or self.solution.stopped

    @property
    def title(self) -> str:
        if self.rival:
            return f"rival {self.rival}"
        words = [f"step {len(self.path) - 1}" if self.path else self.file]
        for options in self.passes:
            solved = options["method"] in (SOLVE, FRONTIER)
            words = ["the solution"] if solved else [*words, options["method"]]
        return " + ".join(words)

    @cached_property
    def frame(self) -> Frame | None:
        """The solution's X, in the form in which steps are drawn."""
        if not self.solution:
            return None
        return bare_frame(SOLVED, self.alignment if self.rival else self.solution.alignment, self.solution.x)

    def then(self, options: dict[str, Any], pins: Pins) -> "Outcome":
        """The start of one more pass."""
        passes = (*self.passes, options)
        return replace(
            self, before=self.alignment, passes=passes, rounds=(), pins=(*self.pins, pins), rival=0
        )

    def solved(self, solution: tame.Solution) -> "Outcome":
        return replace(self, rounds=(solution.alignment,), solution=solution)


def bare_frame(index: int, alignment: tame.Alignment, x: Any) -> Frame:
    """A frame for an X that no method's step made."""
    return Frame(tame.Step(index, None, alignment, alignment.scores, tame.Settings(), 0.0, float(x.nnz), x))


def checked_pass(given: Mapping[str, Any]) -> dict[str, Any]:
    """A pass from a file or a link. Its names and numbers end up in generated code."""
    options = dict(given)
    method = options.pop("method", None)
    offered = {name: [option.name for option in kind.options()] for name, kind in REFINEMENTS.items()}
    offered |= {SOLVE: ["alpha", "effort"], FRONTIER: ["effort", "point"]}
    if not (
        method in offered
        and set(options) <= {*offered[method], "stop_after"}
        and all(value is None or type(value) in (int, float) for value in options.values())
        and all(type(count := options.get(name, 0)) is int and count >= 0 for name in ("stop_after", "point"))
    ):
        raise ValueError("its refinement is not one that the page offers")
    return {"method": method} | {SOLVE: {"alpha": None, "effort": 1.0}}.get(method, {}) | options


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
    """A pair, a triangle or a module, which has a title: positions in G, and opposite each its position in H.

    A pair that `follows` its node of "g" or "h" moves to that node's partner when the alignment changes.
    Of `listed` nodes, `g` and `h` have only the likely pairs, which may be none; a module is listed
    when it is shown as a table. One of the choice's predictions may be `drawn` on the map.
    """

    g: tuple[int, ...]
    h: tuple[int, ...]
    follows: str = ""
    module: str = ""
    listed: Listed | None = None
    drawn: Lead | None = None

    @property
    def key(self) -> str:
        """The form in which the page names it, and `Choice.select` takes it."""
        return " ".join(f"{i}:{j}" for i, j in zip(self.g, self.h, strict=True))

    @property
    def is_group(self) -> bool:
        return bool(self.module or self.listed)

    @property
    def title(self) -> str:
        """Of a group."""
        return self.module or f"your {counted(len(self.nodes), 'node')}"

    @property
    def nodes(self) -> list[Node]:
        if self.listed and not self.module:
            return list(self.listed.nodes)
        return [*(("g", i) for i in self.g), *(("h", j) for j in self.h)]

    @property
    def aim(self) -> tuple[Any, ...]:
        """What the map goes to. It stays the same when a followed node gets another partner."""
        nodes = self.listed.nodes if self.listed else self.h if self.follows == "h" else self.g
        return nodes, self.module, self.drawn and self.drawn.key


@dataclass(frozen=True)
class Notice:
    """A message, perhaps with a button that acts on it."""

    text: str
    kind: str = "error"
    button: str = ""
    action: Callable[[], Any] | None = field(default=None, compare=False)

"""Improving the pairs of a step or of an earlier result, and undoing that."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import tame
from tame_explorer._engine import memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import seconds, timed
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.records import (
    Outcome,
)

MAX_UNDO = 20


class Refining(Jobs):
    def set_option(self, refinement: str, name: str, value: float) -> None:
        self.refine_options = self.refine_options | {refinement: self.options_of(refinement) | {name: value}}

    def refine(self, then: Callable[[], Any] | None = None) -> None:
        options = {"method": self.refine_method} | self.options_of(self.refine_method)
        self._refine(options, self.refine_start, then)

    def _refine(self, options: dict[str, Any], index: int | None, then: Callable[[], Any] | None) -> None:
        """Refine the step at `index`, or else the last result."""
        stop_after = options.get("stop_after")
        options = {name: value for name, value in options.items() if name != "stop_after"}
        problem, frame = self.problem, None if index is None else self.frames[index]
        begun = (self.refinements[-1] if index is None else self.outcome_of(index)).then(options, self.pins)
        below = self.refinements[-MAX_UNDO:]
        needs = memory.estimate(problem, frame.summary.settings.constraint if frame else "none")

        def show(rounds: tuple[tame.Alignment, ...], stopped: bool) -> None:
            # Until the last round is in, the record says what Stop would leave: these rounds and no more.
            passes = (*begun.passes[:-1], options | {"stop_after": len(rounds)}) if stopped else begun.passes
            result = replace(begun, rounds=rounds, passes=passes)
            # The first round also brings the step that it started from into view.
            moves = index is not None and len(rounds) == 1
            self.param.update(
                refinements=(*below, result), refined=True, index=index if moves else self.index
            )

        def job(task: Task) -> tuple[tame.Alignment, ...]:
            rounds: tuple[tame.Alignment, ...] = ()
            with task.turn("slow", min(needs, task.most_memory)), timed(problem, *_job(options)):
                start = frame.step if frame else begun.before
                for alignment in islice(tame.refine(problem, start, **options, **task.hooks), stop_after):
                    alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
                    rounds += (alignment,)
                    task.post(show, rounds, True)
            return rounds

        self.run("refine", "Refining", job, partial(show, stopped=bool(stop_after)), then)

    @property
    def refine_seconds(self) -> float:
        return seconds(
            self.problem, *_job({"method": self.refine_method} | self.options_of(self.refine_method))
        )

    def undo(self) -> None:
        self.stop()
        self.param.update(refinements=self.refinements[:-1], refined=len(self.refinements) > 1)

    def show(self, result: Outcome) -> None:
        """Put a kept or imported alignment in view, where it can be inspected or refined."""
        self.stop()
        self.param.update(refinements=(*self.refinements[-MAX_UNDO:], result), refined=True)


def _job(options: dict[str, Any]) -> tuple[str, float]:
    """A refinement's name, and what its time is in proportion to."""
    return options["method"], options.get("effort") or 1.0

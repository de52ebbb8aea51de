"""Improving the pairs of a step, or of a result made from one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import param

import tame
from tame_explorer._engine import REFINEMENTS, memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import seconds, timed
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part, together
from tame_explorer._session.records import Outcome
from tame_explorer._session.results import Results
from tame_explorer._session.steering import Steering
from tame_explorer._session.stepping import Steps


class Refiner(Part):
    method = param.String(next(iter(REFINEMENTS)))
    start = param.Parameter("best", doc="'best', the number of a step, or 'last' for the last result.")
    options = param.Parameter({}, doc="For each refinement, the options that have been set.")

    def __init__(self, jobs: Jobs, steering: Steering, steps: Steps, results: Results) -> None:
        super().__init__()
        self._jobs, self._steering, self._steps, self._results = jobs, steering, steps, results

    @property
    def last(self) -> Outcome | None:
        """The latest refined or imported pairs. Never a solution, whose likeliest pairs would be lost."""
        return next((result for result in reversed(self._results.stack) if not result.solution), None)

    @property
    def source(self) -> int | Outcome:
        """The step or the result that `refine` would start from."""
        if self.start == "last" and self.last:
            return self.last
        return self.start if self.start in range(len(self._steps.frames)) else self._steps.best

    @property
    def seconds(self) -> float:
        return seconds(self._steering.problem, *refinement_job(self._arguments))

    def options_of(self, refinement: str) -> dict[str, Any]:
        defaults = {option.name: option.default for option in REFINEMENTS[refinement].options()}
        return defaults | self.options.get(refinement, {})

    def set_option(self, refinement: str, name: str, value: float) -> None:
        self.options = self.options | {refinement: self.options_of(refinement) | {name: value}}

    def refine(self, then: Callable[[], Any] | None = None) -> None:
        self.run(self._arguments, self.source, then)

    def run(self, options: dict[str, Any], source: int | Outcome, then: Callable[[], Any] | None) -> None:
        """Make one pass of an `Outcome`."""
        stop_after = options.get("stop_after")
        options = {name: value for name, value in options.items() if name != "stop_after"}
        steps, problem = self._steps, self._steering.problem
        frame = steps.frames[source] if isinstance(source, int) else None
        begun = (steps.outcome_of(source) if isinstance(source, int) else source).then(
            options, self._steering.pins
        )
        needs = memory.estimate(problem, frame.summary.settings.constraint if frame else "none")
        shown: Outcome | None = None

        def show(rounds: tuple[tame.Alignment, ...], stopped: bool) -> None:
            nonlocal shown
            # Until the last round is in, the record says what Stop would leave: these rounds and no more.
            passes = (*begun.passes[:-1], options | {"stop_after": len(rounds)}) if stopped else begun.passes
            earlier, shown = shown, replace(begun, rounds=rounds, passes=passes)
            with together(steps, self._results):
                if frame and not earlier:
                    steps.index = frame.summary.index
                self._results.show(shown, earlier)

        def job(task: Task) -> tuple[tame.Alignment, ...]:
            rounds: tuple[tame.Alignment, ...] = ()
            with task.turn("refine", min(needs, task.most_memory)), timed(problem, *refinement_job(options)):
                start = frame.step if frame else begun.before
                for alignment in islice(tame.refine(problem, start, **options, **task.hooks), stop_after):
                    alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
                    rounds += (alignment,)
                    task.post(show, rounds, True)
            return rounds

        self._jobs.run("refine", "Refining", job, partial(show, stopped=bool(stop_after)), then)

    @property
    def _arguments(self) -> dict[str, Any]:
        return {"method": self.method} | self.options_of(self.method)


def refinement_job(options: dict[str, Any]) -> tuple[str, float]:
    """A refinement's name, and what its time is in proportion to."""
    return options["method"], options.get("effort") or 1.0

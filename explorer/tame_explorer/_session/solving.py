"""Solve, and the frontier of solutions from the prior alone to topology alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import param

import tame
from tame_explorer._engine import memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import seconds, timed
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part, together
from tame_explorer._session.records import FRONTIER, SOLVE, Outcome
from tame_explorer._session.results import Results
from tame_explorer._session.steering import Steering


class Solver(Part):
    alpha = param.Parameter(doc="The dial, or None for its default.")
    effort = param.Number(1.0)
    frontier = param.Parameter((), doc="An Outcome for each point of the frontier, as α rises.")

    def __init__(self, jobs: Jobs, steering: Steering, results: Results) -> None:
        super().__init__()
        self._jobs, self._steering, self._results = jobs, steering, results

    @property
    def seconds(self) -> float:
        return seconds(self._steering.problem, SOLVE, self.effort)

    def solve(self, then: Callable[[], Any] | None = None) -> None:
        """Solve afresh; or, if the pins have changed since the last solution, go on from that."""
        last = self._results.last_solved
        start = last if last and not self._steering.is_current(last.alignment) else None
        self.run({"method": SOLVE, "alpha": self.alpha, "effort": self.effort}, start, then)

    def run(self, options: dict[str, Any], start: Outcome | None, then: Callable[[], Any] | None) -> None:
        """Make one pass of an `Outcome`."""
        problem, stop_after = self._steering.problem, options.get("stop_after")
        options = {name: value for name, value in options.items() if name != "stop_after"}
        before = self._results.last_solved or self._results.current
        begun = (start or Outcome(before.alignment)).then(options, self._steering.pins)
        source = start and (start.solution if start.is_solved else start.alignment)
        shown: Outcome | None = None

        def show(solution: tame.Solution, count: int) -> None:
            nonlocal shown
            # Until the end, the record says what Stop would leave: the solutions so far and no more.
            passes = (*begun.passes[:-1], options | {"stop_after": count}) if count else begun.passes
            earlier, shown = (
                shown,
                replace(begun, passes=passes).solved(replace(solution, stopped=bool(count))),
            )
            self._results.show(shown, earlier)

        def job(task: Task) -> tuple[tame.Solution, int]:
            count = 0

            def found(solution: tame.Solution) -> None:
                nonlocal count
                count += 1
                prepare(solution)
                if count == stop_after:
                    raise _Enough(solution, count)
                task.post(show, solution, count)

            arguments = options["alpha"], options["effort"]
            try:
                with _turn(task, problem), timed(problem, SOLVE, options["effort"]):
                    solution = tame.solve(problem, *arguments, start=source, callback=found, **task.hooks)
                    if solution.stopped:  # its time must not become the next estimate
                        raise tame.Cancelled("Stopped.")
                    prepare(solution)
            except _Enough as enough:
                return enough.args
            return solution, 0

        self._jobs.run("solve", "Solving", job, lambda answer: show(*answer), then)

    def trace_frontier(self, then: Callable[[], Any] | None = None) -> None:
        problem, effort, pins = self._steering.problem, self.effort, self._steering.pins
        before = self._results.alignment

        def add(point: int, solution: tame.Solution) -> None:
            options = {"method": FRONTIER, "effort": effort, "point": point}
            self.frontier = (*self.frontier[:point], Outcome(before).then(options, pins).solved(solution))

        def job(task: Task) -> None:
            with _turn(task, problem), timed(problem, FRONTIER, effort):
                for point, solution in enumerate(tame.frontier(problem, effort, **task.hooks)):
                    prepare(solution)
                    task.post(add, point, solution)

        self._jobs.run("frontier", "Tracing the frontier", job, then=then)

    def adopt(self, point: int) -> None:
        """Put a point of the frontier in view, and set the dial to it. The tracing goes on."""
        if self._jobs.activity != "frontier":
            self._jobs.stop()
        if 0 <= point < len(self.frontier) and self.frontier[point].alignment is not self._results.alignment:
            with together(self):
                self._results.show(replace(self.frontier[point], before=self._results.alignment))
                self.follow_result()

    def follow_result(self) -> None:
        """Set the dial to where it stood for the solution in view."""
        if solution := self._results.solution:
            self.alpha = solution.alpha


class _Enough(Exception):
    """Ends a solve where the one that it repeats was stopped."""


def prepare(solution: tame.Solution) -> None:
    """Do the counting that showing a solution needs now, and not on the page's thread."""
    for alignment in solution.alignment, *solution.rivals:
        alignment.scores  # noqa: B018
    solution.verdict  # noqa: B018


def _turn(task: Task, problem: tame.Problem) -> Any:
    return task.turn("solve", solving_memory(task, problem))


def solving_memory(task: Task, problem: tame.Problem) -> int:
    """Solve takes a sparse form where a dense X is large, so it never claims the room that others need."""
    return min(memory.estimate(problem, "none"), task.most_memory // 3)

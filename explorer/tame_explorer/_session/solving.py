"""Solve, and the frontier of solutions from the prior alone to topology alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import tame
from tame_explorer._engine import memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import timed
from tame_explorer._session.looking import Looking
from tame_explorer._session.records import FRONTIER, SOLVE, Outcome
from tame_explorer._session.refining import MAX_UNDO, Refining


class Solving(Refining, Looking):
    def solve(self, then: Callable[[], Any] | None = None) -> None:
        """Solve afresh; or, if the pins have changed since the last solution, go on from that."""
        last = next((result for result in reversed(self.refinements) if result.solution), None)
        self._solve(
            {"method": SOLVE, "alpha": self.solve_alpha, "effort": self.solve_effort},
            last if last and not self.is_current(last.alignment) else None,
            then,
        )

    def _solve(self, options: dict[str, Any], start: Outcome | None, then: Callable[[], Any] | None) -> None:
        problem, below, stop_after = self.problem, self.refinements[-MAX_UNDO:], options.get("stop_after")
        options = {name: value for name, value in options.items() if name != "stop_after"}
        begun = (start or Outcome(self.alignment)).then(options, self.pins)
        source = start and (start.solution if start.is_solved else start.alignment)

        def show(solution: tame.Solution, count: int = 0) -> None:
            # Until the end, the record says what Stop would leave: the solutions so far and no more.
            passes = (*begun.passes[:-1], options | {"stop_after": count}) if count else begun.passes
            result = replace(begun, passes=passes).solved(replace(solution, stopped=bool(count)))
            self.param.update(refinements=(*below, result), refined=True)

        def job(task: Task) -> tuple[tame.Solution, int]:
            count = 0

            def found(solution: tame.Solution) -> None:
                nonlocal count
                count += 1
                prepare(solution)
                if count == stop_after:
                    raise _Enough(solution, count)
                task.post(show, solution, count)

            with _turn(task, problem), timed(problem, SOLVE, options["effort"]):
                arguments = options["alpha"], options["effort"]
                try:
                    solution = tame.solve(problem, *arguments, start=source, callback=found, **task.hooks)
                except _Enough as enough:
                    return enough.args
                prepare(solution)
                return solution, 0

        def done(answer: tuple[tame.Solution, int]) -> None:
            show(*answer)
            self.sort_again()

        self.run("solve", "Solving", job, done, then)

    def trace_frontier(self, then: Callable[[], Any] | None = None) -> None:
        problem, effort, pins, before = self.problem, self.solve_effort, self.pins, self.alignment

        def add(point: int, solution: tame.Solution) -> None:
            options = {"method": FRONTIER, "effort": effort, "point": point}
            self.frontier = (*self.frontier[:point], Outcome(before).then(options, pins).solved(solution))

        def job(task: Task) -> None:
            with _turn(task, problem), timed(problem, FRONTIER, effort):
                for point, solution in enumerate(tame.frontier(problem, effort, **task.hooks)):
                    prepare(solution)
                    task.post(add, point, solution)

        self.run("frontier", "Tracing the frontier", job, then=then)

    def adopt(self, point: int) -> None:
        """Put a point of the frontier in view, and set the dial to it. The tracing goes on."""
        if self.activity != "frontier":
            self.stop()
        if 0 <= point < len(self.frontier):
            result = replace(self.frontier[point], before=self.alignment)
            self.param.update(
                refinements=(*self.refinements[-MAX_UNDO:], result),
                refined=True,
                solve_alpha=result.solution.alpha,
            )


class _Enough(Exception):
    """Ends a solve where the one that it repeats was stopped."""


def prepare(solution: tame.Solution) -> None:
    """Do the counting that showing a solution needs now, and not on the page's thread."""
    for alignment in solution.alignment, *solution.rivals:
        alignment.scores  # noqa: B018
    solution.verdict  # noqa: B018


def _turn(task: Task, problem: tame.Problem) -> Any:
    """Solve takes a sparse form by itself, so a dense X that would not fit is no reason to refuse."""
    return task.turn("slow", min(memory.estimate(problem, "none"), task.most_memory))

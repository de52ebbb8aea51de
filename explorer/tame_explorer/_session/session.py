"""One visitor's explorer: every kind of action, on the data that is loaded here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import tame
from tame_explorer._drawing.ordering import make_ordering
from tame_explorer._engine import suggest
from tame_explorer._jobs.history import Frame
from tame_explorer._jobs.worker import Task
from tame_explorer._session.comparing import Comparing
from tame_explorer._session.judging import Judging
from tame_explorer._session.looking import Looking
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import (
    FRONTIER,
    SOLVE,
    Data,
    Notice,
    Outcome,
    Run,
    as_dict,
    bare_frame,
    checked_pass,
    checked_settings,
)
from tame_explorer._session.solving import Solving
from tame_explorer._session.steering import Steering
from tame_explorer._session.stepping import Stepping


class Session(Stepping, Solving, Steering, Comparing, Judging, Looking):
    def load(self, source: Callable[[Task], Data], then: Callable[[], Any] | None = None) -> None:
        """Switch to the data that `source` reads. If that fails, the present work stays as it is."""

        def job(task: Task) -> dict[str, Any]:
            data = source(task)
            frame, notice = self._first_frame(task, data.problem)
            settings, pins = frame.summary.settings, Pins.of(data.problem)
            order = "blocks" if data.problem.truth is None else "truth"
            start = "Step 0" if data.problem.similarity is None else "The prior alone"
            return {
                "data": data,
                "frames": (frame,),
                "order": order,
                "ordering": make_ordering(order, data.problem, frame),
                "advice": suggest(data.problem),
                "runs": (Run(start, Outcome(frame.summary.alignment, (settings,), pins=(pins,))),),
                "notice": notice,
            } | as_dict(settings)

        blank = self._blank("sweep", "biology", "window", "min_confidence", "search", "listing")
        blank |= self._blank("pinned", "frontier", "solve_alpha", "unloaded")
        self.run("load", "Reading the data", job, lambda loaded: self.param.update(loaded | blank), then)

    def _first_frame(self, task: Task, problem: tame.Problem) -> tuple[Frame, Notice | None]:
        settings = checked_settings({})
        try:
            return self._compute(task, problem, None, settings), None
        except tame.TooLarge as refusal:
            if problem.similarity is not None:
                frame = self._compute(task, problem, None, replace(settings, constraint="pairs"))
                return frame, Notice(f"{refusal} It has been chosen for you.", "note")
            if not len(problem.known) and problem.features is None:
                raise
        partner = np.full(problem.shape[0], -1)
        partner[problem.known[:, 0]] = problem.known[:, 1]
        x = sparse.csr_array((np.ones(len(problem.known), np.float32), problem.known.T), shape=problem.shape)
        words = "A whole X is too large to step through here, so it shows the known pairs only. Press Solve."
        return bare_frame(0, tame.Alignment(problem, partner), x), Notice(words, "note")

    def redo(self, passes: Sequence[Mapping[str, Any]], then: Callable[[], Any] | None = None) -> None:
        """Make these passes of an `Outcome` again, from the step in view."""
        self._redo([checked_pass(options) for options in passes], then, first=True)

    def _redo(
        self, passes: list[dict[str, Any]], then: Callable[[], Any] | None, first: bool = False
    ) -> None:
        if not passes:
            if then:
                then()
            return
        options, rest = passes[0], partial(self._redo, passes[1:], then)

        def adopt() -> None:
            self.adopt(options.get("point", 0))
            rest()

        if options["method"] == SOLVE:
            self.param.update(solve_alpha=options["alpha"], solve_effort=options["effort"])
            self._solve(options, None if first else self.refinements[-1], rest)
        elif options["method"] == FRONTIER:
            self.solve_effort = options.get("effort", 1.0)
            self.trace_frontier(adopt)
        else:
            self._refine(options, self.index if first else None, rest)

"""One visitor's explorer: every kind of action, on the data that is loaded here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import tame
from tame_explorer._drawing.ordering import Ordering, make_ordering
from tame_explorer._engine import suggest
from tame_explorer._jobs.worker import Task
from tame_explorer._session.comparing import Comparing
from tame_explorer._session.judging import Judging
from tame_explorer._session.records import (
    Data,
    Notice,
    Outcome,
    Run,
    Selection,
    as_dict,
    checked_settings,
)
from tame_explorer._session.refining import Refining
from tame_explorer._session.stepping import Stepping


class Session(Stepping, Refining, Comparing, Judging):
    def load(self, source: Callable[[Task], Data], then: Callable[[], Any] | None = None) -> None:
        """Switch to the data that `source` reads. If that fails, the present work stays as it is."""

        def job(task: Task) -> dict[str, Any]:
            data, notice = source(task), None
            settings = checked_settings({})
            try:
                frame = self._compute(task, data.problem, None, settings)
            except tame.TooLarge as refusal:
                if data.problem.similarity is None:
                    raise
                settings = replace(settings, constraint="pairs")
                frame = self._compute(task, data.problem, None, settings)
                notice = Notice(f"{refusal} It has been chosen for you.", "note")
            order = "blocks" if data.problem.truth is None else "truth"
            return {
                "data": data,
                "frames": (frame,),
                "order": order,
                "ordering": make_ordering(order, data.problem, frame),
                "advice": suggest(data.problem),
                "runs": (Run("The prior alone", Outcome(frame.summary.alignment, (settings,))),),
                "notice": notice,
            } | as_dict(settings)

        blank = self._blank("sweep", "biology", "window", "min_confidence")
        self.run("load", "Reading the data", job, lambda loaded: self.param.update(loaded | blank), then)

    def reorder(self, order: str) -> None:
        """Sort rows and columns by the step in view."""
        data = self.data

        def done(ordering: Ordering) -> None:
            if self.data is data:
                self.ordering = ordering

        self.order = order
        self.worker.look("order", partial(make_ordering, order, self.problem, self.frame), done)

    def select(self, key: str) -> None:
        """Choose a pair or a triangle by its `Selection.key`. A click on outdated rows is ignored."""
        g, h = zip(*(map(int, pair.split(":")) for pair in key.split()), strict=True)
        if (
            len(g) <= 3
            and min(g + h) >= 0
            and max(g) < self.problem.shape[0]
            and max(h) < self.problem.shape[1]
        ):
            self.selection = Selection(g, h)

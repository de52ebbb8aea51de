"""The predictions of the solution in view, found beside any job when a view asks; and their check."""

import threading
import time
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import param

import tame
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS, Ranked, Terms, predict
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import seconds
from tame_explorer._session.inputs import charge
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part
from tame_explorer._session.records import SOLVE
from tame_explorer._session.results import Results
from tame_explorer._session.solving import solving_memory
from tame_explorer._session.uploads import Uploads

if TYPE_CHECKING:
    import pandas as pd

BYTES_PER_NODE = 25_000  # while terms are predicted, which takes the most
REPORT = 1.0  # seconds between reports of progress, each of which redraws the cards
CHECK_SOLVES = 2.5  # a check solves twice, and predicts several times
MOST_CHECKS = 5


@dataclass(frozen=True, eq=False)
class Outlook:
    """What there is to show of the predictions.

    `tables` has the kinds that are in, and `waiting` says why others are not. `check` is the table of
    `tame.check_predictions`.
    """

    solution: tame.Solution | None = None
    terms: Terms | None = None
    tables: dict[str, Ranked] = field(default_factory=dict)
    waiting: str = ""
    check: "pd.DataFrame | None" = None

    @property
    def kinds(self) -> list[str]:
        """Those that can be had, the quickest first."""
        return [EDGES, PARTNERS, TERMS] if self.terms else [EDGES, PARTNERS]

    def has_terms(self, terms: Terms | None) -> bool:
        return terms.is_same(self.terms) if terms else not self.terms


class Predictor(Part):
    found = param.Parameter(doc="The Outlook that was last computed. Only one is kept, since it is large.")
    checks = param.Parameter((), doc="An Outlook without tables for each of the latest checks.")
    progress = param.String(doc="What is being predicted, in words.")
    halted = param.String(doc="Why the wanted predictions were given up, if they were.")

    def __init__(self, jobs: Jobs, uploads: Uploads, results: Results) -> None:
        super().__init__()
        self._jobs, self._uploads, self._results = jobs, uploads, results
        self._wanted, self._cancel = Outlook(), threading.Event()

    @property
    def in_hand(self) -> dict[str, Ranked]:
        """The tables of the solution in view that have been computed."""
        if not (found := self.found) or found.solution is not self._results.solution:
            return {}
        has_terms = found.has_terms(self._uploads.terms)
        return {kind: table for kind, table in found.tables.items() if kind != TERMS or has_terms}

    def outlook(self) -> Outlook:
        """For the solution in view. Whatever it lacks is computed, and `found` changes as that comes in."""
        solution, terms = self._results.solution, self._uploads.terms
        if not solution:
            return Outlook(waiting="Solve gives predictions: edges to test, terms and missed partners.")
        if self._jobs.activity == "solve":
            return Outlook(waiting="The predictions come when Solve has finished.")
        tables = self.in_hand
        outlook = Outlook(solution, terms, tables)
        if self._wanted.solution is not solution or not self._wanted.has_terms(terms):
            self._start(outlook)
        waiting = self.halted or self.progress or "Predicting…"
        checks = (each for each in self.checks if each.solution is solution)
        if check := next(checks, None):  # its edges and partners hold whatever the annotations
            rows = check.check
            outlook = replace(
                outlook, check=rows if check.has_terms(terms) else rows[rows.prediction != TERMS]
            )
        return replace(outlook, waiting=waiting * (len(tables) < len(outlook.kinds)))

    def stop(self) -> None:
        self._cancel.set()
        self.param.update(progress="", halted="The predictions were stopped.")

    def forget(self) -> None:
        """Stop, and compute whatever is wanted next."""
        self._cancel.set()
        self._wanted = Outlook()
        self.clear("progress", "halted")

    @property
    def check_seconds(self) -> float:
        return CHECK_SOLVES * seconds(self._results.alignment.problem, SOLVE)

    def check(self) -> None:
        if not (solution := self._results.solution):
            return
        terms = self._uploads.terms

        def job(task: Task) -> Outlook:
            with task.turn("solve", solving_memory(task, solution.alignment.problem)):
                return Outlook(
                    solution, terms, check=tame.check_predictions(solution, *terms or (), **task.hooks)
                )

        def keep(checked: Outlook) -> None:
            self.checks = (checked, *self.checks[: MOST_CHECKS - 1])

        self._jobs.run("check", "Checking the predictions", job, keep)

    def _start(self, outlook: Outlook) -> None:
        self._cancel.set()
        self._wanted, self._cancel = replace(outlook, tables={}), threading.Event()
        self.clear("progress", "halted")
        if len(outlook.tables) < len(outlook.kinds):
            self._jobs.worker.look(self, partial(self._compute, outlook, self._cancel), lambda _: None)

    def _compute(self, outlook: Outlook, cancel: threading.Event) -> None:
        """On another thread."""
        worker, solution, reported = self._jobs.worker, outlook.solution, time.monotonic()
        assert solution

        def show(**values: object) -> None:
            worker.post(lambda: cancel.is_set() or self.param.update(**values))

        def report(stage: str, fraction: float | None = None) -> None:
            nonlocal reported
            if time.monotonic() > reported + REPORT:
                reported = time.monotonic()
                show(progress=f"{stage}…" if fraction is None else f"{stage}… {fraction:.0%} done.")

        memory = min(BYTES_PER_NODE * sum(solution.alignment.problem.shape), worker.budget.work // 3)
        try:
            with worker.budget.turn("predict", memory, cancel, lambda _: report("Waiting for the server")):
                for kind in [kind for kind in outlook.kinds if kind not in outlook.tables]:
                    table = predict(kind, solution, outlook.terms, progress=report, cancel=cancel)
                    charge(table, self._uploads.share, table.n_bytes, f"the predicted {kind}")
                    outlook = replace(outlook, tables=outlook.tables | {kind: table})
                    show(found=outlook, progress="")
        except tame.TameError as error:
            show(progress="", halted=str(error))
        except Exception:
            show(progress="", halted="The predictions failed.")
            raise

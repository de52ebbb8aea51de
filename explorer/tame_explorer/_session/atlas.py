"""The map of the alignment in view. It is laid out when a view asks, beside any job, and can be stopped."""

import threading
import time

import param

import tame
from tame_explorer._engine import Work
from tame_explorer._jobs.worker import Worker
from tame_explorer._maps.layout import Layout, layout_of
from tame_explorer._session.part import Part

BYTES_PER_EDGE = 250  # while it is laid out
REPORT = 0.4  # seconds between reports of progress


class Atlas(Part):
    layout = param.Parameter(doc="The latest Layout. It stays on show until that of a new alignment is in.")
    progress = param.Parameter(doc="How much of a slow layout is done, or None.")
    stopped = param.Boolean(False, doc="Whether the one that is wanted was stopped.")
    shown = param.String("both", doc="The networks on show: both, g or h.")

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker, self._cancel = worker, threading.Event()
        self._wanted: tuple[tame.Alignment, bool] | None = None
        self._shaped_by: tame.Network | tame.Alignment | None = None

    def want(self, alignment: tame.Alignment, still: bool) -> None:
        """See `layout_of`."""
        if self._wanted == (alignment, still):
            return
        shaped_by = alignment.problem.g if still else alignment
        if shaped_by is not self._shaped_by or self._cancel.is_set():  # steps share one layout of G
            self._cancel.set()
            self._shaped_by, self._cancel = shaped_by, threading.Event()
        cancel = self._cancel
        self._wanted, self.stopped = (alignment, still), False
        problem, reported = alignment.problem, time.monotonic()

        def show(fraction: float) -> None:
            if not cancel.is_set():
                self.progress = fraction

        def report(_: object, fraction: float = 0) -> None:
            nonlocal reported
            if time.monotonic() > reported + REPORT:
                reported = time.monotonic()
                self._worker.post(lambda: show(fraction))

        def job() -> Layout | None:
            budget, memory = self._worker.budget, BYTES_PER_EDGE * (problem.g.n_edges + problem.h.n_edges)
            try:
                with budget.turn("layout", min(memory, budget.work), cancel, report):
                    layout = layout_of(alignment, still, Work(report, cancel))
            except tame.Cancelled:
                return None
            layout.degrees  # noqa: B018  (counted here, and not on the page's thread)
            return layout

        def done(layout: Layout | None) -> None:
            if not cancel.is_set():
                self.param.update(layout=layout, progress=None)

        self._worker.look(self, job, done)

    def stop(self) -> None:
        self._cancel.set()
        self.param.update(layout=None, progress=None, stopped=True)

    def forget(self) -> None:
        """Stop, and lay out whatever is wanted next."""
        self._cancel.set()
        self._wanted = self._shaped_by = None
        self.clear("layout", "progress", "stopped")

"""Running one job at a time, and saying how it goes."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import param

import tame
from tame_explorer._jobs.budget import Budget
from tame_explorer._jobs.worker import Task, Worker
from tame_explorer._session.part import Part, together
from tame_explorer._session.records import Notice

_log = logging.getLogger("tame_explorer")
_SHORT = ("", "step", "file")  # activities that another job may cut short


class Jobs(Part):
    activity = param.String(
        doc="What is running: load, step, refine, solve, frontier, sweep, control, check, file, or nothing."
    )
    progress = param.Parameter(("", None), doc="The running stage in words, and the fraction done.")
    notice = param.Parameter(doc="The Notice on show, or None.")

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.worker = Worker(budget, self._show_progress, self.fail)
        self.error: Exception | None = None  # the last job's, for a notebook to raise
        self._interrupted: Callable[[], Any] | None = None

    @property
    def is_free(self) -> bool:
        """Whether a button may start a job."""
        return self.activity in ("", "step")

    def run(
        self,
        activity: str,
        stage: str,
        job: Callable[[Task], Any],
        done: Callable[[Any], Any] | None = None,
        then: Callable[[], Any] | None = None,
    ) -> None:
        """Stop what is running and start `job`. Its answer goes to `done`, and its failure to `notice`."""

        def finish(answer: Any) -> None:
            with together(self):
                self.stop()
                if done:
                    done(answer)
            if then:
                then()

        self._interrupt()
        self.param.update(activity=activity, progress=(stage, None), notice=None)
        self.worker.start(job, finish, self.job_failed)

    def run_next(
        self,
        stage: str,
        job: Callable[[Task], Any],
        done: Callable[[Any], Any],
        failed: Callable[[Exception], Any],
        interrupted: Callable[[], Any],
    ) -> None:
        """Start one of a series of steps. `interrupted` hears when the series is stopped or replaced."""
        self._interrupted = interrupted
        self.param.update(activity="step", progress=(stage, None))
        self.worker.start(job, done, failed)

    def when_free(self, action: Callable[[], Any]) -> None:
        """Call `action` now, or else after the long job that is running, which it would cut short."""

        def ended(_: Any) -> None:
            self.param.unwatch(watcher)
            self.worker.post(partial(self.when_free, action))

        if self.activity in _SHORT:
            action()
        else:
            watcher = self.param.watch(ended, "activity")

    def stop(self) -> None:
        self.worker.cancel()
        self._interrupt()
        self.param.update(activity="", progress=("", None))

    def job_failed(self, error: Exception) -> None:
        self.stop()
        self.error = None if self.worker.served else error
        self.fail(error)

    def fail(self, error: Exception) -> None:
        if isinstance(error, tame.TameError):
            self.notice = Notice(str(error))
            return
        # Its text may name the server's files, so only the log gets it.
        _log.error("The explorer failed", exc_info=error)
        self.notice = Notice(
            f"Something went wrong ({type(error).__name__}); the server's log has the details. "
            "The steps computed so far are kept."
        )

    def _interrupt(self) -> None:
        interrupted, self._interrupted = self._interrupted, None
        if interrupted:
            interrupted()

    def _show_progress(self, stage: str, fraction: float | None) -> None:
        self.progress = (stage[:1].upper() + stage[1:], fraction)

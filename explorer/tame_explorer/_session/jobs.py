"""Running one job at a time, and showing how it goes.

Views read the parameters and call the methods, always on the page's thread. Functions named
``job`` run on the worker's thread; they change nothing here, and post their answers back.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import param

import tame
from tame_explorer._jobs.budget import Budget, process_budget
from tame_explorer._jobs.history import History
from tame_explorer._jobs.worker import Task, Worker
from tame_explorer._session.records import (
    Notice,
)
from tame_explorer._session.state import State

_log = logging.getLogger("tame_explorer")


class Jobs(State):
    """The state, with the one worker that computes it. Each kind of action is a subclass."""

    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__()
        budget = budget or process_budget()
        self.worker = Worker(budget, self._show_progress, self.fail)
        self.history = History(budget)
        self.inputs = budget.inputs.share()
        self.error: Exception | None = None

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
            with param.parameterized.batch_call_watchers(self):
                self.stop()
                if done:
                    done(answer)
            if then:
                then()

        self._interrupted()
        self.param.update(activity=activity, progress=(stage, None), notice=None)
        self.worker.start(job, finish, self._job_failed)

    def when_free(self, action: Callable[[], Any]) -> None:
        """Call `action` now, or else after the long job that is running, which it would cut short."""

        def ended(_: Any) -> None:
            self.param.unwatch(watcher)
            self.worker.post(partial(self.when_free, action))

        if self.activity in ("", "step", "file"):
            action()
        else:
            watcher = self.param.watch(ended, "activity")

    def stop(self) -> None:
        self.worker.cancel()
        self._interrupted()
        self.param.update(activity="", progress=("", None))

    def fail(self, error: Exception) -> None:
        if isinstance(error, tame.TooLarge) and "pairs" in str(error) and self._could_use_pairs():
            use_pairs = partial(self.param.update, constraint="pairs", notice=None)
            self.notice = Notice(str(error), button="Use pairs", action=use_pairs)
        elif isinstance(error, tame.TameError):
            self.notice = Notice(str(error))
        else:
            # Its text may name the server's files, so only the log gets it.
            _log.error("The explorer failed", exc_info=error)
            self.notice = Notice(
                f"Something went wrong ({type(error).__name__}); the server's log has the details. "
                "The steps computed so far are kept."
            )

    def close(self) -> None:
        """Stop all work, and give back memory and temporary files."""
        self.worker.close()
        self._interrupted()
        if not self.worker.served:
            self.param.update(activity="", notice=Notice("This explorer has been closed.", "note"))
        self.closed = True
        with param.discard_events(self):
            self.param.update(
                self._blank(
                    "data", "pinned", "frontier", "frames", "runs", "ordering", "files", "biology", "notice"
                )
            )

    def _could_use_pairs(self) -> bool:
        return bool(self.data) and self.problem.similarity is not None and self.constraint != "pairs"

    def _interrupted(self) -> None:
        """The running job has been stopped or replaced: forget whatever was to follow it."""

    def _job_failed(self, error: Exception) -> None:
        self.stop()
        self.error = error if not self.worker.served else None
        self.fail(error)

    def _show_progress(self, stage: str, fraction: float | None) -> None:
        self.progress = (stage[:1].upper() + stage[1:], fraction)

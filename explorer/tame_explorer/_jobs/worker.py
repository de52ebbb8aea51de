"""Runs work off the page's thread, and brings the answers back to it.

Other threads never touch the page. They put callbacks in a mailbox, which is emptied on the
page's event loop or, where there is none, by `Worker.wait`.
"""

import asyncio
import queue
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any

import panel as pn

import tame
from tame_explorer._engine import unannounced
from tame_explorer._jobs.budget import Budget, Lane
from tame_explorer._workarounds import connection

Callback = Callable[..., Any]
MOMENT = 0.3  # seconds between looks at whether what was put off can be done
PATIENCE = 9.0  # seconds after which it is done, however crowded the server


class Task:
    """What a job sees of its worker. The job's own thread calls these methods."""

    def __init__(self, worker: "Worker") -> None:
        self.cancel = threading.Event()
        self.most_memory = worker.budget.work
        self._worker = worker
        self._reported = time.monotonic()

    def post(self, callback: Callback, *args: Any) -> None:
        """Call `callback` on the page's thread, unless the task has been cancelled by then."""
        self._worker.post(lambda: self.cancel.is_set() or callback(*args))

    def progress(self, stage: str, fraction: float | None = None) -> None:
        if time.monotonic() - self._reported > 0.2:
            self._reported = time.monotonic()
            self.post(self._worker.on_progress, stage, fraction)

    @property
    def hooks(self) -> dict[str, Any]:
        """The arguments by which the engine reports progress and is stopped."""
        return {"progress": self.progress, "cancel": self.cancel}

    @contextmanager
    def turn(self, lane: Lane, memory: int = 0) -> Iterator[None]:
        def waiting(ahead: int) -> None:
            self.progress(f"Waiting for the server: {ahead} other job{'s' * (ahead > 1)} first")

        with self._worker.budget.turn(lane, memory, self.cancel, waiting):
            if self.cancel.is_set():
                raise tame.Cancelled("Stopped.")
            yield


class Worker:
    """One job at a time, and beside it short looks at the results, such as a redraw.

    Only `post` may be called from another thread.
    """

    def __init__(self, budget: Budget, on_progress: Callback, on_error: Callback) -> None:
        self.budget, self.on_progress, self._on_error = budget, on_progress, on_error
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._mail: queue.SimpleQueue[Callback] = queue.SimpleQueue()
        self._task: Task | None = None
        self._looks: dict[Hashable, tuple[Callback, Callback] | None] = {}
        self._at_end: dict[Callback, None] | None = None
        self._put_off: list[Callback] = []
        self._one_job = threading.Lock()
        self._one_reader = threading.RLock()
        self._closed, self._reader, self._posted = False, 0, 0.0
        self._notice_loop()
        self._page_ready = self._has_shown = not self._document
        if self._document:
            pn.state.onload(self._open_mail)

    @property
    def served(self) -> bool:
        return self._document is not None

    def start(self, job: Callable[[Task], Any], done: Callback, failed: Callback) -> None:
        """Cancel the running job, and run this one as soon as that has let go."""
        self.cancel()
        task = self._task = Task(self)

        def finish(callback: Callback, answer: Any) -> None:
            self._task = None
            callback(answer)

        def run() -> None:
            with self._one_job, unannounced():  # the page shows the readers' reports
                try:
                    if not task.cancel.is_set():
                        task.post(finish, done, job(task))
                except Exception as error:
                    task.post(finish, failed, error)

        self._spawn(run)

    def cancel(self) -> None:
        if self._task:
            self._task.cancel.set()
            self._task = None

    def look(self, key: Hashable, compute: Callback, done: Callback, quick: bool = False) -> None:
        """Compute something for a view. Of the requests that pile up under a key, only the last is run.

        What is `quick` takes less time than a thread and a second message to the browser would.
        """
        if key in self._looks:
            self._looks[key] = (compute, done)
            return
        if quick:
            done(compute())
            return
        self._looks[key] = None

        def finish(callback: Callback, answer: Any) -> None:
            if newer := self._looks.pop(key, None):
                self.look(key, *newer)
            callback(answer)

        def run() -> None:
            try:
                self.post(partial(finish, done, compute()))
            except Exception as error:
                self.post(partial(finish, self._on_error, error))

        self._spawn(run)

    def once(self, callback: Callback) -> None:
        """Call it now; or, during a delivery, once at its end, however often it is asked for."""
        if self._at_end is None:
            callback()
        else:
            self._at_end[callback] = None

    def later(self, callback: Callback) -> None:
        """Call something that can wait: on a served page in a moment, or once the server is less crowded."""
        if not (self._document and self._loop):
            callback()
            return
        if not self._put_off:
            self._loop.call_later(MOMENT, self._catch_up, time.monotonic() + PATIENCE)
        self._put_off.append(callback)

    def _catch_up(self, deadline: float) -> None:
        if self._loop and self.budget.is_crowded and time.monotonic() < deadline:
            self._loop.call_later(MOMENT, self._catch_up, deadline)
            return
        callbacks, self._put_off = self._put_off, []
        for callback in callbacks:
            callback()

    @property
    def is_crowded(self) -> bool:
        return self.served and self.budget.is_crowded

    def post(self, callback: Callback) -> None:
        if self._closed:
            return
        if self._mail.empty():
            self._posted = time.monotonic()
        self._mail.put(callback)
        self._notice_loop()
        if self._at_end is not None and self._reader == threading.get_ident():
            return  # the delivery that is under way takes it along
        if loop := self._loop:
            with suppress(RuntimeError):  # the loop has closed since the job began
                loop.call_soon_threadsafe(self.wake)

    def wait(self, jobs: bool = True) -> None:
        """Block until the looks, and the jobs if asked, have all answered."""
        with self._one_reader:
            while (self._looks or not self._mail.empty() or (jobs and self._task)) and not self._closed:
                with suppress(queue.Empty):
                    self._call(self._mail.get(timeout=0.1))

    def close(self) -> None:
        self._closed = True
        self.cancel()
        self._looks.clear()
        self._mail = queue.SimpleQueue()
        self._loop = None

    def _spawn(self, run: Callback) -> None:
        if self._closed:
            return
        self._notice_loop()
        threading.Thread(target=run, name="tame-explorer", daemon=True).start()

    def _notice_loop(self) -> None:
        """A notebook may run cells and widget messages on different loops: answer on the one that asked."""
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()

    def wake(self) -> None:
        """Deliver the mail. Not for other threads, whose request can be lost while Panel holds events."""
        if self._mail.empty():
            return
        if self._document and not self._closed:
            self._document.add_next_tick_callback(self._deliver)
        else:
            self._deliver()

    def _open_mail(self) -> None:
        """Called on one of Panel's threads, if it has any."""
        self._page_ready = True
        self.post(lambda: None)

    def _deliver(self) -> None:
        # Changes would be lost while the browser has fetched the page but not yet shown it, and later
        # whenever its connection is down.
        unheard = self._document and self._page_ready != connection.is_open(self._document)
        if self._mail.empty() or unheard:
            return
        if self._has_shown and self._document:
            self.budget.note_wait(id(self), time.monotonic() - self._posted)
        self._has_shown = self._page_ready  # the first mail has waited for the browser
        with self._one_reader, pn.io.hold(self._document) if self._document else nullcontext():
            waiting: dict[Callback, None] = {}
            self._at_end, self._reader = waiting, threading.get_ident()
            try:
                while waiting or not self._mail.empty():
                    if self._mail.empty():
                        del waiting[callback := next(iter(waiting))]
                    else:
                        callback = self._mail.get()
                    self._call(callback)
            finally:
                self._at_end = None

    def _call(self, callback: Callback) -> None:
        try:
            callback()
        except Exception as error:
            self._on_error(error)

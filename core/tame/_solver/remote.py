"""Runs on an executor: Stop reaches them, and one that is lost with its worker costs nothing else."""

import sys
import tempfile
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from tame._base.errors import Cancelled
from tame._base.work import Work

T = TypeVar("T")
POLL = 0.1  # seconds between looks at Stop, while waiting


def results(
    executor: Executor, call: Callable[..., T], jobs: Sequence[tuple[Any, ...]], work: Work
) -> Generator[T | Exception, None, None]:
    """Yield each ``call(*job, work)`` in order, or else what became of it. Closing stops those that remain.

    An executor can only cancel what has not begun. So a run watches for a file, which threads and processes
    of this machine can see; and on Dask, for its task being cancelled.
    """
    stop = Path(tempfile.gettempdir(), f"tame-stop-{uuid.uuid4().hex}")
    futures = [_submit(executor, stop, call, *job) for job in jobs]
    try:
        for future in futures:
            while wait([future], POLL).not_done:
                work.tick("", 0)
            try:
                yield future.result()
            except Exception as error:
                yield error
    finally:
        _stop([future for future in futures if not future.cancel() and not future.done()], stop)


def _submit(executor: Executor, stop: Path, *job: Any) -> Future[Any]:
    try:
        return executor.submit(_run, stop, *job)
    except RuntimeError as error:  # a pool of processes takes no more work once one has died
        lost = Future[Any]()
        lost.set_exception(error)
        return lost


def _stop(running: list[Future[Any]], stop: Path) -> None:
    def tidy(_: Future[Any]) -> None:
        if all(future.done() for future in running):
            stop.unlink(missing_ok=True)

    if running:
        with suppress(OSError):
            stop.touch()
    for future in running:
        future.add_done_callback(tidy)


def _run(stop: Path, call: Callable[..., T], *job: Any) -> T:
    def check(*_: object) -> None:
        if stop.exists() or _cancelled_on_dask():
            raise Cancelled("Stopped.")

    return call(*job, Work(check))


def _cancelled_on_dask() -> bool:
    if (distributed := sys.modules.get("distributed")) is None:
        return False
    try:
        worker = distributed.get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (ValueError, LookupError, AttributeError):  # this thread is not a Dask worker's
        return False

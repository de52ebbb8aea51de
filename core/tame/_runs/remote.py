"""Jobs on an executor: Stop reaches them, and whatever becomes of it costs only those that had not ended."""

import sys
import tempfile
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

from tame._base.errors import Cancelled
from tame._base.work import Work

T = TypeVar("T")
Jobs = Sequence[tuple[Any, ...]]
POLL = 0.1  # seconds between looks at Stop and at the executor, while waiting


def results(
    executor: Executor, call: Callable[..., T], jobs: Jobs, work: Work
) -> Generator[T | Exception, None, None]:
    """Yield each ``call(*job, work)`` in order, or else what became of it. Closing stops the rest."""
    early: dict[int, T | Exception] = {}
    with closing(_as_they_end(executor, call, jobs, work)) as ended:
        for number in range(len(jobs)):
            while number not in early:
                early.update([next(ended)])
            yield early.pop(number)


def all_results(
    executor: Executor | None, call: Callable[..., T], jobs: Jobs, work: Work, lost: list[Exception]
) -> Generator[tuple[int, T], None, None]:
    """Yield each job's number and result, in any order.

    What the executor does not finish is done here afterwards, and the reason is added to `lost`.
    """
    left = set(range(len(jobs)))
    if executor is not None:
        with closing(_as_they_end(executor, call, jobs, work)) as ended:
            for number, result in ended:
                if isinstance(result, Exception):
                    lost.append(result)
                else:
                    left.remove(number)
                    yield number, result
    for number in sorted(left):
        yield number, call(*jobs[number], work)


def made_up_for(lost: Sequence[Exception], job: str) -> str:
    """What to tell the user about the jobs that `all_results` had to do itself."""
    count = f"One {job} was" if len(lost) == 1 else f"{len(lost)} {job}s were"
    return f"{count} lost on the executor ({type(lost[0]).__name__}), and run here instead."


def _as_they_end(
    executor: Executor, call: Callable[..., T], jobs: Jobs, work: Work
) -> Generator[tuple[int, T | Exception], None, None]:
    """Yield each job's number, and its result or what became of it.

    An executor can only cancel what has not begun. So a job watches for a file, which threads and processes
    of this machine can see; and on Dask, for its task being cancelled.
    """
    stop = Path(tempfile.gettempdir(), f"tame-stop-{uuid.uuid4().hex}")
    waiting: dict[Future[T], int] = {}
    try:
        for number, job in enumerate(jobs):
            waiting[_submit(executor, stop, call, *job)] = number
        while waiting:
            work.tick("", 0)
            wait(waiting, POLL, FIRST_COMPLETED)  # it overlooks some cancelled futures, so each is asked
            gone = _is_gone(executor)
            for future in [each for each in waiting if gone or each.done()]:
                outcome = _outcome(future)
                yield waiting.pop(future), outcome
    finally:
        if not _is_gone(executor):  # or else cancelling would wait for the scheduler
            _stop([future for future in waiting if not future.cancel() and not future.done()], stop)


def _submit(executor: Executor, stop: Path, *job: Any) -> Future[Any]:
    refused = Future[Any]()
    if _is_gone(executor):
        return refused
    try:
        return executor.submit(_run, stop, *job)
    except Exception as error:  # each kind of executor has its own, for being broken or shut down
        refused.set_exception(error)
        return refused


def _outcome(future: Future[T]) -> T | Exception:
    if not future.done():
        return ConnectionError("The scheduler is gone.")
    error = CancelledError() if future.cancelled() else future.exception()
    if error is None:
        return future.result()
    return error if isinstance(error, Exception) else CancelledError(repr(error))  # such as a worker's exit


def _is_gone(executor: Executor) -> bool:
    """Whether it is Dask's, and its client has no scheduler. Its futures may then never end."""
    return getattr(getattr(executor, "_client", None), "status", None) in ("connecting", "closing", "closed")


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

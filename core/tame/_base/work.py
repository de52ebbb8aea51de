"""Progress, cancellation and threads for long calls."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias, TypeVar

import numpy as np

from tame._base.errors import Cancelled
from tame._base.machine import cpus
from tame.kernels.jit import Array

Progress: TypeAlias = Callable[[str, float], object]
T = TypeVar("T")

THREADS = int(os.environ.get("NUMBA_NUM_THREADS") or cpus())
TASK = 2_000_000  # cells that one kernel call should touch: some milliseconds of work


@dataclass(frozen=True)
class Work:
    """What a long call reports to. Its methods run on the caller's thread."""

    progress: Progress | None = None
    cancel: threading.Event | None = None

    def tick(self, stage: str, fraction: float) -> None:
        """Report how far a stage is, or raise `Cancelled`."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("Stopped.")
        if self.progress is not None:
            self.progress(stage, fraction)

    def within(self, stage: str, fraction: float) -> "Work":
        """For an inner loop whose own progress would only flicker."""
        return Work(lambda *_: self.tick(stage, fraction))

    def between(self, low: float, high: float) -> "Work":
        """For a part of the job, whose own progress from 0 to 1 is this stretch of the whole."""
        return Work(lambda stage, fraction: self.tick(stage, low + (high - low) * fraction))

    def map(
        self, stage: str, task: Callable[[int, int], T], bounds: Sequence[int], halt: Array | None = None
    ) -> list[T]:
        """Run ``task(start, stop)`` between neighbouring bounds, on threads; results come in order.

        The bounds never depend on the number of threads, so neither do sums over the results.
        A task that may run long should watch ``halt[0]``, which is set when its result is not wanted.
        """
        self.tick(stage, 0.0)
        if len(bounds) == 2 and halt is None:
            return [task(*bounds)]
        pool = ThreadPoolExecutor(THREADS)
        try:
            futures = [pool.submit(task, start, stop) for start, stop in pairwise(bounds)]
            while waiting := wait(futures, timeout=0.1).not_done:
                self.tick(stage, 1 - len(waiting) / len(futures))
            return [future.result() for future in futures]
        finally:
            if halt is not None:
                halt[0] = True
            pool.shutdown(cancel_futures=True)


QUIET = Work()


class Pace:
    """The progress of a job whose length only becomes clear on the way. It never goes back.

    Each part takes its share of what is left, by the latest guess, and reports its own progress to `work`.
    `reserved` is the size of whatever follows all the parts that are being guessed at.
    """

    def __init__(self, whole: Work, reserved: float = 0.0) -> None:
        self.work, self.reserved, self._whole = Work(self._report), reserved, whole
        self.aside = Work(lambda *_: self._report("", 0.0))  # for small jobs, which only watch for Stop
        self._stage, self._start, self._end, self._promised, self._shown = "", 0.0, 0.0, 0.0, 0.0

    def begin(self, stage: str, size: float, ahead: float = 0.0) -> Work:
        """Start a part of this size, with about so much still `ahead` of it."""
        self.attempt(stage, size / (size + ahead + self.reserved or 1))
        self._promised = self._end
        return self.work

    def begin_reserved(self, stage: str, size: float) -> Work:
        self.reserved = max(self.reserved - size, 0)
        return self.begin(stage, size)

    def attempt(self, stage: str, share: float) -> Work:
        """Start a part that takes this share of what is left at most, and may end at once."""
        self._stage, self._start = stage, max(self._promised, self._shown)
        self._end = self._start + (1 - self._start) * share
        return self.work

    def _report(self, _: str, fraction: float) -> None:
        self._shown = max(self._shown, self._start + (self._end - self._start) * min(fraction, 1))
        self._whole.tick(self._stage, self._shown)


def spans(count: int, cost_each: float = 1) -> list[int]:
    """Bounds that cut `count` like items into tasks."""
    pieces = max(1, min(count, round(count * cost_each / TASK)))
    return [count * piece // pieces for piece in range(pieces + 1)]


def uneven_spans(costs: Array, most: int = 256) -> list[int]:
    """Bounds that cut items of these costs into tasks."""
    total = np.cumsum(costs)
    pieces = min(most, round(costs.sum() / TASK))
    cuts = np.searchsorted(total, np.arange(1, pieces) * (costs.sum() / max(pieces, 1))) + 1
    return sorted({0, *cuts.tolist(), len(costs)})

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

"""What all visitors of one process share: turns at the processor, memory and disk."""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal
from weakref import WeakValueDictionary

import tame
from tame_explorer._engine import cpus, free_memory
from tame_explorer._jobs.shelf import Shelf

Lane = Literal["quick", "slow", "large"]

# Work that needs less memory than this is small, and never queues behind large work.
SMALL = 64 * 2**20
# One visitor keeps at most this much of X in memory; older steps go to disk.
HISTORY_BYTES = 800 * 2**20


def size_text(n_bytes: float) -> str:
    return f"{n_bytes / 2**30:,.1f} GB" if n_bytes >= 2**30 else f"{n_bytes / 2**20:,.1f} MB"


class Pool:
    """A count of bytes with a ceiling. A pool made by `share` also draws on its parent.

    When it is full, `make_room` is asked to free something in it, for as long as that says it has.
    """

    def __init__(
        self, size: float, make_room: Callable[["Pool"], bool] | None = None, parent: "Pool | None" = None
    ) -> None:
        self.size, self.used, self.parent = int(size), 0, parent
        self._make_room = make_room
        # Re-entrant, because the garbage collector may give bytes back in the middle of `take`.
        self._lock: threading.RLock = parent._lock if parent else threading.RLock()

    def share(self, most: float = float("inf")) -> "Pool":
        """One visitor's part: never more than half, so that the others always have some."""
        return Pool(min(most, self.size / 2), self._make_room, self)

    def take(self, n_bytes: int) -> bool:
        while n_bytes <= self.size:
            with self._lock:
                full = [pool for pool in (self, self.parent) if pool and pool.used + n_bytes > pool.size]
                if not full:
                    self.give(-n_bytes)
                    return True
            if not (self._make_room and self._make_room(full[0])):
                break
        return False

    def give(self, n_bytes: int) -> None:
        with self._lock:
            self.used -= n_bytes
            if self.parent:
                self.parent.used -= n_bytes


class Budget:
    """Three first-come queues for work, and pools for what stays between jobs.

    Steps on small problems take the quick lane, and their long jobs the slow one. Large
    problems take turns in a lane of their own, since each already uses every core.
    """

    def __init__(self, memory: float, disk: float) -> None:
        self.work = int(0.6 * memory)
        self.history = Pool(0.15 * memory)
        self.shelf = Shelf()
        self.inputs = Pool(0.25 * memory, self.shelf.make_room)
        self.disk = Pool(disk, self.shelf.make_room)
        self.steps: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        cores = cpus()
        self._slots = {"quick": max(2, min(cores, 4)), "slow": max(1, min(cores // 2, 4)), "large": 1}
        self._queues: dict[str, list[object]] = {lane: [] for lane in self._slots}
        self._changed = threading.Condition()

    @property
    def is_tight(self) -> bool:
        """Whether work on the shelf is likely to be dropped for someone else's."""
        return any(pool.used > 0.8 * pool.size for pool in (self.inputs, self.disk))

    @contextmanager
    def turn(
        self, lane: Lane, memory: int, cancel: threading.Event, waiting: Callable[[int], None]
    ) -> Iterator[None]:
        """Wait for a free slot. Meanwhile `waiting` hears how many jobs must finish first."""
        if memory > self.work:
            raise tame.TooLarge(
                f"This needs about {size_text(memory)} of memory, and one job may use "
                f"{size_text(self.work)} here. The constraint “pairs” keeps X on the prior's pairs "
                "and needs far less."
            )
        lane = "large" if memory > SMALL else lane
        queue, ticket = self._queues[lane], object()
        try:
            with self._changed:
                queue.append(ticket)
                while (ahead := queue.index(ticket) - self._slots[lane] + 1) > 0:
                    if cancel.is_set():
                        raise tame.Cancelled("Stopped while waiting.")
                    if not self._changed.wait(0.25):
                        waiting(ahead)
            yield
        finally:
            with self._changed:
                queue.remove(ticket)
                self._changed.notify_all()


def _gigabytes(variable: str, default: float) -> float:
    text = os.environ.get(variable)
    try:
        return float(text) * 2**30 if text else default
    except ValueError:
        raise tame.InputError(f"{variable} must be a number of gigabytes, not {text!r}.") from None


@cache
def process_budget() -> Budget:
    free_disk = shutil.disk_usage(tempfile.gettempdir()).free
    return Budget(_gigabytes("TAME_MEMORY_GB", free_memory()), _gigabytes("TAME_DISK_GB", 0.8 * free_disk))

"""What all visitors of one process share: turns at the processor, memory and disk."""

import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any, Literal, get_args
from weakref import WeakValueDictionary

import tame
from tame_explorer._engine import cpus, free_memory
from tame_explorer._jobs.shelf import Shelf

Lane = Literal["step", "read", "fetch", "refine", "sweep", "solve", "layout", "predict", "search"]

# Work that needs less memory than this is small, and never queues behind large work.
SMALL = 64 * 2**20
POLL, REPORT = 0.5, 2  # seconds between a waiting job's looks at Stop, and between its reports
LATE = 0.06  # seconds that an answer may wait for the event loop
CROWDED = 1.0  # late answers to two visitors within so many seconds mark the server as crowded, for as long
MOST_AT_ONCE = 4  # small jobs in a lane; more would only contend for Python's lock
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


@dataclass(eq=False)
class _Ticket:
    memory: int  # what a large job claims; 0 for a small one
    admitted: threading.Event = field(default_factory=threading.Event)


class Budget:
    """First-come queues for work, and pools for what stays between jobs.

    Each kind of work has a lane for small problems and one for large, so that no kind waits for another,
    unless there is no memory for both. Large work takes turns, since each job already uses every core.
    """

    def __init__(self, memory: float, disk: float) -> None:
        self.work = int(0.6 * memory)
        self.history = Pool(0.15 * memory)
        self.shelf = Shelf()
        self.inputs = Pool(0.25 * memory, self.shelf.make_room)
        self.disk = Pool(disk, self.shelf.make_room)
        self.steps: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        cores = min(cpus(), MOST_AT_ONCE)
        self._slots = dict.fromkeys(get_args(Lane), max(1, cores // 2)) | dict.fromkeys(
            ("step", "read"), max(2, cores)
        )
        lanes = product(get_args(Lane), (False, True))
        self._queues: dict[tuple[Lane, bool], list[_Ticket]] = {key: [] for key in lanes}
        self._lock = threading.Lock()
        self._late_for, self._late_at, self._crowded_until = 0, 0.0, 0.0

    @property
    def is_tight(self) -> bool:
        """Whether work on the shelf is likely to be dropped for someone else's."""
        return any(pool.used > 0.8 * pool.size for pool in (self.inputs, self.disk))

    @property
    def is_crowded(self) -> bool:
        """Whether answers have lately had to wait for the event loop, as when a whole class presses Step."""
        return time.monotonic() < self._crowded_until

    def note_wait(self, visitor: int, seconds: float) -> None:
        if seconds <= LATE:
            return
        now = time.monotonic()
        if visitor != self._late_for and now < self._late_at + CROWDED:
            self._crowded_until = now + CROWDED
        self._late_for, self._late_at = visitor, now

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
        ticket = _Ticket(memory if memory > SMALL else 0)
        queue, report_at = self._queues[lane, bool(ticket.memory)], time.monotonic() + POLL
        try:
            with self._lock:
                queue.append(ticket)
                self._admit()
            while not ticket.admitted.wait(POLL):
                if cancel.is_set():
                    raise tame.Cancelled("Stopped while waiting.")
                # Each report is work for the page's thread, and a queue of steps moves within seconds.
                if time.monotonic() > report_at and (ticket.memory or lane != "step"):
                    report_at = time.monotonic() + REPORT
                    waiting(max(1, queue.index(ticket)))
            yield
        finally:
            with self._lock:
                queue.remove(ticket)
                self._admit()

    def _admit(self) -> None:
        """Wake only those whose turn it is, and not a whole hall's threads at each step."""
        heads = [
            ticket
            for (lane, is_large), queue in self._queues.items()
            for ticket in queue[: 1 if is_large else self._slots[lane]]
        ]
        held = sum(ticket.memory for ticket in heads if ticket.admitted.is_set())
        for ticket in heads:
            if not ticket.admitted.is_set() and held + ticket.memory <= self.work:
                held += ticket.memory
                ticket.admitted.set()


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

"""Keeps each step's X within a byte budget, by moving the oldest to temporary files."""

import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from scipy import sparse

import tame
from tame_explorer._engine import Array
from tame_explorer._jobs.budget import HISTORY_BYTES, Budget, Pool, size_text

# A shared step stays on the account of whoever computed it, so only small ones are shared.
SHARED_BYTES = 4 * 2**20
Matrix = Any  # a dense array, or a csr_array under the constraint "pairs"


def _parts(x: Matrix) -> list[Array]:
    return [x.data, x.indices, x.indptr] if sparse.issparse(x) else [x]


class Frame:
    """One computed step. Its memory or its file is given back when the last user lets go of it."""

    def __init__(self, step: tame.Step) -> None:
        self.summary = step.summary()
        self.peak = float(_parts(step.x)[0].max(initial=0))
        self.n_bytes = sum(part.nbytes for part in _parts(step.x))
        self._x: Matrix = step.x
        self._layout = [(part.dtype, part.shape) for part in _parts(step.x)]
        self._shape = step.x.shape
        self._files: list[IO[bytes]] = []
        self._refund: weakref.finalize | None = None

    @property
    def x(self) -> Matrix:
        if (x := self._x) is not None:
            return x
        # Mapped anew for each use, so that the pages leave this process again afterwards.
        parts = [
            np.asarray(np.memmap(file, dtype, "r", shape=shape))
            for file, (dtype, shape) in zip(self._files, self._layout, strict=True)
        ]
        return parts[0] if len(parts) == 1 else sparse.csr_array(tuple(parts), shape=self._shape)

    @property
    def holds_probabilities(self) -> bool:
        return self.summary.alignment.confidence is not None

    @property
    def step(self) -> tame.Step:
        return self.summary.with_x(self.x)

    def _charge(self, pool: Pool) -> bool:
        """Move this frame's bytes onto `pool`'s account, if there is room."""
        if not pool.take(self.n_bytes):
            return False
        if self._refund:
            self._refund()
        self._refund = weakref.finalize(self, pool.give, self.n_bytes)
        return True

    def _spill(self, disk: Pool) -> None:
        full = tame.TooLarge(
            f"There is no room to keep another step of {size_text(self.n_bytes)}. Press Reset, or go back "
            "and step with other settings, to free the later steps."
        )
        if not disk.take(self.n_bytes):
            raise full
        disk.give(self.n_bytes)  # it is charged once it has been written
        files: list[IO[bytes]] = []
        for part in _parts(self._x):
            # A file without a name is private, and the system removes it even after a crash.
            files.append(tempfile.TemporaryFile(prefix="tame-"))  # noqa: SIM115
            weakref.finalize(self, files[-1].close)
            part.tofile(files[-1])
            files[-1].flush()
        if not self._charge(disk):
            raise full
        self._files, self._x = files, None


class History:
    """One visitor's frames."""

    def __init__(self, budget: Budget) -> None:
        self.memory = budget.history.share(HISTORY_BYTES)
        self.disk = budget.disk.share()
        self._in_memory: deque[weakref.ref[Frame]] = deque()
        self._shared, self._lock = budget.steps, threading.Lock()

    def step(
        self,
        problem: tame.Problem,
        base: Frame | None,
        settings: tame.Settings,
        compute: Callable[[], tame.Step],
    ) -> Frame:
        """The step after `base`. A class takes the same small steps, so they are computed and held once."""
        key = id(problem), base, settings
        if frame := self._shared.get(key):
            return frame
        step = compute()
        with self._lock:
            frame = self.keep(step)
        return self._shared.setdefault(key, frame) if frame.n_bytes <= SHARED_BYTES else frame

    def keep(self, step: tame.Step) -> Frame:
        frame = Frame(step)
        while not frame._charge(self.memory):
            if not self._in_memory or frame.n_bytes > self.memory.size:
                frame._spill(self.disk)
                return frame
            if oldest := self._in_memory[0]():
                oldest._spill(self.disk)
            self._in_memory.popleft()
        self._in_memory.append(weakref.ref(frame))
        return frame

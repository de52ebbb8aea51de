"""Pinning and forbidding pairs. Nothing is computed again until the next step, refinement or solve."""

from collections.abc import Iterable

import tame
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.pins import Pins

MAX_UNDO = 50


class Steering(Jobs):
    def pin(self, i: int, j: int) -> None:
        self._steer(self.pins.pin((i, j)))

    def forbid(self, i: int, j: int) -> None:
        self._steer(self.pins.forbid((i, j)))

    def release(self, i: int, j: int) -> None:
        self._steer(self.pins.release((i, j)))

    def set_pins(self, known: Iterable[Iterable[int]], forbidden: Iterable[Iterable[int]]) -> None:
        """Replace all pins by these pairs of positions."""
        self._steer(Pins.at(known, forbidden))

    def undo_pin(self) -> None:
        """Take back the last change of the pins, and whatever was computed under it but not kept."""
        if not self.pinned:
            return
        self.stop()
        undone = self.pinned[-1]

        def stands(alignment: tame.Alignment) -> bool:
            return alignment.problem is not undone

        frames = (self.frames[0], *(frame for frame in self.frames[1:] if stands(frame.summary.alignment)))
        results = tuple(result for result in self.refinements if stands(result.alignment))
        self.param.update(
            pinned=self.pinned[:-1],
            frames=frames,
            index=min(self.index, len(frames) - 1),
            refinements=results,
            refined=self.refined and bool(results),
            listing="all" if self.listing == "moved" else self.listing,
        )

    def _steer(self, pins: Pins) -> None:
        if self.activity != "load" and pins != self.pins:
            self.pinned = (*self.pinned[-MAX_UNDO:], pins.onto(self.problem))

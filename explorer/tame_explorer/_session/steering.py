"""The problem, and the pins that are put on it. Nothing is computed again until the next step or solve."""

from collections.abc import Iterable

import param

import tame
from tame_explorer._session.part import Part
from tame_explorer._session.pins import Pins

MAX_UNDO = 50


class Steering(Part):
    data = param.Parameter(doc="The loaded Data, or None.")
    pinned = param.Parameter((), doc="The undo stack of Problems with changed pins. The last is in force.")

    @property
    def problem(self) -> tame.Problem:
        return self.pinned[-1] if self.pinned else self.data.problem

    @property
    def pins(self) -> Pins:
        return Pins.of(self.problem)

    def is_current(self, alignment: tame.Alignment) -> bool:
        """Whether it was computed under the pins that are in force."""
        return Pins.of(alignment.problem) == self.pins

    def pin(self, i: int, j: int) -> None:
        self.steer(self.pins.pin((i, j)))

    def forbid(self, i: int, j: int) -> None:
        self.steer(self.pins.forbid((i, j)))

    def release(self, i: int, j: int) -> None:
        self.steer(self.pins.release((i, j)))

    def set_pins(self, known: Iterable[Iterable[int]], forbidden: Iterable[Iterable[int]]) -> None:
        """Replace all pins by these pairs of positions."""
        self.steer(Pins.at(known, forbidden))

    def steer(self, pins: Pins) -> None:
        if pins != self.pins:
            self.pinned = (*self.pinned[-MAX_UNDO:], pins.onto(self.problem))

"""Put names beside their places, the most important first, so that no two overlap."""

from typing import NamedTuple

import numpy as np

from tame_explorer._engine import Array

CELL = 2  # pixels; the grid on which room is booked
LINE = 1.25  # a line's height, in em
MOST_LETTERS = 34


class Label(NamedTuple):
    """Centred on `at`, in pixels. `key` is what a click on it chooses."""

    text: str
    at: complex
    size: float
    kind: str
    key: str | None = None


def width_of(text: str) -> float:
    """In em: enough for any of the page's fonts, in bold."""
    return sum(
        1.05 if c in "mwMW…" or ord(c) > 0x2E7F else 0.76 if c.isupper() else 0.36 if c in " ·,.ilI" else 0.63
        for c in text
    )


def shortened(text: str) -> str:
    return text if len(text) <= MOST_LETTERS else text[: MOST_LETTERS - 1].rstrip() + "…"


class Board:
    """The room that is left on a picture."""

    def __init__(self, size: tuple[int, int]) -> None:
        shape = size[1] // CELL + 1, size[0] // CELL + 1
        self._size, self._written, self._dots = size, np.zeros(shape, bool), np.zeros(shape, bool)
        self.labels: list[Label] = []

    def avoid(self, places: Array, radii: Array) -> None:
        """Dots, which a name covers only if it `must`."""
        for at, radius in zip(places.tolist(), radii.tolist(), strict=True):
            self._dots[_cells(at, radius, radius)] = True

    def write(self, label: Label, gap: float, must: bool = False, sideways: bool = False) -> bool:
        """Put it on a free side of its place, `gap` pixels away. Says whether there was one."""
        half_width, half_height = label.size * width_of(label.text) / 2 + 1, label.size * LINE / 2
        across, down = gap + half_width, 1j * (gap + half_height)
        slid = min(max(label.at.real, half_width), self._size[0] - half_width) + 1j * label.at.imag
        beside, over = [label.at + across, label.at - across], [slid - down, slid + down]
        spots = [
            at for at in (beside if sideways else over + beside) if self._holds(at, half_width, half_height)
        ]
        for dots_count in (True, False) if must else (True,):
            for at in spots:
                cells = _cells(at, half_width, half_height)
                if not (self._written[cells].any() or (dots_count and self._dots[cells].any())):
                    self._written[cells] = True
                    self.labels.append(label._replace(at=at))
                    return True
        return False

    def _holds(self, at: complex, half_width: float, half_height: float) -> bool:
        width, height = self._size
        return half_width <= at.real <= width - half_width and half_height <= at.imag <= height - half_height


def _cells(at: complex, half_width: float, half_height: float) -> tuple[slice, slice]:
    def span(middle: float, half: float) -> slice:
        return slice(max(0, int((middle - half) // CELL)), max(0, int((middle + half) // CELL) + 1))

    return span(at.imag, half_height), span(at.real, half_width)

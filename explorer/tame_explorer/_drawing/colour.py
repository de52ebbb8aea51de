"""From values to colours."""

from dataclasses import dataclass
from functools import cache
from math import log

import numpy as np
from bokeh.palettes import RdBu11, Viridis256, interp_palette

from tame_explorer._engine import Array

AUTOMATIC = "auto"
COLOURS = {
    AUTOMATIC: "Automatic",
    "log": "Logarithmic",
    "deep": "Logarithmic, 8 decades",
    "linear": "Linear",
    "equal": "Equalised",
}
# What Automatic is for probabilities: linear, from 0 to 1. A logarithm would make a chance of 1% look bright.
CHANCES = "chances"
_DECADES = {"log": 4, "deep": 8}
_DIVERGING = interp_palette(RdBu11, 255)


@dataclass(frozen=True, eq=False)
class Scale:
    """Spaces the colours evenly over `knots`, which rise. A signed scale mirrors them about zero."""

    kind: str
    signed: bool
    knots: Array

    @classmethod
    def fit(cls, kind: str, values: Array, peak: float | None, pooled: bool = False) -> "Scale":
        """Fit to a picture of X whose largest entry is `peak`; or, without a peak, to one of changes."""
        sizes = np.abs(values[values != 0]) if kind == "equal" or peak is None else np.zeros(0)
        top = float(sizes.max(initial=0) if peak is None else peak)
        top = 1.0 if kind == CHANCES and peak is not None else top
        top = top if top > 1e-28 else 1.0  # so that eight decades below it still fit in float32
        if kind in _DECADES:
            # Where every pixel is the largest of many cells, all may be bright. Start from the dimmest.
            dim = float(np.quantile(values[::5, ::5], 0.02)) if pooled and peak else 0.0
            knots = np.geomspace(max(top * 10.0 ** -_DECADES[kind], min(dim, top / 3)), top, 129)
        elif kind == "equal" and len(sizes):
            knots = np.unique(np.append(np.quantile(sizes[:: len(sizes) // 50_000 + 1], np.r_[0:1:128j]), 0))
        else:
            knots = np.array([0, top])
        return cls(kind, peak is None, knots)

    @property
    def palette(self) -> tuple[str, ...]:
        return _DIVERGING if self.signed else Viridis256

    def ticks(self) -> dict[float, str]:
        """Labels for a colour bar that runs from 0 to 1."""
        places = np.linspace(0, 1, 5)
        levels = 2 * places - 1 if self.signed else places
        values = np.interp(np.abs(levels), np.linspace(0, 1, len(self.knots)), self.knots)
        values = values * np.sign(levels) if self.signed else values
        return {float(place): f"{value:.2g}" for place, value in zip(places, values, strict=True)}

    def levels(self, values: Array) -> Array:
        """Each value's place in the palette, in one byte."""
        if self.kind in _DECADES:  # the same as below, without a search for each pixel
            low, high = self.knots[[0, -1]].tolist()
            levels = np.log(np.maximum(np.abs(values) / low, 1)) / log(high / low)
        else:
            levels = np.interp(np.abs(values), self.knots, np.linspace(0, 1, len(self.knots)))
        if self.signed:
            levels = 0.5 + 0.5 * np.sign(values) * levels
        top = len(self.palette) - 1
        return np.clip(levels * top + 0.5, 0, top).astype(np.uint8)

    def shade(self, levels: Array) -> Array:
        """RGB pixels."""
        return _rgb(self.palette).take(levels, axis=0)


@cache
def _rgb(palette: tuple[str, ...]) -> Array:
    return np.frombuffer(b"".join(bytes.fromhex(colour[1:7]) for colour in palette), np.uint8).reshape(-1, 3)

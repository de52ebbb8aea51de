"""Where the map looks. It is kept here so that a reload, a link and a download can have the same view."""

from typing import NamedTuple

import param

from tame_explorer._maps.layout import Layout
from tame_explorer._maps.scene import Window
from tame_explorer._session.part import Part

SCALES = 1e-3, 1e3  # pixels for each unit of the layout


class Vantage(NamedTuple):
    centre: complex
    scale: float

    @classmethod
    def at(cls, x: float, y: float, scale: float) -> "Vantage":
        return cls(complex(x, y), min(max(scale, SCALES[0]), SCALES[1]))


class Camera(Part):
    vantage = param.Parameter(doc="The Vantage, or None for the whole map.")
    aim = param.Parameter(doc="The `Selection.aim` that it was taken for. The map leaves it for any other.")
    size = param.Parameter((760, 560), doc="Of the map on the screen, in pixels.")
    font = param.Number(12.0, doc="In pixels.")

    def window(self, layout: Layout) -> Window:
        if not self.vantage:
            return Window.around(layout.bounds, self.size, self.font)
        return Window(self.vantage.centre, self.vantage.scale, self.size, self.font)

"""How the map shows what is chosen: which places stand out, and the window that holds them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tame_explorer._drawing.leads import NOUNS
from tame_explorer._engine import Array, Module
from tame_explorer._jobs.predictions import TERMS
from tame_explorer._maps import nearby
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, Layout
from tame_explorer._maps.scene import Scene, Window
from tame_explorer._session.records import Selection

SHOWN = {"both": BOTH, "g": ONLY_G, "h": ONLY_H}
ROOM = 0.7  # of the picture, which marked nodes may fill; the rest is for their names


class Focus(NamedTuple):
    """See `Scene` for `marked` and `band`."""

    layout: Layout
    places: Array
    marked: Array | None = None
    band: str = ""

    @classmethod
    def of(cls, layout: Layout, chosen: Selection | None) -> "Focus":
        if not chosen:
            return cls(layout, np.zeros(0, int))
        if lead := chosen.drawn:
            places = _each_once(layout.places_of([*lead.ends, *lead.through]))
            band = "source of the predicted term" if lead.kind == TERMS else NOUNS[lead.kind]
            return cls(layout, places, layout.places_of(lead.ends), band)
        places = nearby.chosen_places(layout, chosen.g, chosen.h)
        return cls(layout, places[::-1] if chosen.follows == "h" else places)

    def window(self, size: tuple[int, int], font: float) -> Window:
        if self.marked is None:
            return nearby.window_on(self.layout, self.places, size, font)
        inner = round(ROOM * size[0]), round(ROOM * size[1])
        near = nearby.window_around(self.layout, self.marked, inner, font)
        whole = Window.around(self.layout.bounds, size, font)
        return near._replace(size=size) if near.scale > whole.scale else whole

    def scene(self, window: Window, shown: str, modules: Sequence[Module]) -> Scene:
        regions = nearby.regions(modules, self.layout.alignment.problem)
        return Scene(
            self.layout, window, SHOWN[shown], self.places, regions, marked=self.marked, band=self.band
        )


def _each_once(places: Array) -> Array:
    return np.array(list(dict.fromkeys(places.tolist())), int)

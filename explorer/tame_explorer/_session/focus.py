"""How what is chosen is drawn: standing out on the map, in a window that holds it; or by itself."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tame_explorer._drawing.leads import NOUNS
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.words import counted
from tame_explorer._engine import Array, Module
from tame_explorer._jobs.predictions import TERMS
from tame_explorer._maps import nearby
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, Layout
from tame_explorer._maps.scene import ALL_NAMED, Scene, Window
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
        if chosen.listed and not chosen.module:
            places = _each_once(layout.places_of(chosen.listed.nodes))
            return cls(layout, places, places)
        places = nearby.chosen_places(layout, chosen.g, chosen.h)
        return cls(layout, places[::-1] if chosen.follows == "h" else places)

    def window(self, size: tuple[int, int], font: float) -> Window:
        if self.marked is None:
            return nearby.window_on(self.layout, self.places, size, font)
        inner = round(ROOM * size[0]), round(ROOM * size[1])
        near = nearby.window_around(self.layout, self.places, inner, font)
        if near.scale < ALL_NAMED * font:  # the supporting nodes are too far off
            near = nearby.window_around(self.layout, self.marked, inner, font)
        whole = Window.around(self.layout.bounds, size, font)
        return near._replace(size=size) if near.scale > whole.scale else whole

    def scene(self, window: Window, shown: str, modules: Sequence[Module]) -> Scene:
        regions = nearby.regions(modules, self.layout.alignment.problem)
        return Scene(
            self.layout, window, SHOWN[shown], self.places, regions, marked=self.marked, band=self.band
        )


def close_up(partners: Partners, chosen: Selection, size: tuple[int, int], most: int) -> tuple[Scene, str]:
    """What is chosen, laid out by itself with at `most` so many of a group; and a note on that."""
    notes = []
    if chosen.listed and not chosen.module:
        paired = {"g": set(chosen.g), "h": set(chosen.h)}
        lone = [
            (k, -1) if side == "g" else (-1, k) for side, k in chosen.listed.nodes if k not in paired[side]
        ]
        slots = [*zip(chosen.g, chosen.h, strict=True), *lone]
        scene, left_out = nearby.scene_of(partners.alignment, slots[:most], size), len(slots[most:])
    else:
        scene, left_out = nearby.alone(partners, chosen.g, chosen.h, size, most)
    if left_out:
        kind = "more pair" if chosen.module else "more node" if chosen.listed else "more neighbour"
        notes.append(f"Left out: {counted(left_out, kind)}.")
    if (partners.alignment.partner[list(chosen.g)] != chosen.h).any():
        notes.append("The alignment in view does not match these nodes; they are drawn as if it did.")
    return scene, " ".join(notes)


def _each_once(places: Array) -> Array:
    return np.array(list(dict.fromkeys(places.tolist())), int)

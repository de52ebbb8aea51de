"""What is seen of a layout through a window, in pixels. The page, the report and `plots` all draw this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

import tame
from tame_explorer._engine import SURE, Array
from tame_explorer._maps import shading
from tame_explorer._maps.labels import CELL, LINE, Board, Label, shortened
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, Layout

MOST_LINES = 3500  # edges that are drawn one by one; a browser slows down beyond that
MOST_TRIANGLES = 1500
MOST_OWN = 300  # edges of the chosen nodes that stand out
MOST_NAMES = 220
REGION_ROOM = 170  # square em of the picture for each module that is named
REACH = 0.2  # of the picture's diagonal. Longer edges fade, or they would hide all else.
UNSEEN = 0.2  # an edge that has faded so far adds no ink that could be seen
NAMED = 9  # pixels between the nearest nodes, from which they have names
ALL_NAMED = 1.8  # the same in em, below which only the FEW_NAMES best connected have one
FEW_NAMES = 40
STACKED = 3  # lines of names around marked nodes that lie in a clump
CLOSEST = 60  # pixels again, when the map goes to a chosen pair
STRAY = 1.8  # radii of a module, beyond which a member is no part of its region
SCATTERED = 3  # times the root of its size: a module of a wider radius has no region of its own
CLUMP = 1 / 3  # of a module, so that one which lies in two places is ringed in one of them
MARGIN = 0.07  # of the picture, around what it is fitted to


class Window(NamedTuple):
    """`scale` is in pixels for each unit of the layout, and `font` in pixels."""

    centre: complex
    scale: float
    size: tuple[int, int]
    font: float = 12.0

    @classmethod
    def around(
        cls, places: Array, size: tuple[int, int], font: float = 12.0, closest: float = np.inf
    ) -> "Window":
        low, high = (
            complex(places.real.min(), places.imag.min()),
            complex(places.real.max(), places.imag.max()),
        )
        extent = high - low + (1 + 1j) * 0.8  # room for the outer nodes' names
        scale = (1 - MARGIN) * min(size[0] / extent.real, size[1] / extent.imag)
        return cls((low + high) / 2, min(scale, closest), size, font)

    def pixels(self, places: Array) -> Array:
        return (places - self.centre) * self.scale + complex(*self.size) / 2

    def holds(self, pixels: Array) -> Array:
        width, height = self.size
        return (pixels.real >= 0) & (pixels.real <= width) & (pixels.imag >= 0) & (pixels.imag <= height)


class Region(NamedTuple):
    """A module, by its title and its nodes in G."""

    title: str
    g: Array
    key: str | None = None


class Lines(NamedTuple):
    """Edges by the places at their ends, and each one's kind."""

    ends: Array
    kinds: Array

    def where(self, wanted: Array | slice) -> "Lines":
        return Lines(self.ends[wanted], self.kinds[wanted])


@dataclass(frozen=True, eq=False)
class Scene:
    """`shown` is ONLY_G or ONLY_H for that network alone, and `chosen` holds places.

    Where some of those are `marked`, they alone are ringed. A `band` joins two, and says what it is.
    """

    layout: Layout
    window: Window
    shown: int = BOTH
    chosen: Array = field(default_factory=lambda: np.zeros(0, int))
    regions: Sequence[Region] = ()
    dims: bool = True  # whether all else fades behind what is chosen
    marked: Array | None = None
    band: str = ""

    @cached_property
    def pixels(self) -> Array:
        return self.window.pixels(self.layout.at)

    @cached_property
    def _is_seen(self) -> Array:
        return self.window.holds(self.pixels) & (self.layout.kinds & self.shown > 0)

    @cached_property
    def places(self) -> Array:
        return np.flatnonzero(self._is_seen)

    @property
    def is_close(self) -> bool:
        """Whether nodes are far enough apart to have shapes and names."""
        return self.window.scale >= NAMED * self.window.font / 12

    @property
    def is_roomy(self) -> bool:
        """Whether there is room for every name, and for the ring of a pair with no similarity."""
        return self.window.scale > ALL_NAMED * self.window.font

    @cached_property
    def radii(self) -> Array:
        """Hubs are larger, and lone nodes smaller."""
        layout = self.layout
        sizes = (0.13 + 0.035 * np.log1p(layout.degrees)) * np.where(layout.kinds == BOTH, 1.25, 0.85)
        return np.minimum(
            sizes * min(0.8 * self.window.scale, 2.2 * self.window.font) + 0.3, 0.7 * self.window.font
        )

    def _lengths(self, lines: Lines) -> Array:
        return np.abs(np.diff(self.pixels[lines.ends]).ravel())

    def fade(self, lines: Lines) -> Array:
        """From 1 for a short edge, to 0 for one beyond reach."""
        lengths = self._lengths(lines)
        return np.clip(1 - lengths / (REACH * np.hypot(*self.window.size)), 0, 1)

    @cached_property
    def _edges(self) -> Lines:
        """Those with both ends in the window, and the short ones that leave it."""
        every = Lines(*self.layout.edges)
        every = every.where((every.kinds & self.shown > 0) & self._is_seen[every.ends].any(axis=1))
        return every.where(self._is_seen[every.ends].all(axis=1) | (self.fade(every) > 0))

    @property
    def is_shaded(self) -> bool:
        return len(self._edges.ends) > MOST_LINES

    @cached_property
    def lines(self) -> Lines:
        """The edges that are drawn one by one."""
        return self._edges.where(slice(0) if self.is_shaded else slice(None))

    @cached_property
    def own(self) -> Lines:
        """The edges at a chosen pair, however long; or among more chosen places. Of many, the shortest."""
        every = Lines(*self.layout.edges)
        touching = np.isin(every.ends, self.chosen)
        wanted = touching.any(axis=1) if len(self.chosen) <= 2 and not self.band else touching.all(axis=1)
        if self.band and self.marked is not None:  # only those that close a triangle with it
            wanted &= np.isin(every.ends, self.marked).any(axis=1)
        found = every.where(wanted & (every.kinds & self.shown > 0))
        lengths = self._lengths(found)
        later = (found.kinds != BOTH) & (len(self.chosen) <= 2)  # a hub's conserved edges come first
        return found.where(np.lexsort((lengths, later))[:MOST_OWN])

    @cached_property
    def shades(self) -> dict[int, Array]:
        """For each kind of edge, its ink on each pixel; nothing if they are drawn one by one."""
        if not self.is_shaded:
            return {}
        edges, fade = self._edges, self.fade(self._edges)
        lengths = self._lengths(edges)
        found = {}
        for kind, ink in ((ONLY_H, 0.16), (ONLY_G, 0.16), (BOTH, 0.3)):
            if (wanted := (edges.kinds == kind) & (fade > UNSEEN)).any():
                weights = fade[wanted] ** 4
                # `ink` is the share of the picture that it covers, so a dense network is no darker.
                weights *= min(1.5, ink * np.prod(self.window.size) / (weights @ lengths[wanted] + 1))
                found[kind] = shading.shade(self.pixels[edges.ends[wanted]], weights, self.window.size)
        return found

    @cached_property
    def triangles(self) -> Array:
        """The conserved ones, by their places. Of too many, those of the shortest edges."""
        edges = self._edges.where(self._edges.kinds == BOTH)
        lengths = self._lengths(edges)
        wanted = np.argsort(lengths, kind="stable")[:MOST_LINES]
        if self.is_shaded:
            wanted = wanted[self.fade(edges.where(wanted)) > 0.5]
        places, ends = np.unique(edges.ends[wanted], return_inverse=True)
        corners = places[tame.Network(range(len(places)), ends).triangles]
        around = np.abs(self.pixels[corners] - self.pixels[np.roll(corners, 1, axis=1)]).sum(axis=1)
        return corners[np.argsort(around, kind="stable")[:MOST_TRIANGLES]]

    def arcs(self, lines: Lines) -> tuple[Array, Array]:
        """Each edge's weight from its first end to its second, and back. G's, if both have the edge."""
        layout, problem = self.layout, self.layout.alignment.problem
        found, of_g = np.zeros((2, len(lines.ends))), lines.kinds & self.shown & ONLY_G > 0
        for network, nodes, wanted in (problem.g, layout.g, of_g), (problem.h, layout.h, ~of_g):
            if wanted.any():
                first, second = nodes[lines.ends[wanted]].T
                found[:, wanted] = network.arcs[first, second], network.arcs[second, first]
        return found[0], found[1]

    @cached_property
    def looks(self) -> dict[str, Array]:
        """The places in the window, by how they are drawn. A pair may also be "unlike"."""
        layout, places = self.layout, self.places
        kinds, sure = layout.kinds[places], layout.confidence[places] >= SURE
        wanted = {
            "h": kinds == ONLY_H,
            "g": kinds == ONLY_G,
            "placed": layout.placed[places],
            "doubtful": (kinds == BOTH) & ~sure & ~layout.placed[places],
            "pair": (kinds == BOTH) & sure,
            "unlike": (layout.similarity[places] == 0) & self.is_roomy,
        }
        return {name: places[which] for name, which in wanted.items() if which.any()}

    @cached_property
    def halos(self) -> list[tuple[Region, complex, float]]:
        """The strongest modules in the window, each title once, with a centre and a radius in pixels."""
        found: dict[str, tuple[Region, complex, float]] = {}
        most = np.prod(self.window.size) / self.window.font**2 / REGION_ROOM
        for region in self.regions if len(self.chosen) <= 3 and not self.band else ():
            places = self.layout.of_g[region.g]
            if len(found) < most and region.title not in found and self._is_seen[places].any():
                pixels = self.pixels[core(self.layout, places, CLUMP)]
                radius = np.abs(pixels - pixels.mean()).max() + 0.4 * self.window.scale + 4
                widest = min(
                    SCATTERED * np.sqrt(len(places)) * self.window.scale + 4, min(self.window.size) / 3
                )
                if self.window.holds(pixels.mean()) and radius < widest:
                    found[region.title] = region, pixels.mean(), radius
        return list(found.values())

    @cached_property
    def labels(self) -> list[Label]:
        board, font = Board(self.window.size), self.window.font
        if self.is_close:
            board.avoid(self.pixels[self.places], self.radii[self.places])
        self._name(board, self.chosen, "chosen", must=True)
        if len(self.chosen) <= 2:
            self._weigh(board, self.own)
        if not self.is_close:
            board.avoid(
                np.array([at for _, at, _ in self.halos]), np.array([r for _, _, r in self.halos]) / 2
            )
        for region, middle, radius in self.halos:
            label = Label(shortened(region.title), middle, font, "region", region.key)
            board.write(label, radius - 1, must=True)
        if self.is_close:
            self._name(board, np.setdiff1d(self.own.ends, self.chosen), "name", must=len(self.own.ends) < 30)
            rest = np.setdiff1d(self.places, np.r_[self.chosen, self.own.ends.ravel()])
            order = np.lexsort((-self.layout.degrees[rest], self.layout.kinds[rest] != BOTH))
            self._name(
                board,
                rest[order][: 3 * MOST_NAMES if self.is_roomy else FEW_NAMES],
                "faint" if len(self.chosen) and self.dims else "name",
                must=len(rest) < 30,
            )
            if not len(self.chosen):
                self._weigh(board, self.lines)
        return board.labels

    def _name(self, board: Board, places: Array, kind: str, must: bool) -> None:
        for place in places[self._is_seen[places]].tolist():
            if len(board.labels) < MOST_NAMES:
                name = shortened(self.layout.name(place, self.shown))
                label = Label(name, self.pixels[place], 0.92 * self.window.font, kind, self.layout.key(place))
                lines = STACKED if kind == "chosen" and self.marked is not None else 1
                for gap in self.radii[place] + 3 + (LINE * label.size + 2 * CELL) * np.arange(lines):
                    if board.write(label, gap, must):
                        break

    def _weigh(self, board: Board, lines: Lines) -> None:
        """Write the weights on a few edges."""
        problem = self.layout.alignment.problem
        if not (self.is_close and (problem.g.weighted or problem.h.weighted)) or len(lines.ends) > 40:
            return
        for ends, *both_ways in zip(lines.ends, *self.arcs(lines), strict=True):
            text = f"{max(both_ways, key=abs):.3g}"
            board.write(
                Label(text, self.pixels[ends].mean(), 0.8 * self.window.font, "weight"),
                -0.4 * self.window.font,
            )

    def place_at(self, pixel: complex, within: float) -> int | None:
        """The nearest place, if its dot is `within` so many pixels."""
        distances = np.abs(self.pixels[self.places] - pixel) - self.radii[self.places]
        return int(self.places[distances.argmin()]) if len(distances) and distances.min() <= within else None

    def triangle_at(self, pixel: complex) -> Array | None:
        """The smallest of those drawn over this pixel."""
        corners = self.pixels[self.triangles] - pixel
        turns = np.sign((corners.conj() * np.roll(corners, 1, axis=1)).imag)
        inside = np.flatnonzero(np.abs(turns.sum(axis=1)) == 3)
        return self.triangles[inside[0]] if len(inside) else None


def core(layout: Layout, places: Array, share: float = 0.5) -> Array:
    """The places of a module without its strays: the tightest `share` of them, and those around it."""
    at = layout.at[places]
    distances = np.abs(at[:, None] - at)
    radii = np.quantile(distances, share, axis=1)
    middle = radii.argmin()
    even = radii[middle] / np.sqrt(share)  # the radius of all, if all lay as densely
    return places[distances[middle] <= STRAY * even + 2]

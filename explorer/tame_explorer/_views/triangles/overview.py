"""The whole conserved network, with each module as a disc of its nodes."""

import base64
import io
from dataclasses import dataclass
from functools import partial

import numpy as np
from PIL import Image, ImageDraw
from scipy import sparse

import tame
from tame_explorer._drawing.communities import communities
from tame_explorer._engine import Array
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import empty, heading, hint, tag
from tame_explorer._views.widgets.style import BLUE, LIGHT, LINE, VERMILION

WIDTH, HEIGHT = 1200, 640
MOST_MODULES = 40  # smaller ones share the last disc
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


@dataclass(frozen=True)
class Map:
    members: list[frozenset[int]]
    discs: Array  # x, y and radius of each module
    picture: str
    n_edges: int


def _pack(radii: Array) -> Array:
    """Centres for discs of falling size: each takes the first free place along a wide spiral."""
    turn = np.arange(20_000)
    spiral = np.sqrt(turn) * np.exp(1j * _GOLDEN_ANGLE * turn) * np.sqrt((radii**2).sum()) / 50
    spiral = spiral.real * WIDTH / HEIGHT + 1j * spiral.imag
    free, centres = np.full(len(spiral), np.inf), []
    for radius in radii:
        centres.append(spiral[np.argmax(free > 1.15 * radius)])
        free = np.minimum(free, np.abs(spiral - centres[-1]) - 1.15 * radius)
    return np.array(centres)


def chart(alignment: tame.Alignment) -> Map | None:
    edges = alignment.edges()
    if not len(edges):
        return None
    nodes, ends = np.unique(edges, return_inverse=True)
    ends = ends.reshape(-1, 2)
    half = sparse.csr_array((np.ones(len(ends)), ends.T), shape=(len(nodes), len(nodes)))
    module = np.minimum(communities((half + half.T).tocsr()), MOST_MODULES)
    sizes = np.bincount(module)
    radii = np.sqrt(sizes)
    centres = _pack(radii)
    low = complex((centres.real - radii).min(), (centres.imag - radii).min())
    extent = complex((centres.real + radii).max(), (centres.imag + radii).max()) - low
    zoom = 0.95 * min(WIDTH / extent.real, HEIGHT / extent.imag)
    centres = (centres - low - extent / 2) * zoom + complex(WIDTH, HEIGHT) / 2

    # A sunflower in each disc, with the busiest nodes in the middle.
    order = np.lexsort((-np.bincount(ends.ravel()), module))
    rank = np.argsort(order) - (np.cumsum(sizes) - sizes)[module]
    at = centres[module] + 0.92 * zoom * np.sqrt(rank + 0.5) * np.exp(1j * _GOLDEN_ANGLE * rank)

    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    pen = ImageDraw.Draw(image, "RGBA")
    strength = int(np.clip(6000 / len(ends) ** 0.5, 24, 200))
    for a, b in ends:
        colour = f"{BLUE}{strength:02x}" if module[a] == module[b] else f"#5a6775{strength // 4:02x}"
        pen.line([at[a].real, at[a].imag, at[b].real, at[b].imag], colour, 1 + (len(ends) < 2000))
    for point in at:
        pen.circle((point.real, point.imag), float(np.clip(zoom / 4, 1, 6)), LIGHT["ink"])
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=85)
    picture = "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()
    members = [frozenset(nodes[module == k].tolist()) for k in range(len(sizes))]
    return Map(members, np.column_stack([centres.real, centres.imag, radii * zoom]), picture, len(edges))


class Overview(View):
    watches = (*RESULT, "module")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._alignment: tame.Alignment | None = None
        self._map: Map | None = None
        self.layout = self._html = Html(on_key=self._choose)

    def refresh(self) -> None:
        if self._alignment is self.session.alignment:
            self._show(self._map)
        else:
            self._alignment = self.session.alignment
            self.session.worker.look(self, partial(chart, self._alignment), self._show)

    def _show(self, found: Map | None) -> None:
        self._map = found
        if not found:
            self._html.write(empty("No edge is conserved yet", "Press Step to grow the conserved network."))
            return
        discs = [
            tag(
                "circle",
                tag(
                    "title",
                    f"Module {k + 1}: {len(nodes):,} pairs" if k < MOST_MODULES else "All smaller modules",
                ),
                cx=round(x),
                cy=round(y),
                r=round(radius) + 4,
                fill="transparent",
                stroke=VERMILION if nodes == self.session.module else LINE,
                stroke_width=6 if nodes == self.session.module else 2,
                data_key=k,
                tabindex=0,
                role="button",
            )
            for k, (nodes, (x, y, radius)) in enumerate(zip(found.members, found.discs, strict=True))
        ]
        picture = tag("image", href=found.picture, width=WIDTH, height=HEIGHT)
        self._html.write(
            heading("The conserved network"),
            hint(f"{found.n_edges:,} conserved edges, in modules. Click one to list only its rows."),
            tag("svg", picture, *discs, viewBox=f"0 0 {WIDTH} {HEIGHT}"),
        )

    def _choose(self, key: str) -> None:
        if self._map and int(key) < len(self._map.members):
            nodes = self._map.members[int(key)]
            self.session.module = None if nodes == self.session.module else nodes

"""X, with its zoom, hover and overlays."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

import tame
from tame_explorer._drawing.colour import CHANCES
from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.ordering import FOLLOWING
from tame_explorer._drawing.partners import guesses
from tame_explorer._drawing.picture import Picture, Window, draw
from tame_explorer._drawing.raster import is_small
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import LIKELY, Array, has_symbols
from tame_explorer._maps.blocks import block_names
from tame_explorer._session.records import SOLVED, Data, Selection
from tame_explorer._session.session import Session
from tame_explorer._views.matrix.canvas import Canvas
from tame_explorer._views.matrix.keys import press
from tame_explorer._views.matrix.toolbar import Toolbar
from tame_explorer._views.widgets import controls, downloads
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag

_NO_PAIRS = np.empty((0, 2), int)


class Matrix(View):
    watches = (*RESULT, "display", "choice.selection", "steering.pinned", "uploads.biology")

    def __init__(self, session: Session, tab: str = "", tools: bool = True) -> None:
        super().__init__(session, tab)
        self._canvas = canvas = Canvas()
        self._picture: Picture | None = None
        self._asked: tuple[Any, ...] = ()
        self._size = (720, 480)
        self._data: Data | None = None
        self._has_symbols = False
        self._titles: Titles | None = None
        self._window: Window | None = None
        canvas.viewport.on_change("tags", self._moved)
        canvas.pointer.on_change("tags", self._pointed)
        canvas.plot.on_event("tap", self._tapped)

        self._plot = pn.pane.Bokeh(canvas.plot, sizing_mode="stretch_both", margin=0)
        self._caption = Html(on_key=self._act)
        plot = controls.keyed(self._plot, "X. Arrows choose a cell, + and - zoom.", partial(press, session))
        self.layout = controls.filling(
            *([Toolbar(session, tab)] if tools else []), plot, self._caption, style={"gap": "2px"}
        )

    def refresh(self) -> None:
        # Panel calls a widget's watchers without the document's lock, which Bokeh's own models need.
        self.session.worker.post(self._update)

    def _update(self) -> None:
        session, problem = self.session, self.session.problem
        if self._data is not session.data:
            self._data, self._window, self._has_symbols = session.data, None, has_symbols(problem.g)
            self._canvas.frame_matrix(problem.shape)
            self._canvas.zoom(self._whole)
        if self._titles != session.titles:
            self._titles = session.titles
            self._canvas.name_axes(session.titles)
        if self._window != session.display.window:
            self._window = session.display.window
            self._canvas.zoom(session.display.window or self._whole)
        if session.display.locked and not session.display.lock:
            session.display.locked = None
        previous = session.results.previous_frame if session.display.change else None
        style = session.display.style
        wanted = (session.results.frame, style, self._size, session.display.window, previous)
        if wanted != self._asked:
            self._asked = wanted
            session.worker.look(self, partial(draw, *wanted), self._drawn, quick=is_small(problem.shape))
        else:
            self._annotate()

    @property
    def _whole(self) -> Window:
        n_rows, n_columns = self.session.problem.shape
        return 0, n_columns, 0, n_rows

    def _drawn(self, picture: Picture) -> None:
        if self._belongs(picture):
            problem = self.session.problem
            self._picture = picture
            self._canvas.show(picture, (problem.g.names, problem.h.names), self._size)
            if len(self._canvas.hovered.data["g"]):
                self._describe(*self._canvas.pointer.tags)
            self._annotate()

    @property
    def _current(self) -> Picture | None:
        """The picture on the screen, unless it is of data that has since been replaced."""
        return self._picture if self._picture and self._belongs(self._picture) else None

    def _belongs(self, picture: Picture) -> bool:
        drawn, data = picture.frame.summary.alignment.problem, self.session.data
        return bool(data) and drawn.g is data.problem.g and drawn.h is data.problem.h

    def _annotate(self) -> None:
        session, canvas = self.session, self._canvas
        if not (picture := self._current):
            return
        if (
            session.display.lock
            and picture.scale.kind == session.display.style.kind_for(picture.frame)
            and picture.scale is not session.display.locked
        ):
            session.display.locked = picture.scale
        truth, chosen = session.problem.truth, session.choice.selection
        marked = _pairs(session.alignment) if session.display.show_matching else _NO_PAIRS
        placed = guesses(session.alignment)[marked[:, 0]]
        for source, pairs in (
            (canvas.matching, marked[~placed]),
            (canvas.placed, marked[placed]),
            (canvas.truth, truth if session.display.show_truth and truth is not None else _NO_PAIRS),
            (canvas.known, session.problem.known),
            (canvas.forbidden, session.problem.forbidden),
            (canvas.chosen, np.column_stack([chosen.g, chosen.h]) if chosen and chosen.g else _NO_PAIRS),
        ):
            if len(pairs) or len(source.data["x"]):
                source.data = picture.centres(pairs)
        self._name_blocks(picture)
        is_dark = picture.scale.kind == CHANCES and picture.frame.peak < LIKELY
        links = [
            tag("button.link", "Show faint cells", data_key="faint", title="Use logarithmic colours")
            if is_dark
            else None,
            tag("button.link", "Sort again", data_key="sort", title="Sort by the X in view")
            if session.display.order in FOLLOWING
            else None,
            tag("button.link", "Zoom out", data_key="whole") if session.display.window else None,
            downloads.links("matrix", " Download"),
        ]
        step = picture.frame.summary.index
        self._caption.write(
            tag(
                "div.spread.hint",
                tag("span", _caption(picture, session), style="flex: 1 1 20em"),
                tag("span", *links),
                data_drawn="solution" if step == SOLVED else step,
                style="min-height: 18px; flex-wrap: wrap; row-gap: 0",
            )
        )
        pn.io.push_notebook(self._plot)

    def _name_blocks(self, picture: Picture) -> None:
        session, blocks = self.session, self._canvas.blocks

        def show(names: dict[str, Any]) -> None:
            if picture is self._picture and (names["x"] or len(blocks.data["x"])):
                blocks.data = names
                pn.io.push_notebook(self._plot)

        evidence = session.uploads.evidence
        if self._has_symbols or "annotations" in evidence:
            session.worker.look(
                blocks, partial(block_names, picture, self._size, session.alignment, evidence), show
            )
        else:
            show({"x": [], "y": [], "text": []})

    def _act(self, key: str) -> None:
        if key.startswith("file "):
            downloads.send(self.session, self._caption, key.removeprefix("file "))
        elif key == "sort":
            self.session.display.reorder(self.session.display.order)
        elif key == "faint":
            self.session.display.colour = "log"
        else:
            self.session.display.window = None

    def _moved(self, attr: str, old: Any, new: list[float]) -> None:
        if not self.session.data or None in new:
            return
        left, right, top, bottom, width, height, *shape = new
        if width > 0 and height > 0:
            self._size = (min(int(width), 2560), min(int(height), 1600))
        window = (round(left, 2), round(right, 2), round(top, 2), round(bottom, 2))
        # A plot that is hidden or slow may still report on the matrix that it had before.
        if right > 0 and self._data is self.session.data and tuple(shape) == self.session.problem.shape:
            self._window = None if np.allclose(window, self._whole, atol=0.05) else window
            self.session.display.window = self._window
        self.redraw()

    def _pointed(self, attr: str, old: Any, new: list[float]) -> None:
        self._describe(*new)
        pn.io.push_notebook(self._plot)

    def _describe(self, x: float, y: float) -> None:
        if not (picture := self._current) or not (cell := picture.cell_at(x, y)):
            return
        (i, j, value), problem = cell, self.session.problem
        pins, standing = self.session.steering.pins, self.session.results.partners.of("g", i)
        notes = {
            "matched": standing.partner == j == standing.likely,
            f"{standing.caveat(problem.h)}; merely placed here": standing.partner == j != standing.likely,
            "likely, but given up": standing.partner != j == standing.likely,
            "pinned": (i, j) in pins.known,
            "forbidden": (i, j) in pins.forbidden,
            "a true pair": problem.truth is not None and (problem.truth == (i, j)).all(axis=1).any(),
        }
        self._canvas.hovered.data = {
            "height": [problem.shape[0]],
            "width": [problem.shape[1]],
            "in_g": [self.session.titles.g],
            "in_h": [self.session.titles.h],
            "g": [with_label(problem.g, i)],
            "h": [with_label(problem.h, j)],
            "value": [f"change = {value:+.4g}" if picture.previous else f"X = {value:.4g}"],
            "note": [", ".join(note for note, holds in notes.items() if holds)],
        }

    def _tapped(self, event: Any) -> None:
        if (picture := self._current) and (cell := picture.cell_at(event.x, event.y)):
            self.session.choice.selection = Selection((cell[0],), (cell[1],))


def _caption(picture: Picture, session: Session) -> str:
    if session.display.show_truth and session.problem.truth is None:
        return "This problem has no truth to mark. One can be loaded with your files."
    if session.display.change and session.results.solution:
        return "A solution has no step before it to show a change from. The Pairs tab lists what moved."
    if session.display.change and not picture.previous:
        return "Step 0 has no change to show. Press Step."
    if session.display.change:
        about = "Red rose since the last step; blue fell."
    elif picture.down.size * picture.across.size > 1:
        about = f"A pixel is the largest of {picture.down.size} × {picture.across.size} cells."
    elif picture.ordering.paired:
        which = "True" if picture.ordering.name == "truth" else "Matched"
        about = f"{which} pairs lie on the dotted box's diagonal."
    else:
        about = ""
    if picture.frame.holds_probabilities and not picture.previous:
        about = "Each cell is a pair's chance of being right."
    if session.display.show_matching:
        about += " ● is likely, ○ merely placed." if session.results.partners.are_graded else " ● is matched."
    if session.steering.pins.known:
        about += " ◆ is pinned."
    if session.steering.pins.forbidden:
        about += " ✕ is forbidden."
    return f"{about} Scroll to zoom; click a cell to explain it."


def _pairs(alignment: tame.Alignment) -> Array:
    matched = np.flatnonzero(alignment.partner >= 0)
    return np.column_stack([matched, alignment.partner[matched]])

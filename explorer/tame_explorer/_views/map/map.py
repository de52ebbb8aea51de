"""The map, which follows the alignment in view and goes to whatever is chosen."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from tame_explorer._drawing.names import module_title
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Module
from tame_explorer._jobs.findings import modules_of
from tame_explorer._maps import svg
from tame_explorer._maps.scene import Scene
from tame_explorer._session.camera import Camera, Vantage
from tame_explorer._session.focus import SHOWN, Focus
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views.map import words
from tame_explorer._views.map.viewport import Viewport
from tame_explorer._views.matrix.toolbar import finder
from tame_explorer._views.predictions.leads import drawn_lead
from tame_explorer._views.widgets import controls, downloads
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, join, tag

_ARROWS = {"ArrowLeft": -1, "ArrowRight": 1, "ArrowUp": -1j, "ArrowDown": 1j}
_ZOOMS = {"+": 2.0, "-": 0.5}
LARGEST = 2560, 1600  # pixels
NEAR = 9  # pixels from a dot, within which the pointer means it


class Map(View):
    watches = (
        *RESULT,
        "atlas",
        "camera.vantage",
        "choice.selection",
        "uploads.biology",
        "results.min_confidence",
    )

    def __init__(self, session: Session, tab: str = "", tools: bool = True) -> None:
        super().__init__(session, tab)
        self._camera = Camera()  # the session's follows it. A notebook may show maps of several sizes.
        self._restored = False  # whether the vantage came from a reload or a link, and awaits its layout
        self._is_fitted = False  # whether the vantage is the one that was fitted to the choice
        self._moves = 0
        self._scene: Scene | None = None  # what is on the screen, which is what a click means
        self._modules: tuple[Any, Sequence[Module]] = None, ()  # with the alignment that they are of
        self._went_to: tuple[Any, ...] = ()
        self._in_sight = False  # whether the next choice was made on the map, which then need not move
        self._asked: tuple[Any, ...] = ()
        self._viewport = Viewport("The map. Arrows choose a node, + and - zoom.", self._hear)
        self._tools, self._key = Html(on_key=self._press), Html(on_key=self._press, css=svg.CSS)
        toolbar = [controls.row(finder(session), self._tools, wrap=22)] if tools else []
        picture = controls.filling(self._viewport, style={"flex": "var(--narrow-map, 1 1 0)"})
        self.layout = controls.filling(*toolbar, picture, self._key, style={"gap": "4px"})

    def refresh(self) -> None:
        session, atlas = self.session, self.session.atlas
        top, layout = session.results.top, atlas.layout
        atlas.want(session.alignment, not top or top.holds_still)
        if (session.camera.vantage, session.camera.aim) != (self._camera.vantage, self._camera.aim):
            self._camera.aim = session.camera.aim
            self._move(session.camera.vantage)
            self._restored = True
        self._tools.write(_tools(atlas.shown, session.titles))
        if not layout or atlas.progress is not None:
            self._key.write(_waiting(atlas.progress, atlas.stopped))
        if not layout:
            self._scene, self._viewport.picture, self._asked = None, {}, ()
            return
        chosen, (alignment, modules) = session.choice.selection, self._modules
        focus = Focus.of(layout, chosen)
        self._go_to(focus, chosen)
        modules = modules if alignment is layout.alignment else ()
        wanted = layout, self._camera.window(layout), atlas.shown, chosen, id(modules), session.titles
        if wanted != self._asked:
            self._asked = wanted
            scene = focus.scene(wanted[1], atlas.shown, modules)
            session.worker.look(
                self, partial(_draw, scene, session.titles), partial(self._show, scene, self._moves)
            )
        find = partial(modules_of, layout.alignment, session.uploads.evidence, session.results.min_confidence)
        session.worker.look((self, "modules"), find, partial(self._found, layout.alignment))

    def _go_to(self, focus: Focus, chosen: Selection | None) -> None:
        """To a new choice. In a layout that has moved G's nodes, to the choice or else to the whole."""
        layout = focus.layout
        ground = layout.at[: min(3, self.session.problem.shape[0])].tolist()
        aim, camera = chosen and chosen.aim, self._camera
        earlier, self._went_to = self._went_to, (ground, aim)
        in_sight, self._in_sight = self._in_sight, False
        stays = self._restored and (not chosen or camera.aim == aim)
        self._restored = stays and layout.alignment is not self.session.alignment
        camera.aim = self.session.camera.aim = aim
        if stays:
            return
        if earlier[:1] != (ground,) and not chosen:
            self._move(None)
        elif chosen and earlier != self._went_to and not in_sight:
            window = focus.window(camera.size, camera.font)
            self._move(Vantage(window.centre, window.scale))
            self._is_fitted = True
        else:
            self._is_fitted &= earlier == self._went_to

    def _move(self, vantage: Vantage | None) -> None:
        """The server's own move, which the browser must follow."""
        self._moves, self._asked, self._is_fitted = self._moves + 1, (), False
        self._look(vantage)

    def _look(self, vantage: Vantage | None) -> None:
        self._camera.vantage = vantage
        self.session.camera.vantage = vantage

    def _found(self, alignment: Any, modules: Sequence[Module]) -> None:
        if modules is not self._modules[1]:
            self._modules = alignment, modules
            self.redraw()

    def _show(self, scene: Scene, moves: int, drawn: tuple[Markup, Markup]) -> None:
        session, window = self.session, scene.window
        if not session.atlas.layout:
            return
        self._scene = scene
        frame = {"x": window.centre.real, "y": window.centre.imag, "scale": window.scale, "moves": moves}
        self._viewport.picture = frame | {
            "markup": str(drawn[0]),
            "width": window.size[0],
            "height": window.size[1],
        }
        if session.atlas.progress is None:
            caption = tag("div.spread.hint", words.caption(scene, session.titles), downloads.links("map"))
            if (chosen := session.choice.selection) and chosen.drawn:
                caption = join([drawn_lead(chosen.drawn, session.titles), caption])
            self._key.write(
                tag("div", drawn[1], caption, data_mapped=scene.layout.alignment.scores.triangles)
            )

    def _hear(self, message: dict[str, Any]) -> None:
        if "size" in message:
            width, height = (
                min(max(int(pixels), 50), most) for pixels, most in zip(message["size"], LARGEST, strict=True)
            )
            font = min(max(0.92 * float(message["font"]), 8), 40)
            if self._is_fitted and width != self._camera.size[0]:  # as when a table opens beside it
                self._went_to = ()
            for camera in self._camera, self.session.camera:
                camera.param.update(size=(width, height), font=font)
            if not self._camera.vantage:
                self._moves, self._asked = self._moves + 1, ()
        if "view" in message and message["moves"] == self._moves:
            self._is_fitted = False
            self._look(Vantage.at(*map(float, message["view"])))
        if "size" in message or "view" in message:
            self.redraw()
        elif "point" in message:
            self._viewport.tip = self._tip(message["point"])
        elif "tap" in message:
            self._tap(message["tap"])
        elif "key" in message:
            self._press(str(message["key"]))

    def _tip(self, point: list[float] | None) -> str:
        """None while the map of an earlier alignment is still on show."""
        scene, place = self._scene, self._place_at(point)
        if not scene or place is None or scene.layout.alignment is not self.session.alignment:
            return ""
        return words.about_place(scene.layout, place, self.session.results.partners, self.session.titles)

    def _place_at(self, point: list[float] | None) -> int | None:
        scene = self._scene
        return (
            scene.place_at(scene.window.pixels(np.array(complex(*point))).item(), NEAR)
            if scene and point
            else None
        )

    def _tap(self, point: list[float]) -> None:
        if not (scene := self._scene):
            return
        layout, place = scene.layout, self._place_at(point)
        corners = (
            scene.triangle_at(scene.window.pixels(np.array(complex(*point))).item())
            if scene.is_close
            else None
        )
        if place is not None:
            self._choose(scene, place)
        elif corners is not None:
            self._in_sight = True
            self.session.choice.select(" ".join(f"{layout.g[k]}:{layout.h[k]}" for k in corners))
        else:
            self.session.choice.selection = None

    def _choose(self, scene: Scene, place: int) -> None:
        i, j = int(scene.layout.g[place]), int(scene.layout.h[place])
        self._in_sight = scene.is_close and bool(scene.window.holds(scene.pixels[place]))
        self.session.choice.search = ""  # or the table of pairs would hide it
        self.session.choice.select_node(*(("g", i) if i >= 0 else ("h", j)))

    def _press(self, key: str) -> None:
        session, scene, (verb, _, rest) = self.session, self._scene, key.partition(" ")
        if verb == "show" and rest in SHOWN:
            session.atlas.shown = rest
        elif key == "stop":
            session.atlas.stop()
        elif key == "again":
            session.atlas.forget()
        elif verb == "file":
            downloads.send(session, self._key, rest)
        elif key == "undraw":
            session.choice.draw(None)
        elif key == "Escape":
            session.choice.selection = None
        elif scene and verb in ("g", "h"):
            self._choose(scene, (scene.layout.of_g if verb == "g" else scene.layout.of_h)[int(rest)])
        elif verb == "module" and int(rest) < len(self._modules[1]):
            module = self._modules[1][int(rest)]
            session.choice.select_module(module, module_title(module, session.problem))
        elif scene and (key in _ZOOMS or key == "0"):
            window = self._camera.window(scene.layout)
            self._move(Vantage(window.centre, window.scale * _ZOOMS[key]) if key in _ZOOMS else None)
            self.redraw()
        elif scene and (key in _ARROWS or key == "Enter"):
            self._choose(scene, _next_place(scene, _ARROWS.get(key, 0)))


def _next_place(scene: Scene, way: complex) -> int:
    """The nearest place in that direction from the chosen one; without either, the nearest to the centre."""
    layout = scene.layout
    start = layout.at[scene.chosen[0]] if len(scene.chosen) else scene.window.centre
    steps = layout.at - start
    costs = np.where(layout.kinds & scene.shown > 0, np.abs(steps), np.inf)
    if way and len(scene.chosen):
        ahead = steps * np.conj(way)
        costs = np.where(ahead.real > np.abs(ahead.imag) / 2, costs + np.abs(ahead.imag), np.inf)
    return int(costs.argmin() if np.isfinite(costs.min()) else scene.chosen[0])


def _draw(scene: Scene, titles: Titles) -> tuple[Markup, Markup]:
    return svg.draw(scene, "Both networks"), svg.key(scene, titles)


def _tools(shown: str, titles: Titles) -> Markup:
    choices = {"both": "Both", "g": f"{titles.g} alone", "h": f"{titles.h} alone"}
    networks = (
        tag("button", title, data_key=f"show {name}", aria_current="true" if name == shown else None)
        for name, title in choices.items()
    )
    zooms = (
        tag("button", sign, data_key=key, aria_label=name, title=name)
        for sign, key, name in (("+", "+", "Zoom in"), ("−", "-", "Zoom out"), ("Whole", "0", "Whole map"))
    )
    return tag("div.spread", tag("div.lessons.tools.networks", *networks), tag("div.lessons.tools", *zooms))


def _waiting(progress: float | None, stopped: bool) -> Markup:
    if stopped:
        return tag("p.callout.spread", "The layout was stopped.", button("Lay it out", "again"))
    bar = tag("progress", value=progress and round(progress, 2), aria_label="Layout")
    return tag("p.callout.spread", "Laying out the map…", bar, button("Stop the layout", "stop"))

"""Every step as a small picture, above a slider that scrubs through them."""

from functools import partial
from weakref import WeakKeyDictionary

from tame_explorer._drawing.picture import Style, thumbnail
from tame_explorer._jobs.history import Frame
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag


class Film(View):
    watches = (*RESULT, "ordering", "colour", "locked")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._thumbnails: WeakKeyDictionary[Frame, tuple[Style, str]] = WeakKeyDictionary()
        self._strip = Html(on_key=self._choose)
        self._slider = controls.on_input(controls.slider("", 1, "Step in view", disabled=True), session.go_to)
        label = Html(
            hint("Step in view: click a picture, or drag."), sizing_mode=None, width=200, align="center"
        )
        self.layout = controls.column(self._strip, controls.row(label, self._slider), gap=0)

    def refresh(self) -> None:
        session = self.session
        last = len(session.frames) - 1
        controls.put(self._slider, end=max(last, 1), value=session.index, disabled=not last)
        style = Style(session.ordering, session.colour, session.locked)
        result = session.refinements[-1] if session.refinements else None
        solved = [result.frame] if result and result.frame else []
        missing = [
            frame for frame in (*session.frames, *solved) if self._thumbnails.get(frame, (None,))[0] != style
        ]
        if missing:
            # One at a time, so that the strip fills in while a large problem is being sorted anew.
            session.worker.look(
                self, partial(thumbnail, missing[0], style), partial(self._add, missing[0], style)
            )
        best = session.best if last else None
        panels = [
            tag(
                "button",
                self._picture(frame),
                f"{k} ★" if k == best else k,
                data_key=k,
                aria_label=f"Show step {k}",
                aria_current="true" if k == session.index and not session.solution else None,
                title=f"{frame.summary.scores.triangles:,} triangles" + ", the best step" * (k == best),
            )
            for k, frame in enumerate(session.frames)
        ]
        current = "true" if session.solution else None
        panels += [
            tag(
                "button",
                self._picture(frame),
                "Solution",
                data_key="solution",
                aria_label="Show the solution",
                aria_current=current,
            )
            for frame in solved
        ]
        self._strip.write(tag("div.film.scroll", *panels, *[tag("i")] * (PLAY_STEPS + 1 - len(panels))))

    def _picture(self, frame: Frame) -> Markup:
        return tag("img", src=self._thumbnails[frame][1], alt="") if frame in self._thumbnails else tag("div")

    def _choose(self, key: str) -> None:
        if key == "solution":
            self.session.refined = bool(self.session.refinements)
        else:
            self.session.go_to(int(key))

    def _add(self, frame: Frame, style: Style, picture: str) -> None:
        self._thumbnails[frame] = style, picture
        self.redraw()

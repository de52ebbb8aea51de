"""Every step as a small picture, above a slider that scrubs through them."""

from functools import partial
from weakref import WeakKeyDictionary

from tame_explorer._drawing.picture import Style, thumbnail
from tame_explorer._jobs.history import Frame
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import hint, tag


class Film(View):
    watches = ("frames", "index", "ordering", "colour", "locked")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._thumbnails: WeakKeyDictionary[Frame, tuple[Style, str]] = WeakKeyDictionary()
        self._strip = Html(on_key=lambda key: session.go_to(int(key)))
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
        missing = [frame for frame in session.frames if self._thumbnails.get(frame, (None,))[0] != style]
        if missing:
            # One at a time, so that the strip fills in while a large problem is being sorted anew.
            session.worker.look(
                self, partial(thumbnail, missing[0], style), partial(self._add, missing[0], style)
            )
        best = session.best if last else None
        panels = [
            tag(
                "button",
                tag("img", src=self._thumbnails[frame][1], alt="")
                if frame in self._thumbnails
                else tag("div"),
                f"{k} ★" if k == best else k,
                data_key=k,
                aria_label=f"Show step {k}",
                aria_current="true" if k == session.index else None,
                title=f"{frame.summary.scores.triangles:,} triangles" + ", the best step" * (k == best),
            )
            for k, frame in enumerate(session.frames)
        ]
        self._strip.write(tag("div.film.scroll", *panels, *[tag("i")] * (PLAY_STEPS - last)))

    def _add(self, frame: Frame, style: Style, picture: str) -> None:
        self._thumbnails[frame] = style, picture
        self.redraw()

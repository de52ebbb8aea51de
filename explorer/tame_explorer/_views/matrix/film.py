"""Every step as a small picture, above a slider that scrubs through them."""

from functools import partial
from weakref import WeakKeyDictionary

from tame_explorer._drawing.picture import Style, thumbnail
from tame_explorer._drawing.words import conserved
from tame_explorer._jobs.history import Frame
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag

FEW = 3  # steps, beside which there is room for a line of advice


class Film(View):
    watches = (*RESULT, "display.ordering", "display.colour", "display.locked", "place.answering")
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._thumbnails: WeakKeyDictionary[Frame, tuple[Style, str]] = WeakKeyDictionary()
        self._strip = Html(on_key=self._choose)
        self._slider = controls.slider("", 1, "Step in view", disabled=True, css_classes=["scrubber"])
        controls.on_input(self._slider, self._choose)
        self.layout = self._column = controls.column(self._strip, self._slider, gap=0)

    def refresh(self) -> None:
        session, steps = self.session, self.session.steps
        controls.put(self._column, visible=not (self.tab and session.place.answering))
        if not self._column.visible:
            return
        last, style = len(steps.frames) - 1, session.display.style
        controls.put(self._slider, end=max(last, 1), value=steps.index, disabled=not last)
        missing = [frame for frame in steps.frames if self._thumbnails.get(frame, (None,))[0] != style]
        if missing:
            # One at a time, so that the strip fills in while a large problem is being sorted anew.
            session.worker.look(
                self, partial(thumbnail, missing[0], style), partial(self._add, missing[0], style)
            )
        best = steps.best if last else None
        panels = [
            tag(
                "button",
                self._picture(frame),
                f"{k} ★" if k == best else k,
                data_key=k,
                aria_label=f"Show step {k}",
                aria_current="true" if k == steps.index and not session.results.solution else None,
                title=conserved(frame.summary.scores, "triangles") + ", the best step" * (k == best),
            )
            for k, frame in enumerate(steps.frames)
        ]
        advice = hint("Each step leaves its picture here. Click one to go back to it.")
        self._strip.write(tag("div.film.scroll", *panels, advice if last < FEW else None))

    def _picture(self, frame: Frame) -> Markup:
        return tag("img", src=self._thumbnails[frame][1], alt="") if frame in self._thumbnails else tag("div")

    def _choose(self, key: object) -> None:
        self.session.choose_path(answering=False)
        self.session.steps.go_to(int(str(key)))
        self.refresh()  # even on a crowded server, or the next arrow key would start from the wrong step

    def _add(self, frame: Frame, style: Style, picture: str) -> None:
        self._thumbnails[frame] = style, picture
        self.redraw()

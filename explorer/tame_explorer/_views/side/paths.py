"""The page's two paths, side by side, above the controls of the one that is open."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tame_explorer._session.session import Session
from tame_explorer._views.side.answering import Answering
from tame_explorer._views.side.watching import Watching
from tame_explorer._views.widgets import controls, style
from tame_explorer._views.widgets.base import Parts, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag

_CSS = style.read(Path(__file__).with_name("paths.css"))
_TITLES = ("Watch the method", "Get an answer")


class _Controls(Parts):
    watches = ("place.answering",)

    def wanted(self) -> dict[Callable[..., View], bool]:
        answering = self.session.place.answering
        return {Watching: not answering, Answering: answering}


class Paths(View):
    watches = ("place.answering", "jobs.activity")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._titles = [Html(on_key=self._open, css=_CSS) for _ in _TITLES]
        self._buttons = [
            controls.button(name, action, primary=True, disabled=True)
            for name, action in (("Step", session.step), ("Solve", session.solve))
        ]
        cards = (
            controls.column(title, button, gap=2, css_classes=["card"], stylesheets=[_CSS])
            for title, button in zip(self._titles, self._buttons, strict=True)
        )
        self._cards = controls.row(*cards, gap=0, css_classes=["cards"], stylesheets=[_CSS])
        panel = controls.column(_Controls(session, tab), css_classes=["panel"], stylesheets=[_CSS])
        self.layout = controls.column(self._cards, panel, gap=0)

    def refresh(self) -> None:
        opened = int(self.session.place.answering)
        for k, (words, title, card) in enumerate(zip(_TITLES, self._titles, self._cards, strict=True)):
            title.write(tag("button.path", words, data_key=k, aria_pressed=str(k == opened).lower()))
            controls.put(card, css_classes=["card", "open"] if k == opened else ["card"])
        for button in self._buttons:
            controls.put(button, disabled=not self.session.jobs.is_free)

    def _open(self, key: Any) -> None:
        if self.session.data:
            self.session.choose_path(answering=key == "1")

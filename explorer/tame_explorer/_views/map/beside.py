"""What stands beside the map: the chosen thing; or else its modules, or what differs."""

from collections.abc import Callable

from tame_explorer._session.session import Session
from tame_explorer._views.map.differing import Differing
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import Parts, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag

_LISTS = {"modules": "Modules", "differing": "What differs"}


def _modules(session: Session, tab: str) -> View:
    return Overview(session, tab, brief=True)


class BesideMap(Parts):
    watches = ("choice.selection",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._list, self._switch = "modules", Html(on_key=self._open)
        self.layout = controls.column(self._switch, self.layout, gap=0)

    def wanted(self) -> dict[Callable[..., View], bool]:
        listed = "" if self.session.choice.selection else self._list
        return {Card: not listed, _modules: listed == "modules", Differing: listed == "differing"}

    def refresh(self) -> None:
        super().refresh()
        buttons = (
            tag("button", title, data_key=name, aria_current="true" if name == self._list else None)
            for name, title in _LISTS.items()
        )
        self._switch.write(None if self.session.choice.selection else tag("div.lessons", *buttons))

    def _open(self, key: str) -> None:
        self._list = key
        self.redraw()

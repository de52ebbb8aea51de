"""What stands beside the map: the chosen thing; or else its modules, or what differs."""

from collections.abc import Callable

from tame_explorer._session.session import Session
from tame_explorer._views.map.differing import Differing
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.predictions.listing import Listing
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import Parts, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag

_LISTS = {"modules": "Modules", "differing": "What differs"}
NARROW, WIDE = "clamp(270px, 23cqw, 480px)", "clamp(360px, 42cqw, 900px)"  # for a card, and for a table


def _modules(session: Session, tab: str) -> View:
    return Overview(session, tab, brief=True)


class BesideMap(Parts):
    watches = ("choice.selection",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._list, self._switch = "modules", Html(on_key=self._open)
        self.layout = controls.pane(self._switch, self.layout, gap=0, width=NARROW)

    def wanted(self) -> dict[Callable[..., View], bool]:
        chosen = self.session.choice.selection
        listed, is_table = "" if chosen else self._list, bool(chosen and chosen.listed)
        return {
            Listing: is_table,
            Card: bool(chosen) and not is_table,
            _modules: listed == "modules",
            Differing: listed == "differing",
        }

    def refresh(self) -> None:
        super().refresh()
        chosen = self.session.choice.selection
        controls.set_width(self.layout, WIDE if chosen and chosen.listed else NARROW)
        buttons = (
            tag("button", title, data_key=name, aria_current="true" if name == self._list else None)
            for name, title in _LISTS.items()
        )
        self._switch.write(None if self.session.choice.selection else tag("div.lessons", *buttons))

    def _open(self, key: str) -> None:
        self._list = key
        self.redraw()

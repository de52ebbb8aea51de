"""The line above the matrix: the search for a node, and how X is drawn."""

from functools import partial
from typing import Any

from tame_explorer._drawing.colour import COLOURS
from tame_explorer._drawing.ordering import ORDERS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View


def finder(session: Session, leads_on: bool = False) -> Any:
    """A box that chooses by name. If it `leads_on`, a node opens under Pairs, and several on the map."""

    def lead_on() -> None:
        session.place.tab = "map" if session.choice.selection.is_group else "pairs"

    find = partial(session.find, then=lead_on if leads_on else None)
    return controls.search(
        "Find a node",
        find,
        placeholder="or a module, or paste a list",
        css_classes=["inline"],
        styles={"flex": "0 1 20.5em"},
    )


class Toolbar(View):
    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        handle, options = controls.folded("Order, colours and marks", partial(_Options, session, tab))
        self.layout = controls.column(
            controls.row(finder(session, leads_on=True), handle, wrap=12, gap=16), options, gap=4
        )


class _Options(View):
    watches = ("steering.data",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        display = session.display
        self._order = controls.select("Order", ORDERS, "Holds still between steps.")
        colour = controls.select("Colour", COLOURS, "Automatic is linear for chances.")
        self.layout = controls.row(
            controls.bound(self._order, display, "order", display.reorder),
            controls.bound(colour, display, "colour"),
            controls.switches(display, {"show_matching": "Matching ●", "show_truth": "Truth □"}, width=100),
            controls.switches(display, {"lock": "Lock colours", "change": "Show change"}, width=110),
            wrap=8,
            style={"max-width": "720px"},
        )

    def refresh(self) -> None:
        has_truth = self.session.problem.truth is not None
        orders = {name: words for name, words in ORDERS.items() if name != "truth" or has_truth}
        controls.put(self._order, options=controls.options(orders), value=self.session.display.order)

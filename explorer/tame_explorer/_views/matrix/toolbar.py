"""The line above the matrix: the search for a node, and how X is drawn."""

from functools import partial
from typing import Any

from tame_explorer._drawing.colour import COLOURS
from tame_explorer._drawing.ordering import ORDERS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View


def finder(session: Session, then_tab: str = "") -> Any:
    """A box that chooses a node by its name."""

    def find(name: str) -> None:
        controls.put(box, value="")  # so that the same name can be entered again
        if session.find(name) and then_tab:
            session.place.tab = then_tab

    box = controls.text("Find a node", placeholder="in either network", css_classes=["inline"], width=250)
    return controls.on_input(box, find)


class Toolbar(View):
    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        handle, options = controls.folded("Order, colours and marks", partial(_Options, session, tab))
        self.layout = controls.column(
            controls.row(finder(session, "pairs"), handle, wrap=12, gap=16), options, gap=4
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

"""The whole page: the header, the side bar, and tabs and sheets that are built when first opened."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tame_explorer._session.session import Session
from tame_explorer._sharing.link import PLACES, SHEETS, TABS
from tame_explorer._views.biology import Biology
from tame_explorer._views.compare.compare import Compare, CompareTab
from tame_explorer._views.compare.sweep import SweepMap
from tame_explorer._views.data.data import DataSheet, Picker
from tame_explorer._views.export import Export, PairsButton
from tame_explorer._views.learn.learn import Learn, LessonPicture
from tame_explorer._views.map.beside import BesideMap
from tame_explorer._views.map.differing import Differing
from tame_explorer._views.map.map import Map
from tame_explorer._views.matrix.beside import Beside
from tame_explorer._views.matrix.curves import Curves
from tame_explorer._views.matrix.explanation import Explanation
from tame_explorer._views.matrix.film import Film
from tame_explorer._views.matrix.matrix import Matrix
from tame_explorer._views.matrix.rule import Rule
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.pairs.neighbourhood import Neighbourhood
from tame_explorer._views.pairs.pairs import PairsTable, pairs_tab
from tame_explorer._views.refine import RefineSheet
from tame_explorer._views.side.answering import Answering
from tame_explorer._views.side.paths import Paths
from tame_explorer._views.side.status import Status
from tame_explorer._views.side.trade import Trade
from tame_explorer._views.solve.frontier import Frontier
from tame_explorer._views.solve.solution import SolutionPanel
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.triangles.triangles import Triangles
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View, stacked
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, join, tag
from tame_explorer._views.widgets.style import read

_FRAME = read(Path(__file__).with_name("page.css"))
_SHEET_TITLES = {"data": "Your files", "refine": "Refinement", "export": "Downloads and sharing"}


def _stage(session: Session, tab: str, picture: View, beside: View, width: str) -> Any:
    """A picture with something beside it, above the film. On a phone, a lesson's words come first."""
    matrix = controls.pane(picture, style={"padding": "8px 8px 0 12px"})
    words = controls.pane(beside, style={"padding": "12px 16px 4px 8px"}, css_classes=["beside"])
    film = controls.column(Film(session, tab), style={"padding": "4px 16px 4px 12px"}, css_classes=["strip"])
    classes = ["stage", "words-first"] if tab == "learn" else ["stage"]
    return controls.filling(
        matrix, words, film, style={"--beside": width}, css_classes=classes, stylesheets=[_FRAME]
    )


_PLACES: dict[str, Callable[[Session, str], Any]] = {
    "matrix": lambda s, tab: _stage(s, tab, Matrix(s, tab), Beside(s, tab), "clamp(215px, 23cqw, 440px)"),
    "map": lambda s, tab: controls.panes(
        controls.pane(Map(s, tab), style={"padding": "8px 8px 6px 12px"}),
        BesideMap(s, tab).__panel__(),
    ),
    "pairs": pairs_tab,
    "triangles": lambda s, tab: controls.panes(
        controls.pane(Triangles(s, tab)), controls.pane(Neighbourhood(s, tab), Overview(s, tab))
    ),
    "compare": CompareTab,
    "biology": Biology,
    "learn": lambda s, tab: _stage(
        s, tab, LessonPicture(s, tab), Learn(s, tab), "clamp(300px, 32cqw, 600px)"
    ),
    "data": DataSheet,
    "refine": RefineSheet,
    "export": Export,
}

# What `Explorer.view` offers. A view that stands alone brings the controls that the side bar has for it.
VIEWS: dict[str, Callable[[Session], View]] = {
    "status": Status,
    "controls": stacked(Paths, Trade),
    "matrix": Matrix,
    "map": Map,
    "differences": Differing,
    "film": Film,
    "curves": Curves,
    "explanation": Explanation,
    "pairs": PairsTable,
    "pair": Card,
    "solution": stacked(SolutionPanel, Answering, Trade),
    "frontier": Frontier,
    "triangles": Triangles,
    "neighbourhood": Neighbourhood,
    "overview": Overview,
    "refine": stacked(Trade, RefineSheet),
    "compare": Compare,
    "sweep": SweepMap,
    "biology": Biology,
    "learn": Learn,
    "rule": Rule,
    "data": DataSheet,
    "export": Export,
}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._nav = Html(on_key=self._navigate)
        self._places: dict[str, Any] = {}
        self._under_sheet = TABS[0]
        side = controls.column(
            controls.pane(Picker(session), Paths(session), gap=10, style={"padding": "10px 12px 0"}),
            controls.column(Trade(session), PairsButton(session), gap=0, style={"padding": "8px 12px 10px"}),
            gap=0,
            sizing_mode="stretch_both",
            css_classes=["side"],
            stylesheets=[_FRAME],
            attributes={"role": "region", "aria-label": "Controls"},
        )
        # A notebook has a main part of its own.
        role = {"role": "main"} if session.worker.served else {}
        self._main = controls.filling(self._nav, attributes=role, stylesheets=[_FRAME])
        body = controls.filling(side, self._main, across=True, css_classes=["body"], stylesheets=[_FRAME])
        self.layout = controls.column(
            Status(session),
            body,
            gap=0,
            css_classes=["page"],
            stylesheets=[_FRAME],
            sizing_mode="stretch_both",
        )
        session.watch(self._open, ["place.tab"])
        self._open()

    def _open(self, *events: Any) -> None:
        current = self.session.place.tab
        if current in TABS:
            self._under_sheet = current
        for name, holder in self._places.items():
            holder.visible = name == current
        if current not in self._places:
            about = {"role": "tabpanel" if current in TABS else "region", "aria-label": current.capitalize()}
            self._places[current] = controls.filling(
                _PLACES[current](self.session, current), attributes=about
            )
            self._main.append(self._places[current])
        self._nav.write(self._sheet_title(current) if current in SHEETS else _tabs(current))
        if events:
            self._nav.reveal()  # on a phone, the button that led here is far below

    def _sheet_title(self, name: str) -> Markup:
        back = button(f"Back to {self._under_sheet.capitalize()}", self._under_sheet)
        return tag("div.sheet.spread", tag("h2", _SHEET_TITLES[name]), back)

    def _navigate(self, key: str) -> None:
        if key in PLACES:
            self.session.place.tab = key


def _tabs(current: str) -> Markup:
    buttons = (
        tag(
            "button",
            name.capitalize(),
            role="tab",
            aria_selected=str(name == current).lower(),
            tabindex=0 if name == current else -1,
            data_key=name,
        )
        for name in TABS
    )
    return join([tag("div", *buttons, role="tablist"), tag("h2.unseen", current.capitalize())])

"""The whole page: the header, the side bar, and tabs that are built when first opened."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tame_explorer._session.session import Session
from tame_explorer._sharing.link import TABS
from tame_explorer._views.biology import Biology
from tame_explorer._views.compare.compare import Compare
from tame_explorer._views.compare.sweep import SweepMap
from tame_explorer._views.data.data import DataTab, Picker
from tame_explorer._views.export import Export, PairsButton
from tame_explorer._views.learn.learn import Learn
from tame_explorer._views.matrix.beside import Beside
from tame_explorer._views.matrix.explanation import Explanation
from tame_explorer._views.matrix.film import Film
from tame_explorer._views.matrix.matrix import Matrix
from tame_explorer._views.matrix.rule import Rule
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.pairs.pairs import PairsTable, pairs_tab
from tame_explorer._views.refine import Refiner, RefineTab
from tame_explorer._views.side.curves import Curves
from tame_explorer._views.side.status import Status
from tame_explorer._views.side.stepper import Stepper
from tame_explorer._views.solve.frontier import Frontier
from tame_explorer._views.solve.solution import SolutionPanel
from tame_explorer._views.triangles.neighbourhood import Neighbourhood
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.triangles.triangles import Triangles
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag
from tame_explorer._views.widgets.style import read

_TITLE = "h2 { margin: 0; font-size: 1.08em; line-height: 1.45 }"
_FRAME = read(Path(__file__).with_name("page.css"))


def _stage(session: Session, tab: str, beside: Any, width: str, tools: bool) -> Any:
    """The matrix with something beside it, above the film. On a phone, a lesson's words come first."""
    matrix = controls.pane(Matrix(session, tab, tools), style={"padding": "10px 8px 0 12px"})
    words = controls.pane(beside, style={"padding": "12px 16px 4px 8px"}, css_classes=["beside"])
    film = controls.column(Film(session, tab), style={"padding": "4px 16px 4px 12px"}, css_classes=["strip"])
    classes = ["stage"] if tools else ["stage", "words-first"]
    return controls.filling(
        matrix, words, film, style={"--beside": width}, css_classes=classes, stylesheets=[_FRAME]
    )


_TABS: dict[str, Callable[[Session, str], Any]] = {
    "matrix": lambda s, tab: _stage(s, tab, Beside(s, tab), "clamp(250px, 22cqw, 440px)", True),
    "pairs": pairs_tab,
    "triangles": lambda s, tab: controls.panes(
        controls.pane(Triangles(s, tab)), controls.pane(Neighbourhood(s, tab), Overview(s, tab))
    ),
    "refine": RefineTab,
    "compare": lambda s, tab: controls.panes(controls.pane(Compare(s, tab)), controls.pane(SweepMap(s, tab))),
    "biology": Biology,
    "learn": lambda s, tab: _stage(s, tab, Learn(s, tab), "clamp(340px, 32cqw, 600px)", False),
    "data": DataTab,
    "export": Export,
}

VIEWS: dict[str, Callable[[Session], View]] = {
    "status": Status,
    "controls": Stepper,
    "matrix": Matrix,
    "film": Film,
    "curves": Curves,
    "explanation": Explanation,
    "pairs": PairsTable,
    "pair": Card,
    "solution": SolutionPanel,
    "frontier": Frontier,
    "triangles": Triangles,
    "neighbourhood": Neighbourhood,
    "overview": Overview,
    "refine": RefineTab,
    "compare": Compare,
    "sweep": SweepMap,
    "biology": Biology,
    "learn": Learn,
    "rule": Rule,
    "data": DataTab,
    "export": Export,
}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._nav = Html(on_key=self._navigate)
        self._tabs: dict[str, Any] = {}
        parts = {"Data": Picker, "Step": Stepper, "Refine": Refiner, "Export": PairsButton}
        sections = (
            controls.column(Html(tag("h2", tag("span.count", k), title), css=_TITLE), view(session), gap=5)
            for k, (title, view) in enumerate(parts.items(), 1)
        )
        side = controls.pane(
            *sections,
            width="var(--side)",
            style={"background": "var(--wash)", "padding": "12px 14px"},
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
        session.param.watch(self._open, "tab")
        self._open()

    def _open(self, *_: Any) -> None:
        current = self.session.tab
        for name, holder in self._tabs.items():
            holder.visible = name == current
        if current not in self._tabs:
            about = {"role": "tabpanel", "aria-label": current.capitalize()}
            self._tabs[current] = controls.filling(_TABS[current](self.session, current), attributes=about)
            self._main.append(self._tabs[current])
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
        self._nav.write(tag("div", *buttons, role="tablist"), tag("h2.unseen", current.capitalize()))

    def _navigate(self, key: str) -> None:
        if key in TABS:
            self.session.tab = key

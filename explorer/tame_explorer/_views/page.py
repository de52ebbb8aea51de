"""The whole page: the header, the side bar, and tabs that are built when first opened."""

from collections.abc import Callable
from typing import Any

from tame_explorer._session.session import Session
from tame_explorer._sharing.link import TABS
from tame_explorer._views.biology import Biology
from tame_explorer._views.compare.compare import Compare
from tame_explorer._views.compare.sweep import SweepMap
from tame_explorer._views.data.data import DataTab, Picker
from tame_explorer._views.export import Export, PairsButton
from tame_explorer._views.learn.learn import Learn
from tame_explorer._views.matrix.explanation import Explanation
from tame_explorer._views.matrix.film import Film
from tame_explorer._views.matrix.matrix import Matrix
from tame_explorer._views.matrix.rule import Rule
from tame_explorer._views.refine import Refiner, RefineTab
from tame_explorer._views.side.curves import Curves
from tame_explorer._views.side.status import Status
from tame_explorer._views.side.stepper import Stepper
from tame_explorer._views.triangles.neighbourhood import Neighbourhood
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.triangles.triangles import Triangles
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import tag

SIDE = "clamp(284px, 17vw, 330px)"


class Beside(View):
    """What stands beside the matrix: the curves, and above them the chosen cell."""

    watches = ("selection",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._cell = controls.column(visible=False)
        self.layout = controls.column(self._cell, Curves(session, tab))

    def refresh(self) -> None:
        if self.session.selection and not self._cell.objects:
            self._cell.objects = [Explanation(self.session, self.tab), Neighbourhood(self.session, self.tab)]
        self._cell.visible = bool(self.session.selection)


def _stage(session: Session, tab: str, beside: Any, width: str, tools: bool) -> Any:
    upper = controls.row(
        controls.pane(
            Matrix(session, tab, tools), style={"padding": "10px 8px 0 12px", "overflow": "hidden"}
        ),
        controls.pane(beside, width=width, style={"padding": "12px 16px 4px 8px"}),
        gap=0,
        sizing_mode="stretch_both",
        style={"flex": "1 1 0"},
    )
    film = controls.column(Film(session, tab), style={"padding": "4px 16px 4px 12px"})
    return controls.column(upper, film, gap=0, sizing_mode="stretch_both")


_TABS: dict[str, Callable[[Session, str], Any]] = {
    "matrix": lambda s, tab: _stage(s, tab, Beside(s, tab), "clamp(250px, 22vw, 440px)", True),
    "triangles": lambda s, tab: controls.panes(
        controls.pane(Triangles(s, tab)), controls.pane(Neighbourhood(s, tab), Overview(s, tab))
    ),
    "refine": RefineTab,
    "compare": lambda s, tab: controls.panes(controls.pane(Compare(s, tab)), controls.pane(SweepMap(s, tab))),
    "biology": Biology,
    "learn": lambda s, tab: _stage(s, tab, Learn(s, tab), "clamp(340px, 32vw, 600px)", False),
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
    def __init__(self, session: Session, height: str) -> None:
        super().__init__(session)
        self._nav = Html(on_key=self._navigate, farewell=session.worker.served)
        self._tabs = {
            name: controls.column(sizing_mode="stretch_both", visible=False, style={"flex": "1 1 0"}, gap=0)
            for name in TABS
        }
        parts = {"Data": Picker, "Iterate": Stepper, "Refine": Refiner, "Export": PairsButton}
        sections = (
            controls.column(
                Html(tag("h3", tag("span.count", k), title, style="margin: 0")), view(session), gap=5
            )
            for k, (title, view) in enumerate(parts.items(), 1)
        )
        side = controls.pane(
            *sections, width=SIDE, style={"background": "var(--wash)", "padding": "12px 14px"}
        )
        main = controls.column(
            self._nav, *self._tabs.values(), gap=0, sizing_mode="stretch_both", style={"flex": "1 1 0"}
        )
        body = controls.row(side, main, gap=0, sizing_mode="stretch_both", style={"flex": "1 1 0"})
        frame = {"height": height, "min-height": "560px", "min-width": "980px", "--side": SIDE}
        self.layout = controls.column(Status(session), body, gap=0, style=frame, height_policy="fit")
        session.param.watch(self._open, "tab")
        self._open()

    def _open(self, *_: Any) -> None:
        current = self.session.tab
        if not self._tabs[current].objects:
            self._tabs[current].objects = [_TABS[current](self.session, current)]
        for name, holder in self._tabs.items():
            holder.visible = name == current
        buttons = (
            tag(
                "button",
                name.capitalize(),
                role="tab",
                aria_selected=str(name == current).lower(),
                data_key=name,
            )
            for name in TABS
        )
        self._nav.write(tag("nav", *buttons, role="tablist"))

    def _navigate(self, key: str) -> None:
        if key == "farewell":
            self.session.close()
        elif key in TABS:
            self.session.tab = key

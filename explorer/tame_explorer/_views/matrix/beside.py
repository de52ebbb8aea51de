"""What stands beside the matrix: the chosen cell, and then the curves or the solution's verdict."""

from collections.abc import Callable
from typing import Any

from tame_explorer._session.session import Session
from tame_explorer._views.matrix.explanation import Explanation
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.side.curves import Curves
from tame_explorer._views.solve.solution import SolutionPanel
from tame_explorer._views.triangles.neighbourhood import Neighbourhood
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View


def _drawing(session: Session, tab: str) -> View:
    return Neighbourhood(session, tab, quiet=True)


class Beside(View):
    watches = (*RESULT, "selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._parts: dict[Callable[..., View], Any] = {}
        self.layout = self._column = controls.column()

    def refresh(self) -> None:
        """Each part is built when it is first wanted, which keeps the first screen light."""
        session = self.session
        chosen, solved = bool(session.selection), bool(session.solution)
        wanted: dict[Callable[..., View], bool] = {
            Explanation: chosen and not solved,
            Card: chosen and solved,
            _drawing: chosen,
            SolutionPanel: solved,
            Curves: not solved,
        }
        new = [kind for kind, shown in wanted.items() if shown and kind not in self._parts]
        self._parts |= {kind: kind(session, self.tab).__panel__() for kind in new}
        for kind, part in self._parts.items():
            part.visible = wanted[kind]
        if new:
            self._column.objects = [self._parts[kind] for kind in wanted if kind in self._parts]

"""What stands beside the matrix: what is chosen; then a welcome, the curves or the solution's verdict."""

from collections.abc import Callable

from tame_explorer._session.session import Session
from tame_explorer._views.matrix.curves import Curves
from tame_explorer._views.matrix.explanation import Explanation
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.pairs.neighbourhood import Neighbourhood
from tame_explorer._views.solve.solution import SolutionPanel
from tame_explorer._views.widgets.base import RESULT, Parts, View


def _drawing(session: Session, tab: str) -> View:
    return Neighbourhood(session, tab, quiet=True)


class Beside(Parts):
    watches = (*RESULT, "choice.selection", "place.answering")
    can_wait = True

    def wanted(self) -> dict[Callable[..., View], bool]:
        session, chosen = self.session, self.session.choice.selection
        solved = bool(session.results.solution)
        stepped = len(session.steps.frames) > 1 and not session.place.answering
        explained = bool(chosen) and not (solved or chosen.is_group)
        return {
            Explanation: explained,
            Card: bool(chosen) and not explained,
            _drawing: bool(chosen),
            SolutionPanel: solved,
            Curves: not solved and (stepped or not chosen),
        }

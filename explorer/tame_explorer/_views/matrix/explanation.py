"""Why the chosen cell of X has its value."""

import tame
from tame_explorer._engine import explain
from tame_explorer._jobs.history import Frame
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag


class Explanation(View):
    watches = ("frames", "index", "selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=self._act)

    def refresh(self) -> None:
        self.fill(self._html, _render, self.session.previous, self.session.frame, self.session.selection)

    def _act(self, key: str) -> None:
        self.session.selection = None


def _render(previous: Frame | None, frame: Frame, selection: Selection | None) -> Markup:
    if not selection:
        return empty("No cell is chosen", "Click a cell of the matrix to see why it has its value.")
    problem, i, j = frame.summary.alignment.problem, selection.g[0], selection.h[0]
    why = explain(previous.step if previous else None, frame.step, i, j, top=6)

    def names(network: tame.Network, nodes: tuple[int, ...]) -> str:
        return ", ".join(str(network.labels[node]) for node in nodes)

    terms = [
        [name.capitalize() if name.isascii() else name, float(value)] for name, value in why.terms.items()
    ]
    parts = [
        tag("div.spread", heading("Why this value?"), tag("button.link", "Close", data_key="close")),
        tag("p", tag("b", names(problem.g, (i,))), " in G with ", tag("b", names(problem.h, (j,))), " in H"),
        table(["Term", "Adds"], [*terms, [tag("b", f"X at step {frame.summary.index}"), float(why.value)]]),
    ]
    if why.contributions:
        rows = [
            [names(problem.g, c.g[1:]), names(problem.h, c.h[1:]), float(c.value)] for c in why.contributions
        ]
        parts += [
            hint(f"The {len(rows)} largest of {why.count:,} contributions, by their other corners:"),
            table(["In G", "In H", "Adds"], rows),
        ]
    return join([*parts, hint(why.note) if why.note else None])

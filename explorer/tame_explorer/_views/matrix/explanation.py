"""Why the chosen cell of X has its value."""

from functools import partial

import tame
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import explain
from tame_explorer._jobs.history import Frame
from tame_explorer._session.records import SOLVED, Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.pairs.card import head
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, hint, join, number, table, tag


class Explanation(View):
    watches = (*RESULT, "choice.selection", "steering.pinned")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=partial(actions.act, session), css=actions.CSS)

    def refresh(self) -> None:
        session, chosen = self.session, self.session.choice.selection
        chosen = None if chosen and chosen.listed else chosen
        top = chosen and head(
            "Why this value?", session.problem, session.results.partners, chosen, session.titles, self.tab
        )
        frames = session.results.previous_frame, session.results.frame
        self.fill_for_choice(self._html, partial(_render, top, *frames, chosen, session.titles), top)


def _render(
    top: Markup | None, previous: Frame | None, frame: Frame, selection: Selection | None, titles: Titles
) -> Markup:
    if not selection:
        return empty("No cell is chosen", "Click a cell of the matrix to see why it has its value.")
    if frame.summary.index == SOLVED:
        return hint(
            "A solution's X holds each pair's chance of being right. Show a step to take a cell apart."
        )
    problem, i, j = frame.summary.alignment.problem, selection.g[0], selection.h[0]
    why = explain(previous.step if previous else None, frame.step, i, j, top=6)

    def names(network: tame.Network, nodes: tuple[int, ...]) -> str:
        return ", ".join(network.names[node] for node in nodes)

    # A prior that this step does not mix in is no term of it. Its own score is given below.
    terms = [
        [name.capitalize() if name.isascii() else name, float(value)]
        for name, value in why.terms.items()
        if value or name != "prior" or not previous
    ]
    parts = [
        top,
        table(
            ["Term of this step", "Adds"],
            [*terms, [tag("b", f"X at step {frame.summary.index}"), float(why.value)]],
        ),
    ]
    if problem.similarity is not None and (score := float(problem.similarity[i, j])):
        used = "" if why.terms.get("prior") else " It shaped step 0, and has no term of its own in this step."
        parts.append(hint("The prior scores this pair ", tag("b", number(score)), ".", used))
    if why.contributions:
        rows = [
            [names(problem.g, c.g[1:]), names(problem.h, c.h[1:]), float(c.value)] for c in why.contributions
        ]
        parts += [
            hint(f"The {len(rows)} largest of {why.count:,} contributions, by their other corners:"),
            table([f"In {titles.g}", f"In {titles.h}", "Adds"], rows),
        ]
    return join([*parts, hint(why.note) if why.note else None])

"""What the alignment predicts; then its biological scores against the baselines, and its modules."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

import tame
from tame_explorer._drawing.partners import guesses
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import BASELINES, TITLES, biology_warning, coexpression
from tame_explorer._jobs.findings import Evidence, scores_of
from tame_explorer._session import inputs
from tame_explorer._session.session import Session
from tame_explorer._views.data.files import Slots
from tame_explorer._views.predictions.ranking import Ranking
from tame_explorer._views.triangles.overview import Overview
from tame_explorer._views.widgets import charts, controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag

_MEASURES = {
    "f_pf": "How many terms partners share: the harmonic mean of the next two",
    "p_pf": "Of the terms predicted from a partner's, those that are right",
    "r_pf": "Of all annotations, those that a partner predicts",
    "f_pf_ancestors": "With the broader terms that each implies",
    "coexpression_conserved": "The median correlation along conserved edges",
}


class Biology(View):
    watches = (*RESULT, "uploads.biology", "comparison.baselines")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._scores, self._expression = Html(), Html()
        self._chart = pn.pane.HoloViews(sizing_mode="stretch_width", height=230, margin=0, backend="bokeh")
        reports = Html(
            hint("Each file is read at once.", tag("button.link", "See what was read", data_key="data")),
            on_key=partial(setattr, session.place, "tab"),
        )
        self.layout = controls.panes(
            controls.pane(
                Ranking(session, tab),
                self._scores,
                Overview(session, tab),
                self._expression,
                self._chart,
                gap=20,
            ),
            controls.pane(
                Html(heading("Evidence")),
                Slots(session, inputs.BIOLOGY_SLOTS, tab),
                reports,
                width="clamp(240px, 19cqw, 400px)",
                gap=8,
            ),
        )

    def refresh(self) -> None:
        session = self.session
        alignment, evidence = session.alignment, session.uploads.evidence
        self.fill(self._scores, _scores, alignment, evidence, session.comparison.baselines, session.titles)
        session.worker.look(
            self, partial(_expression, alignment, evidence.get("expression"), session.titles), self._show
        )

    def _show(self, answer: tuple[Markup | None, Any]) -> None:
        self._expression.write(answer[0])
        self._chart.param.update(object=answer[1], visible=answer[1] is not None)


def _scores(
    alignment: tame.Alignment, evidence: Evidence, baselines: dict[str, Any], titles: Titles
) -> Markup:
    title = heading("Do partners do the same things?")
    missing = (
        "Choose a file of annotations for each of the two networks, to score the pairs and name the modules."
    )
    if not evidence:
        return join([title, hint(missing)])
    scores = scores_of(alignment, evidence)
    rows = [
        [
            join([TITLES[key], tag("div.hint", about)]),
            scores[key],
            *(each.get(key) for each in baselines.values()),
        ]
        for key, about in _MEASURES.items()
        if key in scores
    ]
    warning = biology_warning(scores, baselines)
    if "annotations" in evidence:
        missing = (
            f"The terms rest on {scores['annotated_pairs']:,} pairs with both ends annotated, which cover "
            f"{scores['pf_coverage']:.0%} of all nodes. Annotated: {scores['annotated_g']:.0%} of "
            f"{titles.g} and {scores['annotated_h']:.0%} of {titles.h}. "
            "The Pairs tab shows the terms that a pair shares."
        )
    if guesses(alignment).any():
        missing += " Pairs that are merely placed count too."
    header = ["Measure", "In view", *map(BASELINES.get, baselines)]
    callout = tag("p.callout.warn", warning, role="status") if warning else None
    return join([title, callout, tag("div.scroll", table(header, rows)), hint(missing)])


def _expression(alignment: tame.Alignment, expression: Any, titles: Titles) -> tuple[Markup | None, Any]:
    if expression is None:
        return None, None
    title, found = heading("Co-expression of conserved edges"), coexpression(alignment, expression)
    scores = found.scores()
    if not len(found.conserved):
        return join(
            [title, empty("No conserved edge has expression at both ends", "Press Solve, or Step.")]
        ), None
    rows = [
        [
            join([charts.swatch(0), f"All edges of {titles.at(found.side)}"]),
            len(found.background),
            scores["coexpression_all"],
        ],
        [join([charts.swatch(1), "Conserved edges"]), len(found.conserved), scores["coexpression_conserved"]],
    ]
    test = (
        f"One-sided rank-sum test for higher co-expression: p = {scores['coexpression_p']:.2g}. "
        f"The file covers {scores['expression_coverage']:.0%} of the nodes of {titles.at(found.side)}."
    )
    bins = np.linspace(-1, 1, 31)
    series = [
        ((bins[1:] + bins[:-1]) / 2, np.histogram(values, bins, density=True)[0])
        for values in (found.background, found.conserved)
    ]
    chart = charts.lines(series, "Correlation of an edge's two ends", "Density", 230)
    return join([title, table(["Edges", "With data", "Median correlation"], rows), hint(test)]), chart

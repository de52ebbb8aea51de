"""Does the alignment make biological sense? Shared functions, and co-expression of conserved edges."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

import tame
from tame_explorer._engine import coexpression, function_scores
from tame_explorer._session import inputs
from tame_explorer._session.session import Session
from tame_explorer._views.data.files import Slots
from tame_explorer._views.widgets import charts, controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag


class Biology(View):
    watches = (*RESULT, "biology")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._function, self._expression = Html(), Html()
        self._chart = pn.pane.HoloViews(sizing_mode="stretch_width", height=270, margin=0, backend="bokeh")
        reports = Html(
            hint("Each file is read at once.", tag("button.link", "See what was read", data_key="data")),
            on_key=partial(setattr, session, "tab"),
        )
        self.layout = controls.panes(
            controls.pane(
                Html(heading("Evidence")),
                Slots(session, inputs.BIOLOGY_SLOTS, tab),
                reports,
                width="300px",
                gap=8,
            ),
            controls.pane(
                self._function, self._expression, self._chart, gap=20, style={"max-width": "960px"}
            ),
        )

    def refresh(self) -> None:
        alignment = self.session.alignment
        in_g, in_h, _, expression = (
            inputs.value(self.session.biology, slot) for slot in inputs.BIOLOGY_SLOTS
        )
        self.fill(self._function, _function, alignment, in_g, in_h)
        self.session.worker.look(self, partial(_expression, alignment, expression), self._show)

    def _show(self, answer: tuple[Markup, Any]) -> None:
        self._expression.write(heading("Co-expression of conserved edges"), answer[0])
        self._chart.param.update(object=answer[1], visible=answer[1] is not None)


def _function(alignment: tame.Alignment, in_g: Any, in_h: Any) -> Markup:
    title = heading("Predicting a node's function from its partner's")
    if in_g is None or in_h is None:
        return join(
            [title, empty("No annotations yet", "Choose a file of annotations for each of the two networks.")]
        )
    scores = function_scores(alignment, in_g, in_h)
    rows = [
        ["Precision (P-PF)", "Right predictions among all predictions", scores["p_pf"]],
        ["Recall (R-PF)", "Right predictions among all annotations", scores["r_pf"]],
        ["F-score (F-PF)", "Their harmonic mean", scores["f_pf"]],
    ]
    coverage = (
        f"These rest on {scores['annotated_pairs']:,} pairs with both ends annotated, which cover "
        f"{scores['pf_coverage']:.0%} of all nodes. Annotated: {scores['annotated_g']:.0%} of G and "
        f"{scores['annotated_h']:.0%} of H. The Triangles tab shows the terms that a pair shares."
    )
    return join([title, table(["Measure", "", "Value"], rows), hint(coverage)])


def _expression(alignment: tame.Alignment, expression: Any) -> tuple[Markup, Any]:
    if expression is None:
        return empty("No expression yet", "Choose an expression file for either network."), None
    found = coexpression(alignment, expression)
    scores = found.scores()
    if not len(found.conserved):
        return empty("No conserved edge has expression at both ends", "Take a step, or refine."), None
    rows = [
        [
            join([charts.swatch(0), f"All edges of {found.side.upper()}"]),
            len(found.background),
            scores["coexpression_all"],
        ],
        [join([charts.swatch(1), "Conserved edges"]), len(found.conserved), scores["coexpression_conserved"]],
    ]
    test = (
        f"One-sided rank-sum test for higher co-expression: p = {scores['coexpression_p']:.2g}. "
        f"The file covers {scores['expression_coverage']:.0%} of the nodes of {found.side.upper()}."
    )
    bins = np.linspace(-1, 1, 31)
    series = [
        ((bins[1:] + bins[:-1]) / 2, np.histogram(values, bins, density=True)[0])
        for values in (found.background, found.conserved)
    ]
    chart = charts.lines(series, "Correlation of an edge's two ends", "Density", 320)
    return join([table(["", "Edges with data", "Median correlation"], rows), hint(test)]), chart

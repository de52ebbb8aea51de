"""Kept runs, side by side."""

from functools import partial

import panel as pn

from tame_explorer._session import inputs
from tame_explorer._session.records import Run
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._views.widgets import charts, controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html, Upload
from tame_explorer._views.widgets.markup import heading, hint, table, tag

_MEASURES = {
    "triangles": "Conserved triangles",
    "edges": "Conserved edges",
    "correct": "Correct pairs",
    "eigenvalue": "Eigenvalue",
    "participation": "Cells that carry X",
}
_COLUMNS = {
    "triangles": "Triangles",
    "edges": "Edges",
    "similarity": "Similarity",
    "correct": "Correct",
    "f_nc": "F-NC",
}


class Compare(View):
    watches = ("runs",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._table = Html(on_key=self._act)
        self._chart = pn.pane.HoloViews(sizing_mode="stretch_width", height=220, margin=0, backend="bokeh")
        self._measure = controls.select("Curve", _MEASURES, "What to plot for each run's steps.")
        self._measure.param.watch(self.redraw, "value")
        keep = controls.button(
            "Keep this run",
            session.keep_current,
            "Its steps, and the alignment in view.",
            primary=True,
            margin=(16, 0, 0, 0),
        )
        other = Upload(
            session,
            partial(inputs.import_pairs, session),
            label="Another aligner's pairs",
            help="Two columns of names, to score or to refine.",
        )
        self.layout = controls.column(
            Html(heading("Runs")), controls.row(keep, self._measure), self._chart, self._table, other
        )

    def refresh(self) -> None:
        runs, key = self.session.runs, self._measure.value
        columns = {name: title for name, title in _COLUMNS.items() if name in runs[0].result.alignment.scores}
        rows = [
            [
                tag(
                    "div",
                    charts.swatch(k),
                    run.name,
                    tag(
                        "div",
                        tag("button.link", "View", data_key=f"view {k}"),
                        tag("button.link", "Improve", data_key=f"refine {k}", title="Refine these pairs"),
                        tag("button.link", "Remove", data_key=f"remove {k}") if k else None,
                    ),
                ),
                *(run.result.alignment.scores[name] for name in columns),
            ]
            for k, run in enumerate(runs)
        ]
        advice = hint("Press “Keep this run” to set the steps that you take beside the prior.")
        self._table.write(table(["Run", *columns.values()], rows), advice if len(runs) == 1 else None)
        last = max(PLAY_STEPS, *(len(run.curve) - 1 for run in runs))
        self._chart.object = charts.lines([_series(run, key, last) for run in runs], "Step", _MEASURES[key])

    def _act(self, key: str) -> None:
        session, (action, number) = self.session, key.split()
        if int(number) >= len(session.runs):
            return
        run = session.runs[int(number)]
        if action == "remove":
            session.runs = session.runs[:1] + tuple(other for other in session.runs[1:] if other is not run)
            return
        session.show(run.result)
        session.tab = "triangles" if action == "view" else "refine"
        if action == "refine":
            session.refine_from = "last"
            session.refine()


def _series(run: Run, key: str, last: int) -> tuple[list[float], list[float]]:
    """A run without steps is a level line."""
    if run.curve:
        steps = [k for k, point in enumerate(run.curve) if key in point]
        return [*steps], [run.curve[k][key] for k in steps]
    level = run.result.alignment.scores.get(key)
    return ([], []) if level is None else ([0, last], [level, level])

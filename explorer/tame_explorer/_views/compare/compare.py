"""The run in view, the solutions and the kept runs, side by side with the baselines."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn

import tame
from tame_explorer._engine import TITLES, biology_warning
from tame_explorer._jobs.findings import Evidence, scores_of
from tame_explorer._session.records import Run
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._session.story import measures
from tame_explorer._views.compare.control import Control
from tame_explorer._views.compare.sweep import SweepMap
from tame_explorer._views.widgets import charts, controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html, Upload
from tame_explorer._views.widgets.markup import Markup, heading, hint, join, table, tag

_CURVES = ("triangles", "edges", "correct", "eigenvalue", "participation")
_COLUMNS = {
    "likely_triangles": TITLES["likely_triangles"],
    "triangles": "Triangles",
    "likely_edges": TITLES["likely_edges"],
    "edges": "Edges",
    "similarity": "Similarity",
    "correct": "Correct",
    "f_nc": "F-score",
    "expected_precision": "Confidence",
    "f_pf": "Function",
    "coexpression_conserved": "Co-expression",
}
_TOTALS = {"triangles": "Triangles in all", "edges": "Edges in all"}
_COUNTS = (*_TOTALS, "likely_triangles", "likely_edges")


class Compare(View):
    watches = (
        *RESULT,
        "comparison.runs",
        "solver.frontier",
        "uploads.biology",
        "comparison.baselines",
        "results.insisted",
    )

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._runs: Sequence[Run] = ()  # those on the screen, which is what a click means
        self._table = Html(on_key=self._act)
        self._chart = pn.pane.HoloViews(sizing_mode="stretch_width", height=220, margin=0, backend="bokeh")
        self._measure = controls.select(
            "Curve", {key: TITLES[key] for key in _CURVES}, "A refinement rises from its step."
        )
        self._measure.param.watch(self.redraw, "value")
        keep = controls.button(
            "Keep this run",
            session.keep_current,
            "Its steps, and its alignment.",
            primary=True,
            margin=(16, 0, 0, 0),
        )
        other = Upload(
            session,
            session.import_pairs,
            label="Another aligner's pairs",
            help="Two columns of names, to score or to refine.",
        )
        self.layout = controls.column(
            Html(heading("Runs")),
            controls.row(keep, self._measure, style={"max-width": "600px"}),
            self._chart,
            self._table,
            Control(session, tab),
            other,
        )

    def refresh(self) -> None:
        session, key = self.session, self._measure.value
        kept, others = session.comparison.runs, _unkept(session)
        runs = (*kept, *others)
        drawn = [run for run in runs if not any(run.result is point for point in session.solver.frontier)]
        last = max(PLAY_STEPS, *(len(run.curve) - 1 for run in drawn))
        # Level lines alone would say less than the table does.
        self._chart.visible = self._measure.visible = any(len(run.curve) > 1 for run in drawn)
        if self._chart.visible:
            self._chart.object = charts.lines([_series(run, key, last) for run in drawn], "Step", TITLES[key])
        else:
            drawn = []
        spoilt = f"This step has collapsed, so “Keep this run” keeps {session.results.handed.title}."
        note = spoilt if session.results.spoilt else ""
        state = (
            runs,
            len(kept),
            len(drawn),
            session.alignment,
            session.uploads.evidence,
            session.comparison.baselines,
            note,
        )
        session.worker.look(self, partial(_render, *state), partial(self._show, runs))

    def _show(self, runs: Sequence[Run], markup: Markup) -> None:
        self._runs = runs
        self._table.write(markup)

    def _act(self, key: str) -> None:
        session, (action, number) = self.session, key.split()
        if int(number) >= len(self._runs):
            return
        run = self._runs[int(number)]
        if action == "remove":
            session.comparison.remove(run)
            return
        if run.result.alignment is not session.alignment or action == "refine":
            session.jobs.stop()
            session.results.show(run.result)
            session.solver.follow_result()
        session.place.tab = "pairs" if action == "view" else "refine"
        if action == "refine":
            session.refiner.start = "last"


class CompareTab(View):
    """The sweep belongs to the method, and makes way on the other path."""

    watches = ("place.answering",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._sweep = controls.pane(SweepMap(session, tab))
        self.layout = controls.panes(controls.pane(Compare(session, tab)), self._sweep)

    def refresh(self) -> None:
        self._sweep.visible = not self.session.place.answering


def _unkept(session: Session) -> list[Run]:
    """What is compared without being kept: the run in view, the latest solution, and the frontier."""
    result = session.results.current
    own_steps = bool(result.path) and session.steps.path(len(result.path) - 1) == result.path
    curve = tuple(measures(frame.summary) for frame in session.steps.frames) if own_steps else ()
    solved = [each for each in session.results.stack if each.is_solved][-1:]
    points = [Run(f"Frontier, dial {point.solution.alpha:.2g}", point) for point in session.solver.frontier]
    seen, found = {id(run.result.alignment) for run in (*session.comparison.runs, *points)}, []
    for each in (result, *solved):
        if id(each.alignment) not in seen and (len(each.path) != 1 or each.passes):  # step 0 is the first run
            seen.add(id(each.alignment))
            found.append(
                Run(
                    each.title if each.file else each.title.capitalize(),
                    each,
                    curve if each is result else (),
                )
            )
    return found + points


def _render(
    runs: Sequence[Run],
    n_kept: int,
    n_drawn: int,
    in_view: tame.Alignment,
    evidence: Evidence,
    baselines: dict[str, Any],
    note: str,
) -> Markup:
    scores = [scores_of(run.result.alignment, evidence) for run in runs]
    # A count of none is a result too. Any other column of noughts is left out.
    columns = [
        key for key in _COLUMNS if any(each.get(key) or (key in each and key in _COUNTS) for each in scores)
    ]
    titles = _COLUMNS | (_TOTALS if "likely_edges" in columns else {})
    warnings = [biology_warning(each, baselines) if k else "" for k, each in enumerate(scores)]
    rows: list[list[Any]] = []
    for k, run in enumerate(runs):
        name = [
            charts.swatch(k) if k < n_drawn else None,
            run.name,
            tag("span.mark", "in view") if run.result.alignment is in_view else None,
            tag("span.mark.ours", "less biology", title=warnings[k]) if warnings[k] else None,
        ]
        links = [
            _link("View", "view", k, run),
            None if run.result.solution else _link("Refine…", "refine", k, run),
            _link("Remove", "remove", k, run) if 0 < k < n_kept else None,
        ]
        rows.append(
            [
                tag("div", join(name, " "), tag("div", *links), style="min-width: 11em"),
                *_cells(scores[k], columns),
            ]
        )
    if "random" in baselines:
        rows.insert(0, ["A random alignment", *_cells(baselines["random"], columns)])
    worse = next((w for run, w in zip(runs, warnings, strict=True) if run.result.alignment is in_view), "")
    advice = note or "“Keep this run” holds the one in view here, while you try other settings."
    return join(
        [
            tag("p.callout.warn", worse, role="status") if worse else None,
            tag("div.scroll", table(["Run", *map(titles.get, columns)], rows)),
            hint(advice, "" if evidence else " Files on the Biology tab add its measures."),
        ]
    )


def _link(words: str, action: str, k: int, run: Run) -> Markup:
    return tag("button.link", words, data_key=f"{action} {k}", aria_label=f"{words} {run.name}")


def _cells(scores: dict[str, Any], columns: list[str]) -> list[float | None]:
    return [value and round(value, 3) for value in map(scores.get, columns)]


def _series(run: Run, key: str, last: int) -> tuple[list[float], list[float]]:
    """A run without steps is a level line, and a refinement one that rises from its step."""
    points = [(k, point[key]) for k, point in enumerate(run.curve) if key in point]
    level, step = run.result.alignment.scores.get(key), len(run.result.path) - 1
    if level is not None and not points:
        points = [(0, level), (last, level)]
    elif level is not None and run.result.rounds and step in dict(points):
        points += [(step, math.nan), (step, dict(points)[step]), (step, level), (last, level)]
    return [x for x, _ in points], [y for _, y in points]

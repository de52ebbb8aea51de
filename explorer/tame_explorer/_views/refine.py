"""Post-processing: its options, its rounds, and the pairs that it moved."""

from functools import partial
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.partners import PLACED_AT, Partners, guesses
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import REFINEMENTS, TITLES, Option
from tame_explorer._session.records import Outcome, Selection
from tame_explorer._session.session import Session
from tame_explorer._views.matrix.curves import sparkline, ticks
from tame_explorer._views.pairs.neighbourhood import Neighbourhood
from tame_explorer._views.pairs.standing import partner_cell
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, origin, pager, table, tag
from tame_explorer._views.widgets.style import BLUE

PAGE = 10
_SCORES = {
    "likely_triangles": TITLES["likely_triangles"],
    "likely_edges": TITLES["likely_edges"],
    "triangles": "Triangles",
    "edges": "Edges",
    "directed_edges": "Directed edges",
    "weighted_edges": "Edges, by weight",
    "similarity": "Similarity",
    "pairs": "Pairs",
    "correct": "Correct",
    "f_nc": "F-NC",
    "ncv_gs3": "NCV-GS3",
    "ncv_tgs3": "NCV-tGS3",
}


def _option_box(session: Session, refinement: str, option: Option) -> Any:
    make = controls.integer if isinstance(option.default, int) else partial(controls.decimal, step=0.1)
    box = make(option.label, option.help, start=option.low, end=option.high)

    def show(*_: Any) -> None:
        controls.put(box, value=session.refiner.options_of(refinement)[option.name])

    show()
    session.watch(show, ["refiner.options"])
    return controls.on_input(
        box,
        lambda value: show() if value is None else session.refiner.set_option(refinement, option.name, value),
    )


class Options(View):
    watches = (*RESULT, "refiner.method", "jobs.activity")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)

        self._start = controls.select(
            "Start from", {"best": ""}, "Refinement works on triangles, whatever the motif."
        )
        self._forms = {
            name: controls.column(*(_option_box(session, name, option) for option in kind.options()))
            for name, kind in REFINEMENTS.items()
        }
        self._about = Html()
        self._run = controls.button("Run", session.refiner.refine, primary=True)
        method = controls.select("Refinement", {name: kind.title for name, kind in REFINEMENTS.items()})
        self.layout = controls.column(
            controls.bound(method, session.refiner, "method"),
            self._about,
            controls.bound(self._start, session.refiner, "start"),
            *self._forms.values(),
            self._run,
        )

    def refresh(self) -> None:
        session, refiner = self.session, self.session.refiner
        starts: dict[Any, str] = {"best": f"The best step ({session.steps.best})"}
        if refiner.last:
            starts["last"] = f"The last result ({refiner.last.title})"
        starts |= {k: f"Step {k}" for k in range(len(session.steps.frames))}
        chosen = refiner.start if refiner.start in starts else "best"
        controls.put(self._start, options=controls.options(starts), value=chosen)
        kind = REFINEMENTS[refiner.method]
        cost = "It seeks triangles, and often gives up similarity for them. For a solution, use Solve's dial."
        self._about.write(hint(kind.about, " ", origin(kind.in_paper)), tag("p.callout", cost))
        for name, form in self._forms.items():
            form.visible = name == refiner.method
        self._run.disabled = not session.jobs.is_free


class RefineSheet(View):
    watches = (*RESULT, "choice.selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._page = 0
        self._rounds, self._moved = Html(), Html(on_key=self._act)
        self._inspector = controls.column(
            Neighbourhood(session, tab), visible=False, style={"flex": "1.5 1 0"}
        )
        self.layout = controls.panes(
            controls.pane(Options(session, tab), width="262px"),
            controls.pane(self._rounds, controls.row(self._moved, self._inspector, gap=24)),
        )

    def refresh(self) -> None:
        session = self.session
        result = session.results.top or session.refiner.last
        self._inspector.visible = bool(result and session.choice.selection)
        self.fill(self._rounds, _rounds, result)
        partners = result and session.results.partners_in(result)
        self.fill(self._moved, _moved, result, partners, session.titles, self._page, session.choice.selection)

    def _act(self, key: str) -> None:
        if key.startswith("page "):
            self._page = int(key[5:])
            self.redraw()
        else:
            self.session.choice.select(key)


def _rounds(result: Outcome | None) -> Markup:
    if not result or not result.rounds or result.is_solved:
        return empty("Nothing has been refined yet", "Press Run, after a few steps. Each round appears here.")
    before, after = result.before.scores, result.alignment.scores
    rows = [
        [name, before[key], after[key], after[key] - before[key]]
        for key, name in _SCORES.items()
        if key in after and key in before
    ]
    counts = [alignment.scores.triangles for alignment in (result.before, *result.rounds)]
    last = len(counts) - 1
    recent = [
        [k, a.scores.triangles, a.scores.edges, a.scores.similarity] for k, a in enumerate(result.rounds, 1)
    ]
    rounds = tag(
        "div",
        heading("Triangles, round by round"),
        sparkline(
            [count - min(counts) for count in counts], BLUE, last, last, None, (min(counts), max(counts))
        ),
        ticks(last),
        table(["Round", "Triangles", "Edges", "Similarity"], recent[-5:]),
    )
    return tag(
        "div.columns",
        tag("div", heading(result.title.capitalize()), table(["", "Before", "After", "Gain"], rows)),
        rounds,
    )


def _moved(
    result: Outcome | None, partners: Partners, titles: Titles, page: int, chosen: Selection | None
) -> Markup:
    if not result or not result.rounds or result.is_solved:
        return Markup()
    problem, old, new = result.before.problem, result.before.partner, result.alignment.partner
    moved = np.flatnonzero(old != new)
    if not len(moved):
        return hint("No pair moved: no move that was tried improved the alignment.")
    page = min(page, (len(moved) - 1) // PAGE)
    shown = moved[page * PAGE : (page + 1) * PAGE].tolist()

    def name(network: tame.Network, node: int) -> str:
        return network.names[node] if node >= 0 else "(none)"

    def row(i: int) -> list[Any]:
        before, after = (
            name(problem.h, old[i]),
            partner_cell(partners, "g", i, new[i], name(problem.h, new[i])),
        )
        return [name(problem.g, i), tag("span.hint", f"{PLACED_AT} {before}") if placed[i] else before, after]

    placed = guesses(result.before)
    rows = list(map(row, shown))
    keys = [f"{i}:{new[i] if new[i] >= 0 else old[i]}" for i in shown]
    body = table(
        [f"In {titles.g}", "Partner before", "Partner after"], rows, keys, chosen.key if chosen else ""
    )
    return join([heading("Pairs that moved"), pager(page, PAGE, len(moved), "Click one to draw it."), body])

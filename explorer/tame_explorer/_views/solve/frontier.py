"""The trade between the prior and topology, as a plot and a table in which a click adopts a point."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

import tame
from tame_explorer._engine import measure
from tame_explorer._session.estimates import in_words, seconds
from tame_explorer._session.records import FRONTIER, Outcome
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, join, number, table, tag
from tame_explorer._views.widgets.style import BLUE, LINE, MUTED, PAPER, VERMILION

_MEASURES = {
    "likely_triangles": "△ of likely pairs",
    "triangles": "Triangles",
    "edges": "Edges",
    "correct": "Correct",
    "f_pf": "Function",
}
LEFT, RIGHT, TOP, BOTTOM = 46, 268, 10, 128


class Frontier(View):
    watches = (
        *RESULT,
        "solver.frontier",
        "jobs.activity",
        "steering.pinned",
        "comparison.baselines",
        "solver.effort",
    )

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._measure = "likely_triangles"
        self._scores: WeakKeyDictionary[tame.Alignment, dict[str, Any]] = WeakKeyDictionary()
        self._biology = session.uploads.biology
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        session, points = self.session, self.session.solver.frontier
        if self._biology is not session.uploads.biology:
            self._biology, self._scores = session.uploads.biology, WeakKeyDictionary()
        takes = in_words(seconds(session.problem, FRONTIER, session.solver.effort))
        outdated = bool(points) and not session.steering.is_current(points[0].alignment)
        partial = bool(points) and points[-1].solution.alpha < 1
        label = "Trace it again" if points else "Trace the frontier"
        button = tag(
            "button",
            label,
            takes and f" ({takes})",
            data_key="trace",
            disabled="" if session.jobs.activity else None,
        )
        offer = hint(button) if not points or outdated or partial else None
        if session.problem.similarity is None:
            self.fill(self._html, Markup)
        elif not points:
            about = (
                "Tracing the frontier…"
                if session.jobs.activity == "frontier"
                else "It solves at each setting of the dial, to show what each gains and gives up."
            )
            self.fill(self._html, join, [offer, hint(about)])
        else:
            note = (
                "It was traced before the last change of pins."
                if outdated
                else "Click a point to adopt it. Points to the left give up similarity and sure pairs."
            )
            what = points, session.alignment, session.uploads.evidence, self._scores, self._measure
            self.fill(
                self._html, _render, *what, join([hint(note), None if session.jobs.activity else offer])
            )

    def _act(self, key: str) -> None:
        if key == "trace":
            self.session.solver.trace_frontier()
        elif key in _MEASURES:
            self._measure = key
            self.redraw()
        else:
            self.session.solver.adopt(int(key.split()[1]))


def _render(
    points: Sequence[Outcome],
    in_view: tame.Alignment,
    evidence: dict[str, Any],
    known: WeakKeyDictionary[tame.Alignment, dict[str, Any]],
    key: str,
    footer: Markup,
) -> Markup:
    def scores(alignment: tame.Alignment) -> dict[str, Any]:
        if alignment not in known:
            function = {name: value for name, value in evidence.items() if name != "expression"}
            known[alignment] = alignment.scores | measure(alignment, **function)
        return known[alignment]

    rows, now = [scores(point.alignment) for point in points], scores(in_view)
    most = max(row["similarity"] for row in (*rows, now)) or 1
    offered = {name: title for name, title in _MEASURES.items() if name in now}
    key = key if key in offered else "triangles"
    alphas = [f"{point.solution.alpha:.2g}" for point in points if point.solution]
    adopted = next((k for k, point in enumerate(points) if point.alignment is in_view), None)
    choices = (
        tag("button", title, data_key=name, aria_current="true" if name == key else None)
        for name, title in offered.items()
    )
    lines = [
        [
            alpha,
            tag("div.number", f"{row['similarity'] / most:.0%}"),
            *(float(f"{row[name]:.3f}") for name in offered),
        ]
        for alpha, row in zip(alphas, rows, strict=True)
    ]
    keys = [f"row {k}" for k in range(len(rows))]
    numbers = table(["Dial", "Sim.", *offered.values()], lines, keys, f"row {adopted}")
    places = [(100 * row["similarity"] / most, row[key]) for row in (*rows, now)]
    return join(
        [
            tag("b", "The frontier"),
            tag("div.lessons", *choices, style="margin: 0.3em 0"),
            _plot(places[:-1], places[-1], alphas, adopted, offered[key]),
            footer,
            tag("div.scroll.tight", numbers),
        ]
    )


def _ticks(low: float, high: float) -> list[float]:
    """Round values, from `low` or below to `high` or above."""
    span = high - low or 1
    gap = min(k * 10.0**e for e in range(-6, 12) for k in (1, 2, 5) if k * 10.0**e >= span / 4)
    first = np.floor(low / gap)
    return (gap * np.arange(first, max(np.ceil(high / gap - 1e-9), first + 1) + 1)).tolist()


def _plot(
    places: list[tuple[float, float]],
    now: tuple[float, float],
    alphas: list[str],
    adopted: int | None,
    title: str,
) -> Markup:
    across = _ticks(min(x for x, _ in (*places, now)), 100)
    up = _ticks(0, max(y for _, y in (*places, now)))

    def at(x: float, y: float) -> tuple[float, float]:
        right, down = (
            np.interp(x, across[:: len(across) - 1], (LEFT, RIGHT)),
            BOTTOM + y / up[-1] * (TOP - BOTTOM),
        )
        return round(float(right), 1), round(down, 1)

    parts = []
    for value in up:
        y = at(0, value)[1]
        parts.append(tag("line", x1=LEFT, x2=RIGHT, y1=y, y2=y, stroke=LINE))
        parts.append(tag("text", number(round(value, 6)), x=LEFT - 6, y=y + 4, text_anchor="end", fill=MUTED))
    parts += [
        tag("text", f"{value:g}%", x=at(value, 0)[0], y=BOTTOM + 15, text_anchor="middle", fill=MUTED)
        for value in across
    ]
    parts.append(
        tag("text", "Similarity kept", x=(LEFT + RIGHT) / 2, y=BOTTOM + 29, text_anchor="middle", fill=MUTED)
    )
    line = " ".join("{},{}".format(*at(*place)) for place in places)
    parts.append(tag("polyline", points=line, fill="none", stroke=BLUE, stroke_width=2))
    for k, (place, alpha) in enumerate(zip(places, alphas, strict=True)):
        x, y = at(*place)
        words = f"Adopt the dial at {alpha}: {title} {number(place[1])}, similarity {place[0]:.0f}%"
        dot = tag("circle", tag("title", words), cx=x, cy=y, r=5.5, fill=BLUE, stroke=PAPER)
        parts.append(
            tag(
                "g",
                dot,
                data_key=f"point {k}",
                role="button",
                aria_label=words,
                aria_current="true" if k == adopted else None,
            )
        )
    x, y = at(*now)
    ring = {"fill": "none", "stroke": VERMILION, "stroke_width": 2, "pointer_events": "none"}
    parts.append(tag("circle", cx=x, cy=y, r=8.5, **ring))
    parts.append(tag("text", "○ in view", x=LEFT + 4, y=BOTTOM - 6, fill=MUTED))
    return tag(
        "svg", *parts, viewBox="0 0 284 162", role="group", aria_label=f"{title} against similarity kept"
    )

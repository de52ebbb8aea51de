"""How the steps have gone: four small curves, and a sentence that reads them."""

from collections.abc import Sequence

import numpy as np

from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._session.story import has_collapsed, measures, verdict
from tame_explorer._views.matrix.welcome import welcome
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, number, tag
from tame_explorer._views.widgets.style import BLUE, GREEN, INK, LINE, MUTED, ORANGE, PAPER, PURPLE, VERMILION

_CURVES = {
    "eigenvalue": ("Eigenvalue", INK),
    "shift": ("The β that it chose", ORANGE),
    "triangles": ("Conserved triangles", BLUE),
    "motifs": ("Conserved motifs", VERMILION),
    "correct": ("Correct pairs", GREEN),
    "participation": ("Cells that carry X (log scale)", PURPLE),
}
_SUFFIXES = ((1e9, "G"), (1e6, "M"))
_PLOT = "width: calc(100% - 4.6em); margin-left: 4.1em; font-size: 0.85em"


def sparkline(
    values: Sequence[float | None],
    colour: str,
    last: int,
    here: int,
    best: int | None,
    ends: tuple[float, float] | None = None,
) -> Markup:
    """A curve up from zero, over steps 0 to `last`. `ends` label zero and the top, if not by their values.

    It is inline SVG in percentages: four Bokeh plots would double the time that the page takes to open.
    """
    most = max((value for value in values if value is not None), default=0)
    top, (low, high) = most or 1, ends or (0, most)
    points = {
        k: (100 * k / last, 100 - 88 * value / top) for k, value in enumerate(values) if value is not None
    }
    at = {k: {"cx": f"{x:.1f}%", "cy": f"{y:.1f}%"} for k, (x, y) in points.items()}
    line = tag(
        "polyline",
        points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points.values()),
        style=f"fill: none; stroke: {colour}; stroke-width: 2; vector-effect: non-scaling-stroke",
    )
    parts = [
        *(tag("line", x2="100%", y1=y, y2=y, stroke=LINE) for y in ("12%", "100%")),
        *(
            tag("text", _short(value), x=-8, y=y, dy="0.3em", text_anchor="end", fill=MUTED)
            for value, y in ((low, "100%"), (high, "12%"))[: 1 + bool(most)]
        ),
        tag("line", x1=f"{100 * here / last:.1f}%", x2=f"{100 * here / last:.1f}%", y2="100%", stroke=LINE),
        tag("svg", line, viewBox="0 0 100 100", preserveAspectRatio="none"),
        tag("circle", r=4, fill=colour, **at[here]) if here in at else None,
    ]
    if best in at:
        star = tag("text", "★", x=at[best]["cx"], y=at[best]["cy"], dy=5, text_anchor="middle")
        parts.append(
            tag("g", star, style=f"font-size: 17px; fill: #e69f00; stroke: {PAPER}; stroke-width: 0.6")
        )
    style = (
        f"height: clamp(2.6em, (100vh - 24em) / var(--curves, 4) - 3em, 16em); margin-bottom: 0.9em; {_PLOT}"
    )
    return tag(
        "svg", *parts, style=style, role="img", aria_label=f"A curve between {_short(low)} and {_short(high)}"
    )


def ticks(last: int) -> Markup:
    """The scale under a `sparkline`."""
    gap = next(gap for gap in (1, 2, 5, 10, 20, 50, 100, last) if last / gap <= 5)
    labels = (
        tag("text", k, x=f"{100 * k / last:.1f}%", y="0.8em", text_anchor="middle", fill=MUTED)
        for k in range(0, last + 1, gap)
    )
    return tag("svg", *labels, style=f"height: 1.3em; margin-top: -0.3em; {_PLOT}", aria_hidden="true")


def _short(value: float) -> str:
    size, suffix = next(((size, suffix) for size, suffix in _SUFFIXES if value >= size), (1, ""))
    return (
        f"{value / size:.3g}{suffix}"
        if suffix
        else number(float(f"{value:.3g}") if value < 100 else round(value))
    )


class Curves(View):
    """Until there are steps to plot, it welcomes."""

    watches = (*RESULT, "place.answering")
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=self._act)

    def _act(self, key: str) -> None:
        if key.isdigit():
            self.session.steps.go_to(int(key))
        else:
            self.session.place.tab = key

    def refresh(self) -> None:
        session = self.session
        if len(session.steps.frames) == 1 or (self.tab and session.place.answering):
            self._html.write(welcome(session.data, session.titles))
            return
        steps, here = [frame.summary for frame in session.steps.frames], session.steps.index
        points, last = [measures(step) for step in steps], max(len(steps) - 1, PLAY_STEPS)
        best = session.steps.best
        tone = "warn" if has_collapsed(steps[: here + 1]) else ""
        go = tag("button.link", "Show it", data_key=best) if best != here else None
        refined = any(
            result.before is steps[here].alignment and not result.solution for result in session.results.stack
        )
        words = verdict(steps, here, refined)
        parts = [tag(f"p.callout.{tone}", words, go, style="min-height: 5.4em")]
        for key, (title, colour) in _CURVES.items():
            values = [point.get(key) for point in points]
            if any(value is not None for value in values):
                now, ends = values[here], None
                if key == "participation":
                    cells = [max(value or 1, 1) for value in values]
                    now, ends, values = round(now or 0), (1, max(cells)), np.log(cells).tolist()
                parts.append(tag("div.spread", tag("b", title), tag("span.whole", number(now))))
                parts.append(sparkline(values, colour, last, here, best, ends))
        parts += [ticks(last), tag("div.hint", "Steps; the method keeps ★.", style="text-align: center")]
        self._html.write(tag("div", *parts, style=f"--curves: {len(parts) // 2 - 1}"))

"""How the steps have gone: four small curves, and a sentence that reads them."""

from collections.abc import Sequence

import numpy as np

from tame_explorer._session.session import Session
from tame_explorer._session.stepping import PLAY_STEPS
from tame_explorer._session.story import has_collapsed, measures, verdict
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, number, tag
from tame_explorer._views.widgets.style import BLUE, GREEN, INK, LINE, MUTED, PURPLE, VERMILION

_CURVES = {
    "eigenvalue": ("Eigenvalue", INK),
    "triangles": ("Conserved triangles", BLUE),
    "motifs": ("Conserved motifs", VERMILION),
    "correct": ("Correct pairs", GREEN),
    "participation": ("Cells that carry X (log scale)", PURPLE),
}


def sparkline(values: Sequence[float | None], colour: str, last: int, here: int, best: int | None) -> Markup:
    """A curve up from zero, over steps 0 to `last`.

    It is inline SVG in percentages: four Bokeh plots would double the time that the page takes to open.
    """
    top = max((value for value in values if value is not None), default=0) or 1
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
        tag("line", x2="100%", y1="100%", y2="100%", stroke=LINE),
        tag("line", x1=f"{100 * here / last:.1f}%", x2=f"{100 * here / last:.1f}%", y2="100%", stroke=LINE),
        tag("svg", line, viewBox="0 0 100 100", preserveAspectRatio="none"),
        tag("circle", r=4, fill=colour, **at[here]) if here in at else None,
    ]
    if best in at:
        star = tag("text", "★", x=at[best]["cx"], y=at[best]["cy"], dy=5, text_anchor="middle")
        parts.append(tag("g", star, style="font-size: 17px; fill: #e69f00; stroke: white; stroke-width: 0.6"))
    return tag(
        "svg", *parts, style="height: clamp(36px, 100vh / 4.4 - 94px, 170px); margin-bottom: 8px", role="img"
    )


class Curves(View):
    watches = ("frames", "index")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=lambda key: session.go_to(int(key)))

    def refresh(self) -> None:
        session = self.session
        steps, here = [frame.summary for frame in session.frames], session.index
        points, last = [measures(step) for step in steps], max(len(steps) - 1, PLAY_STEPS)
        best = session.best if len(steps) > 1 else None
        tone = "warn" if has_collapsed(steps[: here + 1]) else ""
        go = tag("button.link", "Show it", data_key=best) if best not in (None, here) else None
        parts = [tag(f"p.callout.{tone}", verdict(steps, here), go, style="min-height: 71px")]
        for key, (title, colour) in _CURVES.items():
            values = [point.get(key) for point in points]
            if key == "eigenvalue" or any(value is not None for value in values):
                now = values[here]
                if key == "participation":
                    now, values = round(now or 0), [np.log(value or 1) for value in values]
                parts.append(tag("div.spread", tag("b", title), number(now)))
                parts.append(sparkline(values, colour, last, here, best))
        axis = tag("div.spread", "step 0", tag("span", "★ the best step"), last, style=f"color: {MUTED}")
        self._html.write(*parts, tag("div.hint", axis))

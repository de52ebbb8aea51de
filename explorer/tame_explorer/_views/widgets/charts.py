"""HoloViews charts in the page's style, for the tabs that are built on demand."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from tame_explorer._views.widgets.markup import Markup, tag
from tame_explorer._views.widgets.style import (
    AXIS,
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
)

_COLOURS = ("#7d8a98", BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY, "#8f7a3d")
_DASHES: tuple[list[int], ...] = ([6, 4], [], [], [], [], [], [])


def _stroke(k: int) -> tuple[str, list[int]]:
    return _COLOURS[k % len(_COLOURS)], _DASHES[k % len(_DASHES)]


def swatch(k: int) -> Markup:
    """The key to series `k`. Legends are made of these, so that no name of the user's enters a plot."""
    colour, dash = _stroke(k)
    line = tag(
        "line", x2=24, y1=4, y2=4, stroke=colour, stroke_width=3, stroke_dasharray=" ".join(map(str, dash))
    )
    return tag("svg", line, style="display: inline; width: 24px; height: 8px; margin-right: 6px")


def _dress(plot: Any, element: Any) -> None:
    figure = plot.state
    figure.update(outline_line_color=None, output_backend="canvas")
    figure.ygrid.grid_line_color = "grey"  # any colour turns it on; the theme's is drawn
    for axis in figure.axis:
        axis.update(**AXIS)


def lines(series: Sequence[tuple[ArrayLike, ArrayLike]], across: str, up: str, height: int = 220) -> Any:
    """One curve for each ``(x, y)``, styled like `swatch`."""
    import holoviews as hv
    import holoviews.plotting.bokeh

    curves = [
        hv.Curve(points, across, up).opts(
            color=_stroke(k)[0], line_dash=_stroke(k)[1] or "solid", line_width=2.5, backend="bokeh"
        )
        for k, points in enumerate(series)
    ]
    look: dict[str, Any] = {
        "responsive": True,
        "height": height,
        "toolbar": None,
        "default_tools": [],
        "shared_axes": False,
    }
    return hv.Overlay(curves).opts(
        **look, show_legend=False, padding=(0, 0.08), hooks=[_dress], backend="bokeh"
    )

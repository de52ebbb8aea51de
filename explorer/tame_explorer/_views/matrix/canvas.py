"""The Bokeh plot that holds a `Picture`: its glyphs, axes and tools.

It is built by hand because each frame changes only a few of its properties, where a HoloViews
redraw would cost the event loop, which a whole class shares, tens of milliseconds.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value
from bokeh.models.annotations.legends import ColorBar
from bokeh.plotting import figure

from tame_explorer._drawing.picture import Picture, Window
from tame_explorer._drawing.raster import Span
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Array
from tame_explorer._views.widgets.style import AXIS, FONT, VERMILION

# The fields are escaped by Bokeh; the template holds nothing of the user's.
_TOOLTIP = """<div style="font: 12px/1.5 sans-serif; max-width: 320px; overflow-wrap: anywhere">
@in_g: <b>@g</b><br>@in_h: <b>@h</b><br>@value<br><i>@note</i></div>"""

# The browser reports the zoom, the plot's size and the pointer through the tags of two models,
# at most once in `wait` ms and always for the last change.
_THROTTLED = """
outbox._latest = (() => {{ {report} }})();
outbox._timer ??= setTimeout(() => {{ outbox._timer = null; outbox.tags = outbox._latest }}, {wait});
"""
# A plot that is not laid out yet has no size, and reports when it gets one.
_VIEWPORT = """
if (["width", "height"].some((k) => plot.property(`inner_${k}`).is_unset)) return outbox.tags;
const shape = [y.bounds?.[1], x.bounds?.[1]].map((size) => size ?? 0);
return [x.start, x.end, y.end, y.start, plot.inner_width, plot.inner_height, ...shape]"""
_POINTER = "return [cb_obj.x, cb_obj.y]"


class Canvas:
    def __init__(self) -> None:
        # Off the matrix until there is one, so that an early report from the browser is not taken for a zoom.
        self.x = models.Range1d(start=-1, end=0, min_interval=1)
        self.y = models.Range1d(start=1, end=0, min_interval=1)
        zoom = models.WheelZoomTool(maintain_focus=False, speed=1 / 300)
        plot = self.plot = figure(
            x_range=self.x,
            y_range=self.y,
            tools=[models.PanTool(), zoom],
            active_scroll=zoom,
            toolbar_location=None,
            sizing_mode="stretch_both",
            outline_line_color=None,
            min_border=4,
            min_height=220,
        )
        plot.grid.visible = False
        for axis in plot.axis:
            axis.update(**AXIS, ticker=models.FixedTicker(), axis_line_color=None)

        def source(*columns: str) -> models.ColumnDataSource:
            return models.ColumnDataSource({name: [] for name in columns})

        self.image, self.truth, self.matching = (
            source("image", "x", "y", "dw", "dh"),
            source("x", "y"),
            source("x", "y"),
        )
        self.chosen, self.hovered = (
            source("x", "y"),
            source("width", "height", "in_g", "in_h", "g", "h", "value", "note"),
        )
        # The browser colours the picture, so that a pixel travels as one byte.
        self._colours = models.LinearColorMapper(palette=["white"], low=0, high=1)
        picture = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=self._colours)
        plot.add_glyph(self.image, picture, name="X")
        self._rings = plot.scatter(
            source=self.truth,
            name="truth",
            x="x",
            y="y",
            marker="square",
            fill_color=None,
            line_color="white",
        )
        self._dots = plot.scatter(
            source=self.matching, name="matching", x="x", y="y", color=VERMILION, line_color=None
        )
        self.placed = source("x", "y")
        self._guesses = plot.scatter(
            source=self.placed, name="placed", x="x", y="y", fill_color=None, line_color="#c9d1d9"
        )
        self.known, self.forbidden = source("x", "y"), source("x", "y")
        self._pins = [
            plot.scatter(
                "x", "y", source=self.known, name="known", marker="diamond", color="white", line_color="black"
            ),
            plot.scatter(
                "x", "y", source=self.forbidden, name="forbidden", marker="x", color="#ff6b6b", line_width=2.5
            ),
        ]
        self._cursor = plot.scatter(
            source=self.chosen, x="x", y="y", fill_color=None, line_color="#ff4fd8", line_width=2.5
        )
        self._paired = plot.quad(
            left=0, top=0, right=0, bottom=0, fill_color=None, line_color="#9aa8b6", line_dash="dotted"
        )
        self._numbers = source("x", "y", "text")
        numbers = plot.text("x", "y", source=self._numbers, y_offset=-24, text_font_size="12px")
        numbers.glyph.update(text_align="center", text_baseline="middle", text_color="black")
        numbers.glyph.update(background_fill_color="#ffffffcc", padding=2)
        self.blocks = source("x", "y", "text")
        blocks = plot.text(
            "x", "y", source=self.blocks, name="blocks", text_font=value(FONT), text_font_size="11px"
        )
        blocks.glyph.update(text_align="center", text_baseline="middle", text_color="white")
        blocks.glyph.update(background_fill_color="#000000a0", padding=2, border_radius=3)
        # One invisible sheet over the matrix carries the tooltip, whose text the server writes.
        sheet = plot.quad(left=0, top=0, right="width", bottom="height", source=self.hovered, alpha=0)
        plot.add_tools(models.HoverTool(renderers=[sheet], tooltips=_TOOLTIP, point_policy="follow_mouse"))

        self._bar = ColorBar(
            color_mapper=models.LinearColorMapper(palette=["white"], low=0, high=1),
            ticker=models.FixedTicker(ticks=np.linspace(0, 1, 5).tolist()),
            width=10,
            padding=6,
            major_tick_line_color=None,
            major_label_text_font=FONT,
            major_label_text_font_size="0.85em",
            major_label_text_color="#74808d",  # the theme does not reach it, so it suits light and dark
        )
        plot.add_layout(self._bar, "right")

        self._view: tuple[Any, ...] = ()
        self.viewport = self._reporter(_VIEWPORT, 60)
        for model, names in (
            (self.x, "start end"),
            (self.y, "start end"),
            (plot, "inner_width inner_height"),
        ):
            for name in names.split():
                model.js_on_change(name, self.viewport)
        self.pointer = self._reporter(_POINTER, 50)
        plot.js_on_event("mousemove", self.pointer)

    def _reporter(self, report: str, wait: int) -> models.CustomJS:
        script = models.CustomJS(code=_THROTTLED.format(report=report, wait=wait))
        script.args = {"x": self.x, "y": self.y, "plot": self.plot, "outbox": script}
        return script

    def frame_matrix(self, shape: tuple[int, int]) -> None:
        self._view = ()
        self.x.bounds, self.y.bounds = (0, shape[1]), (0, shape[0])

    def name_axes(self, titles: Titles) -> None:
        self.plot.yaxis.axis_label, self.plot.xaxis.axis_label = (
            _plain(f"Nodes of {title}") for title in titles
        )

    def zoom(self, window: Window) -> None:
        left, right, top, bottom = window
        self.x.update(start=left, end=right)
        self.y.update(start=bottom, end=top)

    def show(self, picture: Picture, labels: Sequence[Sequence[Hashable]], size: tuple[int, int]) -> None:
        down, across = picture.down, picture.across
        self.image.data = {
            "image": [picture.levels],
            "x": [across.start],
            "y": [down.start],
            "dw": [across.bins * across.size],
            "dh": [down.bins * down.size],
        }
        if self._bar.color_mapper.palette != picture.scale.palette:  # Bokeh would check each colour anew
            self._bar.color_mapper.palette = palette = picture.scale.palette
            self._colours.update(palette=palette, low=-0.5, high=len(palette) - 0.5)
        self._bar.major_label_overrides = {
            int(place) if place.is_integer() else place: label
            for place, label in picture.scale.ticks().items()
        }
        self._write_numbers(picture, size)
        # From step to step these stay the same, and Bokeh takes long to find that out.
        if (view := (picture.ordering, down, across, size)) != self._view:
            self._view = view
            self._fit_marks_and_axes(picture, labels, size)

    def _fit_marks_and_axes(
        self, picture: Picture, labels: Sequence[Sequence[Hashable]], size: tuple[int, int]
    ) -> None:
        down, across = picture.down, picture.across
        self._paired.glyph.update(right=picture.ordering.paired, bottom=picture.ordering.paired)
        cell = min(size[0] / (across.stop - across.start), size[1] / (down.stop - down.start))
        self._dots.glyph.size = self._guesses.glyph.size = round(min(max(0.45 * cell, 2.5), 16), 1)
        self._rings.glyph.size = round(min(max(0.8 * cell, 4), 30), 1)
        for marks in self._pins:
            marks.glyph.size = round(min(max(0.7 * cell, 9), 26), 1)
        self._cursor.glyph.size = round(min(max(1.1 * cell, 13), 44), 1)
        _name_axis(self.plot.yaxis[0], down, size[1], picture.ordering.rows, labels[0])
        named = _name_axis(self.plot.xaxis[0], across, size[0], picture.ordering.columns, labels[1])
        self.plot.xaxis.major_label_orientation = 1.0 if named and size[0] / across.bins < 90 else 0.0

    def _write_numbers(self, picture: Picture, size: tuple[int, int]) -> None:
        """Print each value in its cell, above the marks, once the cells are large enough."""
        values = picture.values
        roomy = size[0] >= 64 * values.shape[1] and size[1] >= 66 * values.shape[0]
        if roomy or len(self._numbers.data["x"]):
            r, c = np.nonzero(values if roomy else np.zeros((0, 0)))
            self._numbers.data = {
                "x": picture.across.start + c + 0.5,
                "y": picture.down.start + r + 0.5,
                "text": [f"{each:.3g}" for each in values[r, c]],
            }


def _name_axis(axis: Any, span: Span, pixels: int, nodes: Array, labels: Sequence[Hashable]) -> bool:
    """Tick every cell with its node's name if there is room, and round positions if not."""
    count = span.stop - span.start
    if named := pixels / count >= 11:
        ticks = {at + 0.5: _plain(_short(str(labels[nodes[at]]))) for at in range(span.start, span.stop)}
    else:
        gap = min(k * 10**e for e in range(8) for k in (1, 2, 5) if k * 10**e >= count / 6)
        ticks = {at + 0.5: f"{at:,}" for at in range(-(-span.start // gap) * gap, span.stop, gap)}
    axis.ticker.ticks, axis.major_label_overrides = list(ticks), ticks
    return named


def _plain(text: str) -> str:
    """Break up TeX's delimiters with zero-width spaces, or Bokeh would typeset a name such as $$x$$."""
    return text.replace("$", "$\u200b").replace("\\", "\\\u200b")


def _short(name: str) -> str:
    return name if len(name) <= 14 else name[:6] + "…" + name[-7:]

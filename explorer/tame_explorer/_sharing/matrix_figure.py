"""The matrix as a figure: as it is ordered, coloured and zoomed, with names, marks and a colour bar."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from PIL import Image

import tame
from tame_explorer._drawing.ordering import ORDERS
from tame_explorer._drawing.picture import Picture, Style, Window, caption, draw
from tame_explorer._drawing.raster import Span
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Array
from tame_explorer._jobs.findings import Evidence
from tame_explorer._jobs.history import Frame
from tame_explorer._maps import figure
from tame_explorer._maps.blocks import FONT, block_names
from tame_explorer._maps.labels import shortened, width_of
from tame_explorer._markup import Markup, join, tag

SIZE = 640, 480  # pixels, unless the names need more
MOST_NAMED = 80  # rows or columns
NAMED_CELL = 13  # pixels for a row or a column that has a name
WRITTEN_CELL = 44  # pixels from which a cell has its value written in it
FINE = 3  # pixels of the embedded image for each of the figure's, so that no viewer blurs the cells
BAR, BAR_ROOM, AXIS_ROOM = 14, 96, 34  # pixels: the colour bar, with its words; and an axis's title
# Each mark's outline, in a box from -1 to 1; and its look.
MARKS = {
    "true pair": ("M-1 -1H1V1H-1Z", {"fill": "none", "stroke": "#9aa8b6"}),
    "matched": ("M-.6 0a.6 .6 0 1 0 1.2 0a.6 .6 0 1 0 -1.2 0", {"fill": "#d55e00"}),
    "merely placed": ("M-.6 0a.6 .6 0 1 0 1.2 0a.6 .6 0 1 0 -1.2 0", {"fill": "none", "stroke": "#9aa8b6"}),
    "pinned": ("M0 -1L.8 0L0 1L-.8 0Z", {"fill": "white", "stroke": "black"}),
    "forbidden": ("M-.8 -.8L.8 .8M-.8 .8L.8 -.8", {"stroke": "#ff6b6b"}),
}


def write(
    frame: Frame,
    previous: Frame | None,
    style: Style,
    window: Window | None,
    marks: Mapping[str, Array],
    alignment: tame.Alignment,
    evidence: Evidence,
    titles: Titles,
) -> bytes:
    """`marks` has the pairs for some of `MARKS`."""
    picture, problem = draw(frame, style, SIZE, window, previous), alignment.problem
    rows = _names(problem.g, picture.ordering.rows, picture.down)
    columns = _names(problem.h, picture.ordering.columns, picture.across)
    width, height = size = max(SIZE[0], NAMED_CELL * len(columns)), max(SIZE[1], NAMED_CELL * len(rows))
    left, below = (
        AXIS_ROOM + round(FONT * max(map(width_of, names), default=0)) for names in (rows, columns)
    )
    wide, high = width / _count(picture.across), height / _count(picture.down)

    def pixels(x: float, y: float) -> tuple[float, float]:
        return round((x - picture.across.start) * wide, 1), round((y - picture.down.start) * high, 1)

    parts = [
        _image(picture.image(FINE * width, FINE * height), 0, width, height),
        *_values(picture, wide, high),
    ]
    for k, name in enumerate(rows):
        parts.append(_text(name, -5, (k + 0.5) * high, "end"))
    for k, name in enumerate(columns):
        if below - AXIS_ROOM < wide:  # the longest name fits across its column
            parts.append(_text(name, (k + 0.5) * wide, height + FONT))
        else:
            parts.append(_text(name, (k + 0.5) * wide, height + 5, "end", upright=True))
    parts.append(_text(f"Nodes of {titles.g}", FONT - left, height / 2, upright=True, font_weight="bold"))
    parts.append(_text(f"Nodes of {titles.h}", width / 2, height + below - FONT, font_weight="bold"))
    legend, radius = [], float(np.clip(0.35 * min(wide, high), 2, 8))
    for words, pairs in marks.items():
        if len((centres := picture.centres(pairs))["x"]):
            parts += [
                _mark(words, *pixels(x, y), radius) for x, y in zip(centres["x"], centres["y"], strict=True)
            ]
            legend.append((words, _mark(words, 11, 6, 5)))
    blocks = block_names(picture, size, alignment, evidence)
    for x, y, words in zip(blocks["x"], blocks["y"], blocks["text"], strict=True):
        parts.append(_text(words, *pixels(x, y), fill="black", stroke="black", stroke_width=3, opacity=0.6))
        parts.append(_text(words, *pixels(x, y), fill="white"))
    parts += _bar(picture, width + BAR, height)
    drawing = tag("g", *parts, transform=f"translate({left} {FONT})", font_size=FONT)
    whole = left + width + BAR_ROOM, height + below + FONT
    return figure.write(drawing, whole, caption(picture), legend, _note(picture))


def _count(span: Span) -> int:
    return span.stop - span.start


def _names(network: tame.Network, order: Array, span: Span) -> Sequence[str]:
    nodes = order[span.start : span.stop]
    return [shortened(network.names[node]) for node in nodes] if len(nodes) <= MOST_NAMED else []


def _text(
    words: str, x: float, y: float, anchor: str = "middle", upright: bool = False, **look: object
) -> Markup:
    """Its middle line passes through the point."""
    place = f"translate({x:.1f} {y:.1f})" + " rotate(-90)" * upright
    return tag("text", words, y=round(0.35 * FONT, 1), text_anchor=anchor, transform=place, **look)


def _image(image: Image.Image, x: int, width: int, height: int) -> Markup:
    image.save(file := io.BytesIO(), "PNG")
    address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return tag("image", href=address, x=x, width=width, height=height, preserveAspectRatio="none")


def _values(picture: Picture, wide: float, high: float) -> Iterator[Markup]:
    if min(wide, high) >= WRITTEN_CELL:
        is_light = picture.scale.shade(picture.levels).mean(axis=2) > 128
        for row, column in np.argwhere(picture.values).tolist():
            words, ink = f"{picture.values[row, column]:.2g}", "black" if is_light[row, column] else "white"
            yield _text(words, (column + 0.5) * wide, (row + 0.2) * high, fill=ink)


def _mark(words: str, x: float, y: float, radius: float) -> Markup:
    outline, look = MARKS[words]
    return tag(
        "path", d=outline, transform=f"translate({x} {y}) scale({radius:.2g})", stroke_width=0.25, **look
    )


def _bar(picture: Picture, x: int, height: int) -> list[Markup]:
    scale = picture.scale
    ramp = Image.fromarray(scale.shade(np.arange(len(scale.palette), dtype=np.uint8)[::-1, None]))
    ticks = (
        _text(words, x + BAR + 4, height * (1 - place), "start") for place, words in scale.ticks().items()
    )
    what = "Chance that the pair is right" if picture.frame.holds_probabilities else "Score X"
    what = "Change since the last step" if picture.previous else what
    return [
        _image(ramp, x, BAR, height),
        join(ticks),
        _text(what, x + BAR_ROOM - 2 * BAR, height / 2, upright=True),
    ]


def _note(picture: Picture) -> str:
    down, across, ordering = picture.down, picture.across, picture.ordering
    note = (
        f"Rows {down.start + 1:,} to {down.stop:,} of {len(ordering.rows):,}, and columns "
        f"{across.start + 1:,} to {across.stop:,} of {len(ordering.columns):,}; "
        f"sorted {ORDERS[ordering.name].lower()}."
    )
    return note + f" A dot is the largest of {down.size} × {across.size} cells." * (
        down.size * across.size > 1
    )

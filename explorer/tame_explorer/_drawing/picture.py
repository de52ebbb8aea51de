"""Pictures of X: the one on the screen, the film strip's, and those for export."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tame_explorer._drawing.colour import AUTOMATIC, CHANCES, Scale
from tame_explorer._drawing.ordering import Ordering
from tame_explorer._drawing.raster import Span, pool, strongest
from tame_explorer._drawing.words import conserved
from tame_explorer._engine import Array
from tame_explorer._jobs.history import Frame

Window = tuple[float, float, float, float]  # left, right, top, bottom, in drawn positions


@dataclass(frozen=True)
class Style:
    """How frames are drawn. `locked` is used in place of a fitted scale wherever it is of the right kind."""

    ordering: Ordering
    colour: str = AUTOMATIC
    locked: Scale | None = None

    def kind_for(self, frame: Frame) -> str:
        if self.colour != AUTOMATIC:
            return self.colour
        return CHANCES if frame.holds_probabilities else "log"


@dataclass(frozen=True, eq=False)
class Picture:
    """A window of `frame`'s X, or of its change since `previous`, in bins and in colours."""

    frame: Frame
    previous: Frame | None
    ordering: Ordering
    down: Span
    across: Span
    values: Array
    scale: Scale
    levels: Array

    def cell_at(self, x: float, y: float) -> tuple[int, int, float] | None:
        """The nodes and the value that are drawn at this point."""
        if not (self.across.start <= x < self.across.stop and self.down.start <= y < self.down.stop):
            return None
        rows, columns = self.ordering.rows[self.down.around(y)], self.ordering.columns[self.across.around(x)]
        return strongest(self.frame.x, self.previous and self.previous.x, rows, columns)

    def centres(self, pairs: Array) -> dict[str, Array]:
        """Where to mark these pairs: the middle of each one's cell, for at most one pair in a bin."""
        y, x = self.ordering.row_of[pairs[:, 0]], self.ordering.column_of[pairs[:, 1]]
        seen = (
            (self.down.start <= y) & (y < self.down.stop) & (self.across.start <= x) & (x < self.across.stop)
        )
        y, x = y[seen], x[seen]
        bins = y // self.down.size * len(self.ordering.columns) + x // self.across.size
        kept = np.unique(bins, return_index=True)[1]
        return {"x": x[kept] + 0.5, "y": y[kept] + 0.5}

    def image(self, width: int, height: int) -> Image.Image:
        image = Image.fromarray(self.scale.shade(self.levels))
        how = Image.Resampling.NEAREST if width >= image.width else Image.Resampling.BOX
        return image.resize((width, height), how)


def draw(
    frame: Frame,
    style: Style,
    size: tuple[int, int] = (480, 480),
    window: Window | None = None,
    previous: Frame | None = None,
) -> Picture:
    """Draw for a plot of `size` pixels, across and down."""
    n_rows, n_columns = len(style.ordering.rows), len(style.ordering.columns)
    left, right, top, bottom = window or (0, n_columns, 0, n_rows)
    down, across = Span.covering(top, bottom, n_rows, size[1]), Span.covering(left, right, n_columns, size[0])
    values = pool(frame.x, previous and previous.x, style.ordering, down, across)
    scale, kind = style.locked, style.kind_for(frame)
    if not scale or (scale.kind, scale.signed) != (kind, previous is not None):
        scale = Scale.fit(kind, values, None if previous else frame.peak, down.size * across.size > 1)
    return Picture(frame, previous, style.ordering, down, across, values, scale, scale.levels(values))


def _encode(image: Image.Image, kind: str, **options: object) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


def thumbnail(frame: Frame, style: Style, zoom: int = 1) -> str:
    data = _encode(draw(frame, style).image(112 * zoom, 84 * zoom), "JPEG", quality=80)
    return "data:image/jpeg;base64," + base64.b64encode(data).decode()


def caption(picture: Picture) -> str:
    summary, what = picture.frame.summary, "Change at step" if picture.previous else "Step"
    what = "The solution" if summary.index < 0 else f"{what} {summary.index}"
    return f"{what}: {conserved(summary.scores, 'triangles')}"


def _captioned(picture: Picture, width: int, height: int) -> Image.Image:
    size = max(14, width // 48)
    sheet = Image.new("RGB", (width, height + 2 * size), "white")
    sheet.paste(picture.image(width, height), (0, 2 * size))
    ImageDraw.Draw(sheet).text((0, size // 2), caption(picture), "black", ImageFont.load_default(size))
    return sheet


def film_png(frames: Sequence[Frame], style: Style) -> bytes:
    """All steps in rows of five, like the paper's last figure."""
    panels = [_captioned(draw(frame, style), 400, 300) for frame in frames]
    width, height = panels[0].width + 16, panels[0].height + 10
    sheet = Image.new("RGB", (min(len(panels), 5) * width + 16, ceil(len(panels) / 5) * height + 10), "white")
    for k, panel in enumerate(panels):
        sheet.paste(panel, (16 + k % 5 * width, 4 + k // 5 * height))
    return _encode(sheet, "PNG")


def film_gif(frames: Sequence[Frame], style: Style) -> bytes:
    first, *rest = (_captioned(draw(frame, style, (640, 480)), 640, 480) for frame in frames)
    return _encode(first, "GIF", save_all=True, append_images=rest, duration=600, loop=0)

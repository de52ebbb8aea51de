"""Name the blocks of the matrix by the modules that lie in them."""

from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.picture import Picture
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._maps.labels import Board, Label, shortened
from tame_explorer._maps.nearby import regions

MOST = 10
ROOM = 30_000  # square pixels of the picture for each name, so that they do not hide a small one
FONT = 11  # pixels
COMPACT = 0.06  # of the picture; half of a module's pairs must lie so near its middle


def block_names(
    picture: Picture, size: tuple[int, int], alignment: tame.Alignment, evidence: Evidence
) -> dict[str, Any]:
    """The "x", "y" and "text" of each name, in cells."""
    down, across, ordering = picture.down, picture.across, picture.ordering
    wide = size[0] / (across.stop - across.start)  # a cell, in pixels
    high = size[1] / (down.stop - down.start)
    board, most = Board(size), min(MOST, size[0] * size[1] // ROOM)
    titles: set[str] = set()
    for region in regions(modules_of(alignment, evidence), alignment.problem):
        x = (ordering.column_of[alignment.partner[region.g]] + 0.5 - across.start) * wide
        y = (ordering.row_of[region.g] + 0.5 - down.start) * high
        middle = complex(np.median(x), np.median(y))
        is_compact = np.median(np.abs(x + 1j * y - middle)) < COMPACT * max(size)
        if is_compact and len(titles) < most and region.title not in titles:
            label = Label(shortened(region.title), middle, FONT, "block")
            if 0 <= middle.real <= size[0] and board.write(label, 8, sideways=True):
                titles.add(region.title)
    return {
        "x": [across.start + label.at.real / wide for label in board.labels],
        "y": [down.start + label.at.imag / high for label in board.labels],
        "text": [label.text for label in board.labels],
    }

"""Edges that are too many to draw one by one, as a picture. Datashader adds them up."""

import numpy as np

from tame_explorer._drawing.raster import DATASHADER
from tame_explorer._engine import Array

FINE = 1.5  # pixels of the picture to one of the screen, which smooths the lines
MOST_PIXELS = 1_000_000  # beyond which it is coarser, since they cost most of a redraw


def shade(ends: Array, weights: Array, size: tuple[int, int]) -> Array:
    """How much ink each pixel has, from 0 to 255, for edges between complex places in screen pixels."""
    import datashader
    import pandas as pd

    width, height = size
    fine = min(FINE, (MOST_PIXELS / (width * height)) ** 0.5)
    canvas = datashader.Canvas(round(fine * width), round(fine * height), (0, width), (0, height))
    columns = {"x0": ends[:, 0].real, "x1": ends[:, 1].real, "y0": ends[:, 0].imag, "y1": ends[:, 1].imag}
    frame = pd.DataFrame(columns | {"weight": weights * fine / FINE}, dtype=np.float32)
    with DATASHADER:
        summed = canvas.line(frame, ["x0", "x1"], ["y0", "y1"], datashader.sum("weight"), axis=1).to_numpy()
    # As for layers of thin ink: the first lines count most, and no pile of them is quite opaque.
    summed = np.fmax(summed, 0, dtype=np.float32)  # NaN is no ink
    return (255 * summed / (1 + summed)).astype(np.uint8)


def warm_up() -> None:
    shade(np.array([[0, 1 + 1j]]), np.ones(1), (2, 2))

"""How long a redraw of X takes at the size of yeast against human.

A redraw is everything from X to coloured pixels. Beside it stands the plain way, which copies X into its
order and hands that to Datashader.
"""

from collections.abc import Callable
from functools import partial

import datashader
import numpy as np
import xarray
from scipy import sparse

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table, timed
from tame_explorer._drawing.ordering import Ordering
from tame_explorer._drawing.picture import Style, draw
from tame_explorer._jobs.budget import Budget
from tame_explorer._jobs.history import Frame, History, Matrix

SHAPE, PIXELS = (5850, 14867), (1100, 680)  # the plot's size on a 1920 x 1080 screen


def plain_way(x: Matrix, ordering: Ordering) -> object:
    coords = {"y": np.arange(x.shape[0]), "x": np.arange(x.shape[1])}
    grid = xarray.DataArray(x[np.ix_(ordering.rows, ordering.columns)], coords, ("y", "x"))
    return datashader.transfer_functions.shade(datashader.Canvas(*PIXELS).raster(grid, agg="max"), how="log")


def run(data: Data, u: float) -> None:
    rng, summary = np.random.default_rng(0), next(tame.iterate(tame.example("toy"))).summary()

    def shuffled(shape: tuple[int, int]) -> Style:
        return Style(Ordering("random", rng.permutation(shape[0]), rng.permutation(shape[1])))

    x, style = rng.random(SHAPE, np.float32) ** 8, shuffled(SHAPE)
    frame = Frame(summary.with_x(x))
    spilled = History(Budget(memory=0, disk=4 * x.nbytes)).keep(summary.with_x(x))
    wide = (100_000, 100_000)
    pairs = Frame(summary.with_x(sparse.random_array(wide, density=2e-4, format="csr", dtype="f4", rng=rng)))
    cases: dict[str, Callable[[], object]] = {
        "the plain way, all of X": partial(plain_way, x, style.ordering),
        "all of X, in a random order": partial(draw, frame, style, PIXELS),
        "zoomed to a quarter of each side": partial(draw, frame, style, PIXELS, (5000, 8700, 2000, 3460)),
        "zoomed to 30 x 20 cells": partial(draw, frame, style, PIXELS, (5000, 5030, 2000, 2020)),
        "scrubbing to a step kept on disk": partial(draw, spilled, style, PIXELS),
        "the change since the last step": partial(draw, frame, style, PIXELS, None, spilled),
        "sparse, 100,000 x 100,000, 20 a row": partial(draw, pairs, shuffled(wide), PIXELS),
    }
    table("Redrawing X, 5,850 x 14,867, at 1,100 x 680 pixels", "Redraw", "Seconds", "u")
    for name, call in cases.items():
        call()  # compiles
        seconds, _ = timed(call, 5)
        row(name, seconds, seconds / u)

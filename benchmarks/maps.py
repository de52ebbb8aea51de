"""The map: how well it keeps yeast's complexes together, and how long a layout and a redraw take."""

import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table, timed
from tame._model.examples import descendants
from tame_explorer._engine import find_modules
from tame_explorer._maps import forces, nearby, shading, svg
from tame_explorer._maps.layout import Layout, layout_of
from tame_explorer._maps.scene import Scene, Window

PIXELS = 1200, 860  # the map's size on a 1920 x 1080 screen
LEAST_MEMBERS = 4


def run(data: Data, u: float) -> None:
    forces.warm_up()
    shading.warm_up()
    alignment = tame.solve(data.yeast_human()).alignment
    seconds, layout = timed(partial(layout_of, alignment, still=False))
    table("The map of yeast against human", "Measure", "Value")
    row("Layout, in u", seconds / u)
    if (path := data.folder / "yeast-human" / "complexes_yeast.tsv").exists():
        row(
            "A complex's members among each other's nearest",
            togetherness(layout, pd.read_table(path, dtype=str)),
        )
    redraws(layout, u)
    growth(u)


def togetherness(layout: Layout, complexes: pd.DataFrame) -> float:
    """The share of fellows among as many nearest nodes of G, as a mean over the complexes."""
    network = layout.alignment.problem.g
    at = layout.at[layout.of_g]
    tree, shares = KDTree(np.column_stack([at.real, at.imag])), []
    for _, genes in complexes.groupby("complex").entrez:
        members = [network.index[gene] for gene in set(genes) if gene in network.index]
        if len(members) >= LEAST_MEMBERS:
            nearest = tree.query(tree.data[members], len(members))[1][:, 1:]
            shares.append(np.isin(nearest, members).mean())
    return float(np.mean(shares))


def redraws(layout: Layout, u: float) -> None:
    whole = Window.around(layout.bounds, PIXELS)
    regions = nearby.regions(find_modules(layout.alignment, None, None), layout.alignment.problem)

    def draw(zoom: int) -> str:
        return svg.draw(Scene(layout, whole._replace(scale=zoom * whole.scale), regions=regions), "")

    for zoom in 1, 2, 4, 16:
        row(f"Redraw at {zoom} times the whole, in u", timed(partial(draw, zoom), 5)[0] / u)


def growth(u: float) -> None:
    table("Laying out generated networks", "Nodes a side", "Edges", "In u", "Bytes for each edge")
    for size in 10_000, 100_000:
        problem = descendants(size * 2 // 3, (size, size), size // 100, 20, np.random.default_rng(0))
        assert problem.truth is not None
        partner, edges = np.full(size, -1), problem.g.n_edges + problem.h.n_edges
        partner[problem.truth[:, 0]] = problem.truth[:, 1]
        alignment = tame.Alignment(problem, partner)
        tracemalloc.start()
        began = time.perf_counter()
        layout_of(alignment, still=False)
        row(size, edges, (time.perf_counter() - began) / u, tracemalloc.get_traced_memory()[1] // edges)
        tracemalloc.stop()

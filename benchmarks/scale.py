"""Growth under the constraint `pairs`, and problems that could stall the matching or the swaps."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import tame
from benchmarks.data import Data
from benchmarks.measure import process, row, table, timed
from tame._model.examples import descendants


def run(_: Data, u: float) -> None:
    table(
        "`tame align --constraint pairs`, 20 candidates a node",
        "Nodes a side",
        "Seconds",
        "In u",
        "Peak memory",
    )
    for size in (10_000, 30_000, 100_000):
        problem = descendants(size * 2 // 3, (size, size), size // 100, 20, np.random.default_rng(0))
        with tempfile.TemporaryDirectory() as folder:
            g, h, prior = _write(problem, Path(folder))
            seconds, peak, _printed = process(
                "-m", "tame", "align", g, h, "--similarity", prior, "--constraint", "pairs"
            )
        row(size, f"{seconds:.1f}", f"{seconds / u:.1f}", f"{peak:.2f} GB")

    table("`tame.align` on a graph and itself, with a uniform prior", "Graph", "Triangles", "Seconds", "In u")
    for name, graph in {
        "Star, 3,000 nodes": nx.star_graph(2999),
        "Wheel, 3,000 nodes": nx.wheel_graph(3000),
        "Ring lattice, 3,000 nodes": nx.watts_strogatz_graph(3000, 6, 0),
        "100 cliques of 30": nx.ring_of_cliques(100, 30),
        "One clique of 150": nx.complete_graph(150),
    }.items():
        problem = tame.Problem(graph, graph)
        seconds, _result = timed(partial(tame.align, problem))
        row(name, problem.g.n_triangles, f"{seconds:.1f}", f"{seconds / u:.1f}")


def _write(problem: tame.Problem, folder: Path) -> list[Path]:
    assert problem.similarity is not None
    prior, paths = problem.similarity.tocoo(), [folder / name for name in ("g.el", "h.el", "prior.tsv")]
    np.savetxt(paths[0], problem.g.edges, "g%d\tg%d")
    np.savetxt(paths[1], problem.h.edges, "h%d\th%d")
    np.savetxt(paths[2], np.column_stack([prior.row, prior.col, prior.data]), "g%d\th%d\t%.4f")
    return paths

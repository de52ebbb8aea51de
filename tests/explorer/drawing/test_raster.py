"""Pictures of X against plain NumPy."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from tame_explorer._drawing import raster
from tame_explorer._drawing.colour import COLOURS, Scale
from tame_explorer._drawing.communities import communities
from tame_explorer._drawing.ordering import ORDERS, Ordering, make_ordering
from tame_explorer._drawing.picture import Style, draw
from tame_explorer._drawing.raster import Span, pool


def binned(x, down, across):
    return np.array(
        [
            [
                x[r : r + down.size, c : c + across.size].max()
                for c in range(across.start, across.stop, across.size)
            ]
            for r in range(down.start, down.stop, down.size)
        ]
    )


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("seed", range(25))
def test_every_window_shows_the_largest_cell_of_each_bin(seed, form, monkeypatch):
    if seed % 3:
        monkeypatch.setattr(raster, "SMALL", 0)  # the way of large matrices
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 90, 2)
    x, before = (rng.random(shape, np.float32) * (rng.random(shape) < 0.3) for _ in range(2))
    ordering = Ordering("any", *(rng.permutation(n) for n in shape))
    down, across = (Span.covering(*np.sort(rng.uniform(-5, n + 5, 2)), n, rng.integers(1, 40)) for n in shape)
    order = np.ix_(ordering.rows, ordering.columns)

    assert np.array_equal(pool(form(x), None, ordering, down, across), binned(x[order], down, across))
    change = pool(form(x), sparse.csr_array(before), ordering, down, across)
    assert np.array_equal(np.abs(change), binned(np.abs(x - before)[order], down, across))
    assert np.array_equal(change[change > 0], binned((x - before)[order], down, across)[change > 0])


@pytest.mark.parametrize("window", [None, (10.2, 20.7, 33.9, 41.1), (0, 1, 0, 1), (150, 400, 7, 299)])
def test_hover_and_overlays_agree_with_the_picture(session, window):
    session.step()
    session.worker.wait()
    picture = draw(session.steps.frame, Style(session.display.ordering), (60, 50), window)
    down, across = picture.down, picture.across
    for r, c in np.ndindex(picture.values.shape):
        i, j, value = picture.cell_at(across.start + c * across.size + 0.5, down.start + r * down.size + 0.5)
        assert value == picture.values[r, c] == session.steps.frame.x[i, j]
        mark = picture.centres(np.array([[i, j]]))
        assert ((mark["y"] - down.start) // down.size, (mark["x"] - across.start) // across.size) == (r, c)


@pytest.mark.parametrize("constraint", ["none", "pairs"])
@pytest.mark.parametrize("name", ORDERS)
def test_orderings_are_permutations(session, name, constraint):
    session.steps.constraint = constraint
    session.step()
    session.worker.wait()
    ordering = make_ordering(name, session.problem, session.steps.frame)
    assert [sorted(ordering.rows), sorted(ordering.columns)] == [
        list(range(n)) for n in session.problem.shape
    ]
    diagonal = list(zip(ordering.rows.tolist(), ordering.columns.tolist(), strict=False))
    if name == "truth":
        assert set(diagonal[: len(session.problem.truth)]) == set(map(tuple, session.problem.truth.tolist()))
    if name == "matching":
        assert all(session.alignment.partner[i] == j for i, j in diagonal[: len(session.alignment)])


def test_communities_are_about_as_good_as_networkx_finds():
    graph = nx.planted_partition_graph(8, 25, 0.35, 0.02, seed=1)
    label = communities(nx.to_scipy_sparse_array(graph, nodelist=range(200)))
    ours = nx.community.modularity(graph, [np.flatnonzero(label == k) for k in range(label.max() + 1)])
    assert ours > 0.98 * nx.community.modularity(graph, nx.community.louvain_communities(graph, seed=0))


@pytest.mark.parametrize("kind", COLOURS)
def test_larger_values_get_lighter_colours(kind):
    values = np.append(0, np.logspace(-9, 0, 60))[None].astype(np.float32)
    scale = Scale.fit(kind, values, 1.0)
    light = scale.shade(scale.levels(values)).reshape(-1, 3)[:, 1].astype(int)
    assert (np.diff(light) >= 0).all() and light[-1] - light[0] > 200
    assert Scale.fit(kind, 0 * values, None).levels(0 * values).shape == values.shape


def test_stepping_while_zooming_survives_the_workqueue_layer():
    script = """
import threading, numba
from tame_explorer import Explorer
from tame_explorer._drawing.picture import Style, draw
from tame_explorer._drawing import raster

raster.SMALL = 0
explorer = Explorer("classroom")
session, done = explorer._session, threading.Event()

def zoom():
    while not done.is_set():
        draw(session.steps.frames[0], Style(session.display.ordering), (40, 40), (0, 390, 5, 290))

threads = [threading.Thread(target=zoom) for _ in range(3)]
draw(session.steps.frame, Style(session.display.ordering), (40, 40))
[thread.start() for thread in threads]
explorer.advance(8)
done.set()
[thread.join() for thread in threads]
print(explorer.step.index, numba.threading_layer())
"""
    env = os.environ | {"NUMBA_THREADING_LAYER": "workqueue"}
    run = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, timeout=600)
    assert (run.returncode, run.stdout, run.stderr) == (0, "8 workqueue\n", "")

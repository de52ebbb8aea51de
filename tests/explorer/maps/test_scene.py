from itertools import combinations
from types import SimpleNamespace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import tame
from tame_explorer._maps import scene as scenes
from tame_explorer._maps import svg
from tame_explorer._maps.labels import LINE, width_of
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, layout_of
from tame_explorer._maps.scene import Region, Scene, Window

SIZE = 700, 500
ODD = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def layout():
    return layout_of(list(tame.iterate(tame.example("classroom"), iterations=2))[-1].alignment, still=True)


def whole(layout, **more):
    return Scene(layout, Window.around(layout.bounds, SIZE), **more)


def itself(graph, **options):
    problem = tame.Problem(*(tame.io.read_network(graph, **options) for _ in "gh"))
    return layout_of(tame.Alignment.from_pairs(problem, [(node, node) for node in graph]), still=True)


@pytest.mark.parametrize("seed", range(6))
def test_labels_stay_inside_and_never_overlap(layout, seed):
    rng = np.random.default_rng(seed)
    place = rng.integers(300)
    regions = [Region(f"A module with a long name {k}", np.arange(k, k + 3)) for k in range(0, 300, 10)]
    window = Window(layout.at[place], rng.uniform(15, 60), SIZE)
    labels = Scene(layout, window, chosen=np.array([place]), regions=regions).labels
    assert layout.name(place) in [label.text for label in labels] and len(labels) > 5
    halves = [complex(width_of(label.text), LINE) * label.size / 2 for label in labels]
    for (a, half_a), (b, half_b) in combinations(zip(labels, halves, strict=True), 2):
        apart, needed = a.at - b.at, half_a + half_b
        assert abs(apart.real) >= needed.real or abs(apart.imag) >= needed.imag
    for label, half in zip(labels, halves, strict=True):
        assert window.holds(np.array([label.at - half, label.at + half])).all()


def test_the_filled_triangles_are_the_conserved_ones(layout):
    drawn = {frozenset(row) for row in layout.g[whole(layout).triangles].tolist()}
    assert drawn == set(map(frozenset, layout.alignment.triangles().tolist()))


def test_one_network_is_shown_alone(layout):
    problem, scene = layout.alignment.problem, whole(layout, shown=ONLY_G)
    assert (len(scene.places), len(scene.lines.ends)) == (problem.g.n_nodes, problem.g.n_edges)
    assert {label.text for label in scene.labels} <= set(problem.g.names)


def test_too_many_edges_are_shaded_where_they_lie(layout, monkeypatch):
    monkeypatch.setattr(scenes, "MOST_LINES", 100)
    scene = whole(layout)
    assert not len(scene.lines.ends) and set(scene.shades) == {ONLY_G, ONLY_H, BOTH}
    ink, (ends, kinds) = scene.shades[BOTH], layout.edges
    pixels = scene.pixels[ends[kinds == BOTH]]
    starts = pixels[np.abs(pixels[:, 0] - pixels[:, 1]) < 40, 0] * ink.shape[1] / SIZE[0]
    assert (ink[starts.imag.astype(int), starts.real.astype(int)] > 0).mean() > 0.95
    assert (ink > 0).mean() < 0.3


def test_arrows_point_along_their_arcs_and_weights_are_written():
    graph = nx.DiGraph([("a", "b", {"weight": 7}), ("b", "c", {"weight": 0.25})])
    layout = itself(graph, weighted=True, directed=True)
    scene = whole(layout)
    tips = svg.arrowheads(scene, scene.lines, 5)[:, 0]
    assert sorted(layout.name(scene.place_at(tip, 5)) for tip in tips) == ["b", "c"]
    assert {label.text for label in scene.labels if label.kind == "weight"} == {"7", "0.25"}


def test_doubt_and_a_missing_similarity_show():
    graph = nx.path_graph(3)
    problem = tame.Problem(graph, graph, {(0, 0): 1.0, (1, 1): 1.0})
    alignment = tame.Alignment(problem, np.arange(3), confidence=np.array([0.99, 0.6, 0.95]))
    looks = whole(layout_of(alignment, still=False)).looks
    assert {name: places.tolist() for name, places in looks.items()} == {
        "pair": [0, 2],
        "doubtful": [1],
        "unlike": [2],
    }


def test_names_stay_text():
    picture = ElementTree.fromstring(svg.draw(whole(itself(nx.cycle_graph([ODD, "b", "c"]))), ODD))
    assert ODD in [text.text for text in picture.iter("text")] and not list(picture.iter("img"))


def test_a_module_that_lies_in_two_places_is_ringed_in_one():
    clump = np.exp(2j * np.pi * np.arange(10) / 10)
    apart = SimpleNamespace(at=np.r_[clump, clump[:9] + 100, 50j])
    assert scenes.core(apart, np.arange(20), scenes.CLUMP).tolist() in ([*range(10)], [*range(10, 19)])

import threading
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import tame
from tame_explorer._engine import Work
from tame_explorer._maps import forces
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, layout_of, places_of

GROUPS, SIZE = 12, 15


def planted():
    """Dense groups in a sparse ground, and a copy with a fifth of its edges moved."""
    g = nx.planted_partition_graph(GROUPS, SIZE, 0.6, 0.02, seed=0)
    h = nx.double_edge_swap(g.copy(), g.number_of_edges() // 10, 10**5, seed=0)
    h.add_edges_from((node, f"leaf{node}") for node in range(20))
    return tame.Alignment.from_pairs(tame.Problem(g, h), [(node, node) for node in range(170)]), g, h


def xy(places):
    return np.column_stack([places.real, places.imag])


@pytest.mark.parametrize("n", [20, 200])
def test_an_edge_weighs_its_triangles_over_its_degrees(n):
    graph = nx.powerlaw_cluster_graph(n, 3, 0.6, seed=n)
    network = tame.Problem(graph, graph).g
    found = forces.affinities(network.adjacency)
    assert found.nnz == 2 * graph.number_of_edges()
    for u, v in graph.edges:
        triangles = len(set(nx.common_neighbors(graph, u, v)))
        wanted = (triangles + forces.BARE_EDGE) / (graph.degree[u] * graph.degree[v]) ** 0.5
        assert found[network.index[u], network.index[v]] == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("still", [False, True])
def test_groups_lie_together_and_no_two_nodes_in_one_spot(still):
    alignment, *_ = planted()
    layout = layout_of(alignment, still)
    at, group = xy(layout.at[layout.of_g]), np.array(alignment.problem.g.labels) // SIZE
    nearest = KDTree(at).query(at, 6)[1][:, 1:]
    assert (group[nearest] == group[:, None]).mean() > 0.8
    assert KDTree(xy(layout.at)).query(xy(layout.at), 2)[0][:, 1].min() > 0.3


def test_weights_shape_a_complete_network():
    graph = nx.complete_graph(90)
    nx.set_edge_attributes(graph, {(u, v): 9 if u % 3 == v % 3 else 1 for u, v in graph.edges}, "weight")
    network = tame.io.read_network(graph, weighted=True)
    at, group = xy(places_of(network)), np.array(network.labels) % 3
    assert (group[KDTree(at).query(at, 4)[1]] == group[:, None]).mean() > 0.9


def test_the_same_input_gives_the_same_places():
    assert np.array_equal(*(layout_of(planted()[0], still=False).at for _ in range(2)))


def test_each_node_has_one_place_and_each_edge_its_kind():
    alignment, g, h = planted()
    layout, problem = layout_of(alignment, still=False), alignment.problem
    assert len(layout.at) == len(g) + len(h) - 170
    wanted = {}
    for kind, graph, network, places in (
        (ONLY_G, g, problem.g, layout.of_g),
        (ONLY_H, h, problem.h, layout.of_h),
    ):
        for ends in graph.edges:
            key = frozenset(places[network.index[node]] for node in ends)
            wanted[key] = wanted.get(key, 0) + kind
    ends, kinds = layout.edges
    assert dict(zip(map(frozenset, ends.tolist()), kinds, strict=True)) == wanted
    assert (kinds == BOTH).sum() == alignment.scores.edges


def test_unlikely_partners_lie_apart():
    problem = tame.example("toy")
    alignment = tame.Alignment(problem, np.arange(5), confidence=np.array([1, 0.95, 0.5, 0.29, 0]))
    layout = layout_of(alignment, still=False)
    assert (layout.of_g == layout.of_h[:5]).tolist() == [True, True, True, False, False]


def test_g_holds_still_through_the_steps():
    steps = tame.iterate(tame.example("classroom"), iterations=2)
    first, *later = (layout_of(step.alignment, still=True) for step in steps)
    for layout in later:
        assert np.array_equal(layout.at[layout.of_g], first.at[first.of_g])
        assert np.array_equal(layout.bounds, first.bounds)
        assert not np.array_equal(layout.of_h, first.of_h)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.path_graph(300),
        nx.star_graph(200),
        nx.complete_graph(70),
        nx.disjoint_union(nx.path_graph(3), nx.empty_graph(80)),
        nx.Graph((3 * k + a, 3 * k + b) for k in range(40) for a, b in combinations(range(3), 2)),
    ],
    ids=["edge", "path", "star", "clique", "dust", "triangles"],
)
@pytest.mark.parametrize("still", [False, True])
def test_any_shape_gets_distinct_places(graph, still):
    layout = layout_of(tame.Alignment.from_pairs(tame.Problem(graph, graph), [(0, 0)]), still)
    assert np.isfinite(layout.at).all()
    assert len(np.unique(layout.at.round(2))) == 2 * len(graph) - 1


def test_a_layout_can_be_stopped():
    cancel = threading.Event()
    with pytest.raises(tame.Cancelled):
        layout_of(planted()[0], False, Work(lambda *_: cancel.set(), cancel))

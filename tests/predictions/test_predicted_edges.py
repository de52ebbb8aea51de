import threading
from copy import copy

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tame
from complexes import complexes, family, graph_of
from tame._predictions import edges as module


@pytest.fixture(scope="module")
def solved():
    problem, whole = complexes()
    solution = tame.solve(problem, effort=0.3)
    return solution, whole, tame.predict_edges(solution)


def test_the_best_are_edges_of_the_whole_that_the_network_lacks(solved):
    solution, whole, edges = solved
    assert list(edges.columns[:4]) == ["network", "a", "b", "score"] and set(edges.network) == {"g", "h"}
    assert edges.score.is_monotonic_decreasing and edges.score.between(0, 1, "right").all()
    for side, rows in edges.groupby("network"):
        graph = graph_of(getattr(solution.alignment.problem, side))
        pairs = list(map(frozenset, zip(rows.a, rows.b, strict=True)))
        assert len(set(pairs)) == len(pairs) and not any(graph.has_edge(*pair) for pair in pairs)
    best = edges[edges.network == "h"].head(120)
    assert np.mean([whole.has_edge(a[1:], b[1:]) for a, b in zip(best.a, best.b, strict=True)]) > 0.85


def test_the_evidence_is_true_of_the_two_networks(solved):
    solution, _, edges = solved
    graphs = {side: graph_of(getattr(solution.alignment.problem, side)) for side in "gh"}
    for edge in edges.itertuples():
        here, there = graphs[edge.network], graphs["h" if edge.network == "g" else "g"]
        shared = set(nx.common_neighbors(here, edge.a, edge.b))
        assert edge.triangles == len(shared) and len(edge.through) == min(len(shared), 5)
        assert set(edge.through) <= shared
        if edge.other_a is None:
            assert not (edge.other_edge or edge.other_triangles or edge.conserved_triangles)
            continue
        theirs = {node[1:] for node in nx.common_neighbors(there, edge.other_a, edge.other_b)}
        in_both = {node for node in shared if node[1:] in theirs}
        assert (edge.other_a[1:], edge.other_b[1:]) == (edge.a[1:], edge.b[1:])
        assert edge.other_edge == there.has_edge(edge.other_a, edge.other_b)
        assert (edge.other_triangles, edge.conserved_triangles) == (len(theirs), len(in_both))
        assert set(edge.through[: len(in_both)]) <= in_both


def test_between_poorly_conserved_networks_triangles_must_vouch_for_an_edge():
    problem, _ = complexes(kept=(1, 0.3))
    edges = tame.predict_edges(tame.solve(problem, effort=0.3)).query("network == 'h' and other_edge")
    inside = edges.a.map(family) == edges.b.map(family)
    assert edges.score[inside].quantile(0.1) > edges.score[~inside].quantile(0.9)


def test_between_views_of_one_network_an_edge_needs_no_triangle():
    whole = nx.disjoint_union(nx.grid_2d_graph(8, 9), nx.complete_multipartite_graph(2, 2, 2, 2, 2))
    lost = [edge for edge in whole.edges if max(edge) < 72][3::12]
    problem = tame.Problem(whole, nx.restricted_view(whole, [], lost).copy(), {(k, k): 1 for k in whole})
    best = tame.predict_edges(tame.solve(problem, effort=0.3)).query("network == 'h'").head(len(lost))
    assert set(map(frozenset, zip(best.a, best.b, strict=True))) == set(map(frozenset, lost))


def test_an_arc_runs_as_the_other_networks_does():
    arcs = [(max(edge), min(edge)) if sum(edge) % 2 else edge for edge in nx.karate_club_graph().edges]
    g, h = (tame.Network(range(34), each, directed=True) for each in (arcs, np.delete(arcs, np.s_[::7], 0)))
    edges = tame.predict_edges(tame.solve(tame.Problem(g, h, np.eye(34)), effort=0.3)).query("other_edge")
    assert set(zip(edges.a, edges.b, strict=True)) == set(arcs[::7])


def test_past_the_best_each_node_keeps_its_own_few(solved, monkeypatch):
    solution, _, everything = solved
    monkeypatch.setattr(module, "BEST", 10)
    monkeypatch.setattr(module, "BEST_OF_EACH", 1)
    few = tame.predict_edges(solution)

    def best_of_each(edges):
        return edges.melt("score", ["a", "b"]).groupby("value").score.max()

    assert len(few) < sum(solution.alignment.problem.shape) + 20 < len(everything)
    pd.testing.assert_series_equal(best_of_each(few), best_of_each(everything))


def test_the_truth_is_not_read(solved):
    solution, _, edges = solved
    problem = copy(solution.alignment.problem)
    problem.truth = np.array([[0, 1], [1, 0]])
    again = tame.Solution(tame.Alignment(problem, solution.alignment.partner), solution.x, None, ())
    pd.testing.assert_frame_equal(tame.predict_edges(again), edges)


def terms(solution, **options):
    labels = solution.alignment.problem.g.labels
    return tame.predict_terms(solution, (pd.DataFrame({"gene": labels[:2], "term": "x"}), None), **options)


CALLS = [tame.predict_edges, tame.predict_partners, terms, tame.check_predictions]


@pytest.mark.parametrize("call", CALLS)
def test_progress_only_rises_and_stop_is_heard(solved, call):
    seen, cancel = [], threading.Event()
    call(solved[0], progress=lambda _, done: seen.append(done))
    assert seen == sorted(seen) and seen[0] >= 0 and 0.5 < seen[-1] <= 1
    with pytest.raises(tame.Cancelled):
        call(solved[0], progress=lambda _, done: done > 0.2 and cancel.set(), cancel=cancel)


@pytest.mark.parametrize("call", [tame.predict_edges, tame.predict_partners, tame.check_predictions])
def test_an_alignment_is_not_enough(solved, call):
    with pytest.raises(tame.InputError, match="need the probabilities"):
        call(solved[0].alignment)


@pytest.mark.parametrize(
    "g, h",
    [
        (nx.path_graph(2), nx.path_graph(2)),
        (nx.complete_graph(6), nx.complete_graph(5)),
        (nx.star_graph(300), nx.star_graph(200)),
        (nx.grid_2d_graph(4, 5), nx.wheel_graph(9)),
        (tame.Network("abc", []), nx.cycle_graph(5)),
    ],
)
def test_any_network_gets_tables_with_the_same_columns(solved, g, h):
    solution = tame.solve(tame.Problem(g, h), effort=0.3)
    edges, partners = tame.predict_edges(solution), tame.predict_partners(solution)
    assert list(edges.columns) == list(solved[2].columns) and list(partners.columns[:3]) == [
        "g",
        "h",
        "score",
    ]
    assert set(edges.a[edges.network == "g"]) <= set(solution.alignment.problem.g.labels)
    assert len(tame.check_predictions(solution)) == 9

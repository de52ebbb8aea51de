from itertools import combinations

import networkx as nx
import numpy as np

import tame
from tame_explorer._drawing.partners import Partners
from tame_explorer._engine import find_modules
from tame_explorer._maps import differences


def aligned(g, h, confidence=None):
    problem = tame.Problem(g, h)
    partner = np.array([problem.h.index.get(node, -1) for node in problem.g.labels])
    return tame.Alignment(problem, partner, confidence=confidence)


def test_the_exported_edges_are_those_that_one_network_lacks_between_sure_pairs():
    g, h = (nx.gnp_random_graph(30, 0.3, seed=seed) for seed in (1, 2))
    alignment = aligned(g, h, np.where(np.arange(30) < 20, 0.95, 0.6))
    sure = alignment.problem.g.labels[:20]
    frame = differences.edges_frame(alignment)
    for side, has, lacks in ("G", g, h), ("H", h, g):
        rows = frame[frame.only_in == side]
        wanted = nx.difference(has.subgraph(sure), lacks.subgraph(sure)).edges
        assert sorted(map(sorted, zip(rows.g1, rows.g2, strict=True))) == sorted(map(sorted, wanted))
    assert frame.g1.equals(frame.h1) and frame.g2.equals(frame.h2)


def test_a_rewired_node_comes_before_one_that_was_only_studied_more():
    g = nx.gnp_random_graph(80, 0.1, seed=0)
    h = g.copy()
    h.add_edges_from((1, other) for other in range(2, 60))
    strangers = [node for node in range(2, 80) if node not in g[0]]
    h.remove_edges_from(list(g.edges(0)))
    h.add_edges_from((0, other) for other in strangers[: g.degree[0]])
    alignment = aligned(g, h)
    ranked = differences.of_pairs(alignment)
    names = [alignment.problem.g.labels[each.which] for each in ranked]
    assert names[0] == 0 and 1 not in names
    assert ranked[0][1:4] == (g.degree[0], g.degree[0], 0)


def test_copies_do_not_differ():
    graph = nx.ring_of_cliques(4, 6)
    alignment = aligned(graph, graph)
    modules = find_modules(alignment, None, None)
    assert modules and differences.of_modules(alignment, modules) == differences.of_pairs(alignment) == []


def test_the_rewired_module_is_listed():
    g, h = nx.ring_of_cliques(4, 8), nx.ring_of_cliques(4, 8)
    g.remove_edges_from([(9, 10), (11, 12)])
    h.remove_edges_from([(13, 14), (9, 15), (10, 12)])
    alignment = aligned(g, h)
    modules = find_modules(alignment, None, None)
    [found] = differences.of_modules(alignment, modules)
    assert {alignment.problem.g.labels[i] for i in modules[found.which].g} == set(range(8, 16))
    assert found[1:4] == (3, 2, 23)


def test_a_module_has_its_extra_subunits_but_not_the_hub():
    g, h = (
        nx.Graph(combinations([*"abcde", "both", "yeast"], 2)),
        nx.Graph(combinations([*"abcde", "both"], 2)),
    )
    h.add_edges_from(("hub", other) for other in [*"abcde", *range(100)])
    alignment = aligned(g, h)
    problem = alignment.problem
    members = [[network.index[node] for node in "abcde"] for network in (problem.g, problem.h)]
    assert differences.companions(Partners(alignment), *members) == (
        [problem.g.index["yeast"]],
        [],
        [(problem.g.index["both"], problem.h.index["both"])],
        [],
        [],
    )

import re

import holoviews as hv
import networkx as nx
import numpy as np
import pytest

import tame
from oracles import species
from tame_explorer import plots

ODD = r"$\frac{<b>$ {x}"


@pytest.fixture(scope="module")
def steps():
    return list(tame.iterate(tame.example("toy"), iterations=2))


def test_a_cell_lies_at_its_names(steps):
    step, problem = steps[1], steps[1].alignment.problem
    for nodes, count in ((None, 5), (["D", "b"], 2)):
        image = plots.matrix(step, nodes, log=False)
        look = image.opts.get(backend="bokeh").kwargs
        assert len(look["yticks"]) == count
        for y, g in look["yticks"]:
            for x, h in look["xticks"]:
                assert image[x, y] == step.x[problem.g.index[g], problem.h.index[h]]


def test_a_large_matrix_keeps_its_diagonal():
    graph = nx.cycle_graph(1000)
    problem = tame.Problem(graph, graph, {(k, k): 1.0 for k in graph})
    values = plots.matrix(next(tame.iterate(problem, constraint="pairs")), order="input", log=False).data[
        ::-1
    ]
    assert np.array_equal(values > 0, np.eye(250))


def test_curves_hold_the_scores_and_the_baselines(steps):
    drawn = {curve.label: curve["correct"].tolist() for curve in plots.curves(iter(steps), "correct")}
    assert drawn["tame"] == [step.scores.correct for step in steps]
    assert drawn["Prior alone"] == [steps[0].scores.correct] * 2
    assert "Random" in drawn


def test_the_frontier_holds_its_solutions():
    problem = tame.example("toy")
    solutions = list(tame.frontier(problem, effort=0.1))
    terms = {"A": "x", "B": "y"}, {"a": "x", "b": "y"}
    curve = plots.frontier(solutions, y="f_pf", annotations=terms).Curve.Solutions
    assert curve["similarity"].tolist() == [each.scores.similarity for each in solutions]
    assert curve["f_pf"][-1] == tame.evaluate(problem, solutions[-1].alignment, annotations=terms).f_pf


def test_a_neighbourhood_tells_conserved_edges_from_others():
    problem = tame.Problem(nx.complete_graph("ABCD"), [("a", "b"), ("a", "c"), ("b", "c"), ("a", "x")])
    alignment = tame.Alignment.from_pairs(problem, {"A": "a", "B": "b", "C": "c"})

    def edges(nodes):
        sides = plots.neighbourhood(alignment, nodes)
        return [{part.label: len(part) // 3 for part in side if isinstance(part, hv.Curve)} for side in sides]

    assert edges("a") == [{"conserved": 3, "only in G": 3}, {"conserved": 3, "only in H": 1}]
    assert edges(["A", "B", "D"]) == [{"conserved": 1, "only in G": 2}, {"conserved": 1}]
    assert edges("D") == [{"conserved": 3, "only in G": 3}, {"conserved": 3}]


def test_plots_compose_and_save_with_names_as_text(tmp_path):
    graph = nx.complete_graph([ODD, "b", "c"])
    steps = list(tame.iterate(tame.Problem(graph, graph), iterations=1))
    figure = plots.matrix(steps[1]) + plots.curves({ODD: steps}) + plots.neighbourhood(steps[1], ODD)
    plots.save(figure, tmp_path / "figure.svg")
    plots.save(plots.curves(steps), tmp_path / "figure.pdf")
    texts = re.findall(r">([^<]+)</text>", (tmp_path / "figure.svg").read_text("utf-8"))
    odd = ODD.replace("<b>", "&lt;b&gt;")
    assert {odd, f"G: around {odd}", "Step", "Conserved triangles", "G", "H"} <= set(texts)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert len(hv.render(figure, "bokeh").children) == 4


def test_bad_arguments_are_named(steps, tmp_path):
    for cause, call in {
        "holds no matrix": lambda: plots.matrix(steps[0].alignment),
        "'Z' is no node": lambda: plots.neighbourhood(steps[0], "Z"),
        "no measure 'fun'": lambda: plots.curves(steps, "fun"),
        "only once": lambda: plots.curves(iter([])),
        "must end in": lambda: plots.save(plots.curves(steps), tmp_path / "a.doc"),
        "does not exist": lambda: plots.save(plots.curves(steps), tmp_path / "no" / "a.svg"),
    }.items():
        with pytest.raises(tame.InputError, match=cause):
            call()


def test_positions_name_each_node_once_and_the_network_draws_them(steps, tmp_path):
    alignment = steps[2].alignment
    places, problem = plots.positions(steps[2]), alignment.problem
    assert sorted(places.g.dropna()) == sorted(problem.g.labels)
    assert sorted(places.h.dropna()) == sorted(problem.h.labels)
    assert dict(places.dropna()[["g", "h"]].to_numpy()) == alignment.to_dict()
    figure = plots.network(steps[2])
    [pairs] = (part for part in figure if part.label == "pair")
    assert np.corrcoef(pairs["across"], places.dropna().x)[0, 1] == pytest.approx(1)
    [conserved] = (part for part in figure if part.label == "edge in both")
    assert np.isnan(conserved["up"]).sum() == alignment.scores.edges
    plots.save(figure, tmp_path / "map.svg")
    assert f"B · {alignment.to_dict()['B']}" in (tmp_path / "map.svg").read_text("utf-8")


def test_a_large_network_is_shaded_and_a_part_of_it_is_named(tmp_path):
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(1500, 4, 0.6, seed=0), {700: ODD})
    alignment = tame.Alignment.from_pairs(tame.Problem(graph, graph), [(node, node) for node in graph])
    whole, part = plots.network(alignment), plots.network(alignment, ODD)
    assert whole.traverse(specs=[hv.RGB])
    assert any("frac" in text for labels in part.traverse(specs=[hv.Labels]) for text in labels["text"])
    for name, figure in ("whole.pdf", whole), ("part.png", part):
        plots.save(figure, tmp_path / name)
        hv.render(figure, "bokeh")


def test_families_are_counted_by_the_networks_that_have_them(tmp_path):
    found = tame.families(*species(3), effort=0.3)
    figure = plots.families(found)
    plots.save(figure, tmp_path / "families.svg")
    everywhere = (found.to_frame().groupby("family").network.nunique() == 3).sum()
    assert f"{everywhere} families" in (tmp_path / "families.svg").read_text("utf-8") and len(figure) == 2
    hv.render(figure, "bokeh")

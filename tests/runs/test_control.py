import json

import networkx as nx
import numpy as np
import pytest

import tame
from tame._base.network import listing
from tame._cli import main
from tame._runs.control import meaning, rewired, scrambled


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_rewiring_keeps_degrees_loops_and_weights_and_little_else(directed, seed):
    random, edges = (
        np.random.default_rng(seed),
        np.array(nx.powerlaw_cluster_graph(300, 3, 0.8, seed=seed).edges),
    )
    edges = np.vstack([random.permuted(edges, axis=1), [[5, 5], [9, 9]]])
    real = tame.Network(range(300), edges, weights=random.normal(size=len(edges)), directed=directed)
    moved = rewired(real, random)
    for axis in 0, 1:
        assert np.array_equal((real.arcs != 0).sum(axis=axis), (moved.arcs != 0).sum(axis=axis))
    assert np.array_equal(real.loops, moved.loops) and sorted(listing(real)[1]) == sorted(listing(moved)[1])
    assert (real.adjacency * moved.adjacency).nnz < 0.15 * real.adjacency.nnz
    assert moved.n_triangles < 0.4 * real.n_triangles


def test_a_complete_network_has_its_weights_dealt_anew():
    edges = np.array(nx.complete_graph(30).edges)
    real = tame.Network(range(30), edges, weights=np.arange(len(edges)) + 1)
    moved = rewired(real, np.random.default_rng(0))
    assert (
        np.array_equal(real.edges, moved.edges)
        and abs(np.corrcoef(real.arcs.data, moved.arcs.data)[0, 1]) < 0.2
    )


def test_scrambling_deals_whole_rows_and_leaves_the_problem_alone():
    problem = tame.example("classroom")
    before, control = problem.similarity.toarray(), scrambled(problem)
    after = control.similarity.toarray()
    assert (
        sorted(map(tuple, before)) == sorted(map(tuple, after))
        and (before == after).all(axis=1).mean() < 0.05
    )
    assert control.h is problem.h and np.array_equal(problem.similarity.toarray(), before)


def test_the_sentence_follows_the_counts():
    cliques = nx.disjoint_union_all([nx.complete_graph(5), nx.complete_graph(5), nx.empty_graph(10)])
    problem = tame.Problem(cliques, cliques, np.eye(20))
    real, turned, apart = (tame.Alignment(problem, np.roll(range(20), k)) for k in (0, 0, 10))
    assert "100% of the same pairs" in meaning(real, turned)
    assert "0 triangles, against 20. So it needs the real similarity for 100%" in meaning(real, apart)
    exchanged = tame.Alignment(problem, [*np.roll(range(10), 5), *np.roll(range(10, 20), 1)])
    assert "20 triangles, against 20. So that count is no sign" in meaning(real, exchanged)


def test_with_confidences_it_is_the_likely_pairs_that_count():
    cliques = nx.disjoint_union_all([nx.complete_graph(5), nx.complete_graph(5)])
    problem = tame.Problem(cliques, cliques, np.eye(10))
    real = tame.Alignment(problem, range(10), [0.9] * 5 + [0.1] * 5)
    control = tame.Alignment(problem, np.roll(range(10), 5), [0.9, 0.9, 0, 0, 0] * 2)
    words = meaning(real, control)
    assert "0 triangles among likely pairs, against 10. So it needs the real similarity for 100%" in words
    assert "The totals, 20 and 20, prove less" in words and "still has 4 likely pairs" in words


@pytest.mark.parametrize("example", ["classroom", "no-prior"])
@pytest.mark.parametrize("command", ["solve --effort 0.3", "align --beta 1 --refine none"])
def test_the_command_repeats_its_own_method_on_the_control(command, example, capsys):
    line, control = [*command.split(), "--example", example], scrambled(tame.example(example))
    found = tame.solve(control, effort=0.3) if "solve" in line else tame.align(control, beta=1, refine="none")
    assert main([*line, "--json"]) == 0
    plain = json.loads(capsys.readouterr().out)
    assert main([*line, "--control", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["baselines"].pop("scrambled") == pytest.approx(found.scores)
    assert (result["baselines"], result["scores"]) == (plain["baselines"], plain["scores"])
    key = "likely_triangles" if "solve" in line else "triangles"
    assert f"conserves {found.scores[key]:,} triangles" in result["control"]
    assert f"against {plain['scores'][key]:,}." in result["control"]
    assert ("added_by_topology" in plain) == ("solve" in line)


def test_ctrl_c_during_the_control_keeps_the_result(monkeypatch, capsys, tmp_path):
    calls, align = [], tame.align

    def once(*arguments, **options):
        if calls:
            raise KeyboardInterrupt
        calls.append(1)
        return align(*arguments, **options)

    monkeypatch.setattr(tame, "align", once)
    assert main(["align", "--example", "toy", "--control", "-o", str(tmp_path / "pairs.tsv")]) == 130
    printed = capsys.readouterr()
    assert "no control" in printed.err and "conserved triangles" in printed.out
    assert len((tmp_path / "pairs.tsv").read_text().splitlines()) == 5

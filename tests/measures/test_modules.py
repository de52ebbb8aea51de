import io
import json
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import tame
from tame._cli import main
from tame._measures.modules import MOST_PAIRS, modules
from uploads import upload

SIZES = (12, 8, 5)
GROUPS = [set(range(sum(SIZES[:k]), sum(SIZES[: k + 1]))) for k in range(len(SIZES))]
N = 200


def planted(seed, groups=GROUPS):
    """Cliques in a sparse background, and a hub that touches everything."""
    graph = nx.gnp_random_graph(N, 0.02, seed=seed)
    graph.add_edges_from(pair for group in groups for pair in combinations(group, 2))
    graph.add_edges_from((N - 1, k) for k in range(0, N - 1, 2))
    return graph


def identity(g, h, confidence=None, **more):
    return tame.Alignment(tame.Problem(g, h, **more), range(len(g)), confidence)


def members(frame):
    return [set(nodes) - {N - 1} for nodes in frame.g]


@pytest.fixture(scope="module")
def alignment():
    return identity(planted(0), planted(1))


def test_planted_complexes_are_found_and_ranked(alignment):
    found = modules(alignment)
    assert members(found)[:3] == GROUPS
    assert found.score.is_monotonic_decreasing
    conserved = alignment.to_networkx()
    assert found.edges.tolist() == [conserved.subgraph(nodes).number_of_edges() for nodes in found.g]


def test_a_complex_of_one_network_alone_is_no_module():
    assert members(modules(identity(planted(0), planted(1, GROUPS[1:]))))[:2] == GROUPS[1:]


def test_unsure_pairs_make_up_no_module():
    confidence = np.where(np.isin(range(N), [*GROUPS[0], 12]), 0.3, 0.9)
    unsure = identity(planted(0), planted(1), confidence)
    found = modules(unsure)
    assert members(found)[:2] == [GROUPS[1] - {12}, GROUPS[2]]
    assert not set().union(*members(found)) & GROUPS[0]
    assert found.confidence[0] == pytest.approx(0.9)
    assert GROUPS[0] in members(modules(unsure, min_confidence=0.2))
    assert modules(unsure, min_confidence=1).empty


def test_pairs_that_the_prior_does_not_name_count_for_less():
    prior = {(k, k): 1.0 for k in GROUPS[1]}
    assert members(modules(identity(planted(0), planted(1), similarity=prior)))[:2] == [GROUPS[1], GROUPS[0]]


@pytest.mark.parametrize("graph", [nx.complete_graph(130), nx.powerlaw_cluster_graph(500, 8, 0.9, seed=0)])
def test_modules_are_small_disjoint_and_knit(graph):
    found = modules(identity(graph, graph))
    assert len(found) > 2
    assert found.pairs.between(3, MOST_PAIRS).all()
    assert len(set().union(*found.g)) == found.pairs.sum()
    assert all(min(dict(graph.subgraph(nodes).degree).values()) >= 2 for nodes in found.g)


def test_no_conserved_edge_gives_an_empty_table():
    nothing = tame.Alignment(tame.example("toy"), [-1] * 5)
    found = modules(nothing, ({"A": "t"}, {"a": "t"}))
    assert found.empty
    assert {"name", "q", "g", "h"} <= set(found)


def test_a_name_needs_both_sides_and_q_is_benjamini_hochbergs(alignment):
    random = np.random.default_rng(0)
    terms = [{k: {f"noise{t}" for t in random.integers(20, size=2)} for k in range(N - 20)} for _ in "gh"]
    for k in range(9):
        terms[0][k] |= {"both"}
        terms[1][k + 2] |= {"both"}
    for k in GROUPS[1]:
        terms[0][k] |= {"one side"}
        terms[1][k + 100] |= {"one side"}
    found = modules(alignment, terms)
    assert found.terms.tolist() == [["both"]] + [[]] * (len(found) - 1)

    def p(side, nodes, term):
        inside, has = (np.array(v) for v in zip(*((k in nodes, term in side[k]) for k in side), strict=True))
        table = [[np.sum(a & b) for b in (has, ~has)] for a in (inside, ~inside)]
        return fisher_exact(table, "greater").pvalue

    every = sorted(set().union(*terms[0].values()))
    tests = [max(p(side, nodes, term) for side in terms) for nodes in found.g for term in every]
    assert found.q[0] == pytest.approx(false_discovery_control(tests)[every.index("both")], rel=1e-6, abs=0)


def obo(**parents):
    stanzas = (f"[Term]\nid: {t}\nname: the {t}\n" + f"is_a: {up}\n" * bool(up) for t, up in parents.items())
    return upload("\n".join(stanzas))


def test_ancestors_join_terms_and_tell_modules_apart(alignment):
    ontology = obo(root="", other="root", machine="root", lid="machine", base="machine", cap="lid")
    background = dict.fromkeys(range(N), "other")
    g, h = (background | dict.fromkeys(GROUPS[0], term) for term in ("cap", "lid"))
    assert modules(alignment, (g, h)).name[0] == ""
    assert modules(alignment, (g, h), ontology).terms[0] == ["the lid"]

    # Most significant for both is the machine, since H says no more than that of most members.
    g |= dict.fromkeys(GROUPS[1], "base")
    h |= {k: "machine" for k in GROUPS[0] | GROUPS[1] if k % 3 == 0} | {k: "base" for k in GROUPS[1] if k % 3}
    assert modules(alignment, (g, h), ontology).name[:2].tolist() == ["the lid", "the base"]


def test_bad_arguments_are_named(alignment):
    with pytest.raises(tame.InputError, match="from_pairs"):
        modules({"a": "b"})
    with pytest.raises(tame.InputError, match="min_confidence"):
        modules(alignment, min_confidence=2)


def test_the_command_line_shows_and_writes_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for seed, side in enumerate("gh"):
        edges = (f"{side}{i} {side}{j}\n" for i, j in planted(seed).edges)
        (tmp_path / side).write_text("".join(edges))
        terms = (f"{side}{k} {'ring' if k < 12 else f't{k % 9}'}\n" for k in range(N))
        (tmp_path / f"{side}.go").write_text("".join(terms))
    (tmp_path / "pairs").write_text("".join(f"g{k} h{k}\n" for k in range(60)))
    line = "score g h pairs --annotations g.go h.go"
    assert main([*line.split(), "--modules", "m.csv"]) == 0
    assert "ring" in capsys.readouterr().out
    written = pd.read_csv(io.BytesIO((tmp_path / "m.csv").read_bytes()))
    assert set(written.h[0].split(" | ")) == {f"h{k}" for k in GROUPS[0]}
    assert main([*line.split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert [module["name"] for module in result["modules"]] == ["ring", "", ""]
    assert result["baselines"]["random"]["edges"] < result["scores"]["edges"]

"""The evidence for pairs against NetworkX, and the table's search and order."""

import networkx as nx
import numpy as np
import pytest

import tame
from tame_explorer import Explorer
from tame_explorer._views.pairs.evidence import weigh
from tame_explorer._views.widgets.components import Html


@pytest.mark.parametrize("seed", range(3))
def test_evidence_is_what_the_pair_would_conserve(seed):
    rng = np.random.default_rng(seed)
    g, h = nx.gnp_random_graph(70, 0.4, seed), nx.gnp_random_graph(80, 0.4, seed + 9)
    prior = rng.integers(4, size=(70, 80))
    partner = np.where(rng.random(70) < 0.9, rng.permutation(80)[:70], -1)
    alignment = tame.Alignment(tame.Problem(g, h, prior), partner)
    for size in (3, 70):
        rows = np.r_[:size, rng.integers(70, size=20)]
        columns = np.r_[partner[:size], rng.integers(80, size=20)]
        sheet = weigh(alignment, rows, columns)
        for k, (i, j) in enumerate(zip(rows, columns, strict=True)):
            found = [sheet.columns[key][k] for key in ("edges", "triangles", "similarity", "rank")]
            near = [a for a in g[i] if h.has_edge(j, partner[a])]
            closed = sum(h.has_edge(partner[a], partner[b]) for a, b in g.subgraph(near).edges)
            scored = [prior[i, j], 1 + (prior[i] > prior[i, j]).sum()] if prior[i, j] else [np.nan] * 2
            assert np.array_equal(
                found, [len(near), closed, *scored] if j >= 0 else [np.nan] * 4, equal_nan=True
            )


@pytest.fixture
def named():
    g, h = nx.path_graph(["n1", "n2", "n3", "n4"]), nx.path_graph(["m1", "m2", "m3"])
    symbols = {"n1": "BACT1", "n2": "ACT10", "n3": "ACT1", "n4": "LONE"}
    prior = {("n1", "m1"): 9, ("n2", "m2"): 5, ("n3", "m3"): 2, ("n3", "m2"): 1}
    return tame.Problem(g, h, prior, aliases=(symbols, None))


def test_exact_matches_come_first_whatever_the_order(named):
    sheet = weigh(tame.Alignment(named, [0, 1, 2, -1]), np.arange(4), np.array([0, 1, 2, -1]))
    by_score = sheet.sorted(named, "similarity", True)
    assert by_score.g.tolist() == [0, 1, 2, 3] and sheet.sorted(named, "g", False).g.tolist() == [2, 1, 0, 3]
    found = {text: by_score.naming(named, text).g.tolist() for text in ("act1", "n2", "act m1", "x")}
    assert found == {"act1": [2, 1, 0], "n2": [1], "act m1": [0], "x": []}


def test_a_row_without_a_partner_is_marked_only_when_it_is_chosen(named):
    explorer = Explorer(named)
    session, view = explorer._session, explorer.view("pairs").__panel__()

    def marked(name):
        session.find(name)
        session.choice.search = "n"
        session.worker.wait()
        rows = view.select(Html)[-1].markup.split("<tr")
        return [row for row in rows if "chosen" in row]

    for name in ("ACT10", "LONE"):
        (row,) = marked(name)
        assert name in row


def test_find_names_the_partner_or_says_that_there_is_none(named):
    explorer = Explorer(named)
    session, views = explorer._session, [explorer.view(name).__panel__() for name in ("pairs", "pair")]

    def shown(name):
        session.find(name)
        session.worker.wait()
        return [view.select(Html)[-1].markup for view in views]

    assert "<b>ACT1 (n3)</b> in G is paired with <b>m3</b> in H" in shown("act1")[1]
    assert "<b>m3</b> in H is paired with <b>ACT1 (n3)</b> in G" in shown("m3")[1]
    assert all("no partner" in text for text in shown("lone"))

"""Predictions, lists of nodes, figures and the networks' names, in a session without a browser."""

import html
import io
import json
import re
import zipfile
from itertools import combinations
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

import tame
from tame_explorer._drawing.leads import missing_edges
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS
from tame_explorer._session import inputs
from tame_explorer._session.camera import Vantage
from tame_explorer._session.session import Session
from tame_explorer._sharing import link, project
from tame_explorer._sharing.files import exporter, offered
from tame_explorer._views.page import VIEWS
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.predictions.listing import Listing
from tame_explorer._views.predictions.ranking import Ranking
from tame_explorer._views.widgets.components import Html

ODD = "=<b>&\x07"
N, COMPLEX, UNLIKE = 120, 10, 9  # nodes; those of the complex; and the one that has no similarity


def send(session, slot, name, text):
    session.uploads.receive(slot, inputs.Received.of(name, text.encode(), session.uploads.share))
    session.worker.wait()


def annotate(session):
    """Only the second network."""
    terms = "".join(f"h{k}\t{'X:ring' if k < COMPLEX else f'X:{k % 7}'}\n" for k in range(N))
    send(session, "annotations_h", "terms.tsv", terms)
    send(session, "ontology", "x.obo", "[Term]\nid: X:ring\nname: <i>ring</i> complex\n")


@pytest.fixture
def unsolved():
    """Two copies of one network with a complex, of which the first lacks the edge from g0 to g1."""
    graph = nx.gnp_random_graph(N, 0.05, seed=0)
    graph.add_edges_from(combinations(range(COMPLEX), 2))
    labels = [ODD if k == 2 else f"g{k}" for k in range(N)]
    g = tame.Network(labels, [edge for edge in graph.edges if set(edge) != {0, 1}], "data/yeast.el")
    h = tame.Network([f"h{k}" for k in range(N)], list(graph.edges), "data/human.tsv.gz")
    problem = tame.Problem(g, h, {(labels[k], f"h{k}"): 1.0 for k in range(N) if k != UNLIKE})
    session = Session()
    session.load(lambda _: inputs.given(problem))
    session.worker.wait()
    yield session
    session.close()


@pytest.fixture
def solved(unsolved):
    unsolved.solve()
    unsolved.worker.wait()
    return unsolved


def markup(view):
    view.__panel__()
    parts = view.layout.select(Html)
    view.session.worker.wait()
    assert view.session.jobs.notice is None or view.session.jobs.notice.kind != "error"
    return "".join(part.markup for part in parts if part.visible)


def text(view):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup(view))).split())


def press(view, key):
    view.layout._handle_msg(key)
    view.session.worker.wait()


def find(session, names):
    session.find(names)
    session.worker.wait()


def table(session, name):
    return pd.read_csv(io.BytesIO(exporter(session, name)()))


def test_solve_gives_predictions_without_annotations_and_they_follow_the_view(unsolved):
    ranking = Ranking(unsolved)
    assert "Solve gives predictions" in text(ranking) and "predicted-edges.csv" not in offered(unsolved)
    press(ranking, "solve")
    assert re.search(
        r"g0 – g1 in yeast score 0\.\d\d Linked in human: h0 – h1\. It would close", text(ranking)
    )
    assert "%" not in text(ranking)
    press(ranking, f"kind {PARTNERS}")
    assert f"g{UNLIKE} with h{UNLIKE} score" in text(ranking)
    unsolved.choose_path(answering=False)
    assert "Use the solution" in text(ranking) and "score" not in text(ranking)


def test_one_networks_annotations_predict_terms_for_the_other(solved):
    card = Card(solved)
    find(solved, "g0")
    assert "Predicted edges in yeast g1 score" in text(card) and "Predicted terms" not in text(card)
    edges = solved.predictor.in_hand[EDGES]
    annotate(solved)
    assert "annotations" not in solved.uploads.evidence
    assert re.search(r"Predicted terms <i>ring</i> complex score \S+ X:ring\. .* h\d in human", text(card))
    assert solved.predictor.in_hand[EDGES] is edges
    expected = tame.predict_terms(solved.results.solution, *solved.uploads.terms)
    assert table(solved, "predicted-terms.csv").term.tolist() == expected.term.tolist()
    solved.uploads.put("annotations_h", None)
    assert "Predicted terms" not in text(card) and TERMS not in solved.predictor.in_hand


def test_a_missing_edge_is_listed_for_its_node_and_its_module_and_drawn(solved):
    assert missing_edges(solved.alignment, [0]) == missing_edges(solved.alignment, range(9)) == [("g", 0, 1)]
    assert missing_edges(solved.alignment, [5]) == []
    card = Card(solved)
    find(solved, "h1")
    assert re.search(
        r"Missing edges .* g0 – g1 in yeast Linked in human: h0 – h1\. It would comp", text(card)
    )
    press(card, "draw missing g 0 1")
    assert (solved.place.tab, solved.choice.selection.drawn.ends) == ("map", (("g", 0), ("g", 1)))
    assert "missing edge" in figure_texts(solved, "map.svg")
    solved.choose_path(answering=False)
    assert solved.choice.selection.drawn is None


def test_stopped_predictions_say_so_and_can_be_had_again(solved):
    solved.predictor.outlook()
    solved.predictor.stop()
    ranking = Ranking(solved)
    assert "The predictions were stopped." in text(ranking)
    press(ranking, "forget")
    assert "g0 – g1" in text(ranking)


def test_predictions_count_against_the_visitors_memory(solved):
    solved.uploads.share.size = solved.uploads.share.used
    assert "The server has no room for the predicted edges" in text(Ranking(solved))


def test_the_check_is_a_job_whose_result_stands_beside_the_baselines(solved):
    ranking = Ranking(solved)
    solved.predictor.check()
    assert solved.jobs.activity == "check"
    solved.jobs.stop()
    assert "Check the predictions" in text(ranking)
    press(ranking, "check")
    expected = tame.check_predictions(solved.results.solution)
    rows = expected[(expected.prediction == EDGES) & (expected.network == "h")]
    first = rows.iloc[0]
    assert f"human: {first.verdict}" in text(ranking)
    assert f"human {first.hidden} {first.tried} {' '.join(map(str, rows.found))}" in text(ranking)
    assert not link.holds_all(solved, solved.data)
    solved.solve()
    solved.worker.wait()
    assert "Check the predictions" in text(ranking)


def test_a_list_gets_one_table_and_every_view_copes_with_it(solved):
    annotate(solved)
    views = [make(solved) for make in VIEWS.values()]
    find(solved, f"g0\n{ODD}\nnothing\nh50")
    shown = text(Listing(solved))
    assert "Not found (1): nothing" in shown and re.search(r"g0 in yeast h0 confidence \S+ g1 0\.\d\d", shown)
    rows = table(solved, "nodes.csv")
    assert rows.standing.tolist() == ["paired", "paired", "paired", "not found"]
    assert rows.partner.tolist()[:3] == ["h0", "h2", "g50"] and not rows.node[1].startswith("=")
    assert rows.predicted_terms[0].startswith("<i>ring</i> complex (score ")
    assert all("<b>&\x07" not in markup(view) for view in views)
    solved.step()
    solved.worker.wait()
    assert len(solved.choice.selection.nodes) == 3 and "Solve gives predictions" in text(Listing(solved))


def test_nodes_without_partners_can_be_listed(open_session):
    session = open_session()
    views = [make(session) for make in VIEWS.values()]
    lone = sorted(set(range(session.problem.shape[1])) - set(session.alignment.partner.tolist()))[:2]
    find(session, " ".join(session.problem.h.names[j] for j in lone))
    assert session.choice.selection.g == () and text(Listing(session)).count("no partner") == 2
    assert "Your 2 nodes" in "".join(map(text, views))
    assert session.problem.h.names[lone[0]] in figure_texts(session, "nodes.svg")


def test_a_module_is_found_by_its_name(solved):
    annotate(solved)
    send(
        solved,
        "annotations_g",
        "own.tsv",
        "".join(f"g{k}\tX:{'ring' if k < COMPLEX else k}\n" for k in range(3, N)),
    )
    find(solved, "RING</i> compl")
    assert solved.choice.selection.module == "<i>ring</i> complex" and "Partner in human" in text(
        Listing(solved)
    )
    assert "<i>ring</i> complex: yeast and human" in figure_texts(solved, "nodes.svg")
    solved.choice.tabulate(False)
    assert re.search(
        r"Predicted edges g0 – g1 in yeast .* Predicted terms .* Missing edges", text(Card(solved))
    )
    find(solved, "no such thing")
    assert "no such thing" in solved.jobs.notice.text and solved.choice.selection.module


def figure_texts(session, name):
    data = exporter(session, name)()
    assert not re.search(rb"class=|var\(|currentColor|paint-order", data)  # which drawing programs ignore
    return {each.text for each in ElementTree.fromstring(data).iter("{http://www.w3.org/2000/svg}text")}


def test_figures_and_tables_have_what_is_in_view(solved):
    solved.naming.rename("h", "<H. sapiens>")
    whole = table(solved, "map.csv")
    find(solved, ODD)
    assert {"only in <H. sapiens>", "=<b>&\ufffd · h2"} <= figure_texts(solved, "map.svg")
    assert "h2" in set(table(solved, "map.csv").h) and len(table(solved, "map.csv")) < len(whole) == N
    assert {"Nodes of yeast", "h2", "Chance that the pair is right"} <= figure_texts(solved, "matrix.svg")
    cells, (_, _, top, bottom) = table(solved, "matrix.csv"), solved.display.window
    assert cells.probability.is_monotonic_decreasing and cells.g.nunique() <= bottom - top
    assert cells.probability[cells.h == "h2"].max() == pytest.approx(solved.results.solution.x[2, 2])


def test_the_whole_map_with_a_choice_is_downloaded_and_restored_whole(solved, open_session):
    view = VIEWS["map"](solved)
    find(solved, "g0")
    markup(view)
    assert len(table(solved, "map.csv")) < N
    view._press("0")
    assert len(table(solved, "map.csv")) == N
    other = open_session("toy")
    other.restore(solved.snapshot())
    markup(again := VIEWS["map"](other))
    assert len(again._scene.places) == N and len(again._scene.chosen) == 1


def test_the_ranking_can_be_narrowed_to_the_chosen_node(solved):
    ranking = Ranking(solved)
    find(solved, "g50")
    assert "g0 – g1" in text(ranking) and "List only those of g50" in text(ranking)
    press(ranking, "table")
    titles = re.findall(r'class="what">(.*?)<', markup(ranking))
    assert titles and all("g50" in title.split() for title in titles)


def test_no_view_and_no_report_says_g_or_h(solved):
    annotate(solved)
    find(solved, "g0")
    names = set(VIEWS) - {"learn", "rule", "data"}  # the lessons, and the two boxes that say which is which
    shown = " ".join(text(VIEWS[name](solved)) for name in names)
    report = re.sub(
        r"<(script|style).*?</\1>|<[^>]*>", " ", exporter(solved, "report.html")().decode(), flags=re.S
    )
    assert "in yeast" in shown and "in yeast" in report
    assert re.findall(r".{0,30}\b[GH]\b.{0,30}", shown + report) == []


def reopened(session, data):
    project.open_project(session, inputs.Received.of("saved.tame", data, session.uploads.share))
    session.worker.wait()
    return session


def test_a_project_keeps_edited_names_and_its_solution_predicts(solved, open_session):
    solved.naming.rename("g", "S. cerevisiae")
    data = exporter(solved, "project.tame")()
    assert json.loads(zipfile.ZipFile(io.BytesIO(data)).read("project.json"))["version"] == 3
    other = reopened(open_session("toy"), data)
    assert other.titles == ("S. cerevisiae", "human") and "g0 – g1 in S. cerevisiae" in text(Ranking(other))
    other.load(inputs.example("toy"))
    other.worker.wait()
    assert other.titles == ("G", "H")


def test_a_link_has_the_maps_zoom(open_session):
    session, other = open_session(), open_session("toy")
    session.camera.vantage = Vantage(1.5 - 2j, 80.0)
    view = VIEWS["map"](other)
    markup(view)
    link.follow(other, dict(parse_qsl(link.query(session)[1:])), "toy")
    markup(view)
    assert view._scene.window[:2] == (1.5 - 2j, 80.0)
    link.follow(other, {"map": "1,nan,2"}, "toy")
    other.worker.wait()
    assert "cannot be followed" in other.jobs.notice.text

import io
import json
import re
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from playwright.sync_api import expect

import oracles
import tame
from tame_explorer import plots
from tame_explorer._jobs.findings import modules_of
from tame_explorer._session import inputs
from tame_explorer._session.records import Data
from tame_explorer._session.session import Session
from tame_explorer._sharing.files import PIXELS, exporter, offered
from tame_explorer._views.biology import Biology
from tame_explorer._views.compare.compare import Compare
from tame_explorer._views.export import PairsButton
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.widgets.components import Html

ODD = "</script><img src=x onerror=alert(1)>"
N = 80


def received(session, text):
    return inputs.Received.of("other.tsv", text.encode(), session.uploads.share)


@pytest.fixture
def species():
    """Two networks with one complex, a prior that is right, symbols, and terms that name the complex."""
    graph = nx.gnp_random_graph(N, 0.05, seed=0)
    graph.add_edges_from(combinations(range(10), 2))
    g, h = (nx.relabel_nodes(graph, f"{side}{{}}".format) for side in "gh")
    symbols = pd.DataFrame({"GeneID": list(g), "Symbol": [ODD, *(f"ACT{k}" for k in range(1, N))]})
    problem = tame.Problem(g, h, {(f"g{k}", f"h{k}"): 1.0 for k in range(N)}, aliases=(symbols, None))
    session = Session()
    session.load(lambda _: Data(problem, "two <i>species</i>"))
    session.worker.wait()
    for side in "gh":
        terms = "".join(f"{side}{k}\t{'X:ring' if k < 10 else f'X:{k}'}\n" for k in range(N))
        session.uploads.receive(f"annotations_{side}", received(session, terms))
        session.worker.wait()
    session.uploads.receive("ontology", received(session, "[Term]\nid: X:ring\nname: <b>ring</b> complex\n"))
    session.worker.wait()
    yield session
    session.close()


def texts(view):
    """What a view shows, without its markup."""
    view.redraw()
    parts = view.layout.select(Html)
    view.session.worker.wait()
    return re.sub(r"(\s*<[^>]*>\s*)+", "|", "".join(part.markup for part in parts))


def test_modules_are_in_the_exports(species):
    first = pd.read_csv(io.BytesIO(exporter(species, "modules.csv")())).iloc[0]
    assert first["name"] == "<b>ring</b> complex"
    assert set(first.g_symbol.split(" | ")) >= {ODD, "ACT9"}
    graph = nx.read_graphml(io.BytesIO(exporter(species, "conserved.graphml")()))
    inside = {node["g"] for node in graph.nodes.values() if node.get("module_name") == first["name"]}
    assert inside == set(first.g.split(" | "))


def test_graphml_has_the_places_of_the_map(species):
    graph = nx.read_graphml(io.BytesIO(exporter(species, "conserved.graphml")()))
    places = plots.positions(species.alignment).dropna().set_index("g")
    saved = pd.DataFrame(graph.nodes.values()).set_index("g").loc[places.index]
    assert saved[["x", "y"]].to_numpy() == pytest.approx(PIXELS * places[["x", "y"]].to_numpy())


def test_biology_and_compare_warn_when_biology_gets_worse(species):
    biology, compare = Biology(species), Compare(species)
    assert "&lt;b&gt;ring&lt;/b&gt; complex" in texts(biology)
    assert "got worse" not in texts(biology) + texts(compare)
    shifted = "".join(f"g{k}\th{(k + 20) % N}\n" for k in range(N))
    species.import_pairs(received(species, shifted))
    species.worker.wait()
    species.results.show(species.comparison.runs[-1].result)
    assert "Biology got worse: partners share 100% less" in texts(biology)
    assert re.search(r"F-PF\)\|[^|]*\|0\|1\|", texts(biology))
    assert "other.tsv|in view|less biology" in texts(compare)


def test_compare_lists_what_was_never_kept(session):
    compare = Compare(session)
    session.steps.replay([session.steps.settings] * 2)
    session.worker.wait()
    assert f"Step 2|in view|View|Refine…|{session.alignment.scores.triangles:,}|" in texts(compare)
    assert f"A random alignment|{session.comparison.baselines['random'].triangles}|" in texts(compare)
    session.solver.effort = 0.1
    session.solve()
    session.worker.wait()
    solved = session.alignment.scores
    session.steps.go_to(1)
    assert f"The solution|View|{solved.likely_triangles:,}|{solved.triangles:,}|" in texts(compare)


def report_rows(session):
    page = exporter(session, "report.html")().decode()
    return page, json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])["rows"]


def test_a_collapsed_step_is_handed_over_only_on_request(session):
    button = PairsButton(session)
    session.steps.replay([session.steps.settings] * 12)
    session.worker.wait()
    best, last = (session.steps.frames[k].summary for k in (session.steps.best, 12))
    assert best.scores.correct > 3 * last.scores.correct

    def right():
        pairs = [line.split() for line in exporter(session, "pairs.tsv")().decode().splitlines()]
        return tame.evaluate(session.problem, pairs).correct, sum(
            "yes" in row for row in report_rows(session)[1]
        )

    assert right() == (best.scores.correct,) * 2
    assert f"of step {best.index}.|More downloads|Step 12 has collapsed" in texts(button)
    button._act("insist")
    assert right() == (last.scores.correct,) * 2
    assert "of step 12." in texts(button)


@pytest.mark.browser
def test_the_report_stands_alone(species, visit):
    species.solver.effort = 0.1
    species.solve()
    species.worker.wait()
    report = exporter(species, "report.html")().decode()

    def serve(page):
        page.route("**/report", lambda route: route.fulfill(body=report, content_type="text/html"))
        page.on("console", lambda message: complaints.append(message.text))

    complaints = []
    reader = visit("http://127.0.0.1/report", prepare=serve)
    for text in (
        "two <i>species</i>",
        species.results.solution.verdict,
        "<b>ring</b> complex",
        "Prior alone",
        "tame.solve",
    ):
        reader.sees(text)
    expect(reader.page.locator("svg.map text.region")).to_have_text("<b>ring</b> complex")
    assert reader.page.locator("img").evaluate("image => image.naturalWidth") == 800
    names = reader.page.locator("#pairs tbody td:first-child")
    reader.press("Show more")
    expect(names).to_have_count(N)
    reader.enter("Search by name or id", "act7")
    expect(names).to_have_count(11)
    expect(names.first).to_have_text("ACT7")
    reader.enter("Search by name or id", "script")
    expect(names).to_have_text([ODD])
    reader.enter("Search by name or id", "act7, h12 nobody")
    expect(names).to_have_count(2)
    reader.sees("In no pair: nobody")
    assert complaints == []


def test_families_are_on_the_cards_and_in_the_downloads():
    graphs, rows = oracles.species(2)
    session = Session()
    session.load(lambda _: Data(tame.Problem(*graphs, rows), "copies"))
    session.worker.wait()
    assert "families.csv" not in offered(session)
    session.solver.effort = 0.3
    session.solve()
    session.worker.wait()
    members = pd.read_csv(io.BytesIO(exporter(session, "families.csv")()))
    first, card = members[members.family == 1], Card(session)
    session.find(first.node.iloc[0])
    said = texts(card).partition("|Family|")[2].partition("the right family")[0]
    assert len(first) > 2 and all(f"{node}|" in said for node in first.node)
    assert f"{first.confidence.iloc[0]:.0%}" in said
    module = modules_of(session.alignment, {})[0]
    session.choice.select_module(module, "A module")
    inside = members.node.isin(
        [session.problem.g.labels[i] for i in module.g] + [session.problem.h.labels[j] for j in module.h]
    )
    copies = members[members.family.isin(members.family[inside]) & ~inside]
    assert all(
        f"{(copies.network == k).sum()} more in {side}" in texts(card) for k, side in ((1, "G"), (2, "H"))
    )
    session.close()

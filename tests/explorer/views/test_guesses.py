"""A guess never reads as an answer, and what is likely comes first."""

import html
import io
import json
import re
from itertools import combinations

import holoviews as hv
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import tame
from tame_explorer import Explorer, plots
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.picture import draw
from tame_explorer._drawing.titles import Titles
from tame_explorer._drawing.words import percent
from tame_explorer._jobs.findings import modules_of
from tame_explorer._maps.layout import layout_of
from tame_explorer._session import inputs
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Outcome
from tame_explorer._sharing import link
from tame_explorer._sharing.files import exporter
from tame_explorer._views.map.words import about_place
from tame_explorer._views.matrix.matrix import Matrix
from tame_explorer._views.widgets.components import Html

# Each node of G with the node at which the alignment puts it. Capitals are nodes of H.
PAIRS = {name: name.upper() for name in [*"abcde", "vague", "half"]} | {"lost": "FAR", "other": "LOST"}
CHANCES = {(name, name.upper()): 0.95 for name in "abcde"} | {
    ("vague", "VAGUE"): 0.4,
    ("half", "HALF"): 0.7,
    ("lost", "LOST"): 0.9,
    ("shy", "SHY"): 0.8,
}


def around_a_clique(core, tied, loose):
    graph = nx.Graph(combinations(core, 2))
    graph.add_edges_from((node, member) for node in tied for member in core)
    nx.add_path(graph, [core[0], *loose])
    return graph


@pytest.fixture(scope="module")
def solution():
    g = around_a_clique("abcde", ["vague", "half", "lost", "alone"], ["other", "shy"])
    h = around_a_clique("ABCDE", ["VAGUE", "LOST", "SHY", "EXTRA"], ["FAR", "HALF"])
    problem = tame.Problem(g, h)
    x = np.zeros(problem.shape, np.float32)
    for (one, other), chance in CHANCES.items():
        x[problem.g.index[one], problem.h.index[other]] = chance
    partner = tame.Alignment.from_pairs(problem, PAIRS).partner
    confidence = np.where(partner >= 0, x[np.arange(len(x)), partner], 0)
    return tame.Solution(tame.Alignment(problem, partner, confidence), sparse.csr_array(x), None, ())


@pytest.fixture
def explorer(solution):
    explorer, options = (
        Explorer(solution.alignment.problem),
        {"method": "solve", "alpha": None, "effort": 1.0},
    )
    explorer._session.results.show(Outcome(explorer.alignment).then(options, Pins()).solved(solution))
    yield explorer
    explorer.close()


def said(explorer, name):
    """A view's words. A bar parts its cells and lines."""
    markup = "".join(part.markup for part in explorer.view(name).__panel__().select(Html))
    markup = re.sub(r"(</?(td|th|tr|div|dt|dd|p|small)\b[^>]*>)+", "|", markup)
    return re.sub(r"\|+", "|", html.unescape(re.sub("<[^>]*>", "", markup)))


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("half", "half in G is paired with HALF in H."),
        ("vague", "vague in G has no likely partner. It is merely placed at VAGUE in H."),
        ("FAR", "FAR in H has no likely partner. It is merely placed at lost in G."),
        ("alone", "alone in G has no likely partner. It is left unpaired."),
        ("lost", "lost in G has a likely partner, LOST, at 90%. This alignment gave it up. It is merely"),
        ("LOST", "LOST in H has a likely partner, lost, at 90%. This alignment gave it up. It is merely"),
        (
            "SHY",
            "SHY in H has a likely partner, shy, at 80%. This alignment gave it up. It is left unpaired.",
        ),
    ],
)
def test_a_card_begins_with_what_is_believed(explorer, name, sentence):
    explorer._session.find(name)
    card = said(explorer, "pair")
    assert sentence in card and ("no likely partner" in card) == ("no likely partner" in sentence)


@pytest.mark.parametrize(
    ("search", "row"),
    [
        ("", "|half|HALF|70%|"),
        ("", "|vague|no likely partner|placed at VAGUE|40%|"),
        ("", "|lost|gave up LOST (90%)|placed at FAR|0%|"),
        ("far", "|no likely partner|placed at lost|FAR|0%|"),
        ("lost", "|gave up lost (90%)|placed at other|LOST|0%|"),
        ("shy", "|gave up shy (80%)|SHY|"),
        ("extra", "|no likely partner|EXTRA|"),
    ],
)
def test_a_row_speaks_of_the_node_that_was_sought(explorer, search, row):
    explorer._session.choice.search = search
    assert row in said(explorer, "pairs")


def test_a_step_of_the_papers_method_has_no_guesses(explorer):
    explorer.advance(1)
    explorer._session.find("vague")
    words = "".join(said(explorer, name) for name in ("pair", "pairs", "triangles", "status"))
    assert "is paired with" in words and "likely" not in words and "placed" not in words


def test_triangles_lead_with_the_likely_ones_and_mark_the_rest(explorer):
    words = said(explorer, "triangles")
    assert "10 triangles among likely pairs (20 in all)" in words
    assert "|a · b · c|A · B · C|95%|" in words
    assert "|a · b · vague|no likely partner for vague|placed at A · B · VAGUE|40%|" in words


def test_a_module_lists_as_lone_only_nodes_without_a_likely_partner(explorer):
    explorer._session.choice.select_module(modules_of(explorer.alignment, {})[0], "The clique")
    card = said(explorer, "pair")
    assert "|Only in G|0 edges, and with no likely partner: alone|" in card
    assert "|Only in H|0 edges, and with no likely partner: EXTRA|" in card
    assert "|Perhaps too|lost · LOST 90%, given up|No likely partner:|vague placed at VAGUE, 40%|" in card
    assert "|Closer in G|half · HALF 70%|" in card and "|Closer in H|shy · SHY 80%, given up|" in card


def test_a_module_of_a_step_is_dropped_where_its_pairs_are_guesses(explorer):
    session = explorer._session
    for names, stays in ("abcde", True), ([*"abcd", "vague"], False):
        session.choose_path(answering=False)
        g = np.array([session.problem.g.index[name] for name in names])
        module = type(modules_of(session.results.last_solved.alignment, {})[0])
        session.choice.select_module(module(g, session.results.last_solved.alignment.partner[g], 0, 0), "It")
        session.choose_path(answering=True)
        assert bool(session.choice.selection) == stays


def test_the_map_names_a_guess_as_one(solution):
    layout, g = layout_of(solution.alignment, False), solution.alignment.problem.g.index
    partners = Partners(solution.alignment, solution.x)
    assert [layout.name(g[name]) for name in ("half", "vague")] == ["half · HALF", "vague (at VAGUE)"]
    assert about_place(layout, g["vague"], partners, Titles()).startswith(
        "vague: no likely partner\nMerely placed at"
    )
    assert about_place(layout, g["lost"], partners, Titles()).startswith(
        "lost: gave up LOST (90%)\nMerely placed at FAR"
    )
    dots = {
        each.label: each["name"].tolist() for each in plots.network(solution) if isinstance(each, hv.Points)
    }
    assert dots["no likely pair, only placed"] == ["vague (at VAGUE)"]


def test_the_matrix_marks_and_describes_a_guess_as_one(explorer):
    session, problem = explorer._session, explorer.problem
    session.display.show_matching = True
    matrix = Matrix(session).standing_alone()
    canvas, ordering = matrix._canvas, session.display.ordering
    assert (len(canvas.matching.data["x"]), len(canvas.placed.data["x"])) == (6, 3)
    notes = []
    for g, h in ("a", "A"), ("vague", "VAGUE"), ("lost", "LOST"):
        matrix._describe(
            ordering.column_of[problem.h.index[h]] + 0.5, ordering.row_of[problem.g.index[g]] + 0.5
        )
        notes += canvas.hovered.data["note"]
    assert notes == ["matched", "no likely partner; merely placed here", "likely, but given up"]


def test_a_notebooks_neighbourhood_names_a_guess_as_one(solution):
    def titles(node):
        return [
            side.opts.get(backend="bokeh").kwargs["title"] for side in plots.neighbourhood(solution, node)
        ]

    assert titles("half") == ["G: around half", "H: around HALF"]
    assert titles("vague") == ["G: around vague,\nno likely partner", "H: merely placed at VAGUE"]
    assert titles("lost")[0].endswith("gave up LOST (90%)")
    in_h = list(plots.neighbourhood(solution, ["a", "vague"]))[1]
    assert next(each for each in in_h if isinstance(each, hv.Points))["name"].tolist() == ["A", "(VAGUE)"]


def test_the_header_compare_and_the_report_lead_with_likely_pairs(explorer):
    assert "|10|triangles among likely pairs|20 in all (random " in said(explorer, "status")
    edges = explorer.alignment.scores.edges
    assert f"|10|20|10|{edges}|" in said(explorer, "compare").partition("The solution")[2]
    report = exporter(explorer._session, "report.html")().decode()
    assert f"The likely ones conserve 10 edges and 10 triangles, of {edges} and 20 in all." in report
    rows = json.loads(re.search(r'id="data">(.*?)</script>', report, re.DOTALL)[1])["rows"]
    assert {row[0]: row[1:3] for row in rows}.items() >= {
        "a": ["paired with", "A"],
        "vague": ["no likely partner; placed at", "VAGUE"],
        "lost": ["gave up LOST (90%); placed at", "FAR"],
    }.items()


def test_rounding_does_not_make_a_guess_likely():
    assert [percent(share) for share in (0.499, 0.5, 0.001, 0.999)] == ["49%", "50%", "<1%", ">99%"]


@pytest.mark.parametrize("passes", [[], [{"method": "swap"}]])
def test_every_download_has_confidences_and_reads_back(session, passes):
    session.redo([{"method": "solve", "effort": 0.2}, *passes])
    session.worker.wait()
    alignment = session.alignment
    expected = alignment.confidence[alignment.partner >= 0]
    files = {name: exporter(session, name)() for name in ("pairs.tsv", "pairs.csv", "triangles.csv")}
    tsv = pd.read_csv(io.BytesIO(files["pairs.tsv"]), sep="\t", header=None)
    assert np.allclose(tsv[2], expected) and expected.min() < 0.5 < expected.max()
    assert np.allclose(pd.read_csv(io.BytesIO(files["pairs.csv"])).confidence, expected)
    triangles = pd.read_csv(io.BytesIO(files.pop("triangles.csv")))
    assert np.allclose(triangles.confidence2, tsv.set_index(0)[2][triangles.g2])
    for name, data in files.items():
        session.import_pairs(inputs.Received.of(name, data, session.uploads.share))
        session.worker.wait()
        assert session.comparison.runs[-1].name == name
        assert session.comparison.runs[-1].result.alignment.to_dict() == alignment.to_dict()


def ticks(session):
    return list(draw(session.results.frame, session.display.style).scale.ticks().values())


def test_probabilities_are_coloured_from_0_to_1_unless_the_visitor_chooses(explorer, solution):
    session, even = explorer._session, ["0", "0.25", "0.5", "0.75", "1"]
    assert ticks(session) == even
    assert "".join(f"<span>{tick}</span>" for tick in even) in exporter(session, "report.html")().decode()
    assert plots.matrix(solution).opts.get(backend="bokeh").kwargs["clim"] == (0, 1)
    explorer.advance(1)
    assert draw(session.results.frame, session.display.style).scale.kind == "log"
    explorer.advance(1, method="balanced")
    look = plots.matrix(explorer.step).opts.get(backend="bokeh").kwargs
    assert ticks(session) == even and (look["clim"], look["logz"]) == ((0, 1), False)
    link.follow(session, {"example": "toy", "then": "solve", "colour": "log"}, "toy")
    session.worker.wait()
    assert session.results.solution and float(ticks(session)[2]) < 0.25


def test_a_matrix_with_no_likely_cell_offers_to_show_the_faint_ones(session):
    session.steps.choose_method("balanced")
    session.step()
    session.worker.wait()
    matrix = Matrix(session).standing_alone()
    assert "Show faint cells" in matrix._caption.markup
    matrix._act("faint")
    session.worker.wait()
    assert matrix._picture.scale.kind == "log" and "Show faint cells" not in matrix._caption.markup

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tame
from tame._measures.modules import modules
from tame._model import exports

SYMBOLS = {"1": "ACT1", "2": "=cmd", "3": "<b>x</b>"}


@pytest.fixture
def alignment():
    aliases = pd.DataFrame({"GeneID": list(SYMBOLS), "Symbol": list(SYMBOLS.values())})
    problem = tame.Problem(nx.cycle_graph("123"), nx.cycle_graph("abc"), aliases=(aliases, None))
    return tame.Alignment.from_pairs(problem, {"1": "a", "2": "b", "3": "c"})


def read(data):
    return pd.read_csv(io.BytesIO(data), dtype=str)


def test_symbols_stand_beside_the_ids_where_they_differ(alignment):
    frame = alignment.to_frame()
    assert list(frame)[:4] == ["g", "h", "g_symbol", "similarity"]
    assert dict(zip(frame.g, frame.g_symbol, strict=True)) == SYMBOLS
    assert read(exports.pairs_csv(alignment)).g_symbol.tolist() == ["ACT1", "'=cmd", "<b>x</b>"]
    triangle = read(exports.triangles_csv(alignment)).iloc[0]
    assert triangle[["g1", "h1", "g1_symbol", "g3_symbol"]].tolist() == ["1", "a", "ACT1", "<b>x</b>"]
    assert modules(alignment).g_symbol[0] == list(SYMBOLS.values())
    graph = nx.read_graphml(io.BytesIO(exports.conserved_graphml(alignment, {0: {"module": 1}})))
    assert graph.nodes["n0"].items() >= {"name": "ACT1", "g": "1", "g_symbol": "ACT1", "module": 1}.items()


def test_pairs_with_symbols_read_back(alignment):
    again = tame.Alignment.from_pairs(
        alignment.problem, tame.io.Upload("p.csv", exports.pairs_csv(alignment))
    )
    assert again.to_dict() == alignment.to_dict()


def test_a_notebook_shows_names_as_text(alignment):
    html = alignment._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "3 pairs, which conserve 3 edges and 1 triangles" in html


def test_triangles_end_with_each_corners_confidence(alignment):
    graded = tame.Alignment(alignment.problem, alignment.partner, [0.9, 0.0, 0.25])
    plain, triangles = (read(exports.triangles_csv(each)) for each in (alignment, graded))
    assert list(triangles) == [*plain, "confidence1", "confidence2", "confidence3"]
    row = triangles.iloc[0]
    assert {row[f"g{k}"]: float(row[f"confidence{k}"]) for k in "123"} == {"1": 0.9, "2": 0.0, "3": 0.25}


def test_tab_separated_pairs_end_with_their_confidence_if_they_have_one(alignment):
    graded = tame.Alignment(alignment.problem, [0, -1, 2], [0.9, 0.0, 0.25])
    assert exports.pairs_tsv(alignment) == b"1\ta\n2\tb\n3\tc\n"
    assert exports.pairs_tsv(graded) == b"1\ta\t0.9\n3\tc\t0.25\n"


@pytest.mark.parametrize("write", [exports.pairs_tsv, exports.pairs_csv])
@pytest.mark.parametrize(
    "names", [("g{}", "h{}"), ("{}", "{}"), ("{}", "h {}"), ("{}.0", "{}.0"), (int, int)]
)
@pytest.mark.parametrize("chances", [[1.0], [0.0], [0.0, 1.0], [0.5], [0.99, 3e-12, 0.0, 0.4]])
@pytest.mark.parametrize("size", [2, 40])
def test_pairs_with_confidences_read_back(write, names, chances, size):
    g, h = (nx.relabel_nodes(nx.path_graph(size), getattr(name, "format", name)) for name in names)
    graded = tame.Alignment(tame.Problem(g, h), np.roll(np.arange(size), 1), np.resize(chances, size))
    file = tame.io.Upload(write.__name__.replace("_", "."), write(graded))
    assert tame.Alignment.from_pairs(graded.problem, file).to_dict() == graded.to_dict()

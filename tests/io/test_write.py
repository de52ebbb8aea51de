import csv
import io
import os
from pathlib import Path

import networkx as nx
import pytest

import tame
from tame._model import exports
from tame.io import _write
from uploads import upload

NAMES = ["=1+1", "@x", "-2", "+SUM(A1)", "a;=b", "#1", 'say "hi"', '"q"', "<b>&", "007", "NA", "a, b", "ü"]


@pytest.fixture(scope="module")
def alignment():
    graph = nx.complete_graph(NAMES)
    return tame.Alignment.from_pairs(
        tame.Problem(graph, graph), dict(zip(NAMES, reversed(NAMES), strict=True))
    )


def test_tsv_is_plain_and_reads_back(alignment):
    assert _write.pairs_tsv([("007", "NA"), (1, "=a")]) == b"007\tNA\n1\t=a\n"
    again = tame.Alignment.from_pairs(alignment.problem, upload(_write.pairs_tsv(alignment)))
    assert again.to_dict() == alignment.to_dict()


@pytest.mark.parametrize("write", [exports.pairs_csv, exports.triangles_csv])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_can_start_a_formula(alignment, write, delimiter):
    rows = list(csv.reader(io.StringIO(write(alignment).decode("utf-8-sig")), delimiter=delimiter))
    assert len(rows) > len(NAMES)
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def test_csv_reads_back(alignment):
    again = tame.Alignment.from_pairs(alignment.problem, upload(exports.pairs_csv(alignment)))
    assert again.to_dict() == alignment.to_dict()


def test_graphml_holds_the_conserved_network(alignment):
    graph = nx.parse_graphml(exports.conserved_graphml(alignment))
    assert {node["name"]: node["h"] for node in graph.nodes.values()} == alignment.to_dict()
    assert graph.number_of_edges() == alignment.scores.edges


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "pairs.tsv"
    _write.write_atomically(path, b"old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(tame.InputError, match="No space"):
        _write.write_atomically(path, b"new")
    assert [*map(Path.read_bytes, tmp_path.iterdir())] == [b"old"]


def test_checking_a_path_writes_nothing(tmp_path):
    _write.check_writable(tmp_path / "pairs.tsv")
    assert not list(tmp_path.iterdir())
    for path, cause in [(tmp_path, "a folder"), (tmp_path / "no" / "pairs.tsv", "does not exist")]:
        with pytest.raises(tame.InputError, match=cause):
            _write.check_writable(path)

import json
from pathlib import Path

import pandas as pd
import pytest

import tame
from oracles import edge_list, gene_of, species
from tame._cli import main


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    graphs, rows = species(2)
    for name, graph in zip("gh", graphs, strict=True):
        Path(f"{name}.tsv").write_text(edge_list(tame.io.read_network(graph)))
        terms = "".join(f"{node}\t=kind {int(gene_of(node)) % 5}\n" for node in graph)
        Path(f"{name}.terms").write_text(f"gene\tterm\n{terms}")
    Path("scores.tsv").write_text("".join(f"{u}\t{v}\t{score}\n" for u, v, score in rows))

    def run(line, status=0):
        found = main(f"solve g.tsv h.tsv --similarity scores.tsv --effort 0.3 {line}".split())
        printed = capsys.readouterr()
        assert found == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return run


def test_it_writes_what_python_predicts_and_reports_the_check(solve):
    text = solve("--predict out/here")
    expected = tame.predict_edges(tame.solve(tame.Problem("g.tsv", "h.tsv", "scores.tsv"), effort=0.3))
    written = pd.read_csv("out/here/edges.csv")
    assert list(written.a) == list(expected.a) and list(written.score) == pytest.approx(
        list(expected.score), abs=1e-5
    )
    assert {path.name for path in Path("out/here").iterdir()} == {"edges.csv", "partners.csv", "check.csv"}
    assert "one network alone" in text and "Edges of h.tsv:" in text and expected.a[0] in text


def test_one_network_may_have_no_annotations(solve):
    result = solve("--predict out --annotations g.terms - --json")
    terms = pd.read_csv(result["predictions"]["files"]["terms"])
    assert "h" in set(terms.network) and terms.term.str.startswith("'=kind").all()
    assert "f_pf" not in result["scores"] and len(result["predictions"]["check"]) == 15
    assert "only to predict terms" in solve("--annotations g.terms -", 2)
    assert "Neither network" in solve("--predict out --annotations - -", 2)


def test_a_folder_that_cannot_serve_is_refused_before_solving(solve, monkeypatch):
    monkeypatch.delattr(tame, "solve")
    assert "cannot make the folder" in solve("--predict g.tsv", 2)
    assert "also the path for -o" in solve("--predict . -o edges.csv", 2)
    Path("partners.csv").write_text("a1.0,b1.0\n")
    assert "one of the inputs" in solve("--predict . --known partners.csv", 2)


def test_ctrl_c_during_the_check_keeps_the_pairs_and_the_tables(solve, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(tame, "check_predictions", interrupted)
    assert "have not been checked" in solve("--predict out -o pairs.csv", 130)
    assert (
        len(pd.read_csv("out/edges.csv"))
        and len(pd.read_csv("pairs.csv"))
        and not Path("out/check.csv").exists()
    )

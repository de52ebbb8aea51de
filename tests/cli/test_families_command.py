import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import tame
from oracles import gene_of, species
from tame._cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    graphs, rows = species(3)
    for name, graph in zip("abc", graphs, strict=True):
        nx.write_edgelist(graph, f"{name}.el", data=False)
        Path(f"{name}.fo").write_text("".join(f"{node} gene{gene_of(node)}\n" for node in graph))
    for two in "ab", "ac", "bc":
        Path(f"{two}.tsv").write_text("".join(f"{u}\t{v}\t{s}\n" for u, v, s in rows if u[0] + v[0] == two))

    def command(line, status=0):
        found, printed = main(line.split()), capsys.readouterr()
        assert found == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return command


def test_it_writes_what_python_finds_whatever_the_order_of_the_similarities(run):
    wanted = tame.families(["a.el", "b.el", "c.el"], ["ab.tsv", "ac.tsv", "bc.tsv"], effort=0.3, seed=4)
    result = run(
        "families a.el b.el c.el --similarity bc.tsv 2,1=ab.tsv ac.tsv --effort 0.3 --seed 4 -o f.csv --json"
    )
    written = pd.read_csv("f.csv")
    assert list(written) == ["family", "network", "node", "confidence"]
    assert written.iloc[:, :3].to_numpy().tolist() == wanted.to_frame().iloc[:, :3].to_numpy().tolist()
    assert (result["families"], len(result["members"])) == (len(wanted), len(written))


def test_both_kinds_of_output_are_scored_alike_for_any_two_networks(run):
    for path in "f.csv", "f.txt":
        assert "nodes stay alone" in run(
            f"families a.el b.el c.el --similarity ab.tsv ac.tsv --effort 0.3 -o {path}"
        )
    table, clusters = (run(f"score c.el b.el {path} --truth c.fo b.fo --json") for path in ("f.csv", "f.txt"))
    assert table["scores"] == clusters["scores"] and table["scores"]["f_nc"] > 0.85
    assert "one partner" in run("score c.el b.el f.csv --modules m.csv", 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a.el", "two networks or more"),
        ("a.el b.el --similarity 1,3=ab.tsv", "from 1 to 2"),
        ("a.el b.el a.el --similarity ab.tsv", "--similarity 1,2=FILE"),
        ("a.el b.el --similarity ab.tsv -o ab.tsv", "one of the inputs"),
    ],
)
def test_mistakes_are_named(run, line, words):
    assert words in run(f"families {line}", 2)

import json
from pathlib import Path

import pandas as pd
import pytest
from dask.distributed import LocalCluster

import tame
from oracles import bilateral, edge_list
from tame._cli import main


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        found, printed = main(["solve", "--effort", "0.3", *line.split()]), capsys.readouterr()
        assert found == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return run


def test_it_writes_what_python_finds_and_says_what_it_tried(solve):
    expected = tame.solve(tame.example("classroom"), 0.4, 0.3, 7)
    result = solve("--example classroom --alpha 0.4 --seed 7 -o pairs.csv --json")
    written = pd.read_csv("pairs.csv")
    assert dict(zip(written.g, written.h, strict=True)) == expected.alignment.to_dict()
    assert result["scores"]["expected_precision"] == pytest.approx(written.confidence.mean())
    assert (result["verdict"], result["notes"]) == (expected.verdict, list(expected.notes))


def test_a_minimum_confidence_leaves_only_sure_pairs(solve):
    text = solve("--example classroom --min-confidence 0.9 -o pairs.csv")
    written = pd.read_csv("pairs.csv")
    assert written.confidence.min() >= 0.9 and written.correct.mean() > 0.97
    assert "merely placed" in text and f"Wrote {len(written)} pairs" in text


def test_rivals_are_shown_and_a_known_pair_decides(solve):
    problem = bilateral(size=30)
    Path("g.tsv").write_text(edge_list(problem.g))
    Path("h.tsv").write_text(edge_list(problem.h))
    result, text = solve("g.tsv h.tsv --effort 1 --json"), solve("g.tsv h.tsv --effort 1")
    (rival,), asked = result["rivals"], result["questions"][0]
    other = dict(rival["pairs"])[asked["g"]]
    assert result["sure"] == 0 and result["likely"] + result["placed"] == result["scores"]["pairs"]
    assert all(f"{asked['g']} goes with {h}" in text for h in (asked["h"], other)) and "--known" in text
    Path("known.tsv").write_text(f"{asked['g']}\t{other}\n")
    result = solve("g.tsv h.tsv --effort 1 --known known.tsv --json -o pairs.tsv")
    found = dict(line.split() for line in Path("pairs.tsv").read_text().splitlines())
    assert not result["rivals"] and len(found.items() & dict(rival["pairs"]).items()) > 0.95 * len(found)


def test_the_frontier_is_a_file_for_each_point(solve):
    rows = solve("--example toy --frontier out/points --json")["frontier"]
    assert [Path(row["file"]) for row in rows] == sorted(Path("out/points").iterdir())
    for row in rows:
        assert tame.evaluate(tame.example("toy"), row["file"]).triangles == row["scores"]["triangles"]


def test_dask_gives_the_same_scores(solve):
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        there = solve(f"--example foothold --scheduler {cluster.scheduler_address} --json")
    assert there["scores"] == solve("--example foothold --json")["scores"]


def test_ctrl_c_keeps_the_best_so_far(solve, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("tame._solver.dial._shares", interrupt)
    result = solve("--example classroom -o pairs.tsv --json", status=130)
    assert result["stopped"] and result["scores"]["correct"] > 180
    assert len(Path("pairs.tsv").read_text().splitlines()) == result["scores"]["pairs"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--example no-prior --frontier out", "no similarity"),
        ("--example toy --frontier out --alpha 1", "takes no --alpha"),
        ("--example toy --min-confidence 2", "from 0 to 1"),
    ],
)
def test_mistakes_are_named_before_anything_is_made(solve, line, words):
    assert words in solve(line, status=2)
    assert not Path("out").exists()

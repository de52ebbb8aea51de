import json
import subprocess
import sys
import types
from pathlib import Path

import pytest

import tame
from tame._cli import main
from tame._refinement.swaps import Swaps

FILES = {
    "g.txt": "a b\nb c\nc a\n",
    "h.txt": "v w\nw x\nx y\ny z\nz x\n",
    "s.txt": "a z 90\nb x 80\nc y 70\na v 1\n",
    "truth.txt": "z a\nx b\ny c\n",
    "g.fo": "a F1\nb F2\n",
    "h.fo": "z F1\nv F1\nx F2\n",
    "g.go": "a GO:0000001\n",
    "h.go": "z GO:0000001\nx GO:0000002\n",
    "e.csv": "gene,s,t,u\na,1,2,3\nb,2,4,6.5\nc,3,1,2\n",
    "empty.txt": "",
    "huge.smat": "100000 100000 3\n0 1 1\n1 2 1\n0 2 1\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(line, status=0):
        try:
            found = main(line.split())
        except SystemExit as stop:
            found = stop.code
        printed = capsys.readouterr()
        assert found == status, printed.err
        return types.SimpleNamespace(
            out=printed.out, err=printed.err, json=json.loads(printed.out) if "--json" in line else None
        )

    return run


def test_align_writes_pairs_in_the_order_given(run):
    result = run("align g.txt --similarity s.txt h.txt -o out.tsv --json").json
    assert Path("out.tsv").read_text() == "a\tz\nb\tx\nc\ty\n"
    assert (result["scores"]["triangles"], result["steps"][0]["eigenvalue"]) == (1, None)
    assert {"index", "eigenvalue", "edges", "triangles", "seconds"} <= result["steps"][1].keys()
    assert "swapped" in run("align h.txt g.txt --similarity s.txt -o out.tsv").err
    assert sorted(Path("out.tsv").read_text().splitlines()) == ["x\tb", "y\tc", "z\ta"]


@pytest.mark.parametrize(
    "settings",
    [
        {"beta": 2, "alpha": 0.5, "iterations": 2, "rounds": 1, "b_topo": 5, "b_seq": 2},
        {"method": "isorank", "refine": "none"},
        {"constraint": "pairs", "motif": "edge", "refine": "none"},
        {"method": "balanced", "iterations": 5, "refine": "none", "min_confidence": 0.2},
        {"refine": "anneal", "effort": 0.05, "seed": 3, "edge_weight": 2, "similarity_weight": 1},
    ],
)
def test_flags_mean_what_the_library_means(run, settings):
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in settings.items())
    expected = tame.align(tame.example("classroom"), **settings)
    result = run(f"align --example classroom {flags} --json").json
    assert (result["scores"], result["best_step"]) == (expected.scores, expected.best_step)


def test_score_notices_a_reversed_truth(run):
    result = run("score g.txt h.txt truth.txt --truth truth.txt --json")
    assert (result.json["scores"]["f_nc"], result.json["scores"]["triangles"]) == (1, 1)
    assert "swapped" in result.err


@pytest.mark.parametrize("truth", ["--truth g.fo h.fo", "--truth g.fo --truth h.fo"])
def test_the_table_shows_denominators_and_coverage(run, truth):
    out = run(f"score g.txt h.txt truth.txt {truth} --annotations g.go h.go --expression e.csv").out
    for text in (
        "2 right, of 3 aligned pairs",
        "2 found, of 3 true pairs",
        "33% of G's nodes",
        "3 conserved edges",
    ):
        assert text in out


@pytest.mark.parametrize(
    "words", ["--truth truth.txt g.txt h.txt truth.txt", "g.txt h.txt --truth truth.txt truth.txt"]
)
def test_truth_may_stand_before_the_files(run, words):
    assert run(f"score --json {words}").json["scores"]["f_nc"] == 1


def test_overrides_reach_one_input_or_both_networks(run):
    scores = run("score g.txt h.txt truth.txt --g-header --json").json["scores"]
    assert scores["edges"] == 2
    assert (
        run("score g.txt h.txt truth.txt --skip 1 --g-skip 0 --pairs-skip 1 --json").json["scores"]["pairs"]
        == 2
    )
    assert run("info g.txt --header --json").json["edges"] == 2


def test_info(run):
    report = run("info g.txt --json").json
    assert [report[key] for key in ("format", "nodes", "edges", "triangles")] == ["table", 3, 3, 1]
    assert "read as similarity" in run("info s.txt").out


def test_sweep(run):
    rows = run("sweep --example toy --betas 0,1 10 --alphas 1 -o grid.csv --json").json["settings"]
    assert rows == tame.sweep(tame.example("toy"), [0, 1, 10], [1]).to_dict("records")
    assert len(Path("grid.csv").read_text().splitlines()) == 4


def test_sweep_on_a_scheduler(run):
    distributed = pytest.importorskip("distributed")
    line = "sweep --example toy --betas 0,1 --alphas 1 --json"
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(f"{line} --scheduler {cluster.scheduler_address}").json == run(line).json


def test_explore_hands_over_to_the_server_on_loopback(run, monkeypatch):
    calls = []
    server = types.SimpleNamespace(serve=lambda *given, **options: calls.append((*given, options)))
    monkeypatch.setitem(sys.modules, "tame_explorer._serving.serve", server)
    run("explore --example toy --no-browser")
    run("explore g.txt h.txt --port 0")
    assert callable(calls[0][2].pop("read_again"))
    assert calls[0] == (None, "toy", {"port": 5006, "address": "127.0.0.1", "browser": False, "allowed": []})
    assert calls[1][0].shape == (3, 5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("align g.txt", "two networks"),
        ("align g.txt missing.txt", "missing.txt: there is no such file"),
        ("align g.txt empty.txt", "empty.txt: the file is empty"),
        ("align g.txt .", "folder"),
        ("align g.txt h.txt --similarity g.fo", "--aliases"),
        ("align g.txt h.txt --beta -1", "beta"),
        ("align g.txt h.txt --beta x", "--beta"),
        ("align g.txt h.txt --min-confidence 0.5", "balanced"),
        ("align g.txt h.txt --format cx", "--g-format"),
        ("align g.txt empty.txt -o no/such/out.tsv", "Cannot write"),
        ("align g.txt h.txt -o h.txt", "one of the inputs"),
        ("align huge.smat huge.smat", "GB"),
        ("score g.txt h.txt s.txt --modules m.csv", "s.txt gives some several"),
        ("info empty.txt", "empty"),
        ("explore --port 99999", "--port"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(run, line, message):
    result = run(line, status=2)
    assert message in result.err.partition("tame: error: ")[2]
    assert not result.out


def test_names_are_neither_markup_nor_escapes(run):
    Path("odd.txt").write_text("[red]a\t\x1b[2Jb\n")
    out = run("info odd.txt").out
    assert "[red]a" in out and "\\x1b[2Jb" in out and "\x1b" not in out


def test_advice_is_a_note_on_standard_error(run):
    assert "`tame solve`" in run("align --example no-prior --iterations 1 --refine none --json").err


def test_ctrl_c_during_refinement_keeps_the_best_so_far(run, monkeypatch):
    refine = Swaps.improve

    def interrupted(*given, **options):
        yield next(refine(*given, **options))
        raise KeyboardInterrupt

    expected = tame.align(tame.example("classroom"), rounds=1)
    monkeypatch.setattr(Swaps, "improve", interrupted)
    result = run("align --example classroom -o out.tsv --json", status=130)
    assert "best alignment so far" in result.err
    assert (result.json["scores"], result.json["stopped"]) == (expected.scores, True)
    assert len(Path("out.tsv").read_text().splitlines()) == len(expected.alignment)


def test_a_plain_run_imports_no_heavy_library(run):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "tame",
        "align",
        "g.txt",
        "h.txt",
        "--similarity",
        "s.txt",
    ]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "tame._cli" in imported
    assert imported.isdisjoint({"pandas", "networkx", "rich", "openpyxl", "requests", "panel", "scipy.stats"})

import gzip
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import tame
from oracles import gene_of
from proteins import pretend, protein, use, write_species
from tame._base.work import Work
from tame._cli import main
from tame._sequences import hits, programs

FILES = "a.fasta", "b.fasta"
# It starts a child, says so, and waits.
HANGS = """
child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(100)'])
open({path!r} + '.part', 'w').write(f'{{os.getpid()}} {{child.pid}}')
os.rename({path!r} + '.part', {path!r})
time.sleep(100)
"""


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    (scratch := tmp_path / "a $(temporary) 'folder'").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAME_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr("tempfile.tempdir", None)
    yield write_species(tmp_path, 3)
    assert not list(scratch.iterdir())


def scores_of(problem):
    cells = problem.similarity.tocoo()
    return {
        (problem.g.labels[i], problem.h.labels[a]): v
        for i, a, v in zip(*cells.coords, cells.data, strict=True)
    }


@pytest.mark.parametrize("name", ["diamond", "mmseqs", "extra"])
def test_each_real_program_finds_the_copies_of_each_gene(name, graphs, monkeypatch):
    use(name, monkeypatch)
    problem = tame.Problem("a.tsv", "b.tsv", sequences=FILES)
    related = {(u, v) for u in graphs[0] for v in graphs[1] if gene_of(u) == gene_of(v)}
    assert {pair for pair, bits in scores_of(problem).items() if bits > 50} == related
    program, path = programs.installed()
    version = subprocess.run([path, "version"], capture_output=True, text=True, check=True).stdout.split()[-1]
    assert (
        f"{program.name} {version} ({' '.join(program.settings)})" in problem.reports["similarity"].notes[0]
    )


def test_the_scores_are_those_of_diamond_run_by_hand(monkeypatch):
    use("diamond", monkeypatch)
    by_hand = [
        "diamond",
        "blastp",
        "-q",
        "a.fasta",
        "-d",
        "b.fasta",
        "-o",
        "own.tsv",
        *programs.DIAMOND.settings,
    ]
    subprocess.run(by_hand, check=True, capture_output=True)
    expected = scores_of(tame.Problem("a.tsv", "b.tsv", "own.tsv"))
    expected = {pair: bits for pair, bits in expected.items() if bits >= 26}
    assert scores_of(tame.Problem("a.tsv", "b.tsv", sequences=FILES)) == pytest.approx(expected)
    for table in "hits.tsv", "hits.csv":
        assert main(["similarity", *FILES, "-o", table]) == 0
        assert scores_of(tame.Problem("a.tsv", "b.tsv", table)) == pytest.approx(expected)


def test_a_gene_gets_its_best_isoforms_hit_and_twins_both_get_theirs(monkeypatch):
    use("diamond", monkeypatch)
    whole, other = protein(1), protein(2)
    Path("g.fa").write_text(
        f">p1 gene:x\n{whole[:70]}\n>p2 gene:x\n{whole}\n>p3 gene:y\n{other}\n>p4 gene:z\n{other}\n"
    )
    Path("h.fa").write_text(f">u\n{protein(1, 1)}\n>v\n{protein(2, 1)}\n>elsewhere\n{whole}\n")
    Path("whole.fa").write_text(f">x\n{whole}\n")
    g, h = [("x", "y"), ("y", "z")], [("u", "v")]
    problem = tame.Problem(g, h, sequences=("g.fa", "h.fa"))
    found = scores_of(problem)
    assert found["x", "u"] == scores_of(tame.Problem(g, h, sequences=("whole.fa", "h.fa")))["x", "u"]
    assert found["y", "v"] == found["z", "v"] > 50
    assert problem.reports["similarity"].notes[0].startswith("3 proteins of g.fa were searched against 2 of")


def test_the_cache_goes_by_content_and_needs_no_program(monkeypatch):
    use("diamond", monkeypatch)
    first = tame.Problem("a.tsv", "b.tsv", sequences=FILES)
    records = Path("a.fasta").read_text().split(">")[1:]
    Path("other.gz").write_bytes(gzip.compress(">".join(["", *reversed(records)]).encode()))
    monkeypatch.setattr(programs, "installed", lambda: None)
    again = tame.Problem("a.tsv", "b.tsv", sequences=("other.gz", "b.fasta"))
    assert scores_of(again) == scores_of(first) and "DIAMOND" in again.reports["similarity"].notes[0]

    Path("a.fasta").write_text(">".join(["", records[0].rstrip() + "W\n", *records[1:]]))
    with pytest.raises(tame.InputError, match=r"apt install diamond-aligner.*pip install"):
        tame.Problem("a.tsv", "b.tsv", sequences=FILES)


def test_a_cache_that_is_damaged_full_or_unwritable_only_costs_a_search(tmp_path, monkeypatch):
    pretend(tmp_path, monkeypatch, "open('hits.tsv', 'w').write('0\\t0\\t1e-9\\t55\\n')")
    assert [hits.find_hits(["MK"], ["MR"], Work()).cached for _ in "12"] == [False, True]
    (saved,) = Path("cache/searches").iterdir()
    saved.write_bytes(saved.read_bytes()[:100])
    assert [hits.find_hits(["MK"], ["MR"], Work()).cached for _ in "12"] == [False, True]
    monkeypatch.setattr(hits, "CACHE_BYTES", 1)
    hits.find_hits(["MK"], ["MW"], Work())
    assert not saved.exists() and len(list(saved.parent.iterdir())) == 1
    monkeypatch.setenv("TAME_CACHE", "a.tsv")
    assert hits.find_hits(["MK"], ["MR"], Work()).rows["bits"] == [55]


def test_no_text_of_the_users_reaches_the_program(tmp_path, monkeypatch):
    seen = tmp_path / "seen"
    code = f"print(sys.argv, open('queries.fasta').read(), file=open({str(seen)!r}, 'w'))"
    pretend(tmp_path, monkeypatch, f"{code}\nopen('hits.tsv', 'w').write('0\\t0\\t1e-9\\t55\\n')")
    name = "--zebra;$(zebra)"
    Path(name).write_text(f">{name}\n{protein(1)}\n")
    problem = tame.Problem([(name, "b")], [(name, "c")], sequences=(name, name))
    assert scores_of(problem) == {(name, name): 55} and "zebra" not in seen.read_text()


@pytest.mark.parametrize(
    "code, message",
    [
        ("sys.exit('Error: No space left on device')", "status 1. It said: Error: No space left"),
        ("os.kill(os.getpid(), 9)", "lack of memory"),
        ("os.kill(os.getpid(), 4)", "another kind of processor"),
        ("pass", "without the table of hits"),
        ("open('hits.tsv', 'w').write('a\\tb\\n')", "without the table of hits"),
        ("open('hits.tsv', 'w').write('0\\t999\\t0\\t50\\n')", "without the table of hits"),
        ("open('hits.tsv', 'w')", "found no hit between a.fasta and b.fasta"),
    ],
)
def test_a_program_that_fails_gets_a_message_with_its_cause(code, message, tmp_path, monkeypatch, capsys):
    pretend(tmp_path, monkeypatch, code)
    assert main(["solve", "a.tsv", "b.tsv", "--sequences", *FILES]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]


def assert_gone(path):
    for pid in map(int, path.read_text().split()):
        deadline = time.monotonic() + 10
        while psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_stop_leaves_no_process_and_nothing_in_the_cache(tmp_path, monkeypatch):
    started, cancel = tmp_path / "started", threading.Event()
    pretend(tmp_path, monkeypatch, HANGS.format(path=str(started)))
    with pytest.raises(tame.Cancelled):
        hits.find_hits(["MK"], ["MR"], Work(lambda *_: started.exists() and cancel.set(), cancel))
    assert_gone(started)
    assert not list(Path().glob("cache/*/*"))


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_and_kill_leave_no_process(sent, tmp_path, monkeypatch):
    pretend(tmp_path, monkeypatch, HANGS.format(path=str(started := tmp_path / "started")))
    command = [sys.executable, "-m", "tame", "similarity", *FILES, "-o", "hits.tsv"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while not started.exists():
            assert process.poll() is None
            time.sleep(0.05)
        os.kill(process.pid, sent)
        assert process.wait(30) == 128 + sent
    assert_gone(started)
    assert not Path("hits.tsv").exists()


@pytest.mark.parametrize("name", ["diamond", "mmseqs"])
def test_progress_is_read_from_each_real_programs_log(name, monkeypatch):
    use(name, monkeypatch)
    logs, run = [], hits.run
    monkeypatch.setattr(hits, "run", lambda *what: logs.append(run(*what)) or logs[-1])
    proteins = [protein(gene) for gene in range(200)]
    hits.find_hits(proteins, proteins, Work())
    shares = [programs.installed()[0].progress(logs[-1][:end]) for end in range(0, len(logs[-1]), 50)]
    assert shares == sorted(shares) and shares[0] == 0 and 0.5 < shares[-1] <= 1


@pytest.mark.parametrize("command", ["solve --effort 0.3 --predict out", "align"])
def test_a_command_goes_from_sequences_to_pairs_and_names_the_search(command, monkeypatch, capsys):
    use("diamond", monkeypatch)
    assert main([*command.split(), "a.tsv", "b.tsv", "--sequences", *FILES, "-o", "pairs.csv", "--json"]) == 0
    assert re.search(r"DIAMOND \d.*--very-sensitive", json.loads(capsys.readouterr().out)["search"])
    pairs = pd.read_csv("pairs.csv")
    assert (pairs.g.map(gene_of) == pairs.h.map(gene_of)).mean() > 0.75


def test_families_searches_each_two_networks_and_takes_aliases(graphs, monkeypatch, capsys):
    use("diamond", monkeypatch)
    Path("c.fasta").write_text(Path("c.fasta").read_text().replace(">", ">protein_"))
    Path("c.ids").write_text("".join(f"{node}\tprotein_{node}\n" for node in graphs[2]))
    line = ["families", "a.tsv", "b.tsv", "c.tsv", "--effort", "0.3", "--json", "--sequences", *FILES]
    assert main(line) == 2 and "a file for each of the 3 networks" in capsys.readouterr().err
    assert main([*line, "c.fasta", "--aliases", "-", "-", "c.ids"]) == 0
    result = json.loads(capsys.readouterr().out)
    members = pd.DataFrame(result["members"])
    assert len(result["search"]) == 3 and set(members.network) == {1, 2, 3}
    assert (members.node.map(gene_of).groupby(members.family).nunique() == 1).mean() > 0.9


@pytest.mark.parametrize(
    "more, message",
    [
        ({"sequences": ("a.fasta", "c.fasta")}, "c.fasta: its ids do not join"),
        ({"sequences": "a.fasta"}, "two FASTA files"),
        ({"sequences": ("a.fasta", {"x": "MK"})}, "not a dict"),
        ({"sequences": FILES, "similarity": "a.tsv"}, "either"),
        ({"sequences": FILES, "known": [("no", "such")]}, "known pairs"),
    ],
)
def test_a_mistake_is_refused_before_any_search(more, message, monkeypatch):
    monkeypatch.delattr(programs, "installed")
    with pytest.raises(tame.InputError, match=message):
        tame.Problem("a.tsv", "b.tsv", **more)


def test_the_shared_case_has_its_true_pairs(data, monkeypatch):
    use("diamond", monkeypatch)
    folder = data / "cases" / "fasta-only"
    files = folder / "human.fa", folder / "mouse.fa"
    problem = tame.Problem(
        folder / "human.tsv", folder / "mouse.tsv", truth=folder / "truth.tsv", sequences=files
    )
    assert (
        len(problem.truth) == 33 and (problem.similarity[problem.truth[:, 0], problem.truth[:, 1]] > 50).all()
    )

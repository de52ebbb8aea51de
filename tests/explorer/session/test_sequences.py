"""Sequences on the page: the search, its budget, and what a project keeps of it."""

import time
from functools import partial

import pytest

import tame
from proteins import pretend, use, write_species
from tame._sequences import programs
from tame_explorer import Explorer
from tame_explorer._jobs import searching
from tame_explorer._jobs.budget import Budget
from tame_explorer._session import inputs
from tame_explorer._sharing import project, report
from tame_explorer._sharing.snippet import snippet

FILES = {"g": "a.tsv", "h": "b.tsv", "sequences_g": "a.fasta", "sequences_h": "b.fasta"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    write_species(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAME_CACHE", str(tmp_path / "cache"))
    return tmp_path


def send(session, folder, files=FILES):
    for slot, name in files.items():
        received = inputs.Received.of(name, (folder / name).read_bytes(), session.uploads.share)
        session.uploads.receive(slot, received)
        session.worker.wait()


def load(session):
    session.load_files()
    session.worker.wait()
    return session.jobs.notice


def test_the_page_its_code_and_its_project_have_the_same_scores(session, folder, monkeypatch):
    use("diamond", monkeypatch)
    send(session, folder)
    assert load(session) is None
    exec(snippet(session.data, session.results.current), names := {})
    (folder / "saved.tame").write_bytes(project.write(project.Project.of(session)))
    expected = tame.Problem("a.tsv", "b.tsv", sequences=("a.fasta", "b.fasta"))

    monkeypatch.delattr(programs, "installed")
    for problem in session.problem, names["problem"], Explorer.open("saved.tame").problem:
        assert not (problem.similarity != expected.similarity).nnz
        assert problem.reports["similarity"].notes[0] == expected.reports["similarity"].notes[0]
    subject = report.Subject(session.data, session.titles, session.results.current, {})
    assert b"--very-sensitive" in report.write(subject)


def test_sequences_need_both_files_and_no_prior(session, folder):
    send(session, folder, {slot: FILES[slot] for slot in ("g", "h", "sequences_g")})
    assert "Sequences need a file for each network" in load(session).text
    (folder / "scores.tsv").write_text("a1.0\tb1.0\t5\n")
    send(session, folder, {"sequences_h": "b.fasta", "similarity": "scores.tsv"})
    assert "take the place of the prior" in load(session).text


@pytest.mark.parametrize(
    "limit, words", [("MOST_RESIDUES", "residues to search"), ("MOST_MINUTES", "its limit")]
)
def test_a_search_past_a_limit_is_refused_and_the_work_stays(session, folder, monkeypatch, limit, words):
    pretend(folder, monkeypatch, "time.sleep(100)")
    monkeypatch.setattr(searching, limit, 0)
    send(session, folder)
    assert words in load(session).text and session.data.example == "classroom"


def test_a_search_that_the_budget_cannot_hold_is_refused(open_session, folder, monkeypatch):
    pretend(folder, monkeypatch, "time.sleep(100)")
    send(session := open_session(budget=Budget(120 * 2**20, 2**30)), folder)
    assert "The search needs about" in load(session).text


def test_a_search_holds_its_turn_until_stop_ends_it(session, folder, monkeypatch):
    pretend(folder, monkeypatch, f"open({str(folder / 'started')!r}, 'w')\ntime.sleep(100)")
    send(session, folder)
    session.load(partial(inputs.from_files, session.uploads.files, session.uploads.share, {}))
    deadline, queue = time.monotonic() + 60, session.worker.budget._queues["search", True]
    while not (folder / "started").exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert len(queue) == 1
    session.jobs.stop()
    while queue:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert session.data.example == "classroom"

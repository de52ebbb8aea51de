"""A rival can be viewed without solving again, and an answer is one change."""

import re
from urllib.parse import parse_qsl

import pytest

import tame
from oracles import bilateral
from tame_explorer import Explorer
from tame_explorer._session.records import Data
from tame_explorer._sharing import link
from tame_explorer._sharing.files import exporter
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.actions import act
from tame_explorer._views.side.status import Status
from tame_explorer._views.solve.rivals import rivals_table
from tame_explorer._views.widgets.components import Html


@pytest.fixture
def rivalled(session):
    session.load(lambda _: Data(bilateral(), "mirrored"), session.solve)
    session.worker.wait()
    assert session.results.solution.rivals
    return session


def header(session):
    return "".join(part.markup for part in Status(session).standing_alone().layout.select(Html))


def test_all_follows_the_rival_in_view_and_goes_back(rivalled, monkeypatch, tmp_path):
    session, solution = rivalled, rivalled.results.solution
    rival = solution.rivals[0]
    act(session, "rival 1")
    exec(snippet(session.data, session.results.current), names := {"problem": session.problem})
    assert names["alignment"].to_dict() == rival.to_dict() != solution.alignment.to_dict()
    monkeypatch.setattr(tame, "solve", None)
    assert session.alignment is rival is session.results.frame.summary.alignment
    assert "Rival 1 is in view" in header(session) and f"{rival.scores.edges:,} in all" in header(session)
    rows = (line.split("\t") for line in exporter(session, "pairs.tsv")().decode().splitlines())
    assert {g: h for g, h, _ in rows} == rival.to_dict()
    assert "a rival of Solve" in exporter(session, "report.html")().decode()
    (tmp_path / "p.tame").write_bytes(exporter(session, "project.tame")())
    assert Explorer.open(tmp_path / "p.tame").alignment.to_dict() == rival.to_dict()
    address = dict(parse_qsl(link.query(session)[1:]))
    for key in "rival 0", "rival 9":
        act(session, key)
        assert session.alignment is solution.alignment and "in view" not in header(session)
    link.follow(session, address, "toy")
    session.worker.wait()
    assert session.alignment is rival and len(session.results.stack) == 1


def test_each_button_has_its_own_answer_and_one_undo_takes_it_back(rivalled):
    session, first = rivalled, rivalled.results.top
    answers = re.findall(r'data-key="(answer [^"]*)"', rivals_table(first))
    assert len(set(answers)) == 1 + len(first.solution.rivals)
    rival = first.solution.rivals[0]
    pairs = {(i, int(rival.partner[i])) for i in rival.confidence.argsort()[-2:].tolist()}
    act(session, "rival 1")
    act(session, "answer " + " ".join(f"{i}:{j}" for i, j in pairs))
    session.worker.wait()
    assert session.steering.pins.known == pairs and not session.results.top.rival
    assert all(session.alignment.partner[i] == j for i, j in pairs)
    session.undo_pin()
    assert not session.steering.pins and session.results.solution is first.solution

"""Uploads make the problem that Python makes of the same files."""

import numpy as np
import pytest

from tame_explorer._session import inputs
from tame_explorer._sharing.snippet import snippet

FILES = {
    "g": "a b 2\nb c 5\nc a 1\nc d 3\n",
    "h": "w x 2\nx y 5\ny w 1\ny z 3\n",
    "similarity": "ACT1 w 9\nMYO1 x 4\nTUB1 y 2\n",
    "known": "ACT1 w\n",
    "forbidden": "d x\nd y\n",
    "features_g": "node,kind\na,red\nb,blue\nc,red\nd,blue\n",
    "features_h": "node,kind\nw,red\nx,blue\ny,red\nz,blue\n",
    "aliases_g": "id\tsymbol\na\tACT1\nb\tMYO1\nc\tTUB1\nd\tCDC42\n",
}


def send(session, **texts):
    for slot, text in texts.items():
        inputs.receive(session, slot, inputs.Received.of(f"{slot}.txt", text.encode(), session.inputs))
        session.worker.wait()


def load(session):
    inputs.load_files(session)
    session.worker.wait()


def test_late_aliases_join_the_files_that_had_failed(session, tmp_path, monkeypatch):
    send(session, **{slot: text for slot, text in FILES.items() if slot != "aliases_g"})
    assert session.files["similarity"].error
    send(session, aliases_g=FILES["aliases_g"])
    load(session)
    assert session.notice is None and session.problem.g.names == ("ACT1", "MYO1", "TUB1", "CDC42")

    monkeypatch.chdir(tmp_path)
    for slot, text in FILES.items():
        (tmp_path / f"{slot}.txt").write_text(text)
    exec(snippet(session.data, session.result), names := {})
    for problem in (session.problem, names["problem"]):
        assert (problem.similarity.nnz, problem.known.tolist(), len(problem.forbidden)) == (3, [[0, 0]], 2)
        assert np.array_equal(*problem.features)


@pytest.mark.parametrize("first", [True, False], ids=["before the files", "after them"])
def test_the_switches_keep_weights_and_directions(session, first):
    session.param.update(weighted=first, directed=first)
    send(session, g=FILES["g"], h=FILES["h"])
    session.param.update(weighted=True, directed=True)
    inputs.apply_switches(session)
    load(session)
    assert (session.problem.h.arcs[1, 2], session.problem.h.arcs[2, 1]) == (5, 0)
    assert "weighted=True" in session.data.code


@pytest.mark.parametrize("worked", [False, True])
def test_solve_takes_the_uploaded_networks_unless_work_would_be_lost(open_session, worked):
    session = open_session("toy")
    if worked:
        session.step()
        session.worker.wait()
    send(session, g=FILES["g"], h=FILES["h"])
    inputs.start(session, session.solve)
    session.worker.wait()
    assert session.solution and (session.data.example == "toy") == inputs.files_wait(session) == worked


def test_features_of_one_network_alone_are_refused(session):
    before = session.data
    send(session, g=FILES["g"], h=FILES["h"], features_g=FILES["features_g"])
    load(session)
    assert "each network" in session.notice.text and session.data is before


def test_a_readers_warning_is_shown_with_the_loaded_problem(session):
    send(session, similarity="a w 1\nb x 2\nc y -1\n", g=FILES["g"], h=FILES["h"])
    load(session)
    assert session.problem.shape == (4, 4) and session.notice.text.startswith("Prior: ")
    session.notice.action()
    assert (session.tab, session.slot) == ("data", "similarity")


@pytest.mark.parametrize("job", ["load", "solve"])
def test_an_upload_waits_for_the_running_job(open_session, job):
    session = open_session("classroom" if job == "load" else "toy")
    session.load(inputs.example("toy")) if job == "load" else session.solve()
    send(session, annotations_g="A\tGO:0000001\nB\tGO:0000002\n")
    assert session.data.example == "toy" and session.biology["annotations_g"].value.terms[0] == {"GO:0000001"}
    assert job == "load" or not session.solution.stopped


@pytest.mark.filterwarnings("error::tame.InputWarning")
def test_a_mask_is_read_as_its_pairs_and_warnings_stay_on_the_page(session):
    path = "0 1\n1 2\n2 3\n"
    send(session, g=path, h=path, forbidden="1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n")
    load(session)
    assert session.problem.forbidden.tolist() == [[k, k] for k in range(4)]
    assert "no triangles" in session.notice.text

"""Uploads make the problem that Python makes of the same files."""

import numpy as np
import pytest

import tame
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
        session.uploads.receive(slot, inputs.Received.of(f"{slot}.txt", text.encode(), session.uploads.share))
        session.worker.wait()


def load(session):
    session.load_files()
    session.worker.wait()


def test_late_aliases_join_the_files_that_had_failed(session, tmp_path, monkeypatch):
    send(session, **{slot: text for slot, text in FILES.items() if slot != "aliases_g"})
    assert session.uploads.files["similarity"].error
    send(session, aliases_g=FILES["aliases_g"])
    load(session)
    assert session.jobs.notice is None and session.problem.g.names == ("ACT1", "MYO1", "TUB1", "CDC42")

    monkeypatch.chdir(tmp_path)
    for slot, text in FILES.items():
        (tmp_path / f"{slot}.txt").write_text(text)
    exec(snippet(session.data, session.results.current), names := {})
    for problem in (session.problem, names["problem"]):
        assert (problem.similarity.nnz, problem.known.tolist(), len(problem.forbidden)) == (3, [[0, 0]], 2)
        assert np.array_equal(*problem.features)


@pytest.mark.parametrize("loaded", [False, True], ids=["ticked before loading", "ticked after a solve"])
def test_ticked_weights_and_directions_apply_to_the_next_solve(session, loaded):
    send(session, g=FILES["g"], h=FILES["h"])
    assert session.place.answering  # where they are offered
    if loaded:
        session.solve()
        session.worker.wait()
        send(session, annotations_g="a\tGO:0000001\n")
        session.steering.pin(0, 0)
        assert not session.problem.h.weighted
    session.uploads.switches = {"weighted": True}
    session.solve()
    session.worker.wait()
    solved = session.results.solution.alignment.problem
    assert solved.h.arcs[1, 2] == 5 and "weighted=True" in session.data.code
    assert (solved.known.tolist(), list(session.uploads.biology)) == (
        ([[0, 0]], ["annotations_g"]) if loaded else ([], [])
    )
    session.uploads.switches = {"weighted": False}
    session.step()
    session.worker.wait()
    assert not session.problem.h.weighted and session.steps.index == 1


def test_the_command_lines_files_are_read_again_too(session, tmp_path):
    for side in "gh":
        (tmp_path / side).write_text(FILES[side])

    def read(**switches):
        return tame.Problem(*(tame.io.read_network(tmp_path / side, **switches) for side in "gh"))

    session.load(lambda _: inputs.given(read(), read))
    session.worker.wait()
    session.uploads.switches = {"weighted": True}
    session.solve()
    session.worker.wait()
    assert session.alignment.problem.g.weighted and not session.problem.g.directed


def test_with_one_network_uploaded_solve_and_step_ask_for_the_other(open_session):
    session = open_session("toy")
    send(session, g=FILES["g"])
    for action in session.solve, session.step:
        action()
        session.worker.wait()
        assert "each of the two networks" in session.jobs.notice.text
        assert not session.results.stack and len(session.steps.frames) == 1
    session.uploads.put("g", None)
    session.worker.wait()
    session.step()
    session.worker.wait()
    assert session.steps.index == 1


def test_a_load_that_a_file_stops_shows_that_file(open_session):
    session = open_session("toy")
    send(session, g=FILES["g"], h=FILES["h"], truth="x y\nz w\n")
    session.uploads.slot = "g"
    session.load_files()
    session.worker.wait()
    assert "Replace or remove" in session.jobs.notice.text and session.uploads.slot == "truth"


def test_a_truth_added_later_keeps_the_solution_and_its_pins_and_a_new_edge_does_not(open_session):
    session = open_session("toy")
    send(session, g=FILES["g"], h=FILES["h"])
    load(session)
    session.steering.pin(0, 0)
    session.solve()
    session.worker.wait()
    earlier = session.results.solution
    g, h = session.problem.g.labels, session.problem.h.labels
    send(session, truth=f"{g[0]} {h[0]}\n{g[1]} {h[1]}\n")
    load(session)
    assert "solution was kept" in session.jobs.notice.text and session.steering.is_current(session.alignment)
    assert (
        session.alignment.to_dict() == earlier.alignment.to_dict() and session.alignment.scores.correct >= 1
    )
    assert session.results.solution.x is earlier.x and session.steering.pins.known == {(0, 0)}
    send(session, g=f"{FILES['g']}\n{g[0]} {g[-1]}\n")
    load(session)
    assert session.results.last_solved is None and not session.steering.pins


def test_choosing_an_example_after_steps_on_ones_own_data_can_be_undone(open_session):
    session = open_session("toy")
    send(session, g=FILES["g"], h=FILES["h"])
    session.step()
    session.worker.wait()
    frames = session.steps.frames
    session.load(inputs.example("toy"))
    session.worker.wait()
    session.jobs.notice.action()
    assert session.steps.frames is frames and len(frames) == 2


def test_solve_takes_the_uploaded_networks_and_undo_brings_the_earlier_solution_back(open_session):
    session = open_session("toy")
    session.solve()
    session.worker.wait()
    earlier = session.results.solution
    send(session, g=FILES["g"], h=FILES["h"])
    session.solve()
    session.worker.wait()
    assert session.results.solution.x.shape == (4, 4) and not session.uploads.waiting
    session.jobs.notice.action()
    assert session.results.solution is earlier and session.data.example == "toy"


def test_features_of_one_network_alone_are_refused(session):
    before = session.data
    send(session, g=FILES["g"], h=FILES["h"], features_g=FILES["features_g"])
    load(session)
    assert "each network" in session.jobs.notice.text and session.data is before


def test_a_readers_warning_is_shown_with_the_loaded_problem(session):
    send(session, similarity="a w 1\nb x 2\nc y -1\n", g=FILES["g"], h=FILES["h"])
    load(session)
    assert session.problem.shape == (4, 4) and session.jobs.notice.text.startswith("Prior: ")
    session.jobs.notice.action()
    assert (session.place.tab, session.uploads.slot) == ("data", "similarity")


@pytest.mark.parametrize("job", ["load", "solve"])
def test_an_upload_waits_for_the_running_job(open_session, job):
    session = open_session("classroom" if job == "load" else "toy")
    session.load(inputs.example("toy")) if job == "load" else session.solve()
    send(session, annotations_g="A\tGO:0000001\nB\tGO:0000002\n")
    assert session.data.example == "toy" and session.uploads.biology["annotations_g"].value.terms[0] == {
        "GO:0000001"
    }
    assert job == "load" or not session.results.solution.stopped


@pytest.mark.filterwarnings("error::tame.InputWarning")
def test_a_mask_is_read_as_its_pairs_and_warnings_stay_on_the_page(session):
    path = "0 1\n1 2\n2 3\n"
    send(session, g=path, h=path, forbidden="1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n")
    load(session)
    assert session.problem.forbidden.tolist() == [[k, k] for k in range(4)]
    assert "no triangles" in session.jobs.notice.text

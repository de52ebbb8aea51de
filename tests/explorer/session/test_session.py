"""The session against the engine, and under faults and budgets."""

import gc
import threading
from dataclasses import replace

import numpy as np
import pytest

import tame
from tame_explorer import Explorer
from tame_explorer._jobs.budget import SMALL, Budget
from tame_explorer._session import inputs, stepping
from tame_explorer._session.records import Sweep
from tame_explorer._session.story import has_collapsed, verdict
from tame_explorer._views.page import VIEWS
from tame_explorer._views.triangles.tables import triangle_rows
from tame_explorer._views.widgets.components import Html

X_BYTES = 300 * 400 * 4


def take(session, steps, **settings):
    session.steps.param.update(settings)
    for _ in range(steps):
        session.step()
    session.worker.wait()


def test_settings_apply_from_the_step_in_view(session):
    take(session, 4)
    session.steps.go_to(2)
    take(session, 1, beta=10, alpha=0.8)
    *_, second = tame.iterate(session.problem, iterations=2)
    third = next(tame.iterate(session.problem, start=second, beta=10, alpha=0.8))
    assert (session.steps.index, len(session.steps.frames)) == (3, 4)
    assert np.array_equal(session.steps.frame.x, third.x)


@pytest.mark.parametrize(
    "settings",
    [
        {"beta": "auto"},
        {"method": "balanced"},
        {"method": "isorank"},
        {"constraint": "nodes"},
        {"motif": "edge"},
    ],
)
def test_every_kind_of_step_is_the_engines(settings):
    explorer = Explorer("classroom")
    explorer.advance(2, **settings)
    *_, expected = tame.iterate(explorer.problem, iterations=2, tolerance=0, **settings)
    assert np.array_equal(explorer.step.x, expected.x)


def test_stepping_over_known_ground_keeps_the_later_steps(session):
    take(session, 3)
    frames = session.steps.frames
    session.steps.back()
    session.steps.back()
    take(session, 1)
    assert (session.steps.index, session.steps.frames) == (2, frames)


def test_play_shows_the_collapse_and_says_so(session, monkeypatch):
    monkeypatch.setattr(stepping, "PLAY_SECONDS", 0)
    session.steps.play()
    session.worker.wait()
    steps = [frame.summary for frame in session.steps.frames]
    best = max(range(16), key=lambda k: steps[k].scores.triangles)
    assert (session.steps.index, session.jobs.activity) == (15, "")
    assert not has_collapsed(steps[: best + 1])
    assert "has collapsed" in verdict(steps, 15) and f"Step {best} was best" in verdict(steps, 15)


def test_the_step_with_most_triangles_is_not_praised_for_losing_correct_pairs():
    first, second = tame.iterate(tame.example("classroom"), iterations=1)
    assert "Refine" in verdict([first, second], 1)
    astray = replace(second.summary(), scores=type(second.scores)(second.scores, correct=5))
    assert verdict([first, astray], 1).endswith(f"But step 0 has more correct pairs: {first.scores.correct}.")


@pytest.mark.parametrize("seed", range(6))
def test_any_burst_of_clicks_leaves_a_consistent_state(session, seed, monkeypatch):
    monkeypatch.setattr(stepping, "PLAY_SECONDS", 0)
    rng = np.random.default_rng(seed)
    actions = [session.step] * 6 + [
        session.steps.back,
        session.steps.play,
        session.jobs.stop,
        session.reset,
        session.refiner.refine,
        session.undo,
    ]
    actions += [session.worker.wait, lambda: setattr(session.steps, "beta", float(rng.choice([0.1, 5])))] * 2
    actions += [lambda: session.load(inputs.example(str(rng.choice(["toy", "classroom"]))))]
    for k in rng.integers(len(actions), size=40):
        actions[k]()
        session.worker._deliver()
    session.worker.wait()
    assert (session.jobs.activity, session.jobs.notice) == ("", None)
    assert session.alignment.problem is session.problem
    for before, frame in zip(session.steps.frames, session.steps.frames[1:], strict=False):
        again = next(tame.iterate(session.problem, start=before.step, beta=frame.summary.settings.beta))
        assert again.index == frame.summary.index and np.array_equal(again.x, frame.x)


def test_a_failure_shows_a_message_and_keeps_the_steps(session, monkeypatch):
    take(session, 2)
    with monkeypatch.context() as patch:
        patch.setattr(tame, "iterate", lambda *a, **k: open("/a/secret/path"))  # noqa: PTH123, SIM115
        session.steps.back()
        take(session, 1, beta=7)
    assert (len(session.steps.frames), session.jobs.activity) == (3, "")
    assert "FileNotFoundError" in session.jobs.notice.text and "secret" not in session.jobs.notice.text
    take(session, 1)
    assert session.steps.frame.summary.settings.beta == 7


def test_stop_keeps_the_rounds_so_far_and_undo_removes_them(session):
    take(session, 1)
    session.refiner.param.update(method="anneal", options={"anneal": {"effort": 20}})
    session.results.param.watch(lambda _: session.jobs.stop(), "stack")
    session.refiner.refine()
    session.worker.wait()
    assert session.results.current.passes[-1]["stop_after"] == len(session.results.current.rounds) == 1
    assert session.alignment is session.results.current.rounds[0]
    session.undo()
    assert session.alignment is session.steps.frame.summary.alignment


@pytest.mark.parametrize("constraint", ["none", "pairs"])
def test_history_spills_to_disk_and_close_gives_everything_back(open_session, constraint):
    budget = Budget(memory=2**30, disk=2**30)
    budget.history.size = 5 * X_BYTES if constraint == "none" else X_BYTES // 2
    session = open_session(budget=budget)
    take(session, 8, constraint=constraint)
    assert 0 < budget.history.used <= budget.history.size / 2 and budget.disk.used > 0
    expected = tame.iterate(session.problem, iterations=8, tolerance=0, constraint=constraint)
    assert all(
        (frame.x != step.x).sum() == 0 for frame, step in zip(session.steps.frames, expected, strict=True)
    )
    session.steps.go_to(1)
    take(session, 1, beta=3)
    assert session.steps.index == 2
    session.close()
    for thread in threading.enumerate():
        if thread.name == "tame-explorer":
            thread.join()
    gc.collect()
    assert (budget.history.used, budget.disk.used, budget.inputs.used) == (0, 0, 0)


def test_a_full_disk_refuses_the_step_and_keeps_the_rest(open_session):
    budget = Budget(memory=2**30, disk=4 * X_BYTES)
    budget.history.size = 4 * X_BYTES
    session = open_session(budget=budget)
    take(session, 8)
    assert "no room" in session.jobs.notice.text and session.steps.index == len(session.steps.frames) - 1 == 3


def test_a_problem_that_cannot_fit_opens_under_pairs(open_session):
    budget = Budget(memory=2**30, disk=2**30)
    budget.work = 3000 * 4000 * 4
    session = open_session("paper-size", budget)
    assert session.steps.constraint == "pairs" and "MB" in session.jobs.notice.text
    take(session, 1, constraint="none")
    assert session.steps.index == 0
    session.jobs.notice.action()
    take(session, 1)
    assert session.steps.index == 1


def test_large_work_makes_large_work_wait_and_lets_small_work_pass(open_session):
    budget = Budget(memory=2**34, disk=2**30)
    small, large = open_session("toy", budget), open_session("paper-size", budget)
    heard = []
    with budget.turn("step", SMALL + 1, threading.Event(), print):
        take(small, 1)
        large.jobs.param.watch(
            lambda event: (
                event.new[0].startswith("Waiting") and (heard.append(event.new[0]), large.jobs.stop())
            ),
            "progress",
        )
        take(large, 1)
    assert (small.steps.index, large.steps.index, heard) == (
        1,
        0,
        ["Waiting for the server: 1 other job first"],
    )
    take(large, 1)
    assert large.steps.index == 1


@pytest.mark.parametrize("memory", [0, SMALL + 1], ids=["small", "large"])
def test_a_solve_holds_up_no_lesson_and_no_upload(open_session, memory):
    budget = Budget(memory=2**32, disk=2**30)
    session, stop = open_session("toy", budget), threading.Event()
    with budget.turn("solve", memory, stop, print):
        take(session, 1)
        session.refiner.refine()
        session.worker.wait()
        for lane in ("read", "step"):
            with budget.turn(lane, SMALL + 1, stop, lambda _: stop.set()):
                pass
    assert session.results.top.rounds


def test_large_jobs_of_two_kinds_wait_for_memory():
    budget, stop = Budget(memory=10 * SMALL, disk=0), threading.Event()
    with budget.turn("solve", 2 * SMALL, stop, print), pytest.raises(tame.Cancelled):
        budget.turn("step", 5 * SMALL, stop, lambda _: stop.set()).__enter__()
    with budget.turn("step", 5 * SMALL, threading.Event(), pytest.fail):
        pass


def upload(session, slot, data, **overrides):
    session.uploads.put(
        slot, inputs.Entry(inputs.Received.of(f"{slot}.txt", data, session.uploads.share), overrides)
    )


@pytest.mark.parametrize(
    "slot, data", [("g", b""), ("h", bytes(range(256)) * 9), ("similarity", b"p\tq\t1\nr\ts\t2\n")]
)
def test_a_bad_file_leaves_the_work_as_it_was(session, slot, data):
    take(session, 1)
    before = session.data, session.steps.frames
    upload(session, "g", b"a b\nb c\nc a\n")
    upload(session, "h", b"x y\ny z\nz x\n")
    upload(session, slot, data)
    session.load_files()
    session.worker.wait()
    assert f"{slot}.txt" in session.jobs.notice.text and (session.data, session.steps.frames) == before


def test_a_problem_without_triangles_gets_a_message(session):
    upload(session, "g", b"a b\n")
    upload(session, "h", b"x y\n")
    session.load_files()
    session.worker.wait()
    take(session, 1, beta=0)
    assert session.problem.shape == (2, 2) and "triangle" in session.jobs.notice.text


def test_uploads_are_limited_by_size_and_by_the_visitors_share(open_session):
    session = open_session("toy", Budget(memory=2**28, disk=2**30))
    with pytest.raises(tame.TooLarge, match="uploads may have 500 MB"):
        inputs.Received([("big", 600_000_000)], session.uploads.share)
    first = inputs.Received([("first", 30_000_000)], session.uploads.share)
    with pytest.raises(tame.TooLarge, match="no room"):
        inputs.Received([("second", 30_000_000)], session.uploads.share)
    del first
    inputs.Received([("second", 30_000_000)], session.uploads.share)


def test_gained_and_lost_triangles_are_set_differences(session):
    take(session, 2)
    then, now = (triangle_rows(frame.summary.alignment) for frame in session.steps.frames[1:])

    def as_set(rows):
        return set(map(tuple, np.hstack([rows.g, rows.h]).tolist()))

    assert as_set(now.without(then)) == as_set(now) - as_set(then) != set()


def test_the_sweep_is_the_engines(session):
    session.comparison.run_sweep(session.problem, Sweep(session.steps.settings, [0, 10], [1, 0.5]), 2)
    session.worker.wait()
    expected = tame.sweep(session.problem, [0, 10], [1, 0.5], iterations=2)
    keys = ["beta", "alpha", "triangles"]
    assert {tuple(row[key] for key in keys) for row in session.comparison.sweep.rows} == set(
        expected[keys].itertuples(False, None)
    )


@pytest.mark.parametrize(
    "settings", [{}, {"beta": "auto"}, {"constraint": "pairs"}, {"method": "balanced"}, {"motif": "wedge"}]
)
def test_each_view_works_alone(settings):
    explorer = Explorer("toy")
    roots = [explorer.view(name).__panel__().get_root() for name in VIEWS]
    session = explorer._session
    explorer.advance(2, **settings)
    session.choice.select("0:1")
    session.refiner.refine()
    session.worker.wait()
    session.keep_current()
    session.worker.wait()
    assert session.jobs.notice is None and len(roots) == len(VIEWS)


def test_the_servers_folders_are_not_shown(tmp_path):
    texts = {"g.txt": "a b\nb c\nc a\n", "h.txt": "x y\ny z\nz x\n", "w.txt": "a x 1\nb y 2\n"}
    texts |= {"g.fo": "a one\nb two\n", "h.fo": "x one\ny two\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    g, h, w, *groups = (tmp_path / name for name in texts)
    explorer = Explorer(tame.Problem(g, h, w, tuple(groups)))
    views = [explorer.view(name).__panel__() for name in VIEWS]
    for slot, name in {"g": "g.txt", "h": "h.txt", "similarity": "w.txt", "truth": "g.fo and h.fo"}.items():
        explorer._session.uploads.slot = slot
        shown = "".join(html.markup for view in views for html in view.select(Html))
        assert f"<b>{name}</b>" in shown and tmp_path.name not in shown


def test_mistakes_in_a_notebook_are_raised():
    with pytest.raises(tame.InputError, match="no example"):
        Explorer("nonesuch")
    explorer = Explorer("toy")
    with pytest.raises(tame.InputError, match="beta"):
        explorer.advance(beta=-1)
    explorer.close()
    with pytest.raises(tame.InputError, match="closed"):
        explorer.advance()

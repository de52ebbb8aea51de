"""The session's parts, each with only those that it needs."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import tame
from tame_explorer._jobs.budget import Budget
from tame_explorer._session import changes, results
from tame_explorer._session.atlas import Atlas
from tame_explorer._session.choice import Choice
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import together
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Data, Outcome, Selection
from tame_explorer._session.steering import Steering
from tame_explorer._session.stepping import Steps

TOY = tame.example("toy")


@pytest.fixture
def jobs():
    return Jobs(Budget(2**30, 2**30))


@pytest.fixture
def steps(jobs):
    steps = Steps(jobs, Steering(data=Data(TOY, "toy")))
    jobs.run(
        "load",
        "",
        lambda task: steps.first_frame(task, TOY),
        lambda first: setattr(steps, "frames", first[:1]),
    )
    jobs.worker.wait()
    return steps


def outcome(before, method):
    return Outcome(before).then({"method": method}, Pins())


def test_a_new_job_replaces_the_running_one_and_a_waiting_action_does_not(jobs):
    heard = []
    jobs.run("solve", "", lambda task: task.cancel.wait(), lambda _: heard.append("replaced"))
    jobs.run("refine", "", lambda _: "second", heard.append)
    jobs.when_free(lambda: heard.append("waited"))
    jobs.worker.wait()
    assert (heard, jobs.activity) == (["second", "waited"], "")


def test_watchers_hear_nothing_until_all_parts_have_changed(jobs, steps):
    seen = []
    jobs.param.watch(lambda _: seen.append(steps.alpha), "activity")
    with together(jobs, steps):
        jobs.activity, steps.alpha = "load", 0.5
    assert seen == [0.5]


def test_pause_ends_play_after_the_step_that_is_under_way(jobs, steps):
    steps.play()
    assert steps.playing
    steps.go_to(steps.index)
    jobs.worker.wait()
    assert (steps.playing, steps.index, jobs.activity) == (False, 1, "")


def test_a_full_undo_stack_keeps_the_latest_solution(steps):
    stack, start = results.Results(steps), steps.frame.summary.alignment
    stack.show(solved := outcome(start, "solve"))
    for _ in range(3 * results.MAX_UNDO):
        stack.show(outcome(start, "swap"))
    assert stack.last_solved is solved and len(stack.stack) == results.MAX_UNDO + 1


def test_one_thing_is_chosen_at_a_time(steps):
    choice = Choice(results.Results(steps))
    choice.select_module(SimpleNamespace(g=np.arange(4), h=np.arange(4)), "four")
    assert choice.selection.module == "four"
    choice.select("1:2")
    choice.select("1:99")
    assert choice.selection == Selection((1,), (2,))


def test_pairs_that_a_pin_moved_are_told_from_guesses():
    before = tame.Alignment(TOY, [0, 1, 2, 3, 4], np.array([0.4, 0.95, 0.2, 0.2, 0.9]))
    after = tame.Alignment(TOY.with_pins([("A", "b")]), [1, 0, 3, 2, 4], np.array([1, 0.3, 0.22, 0.9, 0.9]))
    x = np.zeros(TOY.shape)
    x[2, 2], x[3, 3] = 0.19, 0.05
    swayed, guessed = changes.moves(before, after, SimpleNamespace(x=sparse.csr_array(x)))
    assert (swayed.tolist(), guessed.tolist()) == ([0, 1, 3], [2])


def test_a_stopped_layout_stays_stopped_until_it_is_asked_for_again(jobs):
    atlas, alignment = Atlas(jobs.worker), tame.align(TOY).alignment
    with jobs.worker.budget.turn("layout", 0, threading.Event(), print):  # so that it cannot finish first
        atlas.want(alignment, still=True)
        atlas.stop()
    atlas.want(alignment, still=True)
    jobs.worker.wait()
    assert atlas.stopped and atlas.layout is None
    atlas.forget()
    atlas.want(alignment, still=True)
    jobs.worker.wait()
    assert not atlas.stopped and atlas.layout.alignment is alignment


def test_one_slow_visitor_is_no_crowd_and_two_are():
    budget = Budget(2**30, 2**30)
    for visitor, seconds in (1, 0.5), (2, 0.001), (1, 0.5):
        budget.note_wait(visitor, seconds)
    assert not budget.is_crowded
    budget.note_wait(2, 0.5)
    assert budget.is_crowded

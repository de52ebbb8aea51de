"""The control repeats the method in view on a scrambled problem, and belongs to that one alignment."""

import html

import pytest

import tame
from tame._runs import control
from tame_explorer._jobs.budget import Budget
from tame_explorer._jobs.worker import Task
from tame_explorer._session import inputs, repeating
from tame_explorer._session.records import Data
from tame_explorer._sharing.files import exporter
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.compare.control import Control
from tame_explorer._views.widgets.components import Html

EFFORT = 0.1
SOLVE = {"method": "solve", "effort": EFFORT}


def controlled(session):
    session.controller.run(session.results.current)
    session.worker.wait()
    assert session.jobs.notice is None
    return session.controller.trial_of(session.alignment)


def shown(session):
    return html.unescape(
        "".join(part.markup for part in Control(session).standing_alone().layout.select(Html))
    )


def do(session, *actions):
    for action in actions:
        action()
        session.worker.wait()


def steps_pins_and_refinements(session):
    do(session, session.step, lambda: session.steering.pin(3, 5))
    session.steps.beta = 10
    do(session, session.step, lambda: session.redo([{"method": "swap", "rounds": 3, "stop_after": 1}]))


def a_solve_that_goes_on_with_a_pin(session):
    session.solver.param.update(effort=EFFORT, alpha=0.8)
    do(
        session,
        session.solve,
        lambda: session.steering.forbid(0, session.alignment.partner[0]),
        session.solve,
    )


@pytest.mark.parametrize(
    "way",
    [
        lambda session: None,
        steps_pins_and_refinements,
        a_solve_that_goes_on_with_a_pin,
        lambda session: session.redo([SOLVE, {"method": "swap"}]),
        lambda session: session.redo([{"method": "frontier", "effort": EFFORT, "point": 1}]),
    ],
)
def test_the_control_is_the_pages_own_code_run_on_the_scrambled_problem(session, way):
    way(session)
    session.worker.wait()
    trial, scrambled = controlled(session), control.scrambled(session.data.problem)
    exec(snippet(Data(scrambled, ""), session.results.current), names := {"problem": scrambled})
    assert trial.control.to_dict() == names["alignment"].to_dict() != session.alignment.to_dict()
    assert control.meaning(session.alignment, names["alignment"]) in shown(session)


def test_without_a_similarity_h_is_rewired(session):
    given = session.problem
    session.load(lambda _: Data(tame.Problem(given.g, given.h), "no prior"), session.step)
    session.worker.wait()
    assert "rewired at random" in shown(session)
    assert (controlled(session).control.problem.h.adjacency != given.h.adjacency).nnz
    assert "H rewired" in shown(session)


def test_it_is_shown_and_reported_only_for_its_own_alignment_pins_and_data(session):
    do(session, session.step)
    meaning = controlled(session).meaning

    def is_shown():
        on_page = meaning in shown(session)
        assert on_page == (meaning in html.unescape(exporter(session, "report.html")().decode()))
        return on_page

    assert is_shown()
    for away, back in (
        (session.step, session.steps.back),
        (lambda: session.steering.pin(3, 5), session.undo_pin),
    ):
        do(session, away)
        assert not is_shown()
        do(session, back)
        assert is_shown()
    do(session, lambda: session.load(inputs.example("toy"), session.step))
    assert not is_shown() and not session.controller.trials


def test_what_has_no_method_to_repeat_says_so(session):
    do(session, lambda: session.import_pairs(inputs.Received.of("p", b"g1\th1\n", session.uploads.share)))
    session.results.show(session.comparison.runs[-1].result)
    assert "no method here to repeat" in shown(session) and controlled(session) is None
    do(session, lambda: session.redo([SOLVE | {"stop_after": 1}]))
    assert "stopped early" in shown(session) and controlled(session) is None


def test_progress_rises_over_the_whole_way_and_stop_leaves_nothing(session, monkeypatch):
    do(session, session.step, session.step, session.refiner.refine)
    fractions = []
    monkeypatch.setattr(Task, "progress", lambda _, stage, fraction=None: fractions.append(fraction))
    controlled(session)
    assert fractions == sorted(fractions) and 0 <= fractions[0] < 0.5 < fractions[-1] <= 1
    whole = repeating.seconds_to_repeat(session.results.current)
    assert whole > session.steps.seconds + session.refiner.seconds
    do(session, lambda: session.redo([SOLVE]))
    session.controller.run(session.results.current)
    assert session.jobs.activity == "control"
    session.jobs.stop()
    with session.worker._one_job:  # until the job's thread has ended
        session.worker.wait()
        assert session.controller.trial_of(session.alignment) is None


def test_it_is_held_to_the_budget(open_session):
    session = open_session("classroom", budget := Budget(2**30, 2**30))
    do(session, session.step)
    budget.work = 2**10
    do(session, lambda: session.controller.run(session.results.current))
    assert isinstance(session.jobs.error, tame.TooLarge) and not session.controller.trials

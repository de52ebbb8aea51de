"""Solve and the frontier on the page give what Python gives, and can be stopped, refined and kept."""

import numpy as np
import pytest

import tame
from tame_explorer._jobs.budget import Budget
from tame_explorer._session import estimates
from tame_explorer._session.records import Data
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.compare import compare
from tame_explorer._views.learn.learn import Learn
from tame_explorer._views.side.trade import Trade
from tame_explorer._views.side.watching import Watching
from tame_explorer._views.solve import solution
from tame_explorer._views.triangles import triangles
from tame_explorer._views.widgets.components import Html

EFFORT = 0.2


@pytest.fixture
def solved(session):
    session.solver.effort = EFFORT
    session.solve()
    session.worker.wait()
    assert session.jobs.notice is None
    return session


def repeated(session):
    exec(snippet(session.data, session.results.current), names := {})
    return names["alignment"].to_dict()


def test_solve_is_the_engines_and_shows_its_x(solved):
    expected = tame.solve(solved.problem, effort=EFFORT)
    assert solved.alignment.to_dict() == expected.alignment.to_dict() == repeated(solved)
    assert (solved.results.frame.x != expected.x).nnz == 0 and not solved.results.solution.stopped
    solved.steps.go_to(0)
    assert solved.results.solution is None and solved.results.frame is solved.steps.frame


def test_nothing_on_the_other_path_spoils_or_drops_a_solution(solved):
    answer = solved.results.top
    for action in (solved.step, solved.refiner.refine, solved.refiner.refine, solved.reset, solved.step):
        action()
        solved.worker.wait()
        assert not solved.place.answering and solved.results.solution is None
    solved.choose_path(answering=True)
    assert solved.results.top is answer and solved.results.exported is answer.alignment


def test_each_path_comes_back_as_it_was_left(solved):
    for action in solved.step, solved.refiner.refine:
        action()
        solved.worker.wait()
    refined = solved.results.top
    solved.choose_path(answering=True)
    solved.choose_path(answering=False)
    assert solved.results.top is refined and refined.title == "step 1 + swap"
    solved.steps.back()
    solved.choose_path(answering=True)
    solved.choose_path(answering=False)
    assert (solved.results.top, solved.steps.index) == (None, 0)


def test_a_solutions_triangles_are_listed_surest_first(solved):
    alignment = solved.alignment
    every, sure = (triangles._find(alignment, None, "conserved", "", None, least) for least in (0, 0.9))
    least = alignment.confidence[every.g].min(axis=1)
    assert len(every) == alignment.scores.triangles and (np.diff(least) <= 0).all()
    assert 0 < len(sure) == (least >= 0.9).sum() < len(every)


@pytest.mark.parametrize("wrong", [0, 40])
def test_confidences_are_set_against_a_truth(wrong):
    problem = tame.example("classroom")
    partner = np.full(problem.shape[0], -1)
    partner[problem.truth[:, 0]] = problem.truth[:, 1]
    mixed = problem.truth[:wrong, 0]
    partner[mixed] = np.roll(partner[mixed], 1)
    shown = solution._against_truth(tame.Alignment(problem, partner, np.where(partner >= 0, 0.95, 0)))
    assert f"{200 - wrong} pairs are right, against 190 expected" in shown
    assert ("run high" in shown) == bool(wrong)


def test_a_refined_runs_curve_ends_at_its_own_score(session):
    for action in session.step, session.refiner.refine:
        action()
        session.worker.wait()
    (run,) = compare._unkept(session)
    across, up = compare._series(run, "triangles", 15)
    assert (across[-1], up[-1]) == (15, session.alignment.scores.triangles)
    assert up[1] == session.steps.frame.summary.scores.triangles < up[-1]


def test_the_page_says_when_a_step_would_replace_later_ones(session):
    for _ in range(3):
        session.step()
    session.worker.wait()
    session.steps.go_to(1)
    controls = Watching(session).standing_alone()
    for beta, is_said in (0.1, False), (10, True):
        session.steps.beta = beta
        shown = "".join(html.markup for html in controls.layout.select(Html))
        assert ("Step replaces 2 later steps" in shown) == is_said


def test_a_lesson_gives_the_visitors_data_and_solution_back(session):
    session.load(lambda _: Data(tame.example("toy"), "mine"), session.solve)
    session.worker.wait()
    answer, learn = session.results.top, Learn(session).standing_alone()
    for key in "trial 0", "trial 1", "next", "trial 0":
        learn._act(key)
        session.worker.wait()
    assert session.data.example == "toy" and "Return to it" in learn._html.markup
    learn._act("return")
    assert (session.data.title, session.results.top) == ("mine", answer) and answer.is_solved


def test_a_stopped_solve_leaves_the_estimate_alone(session):
    session.load(lambda _: Data(tame.example("classroom", seed=5), "fresh"))
    session.worker.wait()
    before = session.solver.seconds
    session.results.param.watch(lambda _: session.jobs.stop(), "stack")
    session.solve()
    session.worker.wait()
    with session.worker._one_job:  # until the job's thread has ended
        assert session.results.solution.stopped and session.solver.seconds == before


def test_a_turn_of_the_dial_says_what_it_gave_up_and_is_undone(solved):
    first, trade = solved.results.top, Trade(solved).standing_alone()
    solved.solver.alpha = 1.0
    solved.solve()
    solved.worker.wait()
    (shown,) = (html.markup for html in trade.layout.select(Html))
    assert "The dial gave up similarity" in shown and "Undo" in shown
    assert f"{first.alignment.scores.triangles:,} → {solved.alignment.scores.triangles:,}" in shown
    likely = f"{first.alignment.scores.likely_edges:,} → {solved.alignment.scores.likely_edges:,}"
    assert shown.index("Among likely pairs") < shown.index(likely) < shown.index("Among all pairs")
    solved.undo()
    assert (solved.results.top, solved.solver.alpha) == (first, first.solution.alpha)


def test_a_released_link_still_refines_a_solution_and_is_undone_to_it(session):
    session.redo([{"method": "solve", "effort": EFFORT}, {"method": "swap"}])
    session.worker.wait()
    assert (
        session.results.top.title == "the solution + swap"
        and repeated(session) == session.alignment.to_dict()
    )
    session.undo()
    assert session.results.top.is_solved


def test_stop_keeps_the_best_so_far_and_it_can_be_made_again(session):
    session.solver.effort = EFFORT
    stopper = session.results.param.watch(lambda _: session.jobs.stop(), "stack")
    session.solve()
    session.worker.wait()
    session.results.param.unwatch(stopper)
    kept = session.alignment.to_dict()
    assert session.results.solution.stopped and repeated(session) == kept
    session.redo(session.results.current.passes)
    session.worker.wait()
    assert (
        len(session.results.stack) == 2
        and session.results.solution.stopped
        and session.alignment.to_dict() == kept
    )


def test_a_point_of_the_frontier_is_adopted_with_its_alpha(session):
    session.solver.effort = EFFORT
    session.solver.trace_frontier()
    session.worker.wait()
    alphas = [point.solution.alpha for point in session.solver.frontier]
    assert alphas == sorted(alphas) and (alphas[0], alphas[-1]) == (0, 1)
    session.solver.adopt(1)
    assert (session.alignment, session.solver.alpha) == (session.solver.frontier[1].alignment, alphas[1])
    assert repeated(session) == session.alignment.to_dict()


def test_a_problem_too_large_to_step_opens_on_its_known_pairs_and_solves(open_session):
    session, source = open_session("toy", budget := Budget(2**30, 2**30)), tame.example("classroom")
    known = [(source.g.labels[i], source.h.labels[j]) for i, j in source.truth[::4]]
    budget.work = 2**20
    session.load(lambda _: Data(tame.Problem(source.g, source.h, known=known), "large"))
    session.worker.wait()
    assert set(session.alignment) == set(known) and "Press Solve" in session.jobs.notice.text
    session.solver.effort = EFFORT
    session.solve()
    session.worker.wait()
    assert set(known) < set(session.alignment)


def test_an_estimate_follows_size_and_effort_and_then_what_was_timed(monkeypatch):
    small, large = tame.example("toy"), tame.example("paper-size")
    guess = estimates.seconds(large, "trial")
    assert estimates.seconds(small, "trial") < guess == estimates.seconds(large, "trial", 2) / 2
    with monkeypatch.context() as patch:
        patch.setattr(estimates, "monotonic", iter([0, 6 * guess]).__next__)
        with estimates.timed(large, "trial", 2):
            pass
    assert np.isclose(estimates.seconds(large, "trial"), 3 * guess)
    assert [estimates.in_words(s) for s in (2, 13, 130)] == ["", "about 15 s", "about 2 min"]

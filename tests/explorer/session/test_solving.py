"""Solve and the frontier on the page give what Python gives, and can be stopped, refined and kept."""

import numpy as np
import pytest

import tame
from tame_explorer._jobs.budget import Budget
from tame_explorer._session import estimates
from tame_explorer._session.records import Data
from tame_explorer._sharing.snippet import snippet

EFFORT = 0.2


@pytest.fixture
def solved(session):
    session.solve_effort = EFFORT
    session.solve()
    session.worker.wait()
    assert session.notice is None
    return session


def repeated(session):
    exec(snippet(session.data, session.result), names := {})
    return names["alignment"].to_dict()


def test_solve_is_the_engines_and_shows_its_x(solved):
    expected = tame.solve(solved.problem, effort=EFFORT)
    assert solved.alignment.to_dict() == expected.alignment.to_dict() == repeated(solved)
    assert (solved.shown.x != expected.x).nnz == 0 and not solved.solution.stopped
    solved.go_to(0)
    assert solved.solution is None and solved.shown is solved.frame


def test_a_solution_is_refined_and_kept_like_a_step(solved):
    before = solved.alignment
    solved.refine()
    solved.worker.wait()
    assert solved.result.before is before and solved.result.title == "the solution + swap"
    assert repeated(solved) == solved.alignment.to_dict()
    solved.keep_current()
    assert solved.runs[-1].result is solved.result


def test_stop_keeps_the_best_so_far_and_it_can_be_made_again(session):
    session.solve_effort = EFFORT
    stopper = session.param.watch(lambda _: session.stop(), "refinements")
    session.solve()
    session.worker.wait()
    session.param.unwatch(stopper)
    kept = session.alignment.to_dict()
    assert session.solution.stopped and repeated(session) == kept
    session.redo(session.result.passes)
    session.worker.wait()
    assert len(session.refinements) == 2 and session.solution.stopped and session.alignment.to_dict() == kept


def test_a_point_of_the_frontier_is_adopted_with_its_alpha(session):
    session.solve_effort = EFFORT
    session.trace_frontier()
    session.worker.wait()
    alphas = [point.solution.alpha for point in session.frontier]
    assert alphas == sorted(alphas) and (alphas[0], alphas[-1]) == (0, 1)
    session.adopt(1)
    assert (session.alignment, session.solve_alpha) == (session.frontier[1].alignment, alphas[1])
    assert repeated(session) == session.alignment.to_dict()


def test_a_problem_too_large_to_step_opens_on_its_known_pairs_and_solves(open_session):
    session, source = open_session("toy", budget := Budget(2**30, 2**30)), tame.example("classroom")
    known = [(source.g.labels[i], source.h.labels[j]) for i, j in source.truth[::4]]
    budget.work = 2**20
    session.load(lambda _: Data(tame.Problem(source.g, source.h, known=known), "large"))
    session.worker.wait()
    assert set(session.alignment) == set(known) and "Press Solve" in session.notice.text
    session.solve_effort = EFFORT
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

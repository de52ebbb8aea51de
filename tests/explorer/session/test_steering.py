"""Pins hold in whatever is computed next, lose no work, and can be undone."""

import numpy as np
import pytest

import tame
from tame_explorer import Explorer
from tame_explorer._session import stepping
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Data
from tame_explorer._sharing import project
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.page import VIEWS
from tame_explorer._views.pairs.card import Card
from tame_explorer._views.solve.solution import SolutionPanel
from tame_explorer._views.widgets.components import Html


def do(session, *actions):
    for action in actions:
        {"refine": session.refiner.refine, "play": session.steps.play}.get(
            action, getattr(session, action, None)
        )()
        session.worker.wait()
    assert session.jobs.notice is None


def repeated(session):
    exec(snippet(session.data, session.results.current), names := {})
    return names["alignment"].to_dict()


@pytest.mark.parametrize("action", ["step", "solve", "refine"])
def test_pins_hold_in_what_comes_next_and_undo_goes_back(session, action):
    session.solver.effort = 0.2
    do(session, "step", "step", action)
    frames, old = session.steps.frames, session.alignment
    a, b, c = np.flatnonzero(old.partner >= 0)[:3].tolist()
    session.steering.pin(a, int(old.partner[b]))
    session.steering.forbid(c, int(old.partner[c]))
    assert session.alignment is old and not session.steering.is_current(old)
    do(session, action)
    new = session.alignment
    assert new.partner[a] == old.partner[b] and new.partner[c] != old.partner[c]
    assert session.steps.frames[: len(frames)] == frames and session.steering.is_current(new)
    assert repeated(session) == new.to_dict()
    assert ("start=solution" in snippet(session.data, session.results.current)) == (action == "solve")
    session.undo_pin()
    session.undo_pin()
    assert (session.alignment, session.steps.frames, session.problem) == (old, frames, session.data.problem)


@pytest.mark.parametrize("seed", range(3))
def test_no_series_of_presses_contradicts_itself(open_session, seed):
    session, rng = open_session("toy"), np.random.default_rng(seed)
    for _ in range(40):
        pair, verb = tuple(rng.integers(4, size=2).tolist()), rng.choice(["pin", "forbid", "release"])
        getattr(session.steering, verb)(*pair)
        known, forbidden = (
            set(map(tuple, p.tolist())) for p in (session.problem.known, session.problem.forbidden)
        )
        assert (pair in known, pair in forbidden) == (verb == "pin", verb == "forbid")
    with pytest.raises(tame.InputError, match="do not have"):
        session.steering.pin(0, 99)


def test_the_code_writes_only_the_changes_to_a_problems_own_pins(session):
    code = "problem = tame.example('toy').with_pins([('A', 'a'), ('B', 'b'), ('C', 'c')])"
    exec(code, names := {"tame": tame})
    session.load(lambda _: Data(names["problem"], "pinned", code))
    session.worker.wait()
    session.steering.pin(1, 3)
    do(session, "step")
    exec(text := snippet(session.data, session.results.current), names)
    assert Pins.of(names["problem"]) == session.steering.pins and text.count("('A', 'a')") == 1


def test_the_best_step_is_one_that_holds_the_pins(session):
    do(session, "step", "step", "step")
    session.steering.pin(0, 1)
    do(session, "step")
    assert session.steps.best == 4


def test_a_collapsed_step_is_not_handed_over_unawares(session, monkeypatch):
    monkeypatch.setattr(stepping, "PLAY_SECONDS", 0)
    do(session, "play")
    best, last = (session.steps.frames[k].summary.alignment for k in (2, 15))
    assert session.results.exported is best and session.results.spoilt
    session.keep_current()
    assert session.comparison.runs[-1].result.alignment is best and "step 2" in session.jobs.notice.text
    session.results.insisted = session.steps.frame
    assert session.results.exported is last


def test_a_found_node_is_followed_to_its_new_partner(session):
    session.find(name := "G12")
    assert (session.choice.search, session.problem.g.names[session.choice.selection.g[0]]) == (name, "g12")
    first = session.choice.selection
    do(session, "step", "step")
    assert first.h != session.choice.selection.h == (session.alignment.partner[first.g[0]],)


@pytest.mark.parametrize("seed", range(4))
def test_any_burst_of_presses_leaves_a_result_that_is_saved_and_repeated(seed):
    explorer, rng = Explorer("toy"), np.random.default_rng(seed)
    session, views = explorer._session, [explorer.view(name) for name in VIEWS]
    session.solver.effort, session.choice.listing = 0.1, "moved"
    actions = [
        session.step,
        session.solve,
        session.refiner.refine,
        session.steps.back,
        session.undo_pin,
        session.undo,
    ]
    actions += [
        lambda: session.steering.pin(*rng.integers(5, size=2)),
        lambda: session.steering.forbid(*rng.integers(5, size=2)),
    ]
    actions += [lambda: session.choice.select_node(rng.choice(["g", "h"]), rng.integers(5))]
    for k in rng.integers(len(actions), size=16):
        actions[k]()
        session.worker.wait(jobs=rng.random() < 0.8)
    session.worker.wait()
    assert views and session.jobs.notice is None and repeated(session) == session.alignment.to_dict()
    saved = project.read(
        tame.io.Upload("p", project.write(project.Project.of(session))), session.uploads.share
    )
    assert Pins.of(saved.data.problem) == session.steering.pins


def test_a_wrong_pin_is_pointed_out_with_the_better_partner(session):
    (i, right), (_, wrong) = session.problem.truth[[20, 130]].tolist()
    card, panel = Card(session).standing_alone(), SolutionPanel(session).standing_alone()
    session.steering.pin(i, wrong)
    session.choice.select_node("g", i)
    do(session, "solve")
    shown = "".join(html.markup for view in (card, panel) for html in view.layout.select(Html))
    assert "speaks against 1 known pair" in shown and f'data-key="pin {i}:{right}"' in shown

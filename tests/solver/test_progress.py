"""Progress is set against the steps that are taken, which unlike the time are the same on any machine."""

import numpy as np
import pytest

import tame
from oracles import bilateral
from tame._base.work import Pace, Work
from tame._inference.beliefs import Beliefs
from tame._solver import search


@pytest.mark.parametrize("cheap", [search.CHEAP, 0])
@pytest.mark.parametrize(
    "make", [lambda: tame.example("classroom"), lambda: tame.example("foothold"), bilateral]
)
def test_the_bar_follows_the_steps_and_never_goes_back(make, cheap, monkeypatch):
    steps, seen, step = [], [], Beliefs.step
    monkeypatch.setattr(search, "CHEAP", cheap)
    monkeypatch.setattr(Beliefs, "step", lambda *a, **k: (step(*a, **k), steps.append(1)))
    tame.solve(make(), progress=lambda _, fraction: seen.append((len(steps), fraction)))
    taken, shown = np.array(seen).T
    assert shown[0] < 0.05 and 0.95 < shown[-1] <= 1 and (np.diff(shown) >= 0).all()
    assert np.abs(shown - taken / len(steps)).mean() < 0.2


def test_the_frontier_has_one_bar_for_all_its_points():
    seen = []
    points = tame.frontier(tame.example("classroom"), 0.2, progress=lambda _, fraction: seen.append(fraction))
    at_each = [seen[-1] for _ in points]
    assert (np.diff(seen) >= 0).all() and (np.diff(at_each) > 0).all() and at_each[-1] > 0.9


def test_each_part_takes_its_share_of_what_is_left():
    seen = []
    pace = Pace(Work(lambda _, fraction: seen.append(fraction)), reserved=2)
    pace.attempt("ends at once", 0.5).tick("", 0)
    pace.begin("a quarter", 1, ahead=1).tick("", 1)
    work = pace.begin("longer than was thought", 4)
    work.tick("", 0.5)
    work.tick("", 0.1)
    pace.begin_reserved("the rest", 2).tick("", 1)
    assert seen == pytest.approx([0, 0.25, 0.5, 0.5, 1])

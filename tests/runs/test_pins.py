"""Known and forbidden pairs, in every method, constraint and refinement."""

from itertools import pairwise

import numpy as np
import pytest

import tame
from oracles import random_problem
from tame._base.vectors import dense
from tame._base.work import QUIET
from tame._methods.method import Method, Update, explain
from tame._methods.settings import CONSTRAINTS, METHODS
from tame._refinement.refinement import REFINEMENTS, Refinement


def pinned(problem, seed):
    """Random pins, and among the forbidden pairs some that the methods like best."""
    random, (n, m) = np.random.default_rng(seed), problem.shape
    count = [0, 1, 3, min(n, m)][seed % 4]
    known = set(zip(random.permutation(n)[:count].tolist(), random.permutation(m).tolist(), strict=False))
    liked = list(tame.align(problem, refine="none").alignment)[::2]
    forbidden = {*liked, *map(tuple, random.integers((n, m), size=(8, 2)).tolist())} - known
    return problem.with_pins(sorted(known), sorted(forbidden))


def assert_obeys(problem, alignment):
    assert alignment.problem is problem
    assert (alignment.partner[problem.known[:, 0]] == problem.known[:, 1]).all()
    assert (alignment.partner[problem.forbidden[:, 0]] != problem.forbidden[:, 1]).all()
    assert alignment.confidence is None or (alignment.confidence[problem.known[:, 0]] == 1).all()


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_pins_hold_in_every_step_and_round_and_after_they_change(seed, method, constraint):
    prior = 0.15 if constraint != "none" or seed % 2 else 0
    plain, *_ = random_problem(seed, [(9, 12), (12, 9)][seed // 2], density=0.6, prior=prior)
    problem, changed = pinned(plain, seed), pinned(plain, seed + 5)
    steps = list(tame.iterate(problem, method=method, constraint=constraint, iterations=3, tolerance=0))
    later = [list(tame.iterate(changed, start=steps[k], iterations=2, tolerance=0)) for k in (0, -1)]
    for each, run in (problem, steps), (changed, later[0]), (changed, later[1]):
        for step in run:
            assert_obeys(each, step.alignment)
            x, (rows, columns) = dense(step.x), each.known.T
            assert not x[tuple(each.forbidden.T)].any()
            assert np.count_nonzero(x[rows]) == np.count_nonzero(x[:, columns]) == len(rows)
            if METHODS[method].probabilities and step.index:
                assert max(x.sum(0).max(), x.sum(1).max()) < 1.001
            else:
                assert np.linalg.norm(x) == pytest.approx(1, rel=1e-5)
    for name in REFINEMENTS:
        for start in steps[-1], steps[-1].alignment, later[1][-1]:
            for alignment in tame.refine(changed, start, name, rounds=2, effort=0.02):
                assert_obeys(changed, alignment)
    assert next(tame.iterate(plain, start=steps[-1])).index == 4


@pytest.mark.parametrize("name", REFINEMENTS)
@pytest.mark.parametrize("seed", range(8))
def test_the_refinements_themselves_never_break_a_pin(seed, name):
    problem = pinned(random_problem(seed, (14, 17))[0], seed)
    step = next(tame.iterate(problem))
    for partner in REFINEMENTS[name]().improve(step.alignment, step.x, QUIET):
        assert_obeys(problem, tame.Alignment(problem, partner))


@pytest.mark.parametrize("method", ["tame", "isorank", "balanced"])
def test_explanations_add_up_across_a_change_of_pins(method):
    plain, *_ = random_problem(2, density=0.9)
    steps = list(tame.iterate(pinned(plain, 1), method=method, alpha=0.7, iterations=1))
    steps += tame.iterate(pinned(plain, 6), start=steps[-1], iterations=1)
    for before, step in pairwise(steps):
        for i, j in np.ndindex(plain.shape):
            assert sum(explain(before, step, i, j).terms.values()) == pytest.approx(step.x[i, j], rel=1e-4)


@pytest.mark.parametrize("method", ["tame", "isorank", "balanced"])
def test_known_pairs_guide_the_rest_with_no_prior(method):
    example = tame.example("classroom")
    truth = [(example.g.labels[i], example.h.labels[j]) for i, j in example.truth]
    known, others = truth[::3], [pair for k, pair in enumerate(truth) if k % 3]
    plain = tame.Problem(example.g, example.h, truth=others)
    alone, guided = (
        tame.align(problem, method=method, refine="none").scores.correct
        for problem in (plain, plain.with_pins(known))
    )
    assert guided > alone + 20 or guided >= alone > 0.9 * len(others)


def test_a_method_and_a_refinement_that_know_nothing_of_pins_obey_them(monkeypatch):
    class Flat(Method):
        name = "flat"

        def update(self, space, step, settings, work):
            return Update(np.ones(space.size, np.float32))

    class Diagonal(Refinement):
        def improve(self, start, x, work):
            yield np.arange(len(start.partner))

    monkeypatch.setitem(METHODS, "flat", Flat())
    monkeypatch.setitem(REFINEMENTS, "diagonal", Diagonal)
    problem = random_problem(0, (5, 6))[0].with_pins([(0, 1)], [(2, 2)])
    result = tame.align(problem, method="flat", iterations=2, refine="diagonal")
    for step in result.steps:
        assert_obeys(problem, step.alignment)
    assert result.alignment.partner.tolist() == [1, 0, -1, 3, 4]

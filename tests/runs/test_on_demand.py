"""Steps whose matching waits until someone asks."""

import dataclasses
import gc
import pickle
import weakref

import pytest

import tame
from tame._methods import step as steps_module

OPTIONS = {"method": "balanced", "iterations": 6}


@pytest.fixture
def matched(monkeypatch):
    calls = []

    def watched(match):
        return lambda x, work: calls.append(weakref.ref(x)) or match(x, work)

    for name in "match", "match_peaks":
        monkeypatch.setattr(steps_module, name, watched(getattr(steps_module, name)))
    return calls


@pytest.mark.parametrize("constraint", ["none", "pairs"])
def test_a_result_matches_its_ends_and_finds_the_rest_when_asked(matched, constraint):
    problem, options = tame.example("classroom"), OPTIONS | {"constraint": constraint}
    result = tame.align(problem, **options, refine="none")
    assert "on demand" in repr(result)
    assert "step 6" in result._repr_html_()
    assert len(matched) == 2
    gc.collect()
    assert not any(x() is not None for x in matched)
    for summary, step in zip(result.steps, tame.iterate(problem, **options), strict=True):
        assert summary.scores == step.scores
        assert summary.alignment.to_frame().equals(step.alignment.to_frame())


def test_a_callback_that_reads_scores_causes_no_second_run(matched):
    result = tame.align(tame.example("classroom"), **OPTIONS, callback=lambda step: step.scores)
    assert [step.scores.pairs for step in result.steps] == [300] * 7
    assert len(matched) == 7


def test_a_summary_outlives_its_matrix_and_steps_are_still_dataclasses():
    *_, one, two, three = tame.iterate(tame.example("classroom"), **OPTIONS)
    summary, x = one.summary(), weakref.ref(one.x)
    del one
    assert x() is None
    assert summary.scores == summary.alignment.scores
    assert pickle.loads(pickle.dumps(two)).scores == two.scores
    assert dataclasses.replace(three, index=0).alignment is three.alignment

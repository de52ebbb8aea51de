import pytest

import tame
from tame._methods.method import explain


def test_it_spreads_from_the_known_pairs_and_explains_a_cell():
    problem = tame.example("foothold")
    steps = list(tame.iterate(problem, method="propagation"))
    right = [step.scores.correct for step in steps]
    assert right[0] < right[1] < right[2] < right[4] and right[-1] > 340
    last = steps[-1].alignment
    assert last.confidence.sum() / len(last) == pytest.approx(last.scores.precision, abs=0.1)
    i = next(i for i in range(400) if i not in problem.known[:, 0] and last.confidence[i] > 0.9)
    why = explain(steps[-2], steps[-1], i, last.partner[i])
    assert sum(why.terms.values()) == pytest.approx(why.value) and why.contributions


@pytest.mark.parametrize("constraint", ["none", "nodes", "pairs"])
def test_it_goes_on_from_another_method_under_any_constraint(constraint):
    problem = tame.example("classroom")
    *_, start = tame.iterate(problem, constraint=constraint, iterations=1)
    *_, last = tame.iterate(problem, method="propagation", start=start, iterations=5)
    assert last.scores.correct > max(start.scores.correct, 180)

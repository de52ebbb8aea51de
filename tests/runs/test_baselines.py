import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import tame
from tame._cli.terminal import scores_table
from tame._runs.baselines import baselines, biology_warning


def test_the_prior_alone_is_step_0_and_the_heaviest_matching():
    problem = tame.example("classroom")
    prior, dense = baselines(problem)["prior"], problem.similarity.toarray()
    assert prior == next(tame.iterate(problem)).alignment.scores
    assert prior.similarity == pytest.approx(dense[linear_sum_assignment(dense, maximize=True)].sum())


@pytest.mark.parametrize("sizes", [(200, 300), (300, 200)])
def test_random_conserves_what_chance_would(sizes):
    g, h = (nx.gnp_random_graph(n, 0.2, seed=n) for n in sizes)
    found = baselines(tame.Problem(g, h, truth=[(k, k) for k in range(200)]))
    assert list(found) == ["random"]
    assert found["random"].pairs == 200
    assert found["random"].edges == pytest.approx(200 * 199 / 2 * nx.density(g) * nx.density(h), rel=0.1)
    assert found["random"].correct < 5


def test_a_warning_when_biology_gets_worse_and_only_then():
    # The prior knows the first 60 of 80 pairs, and each true pair has a term of its own.
    prior = {(k, k): 1.0 for k in range(60)}
    problem = tame.Problem(nx.cycle_graph(80), nx.cycle_graph(80), prior)
    terms = [{k: f"t{k}" for k in range(80)}] * 2
    against = baselines(problem, annotations=terms)
    assert (against["prior"].p_pf, against["prior"].r_pf) == (1, 0.75)

    def warning(partner, against=against):
        return biology_warning(tame.evaluate(problem, dict(enumerate(partner)), annotations=terms), against)

    half_wrong = [*range(30), *np.roll(range(30, 60), 1)]
    assert "50% less" in warning(half_wrong)
    assert warning(range(80)) == ""
    assert warning(range(10)) == ""  # few pairs, all right
    assert warning([*range(60), *np.roll(range(60, 80), 1)]) == ""  # guesses beyond the prior
    assert "random" in warning(np.roll(range(80), 1), {"random": against["random"]})
    assert biology_warning(tame.evaluate(problem, dict(enumerate(half_wrong))), against) == ""


def test_the_terminal_shows_each_score_beside_its_baselines():
    problem = tame.example("toy")
    lines = scores_table(tame.align(problem).scores, baselines(problem)).splitlines()
    assert lines[0].split() == ["result", "prior", "alone", "random"]
    assert lines[3].split()[:3] == ["triangles", "2", "1"]

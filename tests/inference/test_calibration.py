"""On problems drawn from the model, confidences are chances, and the fit finds the true parameters."""

import numpy as np
import pytest
from scipy import sparse

import tame
from tame._base.work import QUIET
from tame._model.shuffle import shuffled
from tame._solver import runs
from tame._solver.initialisations import GIVEN

SIZE = 400


def parent(random, degree):
    """A random graph whose nodes have uneven expected degrees, as a symmetric mask."""
    weights = random.gamma(3, size=SIZE)
    upper = np.triu(random.random((SIZE, SIZE)) < degree * np.outer(weights, weights) / weights.sum() / 3, 1)
    return upper | upper.T


def view(graph, kept, random):
    return tame.Network(
        range(len(graph)), np.argwhere(np.triu(graph, 1) & (random.random(graph.shape) < kept))
    )


def drawn(seed, degree, kept, known=0, decoys=None, single=0, rewired=0):
    """Two views of one parent. In H, `single` nodes and `rewired` partners have edges of their own."""
    random = np.random.default_rng(seed)
    graph, apart = parent(random, degree), np.arange(SIZE) >= SIZE - single - rewired
    other = np.where(apart[:, None] | apart, parent(random, degree), graph)
    truth, scores = [(k, k) for k in range(SIZE - single)], None
    if decoys is not None:
        listed = (random.random(graph.shape) < decoys / SIZE) | np.diag(np.arange(SIZE) < SIZE - single)
        scores = sparse.csr_array(listed * random.uniform(0.5, 1, graph.shape))
    problem = tame.Problem(view(graph, kept, random), view(other, kept, random), scores, truth, truth[:known])
    return shuffled(problem, random)[0]


def last_model(problem):
    *_, beliefs, _ = runs.steps(problem, GIVEN, [0], 1, QUIET)
    return beliefs.model


@pytest.mark.parametrize(
    "setting",
    [
        {"degree": 6, "kept": 0.7, "known": 60},
        {"degree": 4, "kept": 0.6, "decoys": 6},
        {"degree": 6, "kept": 0.7, "decoys": 6, "single": 120},
    ],
    ids=["known pairs", "a similarity", "single nodes"],
)
def test_each_band_of_confidence_is_right_as_often_as_it_says(setting):
    confidence, right = [], []
    for seed in range(4):
        problem = drawn(seed, **setting)
        frame = tame.solve(problem, effort=0.3).alignment.to_frame()
        frame = frame[~frame.g.isin(problem.known[:, 0])]
        confidence += frame.confidence.tolist()
        right += frame.correct.tolist()
    bands = np.digitize(confidence, [0.1, 0.3, 0.5, 0.7, 0.9])
    counts, gaps = np.bincount(bands), np.bincount(bands, np.subtract(confidence, right))
    assert counts[1:].min() > 15  # the problem is hard enough to fill the bands above 0.1
    assert abs(gaps).sum() / counts.sum() < 0.06
    assert (gaps / counts < 1 / np.sqrt(counts)).all()  # no band is too sure, by two standard errors
    assert (gaps / counts > -0.25).all()  # the middle ones are modest


def test_the_number_of_partners_is_fitted():
    assert last_model(drawn(0, 10, 0.85, decoys=6, single=120)).matched == pytest.approx(280, abs=20)


def test_rewired_partners_are_counted_and_a_one_to_one_table_is_believed():
    problem = drawn(0, 30, 0.5, decoys=0, rewired=120)
    assert last_model(problem).similarity.rewired == pytest.approx(0.3, abs=0.1)
    assert last_model(drawn(0, 30, 0.5, decoys=0)).similarity.rewired < 0.05
    assert tame.solve(problem, effort=0.3).scores.expected_precision > 0.85


def with_copies(seed, fidelity):
    """Each node of H has a copy that shares this much of its edges. The similarity just prefers the first."""
    random = np.random.default_rng(seed)
    graph = parent(random, 16)
    copies = np.where(random.random(graph.shape) < fidelity, graph, graph[:, random.permutation(SIZE)])
    h = view(np.block([[graph, copies], [copies.T, np.zeros_like(graph)]]), 0.8, random)
    best = random.uniform(50, 200, SIZE)
    scores = np.hstack([np.diag(best), np.diag(0.95 * best)]) + 40 * (random.random((SIZE, 2 * SIZE)) < 0.005)
    problem = tame.Problem(view(graph, 0.8, random), h, scores, [(k, k) for k in range(SIZE)])
    return shuffled(problem, random)[0]


@pytest.mark.parametrize("fidelity", [0.4, 1.0])
def test_the_fidelity_of_copies_is_fitted_and_the_similarity_decides_between_equals(fidelity):
    problem = with_copies(0, fidelity)
    assert last_model(problem).look_alikes.fidelity[1] == pytest.approx(fidelity, abs=0.12)
    assert tame.solve(problem, effort=0.3).scores.recall > 0.95

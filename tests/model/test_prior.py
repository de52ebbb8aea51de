"""Features as a prior."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import tame
from tame._model import prior
from tame._model.prior import likeness


def noisy_features(problem, noise, columns=8):
    random = np.random.default_rng(0)
    of_g, of_h = (random.normal(size=(size, columns)) for size in problem.shape)
    of_h[problem.truth[:, 1]] = of_g[problem.truth[:, 0]]
    return of_g + noise * random.normal(size=of_g.shape), of_h


def labelled_truth(problem):
    return [(problem.g.labels[i], problem.h.labels[j]) for i, j in problem.truth]


@pytest.mark.parametrize("exact", [True, False])
def test_names_the_nearest_neighbours_whatever_the_units(exact, monkeypatch):
    monkeypatch.setattr(prior, "EXACT_UP_TO", np.inf if exact else 0)
    monkeypatch.setattr(prior, "BLOCK", 10_000)
    of_g, of_h = np.split(np.random.default_rng(0).normal(size=(500, 3)) * [1, 1e4, 1e-3], [200])
    ranks = cdist(of_g, of_h, "seuclidean").argsort(axis=1)
    found = likeness(of_g, of_h).toarray()
    assert np.take_along_axis(found, ranks[:, : prior.NEAREST], axis=1).all()
    assert np.count_nonzero(found) <= 500 * prior.NEAREST


def test_a_category_names_all_its_members_and_no_others():
    of_g, of_h = np.repeat([0, 1, 2, 3], [60, 30, 2, 1]), np.repeat([0, 1, 2], [50, 40, 3])
    features = np.eye(4)[of_g], np.eye(4)[of_h]
    features[0][0] = np.nan
    expected = of_g[:, None] == of_h
    expected[0] = False
    np.testing.assert_array_equal(likeness(*features).toarray() > 0, expected)


def test_features_that_say_nothing_leave_the_prior_as_it_was():
    toy = tame.example("toy")
    features = np.ones((5, 2)), np.ones((6, 2))
    for similarity in None, toy.similarity:
        with_them, without = (tame.Problem(toy.g, toy.h, similarity, features=f) for f in (features, None))
        np.testing.assert_array_equal(next(tame.iterate(with_them)).x, next(tame.iterate(without)).x)


@pytest.mark.parametrize(
    ("method", "constraint"), [("tame", "none"), ("tame", "pairs"), ("isorank", "nodes")]
)
def test_noisy_features_help_alone_and_with_a_similarity(method, constraint):
    example = tame.example("classroom")
    features = noisy_features(example, 0.7)

    def recall(similarity, features, **options):
        problem = tame.Problem(example.g, example.h, similarity, labelled_truth(example), features=features)
        return tame.align(problem, method=method, refine="none", **options).scores.recall

    assert recall(None, features, constraint=constraint) > recall(None, None) + 0.3
    assert (
        recall(example.similarity, features, iterations=0)
        > recall(example.similarity, None, iterations=0) + 0.5
    )

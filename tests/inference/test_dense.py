from itertools import combinations

import numpy as np
import pytest

import tame
from tame._inference.dense import Dense, is_dense
from tame._model.shuffle import shuffled


def complete(weights, directed):
    arcs = np.argwhere(~np.eye(len(weights), dtype=bool) if directed else np.triu(np.ones_like(weights), 1))
    return tame.Network(range(len(weights)), arcs, weights=weights[tuple(arcs.T)] + 10, directed=directed)


def noisy(noise, sizes=(80, 80), directed=False, weights=None, **given):
    random, size = np.random.default_rng(0), max(sizes)
    g = random.normal(size=(size, size)) if weights is None else weights
    h = np.sqrt(1 - noise**2) * g + noise * random.normal(size=g.shape)
    networks = (complete(w[:n, :n], directed) for w, n in zip((g, h), sizes, strict=True))
    problem = tame.Problem(*networks, truth=[(k, k) for k in range(min(sizes))], **given)
    return shuffled(problem, random)[0]


@pytest.mark.parametrize("directed", [False, True])
def test_the_loss_of_an_exchange_equals_the_explicit_sum(directed):
    matrices = Dense(noisy(0.5, (50, 50), directed))
    a, b = matrices.a, matrices.b
    lost = matrices._exchanges(a, b)
    for i, j in combinations(range(6), 2):
        order = np.arange(50)
        order[[i, j]] = j, i
        explicit = (a * (b - b[order][:, order])).sum() / (1 if directed else 2)
        assert lost[i, j] == pytest.approx(explicit, abs=1e-2)


@pytest.mark.parametrize(
    ("sizes", "directed"), [((80, 80), False), ((80, 80), True), ((72, 80), False), ((80, 72), True)]
)
def test_a_noisy_copy_is_found_and_called_sure_without_listing_a_triangle(sizes, directed):
    problem = noisy(0.4, sizes, directed)
    solution = tame.solve(problem)
    assert is_dense(problem) and not any("triangles" in vars(side) for side in (problem.g, problem.h))
    assert solution.scores.recall == 1 and solution.scores.expected_precision > 0.95


def test_unrelated_weights_fail_although_the_search_fits_them():
    solution = tame.solve(noisy(1.0))
    assert solution.failed and not solution.rivals and solution.alignment.confidence.max() < 0.5


@pytest.mark.parametrize("given", ["known", "similarity", "features"])
def test_what_is_given_finds_what_the_weights_alone_cannot(given):
    random = np.random.default_rng(1)
    rows = random.normal(size=(80, 3))
    more = {
        "known": [(k, k) for k in range(25)],
        "similarity": (random.random((80, 80)) < 0.05) | np.eye(80, dtype=bool),
        "features": (rows, rows + random.normal(0, 0.3, rows.shape)),
    }
    assert tame.solve(noisy(0.8), effort=0.3).scores.recall < 0.2
    assert tame.solve(noisy(0.8, **{given: more[given] * 1})).scores.recall > 0.95


def test_pins_hold():
    problem = noisy(0.3, known=[(0, 1)], forbidden=[(2, 2), (3, 3)])
    solution = tame.solve(problem)
    pairs = set(solution.alignment)
    assert set(map(tuple, problem.known.tolist())) <= pairs and solution.scores.recall > 0.9
    assert not set(map(tuple, problem.forbidden.tolist())) & pairs


def test_a_mirror_image_is_a_rival():
    own, across = (each + each.T for each in np.random.default_rng(2).normal(0, 0.7, (2, 40, 40)))
    solution = tame.solve(noisy(0.3, weights=np.block([[own, across], [across, own]])))
    (rival,) = solution.rivals
    assert sorted([solution.scores.recall, rival.scores.recall]) == [0, 1]


def test_equal_weights_say_nothing():
    graph = tame.Network(range(60), list(combinations(range(60), 2)))
    solution = tame.solve(tame.Problem(graph, graph))
    assert len(solution.alignment) == 60 and solution.alignment.confidence.max() < 0.05


def test_signs_alone_are_enough():
    random, pairs = np.random.default_rng(0), np.column_stack(np.triu_indices(80, 1))
    signs = random.choice([-1, 1], len(pairs))
    flipped = np.where(random.random(len(pairs)) < 0.03, -signs, signs)
    g, h = (tame.Network(range(80), pairs, weights=each) for each in (signs, flipped))
    problem = shuffled(tame.Problem(g, h, truth=[(k, k) for k in range(80)]), random)[0]
    assert tame.solve(problem).scores.recall == 1

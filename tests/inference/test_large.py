"""What crowded and huge networks get, on problems that are small enough to test."""

import numpy as np
import pytest
from scipy import sparse

import tame
from tame._base.work import QUIET
from tame._inference import beliefs, dense, profiles
from tame._model.examples import two_views
from tame._model.scores import correct
from tame._model.shuffle import shuffled
from tame.kernels.edges import add_rows
from tame.kernels.jit import rows_of


def counted(directed=True, related=True, sizes=(400, 400)):
    random = np.random.default_rng(0)
    chances = np.outer(*random.lognormal(0, 0.5, (2, 400)))

    def draw():
        arcs = np.argwhere(random.random(chances.shape) < 0.2 * chances / chances.mean())
        return arcs, random.lognormal(0.7, 1, len(arcs))

    def view(arcs, rates, size):
        kept = arcs.max(axis=1) < size
        return tame.Network(range(size), arcs[kept], weights=random.poisson(rates[kept]), directed=directed)

    first = draw()
    g, h = view(*first, sizes[0]), view(*(first if related else draw()), sizes[1])
    return shuffled(tame.Problem(g, h, truth=[(k, k) for k in range(min(sizes))]), random)[0]


def test_rows_of_a_product_equal_scipys():
    a, b = (sparse.random_array(shape, density=0.3, rng=0, format="csr") for shape in ((9, 7), (7, 8)))
    add_rows(rows_of(a), rows_of(b), y := np.ones((4, 8), np.float32), 3)
    assert y == pytest.approx(1 + (a @ b).toarray()[3:7])


@pytest.mark.parametrize(("directed", "sizes"), [(True, (400, 400)), (False, (400, 400)), (True, (400, 370))])
def test_profiles_find_the_pairs_with_nothing_known(directed, sizes):
    problem = counted(directed, sizes=sizes)
    assert correct(problem.truth, profiles.first_pairs(problem, QUIET)).sum() > 0.95 * min(sizes)


@pytest.mark.parametrize("related", [True, False])
def test_a_crowded_network_is_solved_or_given_up_without_listing_a_triangle(related, monkeypatch):
    monkeypatch.setattr(dense, "MOST_NODES", 100)
    monkeypatch.setattr(beliefs, "MOST_MESSAGES", 1)
    problem = counted(related=related)
    solution = tame.solve(problem, effort=0.3)
    assert dense.is_crowded(problem) and not dense.is_dense(problem) and solution.failed != related
    assert solution.scores.expected_precision == pytest.approx(solution.scores.recall, abs=0.1)
    assert not any("triangles" in vars(side) for side in (problem.g, problem.h))


def test_leaving_decided_nodes_alone_saves_work_and_loses_no_pairs(monkeypatch):
    monkeypatch.setattr(beliefs, "MOST_MESSAGES", 1)
    problem, found = two_views(2000, 7, 0.9, 40, np.random.default_rng(0)), []
    for least in beliefs.DECIDED, 2:
        monkeypatch.setattr(beliefs, "DECIDED", least)
        state = beliefs.Beliefs(beliefs.Model(problem))
        for _ in range(12):
            state.step(QUIET)
        found.append((correct(problem.truth, state.matrix().argmax(axis=1)).mean(), state.cost))
    (right, cost), (right_without, cost_without) = found
    assert right > right_without - 0.005 > 0.9 and cost < 0.85 * cost_without

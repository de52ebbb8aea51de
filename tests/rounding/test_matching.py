import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from oracles import greedy_b_matching
from tame._base.work import QUIET
from tame._rounding import greedy
from tame._rounding.matching import match, match_peaks

KINDS = {
    "random": lambda r, n, m: r.random((n, m)),
    "uniform": lambda r, n, m: np.ones((n, m)),
    "few values": lambda r, n, m: r.integers(0, 3, (n, m)),
    "rank one": lambda r, n, m: np.outer(r.random(n), r.random(m)),
    "tied rank one": lambda r, n, m: np.outer(r.integers(1, 5, n), r.integers(1, 5, m)),
    "many decades": lambda r, n, m: np.outer(r.random(n), r.random(m)) ** 12 * r.uniform(0.5, 1, (n, m)),
    "mostly zero": lambda r, n, m: r.random((n, m)) * (r.random((n, m)) < 0.02),
    "star": lambda r, n, m: np.pad(np.zeros((n - 1, m - 1)), (1, 0), constant_values=1),
    "zero": lambda r, n, m: np.zeros((n, m)),
}


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("kind", KINDS)
def test_is_as_heavy_as_scipy_and_leaves_out_only_zeros(kind, form):
    random = np.random.default_rng(0)
    for n, m in [(1, 1), (1, 9), (64, 64), *random.integers(2, 150, (8, 2))]:
        x = KINDS[kind](random, n, m).astype(np.float32)
        partner = match(form(x))
        rows = np.flatnonzero(partner >= 0)
        assert len(set(partner[rows])) == len(rows)
        assert (x[rows, partner[rows]] > 0).all()
        assert not np.delete(x[partner < 0], partner[rows], axis=1).any()
        best = x[linear_sum_assignment(x, maximize=True)].sum(dtype=float)
        assert x[rows, partner[rows]].sum(dtype=float) == pytest.approx(best, rel=1e-8)


def test_ties_do_not_follow_the_order_of_the_input():
    assert (match(np.ones((200, 200), np.float32)) == np.arange(200)).sum() < 10


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("b", [0, 1, 4, 1000])
def test_b_matching_is_the_greedy_one(b, form, monkeypatch):
    monkeypatch.setattr(greedy, "BAND", 200)
    random = np.random.default_rng(b)
    x = (np.outer(random.random(40), random.random(60)) * (random.random((40, 60)) < 0.7)).astype(np.float32)
    assert set(zip(*greedy.b_matching(form(x), b, QUIET), strict=True)) == greedy_b_matching(x, b)


@pytest.mark.parametrize("kind", ["uniform", "few values", "tied rank one"])
def test_b_matching_of_ties_is_maximal(kind, monkeypatch):
    monkeypatch.setattr(greedy, "BAND", 100)
    x = KINDS[kind](np.random.default_rng(0), 50, 70).astype(np.float32)
    taken = np.zeros(x.shape, int)
    np.add.at(taken, greedy.b_matching(x, 5, QUIET), 1)
    assert taken.max() == 1
    assert max(taken.sum(0).max(), taken.sum(1).max()) == 5
    assert not (x * (1 - taken))[np.ix_(taken.sum(1) < 5, taken.sum(0) < 5)].any()


@pytest.mark.parametrize("unevenness", [0.1, 3], ids=["flat", "rough"])
def test_peaks_on_a_floor_weigh_as_much_as_scipys_matching(unevenness):
    random = np.random.default_rng(0)
    x = 1e-4 * np.outer(random.lognormal(0, unevenness, 500), random.lognormal(0, unevenness, 600))
    x = (x + random.random(x.shape) * (random.random(x.shape) < 0.003)).astype(np.float32)
    partner = match_peaks(x)
    assert len(set(partner)) == 500 and partner.min() >= 0
    best = x[linear_sum_assignment(x, maximize=True)].sum(dtype=float)
    assert x[np.arange(500), partner].sum(dtype=float) == pytest.approx(best, rel=1e-5)

"""Weights and directions, against explicit matrices."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from tame._base.vectors import dense
from tame._base.work import QUIET
from tame._methods.method import explain
from tame._product.space import space_of
from tame._refinement.annealer import Annealer, Weights
from tame.kernels.jit import rows_of

# For G and for H: whether it is weighted, and whether it is directed.
KINDS = [((1, 1), (1, 1)), ((0, 1), (0, 1)), ((1, 0), (1, 0)), ((1, 1), (0, 0)), ((1, 0), (0, 1))]


def network(random, size, weighted, directed):
    """A random network, and the matrix of its strengths."""
    raw = (random.random((size, size)) < 0.3) * (random.integers(1, 30, (size, size)) if weighted else 1)
    raw = np.maximum(raw, np.roll(np.eye(size), 1, axis=1))  # a ring, so that no walk is stranded
    raw = np.triu(raw, 1) + (np.tril(raw, -1) if directed else np.triu(raw, 1).T)
    ends = np.argwhere(raw if directed else np.triu(raw))
    made = tame.Network(
        range(size), ends, weights=raw[tuple(ends.T)] if weighted else None, directed=directed
    )
    return made, np.sqrt(raw * np.count_nonzero(raw + raw.T) / raw.sum())


def make(kinds, sizes=(9, 11)):
    random = np.random.default_rng(0)
    (g, a), (h, b) = (network(random, size, *kind) for size, kind in zip(sizes, kinds, strict=True))
    w = random.uniform(0.1, 1, sizes) * (random.random(sizes) < 0.5)
    return tame.Problem(g, h, w), a, b, w


@pytest.mark.parametrize("kinds", KINDS, ids=str)
class TestEveryKind:
    def test_the_gain_of_edges(self, kinds):
        problem, a, b, w = make(kinds, (37, 21))
        expected = (a @ w @ b.T + a.T @ w @ b) / 2
        np.testing.assert_allclose(tame.contract(problem, w, motif="edge"), expected, rtol=1e-5)
        whole = space_of(problem).edges().contract_rows(rows_of(sparse.csr_array(w)))
        np.testing.assert_allclose(whole, expected.ravel(), rtol=1e-5)
        kept = space_of(problem, "pairs").contract(w[w > 0].astype(np.float32), "edge", QUIET)
        np.testing.assert_allclose(kept, expected[w > 0], rtol=1e-5)

    def test_triangles_stay_as_in_the_paper(self, kinds):
        problem, _, _, w = make(kinds)
        plain = tame.Problem(*(tame.Network(n.labels, n.edges) for n in (problem.g, problem.h)), w)
        assert tame.align(problem).alignment.to_dict() == tame.align(plain).alignment.to_dict()

    def test_isorank_is_pagerank_on_the_product(self, kinds):
        problem, a, b, w = make(kinds)
        *_, before, last = tame.iterate(problem, method="isorank", iterations=80, tolerance=0)
        product = nx.from_numpy_array(np.kron(a, b) + np.kron(a.T, b.T))
        ranks = nx.pagerank(product, 0.85, dict(enumerate(w.ravel())), tol=1e-12, max_iter=1000)
        np.testing.assert_allclose((last.x / last.x.sum()).ravel(), list(ranks.values()), rtol=1e-3)
        for i, j in [(0, 0), (3, 7), (8, 2)]:
            assert sum(explain(before, last, i, j).terms.values()) == pytest.approx(last.x[i, j], rel=1e-4)

    def test_annealing_climbs_what_the_scores_report(self, kinds):
        problem, a, b, _ = make(kinds)
        annealer = Annealer(problem, np.arange(9), Weights(4.0), QUIET)
        for effort in 0.1, 0, 0, 0:  # with no effort, only the last, greedy sweeps are made
            *_, (_, found) = annealer.cool(effort, 0)

        def value(partner):
            triangles = tame.Alignment(problem, partner).scores.triangles
            return triangles + 4 * (a * b[np.ix_(partner, partner)]).sum() / 2

        partner, scores = found.partner, tame.Alignment(problem, found.partner).scores
        assert found.value == pytest.approx(value(partner), rel=1e-5)
        for i, j in zip(*np.triu_indices(9, 1), strict=True):
            swapped = partner.copy()
            swapped[[i, j]] = partner[[j, i]]
            assert value(swapped) <= found.value + 1e-3
        met, (weighted, directed) = a * b[np.ix_(partner, partner)], np.any(kinds, axis=0)
        assert scores.get("weighted_edges") == (pytest.approx(met.sum() / 2, rel=1e-5) if weighted else None)
        assert scores.get("directed_edges") == (np.count_nonzero(met) if directed else None)


@pytest.mark.parametrize("directed", [False, True])
def test_balanced_tells_apart_nodes_that_only_weights_or_directions_do(directed):
    random = np.random.default_rng(1)
    ends, shuffle = (
        random.permuted(np.argwhere(np.triu(np.ones((20, 20)), 1)), axis=1),
        random.permutation(20),
    )
    options = {"directed": True} if directed else {"weights": random.exponential(size=len(ends)) ** 2}
    g, h = (tame.Network(range(20), each, **options) for each in (ends, shuffle[ends]))
    *_, last = tame.iterate(tame.Problem(g, h), method="balanced", iterations=40)
    assert dense(last.x).argmax(axis=1).tolist() == shuffle.tolist()

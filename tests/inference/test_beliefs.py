from itertools import permutations

import networkx as nx
import numba
import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import random_problem
from tame._base.work import QUIET
from tame._inference.beliefs import Beliefs
from tame._inference.features import Features
from tame._inference.loops import Loops
from tame._inference.model import Model
from tame._model.examples import two_views
from tame._model.shuffle import shuffled
from tame.kernels import messages
from tame.kernels.competition import compete


def with_arcs(seed):
    random = np.random.default_rng(seed)
    arcs = [np.argwhere(random.random((n, n)) < 0.3) for n in (9, 11)]
    networks = (
        tame.Network(range(11), a, weights=random.integers(1, 9, len(a)), directed=True) for a in arcs
    )
    return tame.Problem(*networks)


@pytest.mark.parametrize(
    "make", [lambda seed: random_problem(seed, (9, 11))[0], with_arcs], ids=["plain", "arcs"]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_log_ratios_equal_the_formula_on_explicit_matrices(make, seed):
    problem = make(seed)
    (n, m), random = problem.shape, np.random.default_rng(seed)
    x = random.uniform(0.05, 0.2, (n, m)) * (random.random((n, m)) < 0.3)
    beliefs = Beliefs(Model(problem), sparse.csr_array(x))
    beliefs.model.fit_edges(beliefs.partners, beliefs.values)
    edges = beliefs.model.edges

    def kinds(network, side):
        """Each arc's kind, from the ranks of the weights there and back; -1 for no edge."""
        w = network.arcs.toarray()
        grade = (
            np.ceil(
                4
                * ((w[w > 0] < w[..., None]).sum(-1) + (w[w > 0] == w[..., None]).sum(-1) / 2)
                / (w > 0).sum()
            )
            / 4
        )
        grade = grade * (w > 0) if network.weighted else w
        match = (np.stack([grade, grade.T], axis=2)[:, :, None] == side.kinds).all(axis=3)
        return np.where(w + w.T > 0, match.argmax(axis=2), -1)

    in_g, in_h = kinds(problem.g, edges.g), kinds(problem.h, edges.h)
    miss_g, miss_h = edges.misses(edges.kept_g, edges.kept_h)
    quiet_g = np.where(in_g >= 0, 1 - (1 - miss_g[in_g]) * x.sum(axis=1), 1)
    quiet_h = np.where(in_h >= 0, 1 - (1 - miss_h[in_h]) * np.minimum(x.sum(axis=0), 1), 1)
    u, v = (np.outer(side.arcs.rarity, side.arcs.rarity) for side in (edges.g, edges.h))
    lift = edges.lift[in_g[:, :, None, None], in_h]
    terms = np.einsum("ij,ab,ijab,jb->ijab", (in_g >= 0) * u / quiet_g, (in_h >= 0) * v / quiet_h, lift, x)
    by_g, by_h = np.log1p(terms.sum(axis=3)).sum(axis=1), np.log1p(terms.sum(axis=1)).sum(axis=2)
    expected = np.minimum(by_g, by_h) + np.log(quiet_g).sum(axis=1)[:, None] + np.log(quiet_h).sum(axis=1)
    np.testing.assert_allclose(beliefs.log_ratios(np.arange(n)), expected, atol=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_competition_comes_close_to_the_marginals_over_all_matchings(seed):
    weights = np.random.default_rng(seed).exponential(size=(4, 5))
    exact = np.zeros((4, 9))
    padded = np.hstack([weights, np.eye(4)])  # a column of its own, for a row with no partner
    for columns in permutations(range(9), 4):
        exact[range(4), columns] += padded[range(4), columns].prod()
    partners, demand = np.tile(np.arange(5, dtype=np.int32), (4, 1)), np.zeros(5)
    claims, found, single = np.zeros((4, 5)), np.zeros((4, 5)), np.zeros(4)
    for number in range(40):
        old, demand = demand, np.zeros(5)
        compete(partners, weights, np.zeros(4), old, 0.02, not number, claims, found, single, demand)
    np.testing.assert_allclose(found, exact[:, :5] / exact[0].sum(), atol=0.03)


def test_the_share_of_conserved_edges_is_fitted_on_each_side():
    random = np.random.default_rng(0)
    edges = random.integers(500, size=(6000, 2))
    g, h = (tame.Network(range(500), edges[random.random(6000) < kept]) for kept in (0.9, 0.3))
    model = Model(tame.Problem(g, h))
    model.edges.fit(np.arange(500), np.ones(500))
    assert (model.edges.kept_g[0], model.edges.kept_h[0]) == pytest.approx((0.3, 0.9), abs=0.03)


@pytest.mark.parametrize("wrong", [0.0, 0.3])
def test_features_learn_how_often_they_mislead_and_average_one(wrong):
    random = np.random.default_rng(0)
    kinds = random.integers(12, size=600)
    noisy = np.where(random.random(600) < wrong, random.integers(12, size=600), kinds)
    alike, nodes = (
        Features(np.eye(12, dtype=np.float32)[kinds], np.eye(12, dtype=np.float32)[noisy]),
        np.arange(600),
    )
    alike.fit(nodes, nodes, np.ones(600))
    assert alike.floor == pytest.approx(wrong, abs=0.02)
    assert np.exp(alike.whole_rows(nodes)).mean() == pytest.approx(1, abs=0.1)


def test_no_row_or_column_holds_much_more_than_one():
    beliefs = Beliefs(Model(tame.example("foothold")))
    for _ in range(8):
        beliefs.step(QUIET)
    x = beliefs.matrix()
    assert x.sum(axis=1).max() < 1.001 and np.quantile(x.sum(axis=0), 0.99) < 1.05


def test_signs_tell_apart_what_topology_cannot():
    random, edges = np.random.default_rng(0), np.array(nx.circulant_graph(80, [1, 2, 5, 11]).edges)
    signs, views = random.choice([-1, 1], len(edges)), random.random((2, len(edges))) < 0.97
    g, h = (tame.Network(range(80), edges[kept], weights=signs[kept]) for kept in views)
    problem = shuffled(tame.Problem(g, h, truth=[(k, k) for k in range(80)]), random)[0]
    assert tame.solve(problem).scores.recall > 0.9


def test_a_loop_tells_two_twins_apart():
    problem = two_views(150, 4, 0.9, 0, np.random.default_rng(0))
    sides = []
    for side, name in (problem.g, "g"), (problem.h, "h"):
        edges = [(side.labels[i], side.labels[j]) for i, j in side.edges]
        for k in range(1, 21):
            edges += [(f"{name}{k}", f"{k}a"), (f"{name}{k}", f"{k}b"), (f"{k}b", f"{k}b")]
        sides.append(edges)
    frame = tame.solve(tame.Problem(*sides), effort=0.3).alignment.to_frame()
    twins = frame[frame.g.str[0] != "g"]
    assert (twins.g == twins.h).mean() > 0.9 and twins.confidence.mean() > 0.7


def test_each_kind_of_loop_has_a_ratio_that_averages_one():
    random = np.random.default_rng(0)
    nodes = np.column_stack([np.arange(50)] * 2)
    g, h = (tame.Network(range(50), nodes[:k], weights=random.normal(size=k)) for k in (10, 30))
    ratios = np.exp(Loops(g, h).log_ratio(np.arange(50)[:, None], np.arange(50)))
    assert ratios.mean(axis=1) == pytest.approx(1) and ratios.mean(axis=0) == pytest.approx(1)
    assert Loops(g, tame.Network(range(50), [])).table == pytest.approx(0)


@pytest.mark.parametrize("count", [2, 60], ids=["a binary search of the hub", "a walk"])
def test_one_neighbours_message_equals_its_row_of_an_explicit_matrix(count):
    random = np.random.default_rng(0)
    h = tame.Network(
        range(200), [(0, k) for k in range(1, 200, 2)] + random.integers(200, size=(300, 2)).tolist()
    )
    x = sparse.csr_array(([0.6, 0.3], ([1, 1], [0, 7])), shape=(2, 200))
    beliefs = Beliefs(Model(tame.Problem(tame.Network("ij", [(0, 1)]), h)), x)
    beliefs.model.fit_edges(beliefs.partners, beliefs.values)
    edges, said = beliefs.model.edges, np.zeros(count, np.float32)
    sent, inbox = edges.messages(beliefs.partners, beliefs.values, beliefs.cavity), beliefs._scratch()[0]
    factors = sparse.csr_array((sent.factor, edges.h.arcs.ends, edges.h.arcs.ptr))
    expected = (x[[1]] * edges.h.arcs.rarity @ factors).toarray()[0] * edges.lift[0, 0]
    listen = numba.njit(lambda *arguments: messages.listen(*arguments))
    for at in random.permutation(200).astype(np.int32)[: 180 // count * count].reshape(-1, count):
        _, miss = listen(edges.g.arcs, edges.h.inward, sent, inbox, 0, 0, at, said)
        assert said == pytest.approx(expected[at] * edges.g.arcs.rarity.prod() / miss, rel=1e-5)

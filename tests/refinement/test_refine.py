import threading

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import conserved_triangles, greedy_b_matching, random_problem, swap_scores
from tame._base.work import QUIET
from tame._refinement.anneal import Annealer, Weights
from tame._refinement.swaps import Swapper
from tame.kernels import swaps


def partial_start(problem, seed):
    random, (n, m) = np.random.default_rng(seed), problem.shape
    partner, size = np.full(n, -1, np.int32), min(n, m) - 2
    partner[random.permutation(n)[:size]] = random.permutation(m)[:size]
    return tame.Alignment(problem, partner)


def as_pairs(partner):
    return {i: a for i, a in enumerate(partner.tolist()) if a >= 0}


def moved(pairs, i, j, b):
    """i takes b and j takes i's partner; either may be None."""
    return {k: c for k, c in {**pairs, i: b, j: pairs[i]}.items() if None not in (k, c)}


@pytest.mark.parametrize("seed", range(10))
def test_each_swap_is_the_best_in_the_preferred_sets_and_scores_equal_a_recount(seed):
    _, g, h, w = random_problem(seed, [(11, 14), (14, 11)][seed % 2], density=0.45)
    w = np.round(w * 64) / 64  # exact in floating point, so that the oracle's ties are exact too
    problem = tame.Problem(g, h, w)
    x = np.random.default_rng(seed).random(problem.shape, np.float32)
    swapper = Swapper(problem, x, partial_start(problem, seed).partner, 2, 1000, QUIET)
    preferred, made = greedy_b_matching(x, 2) | set(zip(*np.nonzero(w), strict=True)), 0
    for i in [*g, *g]:
        pairs = as_pairs(swapper.g.partner)
        options, owner = [pairs], {a: k for k, a in pairs.items()}
        if i in pairs:
            a = pairs[i]
            options += [
                moved(pairs, i, owner.get(b), b) for b in h if (i, b) in preferred or h.has_edge(a, b)
            ]
            options += [
                moved(pairs, i, j, pairs.get(j)) for j in g if (j, a) in preferred or g.has_edge(i, j)
            ]
        made += swapper.improve(np.array([i]))
        after = as_pairs(swapper.g.partner)
        assert after in options
        assert swap_scores(g, h, w, after) == max(swap_scores(g, h, w, option) for option in options)
        assert swapper.own.sum() / 3 / swaps.ONE == swap_scores(g, h, w, after)[0]
    assert made


def test_swaps_go_in_order_of_weighted_degree(monkeypatch):
    problem, seen = tame.example("classroom"), []
    *_, step = tame.iterate(problem, iterations=2)
    monkeypatch.setattr(Swapper, "improve", lambda _, nodes: seen.extend(nodes) or 0)
    list(tame.refine(problem, step, rounds=1))
    degrees = step.x.sum(axis=1)[seen] + step.x.sum(axis=0)[step.alignment.partner[seen]]
    assert len(seen) == len(step.alignment)
    assert (np.diff(degrees) <= 0).all()


def worth(g, h, w, pairs, weights):
    edges = sum(i in pairs and j in pairs and h.has_edge(pairs[i], pairs[j]) for i, j in g.edges)
    prior = sum(w[pair] for pair in pairs.items())
    return len(conserved_triangles(g, h, pairs)) + weights.edges * edges + weights.similarity * prior


@pytest.mark.parametrize("weights", [Weights(0.7, 1.3), Weights(0.0, 0.0)])
@pytest.mark.parametrize("seed", range(6))
def test_annealings_running_score_equals_a_recount(seed, weights):
    problem, g, h, w = random_problem(seed, [(12, 16), (16, 12)][seed % 2])
    annealer = Annealer(problem, partial_start(problem, seed).partner, weights, QUIET)
    values = set()
    for _, found in annealer.cool(0.05, seed):
        assert found.value == pytest.approx(worth(g, h, w, as_pairs(found.partner), weights))
        values.add(found.value)
    assert len(values) > 1


@pytest.mark.parametrize("seed", range(6))
def test_annealing_never_returns_less_than_it_was_given(seed):
    problem, g, h, w = random_problem(seed, (15, 18))
    options = {"edge_weight": 0.5, "similarity_weight": 3}
    *_, good = tame.refine(problem, partial_start(problem, seed), "anneal", **options)
    rounds = list(tame.refine(problem, good, "anneal", **options, rounds=7, effort=0.01, seed=seed))
    values = [worth(g, h, w, each.to_dict(), Weights(0.5, 3)) for each in [good, *rounds]]
    assert len(rounds) == 7
    assert values == sorted(values)


def test_annealing_takes_a_callers_rewards_and_heats():
    problem, g, h, w = random_problem(0, (12, 16))
    rewards = sparse.csr_array(40 * np.eye(12, 16, 2) - 3 * (w > 0.8))
    annealer = Annealer(problem, partial_start(problem, 0).partner, Weights(0.5, rewards=rewards), QUIET)
    *_, (_, found) = annealer.cool(0.05, 0, core_heat=None, full_heat=(0.2, 0.1))
    assert found.partner.tolist() == list(range(2, 14))
    assert found.value == pytest.approx(worth(g, h, rewards, as_pairs(found.partner), Weights(0.5, 1)))


def test_annealing_follows_its_seed_and_its_weights():
    problem = tame.example("classroom")

    def run(**options):
        return tame.align(problem, refine="anneal", effort=0.2, **options).alignment

    assert run(seed=1).to_dict() == run(seed=1).to_dict() != run(seed=2).to_dict()
    assert run(similarity_weight=30).scores.similarity > run(similarity_weight=0).scores.similarity
    assert run(edge_weight=5).scores.edges > run(edge_weight=0).scores.edges


def test_stopping_annealing_keeps_the_best_so_far():
    problem, cancel, kept = tame.example("classroom"), threading.Event(), []
    prior = next(tame.iterate(problem))

    def progress(stage, fraction):
        if stage == "Annealing" and fraction > 0.9:
            cancel.set()

    with pytest.raises(tame.Cancelled):
        kept.extend(tame.refine(problem, prior, "anneal", rounds=1, progress=progress, cancel=cancel))
    assert kept[-1].scores.triangles > 10 * prior.scores.triangles


@pytest.mark.parametrize("method", ["swap", "anneal"])
class TestEveryMethod:
    def test_improves_another_aligners_pairs(self, method):
        problem = tame.example("classroom")
        pairs = tame.align(problem, iterations=1, refine="none").alignment.to_dict()
        *_, last = tame.refine(problem, pairs, method, effort=0.2)
        assert last.scores.triangles > tame.evaluate(problem, pairs).triangles

    @pytest.mark.parametrize(
        "graph", [nx.complete_graph(30), nx.star_graph(300), nx.wheel_graph(200)], ids=str
    )
    def test_cliques_and_hubs_under_a_uniform_prior(self, method, graph):
        scores = tame.align(tame.Problem(graph, graph), refine=method, effort=0.1).scores
        assert scores.pairs == len(graph)
        assert scores.edges >= len(graph) - 1 or method == "swap"

    def test_moved_pairs_get_their_own_confidence(self, method):
        problem = tame.example("classroom")
        *_, step = tame.iterate(problem, method="balanced", iterations=10)
        *_, last = tame.refine(problem, step, method, effort=0.1)
        rows = np.flatnonzero(last.partner >= 0)
        assert (last.partner != step.alignment.partner).any()
        np.testing.assert_allclose(last.confidence[rows], step.x[rows, last.partner[rows]])

"""Belief propagation against the model of docs/model.md, written out again here from its formulas."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import tame
from tame._base.work import QUIET
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame.kernels import competition as kernels

KEPT_G, KEPT_H, LIFT, CORRELATION, LEVEL, FREE = 0.8, 0.6, 8.0, 0.3, 0.05, 0.75


def tiny(seed, similarity=True, **pins):
    """Two trees, and a similarity with two or three candidates for each node."""
    random = np.random.default_rng(seed)
    g, h = (nx.random_labeled_tree(size, seed=seed + size) for size in (5, 6))
    scores = random.uniform(0.7, 1, (5, 6)) * (random.random((5, 6)) < 0.4)
    return tame.Problem(
        *(tame.Network(range(len(t)), list(t.edges)) for t in (g, h)), scores if similarity else None, **pins
    )


def propagated(problem):
    """The beliefs after many E-steps, with the parameters held still."""
    model = Model(problem)
    model.power, model.correlation, model.level = 1.0, CORRELATION, lambda: LEVEL
    model.matched, edges = problem.shape[1] * (1 - FREE), model.edges
    edges.kept_g, edges.kept_h, edges.lift = (
        np.array([KEPT_G]),
        np.array([KEPT_H]),
        np.full((1, 1), LIFT, "f4"),
    )
    beliefs = Beliefs(model, sparse.csr_array(np.full(problem.shape, 0.1)))
    for _ in range(40):
        beliefs.propagate(QUIET)
    return beliefs.matrix().toarray()


def pair_weights(problem):
    (n, m), degrees = problem.shape, [side.adjacency.sum(axis=1) for side in (problem.g, problem.h)]
    u, v = np.meshgrid(*(stats.norm.ppf((stats.rankdata(d) - 0.5) / len(d)) for d in degrees), indexing="ij")
    joint = stats.multivariate_normal(cov=[[1, CORRELATION], [CORRELATION, 1]]).pdf(np.dstack([u, v]))
    prior = np.full((n, m), LEVEL)
    if problem.similarity is not None:
        scores = problem.similarity.toarray()
        size = np.log(scores + np.median(scores[scores > 0]))
        share = size - (size.max(axis=1)[:, None] + size.max(axis=0)) / 2
        size -= np.median(size[(share == 0) & (scores > 0)])
        unlisted = 0.01 * LEVEL
        listed = (scores > 0) * np.exp(1 + size + 4 * share) * (1 / FREE + m * unlisted)
        prior = np.where(scores.any(axis=1)[:, None], unlisted + listed, prior)
    prior[tuple(problem.forbidden.T)] = 0
    return prior * joint / stats.norm.pdf(u) / stats.norm.pdf(v)


def enumerated(problem):
    """The marginals, by a sum over every partial matching."""
    (n, m), weights = problem.shape, pair_weights(problem)
    in_g, in_h = (side.adjacency.toarray() > 0 for side in (problem.g, problem.h))
    rare_g, rare_h = (np.sqrt((a.sum(axis=1).mean() + 1) / (a.sum(axis=1) + 1)) for a in (in_g, in_h))
    vote = np.log(1 - KEPT_G) / np.log((1 - KEPT_G) * (1 - KEPT_H))
    miss_g, miss_h = (1 - KEPT_G) ** vote, (1 - KEPT_H) ** (1 - vote)
    matchings = np.array([row for row in product(range(-1, m), repeat=n) if _one_to_one(row)])
    matchings = matchings[(matchings[:, problem.known[:, 0]] == problem.known[:, 1]).all(axis=1)]
    chances = np.where(matchings >= 0, weights[np.arange(n), matchings], 1).prod(axis=1)
    for i, j in combinations(range(n), 2):
        a, b = matchings[:, i], matchings[:, j]
        factor = np.where(in_g[i, j], miss_g, 1) * np.where(in_h[a, b], miss_h, 1)
        factor += in_g[i, j] * in_h[a, b] * LIFT * rare_g[i] * rare_g[j] * rare_h[a] * rare_h[b]
        chances *= np.where((a >= 0) & (b >= 0), factor, 1)
    return np.tensordot(chances / chances.sum(), matchings[:, :, None] == np.arange(m), 1)


def _one_to_one(partners):
    paired = [a for a in partners if a >= 0]
    return len(set(paired)) == len(paired)


def error(problem):
    """The mean, over the nodes, of the probability that is on the wrong candidates."""
    return abs(propagated(problem) - enumerated(problem)).sum(axis=1).mean() / 2


@pytest.mark.parametrize(
    "given",
    [{}, {"similarity": False}, {"known": [(0, 0)]}, {"forbidden": [(0, 0), (1, 1), (2, 2)]}],
    ids=["similarity", "topology", "known", "forbidden"],
)
def test_the_beliefs_come_close_to_the_exact_marginals(given):
    errors = [error(tiny(seed, **given)) for seed in range(8)]
    assert np.mean(errors) < 0.06 and max(errors) < 0.15


def two_paths(seed):
    """A path, with a candidate for each node on each of two others. The pairs' factors then have no loop."""
    scores = np.hstack([np.diag(each) for each in np.random.default_rng(seed).uniform(0.7, 1, (2, 4))])
    paths = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7)]
    return tame.Problem(tame.Network(range(4), paths[:3]), tame.Network(range(8), paths), scores)


def test_the_cavities_keep_a_node_from_hearing_its_own_echo(monkeypatch):
    problems, update = [two_paths(seed) for seed in range(4)], kernels.update_cavities
    assert max(map(error, problems)) < 0.08

    def echoing(*arguments):
        told = arguments[6]
        told[:] = 0
        update(*arguments)

    monkeypatch.setattr(kernels, "update_cavities", echoing)
    assert min(map(error, problems)) > 0.2

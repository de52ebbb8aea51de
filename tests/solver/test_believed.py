"""The answer is what is believed, and edges that say nothing neither add to it nor take from it."""

from copy import copy
from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import bilateral, random_problem
from tame._model.examples import two_views
from tame._model.shuffle import shuffled
from tame._runs.baselines import prior_alone
from tame._runs.control import rewired
from tame._solver.solution import added_by_topology

GENES, CORE = 400, 40


@cache
def two_species(seed=0):
    """Each has a dense core, of other genes. A fifth of the remaining edges is conserved.

    Every gene of G has a good score with its orthologue, half of them a close copy, and all some poor hits.
    """
    random, genes = np.random.default_rng(seed), np.arange(GENES)
    shared = np.array(nx.powerlaw_cluster_graph(GENES, 2, 0.7, seed=seed).edges)

    def network():
        core = random.permutation(GENES)[:CORE][np.array(nx.gnp_random_graph(CORE, 0.8, seed=seed).edges)]
        own = random.integers(GENES + 200, size=(1200, 2))
        return tame.Network(
            range(GENES + 200), np.vstack([shared[random.random(len(shared)) < 0.6], core, own])
        )

    scores = 30 * random.random((GENES + 200,) * 2) * (random.random((GENES + 200,) * 2) < 0.004)
    scores[genes, genes] = best = random.lognormal(5, 0.6, GENES)
    scores[genes[:200], genes[:200] + GENES] = best[:200] * random.uniform(0.7, 1.03, 200)
    problem = tame.Problem(network(), network(), sparse.csr_array(scores), [(k, k) for k in range(GENES)])
    return shuffled(problem, random)[0]


@cache
def solved(alpha=None):
    return tame.solve(two_species(), alpha, effort=0.5)


def given_up(solution, alignment=None):
    alignment = alignment or solution.alignment
    return int(np.count_nonzero(solution.x.max(axis=1).toarray() > np.maximum(alignment.confidence, 0.5)))


def likely(solution):
    return len(solution.alignment.confident(0.5))


@pytest.mark.parametrize("alpha", [None, 0.1, 0.4])
def test_no_likely_pair_is_given_up_for_the_triangles_of_a_core(alpha):
    solution = solved(alpha)
    assert likely(solution) > 300 and given_up(solution) == 0 and len(solution.alignment) == GENES + 200
    assert solution.scores.correct >= 0.99 * prior_alone(two_species()).scores.correct


def test_past_the_middle_of_the_dial_the_trade_stays():
    middle, far = solved(), solved(0.8)
    assert given_up(far) > 20 and far.scores.triangles > 5 * middle.scores.triangles
    assert "free to give up likely pairs" in far.notes[-1] and "kept every likely pair" in middle.notes[-1]


def a_tree_and_its_copy(seed):
    tree, random = (
        tame.Network(range(36), nx.random_labeled_tree(36, seed=seed).edges),
        np.random.default_rng(seed),
    )
    return tame.Problem(tree, tree, random.random((36, 36)) * (random.random((36, 36)) < 0.2))


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: random_problem(seed, (9, 12), prior=0.5)[0],
        lambda seed: two_views(120, 3, 0.7, 10, np.random.default_rng(seed)),
        lambda seed: bilateral(seed, size=20),
        a_tree_and_its_copy,
    ],
    ids=["random", "views", "mirrored", "exact"],
)
@pytest.mark.parametrize("seed", range(3))
def test_no_solution_on_the_way_gives_up_a_likely_pair(make, seed):
    found = []
    tame.solve(make(seed), effort=0.5, callback=found.append)
    assert [given_up(each) for each in found] == [0] * len(found)


@pytest.mark.parametrize("seed", range(3))
def test_a_rewired_network_adds_no_pair_and_leaves_the_similarity_believed(seed):
    control = copy(two_species())
    control.h = rewired(control.h, np.random.default_rng(seed))
    solution = tame.solve(control, effort=0.5)
    assert added_by_topology(solution) == 0 and "no more than by chance" in solution.verdict
    assert likely(solution) > 0.85 * likely(solved())


def test_a_few_conserved_edges_add_pairs_and_cost_none():
    real, control = two_species(), copy(two_species())
    kept = np.random.default_rng(0).random(real.h.n_edges) < 0.5
    moved = rewired(tame.Network(real.h.labels, real.h.edges[~kept]), np.random.default_rng(0))
    control.h = tame.Network(real.h.labels, np.vstack([real.h.edges[kept], moved.edges]))
    for solution in solved(), tame.solve(control, effort=0.5):
        assert added_by_topology(solution) > 0 and likely(solution) > 0.85 * likely(solved())


def test_reliable_edges_still_overrule_a_similarity_that_is_half_wrong():
    random = np.random.default_rng(0)
    problem = two_views(300, 5, 0.9, 0, random)
    rows, columns = problem.truth.T.copy()
    columns[:150] = np.roll(columns[:150], 1)
    problem.similarity = sparse.csr_array((random.uniform(0.5, 1, 300), (rows, columns)), shape=problem.shape)
    scores = tame.solve(problem, effort=0.5).scores
    assert scores.recall > 0.95 and scores.expected_precision > 0.9


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_a_similarity_that_lists_every_pair_gives_probabilities(seed):
    g = nx.barabasi_albert_graph(12, 2, seed=seed)
    problem = tame.Problem(g, g.subgraph(range(10)), np.random.default_rng(seed).random((12, 10)))
    x = tame.solve(problem, effort=0.5).x.toarray()
    assert x.min() >= 0 and x.sum() <= 10.001 and max(x.sum(axis=0).max(), x.sum(axis=1).max()) <= 1.001

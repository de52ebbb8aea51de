import re

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from tame._model.shuffle import shuffled


def solution_with(confidence, problem=None):
    problem = problem or tame.Problem(nx.path_graph(len(confidence)), nx.cycle_graph(len(confidence)))
    alignment = tame.Alignment(problem, range(len(confidence)), confidence)
    return tame.Solution(alignment, sparse.csr_array(np.diag(confidence)), None, ())


def test_it_leads_with_the_sure_the_likely_and_the_merely_placed():
    verdict = solution_with([0.99, 0.9, 0.95, 0.5, 0.89, 0.1]).verdict
    assert re.match(
        r"Of 6 pairs, 3 are sure \(.*\), 2 likely \(.*\) and 1 merely placed\. About 4 should", verdict
    )


def test_a_low_mean_is_no_failure_while_some_pairs_are_likely():
    assert not solution_with([0.6] * 8 + [0.1] * 92).failed
    assert solution_with([0.6] * 2 + [0.1] * 98).failed


def test_the_likely_pairs_edges_and_triangles_come_before_the_totals():
    graph = nx.complete_graph(5)
    problem = tame.Problem(graph, nx.compose(graph, nx.path_graph(6)))
    alignment = tame.Alignment(problem, range(5), [0.9, 0.5, 0.7, 0.49, 0])
    solution = tame.Solution(alignment, sparse.csr_array(problem.shape), None, ())
    assert "likely pairs conserve 3 edges and 1 triangle; with the merely placed" in solution.verdict
    assert "there are 10 and 10." in solution.verdict


def test_topology_added_the_pairs_that_a_solve_without_edges_does_not_call_likely():
    problem = tame.example("classroom")
    bare = tame.Problem(
        *(tame.Network(side.labels, []) for side in (problem.g, problem.h)), problem.similarity
    )
    solution, without = (tame.solve(each, effort=0.3) for each in (problem, bare))
    likely = without.candidates(1).query("confidence >= 0.5")
    added = len(set(solution.alignment.confident(0.5)) - set(zip(likely.g, likely.h, strict=True)))
    said = int(re.search(r"Topology added (\d+) sure or likely pairs", solution.verdict)[1])
    assert 150 < added < len(solution.alignment.confident(0.5)) and said == pytest.approx(added, abs=2)
    assert "Topology added no" in without.verdict


def test_a_failed_search_claims_nothing_else():
    g, h = (nx.powerlaw_cluster_graph(200, 4, 0.5, seed=seed) for seed in (1, 2))
    solution = tame.solve(tame.Problem(g, h), effort=0.5)
    words = " ".join([solution.verdict, *solution.notes])
    assert solution.failed and not re.search(
        "Between partners|pairs conserve|Topology added|should be", words
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "weights and directions"), ({"weighted": True}, "directions"), ({"directed": True}, "weights")],
)
def test_it_points_to_weights_and_directions_that_were_not_used(options, words):
    rows = [("a", "b", 1.5), ("b", "a", 2.5), ("b", "c", 4.5), ("c", "d", 1.5)]
    g = tame.io.read_network(rows, **options)
    assert f"have {words} that were not used" in solution_with([0.5] * 4, tame.Problem(g, g)).verdict
    assert "not used" not in solution_with([1.0] * 4, tame.Problem(g, g)).verdict
    assert "not used" not in solution_with([0.5] * 4, tame.Problem(g, nx.path_graph(4))).verdict


def test_pairs_that_are_all_right_are_called_sure():
    random, edges = np.random.default_rng(1), np.array(nx.gnp_random_graph(400, 0.05, seed=1).edges)
    g, h = (tame.Network(range(400), edges[random.random(len(edges)) < 0.8]) for _ in "gh")
    solution = tame.solve(shuffled(tame.Problem(g, h, truth=[(k, k) for k in range(400)]), random)[0])
    assert solution.scores.recall == 1 and np.mean(solution.alignment.confidence >= 0.9) > 0.95

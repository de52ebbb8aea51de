import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.isomorphism import DiGraphMatcher, GraphMatcher

import tame
from tame._base.work import QUIET
from tame._model.shuffle import shuffled
from tame._solver import exact

SYMMETRIC = {
    "grid": nx.grid_2d_graph(6, 9),
    "cycle": nx.cycle_graph(60),
    "cube": nx.hypercube_graph(5),
    "petersen": nx.petersen_graph(),
    "turan": nx.turan_graph(60, 4),
    "tree": nx.balanced_tree(3, 3),
    "cycles that refinement confuses": nx.disjoint_union_all(nx.cycle_graph(k) for k in (4, 8, 6, 6)),
    "regular": nx.random_regular_graph(3, 80, seed=0),
}


def problem_of(g, h, seed=0, weighted=False, **given):
    """Nodes of one name are partners."""
    networks = (tame.io.read_network(each, weighted=weighted, directed=g.is_directed()) for each in (g, h))
    problem = tame.Problem(*networks, truth=[(v, v) for v in g if v in h], **given)
    return shuffled(problem, np.random.default_rng(seed))[0]


def numbered(name):
    return nx.convert_node_labels_to_integers(SYMMETRIC[name])


def graph_of(network):
    return nx.from_scipy_sparse_array(network.arcs, create_using=nx.DiGraph if network.directed else nx.Graph)


def marginals(mappings, shape):
    counts = np.zeros(shape)
    for mapping in mappings:
        counts[list(mapping.values()), list(mapping)] += 1
    return counts / counts.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("name", SYMMETRIC)
def test_a_copy_keeps_every_edge(name):
    graph = numbered(name)
    solution = tame.solve(problem_of(graph, graph))
    assert solution.scores.edges == len(graph.edges)
    assert not solution.failed and "exact copies" in solution.verdict
    assert solution.x.sum(axis=1) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_a_copys_confidences_are_its_share_of_all_isomorphisms(seed):
    graph = nx.gnm_random_graph(8, 4 + seed % 6 * 4, seed=seed, directed=seed % 3 == 0)
    problem = problem_of(graph, graph, seed, known=[(0, 0)] * (seed % 2))
    matcher = (DiGraphMatcher if graph.is_directed() else GraphMatcher)(
        *map(graph_of, (problem.h, problem.g))
    )
    answers = [each for each in matcher.isomorphisms_iter() if all(each[a] == i for i, a in problem.known)]
    assert tame.solve(problem).x.toarray() == pytest.approx(marginals(answers, problem.shape), abs=1e-6)


def test_a_grids_four_readings_are_rivals_until_pairs_decide():
    problem = problem_of(numbered("grid"), numbered("grid"))
    solution = tame.solve(problem)
    assert len(solution.rivals) == 3
    assert max(each.scores.recall for each in (solution.alignment, *solution.rivals)) == 1
    node = solution.questions(1).g[0]
    known = [pair for pair in problem.truth.tolist() if pair[0] == node]
    answered = tame.solve(problem.with_pins(known), start=solution)
    assert answered.scores.recall == answered.scores.expected_precision == 1 and not answered.rivals


def test_a_forbidden_pair_leads_to_another_exact_answer():
    problem = problem_of(numbered("cycle"), numbered("cycle"))
    before = tame.solve(problem)
    pair = next(iter(before.alignment))
    after = tame.solve(problem.with_pins(forbidden=[pair]), start=before)
    assert after.scores.edges == 60 and pair not in set(after.alignment)


@pytest.mark.parametrize("given", ["similarity", "features", "weights"])
def test_noisy_evidence_chooses_among_the_exact_answers(given):
    random, g, h = np.random.default_rng(0), numbered("cycle"), numbered("cycle")
    rows = random.normal(size=(60, 3))
    more = {
        "similarity": {"similarity": (random.random((60, 60)) < 0.05) + np.eye(60) > 0},
        "features": {"features": (rows, rows + random.normal(0, 0.3, rows.shape))},
        "weights": {"weighted": True},
    }
    for edge in g.edges:
        g.edges[edge]["weight"] = weight = random.lognormal()
        h.edges[edge]["weight"] = weight * random.lognormal(0, 0.1)
    solution = tame.solve(problem_of(g, h, **more[given]))
    assert solution.scores.recall == 1 and solution.scores.expected_precision > 0.7


def piece_of(whole, size):
    return whole.subgraph([0, *(node for _, node in nx.bfs_edges(whole, 0))][:size]).copy()


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("induced", [False, True])
def test_a_piece_is_found_with_every_edge(induced, turned):
    whole = nx.powerlaw_cluster_graph(400, 4, 0.5, seed=0)
    piece = piece_of(whole, 30)
    piece.remove_edges_from([] if induced else list(piece.edges)[-40::8])
    solution = tame.solve(problem_of(whole, piece) if turned else problem_of(piece, whole))
    frame = solution.alignment.to_frame()
    assert solution.scores.edges == len(piece.edges) and frame.correct[frame.confidence >= 0.9].all()
    assert frame.confidence.mean() == pytest.approx(frame.correct.mean(), abs=0.25)


@pytest.mark.parametrize("seed", range(12))
def test_a_piece_is_found_exactly_when_there_is_one(seed):
    g, h = (
        nx.gnm_random_graph(6, 8, seed, directed=True),
        nx.gnm_random_graph(10, 18 + seed, 0, directed=True),
    )
    problem = problem_of(g, h)
    found = exact.Exact(problem, None, 1, 0, QUIET).answers
    assert bool(found) == DiGraphMatcher(h, g).subgraph_is_monomorphic()
    assert all(tame.Alignment(problem, each).scores.directed_edges == 8 for each in found)


def test_noisy_weights_tell_where_a_tree_was_cut_from():
    random, whole = np.random.default_rng(0), nx.gnm_random_graph(300, 900, seed=0)
    nx.set_edge_attributes(whole, {edge: random.uniform(20, 100) for edge in whole.edges}, "weight")
    piece = piece_of(whole, 25)
    for _, _, attributes in piece.edges(data=True):
        attributes["weight"] *= random.normal(1, 0.02)
    assert tame.solve(problem_of(piece, whole)).scores.expected_precision < 0.6
    assert tame.solve(problem_of(piece, whole, weighted=True)).scores.recall > 0.7


def test_a_clear_similarity_is_not_given_up_for_a_chance_fit():
    h = nx.disjoint_union(nx.path_graph(6), nx.path_graph(6))
    h.remove_edge(4, 5)
    scores = np.hstack([np.eye(6), np.eye(6) / 100])
    assert tame.solve(problem_of(nx.path_graph(6), h, similarity=scores)).scores.recall > 0.8


def test_past_its_budget_the_search_gives_way(monkeypatch):
    monkeypatch.setattr(exact, "BUDGET", 1)
    graph = nx.gnm_random_graph(60, 300, seed=0)
    solution = tame.solve(problem_of(graph, graph), effort=0.3)
    assert solution.scores.recall == 1 and "exact search" not in " ".join(solution.notes)


def test_a_fit_that_chance_could_explain_is_never_sure():
    fits = []
    for seed in range(40):
        g, h = piece_of(nx.gnm_random_graph(40, 90, seed), 14), nx.gnm_random_graph(40, 90, seed + 100)
        if (found := exact.Exact(problem_of(g, h), None, 1, 0, QUIET)).answers:
            fits.append(found.consensus().x.max())
    assert 0.7 < max(fits) < 0.9

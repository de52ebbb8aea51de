"""Weights, features and scores mean the same at any scale that a float64 holds."""

import json

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from tame._base.network import listing
from tame._base.work import QUIET
from tame._cli import main
from tame._inference import profiles
from tame._methods.settings import METHODS
from tame._model.shuffle import shuffled
from tame._refinement.refinement import REFINEMENTS
from tame.io import read_network

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
N, EFFORT = 60, 0.2
# Powers of 16 change no digit of a weight, or of its roots. These are about 1e-301, 1e-60, 1e-30 and so on.
SCALES = [16.0**power for power in (-250, -50, -25, 31, 255)]
COMPLETE = np.argwhere(np.triu(np.ones((N, N)), 1))
SPARSE = np.array(nx.powerlaw_cluster_graph(N, 3, 0.6, seed=0).edges)
ORDER = np.random.default_rng(0).permutation(N)
SAME = [(k, int(ORDER[k])) for k in range(N)]


def noisy(edges, change, **given):
    """A weighted network with a few loops and negative weights, and a noisy copy of it."""
    random, edges = np.random.default_rng(1), np.vstack([edges, [[k, k] for k in range(8)]])
    weights = random.uniform(1, 9, len(edges)) * random.choice([1, -1], len(edges), p=[0.9, 0.1])
    kept = random.random(len(edges)) < 0.95
    again = weights * random.uniform(0.98, 1.02, len(edges))
    g = tame.Network(range(N), edges, weights=change(weights))
    h = tame.Network(range(N), ORDER[edges[kept]], weights=change(again[kept]))
    return tame.Problem(g, h, truth=SAME, **given)


def over_all_sizes(weights):
    return np.sign(weights) * 10.0 ** (70 * (np.abs(weights) - 5))


CHANGES = {
    "tiny": lambda w: w * 1e-60,
    "subnormal": lambda w: w * 1e-315,
    "huge": lambda w: w * 1.9e307,
    "over all sizes": over_all_sizes,
    "close together": lambda w: 1 + w * 1e-10,
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_weights_keep_their_values_in_a_listing_and_a_shuffle(change):
    weights = change(np.array([1.0, -2, 3, 4, 9]))
    network = tame.Network("abc", [[0, 0], [0, 1], [0, 2], [1, 1], [1, 2]], weights=weights)
    moved = shuffled(tame.Problem(network, network), np.random.default_rng(0))[0].h
    assert listing(network)[1] == pytest.approx(weights, rel=1e-7, abs=0)
    assert sorted(listing(moved)[1]) == sorted(listing(network)[1]) and len(set(listing(moved)[1])) == 5


def test_plain_weights_are_float32():
    weights = [0.1 + 0.2, 0.3, 0.3]  # what only float64's own rounding tells apart is equal
    network = tame.Network("abc", [[0, 1], [1, 2], [2, 2]], weights=weights)
    assert network.arcs.dtype == network.loops.dtype == np.float32
    assert set(network.arcs.data) == {np.float32(0.3)}


def test_repeats_whose_sum_would_overflow_keep_their_proportions():
    rows = [[0, 1]] * 4 + [[1, 2]] * 2 + [[2, 2]] * 3 + [[0, 2], [2, 0]]
    network = tame.Network("abc", rows, weights=[1e308] * 10 + [-1.5e308])
    weights = listing(network)[1]
    assert weights / weights[0] * 4 == pytest.approx([4, -1.5, 2, 3])


@pytest.mark.parametrize("scale", [1e-300, 1e308])
def test_every_source_keeps_extreme_weights(scale, tmp_path):
    rows = [(0, 1, scale), (0, 2, -1.5 * scale), (1, 2, 1.25 * scale)]
    graph, path = nx.Graph(), tmp_path / "edges.tsv"
    graph.add_weighted_edges_from(rows)
    path.write_text("a\tb\tweight\n" + "".join(f"{a}\t{b}\t{w}\n" for a, b, w in rows))
    for source in rows, graph, path, nx.to_numpy_array(graph), nx.to_scipy_sparse_array(graph):
        assert listing(read_network(source, weighted=True))[1] / scale == pytest.approx([1, -1.5, 1.25])


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_only_equal_weights_make_exact_copies(change):
    one, other = (change(np.random.default_rng(seed).uniform(1, 9, len(COMPLETE))) for seed in (0, 1))
    g = tame.Network(range(N), COMPLETE, weights=one)
    copy, unrelated = (tame.Network(range(N), ORDER[COMPLETE], weights=each) for each in (one, other))
    solution = tame.solve(tame.Problem(g, unrelated), effort=EFFORT)
    assert solution.failed and "exact" not in " ".join([solution.verdict, *solution.notes])
    solution = tame.solve(tame.Problem(g, copy), effort=EFFORT)
    assert list(solution.alignment) == SAME and "exact copies" in solution.verdict


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_weights_place_a_piece(change):
    weights = change(np.random.default_rng(0).uniform(1, 9, len(COMPLETE)))
    inside = (COMPLETE < 6).all(axis=1)
    piece = tame.Network(range(6), COMPLETE[inside], weights=weights[inside])
    whole = tame.Network(range(N), ORDER[COMPLETE], weights=weights)
    assert list(tame.solve(tame.Problem(piece, whole), effort=EFFORT).alignment) == SAME[:6]


def by_weights(problem):
    solution = tame.solve(problem, effort=EFFORT)
    steps = [
        tame.align(problem, method=method, motif="edge", iterations=2, refine="none") for method in METHODS
    ]
    partners = [each.alignment.partner for each in (solution, *steps)]
    families = tame.families([problem.g, problem.h], effort=EFFORT).family
    pairs = np.concatenate([*partners, *families, profiles.first_pairs(problem, QUIET)])
    return pairs.tolist(), solution.scores


@pytest.mark.parametrize("edges", [SPARSE, COMPLETE], ids=["sparse", "dense"])
def test_the_scale_of_the_weights_changes_no_result(edges):
    pairs, scores = by_weights(noisy(edges, lambda w: w))
    assert scores.recall > 0.9
    for scale in SCALES:
        found = by_weights(noisy(edges, lambda w, scale=scale: w * scale))
        assert found[0] == pairs and found[1] == pytest.approx(scores, rel=1e-3)


@pytest.mark.parametrize("edges", [SPARSE, COMPLETE], ids=["sparse", "dense"])
def test_weights_over_all_sizes_are_aligned(edges):
    scores = by_weights(noisy(edges, over_all_sizes))[1]
    assert scores.recall > 0.9 and np.isfinite(scores.weighted_edges)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("scale", [1e-300, 1e-60, 1e60, 1e308, np.array([1e-200, 1, 1e200])])
def test_features_at_any_scale_tell_the_nodes_of_a_ring_apart(form, scale):
    values = np.random.default_rng(0).uniform(-1.5, 1.5, (N, 3)) * scale
    ring = tame.Network(range(N), np.array(nx.cycle_graph(N).edges))
    problem = tame.Problem(ring, ring, features=(form(values), form(np.roll(values, 7, axis=0))))
    solution = tame.solve(problem, effort=EFFORT)
    assert solution.alignment.partner.tolist() == np.roll(np.arange(N), -7).tolist()
    assert solution.scores.expected_precision > 0.9 and problem.features[0].dtype == np.float32


def scored(change):
    """The scores are whole numbers below 16, which even a subnormal scale keeps."""
    random = np.random.default_rng(2)
    scores = random.integers(1, 12, (N, N)) * (random.random((N, N)) < 0.1)
    scores[np.arange(N), ORDER] = random.integers(6, 16, N)
    matrix = sparse.csr_array(scores.astype(float))
    matrix.data = change(matrix.data)
    return tame.Problem(tame.Network(range(N), SPARSE), tame.Network(range(N), ORDER[SPARSE[9:]]), matrix)


def by_scores(problem):
    results = [tame.solve(problem, effort=EFFORT), *tame.frontier(problem, EFFORT)]
    results += [tame.align(problem, method=each, alpha=0.5, iterations=2, refine="none") for each in METHODS]
    results += [tame.align(problem, refine=each, effort=EFFORT) for each in REFINEMENTS]
    many = tame.evaluate(problem, [*SAME, (0, int(ORDER[1]))])
    json.dumps([many, *(each.alignment.scores for each in results)], allow_nan=False)
    families = tame.families([problem.g, problem.h], problem.similarity, EFFORT)
    swept = tame.sweep(problem, [0, 1], [0.5, 1])
    assert np.isfinite(swept.to_numpy(float)).all()
    pairs = np.concatenate([*(each.alignment.partner for each in results), *families.family, swept.edges])
    return pairs.tolist(), [each.verdict for each in (results[0], families)]


@pytest.fixture(scope="module")
def by_plain_scores():
    return by_scores(scored(lambda scores: scores))


@pytest.mark.parametrize("scale", [2.0**power for power in (-1074, -1024, -900, -200, 200, 900, 1020)])
def test_the_scale_of_the_scores_changes_no_result(scale, by_plain_scores):
    assert by_scores(scored(lambda scores: scores * scale)) == by_plain_scores


def test_scores_over_all_sizes_give_pairs():
    pairs, (verdict, _) = by_scores(scored(lambda scores: 10.0 ** (43 * (scores - 8))))
    assert sorted(pairs[:N]) == list(range(N)) and "nan" not in verdict


def test_scores_stay_as_given_unless_their_sums_would_not_fit():
    kept, moved = (scored(lambda scores, scale=scale: scores * scale) for scale in (1e200, 1e307))
    assert kept.similarity.max() == 15 * 1e200 and not kept.reports["similarity"].warnings
    assert np.isfinite(moved.similarity.sum()) and "multiplied" in moved.reports["similarity"].warnings[0]


@pytest.mark.parametrize("command", ["solve", "align", "sweep", "families"])
def test_commands_print_valid_json_for_the_largest_scores(command, tmp_path, capsys):
    for side in "gh":
        (tmp_path / side).write_text("".join(f"{side}{a} {side}{b}\n" for a, b in SPARSE))
    (tmp_path / "s").write_text("".join(f"g{k} h{k} 1e308\ng{k} h{ORDER[k]} 5e307\n" for k in range(N)))
    g, h, scores = (str(tmp_path / name) for name in "ghs")
    assert main([command, g, h, "--similarity", scores, "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out, parse_constant=pytest.fail) and "multiplied" in printed.err

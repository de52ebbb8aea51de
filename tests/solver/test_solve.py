import copy
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import tame
from oracles import random_problem
from tame._base import work
from tame._model.examples import two_views
from tame._solver import initialisations

QUICK = {"effort": 0.3}


@pytest.fixture(scope="module")
def classroom():
    return tame.solve(tame.example("classroom"), **QUICK)


def views(seed=0, size=300, kept=0.85, known=0, links=4):
    return two_views(size, links, kept, known, np.random.default_rng(seed))


def with_(problem, **more):
    truth = [(problem.g.labels[i], problem.h.labels[a]) for i, a in problem.truth]
    return tame.Problem(problem.g, problem.h, truth=truth, **more)


@pytest.mark.parametrize("name", ["classroom", "no-prior", "foothold"])
def test_it_finds_the_truth_and_knows_how_much_of_it(name):
    solution = tame.solve(tame.example(name), effort=0.5)
    frame = solution.alignment.to_frame()
    assert solution.scores.recall > 0.85 and not solution.failed
    assert solution.scores.expected_precision == pytest.approx(frame.confidence.mean())
    assert frame.confidence.mean() == pytest.approx(frame.correct.mean(), abs=0.08)
    assert frame.correct[frame.confidence >= 0.9].mean() > 0.95


def test_unrelated_networks_fail_and_it_says_so():
    solution = tame.solve(tame.Problem(views(1).g, views(2).h))
    assert solution.failed and solution.verdict.startswith("No reliable alignment")
    assert solution.scores.edges > 300  # a high count proves nothing


def test_nodes_that_topology_leaves_free_share_their_confidence():
    graph = nx.gnp_random_graph(60, 0.15, seed=0)
    graph.add_edges_from((0, leaf) for leaf in range(100, 104))
    solution = tame.solve(tame.Problem(graph, graph), **QUICK)
    confidence = solution.alignment.to_frame().set_index("g").confidence
    assert confidence.loc[list(range(100, 104))].between(0.15, 0.35).all()
    assert confidence.loc[list(range(60))].min() > 0.9
    assert set(solution.candidates(4).query("g == 100").h) == set(range(100, 104))


def test_the_truth_is_never_read(classroom):
    blind = copy.copy(classroom.alignment.problem)
    blind.truth = None
    assert tame.solve(blind, **QUICK).alignment.to_dict() == classroom.alignment.to_dict()


def test_candidates_are_ranked_and_agree_with_the_pairs(classroom):
    table = classroom.candidates(k=3)
    assert list(table.columns) == ["g", "rank", "h", "confidence"] and table["rank"].max() == 3
    assert table.groupby("g").confidence.apply(lambda c: c.is_monotonic_decreasing and c.sum() < 1.001).all()
    sure = table[table.confidence > 0.9]
    assert set(zip(sure.g, sure.h, strict=True)) == set(classroom.alignment.confident(0.9))


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_any_executor_and_any_number_of_threads_give_the_same_pairs(make, classroom, monkeypatch):
    monkeypatch.setattr(work, "THREADS", 3)
    with make() as executor:
        again = tame.solve(tame.example("classroom"), **QUICK, executor=executor)
    assert again.alignment.to_dict() == classroom.alignment.to_dict()
    assert (again.x != classroom.x).nnz == 0


@pytest.mark.parametrize("how", ["cancel", "interrupt"])
def test_stopping_keeps_the_best_so_far(how):
    cancel, seen = threading.Event(), []

    def progress(*_):
        if len(seen) == 3 and how == "interrupt":
            raise KeyboardInterrupt
        if len(seen) == 3:
            cancel.set()

    solution = tame.solve(tame.example("classroom"), callback=seen.append, progress=progress, cancel=cancel)
    assert solution.stopped and solution.alignment is seen[-1].alignment
    assert solution.scores.recall > 0.8 > seen[0].scores.recall
    cancel.set()
    with pytest.raises(tame.Cancelled):
        tame.solve(tame.example("toy"), cancel=cancel)


def test_the_frontier_runs_from_the_prior_to_topology(classroom):
    problem = classroom.alignment.problem
    points = {point.alpha: point for point in tame.frontier(problem, **QUICK)}
    prior = problem.similarity.toarray()
    assert points[0].scores.similarity == pytest.approx(prior[linear_sum_assignment(prior, True)].sum())
    assert points[0.5].alignment.to_dict() == classroom.alignment.to_dict()
    ends = [points[alpha].scores for alpha in (0, 0.5, 1)]
    assert ends[0].similarity > ends[1].similarity > ends[2].similarity
    assert ends[0].triangles < ends[1].triangles <= ends[2].triangles
    assert ends[0].expected_precision == pytest.approx(ends[0].precision, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_pins_hold_in_every_solution(seed):
    plain, random = random_problem(seed, prior=0.5 * (seed % 2))[0], np.random.default_rng(seed)
    before = tame.solve(plain, effort=0.1)
    known = list(zip(*(random.permutation(size)[: seed % 3].tolist() for size in plain.shape), strict=True))
    forbidden = [pair for pair in before.alignment if pair not in known][:3]
    problem, found = plain.with_pins(known, forbidden), []
    tame.solve(problem, effort=0.4, start=before if seed % 4 < 2 else None, callback=found.append)
    found += tame.frontier(problem, effort=0.1) if seed % 2 else []
    for solution in found:
        pairs, offered = set(solution.alignment), solution.candidates(9)
        assert set(known) <= pairs and not set(forbidden) & (
            pairs | set(zip(offered.g, offered.h, strict=True))
        )


def test_a_wrong_known_pair_is_kept_and_pointed_out():
    problem = views(kept=0.95)
    assert tame.solve(problem.with_pins([("g30", "h30")]), **QUICK).doubts().empty
    solution = tame.solve(problem.with_pins([("g30", "h30"), ("g31", "h90")]), **QUICK)
    assert solution.doubts().to_numpy().tolist() == [["g31", "h90", "h31"]]
    assert solution.alignment.to_dict()["g31"] == "h90"


def test_answering_the_questions_settles_more_than_was_asked():
    problem = views(kept=0.75, known=10)
    before = tame.solve(problem, **QUICK)
    asked = before.questions(5)
    assert len(asked) == 5 and asked.confidence.between(0.1, 0.9).all()
    known = [(problem.g.labels[i], problem.h.labels[a]) for i, a in problem.known]
    after = tame.solve(problem.with_pins(known + [(g, "h" + g[1:]) for g in asked.g]), start=before, **QUICK)
    assert after.scores.expected_precision > before.scores.expected_precision + 5 * 0.5 / 300
    assert np.mean(after.alignment.partner == before.alignment.partner) > 0.75


@pytest.mark.parametrize("kind", ["categories", "numbers"])
def test_noisy_features_help(kind):
    problem, random = views(kept=0.6), np.random.default_rng(0)
    if kind == "categories":
        true = random.integers(20, size=300)
        rows = [
            [f"c{c}" for c in np.where(random.random(300) < 0.2, random.permutation(true), true)]
            for _ in "gh"
        ]
    else:
        true = random.normal(size=(300, 8))
        rows = [list(true + random.normal(0, 0.7, true.shape)) for _ in "gh"]
    features = [
        {f"{side}{k + 1}": row for k, row in enumerate(each)} for side, each in zip("gh", rows, strict=True)
    ]
    helped = tame.solve(with_(problem, features=features), **QUICK).scores
    assert helped.recall > tame.solve(problem, **QUICK).scores.recall + 0.25
    assert helped.expected_precision == pytest.approx(helped.precision, abs=0.15)


@pytest.mark.parametrize("given", ["weighted", "directed"])
def test_weights_and_directions_tell_apart_what_edges_cannot(given):
    random, order = np.random.default_rng(0), np.random.default_rng(1).permutation(30)
    arcs = np.array([pair[:: random.choice([1, -1])] for pair in nx.complete_graph(30).edges])
    more = {"weights": random.exponential(size=len(arcs))} if given == "weighted" else {"directed": True}
    g, h = tame.Network(range(30), arcs, **more), tame.Network(range(30), order[arcs], **more)
    assert tame.solve(tame.Problem(g, h, truth=list(enumerate(order.tolist())))).scores.recall == 1


def test_a_similarity_that_names_few_nodes_says_nothing_of_the_others():
    solution = tame.solve(with_(views(), similarity={(f"g{k}", f"h{k}"): 1 for k in range(30, 45)}), **QUICK)
    assert solution.scores.recall > 0.8
    assert solution.scores.expected_precision == pytest.approx(solution.scores.precision, abs=0.1)


def test_networks_with_nothing_to_go_on_fail_quietly():
    solution = tame.solve(tame.Problem(tame.Network("abc", []), nx.path_graph(30)), **QUICK)
    assert solution.failed and len(solution.alignment) == 3


def test_a_large_problem_never_holds_a_whole_matrix(monkeypatch):
    monkeypatch.setattr(initialisations, "DENSE_CELLS", 1000)
    monkeypatch.setattr(initialisations, "align", None)
    assert tame.solve(views(kept=0.95), **QUICK).scores.recall > 0.85


@pytest.mark.parametrize(
    ("g", "h"),
    [
        (nx.path_graph(2), nx.path_graph(2)),
        (nx.star_graph(9), nx.complete_graph(3)),
        (nx.cycle_graph(9),) * 2,
    ],
)
def test_tiny_and_symmetric_networks_get_pairs_without_false_certainty(g, h):
    solution = tame.solve(tame.Problem(g, h))
    assert solution.scores.edges >= 1 and solution.scores.expected_precision < 0.7


def test_all_pairs_known():
    graph = nx.path_graph(4)
    solution = tame.solve(tame.Problem(graph, graph, np.eye(4), known={k: k for k in graph}))
    assert solution.scores.expected_precision == 1 and not solution.failed and solution.questions().empty


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("no-prior", {"alpha": 0.5}, "no similarity"),
        ("toy", {"alpha": 2}, "alpha must be"),
        ("toy", {"effort": 0}, "effort must be"),
        ("toy", {"seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(name, options, words):
    with pytest.raises(tame.InputError, match=words):
        tame.solve(tame.example(name), **options)


def test_the_end_of_the_dial_keeps_the_triangles_of_its_middle():
    problem = tame.example("classroom")
    middle, end = (tame.solve(problem, alpha, effort=0.2).scores for alpha in (0.5, 1))
    assert end.triangles + end.edges > 0.98 * (middle.triangles + middle.edges)

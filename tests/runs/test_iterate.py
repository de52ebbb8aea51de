import threading

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import apply, random_problem, triangle_tensor, unit
from tame._base import work
from tame._base.vectors import dense
from tame._methods import balanced
from tame._methods.method import explain
from tame._rounding.matching import match

METHODS = ["tame", "balanced", "isorank"]
CONSTRAINTS = ["none", "nodes", "pairs"]


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize(("beta", "alpha"), [(0, 1), (0.1, 1), (10, 0.85), (1, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_follows_algorithms_2_and_3(seed, beta, alpha, constraint):
    _, g, h, w = random_problem(seed, (8, 9), density=0.8)
    w[3], w[:, 5] = 0, 0
    of_g, of_h = triangle_tensor(g), triangle_tensor(h)
    if constraint != "none":
        of_g *= np.einsum("i,j,k->ijk", *[w.any(axis=1)] * 3)
        of_h *= np.einsum("i,j,k->ijk", *[w.any(axis=0)] * 3)
    options = {"beta": beta, "alpha": alpha, "constraint": constraint}
    first, *steps = tame.iterate(tame.Problem(g, h, w), **options, iterations=4, tolerance=0)
    x = unit(w)
    assert (first.index, first.eigenvalue, len(steps)) == (0, None, 4)
    np.testing.assert_allclose(dense(first.x), x, rtol=1e-6)
    for step in steps:
        y = apply(np.kron(of_g, of_h), x) * (w > 0 if constraint == "pairs" else 1)
        assert step.eigenvalue == pytest.approx(np.vdot(x, y), rel=1e-5)
        x = unit(alpha * unit(y + beta * x) + (1 - alpha) * unit(w))
        np.testing.assert_allclose(dense(step.x), x, rtol=1e-4)
        assert step.participation == pytest.approx(1 / (x**4).sum(), rel=1e-4)
        assert sparse.issparse(step.x) == (constraint == "pairs")


def test_isorank_converges_to_pagerank_on_the_product_graph():
    g, h = nx.wheel_graph(6), nx.lollipop_graph(4, 3)
    w = np.random.default_rng(0).random((6, 7))
    *_, last = tame.iterate(tame.Problem(g, h, w), method="isorank", iterations=80, tolerance=0)
    ranks = nx.pagerank(nx.tensor_product(g, h), 0.85, dict(np.ndenumerate(w)), tol=1e-12)
    np.testing.assert_allclose(
        (last.x / last.x.sum()).ravel(), [ranks[at] for at in np.ndindex(6, 7)], rtol=1e-4
    )


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("method", METHODS)
class TestEveryMethod:
    def test_resumes_exactly_and_never_alters_a_step(self, method, constraint):
        problem, steps, copies = tame.example("classroom"), [], []
        for step in tame.iterate(problem, method=method, constraint=constraint, iterations=4):
            steps.append(step)
            copies.append(dense(step.x).copy())
        resumed = list(tame.iterate(problem, start=steps[2].summary().with_x(steps[2].x), iterations=2))
        assert [step.index for step in resumed] == [3, 4]
        for step in steps + resumed:
            np.testing.assert_array_equal(dense(step.x), copies[step.index])
        with pytest.raises(ValueError, match="read-only"):
            (steps[1].x.data if constraint == "pairs" else steps[1].x)[0] = 1

    @pytest.mark.parametrize("seed", range(8))
    def test_invariants_on_odd_problems(self, method, constraint, seed):
        problem, *_ = random_problem(seed, density=[0, 0.2, 0.6, 1][seed % 4], prior=[0.05, 1][seed // 4])
        beta, alpha = [1e300, 0.1, 1e-30, 5][seed % 4], [1, 0.5, 0][seed % 3]
        for step in tame.iterate(
            problem, method=method, constraint=constraint, beta=beta, alpha=alpha, iterations=45
        ):
            x, partner = dense(step.x), step.alignment.partner
            assert np.isfinite(
                [*x.ravel(), *step.scores.values(), step.eigenvalue or 0, step.participation]
            ).all()
            assert x.min() >= 0
            assert (x[partner >= 0, partner[partner >= 0]] > 0).all()
            if method == "balanced" and step.index:
                assert max(x.sum(0).max(), x.sum(1).max()) < 1.001
            else:
                assert np.linalg.norm(x) == pytest.approx(1, rel=1e-5)

    def test_goes_on_from_any_other_kind_of_step(self, method, constraint):
        problem, _, _, w = random_problem(5, density=0.8, prior=0.3)
        for before in zip(METHODS, ["pairs", "none", "nodes"], strict=True):
            *_, start = tame.iterate(problem, method=before[0], constraint=before[1], iterations=2)
            step = next(tame.iterate(problem, start=start, method=method, constraint=constraint))
            assert (step.index, step.settings.method) == (3, method)
            assert dense(step.x).max() > 0
            assert constraint != "pairs" or not dense(step.x)[w == 0].any()

    @pytest.mark.parametrize("motif", ["triangle", "edge", "clique4"])
    def test_explanations_add_up(self, method, constraint, motif):
        problem, g, h, _ = random_problem(2, density=0.9)
        options = {"method": method, "constraint": constraint, "motif": motif}
        _, before, step = tame.iterate(problem, **options, beta=0.5, alpha=0.7, iterations=2)
        for i, j in np.ndindex(problem.shape):
            why = explain(before, step, i, j, top=10_000)
            assert sum(why.terms.values()) == pytest.approx(dense(step.x)[i, j], rel=1e-4)
            parts = [part.value for part in why.contributions]
            assert parts == sorted(parts, reverse=True)
            assert not parts or sum(parts) == pytest.approx(next(iter(why.terms.values())))
            assert all(g.has_edge(*part.g[:2]) and h.has_edge(*part.h[:2]) for part in why.contributions)
            assert explain(before, step, i, j, top=2).contributions == why.contributions[:2]


@pytest.mark.parametrize(("method", "refine"), [("tame", "swap"), ("balanced", "anneal")])
def test_any_number_of_threads_gives_the_same_result(method, refine, monkeypatch):
    monkeypatch.setattr(work, "TASK", 20_000)
    results = []
    for threads in (1, 5):
        monkeypatch.setattr(work, "THREADS", threads)
        result = tame.align(
            tame.example("classroom"), method=method, iterations=4, refine=refine, effort=0.05
        )
        results.append((result.alignment.to_dict(), [step.eigenvalue for step in result.steps]))
    assert results[0] == results[1]


def test_classroom_tells_the_papers_story():
    problem = tame.example("classroom")
    steps = list(tame.iterate(problem, iterations=15))
    triangles = [step.scores.triangles for step in steps]
    assert np.argmax(triangles) in (2, 3)
    assert triangles[0] < max(triangles) / 10
    assert triangles[15] < max(triangles) / 2
    assert steps[0].scores.recall < 0.2 < 0.9 < steps[2].scores.recall
    assert steps[15].eigenvalue > steps[3].eigenvalue > steps[1].eigenvalue
    modules = nx.community.louvain_communities(nx.Graph(problem.g.edges.tolist()), seed=0)
    assert sum((steps[1].x[list(nodes)] ** 2).sum() > 0.03 for nodes in modules) >= 3
    shares = (steps[15].x ** 2).sum(axis=1)
    block = np.argsort(-shares)[:30].tolist()
    assert shares[block].sum() > 0.95
    assert nx.is_connected(nx.Graph(problem.g.edges.tolist()).subgraph(block))


@pytest.mark.parametrize("name", ["classroom", "no-prior"])
def test_balanced_does_not_collapse_and_its_confident_pairs_are_right(name):
    result = tame.align(tame.example(name), method="balanced", refine="none", min_confidence=0.9)
    assert result.best_step == result.steps[-1].index
    assert result.steps[-1].scores.recall > 0.95
    assert result.scores.precision > 0.95
    assert len(result.alignment) > 100
    assert result.alignment.to_frame().confidence.min() >= 0.9


def test_balanced_at_alpha_zero_uses_the_prior_alone():
    problem = tame.example("classroom")
    assert tame.align(problem, method="balanced", alpha=0, refine="none").scores.recall < 0.3


def test_late_steps_keep_the_pairs_that_float64_keeps():
    problem = tame.example("classroom")
    g, h, x = problem.g.triangles, problem.h.triangles, unit(problem.similarity.toarray())
    (corner_g, sides_g), (corner_h, sides_h) = (_faces(t, n) for t, n in zip((g, h), x.shape, strict=True))
    (j, k), (b, c) = sides_g.T, sides_h.T
    for _ in range(24):
        x = unit(2 * corner_g @ (x[j][:, b] * x[k][:, c] + x[j][:, c] * x[k][:, b]) @ corner_h.T + 0.1 * x)
    assert x[x > 0].min() < 1e-50
    *_, last = tame.iterate(problem, iterations=24, tolerance=0)
    np.testing.assert_array_equal(last.x > 0, x > 0)
    exact = tame.Alignment(
        problem, match(np.where(x > 1e-20, x, 1e-20 * (1e20 * x) ** 0.1).astype(np.float32))
    )
    assert last.scores.pairs == len(exact) == 300
    assert last.scores.edges == pytest.approx(exact.scores.edges, rel=0.15)


def _faces(triangles, n):
    """The distinct sides of the triangles, and a 0/1 matrix of the nodes that close each."""
    turns = np.concatenate([np.roll(triangles, turn, axis=1) for turn in range(3)])
    sides, number = np.unique(np.sort(turns[:, 1:]), axis=0, return_inverse=True)
    return sparse.csr_array((np.ones(len(turns)), (turns[:, 0], number)), shape=(n, len(sides))), sides


def test_balanced_gives_the_same_pairs_when_it_goes_sparse(monkeypatch):
    problem, found = tame.example("classroom"), []
    for small in np.inf, 0:
        monkeypatch.setattr(balanced, "SMALL", small)
        found.append(tame.align(problem, method="balanced", refine="none", min_confidence=0.9).alignment)
    assert found[0].to_dict() == found[1].to_dict()


def test_stops_when_the_eigenvalue_settles():
    *_, before, last = tame.iterate(tame.example("toy"), tolerance=1e-3)
    assert 2 < last.index < 100
    assert last.eigenvalue == pytest.approx(before.eigenvalue, rel=1e-3)


def test_no_prior_is_a_uniform_one():
    problem = tame.Problem(nx.wheel_graph(8), nx.complete_graph(3))
    np.testing.assert_allclose(next(tame.iterate(problem)).x, np.full((8, 3), 24**-0.5), rtol=1e-6)
    with pytest.raises(tame.InputError, match="needs a similarity"):
        next(tame.iterate(problem, constraint="pairs"))


def test_no_triangles():
    problem = tame.Problem(nx.path_graph(2), nx.path_graph(4))
    assert tame.align(problem).scores.pairs == 2
    with pytest.raises(tame.NoSignal, match="No triangle carries signal"):
        tame.align(problem, beta=0)


def test_steps_count_their_motif_and_the_best_is_chosen_by_it():
    problem = tame.example("classroom")
    by_edge = tame.align(problem, motif="edge", refine="none")
    assert [step.scores.motifs for step in by_edge.steps] == [step.scores.edges for step in by_edge.steps]
    result = tame.align(problem, motif="clique4")
    cliques = nx.enumerate_all_cliques(result.alignment.to_networkx())
    assert result.scores.motifs == sum(len(clique) == 4 for clique in cliques)
    assert result.best_step == np.argmax([step.scores.motifs for step in result.steps])


@pytest.mark.parametrize(
    "options",
    [
        {"beta": -1}, {"beta": np.inf}, {"alpha": 1.5}, {"alpha": np.nan}, {"method": "x"},
        {"constraint": "x"}, {"iterations": -1}, {"refine": "x"}, {"rounds": 1.5}, {"b_topo": -1},
        {"effort": -1}, {"min_confidence": 2},
    ],
    ids=str,
)  # fmt: skip
def test_a_bad_argument_is_named_before_any_work(options):
    with pytest.raises(tame.InputError, match=next(iter(options))):
        tame.align(tame.example("toy"), **options, callback=pytest.fail)


@pytest.mark.parametrize("refine", ["swap", "anneal"])
def test_can_be_cancelled_at_every_stage(refine):
    problem, options, stages = tame.example("classroom"), {"refine": refine, "effort": 0.1}, {}
    tame.align(problem, **options, progress=stages.__setitem__)
    assert {"Contracting", "Matching"} < set(stages)
    assert all(0 <= fraction <= 1 for fraction in stages.values())

    def cancel_during(stage):
        cancel = threading.Event()
        tame.align(problem, **options, cancel=cancel, progress=lambda now, _: now == stage and cancel.set())

    for stage in list(stages)[:-1]:
        with pytest.raises(tame.Cancelled):
            cancel_during(stage)


def test_a_problem_that_cannot_fit_is_refused_with_its_estimate():
    huge = tame.Network(range(1_000_000), [(0, 1)])
    with pytest.raises(tame.TooLarge, match=r"needs about [\d,.]+ GB.*'pairs'"):
        tame.iterate(tame.Problem(huge, huge))
    result = tame.align(
        tame.Problem(huge, huge, {(0, 1): 1.0, (1, 0): 2.0}), constraint="pairs", iterations=1
    )
    assert result.alignment.to_dict() == {0: 1, 1: 0}

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import apply, motif_tensor, random_problem, triangle_tensor
from tame._model import motifs
from tame._product import tensor as _tensor
from tame._product.space import space_of
from tame.kernels.jit import rows_of

NAMED = {
    "edge": nx.path_graph(2),
    "triangle": nx.complete_graph(3),
    "wedge": nx.path_graph(3),
    "square": nx.cycle_graph(4),
    "clique4": nx.complete_graph(4),
}
CONNECTED = [graph for graph in nx.graph_atlas_g()[2:19] if nx.is_connected(graph)]


@pytest.mark.parametrize("seed", range(12))
def test_equals_the_explicit_kronecker_tensor(seed):
    problem, g, h, _ = random_problem(seed)
    x = np.random.default_rng(seed).normal(size=problem.shape)
    expected = apply(np.kron(triangle_tensor(g), triangle_tensor(h)), x)
    np.testing.assert_allclose(tame.contract(problem, x), expected, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(tame.contract(problem, sparse.coo_array(x)), expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("motif", [*NAMED, *CONNECTED], ids=str)
def test_each_motif_equals_its_explicit_tensor(motif):
    pattern, met = NAMED.get(motif, motif), 0
    for seed, density in enumerate([0.4, 0.5, 0.6, 0.6, 0.7, 0.85]):
        problem, g, h, w = random_problem(seed, (7, 8), density)
        expected = apply(np.kron(motif_tensor(g, pattern), motif_tensor(h, pattern)), w + 0.1)
        np.testing.assert_allclose(tame.contract(problem, w + 0.1, motif=motif), expected, rtol=1e-5)
        met += expected.any()
    assert met


@pytest.mark.parametrize("sizes", [(70, 131), (150, 64), (17, 200)])
@pytest.mark.parametrize("motif", ["edge", "triangle"])
def test_dense_and_sparse_kernels_agree_with_einsum_across_tiles(sizes, motif):
    problem, g, h, w = random_problem(1, sizes, density=0.25, prior=0.2)
    if motif == "edge":
        expected = nx.to_numpy_array(g) @ w @ nx.to_numpy_array(h)
    else:
        expected = np.einsum(
            "ijk,jb,kc,abc->ia",
            triangle_tensor(g),
            w,
            w,
            triangle_tensor(h),
            optimize=["einsum_path", (0, 1), (0, 2), (0, 1)],
        )
    tensor = space_of(problem).tensor(motif)
    np.testing.assert_allclose(tame.contract(problem, w, motif=motif), expected, rtol=1e-4)
    np.testing.assert_allclose(
        tensor.contract_rows(rows_of(sparse.csr_array(w))), expected.ravel(), rtol=1e-4
    )


@pytest.mark.parametrize("sizes", [(70, 131), (131, 200)])
def test_exchanging_the_networks_changes_nothing(sizes, monkeypatch):
    g, h = nx.gnp_random_graph(sizes[0], 0.4, seed=0), nx.powerlaw_cluster_graph(sizes[1], 3, 0.9, seed=0)
    problem, x = tame.Problem(g, h), np.random.default_rng(0).random(sizes)
    expected = tame.contract(problem, x)
    monkeypatch.setattr(_tensor, "EXCHANGE_FROM", 0)
    np.testing.assert_allclose(tame.contract(problem, x), expected, rtol=1e-5)
    assert "plan" in vars(space_of(problem).tensor("triangle").h)


@pytest.mark.parametrize("scale", [1e-15, 1e12])
def test_keeps_its_accuracy_far_from_one(scale):
    problem, _, _, w = random_problem(3, density=0.8, prior=1)
    np.testing.assert_allclose(
        tame.contract(problem, w * scale), tame.contract(problem, w) * scale**2, rtol=1e-5
    )


@pytest.mark.parametrize(("x", "cause"), [(np.ones((6, 5)), "shape"), (np.full((5, 6), np.nan), "finite")])
def test_bad_x(x, cause):
    with pytest.raises(tame.InputError, match=cause):
        tame.contract(tame.example("toy"), x)


@pytest.mark.parametrize(
    "motif", ["hexagon", nx.path_graph(5), nx.Graph([(0, 1), (2, 3)]), nx.empty_graph(3), 3]
)
def test_bad_motif(motif):
    with pytest.raises(tame.InputError, match="2 to 4 nodes"):
        tame.iterate(tame.example("toy"), motif=motif)


def test_a_costly_motif_is_refused_with_its_estimate(monkeypatch):
    monkeypatch.setattr(_tensor, "MAX_OPERATIONS", 1e6)
    with pytest.raises(tame.TooLarge, match=r"about \d\.\de\+\d+ operations"):
        tame.align(tame.example("classroom"), motif="square")
    monkeypatch.setattr(motifs, "MAX_COPIES", 1000)
    with pytest.raises(tame.TooLarge, match="1,000 copies"):
        tame.align(tame.example("classroom"), motif="wedge")

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from scipy import sparse

import tame
from oracles import bilateral, gene_of, species
from tame._base.work import QUIET
from tame._families import grouping, links
from tame._families.find import families_of
from tame._families.modules import shared_modules

EFFORT = 0.3


def f_score(found, graphs, first, second):
    pairs = found.pairs(first, second)
    true = sum(gene_of(u) == gene_of(v) for u in graphs[first - 1] for v in graphs[second - 1])
    return 2 * (pairs.g.map(gene_of) == pairs.h.map(gene_of)).sum() / (len(pairs) + true)


@pytest.fixture(scope="module")
def three():
    graphs, rows = species(3)
    return graphs, rows, tame.families(graphs, rows, EFFORT)


@pytest.mark.parametrize("seed", range(3))
def test_copies_join_their_family(seed):
    graphs, rows = species(2, seed=seed)
    found = tame.families(graphs, rows, EFFORT)
    assert f_score(found, graphs, 1, 2) > 0.9
    assert found.pairs().g.duplicated().any() and found.pairs().h.duplicated().any()


def test_a_solution_gives_the_same_families_as_a_search_of_their_own():
    graphs, rows = species(2)
    solution = tame.solve(tame.Problem(*graphs, rows), effort=EFFORT)
    assert families_of(solution).to_frame().equals(tame.families(graphs, rows, EFFORT).to_frame())


def test_the_frame_and_the_pairs_say_the_same(three):
    graphs, _, found = three
    frame = found.to_frame()
    assert list(frame) == ["family", "network", "node", "confidence"] and frame.node.is_unique
    assert frame.groupby("family").size().is_monotonic_decreasing and frame.family.nunique() == len(found)
    assert frame.groupby("family").network.nunique().min() == 2 and frame.confidence.between(0, 1).all()
    for first, second in (1, 2), (3, 1), (2, 3):
        joined = frame[frame.network == first].merge(frame[frame.network == second], on="family")
        pairs = found.pairs(first, second)
        assert set(zip(pairs.g, pairs.h, strict=True)) == set(zip(joined.node_x, joined.node_y, strict=True))
        assert f_score(found, graphs, first, second) > 0.9


def test_two_networks_with_no_similarity_are_joined_through_a_third(three):
    graphs, rows, _ = three
    between = {two: [row for row in rows if row[0][0] + row[1][0] == two] for two in ("ab", "bc")}
    found = tame.families(graphs, {(1, 2): between["ab"], (2, 3): between["bc"]}, EFFORT)
    assert f_score(found, graphs, 1, 3) > 0.85


def test_a_network_with_no_similarity_gives_a_family_one_node_at_most(three):
    graphs, rows, _ = three
    frame = tame.families(graphs, [row for row in rows if row[1][0] == "b"], EFFORT).to_frame()
    most = frame.groupby(["network", "family"]).size().groupby("network").max()
    assert most[3] == 1 < min(most[1], most[2])


def test_mirror_images_are_reported_and_one_reading_is_kept():
    problem = bilateral()
    found = tame.families([problem.g, problem.h, problem.g])
    frame = found.to_frame()
    assert "mirror image" in found.verdict and frame[frame.network == 2].confidence.max() < 0.75
    assert not frame.duplicated(["family", "network"]).any()
    both = tame.Problem(problem.g, problem.h)
    assert tame.evaluate(both, found.pairs(1, 2)).edges > 0.9 * tame.solve(both).scores.edges


def test_unrelated_networks_get_no_confidence():
    found = tame.families([nx.gnm_random_graph(80, 300, seed=seed) for seed in range(3)], effort=EFFORT)
    assert (np.concatenate(found.confidence) >= 0.5).mean() < 0.05


class Lossy(ThreadPoolExecutor):
    def submit(self, *_):
        lost = Future()
        lost.set_exception(OSError("The worker is gone."))
        return lost


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, Lossy])
def test_an_executor_changes_nothing(three, pool):
    graphs, rows, found = three
    with pool(2) as executor:
        assert tame.families(graphs, rows, EFFORT, executor=executor).to_frame().equals(found.to_frame())


@pytest.mark.slow
def test_dask_changes_nothing(three):
    graphs, rows, found = three
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster, set_as_default=False) as client:
        remote = tame.families(graphs, rows, EFFORT, executor=client.get_executor())
        assert any(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert remote.to_frame().equals(found.to_frame())


def test_it_reports_progress_and_stops(three):
    cancel, heard = threading.Event(), []

    def progress(stage, _):
        heard.append(stage)
        if "2 of 3" in stage:
            cancel.set()

    with pytest.raises(tame.Cancelled):
        tame.families(*three[:2], EFFORT, progress=progress, cancel=cancel)
    assert set(heard) == {"Comparing networks: 1 of 3", "Comparing networks: 2 of 3"}


@pytest.mark.parametrize(
    ("networks", "similarities", "words"),
    [
        (1, None, "two networks or more"),
        (3, {(0, 1): [("a", "b", 1)]}, "from 1 to 3"),
        (3, [np.eye(3)], "no ids"),
        (3, [("a0.0", "a1.0", 5.0)], "between two different networks"),
    ],
)
def test_mistakes_are_named(three, networks, similarities, words):
    with pytest.raises(tame.InputError, match=words):
        tame.families(three[0][:networks], similarities)


def test_shared_neighbours_are_counted_as_networkx_would():
    graphs, rows = species(2)
    problem = tame.Problem(*graphs, rows)
    found = links.measures(problem, sparse.csr_array(problem.shape), QUIET)
    names = [
        (problem.g.labels[i], problem.h.labels[a]) for i, a in zip(*problem.similarity.nonzero(), strict=True)
    ]
    alike = {
        pair: weight for pair, weight in zip(names, found[:, 0] ** 4, strict=True) if weight >= links.FAINT
    }
    g, h = graphs
    for (u, v), share in zip(names, found[:, 2], strict=True):
        total = sum(alike.get((a, b), 0) for a in g[u] for b in h[v])
        assert share == pytest.approx(min(1, total / (g.degree[u] * h.degree[v]) ** 0.5))


@pytest.mark.parametrize("seed", range(5))
def test_grouping_is_average_linkage(seed):
    random, home = np.random.default_rng(seed), np.repeat(np.arange(3), 7)
    across = home[:, None] != home
    half = np.triu(random.random((21, 21)) * (random.random((21, 21)) < 0.3) * across)
    weights, groups = half + half.T, [(node,) for node in range(21)]

    def mean(two):
        return weights[np.ix_(*two)].sum() / max(across[np.ix_(*two)].sum(), 1)

    while mean(best := max(combinations(groups, 2), key=mean)) >= 0.25:
        groups = [each for each in groups if each not in best] + [tuple(sorted(best[0] + best[1]))]
    leader = grouping.group(sparse.csr_array(weights), home, 1 - np.eye(3), np.zeros(3, bool), 0.25, QUIET)
    assert {tuple(np.flatnonzero(leader == each)) for each in leader} == set(groups)


def test_a_module_that_one_network_lacks_shows_so():
    whole = nx.ring_of_cliques(4, 6)
    broken = whole.copy()
    broken.remove_edges_from(combinations(range(6), 2))
    same = {(node, node): 1.0 for node in whole}
    found = tame.families([whole, whole, broken], dict.fromkeys([(1, 2), (1, 3), (2, 3)], same), EFFORT)
    assert sorted(module.shares.tolist() for module in shared_modules(found)) == [[1, 1, 0], *[[1, 1, 1]] * 3]

"""Many-to-many pairs, scored by the paper's definitions written out."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import tame
from tame._model.correspondence import Correspondence, pairs_of
from uploads import upload

G, H = (
    nx.relabel_nodes(nx.gnp_random_graph(12, 0.5, seed=k), f"{side}{{}}".format)
    for k, side in enumerate("gh")
)
CLUSTERS = [["g1", "g2", "h1", "h5"], ["h3", "g4"], ["g7", "h7", "h8"]]
PAIRS = [(g, h) for row in CLUSTERS for g in row for h in row if g in G and h in H]


def conserved_and_gapped(pairs, size):
    found = []
    for chosen in combinations(pairs, size):
        sides = zip((G, H), zip(*chosen, strict=True), strict=True)
        found.append(
            sum(all(graph.has_edge(*two) for two in combinations(nodes, 2)) for graph, nodes in sides)
        )
    return found.count(2), found.count(1)


@pytest.mark.parametrize("seed", range(5))
def test_the_measures_are_the_papers(seed):
    random = np.random.default_rng(seed)
    pairs, truth = ({(f"g{i}", f"h{j}") for i, j in random.integers(11, size=(25, 2))} for _ in "ab")
    prior = {pair: random.random() + 1 for pair in sorted(truth)}
    scores = tame.evaluate(tame.Problem(G, H, prior, sorted(truth)), sorted(pairs))
    for size, count, share in (2, "edges", "gs3"), (3, "triangles", "tgs3"):
        conserved, gapped = conserved_and_gapped(pairs, size)
        assert (scores[count], scores[share]) == (conserved, pytest.approx(conserved / (conserved + gapped)))
    assert scores.ncv == len({node for pair in pairs for node in pair}) / 24
    assert scores.f_nc == pytest.approx(2 * len(pairs & truth) / (len(pairs) + len(truth)))
    assert scores.similarity == pytest.approx(sum(prior[pair] for pair in pairs & truth))


def test_one_to_one_pairs_score_the_same_either_way():
    random = np.random.default_rng(0)
    g, h = (
        tame.Network(
            range(20), random.integers(20, size=(120, 2)), weights=random.uniform(1, 9, 120), directed=True
        )
        for _ in "gh"
    )
    problem = tame.Problem(g, h, random.random((20, 20)), [(k, k) for k in range(20)])
    alignment = tame.Alignment(problem, [*range(10), -1, *range(19, 10, -1)], alpha=0.5)
    assert Correspondence(problem, pairs_of(alignment), 0.5).scores == pytest.approx(alignment.scores)


def test_a_node_is_predicted_each_of_its_partners_terms_once():
    terms = {"g1": ["a", "b"]}, {"h1": ["a", "c"], "h2": ["a"]}
    scores = tame.evaluate(tame.Problem(G, H), [("g1", "h1"), ("g1", "h2")], annotations=terms)
    assert (scores.p_pf, scores.r_pf) == (3 / 6, 3 / 5)


@pytest.mark.parametrize(
    "source",
    [
        CLUSTERS,
        [set(row) for row in CLUSTERS],
        upload("".join(" ".join(row) + "\n" for row in CLUSTERS)),
        upload("".join("\t".join([*row, "x9"]) + "\r\n" for row in CLUSTERS)),
        upload("\t".join(map("/".join, PAIRS[:4])) + "\n" + "\t".join(map("/".join, PAIRS[4:])) + "\n"),
        upload("".join(f"OG{k}: {' '.join(row)}\n" for k, row in enumerate(CLUSTERS))),
    ],
    ids=["lists", "sets", "rows", "with a third network", "pairs in cells", "named rows"],
)
def test_clusters_stand_for_their_pairs(source):
    problem = tame.Problem(G, H)
    assert tame.evaluate(problem, source) == tame.evaluate(problem, PAIRS)


def test_families_of_networks_with_the_same_ids_keep_their_sides():
    table = upload("family,network,node,confidence\n1,1,0,1\n1,2,1,1\n1,2,2,1\n2,2,0,1\n2,1,3,1\n")
    problem = tame.Problem(nx.path_graph(4), nx.path_graph(4))
    assert tame.io.read_pairs(table, problem.g, problem.h).pairs.tolist() == [[0, 1], [0, 2], [3, 0]]


def test_pairs_with_a_score_on_some_rows_stay_pairs():
    problem = tame.Problem(nx.path_graph(9), nx.path_graph(9))
    assert tame.io.read_pairs(upload("0 1 5\n2 3\n4 6 7\n"), problem.g, problem.h).pairs.tolist() == [
        [0, 1],
        [2, 3],
        [4, 6],
    ]


def test_the_columns_of_families_may_come_in_any_order():
    table = upload("confidence,node,network,family\n0.9,g1,1,1\n0.9,h1,2,1\n0.8,h2,2,1\n")
    assert tame.evaluate(tame.Problem(G, H), table).pairs == 2

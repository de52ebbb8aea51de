import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tame
from oracles import conserved_triangles, random_problem


def test_a_case_worked_out_by_hand():
    g = nx.Graph(["AB", "AC", "BC", "BD", "CD", "DE"])
    h = nx.Graph(["ab", "ac", "bc", "bd", "ad", "de", "ef"])
    truth = [("A", "a"), ("B", "b"), ("B", "c"), ("C", "f"), ("E", "e")]
    problem = tame.Problem(g, h, {("A", "a"): 3, ("B", "b"): 2, ("E", "f"): 9}, truth)
    # AB, AC, BC and BD are kept; CD and ad are gapped. ABC is kept; BCD and abd are gapped.
    assert tame.evaluate(problem, dict(zip("ABCD", "abcd", strict=True)), alpha=0.25) == pytest.approx(
        {
            "pairs": 4, "edges": 4, "triangles": 1, "similarity": 5, "objective": 0.75 * 5 + 0.25,
            "ncv": 8 / 11, "gs3": 4 / 6, "tgs3": 1 / 3, "ncv_gs3": (16 / 33) ** 0.5,
            "ncv_tgs3": (8 / 33) ** 0.5,
            "correct": 2, "true_pairs": 5, "precision": 2 / 4, "recall": 2 / 5, "f_nc": 4 / 9,
        }
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(5))
def test_conserved_and_gapped_parts_agree_with_networkx(seed):
    problem, g, h, _ = random_problem(seed, (14, 11))
    pairs = dict(zip(np.random.default_rng(seed).permutation(14)[:10].tolist(), range(10), strict=True))
    alignment = tame.Alignment.from_pairs(problem, pairs)
    here = g.subgraph(pairs)
    there = nx.relabel_nodes(h.subgraph(pairs.values()), {a: i for i, a in pairs.items()})
    for size, listed in (2, alignment.edges), (3, alignment.triangles):
        a, b = (
            {tuple(sorted(c)) for c in nx.enumerate_all_cliques(n) if len(c) == size} for n in (here, there)
        )
        for kind, expected in {"conserved": a & b, "only_g": a - b, "only_h": b - a}.items():
            assert set(map(tuple, listed(kind).tolist())) == expected
    assert alignment.scores.triangles == len(conserved_triangles(g, h, pairs))
    assert nx.utils.edges_equal(alignment.to_networkx().edges, nx.intersection(here, there).edges)
    assert alignment.to_frame().set_index("g").triangles.to_dict() == nx.triangles(alignment.to_networkx())


@pytest.mark.parametrize("flip", [False, True])
def test_either_network_may_be_larger_and_labels_stay_the_users(flip):
    small = nx.relabel_nodes(nx.complete_graph(3), {0: (1, 2), 1: 7, 2: "NA"})
    large = pd.DataFrame([list(edge) for edge in ["pq", "qr", "rs", "st", "rt"]])
    result = tame.align(tame.Problem(*([large, small] if flip else [small, large])))
    frame = result.alignment.to_frame()
    assert (set(frame.h if flip else frame.g), set(frame.g if flip else frame.h)) == (set(small), set("rst"))
    assert pickle.loads(pickle.dumps(result)).alignment.to_dict() == result.alignment.to_dict()


@pytest.mark.parametrize(
    ("pairs", "name"), [([("A", "a"), ("A", "b")], "'A'"), ([("A", "b"), ("B", "b")], "'b'")]
)
def test_an_alignment_must_be_one_to_one(pairs, name):
    with pytest.raises(tame.InputError, match=f"{name} is in 2 pairs"):
        tame.Alignment.from_pairs(tame.example("toy"), pairs)


@pytest.mark.parametrize(
    ("name", "shape"),
    [("toy", (5, 6)), ("classroom", (300, 400)), ("paper-size", (3000, 4000)), ("no-prior", (300, 300))],
)
def test_examples_are_seeded(name, shape):
    first, again, other = (tame.example(name, seed) for seed in (0, 0, 1))
    assert first.shape == shape
    np.testing.assert_array_equal(first.h.edges, again.h.edges)
    assert name == "toy" or first.h.labels != other.h.labels


@pytest.mark.parametrize(("nodes", "density"), [(40, 0.2), (260, 0.9)], ids=["walked", "multiplied"])
def test_triangles_are_counted_and_scored_without_a_list(nodes, density, monkeypatch):
    monkeypatch.setattr("tame._base.limits.MAX_TRIANGLES", 10)
    g, h = (nx.gnp_random_graph(nodes, density, seed=seed) for seed in (0, 1))
    problem, conserved = tame.Problem(g, h), nx.triangles(nx.intersection(g, h))
    assert problem.g.triangle_counts.tolist() == list(nx.triangles(g).values())
    alignment = tame.Alignment.from_pairs(problem, {node: node for node in g})
    assert alignment.scores.triangles == sum(conserved.values()) // 3
    assert alignment.to_frame().set_index("g").triangles.to_dict() == conserved
    with pytest.raises(tame.TooLarge, match="too many to list"):
        tame.align(problem)


@pytest.mark.parametrize("seed", range(5))
def test_the_likely_counts_are_those_of_the_pairs_at_a_half_or_more(seed):
    random = np.random.default_rng(seed)
    g, h = (nx.gnp_random_graph(20, 0.6, seed=seed + k) for k in (0, 10))
    partner, confidence = random.permutation(20), random.choice([0, 0.49, 0.5, 1], 20)
    problem, likely = tame.Problem(g, h), g.subgraph(np.flatnonzero(confidence >= 0.5).tolist())
    both = nx.Graph((i, j) for i, j in likely.edges if h.has_edge(partner[i], partner[j]))
    scores = tame.Alignment(problem, partner, confidence).scores
    assert (scores.likely_edges, 3 * scores.likely_triangles) == (
        len(both.edges),
        sum(nx.triangles(both).values()),
    )
    assert "likely_edges" not in tame.Alignment(problem, partner).scores

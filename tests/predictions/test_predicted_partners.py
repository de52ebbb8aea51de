import numpy as np
import pytest

import tame
from complexes import complexes, graph_of

UNLISTED = [f"{k}.{k % 8}" for k in range(24)]


@pytest.fixture(scope="module")
def blind():
    """A solution that believes only the listed pairs, as between species."""
    problem, _ = complexes(unlisted=UNLISTED)
    x = (problem.similarity > 0).astype(np.float32)
    partner = np.full(problem.shape[0], -1)
    partner[x.tocoo().row] = x.tocoo().col
    return tame.Solution(tame.Alignment(problem, partner), x, None, ())


def test_a_subunit_that_the_similarity_misses_is_found_by_its_neighbours(blind):
    found, problem = tame.predict_partners(blind), blind.alignment.problem
    assert found.score.is_monotonic_decreasing and found.groupby("g").size().max() <= 5
    best = found.groupby("g").head(1)
    assert {f"g{gene}" for gene in UNLISTED} <= set(best.g)
    assert sum(g[1:] == h[1:] for g, h in zip(best.g, best.h, strict=True) if g[1:] in UNLISTED) >= 22
    g, h = graph_of(problem.g), graph_of(problem.h)
    for row in found.query("confidence == 0").itertuples():
        shared = {node for node in g[row.g] if node[1:] not in UNLISTED and h.has_edge(row.h, f"h{node[1:]}")}
        assert row.conserved_edges == len(shared) and set(row.through) <= shared


def test_a_node_with_a_good_hit_is_neither_listed_nor_offered(blind):
    found, scores = tame.predict_partners(blind), blind.alignment.problem.similarity
    labels, best = blind.alignment.problem.g.labels, scores.max(axis=1).toarray()
    strong = {labels[i][1:] for i in np.flatnonzero(best > np.median(scores.data))}
    assert strong and strong.isdisjoint(node[1:] for node in [*found.g, *found.h])


def test_pins_are_obeyed():
    problem = complexes(unlisted=UNLISTED)[0].with_pins([("g1.1", "h1.1")], [("g2.2", "h2.2")])
    found = tame.predict_partners(tame.solve(problem, effort=0.3))
    pairs = set(zip(found.g, found.h, strict=True))
    assert "g1.1" not in set(found.g) and "h1.1" not in set(found.h)
    assert ("g2.2", "h2.2") not in pairs and ("g3.3", "h3.3") in pairs

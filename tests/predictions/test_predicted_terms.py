import pytest

import tame
from complexes import complexes, family, graph_of, terms_of
from tame._predictions import terms as voting

OBO = "[Term]\nid: root\nname: all\n\n[Term]\nid: big\nname: a complex\nis_a: root\n\n" + "".join(
    f"[Term]\nid: C{k}\nname: complex number {k}\nis_a: big\n\n" for k in range(24)
)


@pytest.fixture(scope="module")
def solution():
    return tame.solve(complexes(unlisted=["3.0", "7.2"])[0], effort=0.3)


@pytest.fixture
def ontology(tmp_path):
    (path := tmp_path / "terms.obo").write_text(OBO)
    return path


def coded(network):
    return {node: [f"C{family(node)}"] for node in network.labels}


@pytest.mark.parametrize("side", "gh")
def test_a_species_with_no_terms_gets_the_others_even_without_a_hit(solution, side):
    problem = solution.alignment.problem
    given = (None, terms_of(problem.h)) if side == "g" else (terms_of(problem.g), None)
    found = tame.predict_terms(solution, given)
    assert (
        list(found.columns[:4]) == ["network", "node", "term", "score"]
        and found.score.is_monotonic_decreasing
    )
    best = found[found.network == side].groupby("node").head(1).set_index("node")
    assert len(best) == getattr(problem, side).n_nodes and best.score.between(0, 1).all()
    assert (best.term == "complex " + best.index.map(family)).mean() > 0.97
    assert best.term[f"{side}3.0"] == "complex 3" and side not in set(best.source_network)


def test_a_networks_own_terms_are_used_and_not_listed_again(solution):
    problem = solution.alignment.problem
    own = {node: terms for node, terms in terms_of(problem.g).items() if not node.endswith(".1")}
    found, graph = tame.predict_terms(solution, (own, None)).query("network == 'g'"), graph_of(problem.g)
    assert not any(row.term in own.get(row.node, ()) for row in found.itertuples())
    best = found[found.node.str.endswith(".1")].groupby("node").head(1)
    assert len(best) == 24 and (best.term == "complex " + best.node.map(family)).all()
    for row in found.itertuples():
        assert row.term in own[row.source_node]
        assert (row.source == "neighbour") == graph.has_edge(row.node, row.source_node)


def test_a_term_of_one_counterpart_names_it_as_the_source(solution):
    given = terms_of(solution.alignment.problem.g) | {"g5.4": ["rare"]}
    first = tame.predict_terms(solution, (given, None)).query("network == 'h' and term == 'rare'").iloc[0]
    assert (first.node, first.source, first.source_node) == ("h5.4", "counterpart", "g5.4")


def test_an_ancestor_is_listed_only_where_it_is_clearly_surer(solution, ontology):
    problem = solution.alignment.problem
    given = coded(problem.g) | {f"g0.{k}": [f"C{k}"] for k in range(8)}
    found = tame.predict_terms(solution, (given, None), ontology).query("network == 'h'")
    assert set(found.name[found.term == "C3"]) == {"complex number 3"} and "root" not in set(found.term)
    broad, narrow = (found[(found.term == "big") == k].groupby("node").score.max() for k in (True, False))
    assert (broad > narrow[broad.index]).all() and len(broad) < problem.h.n_nodes / 3
    assert {node for node in problem.h.labels if family(node) == "0"} <= set(broad.index)


def test_a_term_that_most_nodes_have_is_left_out_unless_nothing_is_narrower(solution, ontology, monkeypatch):
    monkeypatch.setattr(voting, "BROAD_COUNT", 20)
    problem = solution.alignment.problem
    given = coded(problem.g) | {f"g0.{k}": [f"C{k}"] for k in range(8)}
    assert "big" not in set(tame.predict_terms(solution, (given, None), ontology).term)
    halves = {node: [f"half {int(family(node)) % 2}"] for node in problem.g.labels}
    assert set(tame.predict_terms(solution, (halves, None)).term) == {"half 0", "half 1"}


@pytest.mark.parametrize("given, message", [((None, None), "Neither network"), ({"g1.1": ["x"]}, "a pair")])
def test_annotations_that_cannot_serve_are_refused(solution, given, message):
    with pytest.raises(tame.InputError, match=message):
        tame.predict_terms(solution, given)


def test_a_neighbour_that_shares_a_nodes_terms_counts_more_than_one_that_does_not():
    star = [("hub", "like"), ("hub", "unlike"), *((f"x{k}", f"y{k}") for k in range(20))]
    solution = tame.solve(tame.Problem(star, [("a", "b")]), effort=0.1)
    own = {"hub": ["old"], "like": ["old", "from like"], "unlike": ["other", "from unlike"]}
    scores = tame.predict_terms(solution, (own, None)).query("node == 'hub'").set_index("term").score
    assert scores["from like"] > 3 * scores.get("from unlike", 0)

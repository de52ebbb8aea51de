from dataclasses import replace

import numpy as np
import pytest

import tame
from complexes import complexes, graph_of, terms_of
from tame._predictions import check, hiding
from tame._runs.control import scrambled


def checked(problem, annotations=None):
    found = tame.check_predictions(tame.solve(problem, effort=0.3), annotations)
    return found.set_index(["prediction", "network", "method"]).sort_index()


def test_where_the_other_network_knows_more_the_alignment_gains():
    problem, _ = complexes()
    found = checked(problem, (terms_of(problem.g), terms_of(problem.h)))
    assert len(found) == 15 and (found.found <= np.minimum(found.hidden, found.tried)).all()
    for trial in found.loc["edges", "h"], found.loc["partners", "g"]:
        assert trial.found["both networks"] > trial.found["one network alone"]
    partners = found.loc["partners", "g"]
    assert partners.gains.all() and partners.found["similarity alone"] == 0
    assert "The alignment helps" in partners.verdict.iloc[0]
    assert found.share["terms", "h", "both networks"] > 0.8


def test_with_a_useless_second_network_it_says_that_it_gains_nothing():
    problem, _ = complexes()
    noise = tame.Network(problem.g.labels, np.random.default_rng(0).integers(190, size=(500, 2)))
    found = checked(scrambled(tame.Problem(noise, problem.h, problem.similarity)))
    assert not found.gains.any() and found.verdict.str.contains("gains nothing").all()


def test_terms_that_nothing_foretells_do_not_come_back():
    problem, _ = complexes()
    own = {node: [f"term of {node}"] for node in problem.h.labels}
    found = checked(problem, (None, own)).loc["terms"]
    assert found.found.sum() == 0 and found.hidden["h"].min() > 30
    assert found.share["g"].isna().all() and found.verdict["g"].str.startswith("Not checked").all()


def test_what_is_hidden_never_reaches_the_solver(monkeypatch):
    problem, given = complexes()[0], []
    solution = tame.solve(problem, effort=0.3)
    problem.truth = np.array([[0, 0]])
    monkeypatch.setattr(
        check, "solve", lambda rest, **more: given.append((rest, more)) or tame.solve(rest, effort=0.1)
    )
    found = tame.check_predictions(solution).groupby(["prediction", "network"]).hidden.first()
    (thinned, _), (unlisted, _) = given
    assert all(rest.truth is None and "start" not in more for rest, more in given)
    assert problem.h.n_edges - thinned.h.n_edges == found["edges", "h"] > 0
    assert problem.similarity.nnz - unlisted.similarity.nnz == found["partners", "g"] > 0


@pytest.mark.parametrize("directed", [False, True])
def test_hidden_edges_go_both_ways_and_the_rest_keep_their_weights(directed):
    random = np.random.default_rng(0)
    ends = random.integers(30, size=(300, 2))
    network = tame.Network(range(30), ends, weights=random.uniform(1, 2, 300), directed=directed)
    rest, hidden = hiding.without_edges(tame.Problem(network, network), random)
    whole, left = graph_of(network), graph_of(rest.g)
    assert set(map(frozenset, whole.edges)) - set(map(frozenset, left.edges)) == set(
        map(frozenset, hidden["g"].tolist())
    )
    assert 0.15 < len(hidden["g"]) / network.n_edges < 0.3 and rest.g.directed == directed
    assert np.allclose(rest.g.arcs.toarray(), network.arcs.toarray() * rest.g.adjacency.toarray())


def test_with_no_similarity_known_pairs_are_hidden():
    problem, _ = complexes()
    pins = [(g, f"h{g[1:]}") for g in problem.g.labels[:100] if f"h{g[1:]}" in problem.h.index]
    rest, hidden = hiding.without_pairs(
        tame.Problem(problem.g, problem.h, known=pins), np.random.default_rng(0)
    )
    assert len(hidden) == 15 and len(rest.known) == len(pins) - 15
    assert not set(hidden[:, 0]) & set(rest.known[:, 0])


def test_it_says_when_hiding_the_edges_has_spoilt_the_alignment(monkeypatch):
    solution = tame.solve(complexes()[0], effort=0.3)
    assert not tame.check_predictions(solution).verdict.str.contains("pairs were lost").any()
    monkeypatch.setattr(check, "solve", lambda *_, **__: replace(solution, x=solution.x / 3))
    assert tame.check_predictions(solution).verdict[:6].str.contains("pairs were lost").all()

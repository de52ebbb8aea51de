import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import bilateral
from tame._solver import consensus, rivals


@pytest.fixture(scope="module", params=range(2))
def mirrored(request):
    return tame.solve(bilateral(request.param))


def test_a_mirror_image_is_a_rival_and_shares_the_confidence(mirrored):
    (rival,) = mirrored.rivals
    recalls = sorted(each.scores.recall for each in (mirrored.alignment, rival))
    assert recalls[0] < 0.05 and recalls[1] > 0.95
    for each in mirrored.alignment, rival:
        assert 0.35 < np.median(each.confidence) < 0.6 and each.confidence.max() < 0.7
    assert not mirrored.failed and "Another whole alignment fits about as well" in mirrored.verdict


def test_the_first_question_decides_whatever_its_answer(mirrored):
    problem, (g, h, _) = mirrored.alignment.problem, mirrored.questions(1).iloc[0]
    assert mirrored.alignment.to_dict()[g] == h and f"whether {g} goes with {h} or with" in mirrored.verdict
    for pins, expected in (
        ({"known": [(g, h)]}, mirrored.alignment),
        ({"forbidden": [(g, h)]}, mirrored.rivals[0]),
    ):
        after = tame.solve(problem.with_pins(**pins), start=mirrored)
        assert np.mean(after.alignment.partner == expected.partner) > 0.95
        assert not after.rivals and np.median(after.alignment.confidence) > 0.9


def test_one_known_pair_decides_from_the_start():
    solution = tame.solve(bilateral().with_pins([("7L", "7L")]))
    assert solution.scores.recall > 0.95 and not solution.rivals


def test_a_similarity_that_is_blind_to_the_sides_leaves_the_rival():
    plain = bilateral()
    scores = {(g, h): 1 for g in plain.g.labels for h in plain.h.labels if g[:-1] == h[:-1]}
    solution = tame.solve(tame.Problem(plain.g, plain.h, scores))
    assert len(solution.rivals) == 1 and solution.alignment.confidence.max() < 0.7


@pytest.mark.parametrize("name", ["classroom", "no-prior", "foothold"])
def test_there_is_usually_none(name):
    assert tame.solve(tame.example(name), effort=0.5).rivals == ()


def test_a_pair_that_one_rival_doubts_is_not_likely():
    one = sparse.csr_array([[1.0, 0, 0], [0, 0, 0.9]])
    other = sparse.csr_array([[0.3, 0.7, 0], [0, 0, 0.9]])
    x = consensus._shared((one + other) / 2, [one, other])
    assert x[0, 1] < x[0, 0] < 0.5 and x[1, 2] == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(4))
def test_one_half_of_two_joined_cliques_is_one_of_them(seed):
    edges = [(i, j) for i in range(16) for j in range(i) if i // 8 == j // 8] + [(7, 8)]
    half = rivals.one_half(tame.Network(range(16), edges), [seed])
    assert len(half) == 8 and len(set(half // 8)) == 1

"""Neither the order of the nodes nor the number of runs that happen to agree decides what is offered."""

import numpy as np
import pytest
from scipy import sparse

import tame
from oracles import bilateral
from tame._model.examples import two_views
from tame._model.scores import as_matrix
from tame._model.shuffle import shuffled
from tame._solver.consensus import combine
from tame._solver.initialisations import GIVEN
from tame._solver.outcome import Run
from tame._solver.solution import choices_of


def with_features():
    random = np.random.default_rng(0)
    problem = two_views(80, 4, 0.7, 5, random)
    problem.features = tuple(random.normal(size=(size, 2)).astype(np.float32) for size in problem.shape)
    return problem


@pytest.mark.parametrize(
    "make", [lambda: bilateral(size=30), lambda: tame.example("classroom"), with_features]
)
def test_any_order_of_the_nodes_gives_the_same_answer(make):
    problem = make()
    moved, to_g, to_h = shuffled(problem, np.random.default_rng(1))
    one, other = (tame.solve(each, effort=0.5) for each in (problem, moved))
    assert (one.x != other.x[to_g][:, to_h]).nnz == 0 and len(one.rivals) == len(other.rivals)
    for own, again in zip((one.alignment, *one.rivals), (other.alignment, *other.rivals), strict=True):
        assert np.array_equal(np.append(to_h, -1)[own.partner], again.partner[to_g])


def run_with(exchanged, score):
    """A sure run on 100 nodes, the first so many of which have their neighbour's partner."""
    partner = np.arange(100)
    partner[:exchanged] ^= 1
    return Run(GIVEN, as_matrix(partner, (100, 100)), partner, np.ones(100), score, 1, 1, 0, 0, (), 1)


@pytest.mark.parametrize("copies", [1, 9])
def test_a_part_that_can_go_two_ways_is_shared_however_many_runs_went_each_way(copies):
    x = combine([run_with(0, 1000), *[run_with(20, 1000)] * copies]).x
    assert x[0, 0] == pytest.approx(0.5, abs=0.05) and x[50, 50] == pytest.approx(1)


def test_the_same_lead_counts_for_more_between_runs_that_mostly_agree():
    small, whole = (combine([run_with(0, 1000), run_with(exchanged, 980)]) for exchanged in (20, 100))
    assert small.x[0, 0] > 0.95 and len(whole.readings) == 2 and whole.x[0, 0] < 0.5


def test_parts_that_are_mirrored_separately_give_each_rival_an_answer_of_its_own():
    network = tame.Network(range(8), [(k, k + 1) for k in range(7)])
    problem, turns = tame.Problem(network, network), ([0, 1, 2, 3], [3, 2, 1, 0])
    own, *rivals = (
        tame.Alignment(problem, [*head, *np.add(tail, 4)], np.full(8, 0.4))
        for head in turns
        for tail in turns
    )
    solution = tame.Solution(own, sparse.csr_array(problem.shape), None, (), rivals=tuple(rivals))
    choices = choices_of(solution)
    for choice in choices:
        fitting = [each for each in choices if all(each.alignment.partner[i] == a for i, a in choice.pairs)]
        assert fitting == [choice] and len(choice.pairs) == 2
    assert len(choices) == 4 and "To narrow them down" in solution.verdict

"""Solve each two networks, here or on an executor, as far as the probabilities."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple, TypeVar

from scipy import sparse

from tame._base.work import Pace, Work
from tame._families.inputs import Two
from tame._families.links import family_links, pruned
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._runs import remote
from tame._solver import runs
from tame._solver.initialisations import Initialisation
from tame._solver.ordering import Ordering
from tame._solver.solve import likeliest_of, probabilities

T = TypeVar("T")
HINT = 0.5  # the probability with which a search starts on the pairs that the other networks suggest


class Comparison(NamedTuple):
    links: sparse.csr_array
    readings: list[sparse.csr_array]  # the matchings that fit about as well, the best first
    notes: tuple[str, ...] = ()  # of the searches that an executor lost


def compare(problem: Problem, effort: float, seed: int, executor: Executor | None, work: Work) -> Comparison:
    order = Ordering(problem)
    *_, consensus = probabilities(order.problem, None, [], effort, seed, executor, Pace(work))
    partners = map(order.partners_back, likeliest_of(order.problem, consensus, work))
    readings = [as_matrix(partner, problem.shape) for partner in partners]
    return Comparison(family_links(problem, order.matrix_back(consensus.x), work), readings, consensus.lost)


def compare_again(
    problem: Problem, suggested: sparse.csr_array, effort: float, seed: int, work: Work
) -> sparse.csr_array:
    """One search, which keeps to the reading that it starts in: the one that the other networks agree on."""
    start = Initialisation("the other networks", HINT * suggested)
    return pruned(runs.run(problem, start, [seed, 0], effort, work).x)


def for_each(
    call: Callable[..., T], jobs: Mapping[Two, tuple[Any, ...]], executor: Executor | None, work: Work
) -> tuple[dict[Two, T], tuple[str, ...]]:
    """``call(*job, work)`` for each. Any that the executor loses are done here, and a note says so."""
    found, lost = dict[int, T](), list[Exception]()

    def report(*_: object) -> None:
        work.tick(f"Comparing networks: {len(found) + 1} of {len(jobs)}", len(found) / len(jobs))

    for number, result in remote.all_results(executor, call, list(jobs.values()), Work(report), lost):
        found[number] = result
    notes = (remote.made_up_for(lost, "comparison"),) if lost else ()
    return {two: found[number] for number, two in enumerate(jobs)}, notes

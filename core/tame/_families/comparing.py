"""Solve each two networks, here or on an executor, as far as the probabilities."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any, NamedTuple, TypeVar

from scipy import sparse

from tame._base.work import Work
from tame._families.inputs import Two
from tame._families.links import family_links, pruned
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._solver import remote, runs
from tame._solver.dial import heaviest
from tame._solver.initialisations import Initialisation
from tame._solver.solve import probabilities

T = TypeVar("T")
HINT = 0.5  # the probability with which a search starts on the pairs that the other networks suggest


class Comparison(NamedTuple):
    links: sparse.csr_array
    readings: list[sparse.csr_array]  # the matchings that fit about as well, the best first


def compare(problem: Problem, effort: float, seed: int, executor: Executor | None, work: Work) -> Comparison:
    *_, consensus = probabilities(problem, None, [], effort, seed, executor, work)
    partners = consensus.exact or [heaviest(problem, x, work) for x in consensus.readings]
    readings = [as_matrix(partner, problem.shape) for partner in partners]
    return Comparison(family_links(problem, consensus.x, work), readings)


def compare_again(
    problem: Problem, suggested: sparse.csr_array, effort: float, seed: int, work: Work
) -> sparse.csr_array:
    """One search, which keeps to the reading that it starts in: the one that the other networks agree on."""
    start = Initialisation("the other networks", HINT * suggested)
    return pruned(runs.run(problem, start, [seed, 0], effort, work).x)


def for_each(
    call: Callable[..., T], jobs: Mapping[Two, tuple[Any, ...]], executor: Executor | None, work: Work
) -> dict[Two, T]:
    """``call(*job, work)`` for each. One that is lost with its worker is done here, just the same."""
    found: dict[Two, T] = {}

    def report(*_: object) -> None:
        work.tick(f"Comparing networks: {len(found) + 1} of {len(jobs)}", len(found) / len(jobs))

    if not executor:
        for two, job in jobs.items():
            found[two] = call(*job, Work(report))
        return found
    with closing(remote.results(executor, call, list(jobs.values()), Work(report))) as results:
        for (two, job), result in zip(jobs.items(), results, strict=True):
            found[two] = call(*job, Work(report)) if isinstance(result, Exception) else result
    return found

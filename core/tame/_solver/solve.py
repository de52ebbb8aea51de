"""The front door: it is told the problem, and chooses the means."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tame._base import checks
from tame._base.errors import Cancelled, InputError
from tame._base.work import QUIET, Progress, Work
from tame._methods.step import confidences
from tame._model.alignment import Alignment, as_alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._model.scores import similarities
from tame._refinement.refinement import as_matrix
from tame._solver.consensus import Consensus, deliberate
from tame._solver.dial import ALPHA, ALPHAS, arrange, heaviest
from tame._solver.solution import Solution
from tame.kernels.jit import Array


def solve(
    problem: Problem,
    alpha: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    start: Any = None,
    callback: Callable[[Solution], object] | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Solution:
    """Find the likeliest alignment, and the probability that each of its pairs is right.

    It uses all that the problem holds, but never the truth. On Ctrl-C, or when `cancel` is set, it returns
    the best so far, marked ``stopped``; only if there is none yet does it raise.

    Parameters
    ----------
    alpha
        With a similarity: from 0, the similarity alone, to 1, topology alone. By default 0.5, where the
        likeliest pairs are kept, and topology places the nodes that they leave free.
    effort
        Scales the number and the length of the runs.
    seed
        The same seed gives the same pairs, on any number of threads and with any executor.
    executor
        Any `concurrent.futures` executor, such as Dask's ``client.get_executor()``, for the independent runs.
    start
        A `Solution`, an `Alignment` or pairs to go on from, such as the result before a pair was pinned.
    callback
        Called with each better solution so far.
    progress
        Called as ``progress(stage, fraction)``.

    Examples
    --------
    >>> import tame
    >>> solution = tame.solve(tame.example("classroom"))
    >>> solution.scores.recall > 0.95, solution.failed
    (True, False)
    """
    effort, seed = _checked(problem, effort, seed, needs_prior=alpha is not None)
    dial = ALPHA if alpha is None else checks.number("alpha", alpha, 1)
    work, x, earlier = Work(progress, cancel), None, None
    if start is not None:
        before = as_alignment(problem, getattr(start, "alignment", start))
        earlier = Pins(problem).obeyed(before.partner)
        same = isinstance(start, Solution) and start.alignment.problem.g.edges is problem.g.edges
        x = start.x if same and start.x.shape == problem.shape else 0.8 * as_matrix(earlier, problem.shape)

    def improving() -> Iterator[Solution]:
        for consensus in deliberate(problem, x, effort, seed, executor, work):
            yield _solution(problem, consensus, heaviest(problem, consensus.x, work), ALPHA)
        for partner in arrange(problem, consensus.x, dial, earlier, effort, seed, work):
            yield _solution(problem, consensus, partner, dial, arranged=True)

    best = None
    try:
        for best in improving():
            if callback:
                callback(best)
    except (Cancelled, KeyboardInterrupt):
        if best is None:
            raise
        return replace(best, stopped=True)
    assert best is not None
    return best


def frontier(
    problem: Problem,
    effort: float = 1.0,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Solution]:
    """Yield a solution for each of nine values of alpha, from the similarity alone to topology alone.

    All share one set of probabilities, and each starts from the last one's pairs. The arguments are those
    of `solve`, and the point at 0.5 is its default result.

    Examples
    --------
    >>> import tame
    >>> first, *_, last = tame.frontier(tame.example("toy"))
    >>> (first.alpha, first.scores.triangles), (last.alpha, last.scores.triangles)
    ((0.0, 1), (1.0, 2))
    """
    effort, seed = _checked(problem, effort, seed, needs_prior=True)
    work = Work(progress, cancel)

    def points() -> Iterator[Solution]:
        *_, consensus = deliberate(problem, None, effort, seed, executor, work)
        partner = None
        for k, alpha in enumerate(ALPHAS):
            stage = work.within(f"The frontier at α = {alpha:g}", k / len(ALPHAS))
            *_, partner = arrange(
                problem, consensus.x, alpha, partner if alpha > ALPHA else None, effort, seed, stage
            )
            yield _solution(problem, consensus, partner, alpha, arranged=True)

    return points()


def _checked(problem: Problem, effort: float, seed: int, needs_prior: bool) -> tuple[float, int]:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a tame.Problem, not {type(problem).__name__}.")
    if needs_prior and problem.similarity is None:
        raise InputError(
            "Alpha and the frontier trade a similarity against topology, and there is no similarity."
        )
    if not checks.number("effort", effort, 1000):
        raise InputError("effort must be above 0.")
    return float(effort), checks.count("seed", seed)


def _solution(
    problem: Problem, consensus: Consensus, partner: Array, alpha: float, arranged: bool = False
) -> Solution:
    alignment, notes = Alignment(problem, partner, confidences(consensus.x, partner)), consensus.notes
    if problem.similarity is None:
        return Solution(alignment, consensus.x, None, notes)
    if arranged:
        most = similarities(problem, heaviest(problem, problem.similarity, QUIET)).sum()
        kept = similarities(problem, partner).sum() / (most or 1)
        how = (
            "kept the likeliest pairs, and let topology place the rest"
            if alpha == ALPHA
            else "chose the pairs"
        )
        notes += (
            f"At α = {alpha:g} it {how}. They have {kept:.0%} of the similarity that the prior alone gets.",
        )
    return Solution(alignment, consensus.x, alpha, notes)

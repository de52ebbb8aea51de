"""The front door: it is told the problem, and chooses the means."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tame._base import checks
from tame._base.errors import Cancelled, InputError
from tame._base.work import Progress, Work
from tame._methods.step import confidences
from tame._model.alignment import Alignment, as_alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._solver import words
from tame._solver.consensus import Consensus
from tame._solver.dial import ALPHA, ALPHAS, arrange, likeliest
from tame._solver.exact import Exact
from tame._solver.initialisations import Initialisation, from_pairs
from tame._solver.search import Search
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
        With a similarity: from 0, the similarity alone, to 1, topology alone. By default 0.5, where every
        likely pair is kept, and topology places the nodes that have none.
    effort
        Scales the number and the length of the runs.
    seed
        The same seed gives the same pairs, on any number of threads and with any executor.
    executor
        Any `concurrent.futures` executor, such as Dask's ``client.get_executor()``, for the independent runs.
    start
        A `Solution`, an `Alignment` or pairs to go on from, such as the result before a pair was pinned.
        A solution's rivals are tried again too.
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
    work = Work(progress, cancel)
    earlier, starts = (None, []) if start is None else _going_on_from(problem, start)

    def improving() -> Iterator[Solution]:
        for consensus in probabilities(problem, earlier, starts, effort, seed, executor, work):
            partners = consensus.exact or [likeliest(problem, x, work) for x in consensus.readings]
            yield _solution(problem, consensus, partners)
        rivals = _arranged_rivals(problem, consensus, effort, seed, work)
        for partner in _arranged(problem, consensus, dial, earlier, effort, seed, work):
            yield _solution(problem, consensus, [partner, *rivals], dial)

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
        *_, consensus = probabilities(problem, None, [], effort, seed, executor, work)
        rivals, partner = _arranged_rivals(problem, consensus, effort, seed, work), None
        for k, alpha in enumerate(ALPHAS):
            stage = work.within(f"The frontier at α = {alpha:g}", k / len(ALPHAS))
            earlier: Array | None = partner if alpha > ALPHA else None
            *_, partner = _arranged(problem, consensus, alpha, earlier, effort, seed, stage)
            yield _solution(problem, consensus, [partner, *rivals], alpha)

    return points()


def _checked(problem: Problem, effort: float, seed: int, needs_prior: bool) -> tuple[float, int]:
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a tame.Problem, not {type(problem).__name__}.")
    if needs_prior and problem.similarity is None:
        raise InputError(
            "Alpha and the frontier trade a similarity against topology, and there is no similarity."
        )
    return checked_effort(effort, seed)


def checked_effort(effort: float, seed: int) -> tuple[float, int]:
    if not checks.number("effort", effort, 1000):
        raise InputError("effort must be above 0.")
    return float(effort), checks.count("seed", seed)


def _going_on_from(problem: Problem, start: Any) -> tuple[Array, list[Initialisation]]:
    """An earlier result's partners, in line with the pins; and a start from it, and from each rival."""
    solution = start if isinstance(start, Solution) else None
    alignments = [getattr(start, "alignment", start), *(solution.rivals if solution else ())]
    partners = [Pins(problem).obeyed(as_alignment(problem, each).partner) for each in alignments]
    if solution and not solution.rivals:
        same = solution.alignment.problem.g.edges is problem.g.edges and solution.x.shape == problem.shape
        if same:
            return partners[0], [Initialisation("the earlier result", solution.x)]
    return partners[0], [from_pairs("the earlier result", problem, partner) for partner in partners]


def probabilities(
    problem: Problem, earlier: Array | None, starts: list[Initialisation],
    effort: float, seed: int, executor: Executor | None, work: Work,
) -> Iterator[Consensus]:  # fmt: skip
    """Ever better probabilities: from exact answers, from belief propagation, or from both."""
    exact = Exact(problem, earlier, effort, seed, work)
    if exact.equally_likely:
        yield exact.consensus()
        return
    for consensus in Search(problem, starts + exact.starts(), effort, seed, executor, work):
        yield consensus
    if exact.answers:
        yield exact.nearest(consensus)


def _arranged(
    problem: Problem, consensus: Consensus, alpha: float, earlier: Array | None,
    effort: float, seed: int, work: Work,
) -> Iterable[Array]:  # fmt: skip
    if consensus.exact and alpha >= ALPHA:  # no pairs conserve more
        return consensus.exact[:1]
    return arrange(problem, consensus.readings[0], consensus.x, alpha, earlier, effort, seed, work)


def _arranged_rivals(
    problem: Problem, consensus: Consensus, effort: float, seed: int, work: Work
) -> list[Array]:
    """They do not follow the dial."""
    if consensus.exact:
        return list(consensus.exact[1:])
    return [list(arrange(problem, x, consensus.x, ALPHA, None, effort, seed, work))[-1] for x in consensus.readings[1:]]


def _solution(
    problem: Problem, consensus: Consensus, partners: Sequence[Array], alpha: float | None = None
) -> Solution:
    """`partners` are those of the result and of each rival. Before the dial is applied, `alpha` is None."""
    alignment, *rivals = (Alignment(problem, each, confidences(consensus.x, each)) for each in partners)
    notes = consensus.notes
    if problem.similarity is None:
        alpha = None
    elif alpha is None:
        alpha = ALPHA
    else:
        notes += (words.dialled(alignment, alpha),)
    return Solution(alignment, consensus.x, alpha, notes, rivals=tuple(rivals))

"""The front door: it is told the problem, and chooses the means."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from tame._base import checks
from tame._base.errors import Cancelled, InputError
from tame._base.work import Pace, Progress, Work
from tame._methods.step import confidences
from tame._model.alignment import Alignment, as_alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._solver import words
from tame._solver.consensus import Consensus
from tame._solver.dial import ALPHA, ALPHAS, arrange, arranging_cost, likeliest
from tame._solver.exact import STAGE as EXACTLY
from tame._solver.exact import Exact
from tame._solver.initialisations import Initialisation, from_pairs
from tame._solver.ordering import Ordering
from tame._solver.search import Search
from tame._solver.solution import Solution
from tame.kernels.jit import Array

PLACING = "Placing the other nodes"
EXACT_SHARE = (
    0.8  # of the progress, where exact answers are all that is needed; their symmetries take the rest
)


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
        The same seed gives the same pairs, on any number of threads and with any executor. Up to 100,000
        edges, it does so in any order of the nodes.
    executor
        Any `concurrent.futures` executor, such as Dask's ``client.get_executor()``, for the independent runs.
    start
        A `Solution`, an `Alignment` or pairs to go on from, such as the result before a pair was pinned.
        A solution's rivals are tried again too.
    callback
        Called with each better solution so far.
    progress
        Called as ``progress(stage, fraction)``, with the share of the whole work that seems to be done.

    Examples
    --------
    >>> import tame
    >>> solution = tame.solve(tame.example("classroom"))
    >>> solution.scores.recall > 0.95, solution.failed
    (True, False)
    """
    effort, seed = _checked(problem, effort, seed, needs_prior=alpha is not None)
    dial = ALPHA if alpha is None else checks.number("alpha", alpha, 1)
    order, pace = Ordering(problem), Pace(Work(progress, cancel), arranging_cost(problem, dial, effort))
    earlier, starts = (None, []) if start is None else _going_on_from(order, start)

    def improving() -> Iterator[Solution]:
        for consensus in probabilities(order.problem, earlier, starts, effort, seed, executor, pace):
            yield _solution(order, consensus, likeliest_of(order.problem, consensus, pace.aside))
        rivals = _arranged_rivals(order.problem, consensus, effort, seed, pace)
        work = pace.begin_reserved(PLACING, pace.reserved)
        for partner in _arranged(order.problem, consensus, dial, earlier, effort, seed, work):
            yield _solution(order, consensus, [partner, *rivals], dial)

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
    order, costs = Ordering(problem), [arranging_cost(problem, alpha, effort) for alpha in ALPHAS]
    pace = Pace(Work(progress, cancel), sum(costs))

    def points() -> Iterator[Solution]:
        *_, consensus = probabilities(order.problem, None, [], effort, seed, executor, pace)
        rivals, partner = _arranged_rivals(order.problem, consensus, effort, seed, pace), None
        for alpha, cost in zip(ALPHAS, costs, strict=True):
            work = pace.begin_reserved(f"The frontier at α = {alpha:g}", cost)
            earlier: Array | None = partner if alpha > ALPHA else None
            *_, partner = _arranged(order.problem, consensus, alpha, earlier, effort, seed, work)
            yield _solution(order, consensus, [partner, *rivals], alpha)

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


def _going_on_from(order: Ordering, start: Any) -> tuple[Array, list[Initialisation]]:
    """An earlier result's partners, in line with the pins; and a start from it, and from each rival."""
    problem, solution = order.given, start if isinstance(start, Solution) else None
    alignments = [getattr(start, "alignment", start), *(solution.rivals if solution else ())]
    partners = [order.partners(Pins(problem).obeyed(as_alignment(problem, a).partner)) for a in alignments]
    if solution and not solution.rivals:
        same = solution.alignment.problem.g.edges is problem.g.edges and solution.x.shape == problem.shape
        if same:
            return partners[0], [Initialisation("the earlier result", order.matrix(solution.x))]
    return partners[0], [from_pairs("the earlier result", problem, partner) for partner in partners]


def probabilities(
    problem: Problem, earlier: Array | None, starts: list[Initialisation],
    effort: float, seed: int, executor: Executor | None, pace: Pace,
) -> Iterator[Consensus]:  # fmt: skip
    """Ever better probabilities: from exact answers, from belief propagation, or from both."""
    exact = Exact(problem, earlier, effort, seed, pace.attempt(EXACTLY, EXACT_SHARE))
    if exact.equally_likely:
        yield exact.consensus()
        return
    for consensus in Search(problem, starts + exact.starts(), effort, seed, executor, pace):
        yield consensus
    if exact.answers:
        yield exact.nearest(consensus)


def likeliest_of(problem: Problem, consensus: Consensus, work: Work) -> Sequence[Array]:
    """The partners of the result and of each rival, before topology has placed the unlikely nodes."""
    return consensus.exact or [likeliest(problem, x, consensus.x, work) for x in consensus.readings]


def _arranged(
    problem: Problem, consensus: Consensus, alpha: float, earlier: Array | None,
    effort: float, seed: int, work: Work,
) -> Iterable[Array]:  # fmt: skip
    if consensus.exact and alpha >= ALPHA:  # no pairs conserve more
        work.tick(PLACING, 1)
        return consensus.exact[:1]
    return arrange(problem, consensus.readings[0], consensus.x, alpha, earlier, effort, seed, work)


def _arranged_rivals(
    problem: Problem, consensus: Consensus, effort: float, seed: int, pace: Pace
) -> list[Array]:
    """They do not follow the dial."""
    if consensus.exact:
        return list(consensus.exact[1:])
    rivals, cost = [], arranging_cost(problem, ALPHA, effort)
    for number, x in enumerate(consensus.readings[1:], 2):
        work = pace.begin(PLACING, cost, cost * (len(consensus.readings) - number))
        *_, partner = arrange(problem, x, consensus.x, ALPHA, None, effort, seed, work)
        rivals.append(partner)
    return rivals


def _solution(
    order: Ordering, consensus: Consensus, partners: Sequence[Array], alpha: float | None = None
) -> Solution:
    """`partners` are those of the result and of each rival. Before the dial is applied, `alpha` is None."""
    problem, x = order.given, order.matrix_back(consensus.x)
    alignment, *rivals = (
        Alignment(problem, each, confidences(x, each)) for each in map(order.partners_back, partners)
    )
    solution = Solution(alignment, x, None, consensus.notes, rivals=tuple(rivals))
    notes = consensus.notes + (() if solution.failed else consensus.fitted) + consensus.lost
    if problem.similarity is None:
        return replace(solution, notes=notes)
    if alpha is None:
        return replace(solution, alpha=ALPHA, notes=notes)
    return replace(solution, alpha=alpha, notes=(*notes, words.dialled(alignment, alpha)))

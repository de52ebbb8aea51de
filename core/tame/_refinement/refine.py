"""Improve a matching."""

import threading
from collections.abc import Iterator
from typing import Any

from tame._base import checks
from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._methods.step import Step, StepSummary, confidences
from tame._model.alignment import Alignment, as_alignment
from tame._model.problem import Problem
from tame._product.space import Matrix, space_of
from tame._refinement.anneal import MAX_CELLS, Weights, anneal, as_matrix
from tame._refinement.swaps import Swapper
from tame.kernels.jit import Array, rows_of

ROUNDS = {"swap": 3, "anneal": 10}
EDGE_WEIGHT = 1.5
SIMILARITY_WEIGHT = 2.0


def refine(
    problem: Problem,
    step: Any,
    method: str = "swap",
    *,
    rounds: int | None = None,
    b_topo: int = 200,
    b_seq: int = 50,
    edge_weight: float | None = None,
    similarity_weight: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Alignment]:
    """Improve a step's matching, and yield one alignment a round. Both methods work on triangles.

    Parameters
    ----------
    step
        A `Step`, an `Alignment`, or pairs that `Alignment.from_pairs` reads.
    method
        ``swap``, the paper's Algorithm 4; or ``anneal``, which is slower and finds more. Each
        alignment from ``anneal`` is the best so far, and none is worse than the start, by
        ``triangles + edge_weight * edges + similarity_weight * similarity / largest prior score``.
    rounds
        3 for ``swap``. For ``anneal``, 10; its rounds share out the work that `effort` sets.
    b_topo, b_seq
        For ``swap``: how many candidates a node gets from X, and from the prior.
    edge_weight, similarity_weight, effort, seed
        For ``anneal``. Its time is about proportional to `effort`.
    progress, cancel
        As for `iterate`.

    Examples
    --------
    >>> import tame
    >>> problem = tame.example("toy")
    >>> prior = next(tame.iterate(problem))
    >>> prior.scores.triangles, [result.scores.triangles for result in tame.refine(problem, prior)]
    (1, [2, 2, 2])
    """
    work = Work(progress, cancel)
    rounds, b_topo, b_seq, weights, effort, seed = check_options(
        method, rounds, b_topo, b_seq, edge_weight, similarity_weight, effort, seed
    )
    start = as_alignment(problem, step.alignment if isinstance(step, StepSummary) else step)
    x = step.x if isinstance(step, Step) else None
    if x is not None and x.shape != problem.shape:
        raise InputError("step must come from tame.iterate on this problem.")

    def partners() -> Iterator[Array]:
        if method == "anneal":
            yield from anneal(start, weights, rounds, effort, seed, work)
        else:
            scores = _stand_in(start, work) if x is None else x
            yield from Swapper(problem, scores, start.partner, b_topo, b_seq, work).rounds(rounds)

    return (Alignment(problem, each, _confidence(start, x, each), start.alpha) for each in partners())


def check_options(
    method: str,
    rounds: int | None,
    b_topo: int,
    b_seq: int,
    edge_weight: float | None,
    similarity_weight: float | None,
    effort: float,
    seed: int,
) -> tuple[int, int, int, Weights, float, int]:
    checks.choice("The refinement", method, ROUNDS)
    weights = Weights(
        checks.number("edge_weight", EDGE_WEIGHT if edge_weight is None else edge_weight, 1e6),
        checks.number(
            "similarity_weight", SIMILARITY_WEIGHT if similarity_weight is None else similarity_weight, 1e6
        ),
    )
    return (
        checks.count("rounds", ROUNDS[method] if rounds is None else rounds),
        checks.count("b_topo", b_topo),
        checks.count("b_seq", b_seq),
        weights,
        checks.number("effort", effort, 1e6),
        checks.count("seed", seed),
    )


def _stand_in(alignment: Alignment, work: Work) -> Matrix:
    """An X for pairs that come without one: their own contraction, unless that is too large to hold."""
    problem = alignment.problem
    pairs = as_matrix(alignment.partner, problem.shape)
    if space_of(problem).size > MAX_CELLS:
        return pairs
    x = space_of(problem).tensor("triangle").contract_rows(rows_of(pairs), work=work)
    return x.reshape(problem.shape)


def _confidence(start: Alignment, x: Matrix | None, partner: Array) -> Array | None:
    if start.confidence is None:
        return None
    return start.confidence * (partner == start.partner) if x is None else confidences(x, partner)

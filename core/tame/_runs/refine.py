"""Improve a matching."""

import threading
from collections.abc import Iterator
from typing import Any

from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._methods.method import in_line
from tame._methods.step import Step, StepSummary, confidences
from tame._model.alignment import Alignment, as_alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._refinement.refinement import Refinement, refinement_of
from tame.kernels.jit import Array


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
        A `Step`, an `Alignment`, or pairs that `Alignment.from_pairs` reads. It is first brought
        into line with the problem's known and forbidden pairs.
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
    refinement = refinement_of(
        method, rounds=rounds, b_topo=b_topo, b_seq=b_seq, edge_weight=edge_weight,
        similarity_weight=similarity_weight, effort=effort, seed=seed,
    )  # fmt: skip
    return rounds_of(refinement, problem, step, Work(progress, cancel))


def rounds_of(refinement: Refinement, problem: Problem, step: Any, work: Work) -> Iterator[Alignment]:
    """Whatever goes into a refinement, and whatever comes out, obeys the problem's pins."""
    pins, x = Pins(problem), None
    if isinstance(step, Step):
        if step.x.shape != problem.shape:
            raise InputError("step must come from tame.iterate on this problem.")
        step = in_line(problem, step)
        x = step.x
    given = as_alignment(problem, step.alignment if isinstance(step, StepSummary) else step)

    def held(partner: Array) -> Alignment:
        partner, confidence = pins.obeyed(partner), given.confidence
        if confidence is not None:
            confidence = confidence * (partner == given.partner) if x is None else confidences(x, partner)
            confidence[pins.settled[0]] = 1
        return Alignment(problem, partner, confidence, given.alpha)

    return (held(partner) for partner in refinement.improve(held(given.partner), x, work))

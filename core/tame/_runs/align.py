"""The whole method in one call, and the scoring of any alignment."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from tame._base import checks
from tame._base.errors import InputError
from tame._base.work import Progress
from tame._methods.settings import DEFAULTS, resolve
from tame._methods.step import Step, StepSummary
from tame._model.alignment import Alignment, as_alignment
from tame._model.problem import Problem
from tame._model.scores import Scores, conserved_motifs, score
from tame._refinement import refine as _refine
from tame._runs.iterate import iterate

S = TypeVar("S", bound=StepSummary)


@dataclass(frozen=True)
class Result:
    """What `align` found: the final alignment, and the steps and rounds that led to it."""

    alignment: Alignment
    steps: list[StepSummary]
    best_step: int
    rounds: list[Alignment]

    @property
    def scores(self) -> Scores:
        return self.alignment.scores


def best_step(steps: Iterable[S]) -> S:
    """The step with the most conserved triangles, or other motifs; the earliest wins a tie.

    A balanced run only sharpens as it goes on, and its confidences are those of its end, so its best
    step is its last.
    """
    steps = list(steps)
    if steps[-1].settings.method == "balanced":
        return steps[-1]
    return max(steps, key=lambda step: step.scores.get("motifs", step.scores["triangles"]))


def align(
    problem: Problem,
    *,
    method: str = "tame",
    beta: float | None = None,
    alpha: float | None = None,
    constraint: str = "none",
    motif: Any = "triangle",
    iterations: int | None = None,
    refine: str = "swap",
    rounds: int | None = None,
    b_topo: int = 200,
    b_seq: int = 50,
    edge_weight: float | None = None,
    similarity_weight: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    min_confidence: float | None = None,
    callback: Callable[[StepSummary | Alignment], object] | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Iterate, keep the best step, and refine it. The defaults are the paper's.

    The arguments are those of `iterate` and of `tame.refine`, and:

    Parameters
    ----------
    iterations
        By default 3 for ``tame``, 40 for ``balanced`` and 10 for ``isorank``.
    refine
        ``swap``, ``anneal`` or ``none``.
    min_confidence
        With the method ``balanced``, leave out the pairs whose confidence is below this.
    callback
        Called with each step's summary, and then with each round's alignment.

    Examples
    --------
    >>> import tame
    >>> tame.align(tame.example("toy")).alignment.to_dict()
    {'A': 'a', 'B': 'b', 'C': 'c', 'D': 'd', 'E': 'e'}
    """
    settings = resolve(None, method=method, beta=beta, alpha=alpha, constraint=constraint, motif=motif)
    iterations = DEFAULTS[settings.method].iterations if iterations is None else iterations
    options: dict[str, Any] = {"rounds": rounds, "b_topo": b_topo, "b_seq": b_seq, "effort": effort}
    options |= {"edge_weight": edge_weight, "similarity_weight": similarity_weight, "seed": seed}
    if checks.choice("refine", refine, ("none", *_refine.ROUNDS)) != "none":
        _refine.check_options(refine, **options)
    if min_confidence is not None:
        checks.number("min_confidence", min_confidence, 1)
        if settings.method != "balanced" or not iterations:
            raise InputError("A minimum confidence needs a step of the method 'balanced', which gives one.")
    report = callback or (lambda _: None)

    kept: list[Step] = []  # only the best step keeps its matrix
    summaries, refined = [], []
    for step in iterate(problem, **vars(settings), iterations=iterations, progress=progress, cancel=cancel):
        kept = [best_step([*kept, step])]
        summaries.append(step.summary())
        report(summaries[-1])
    (best,) = kept
    del step
    if refine != "none":
        for alignment in _refine.refine(problem, best, refine, **options, progress=progress, cancel=cancel):
            refined.append(alignment)
            report(alignment)
    final = refined[-1] if refined else best.alignment
    if min_confidence is not None:
        final = final.confident(min_confidence)
    if settings.motif != "triangle":
        final.scores["motifs"] = conserved_motifs(problem, final.partner, settings.motif)
    return Result(final, summaries, best.index, refined)


def evaluate(
    problem: Problem,
    alignment: Any,
    *,
    alpha: float | None = None,
    annotations: Any = None,
    expression: Any = None,
) -> Scores:
    """Score an `Alignment`, or pairs that `Alignment.from_pairs` reads.

    Parameters
    ----------
    alpha
        The weight of triangles in ``objective``; by default the alignment's own.
    annotations
        Two sources of GO terms, for G and for H. They add ``p_pf``, ``r_pf`` and ``f_pf``.
    expression
        An expression table for either network. It adds the co-expression of conserved edges.

    Examples
    --------
    >>> import tame
    >>> tame.evaluate(tame.example("toy"), {"A": "a", "B": "b", "C": "c"}).triangles
    1
    """
    from tame._measures.biology import measure

    found = as_alignment(problem, alignment)
    alpha = found.alpha if alpha is None else checks.number("alpha", alpha, 1)
    return Scores(**score(problem, found.partner, alpha), **measure(found, annotations, expression))

"""The whole method in one call, and the scoring of any alignment."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from tame._base import checks
from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._measures.biology import measure
from tame._methods.method import best_step, method_of
from tame._methods.settings import METHODS, Beta, Settings, resolve
from tame._methods.step import Rounding, Step, StepSummary, is_matched, rounding_of, without_x
from tame._model.alignment import Alignment
from tame._model.correspondence import as_pairing
from tame._model.problem import Problem
from tame._model.scores import Scores
from tame._model.tables import html_scores, html_table
from tame._product.space import conserved_motifs
from tame._refinement.refinement import REFINEMENTS, refinement_of
from tame._runs.iterate import iterate
from tame._runs.refine import rounds_of


@dataclass(frozen=True)
class Result:
    """What `align` found: the final alignment, and the steps and rounds that led to it.

    If the method's best step is its last, the others are not matched unless a callback reads their
    alignment or scores. Reading one later repeats the run, once, for all of them.
    """

    alignment: Alignment
    steps: list[StepSummary]
    best_step: int
    rounds: list[Alignment]

    @property
    def scores(self) -> Scores:
        return self.alignment.scores

    def _repr_html_(self) -> str:
        keys = [key for key in ("edges", "triangles", "correct") if key in self.scores]
        steps = filter(is_matched, self.steps)
        stages = [(f"step {s.index}" + " (best)" * (s.index == self.best_step), s.scores) for s in steps]
        stages += [(f"round {k}", each.scores) for k, each in enumerate(self.rounds, 1)]
        rows = [[name, *(scores[key] for key in keys)] for name, scores in stages]
        return html_table(["", *keys], rows, "Steps and rounds") + html_scores(self.scores, "The result")


def align(
    problem: Problem,
    *,
    method: str = "tame",
    beta: Beta | None = None,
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
    iterations = method_of(settings).iterations if iterations is None else iterations
    refinement = None
    if checks.choice("refine", refine, ("none", *REFINEMENTS)) != "none":
        refinement = refinement_of(
            refine, rounds=rounds, b_topo=b_topo, b_seq=b_seq, edge_weight=edge_weight,
            similarity_weight=similarity_weight, effort=effort, seed=seed,
        )  # fmt: skip
    if min_confidence is not None:
        checks.number("min_confidence", min_confidence, 1)
        if not (method_of(settings).probabilities and iterations):
            able = " or ".join(repr(name) for name, each in METHODS.items() if each.probabilities)
            raise InputError(f"A minimum confidence needs a step of the method {able}, which gives one.")
    report = callback or (lambda _: None)

    kept: list[Step] = []  # only the best step keeps its matrix
    summaries, refined, roundings = [], [], []
    for step in iterate(problem, **vars(settings), iterations=iterations, progress=progress, cancel=cancel):
        kept = [best_step([*kept, step])]
        summaries.append(without_x(step))
        if rounding := rounding_of(step):
            roundings.append(rounding)
            rounding.replay = partial(_replay, problem, settings, roundings)
        report(summaries[-1])
    (best,) = kept
    del step
    roundings[best.index].get(Work(progress, cancel))
    if refinement:
        for alignment in rounds_of(refinement, problem, best, Work(progress, cancel)):
            refined.append(alignment)
            report(alignment)
    final = refined[-1] if refined else best.alignment
    if min_confidence is not None:
        final = final.confident(min_confidence)
    if settings.motif != "triangle":
        final.scores["motifs"] = conserved_motifs(problem, final.partner, settings.motif)
    return Result(final, summaries, best.index, refined)


def _replay(problem: Problem, settings: Settings, roundings: list[Rounding]) -> None:
    """Run again, which gives the same bits, and match the steps that were not matched."""
    for rounding, step in zip(
        roundings, iterate(problem, **vars(settings), iterations=len(roundings)), strict=False
    ):
        if rounding.result is None:
            rounding.result = step.alignment


def evaluate(
    problem: Problem,
    alignment: Any,
    *,
    alpha: float | None = None,
    annotations: Any = None,
    expression: Any = None,
    ontology: Any = None,
) -> Scores:
    """Score an `Alignment`, `Families`, or the pairs or clusters that `tame.io.read_pairs` reads.

    A node may have several partners. Edges and triangles are then counted between pairs, as in the paper.

    Parameters
    ----------
    alpha
        The weight of triangles in ``objective``; by default the alignment's own.
    annotations
        Two sources of GO terms, for G and for H. They add ``p_pf``, ``r_pf`` and ``f_pf``.
    expression
        An expression table for either network. It adds the co-expression of conserved edges.
    ontology
        An OBO file for the annotations' terms. It adds ``f_pf_ancestors``.

    Examples
    --------
    >>> import tame
    >>> tame.evaluate(tame.example("toy"), {"A": "a", "B": "b", "C": "c"}).triangles
    1
    """
    found = as_pairing(problem, alignment, None if alpha is None else checks.number("alpha", alpha, 1))
    return Scores(**found.scores, **measure(found, annotations, expression, ontology))

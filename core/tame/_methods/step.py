"""One iterate, with its matching and its scores."""

import time
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from tame._base import vectors
from tame._base.work import Work
from tame._methods.settings import Settings
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import Scores, conserved_motifs
from tame._product.space import Matrix, space_of
from tame._rounding.matching import match
from tame.kernels.jit import Array


class Update(NamedTuple):
    """What a method makes of an iterate."""

    x: Array
    eigenvalue: float | None = None
    # The new x is these multiples of the method's own term, the last x and the unit prior.
    weights: tuple[float, float, float] = (0.0, 0.0, 1.0)
    prices: Array | None = None  # of the columns, from the method `balanced`


@dataclass(frozen=True, eq=False)
class StepSummary:
    """All of a `Step` but its matrix, and so cheap to keep.

    Attributes
    ----------
    eigenvalue
        ``x . T x^2`` of the iterate that this step was made from; None at step 0.
    participation
        About how many cells carry X: ``(sum x^2)^2 / sum x^4``.
    """

    index: int
    eigenvalue: float | None
    alignment: Alignment = field(repr=False)
    scores: Scores
    settings: Settings
    seconds: float
    participation: float
    _weights: tuple[float, float, float] = field(repr=False)
    _age: int = field(repr=False)  # how many steps in a row this method has made
    _prices: Any = field(repr=False)

    def summary(self) -> "StepSummary":
        return StepSummary(**self._fields())

    def with_x(self, x: Matrix) -> "Step":
        """The step again, given the matrix that was put aside."""
        return Step(**self._fields(), x=x)

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(StepSummary)}


@dataclass(frozen=True, eq=False)
class Step(StepSummary):
    """One iterate. `x` is read-only, G's nodes by H's, and sparse under the constraint ``pairs``."""

    x: Any = field(repr=False)


def finish(
    problem: Problem, settings: Settings, update: Update, previous: Step | None, began: float, work: Work
) -> Step:
    """Match and score a new iterate."""
    x = space_of(problem, settings.constraint).matrix(update.x)
    partner = match(x, work)
    age = 0 if previous is None else age_after(previous, settings)
    confidence = confidences(x, partner) if settings.method == "balanced" and age else None
    alignment = Alignment(problem, partner, confidence, settings.alpha)
    scores = alignment.scores
    if settings.motif != "triangle":
        scores["motifs"] = conserved_motifs(problem, partner, settings.motif, work)
    _, squares, fourths = vectors.moments(update.x)
    return Step(
        index=0 if previous is None else previous.index + 1,
        eigenvalue=update.eigenvalue,
        alignment=alignment,
        scores=scores,
        settings=settings,
        seconds=time.perf_counter() - began,
        participation=float(squares**2 / fourths) if fourths else 0.0,
        _weights=update.weights,
        _age=age,
        _prices=update.prices,
        x=x,
    )


def age_after(previous: Step, settings: Settings) -> int:
    return 1 + (previous._age if previous.settings.method == settings.method else 0)


def confidences(x: Matrix, partner: Array) -> Array:
    """A balanced X at each node's pair."""
    values = x[np.arange(len(partner)), np.maximum(partner, 0)]
    return np.where(partner >= 0, np.minimum(values, 1), 0)

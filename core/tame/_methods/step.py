"""One iterate, with its matching and its scores."""

from dataclasses import dataclass, field, fields
from typing import Any

from tame._methods.settings import Settings
from tame._model.alignment import Alignment
from tame._model.scores import Scores
from tame._product.space import Matrix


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
    _state: Any = field(default=None, repr=False, kw_only=True)  # whatever its method carries on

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

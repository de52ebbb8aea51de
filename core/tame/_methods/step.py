"""One iterate, with its matching and its scores."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from tame._base.work import QUIET, Work
from tame._methods.settings import Settings
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import Scores
from tame._model.tables import html_scores
from tame._product.space import Matrix, conserved_motifs
from tame._rounding.matching import match, match_peaks
from tame.kernels.jit import Array


class Rounding:
    """The matching of an X, worked out when it is first asked for. It does not keep X alive.

    Whoever lets X go before then must set `replay`, a call that finds `result` again.
    """

    def __init__(self, problem: Problem, settings: Settings, x: Matrix, probabilities: bool) -> None:
        self.problem, self.settings, self.probabilities = problem, settings, probabilities
        self.result: Alignment | None = None
        self.replay: Callable[[], object] = lambda: None
        self._x = weakref.ref(x)

    def get(self, work: Work = QUIET) -> Alignment:
        if self.result is None and (x := self._x()) is not None:
            partner = match_peaks(x, work) if self.probabilities else match(x, work)
            confidence = confidences(x, partner) if self.probabilities else None
            found = Alignment(self.problem, partner, confidence, self.settings.alpha)
            scores = found.scores
            if self.settings.motif != "triangle":
                scores["motifs"] = conserved_motifs(self.problem, partner, self.settings.motif, work)
            self.result = found
        if self.result is None:
            self.replay()
        assert self.result is not None
        return self.result


@dataclass(frozen=True, eq=False, repr=False)
class StepSummary:
    """All of a `Step` but its matrix, and so cheap to keep.

    Attributes
    ----------
    eigenvalue
        ``x . T x^2`` of the iterate that this step was made from; None at step 0.
    alignment, scores
        For a method whose best step is its last, these are worked out when they are first read.
    participation
        About how many cells carry X: ``(sum x^2)^2 / sum x^4``.
    shift
        The beta that ``beta="auto"`` chose for this step; otherwise None.
    """

    index: int
    eigenvalue: float | None
    alignment: Alignment
    scores: Scores
    settings: Settings
    seconds: float
    participation: float
    shift: float | None = field(default=None, kw_only=True)
    _state: Any = field(default=None, kw_only=True)  # whatever its method carries on

    def __post_init__(self) -> None:
        # A `Rounding` may stand for both the alignment and the scores.
        if isinstance(self.alignment, Rounding):
            vars(self)["_rounding"] = vars(self).pop("alignment")
            del vars(self)["scores"]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in ("alignment", "scores") or "_rounding" not in vars(self):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return self._rounding.get() if name == "alignment" else self._rounding.get().scores

    def summary(self) -> "StepSummary":
        return StepSummary(**self._fields())

    def with_x(self, x: Matrix) -> "Step":
        """The step again, given the matrix that was put aside."""
        return Step(**self._fields(), x=x)

    def _fields(self, **known: Any) -> dict[str, Any]:
        names = (each.name for each in fields(StepSummary))
        return {name: known[name] if name in known else getattr(self, name) for name in names}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __repr__(self) -> str:
        shown = self._fields(alignment=None, scores=self.scores if is_matched(self) else "on demand")
        hidden = ("alignment", "_state", "shift") if self.shift is None else ("alignment", "_state")
        parts = (f"{name}={value!r}" for name, value in shown.items() if name not in hidden)
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        return html_scores(self.scores, f"Step {self.index} of {self.settings.method}")


@dataclass(frozen=True, eq=False, repr=False)
class Step(StepSummary):
    """One iterate. `x` is read-only, G's nodes by H's, and sparse under the constraint ``pairs``."""

    x: Any


def rounding_of(step: StepSummary) -> Rounding | None:
    """None for a step that was given its alignment."""
    return vars(step).get("_rounding")


def without_x(step: Step) -> StepSummary:
    """A summary that leaves the matching for later. See `Rounding` before keeping one."""
    rounding = rounding_of(step)
    return StepSummary(**step._fields(alignment=rounding, scores=rounding)) if rounding else step.summary()


def is_matched(step: StepSummary) -> bool:
    """Whether reading its alignment or its scores costs nothing."""
    return (rounding := rounding_of(step)) is None or rounding.result is not None


def problem_of(step: StepSummary) -> Problem:
    return (rounding_of(step) or step.alignment).problem


def confidences(x: Matrix, partner: Array) -> Array:
    """An X of probabilities, at each node's pair."""
    values = x[np.arange(len(partner)), np.maximum(partner, 0)]
    return np.where(partner >= 0, np.minimum(values, 1), 0)

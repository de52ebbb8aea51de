"""What a method is. The loop, the terminal and the page know methods only through this class."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tame._base import vectors
from tame._base.work import Work
from tame._methods.explain import Explanation
from tame._methods.settings import METHODS, Settings
from tame._methods.step import Rounding, Step, StepSummary, problem_of
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._product.space import Space, space_of
from tame.kernels.jit import Array

S = TypeVar("S", bound=StepSummary)


class Update(NamedTuple):
    """What a method makes of an iterate. `state` comes back to it through `Method.state`."""

    x: Array
    eigenvalue: float | None = None
    state: Any = None
    shift: float | None = None  # if the method chose it


class Method(ABC):
    """A rule from one X to the next. What is not overridden is as for a power method."""

    name: str
    title: str
    about: str  # a sentence, shown under the method's name
    # In the formula, {alpha}, {rest}, {beta}, {total} and {power} are live values; ^ and _ raise and
    # lower the next sign; and spaces part the signs.
    formula = ""
    legend = ""
    verdict = ""  # said of every step, in place of the story of the best step and the collapse

    beta = 0.0
    alpha = 1.0
    iterations = 10  # the steps that `align` takes
    limit = 100  # the most that `iterate` takes, unless told otherwise
    uses_motif = True
    adapts = False  # whether it takes beta="auto"
    probabilities = False  # whether X holds them, and so gives confidences; otherwise X has length 1
    best_is_last = False  # if so, it follows a schedule to its end, and steps are matched only on demand

    @abstractmethod
    def update(self, space: Space, step: Step, settings: Settings, work: Work) -> Update:
        """A new vector on the cells of `space`. Any method may have made `step`.

        The loop then holds the vector to any known and forbidden pairs, so a method need not know of them.
        """

    def state(self, step: StepSummary) -> Any:
        """What this method's update left with the step; None at step 0, or if another method made it."""
        return step._state if step.settings.method == self.name else None

    def converged(self, before: StepSummary, after: StepSummary, tolerance: float) -> bool:
        old, new = before.eigenvalue, after.eigenvalue
        if self.best_is_last or before.settings != after.settings or old is None or new is None:
            return False
        return abs(new - old) < tolerance * (new or 1)

    def best(self, steps: Sequence[S]) -> S:
        """The step with the most conserved triangles, or other motifs; the earliest wins a tie."""
        if self.best_is_last:
            return steps[-1]
        return max(steps, key=lambda step: step.scores.get("motifs", step.scores["triangles"]))

    def steps_left(self, step: StepSummary) -> int | None:
        """How many steps remain of the method's schedule, if it has one. Its state's `age` counts them."""
        return (
            self.iterations - getattr(self.state(step), "age", 0) % self.iterations
            if self.best_is_last
            else None
        )

    def explain(self, space: Space, previous: Step, step: Step, i: int, j: int, top: int) -> Explanation:
        value = float(step.x[i, j])
        return Explanation(value, {"update": value}, [], 0, self.about)

    def describe(self, settings: Settings) -> tuple[str, bool]:
        """The words on the page for these settings, and whether the paper has them."""
        return self.about, False


def register(method: Method) -> None:
    METHODS[method.name] = method


def method_of(settings: Settings) -> Method:
    return METHODS[settings.method]


def best_step(steps: Iterable[S]) -> S:
    """The best step, in the view of the method that made the last."""
    steps = list(steps)
    return method_of(steps[-1].settings).best(steps)


def in_line(problem: Problem, step: Step) -> Step:
    """A step, held to this problem's known and forbidden pairs if it was made under others."""
    if Pins(problem).same_as(problem_of(step)):
        return step
    space = space_of(problem, step.settings.constraint)
    probabilities = bool(method_of(step.settings).probabilities and step.index)
    held = space.vector(step.x).copy() if step.index else space.start()
    space.hold(held, probabilities)
    rounding = Rounding(problem, step.settings, x := space.matrix(held), probabilities)
    return Step(**step._fields(alignment=rounding, scores=rounding), x=x)


def explain(previous: Step | None, step: Step, i: int, j: int, top: int = 8) -> Explanation:
    """Why a cell has its value, worked out again from the step before."""
    value, problem = float(step.x[i, j]), problem_of(step)
    space = space_of(problem, step.settings.constraint)
    if not space.pins.leave_open(np.array([i]), np.array([j]))[0]:
        note = (
            "This pair is known."
            if value
            else "This pair is forbidden, or a known pair has one of its nodes."
        )
        return Explanation(value, {"pinned": value}, [], 0, note)
    if previous is None:
        return Explanation(value, {"prior": value}, [], 0, "Step 0 is the prior, scaled to length 1.")
    if space.sparse and not space.prior_of(i, j):
        return Explanation(0.0, {"prior": 0.0}, [], 0, "The constraint keeps X on the prior's pairs.")
    why = method_of(step.settings).explain(space, in_line(problem, previous), step, i, j, top)
    # Holding X to the pins scaled it once more.
    return why.scaled(value / (sum(why.terms.values()) or 1)) if space.pins else why


def unit_vector(space: Space, step: Step) -> Array:
    """A step's X on these cells, with length 1, whichever method and constraint made it."""
    if step.settings.constraint == space.constraint and not method_of(step.settings).probabilities:
        return np.asarray(step.x.data) if space.sparse else np.asarray(step.x).ravel()
    x = space.vector(step.x)
    return x * np.float32(1 / (vectors.norm(x) or 1))

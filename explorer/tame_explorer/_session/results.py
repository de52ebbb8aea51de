"""The results that are not steps (solved, refined or imported), and which alignment is in view."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import param

import tame
from tame_explorer._drawing.partners import Partners
from tame_explorer._engine import best_step
from tame_explorer._jobs.history import Frame
from tame_explorer._session.part import Part, together
from tame_explorer._session.records import Outcome
from tame_explorer._session.stepping import Steps
from tame_explorer._session.story import has_collapsed, under_last_pins

MAX_UNDO = 20


class Results(Part):
    stack = param.Parameter((), doc="The undo stack of Outcomes. The last is in view, unless a step is.")
    insisted = param.Parameter(doc="A collapsed Frame that is to be handed over all the same, or None.")
    min_confidence = param.Number(0.0, doc="Less sure pairs are neither listed nor handed over.")

    def __init__(self, steps: Steps) -> None:
        super().__init__()
        self._steps = steps

    @property
    def top(self) -> Outcome | None:
        """The result in view, or None while a step is."""
        return None if self._steps.in_view else self.stack[-1]

    @property
    def current(self) -> Outcome:
        """The alignment in view, with the way to it."""
        return self.top or self._steps.outcome_of(self._steps.index)

    @property
    def alignment(self) -> tame.Alignment:
        return (self.top or self._steps.frame.summary).alignment

    @property
    def solution(self) -> tame.Solution | None:
        """The solution that the alignment in view is, or was refined from."""
        return self.top.solution if self.top else None

    @property
    def last_solved(self) -> Outcome | None:
        return _last(self.stack, lambda result: result.is_solved)

    @property
    def frame(self) -> Frame:
        """The X in view: the solution's, or else the step's."""
        return (self.top and self.top.frame) or self._steps.frame

    @property
    def partners(self) -> Partners:
        """What is believed of each node, in the alignment in view."""
        return self.partners_in(self.top) if self.top else _partners(self.alignment, self._steps.frame)

    def partners_in(self, result: Outcome) -> Partners:
        return _partners(result.alignment, self.behind(result))

    def behind(self, result: Outcome) -> Frame | None:
        """The X that a result's pairs came from. Imported pairs have none, and a kept run's may be gone."""
        index = len(result.path) - 1
        if result.frame or index < 0 or self._steps.path(index) != result.path:
            return result.frame
        return self._steps.frames[index]

    @property
    def previous_frame(self) -> Frame | None:
        steps = self._steps
        return steps.frames[steps.index - 1] if steps.index and not self.solution else None

    @property
    def before(self) -> tame.Alignment | None:
        """What the alignment in view is set against: its last pass's start, or the step before.

        A rival is set against the solution's own alignment.
        """
        if self.top and self.top.rival:
            return self.top.rounds[-1]
        if self.top:
            return self.top.before if self.top.rounds else None
        return self.previous_frame.summary.alignment if self.previous_frame else None

    @property
    def replaced(self) -> Outcome | None:
        """What Undo goes back to: the solution before this one, or the result that this one refines."""
        if not (top := self.top):
            return None
        if top.is_solved:
            return _last(self.stack[:-1], lambda result: result.is_solved)
        return _last(
            self.stack[:-1], lambda result: np.array_equal(result.alignment.partner, top.before.partner)
        )

    @property
    def spoilt(self) -> bool:
        """Whether the step in view has collapsed, and nobody has asked for it all the same."""
        steps = self._steps
        if self.top or self.insisted is steps.frame:
            return False
        return has_collapsed(steps.summaries[: steps.index + 1])

    @property
    def handed(self) -> Outcome:
        """What Download and Keep give: the result in view, or the best step in place of a collapsed one."""
        if not self.spoilt:
            return self.current
        steps = self._steps
        return steps.outcome_of(best_step(under_last_pins(steps.summaries[: steps.index + 1])).index)

    @property
    def exported(self) -> tame.Alignment:
        """The pairs that are handed over, without those below the minimum confidence."""
        alignment = self.handed.alignment
        if self.min_confidence and alignment.confidence is not None:
            return alignment.confident(self.min_confidence)
        return alignment

    def show(self, result: Outcome, replacing: Outcome | None = None) -> None:
        """Put a result in view, on top of the stack. Of the oldest, the latest solution is never dropped."""
        below = [other for other in self.stack if other is not result and other is not replacing]
        if len(below) > MAX_UNDO:
            del below[1 if below[0] is self.last_solved else 0]
        with together(self, self._steps):
            self.stack, self._steps.in_view = (*below, result), False

    def view_rival(self, number: int) -> None:
        """Put a rival of the solution in view in its place; with 0, the solution's own alignment."""
        if not ((top := self.top) and top.solution and top.is_solved):
            return
        if number != top.rival and 0 <= number <= len(top.solution.rivals):
            self.show(replace(top, rival=number), top)

    def undo(self) -> None:
        if top := self.top:
            earlier = self.replaced
            with together(self, self._steps):
                self.keep_only(lambda result: result is not top)
                if earlier:
                    self.show(earlier)

    def keep_only(self, wanted: Callable[[Outcome], object]) -> None:
        """If the result in view goes, the present step takes its place."""
        with together(self, self._steps):
            self._steps.in_view = not (self.top and wanted(self.top))
            self.stack = tuple(filter(wanted, self.stack))


def _partners(alignment: tame.Alignment, frame: Frame | None) -> Partners:
    return Partners(alignment, frame.x if frame and frame.holds_probabilities else None)


def _last(results: tuple[Outcome, ...], test: Callable[[Outcome], object]) -> Outcome | None:
    return next(filter(test, reversed(results)), None)

"""Everything that one visitor's explorer knows. `Session` adds the actions that change it."""

from typing import Any

import param

import tame
from tame_explorer._engine import REFINEMENTS, best_step
from tame_explorer._jobs.history import Frame
from tame_explorer._session.records import SETTINGS, Outcome, Path


class State(param.Parameterized):
    """The problem, its steps and refinements, and how they are being looked at."""

    data = param.Parameter(doc="The loaded Data, or None.")
    frames = param.Parameter((), doc="A Frame for each computed step, from step 0.")
    index = param.Integer(0, doc="The step in view.")
    refinements = param.Parameter((), doc="The undo stack of Refinements.")
    refined = param.Boolean(False, doc="Whether the last refinement is in view, in place of the step.")
    runs = param.Parameter((), doc="The Runs kept for comparison.")
    sweep = param.Parameter(doc="The latest Sweep, or None.")
    files = param.Parameter({}, doc="Uploads for the next problem, as an Entry for each slot.")
    biology = param.Parameter({}, doc="Annotations and expression of this problem, likewise.")
    baselines = param.Parameter({}, doc="The Scores of 'prior' and 'random', once they are computed.")
    selection = param.Parameter(doc="The Selection, or None.")
    module = param.Parameter(doc="The nodes of G in the chosen module of the conserved network, or None.")
    advice = param.Parameter(doc="The engine's suggestion of a method, or None.")

    method = param.String(tame.Settings.method)
    beta = param.Number(tame.Settings.beta)
    alpha = param.Number(tame.Settings.alpha)
    constraint = param.String(tame.Settings.constraint)
    motif = param.Parameter(tame.Settings.motif)
    min_confidence = param.Number(0.0)

    refine_method = param.String(next(iter(REFINEMENTS)))
    refine_from = param.Parameter("best", doc="'best', the number of a step, or 'last' for the last result.")
    refine_options = param.Parameter({}, doc="For each refinement, the options that have been set.")

    order = param.String("truth")
    ordering = param.Parameter(doc="The Ordering for `order`. It holds still between steps.")
    colour = param.String("log")
    change = param.Boolean(False, doc="Draw the change since the last step, in place of X.")
    lock = param.Boolean(False)
    locked = param.Parameter(doc="The colour Scale that `lock` holds on to.")
    show_matching = param.Boolean(False)
    show_truth = param.Boolean(False)
    window = param.Parameter(doc="The zoom as (left, right, top, bottom), or None for all of X.")
    tab = param.String("matrix")
    weighted = param.Boolean(False, doc="Whether uploaded networks keep their weights.")
    directed = param.Boolean(False, doc="Whether they keep their directions.")
    lesson = param.Integer(0, doc="The lesson on show, counted from 0.")
    slot = param.String("g", doc="The upload whose report is on show.")

    activity = param.String(doc="What is running: load, step, refine, sweep, file, or nothing.")
    progress = param.Parameter(("", None), doc="The running stage in words, and the fraction done.")
    notice = param.Parameter(doc="The Notice on show, or None.")
    closed = param.Boolean(False)

    @property
    def problem(self) -> tame.Problem:
        return self.data.problem

    @property
    def frame(self) -> Frame:
        return self.frames[self.index]

    @property
    def previous(self) -> Frame | None:
        return self.frames[self.index - 1] if self.index else None

    @property
    def best(self) -> int:
        return best_step([frame.summary for frame in self.frames]).index

    @property
    def settings(self) -> tame.Settings:
        """What the next step will use."""
        return tame.Settings(**{name: getattr(self, name) for name in SETTINGS})

    def path(self, index: int) -> Path:
        return tuple(frame.summary.settings for frame in self.frames[: index + 1])

    @property
    def result(self) -> Outcome:
        """The alignment in view, with the way to it."""
        if self.refined:
            return self.refinements[-1]
        return Outcome(self.frame.summary.alignment, self.path(self.index))

    @property
    def alignment(self) -> tame.Alignment:
        return self.result.alignment

    @property
    def exported(self) -> tame.Alignment:
        """The alignment in view, without the pairs below the minimum confidence."""
        if self.min_confidence and self.alignment.confidence is not None:
            return self.alignment.confident(self.min_confidence)
        return self.alignment

    @property
    def refine_start(self) -> int | None:
        """The step that `refine` would start from, or None for the last result."""
        if self.refine_from == "last" and self.refinements:
            return None
        return self.refine_from if self.refine_from in range(len(self.frames)) else self.best

    def options_of(self, refinement: str) -> dict[str, Any]:
        defaults = {option.name: option.default for option in REFINEMENTS[refinement].options()}
        return defaults | self.refine_options.get(refinement, {})

    def _blank(self, *more: str) -> dict[str, Any]:
        names = ("index", "refinements", "refined", "refine_from", "selection", "module", "locked", *more)
        return {name: self.param[name].default for name in names}

"""Everything that one visitor's explorer knows. `Session` adds the actions that change it."""

from typing import Any

import param

import tame
from tame_explorer._engine import REFINEMENTS, best_step
from tame_explorer._jobs.history import Frame
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import SETTINGS, Outcome, Path
from tame_explorer._session.story import has_collapsed, under_last_pins


class State(param.Parameterized):
    """The problem, its steps and refinements, and how they are being looked at."""

    data = param.Parameter(doc="The loaded Data, or None.")
    frames = param.Parameter((), doc="A Frame for each computed step, from step 0.")
    index = param.Integer(0, doc="The step in view.")
    pinned = param.Parameter((), doc="The undo stack of Problems with changed pins. The last is in force.")
    refinements = param.Parameter((), doc="The undo stack of Outcomes: solved, refined or imported.")
    refined = param.Boolean(False, doc="Whether the last of those is in view, in place of the step.")
    runs = param.Parameter((), doc="The Runs kept for comparison.")
    sweep = param.Parameter(doc="The latest Sweep, or None.")
    files = param.Parameter({}, doc="Uploads for the next problem, as an Entry for each slot.")
    unloaded = param.Boolean(False, doc="Whether those have changed since a problem was last loaded.")
    biology = param.Parameter({}, doc="Annotations and expression of this problem, likewise.")
    baselines = param.Parameter({}, doc="The Scores of 'prior' and 'random', once they are computed.")
    selection = param.Parameter(doc="The Selection, or None.")
    module = param.Parameter(doc="The nodes of G in the chosen module of the conserved network, or None.")
    advice = param.Parameter(doc="Why Solve suits this problem better than steps do, or None.")
    frontier = param.Parameter((), doc="An Outcome for each point of the frontier, as α rises.")
    insisted = param.Parameter(doc="A collapsed Frame that is to be handed over all the same, or None.")

    method = param.String(tame.Settings.method)
    beta = param.Number(tame.Settings.beta)
    alpha = param.Number(tame.Settings.alpha)
    constraint = param.String(tame.Settings.constraint)
    motif = param.Parameter(tame.Settings.motif)
    min_confidence = param.Number(0.0)

    refine_method = param.String(next(iter(REFINEMENTS)))
    refine_from = param.Parameter("best", doc="'best', the number of a step, or 'last' for the last result.")
    refine_options = param.Parameter({}, doc="For each refinement, the options that have been set.")

    solve_alpha = param.Parameter(doc="Solve's dial, or None for its default.")
    solve_effort = param.Number(1.0)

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
    search = param.String(doc="What the Pairs tab is searched for.")
    listing = param.String("all", doc="Which pairs it lists.")
    slot = param.String("g", doc="The upload whose report is on show.")

    activity = param.String(
        doc="What is running: load, step, refine, solve, frontier, sweep, file, or nothing."
    )
    progress = param.Parameter(("", None), doc="The running stage in words, and the fraction done.")
    notice = param.Parameter(doc="The Notice on show, or None.")
    closed = param.Boolean(False)

    @property
    def problem(self) -> tame.Problem:
        return self.pinned[-1] if self.pinned else self.data.problem

    @property
    def pins(self) -> Pins:
        return Pins.of(self.problem)

    def is_current(self, alignment: tame.Alignment) -> bool:
        """Whether it was computed under the pins that are in force."""
        return Pins.of(alignment.problem) == self.pins

    @property
    def frame(self) -> Frame:
        return self.frames[self.index]

    @property
    def solution(self) -> tame.Solution | None:
        """The solution that the alignment in view is, or was refined from."""
        return self.result.solution

    @property
    def shown(self) -> Frame:
        """The X in view: the solution's, or else the step's."""
        return self.result.frame or self.frame

    @property
    def previous(self) -> Frame | None:
        return self.frames[self.index - 1] if self.index and not self.solution else None

    @property
    def best(self) -> int:
        return best_step(under_last_pins([frame.summary for frame in self.frames])).index

    @property
    def settings(self) -> tame.Settings:
        """What the next step will use."""
        return tame.Settings(**{name: getattr(self, name) for name in SETTINGS})

    def path(self, index: int) -> Path:
        return tuple(frame.summary.settings for frame in self.frames[: index + 1])

    def outcome_of(self, index: int) -> Outcome:
        pins = tuple(Pins.of(frame.summary.alignment.problem) for frame in self.frames[: index + 1])
        return Outcome(self.frames[index].summary.alignment, self.path(index), pins=pins)

    @property
    def result(self) -> Outcome:
        """The alignment in view, with the way to it."""
        return self.refinements[-1] if self.refined else self.outcome_of(self.index)

    @property
    def alignment(self) -> tame.Alignment:
        return self.refinements[-1].alignment if self.refined else self.frame.summary.alignment

    @property
    def before(self) -> tame.Alignment | None:
        """What the alignment in view replaced: the start of its last pass, or the step before."""
        if self.refined:
            return self.result.before if self.result.rounds else None
        return self.previous.summary.alignment if self.previous else None

    @property
    def spoilt(self) -> bool:
        """Whether the step in view has collapsed, and nobody has asked for it all the same."""
        steps = [frame.summary for frame in self.frames[: self.index + 1]]
        return not self.refined and self.insisted is not self.frame and has_collapsed(steps)

    @property
    def handed(self) -> Outcome:
        """What Download and Keep give: the result in view, or the best step in place of a collapsed one."""
        if not self.spoilt:
            return self.result
        steps = under_last_pins([frame.summary for frame in self.frames[: self.index + 1]])
        return self.outcome_of(best_step(steps).index)

    @property
    def handed_note(self) -> str:
        if self.spoilt:
            return f"Step {self.index} has collapsed, so you get the best one."
        return "" if self.is_current(self.alignment) else "They date from before the last change of pins."

    @property
    def exported(self) -> tame.Alignment:
        """The pairs that are handed over, without those below the minimum confidence."""
        alignment = self.handed.alignment
        if self.min_confidence and alignment.confidence is not None:
            return alignment.confident(self.min_confidence)
        return alignment

    @property
    def refine_start(self) -> int | None:
        """The step that `refine` would start from, or None for the last result."""
        if (self.refine_from == "last" and self.refinements) or (
            self.refine_from == "best" and self.solution
        ):
            return None
        return self.refine_from if self.refine_from in range(len(self.frames)) else self.best

    def options_of(self, refinement: str) -> dict[str, Any]:
        defaults = {option.name: option.default for option in REFINEMENTS[refinement].options()}
        return defaults | self.refine_options.get(refinement, {})

    def _blank(self, *more: str) -> dict[str, Any]:
        names = (
            "index",
            "refinements",
            "refined",
            "refine_from",
            "selection",
            "module",
            "locked",
            "insisted",
            *more,
        )
        return {name: self.param[name].default for name in names}

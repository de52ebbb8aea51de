"""The control: what the method behind an alignment finds once its problem has lost the signal."""

from copy import copy
from dataclasses import dataclass

import param

import tame
from tame_explorer._engine import control
from tame_explorer._jobs.worker import Task
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part
from tame_explorer._session.records import Outcome
from tame_explorer._session.repeating import repeat
from tame_explorer._session.steering import Steering

MOST_TRIALS = 5  # enough for both paths and a few rivals; each may hold a rewired copy of H


@dataclass(frozen=True, eq=False)
class Trial:
    """The `control` of the `real` alignment. `title` says what was scrambled."""

    real: tame.Alignment
    control: tame.Alignment
    title: str
    meaning: str


class Controller(Part):
    trials = param.Parameter((), doc="The latest Trials.")

    def __init__(self, jobs: Jobs, steering: Steering) -> None:
        super().__init__()
        self._jobs, self._steering = jobs, steering

    def trial_of(self, alignment: tame.Alignment) -> Trial | None:
        """That of this very alignment, while its pins are in force."""
        own = (trial for trial in self.trials if trial.real is alignment)
        return next(own, None) if self._steering.is_current(alignment) else None

    def obstacle(self, result: Outcome) -> str:
        """Why this result can have no control, if it cannot."""
        if result.file:
            return "These pairs come from another aligner, so there is no method here to repeat."
        if result.solution and result.solution.stopped:
            return "Solve was stopped early, so no control would match it. Press Solve again first."
        if not self._steering.is_current(result.alignment):
            return "These pairs date from before the last change of pins. Go on with Step or Solve first."
        return ""

    def run(self, result: Outcome) -> None:
        real = result.alignment

        def job(task: Task) -> Trial:
            found = repeat(result, control.scrambled(real.problem), "The control", task)
            # A copy of the problem leaves behind the indexes that the method built.
            found = tame.Alignment(copy(found.problem), found.partner, found.confidence, found.alpha)
            return Trial(real, found, control.title(real.problem), control.meaning(real, found))

        def keep(trial: Trial) -> None:
            self.trials = (trial, *self.trials[: MOST_TRIALS - 1])

        if not self.obstacle(result):
            self._jobs.run("control", "The control", job, keep)

"""The steps of a method, and the settings of the next: Step, Play and Back."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param
from scipy import sparse

import tame
from tame_explorer._engine import AUTO, best_step, memory, method_of
from tame_explorer._jobs.history import Frame, History
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import SPARSE_STEP, STEP, seconds, timed
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import (
    SETTINGS,
    Notice,
    Outcome,
    Path,
    as_dict,
    bare_frame,
    checked_settings,
)
from tame_explorer._session.steering import Steering
from tame_explorer._session.story import under_last_pins

MAX_STEPS = 200
# Play shows the paper's fifteen panels, slowly enough to be followed.
PLAY_STEPS = 15
PLAY_SECONDS = 0.45
ADAPTIVE_COST = 20  # in plain steps: choosing β takes about forty contractions, and a step is half matching


class Steps(Part):
    frames = param.Parameter((), doc="A Frame for each computed step, from step 0.")
    index = param.Integer(0, doc="The present step.")
    in_view = param.Boolean(True, doc="Whether that step is in view, and not a result made after it.")
    playing = param.Boolean(False)

    method = param.String(tame.Settings.method)
    beta = param.Parameter(tame.Settings.beta, doc="A number, or 'auto'.")
    alpha = param.Number(tame.Settings.alpha)
    constraint = param.String(tame.Settings.constraint)
    motif = param.Parameter(tame.Settings.motif)

    def __init__(self, jobs: Jobs, steering: Steering) -> None:
        super().__init__()
        self._jobs, self._steering = jobs, steering
        self.history = History(jobs.worker.budget)
        self._plan: deque[tuple[tame.Settings, tame.Problem]] = deque()
        self._play_until = 0
        self._stepping_from: Frame | None = None
        self._then: Callable[[], Any] | None = None

    @property
    def frame(self) -> Frame:
        return self.frames[self.index]

    @property
    def summaries(self) -> list[tame.StepSummary]:
        return [frame.summary for frame in self.frames]

    @property
    def best(self) -> int:
        return best_step(under_last_pins(self.summaries)).index

    @property
    def settings(self) -> tame.Settings:
        """What the next step will use."""
        return tame.Settings(**{name: getattr(self, name) for name in SETTINGS})

    @property
    def seconds(self) -> float:
        return seconds(self._steering.problem, *step_job(self.settings))

    @property
    def replaces_later(self) -> bool:
        """Whether Step would drop the steps after the present one."""
        is_last = self.index + 1 == len(self.frames)
        return not (is_last or self._is_computed(self.settings, self._steering.problem))

    def path(self, index: int) -> Path:
        return tuple(frame.summary.settings for frame in self.frames[: index + 1])

    def outcome_of(self, index: int) -> Outcome:
        pins = tuple(Pins.of(frame.summary.alignment.problem) for frame in self.frames[: index + 1])
        return Outcome(self.frames[index].summary.alignment, self.path(index), pins=pins)

    def choose_method(self, method: str) -> None:
        defaults = checked_settings({"method": method})
        motif = self.motif if method_of(defaults).uses_motif else defaults.motif
        self.param.update(method=method, beta=defaults.beta, alpha=defaults.alpha, motif=motif)

    def step(self) -> None:
        """Take one step from the present one. Presses that come during a step are queued."""
        self._play_until, self.playing = 0, False
        self._plan.append((self.settings, self._steering.problem))
        if self._stepping_from is not self.frame:
            self._advance()

    def play(self) -> None:
        left = method_of(self.settings).steps_left(self.frame.summary) or PLAY_STEPS - self.index % PLAY_STEPS
        self._play_until, self.playing = min(self.index + left, MAX_STEPS), True
        if self._stepping_from is not self.frame:
            self._advance()

    def replay(
        self,
        steps: Sequence[tame.Settings],
        then: Callable[[], Any] | None = None,
        problems: Sequence[tame.Problem] = (),
    ) -> None:
        """Go from step 0 through steps with these settings. Those already computed are reused.

        `problems` has each step's problem, where their pins are not the present ones.
        """
        self._jobs.stop()
        self.param.update(as_dict(steps[-1]) if steps else {}, index=0, in_view=True)
        self._plan.extend(zip(steps, problems or [self._steering.problem] * len(steps), strict=True))
        self._then = then
        self._advance()

    def go_to(self, index: int) -> None:
        """Show a computed step. A step that is being computed goes on, and nothing follows it."""
        self._drop_plan()
        self.param.update(index=min(max(index, 0), len(self.frames) - 1), in_view=True)

    def back(self) -> None:
        self.go_to(self.index - 1)

    def first_frame(self, task: Task, problem: tame.Problem) -> tuple[Frame, Notice | None]:
        """Step 0 of a new problem, in a form that fits in memory. For a job."""
        settings = checked_settings({})
        try:
            return self._compute(task, problem, None, settings), None
        except tame.TooLarge as refusal:
            if problem.similarity is not None:
                frame = self._compute(task, problem, None, replace(settings, constraint="pairs"))
                return frame, Notice(f"{refusal} It has been chosen for you.", "note")
            if not len(problem.known) and problem.features is None:
                raise
        partner = np.full(problem.shape[0], -1)
        partner[problem.known[:, 0]] = problem.known[:, 1]
        x = sparse.csr_array((np.ones(len(problem.known), np.float32), problem.known.T), shape=problem.shape)
        words = "A whole X is too large to step through here, so it shows the known pairs only. Press Solve."
        return bare_frame(0, tame.Alignment(problem, partner), x), Notice(words, "note")

    def _advance(self, pause: float = 0.0) -> None:
        """Start the next planned step, or come to rest."""
        while self._plan and self._is_computed(*self._plan[0]):
            self._plan.popleft()
            self.param.update(index=self.index + 1, in_view=True)
        if not self._plan and self.index >= self._play_until:
            then = self._then
            self._stop()
            if then:
                then()
        elif self.index >= MAX_STEPS:
            self._stop()
            self._jobs.notice = Notice(
                f"The explorer keeps {MAX_STEPS} steps. Go back, or press Reset.", "note"
            )
        else:
            self._start(
                *(self._plan.popleft() if self._plan else (self.settings, self._steering.problem)), pause
            )

    def _start(self, settings: tame.Settings, problem: tame.Problem, pause: float) -> None:
        base, began = self.frame, time.monotonic() + pause
        known = self.frames if self._is_computed(settings, problem) else None
        earlier = self.frames[: self.index + 1]

        def job(task: Task) -> tuple[Frame, ...]:
            task.cancel.wait(pause)
            if known:
                return known
            # Step 0 takes its form from the constraint, the motif and the pins, as it does in tame.iterate.
            if len(earlier) == 1 and _form(*_made_with(base)) != _form(settings, problem):
                first = self._compute(task, problem, None, settings)
                return first, self._compute(task, problem, first, settings)
            with timed(problem, *step_job(settings)):
                return *earlier, self._compute(task, problem, base, settings)

        def done(frames: tuple[Frame, ...]) -> None:
            index = len(earlier) if self.frame is base else min(self.index, len(frames) - 1)
            self._stepping_from = None
            self.param.update(frames=frames, index=index, in_view=True)
            self._advance(0 if self._plan else max(0, began + PLAY_SECONDS - time.monotonic()))

        self._stepping_from = base
        self._jobs.run_next(f"Computing step {len(earlier)}", job, done, self._failed, self._interrupted)

    def _is_computed(self, settings: tame.Settings, problem: tame.Problem) -> bool:
        if self.index + 1 == len(self.frames):
            return False
        used, posed = _made_with(self.frames[self.index + 1])
        return used == settings and Pins.of(posed) == Pins.of(problem)

    def _compute(
        self, task: Task, problem: tame.Problem, base: Frame | None, settings: tame.Settings
    ) -> Frame:
        def compute() -> tame.Step:
            options = as_dict(settings) | task.hooks
            start = base.step if base else None
            return next(tame.iterate(problem, start=start, iterations=1, tolerance=0, **options))

        with task.turn("step", memory.estimate(problem, settings.constraint, settings.beta == AUTO)):
            return self.history.step(problem, base, settings, compute)

    def _failed(self, error: Exception) -> None:
        self._jobs.job_failed(error)
        could_be_sparse = self._steering.problem.similarity is not None and self.constraint != "pairs"
        if isinstance(error, tame.TooLarge) and "pairs" in str(error) and could_be_sparse:
            use_pairs = partial(self.param.update, constraint="pairs")
            self._jobs.notice = Notice(str(error), button="Use pairs", action=use_pairs)

    def _stop(self) -> None:
        self._interrupted()
        self._jobs.stop()

    def _drop_plan(self) -> None:
        self._plan.clear()
        self._play_until, self._then, self.playing = 0, None, False

    def _interrupted(self) -> None:
        self._drop_plan()
        self._stepping_from = None


def _made_with(frame: Frame) -> tuple[tame.Settings, tame.Problem]:
    return frame.summary.settings, frame.summary.alignment.problem


def _form(settings: tame.Settings, problem: tame.Problem) -> tuple[str, str, Pins]:
    return settings.constraint, settings.motif, Pins.of(problem)


def step_job(settings: tame.Settings) -> tuple[str, float, object]:
    """What its time is estimated by."""
    cost = ADAPTIVE_COST if settings.beta == AUTO else 1.0
    return (
        SPARSE_STEP if settings.constraint == "pairs" else STEP,
        cost,
        (settings.method, settings.motif, cost),
    )

"""Step, Play, Back and Reset."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import tame
from tame_explorer._engine import memory, method_of
from tame_explorer._jobs.budget import Budget
from tame_explorer._jobs.history import Frame
from tame_explorer._jobs.worker import Task
from tame_explorer._session.estimates import SPARSE_STEP, STEP, seconds, timed
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import (
    Notice,
    as_dict,
    checked_settings,
)

MAX_STEPS = 200
# Play shows the paper's fifteen panels, slowly enough to be followed.
PLAY_STEPS = 15
PLAY_SECONDS = 0.45


class Stepping(Jobs):
    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__(budget)
        self._plan: deque[tuple[tame.Settings, tame.Problem]] = deque()
        self._play_until = 0
        self._stepping_from: Frame | None = None
        self._then: Callable[[], Any] | None = None

    def choose_method(self, method: str) -> None:
        defaults = checked_settings({"method": method})
        motif = self.motif if method_of(defaults).uses_motif else defaults.motif
        self.param.update(method=method, beta=defaults.beta, alpha=defaults.alpha, motif=motif)

    def step(self) -> None:
        """Take one step from the one in view. Presses that come during a step are queued."""
        self._play_until = 0
        self._plan.append((self.settings, self.problem))
        if self._stepping_from is not self.frame:
            self._advance()

    def play(self) -> None:
        left = method_of(self.settings).steps_left(self.frame.summary) or PLAY_STEPS - self.index % PLAY_STEPS
        self._play_until = min(self.index + left, MAX_STEPS)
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
        self.stop()
        self.param.update(as_dict(steps[-1]) if steps else {}, index=0, refined=False)
        self._plan.extend(zip(steps, problems or [self.problem] * len(steps), strict=True))
        self._then = then
        self._advance()

    def go_to(self, index: int) -> None:
        """Show a computed step. A step that is being computed goes on, and nothing follows it."""
        self._drop_plan()
        self.param.update(index=min(max(index, 0), len(self.frames) - 1), refined=False)

    def back(self) -> None:
        self.go_to(self.index - 1)

    def reset(self) -> None:
        self.stop()
        self.param.update(self._blank("notice"), frames=self.frames[:1])

    @property
    def step_seconds(self) -> float:
        return seconds(self.problem, *_job(self.settings))

    def _advance(self, pause: float = 0.0) -> None:
        """Start the next planned step, or come to rest."""
        while self._plan and self._is_computed(*self._plan[0]):
            self._plan.popleft()
            self.param.update(index=self.index + 1, refined=False)
        if not self._plan and self.index >= self._play_until:
            then = self._then
            self.stop()
            if then:
                then()
            return
        settings, problem = self._plan.popleft() if self._plan else (self.settings, self.problem)
        if self.index >= MAX_STEPS:
            self.stop()
            self.notice = Notice(f"The explorer keeps {MAX_STEPS} steps. Go back, or press Reset.", "note")
            return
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
            with timed(problem, *_job(settings)):
                return *earlier, self._compute(task, problem, base, settings)

        def done(frames: tuple[Frame, ...]) -> None:
            index = len(earlier) if self.frame is base else min(self.index, len(frames) - 1)
            self._stepping_from = None
            self.param.update(frames=frames, index=index, refined=False)
            self._advance(0 if self._plan else max(0, began + PLAY_SECONDS - time.monotonic()))

        self._stepping_from = base
        self.param.update(activity="step", progress=(f"Computing step {len(earlier)}", None))
        self.worker.start(job, done, self._job_failed)

    def _is_computed(self, settings: tame.Settings, problem: tame.Problem) -> bool:
        if self.index + 1 == len(self.frames):
            return False
        used, posed = _made_with(self.frames[self.index + 1])
        return used == settings and Pins.of(posed) == Pins.of(problem)

    def _compute(
        self, task: Task, problem: tame.Problem, base: Frame | None, settings: tame.Settings
    ) -> Frame:
        with task.turn("quick", memory.estimate(problem, settings.constraint)):

            def compute() -> tame.Step:
                start = base.step if base else None
                options = as_dict(settings) | task.hooks
                return next(tame.iterate(problem, start=start, iterations=1, tolerance=0, **options))

            return self.history.step(problem, base, settings, compute)

    def _drop_plan(self) -> None:
        self._plan.clear()
        self._play_until, self._then = 0, None

    def _interrupted(self) -> None:
        self._drop_plan()
        self._stepping_from = None


def _made_with(frame: Frame) -> tuple[tame.Settings, tame.Problem]:
    return frame.summary.settings, frame.summary.alignment.problem


def _form(settings: tame.Settings, problem: tame.Problem) -> tuple[str, str, Pins]:
    return settings.constraint, settings.motif, Pins.of(problem)


def _job(settings: tame.Settings) -> tuple[str, float, object]:
    return SPARSE_STEP if settings.constraint == "pairs" else STEP, 1.0, (settings.method, settings.motif)

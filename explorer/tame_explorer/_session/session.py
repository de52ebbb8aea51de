"""The actions of one visitor's explorer.

Views read the parameters and call the methods, always on the page's thread. Functions named
``job`` run on the worker's thread; they change nothing here, and post their answers back.
"""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import param

import tame
from tame_explorer._drawing.ordering import Ordering, make_ordering
from tame_explorer._engine import memory, method_of, suggest
from tame_explorer._jobs.budget import Budget, process_budget
from tame_explorer._jobs.history import Frame, History
from tame_explorer._jobs.worker import Task, Worker
from tame_explorer._session.records import (
    Data,
    Notice,
    Refinement,
    Run,
    Selection,
    Sweep,
    as_dict,
    checked_settings,
)
from tame_explorer._session.state import State
from tame_explorer._session.story import measures

REFINE_OPTIONS = {
    "swap": ("rounds", "b_topo", "b_seq"),
    "anneal": ("edge_weight", "similarity_weight", "effort", "seed"),
}
MAX_STEPS = 200
MAX_RUNS = 20
# Play shows the paper's fifteen panels, slowly enough to be followed.
PLAY_STEPS = 15
PLAY_SECONDS = 0.45

_log = logging.getLogger("tame_explorer")


class Session(State):
    """The state, with the one worker that computes it."""

    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__()
        budget = budget or process_budget()
        self.worker = Worker(budget, self._show_progress, self.fail)
        self.history = History(budget)
        self.inputs = budget.inputs.share()
        self.error: Exception | None = None
        self._plan: deque[tame.Settings] = deque()
        self._play_until = 0
        self._stepping_from: Frame | None = None
        self._then: Callable[[], Any] | None = None

    # Data

    def load(self, source: Callable[[Task], Data], then: Callable[[], Any] | None = None) -> None:
        """Switch to the data that `source` reads. If that fails, the present work stays as it is."""

        def job(task: Task) -> dict[str, Any]:
            data, notice = source(task), None
            settings = checked_settings({})
            try:
                frame = self._compute(task, data.problem, None, settings)
            except tame.TooLarge as refusal:
                if data.problem.similarity is None:
                    raise
                settings = replace(settings, constraint="pairs")
                frame = self._compute(task, data.problem, None, settings)
                notice = Notice(f"{refusal} It has been chosen for you.", "note")
            order = "blocks" if data.problem.truth is None else "truth"
            return {
                "data": data,
                "frames": (frame,),
                "order": order,
                "ordering": make_ordering(order, data.problem, frame),
                "advice": suggest(data.problem),
                "runs": (Run("The prior alone", Refinement(frame.summary.alignment, (settings,))),),
                "notice": notice,
            } | as_dict(settings)

        blank = self._blank("sweep", "biology", "window", "min_confidence")
        self.run("load", "Reading the data", job, lambda loaded: self.param.update(loaded | blank), then)

    def _blank(self, *more: str) -> dict[str, Any]:
        names = ("index", "refinements", "refined", "refine_from", "selection", "module", "locked", *more)
        return {name: self.param[name].default for name in names}

    def reorder(self, order: str) -> None:
        """Sort rows and columns by the step in view."""
        data = self.data

        def done(ordering: Ordering) -> None:
            if self.data is data:
                self.ordering = ordering

        self.order = order
        self.worker.look("order", partial(make_ordering, order, self.problem, self.frame), done)

    def select(self, key: str) -> None:
        """Choose a pair or a triangle by its `Selection.key`. A click on outdated rows is ignored."""
        g, h = zip(*(map(int, pair.split(":")) for pair in key.split()), strict=True)
        if (
            len(g) <= 3
            and min(g + h) >= 0
            and max(g) < self.problem.shape[0]
            and max(h) < self.problem.shape[1]
        ):
            self.selection = Selection(g, h)

    # Steps

    def choose_method(self, method: str) -> None:
        defaults = checked_settings({"method": method})
        motif = self.motif if method_of(defaults).uses_motif else defaults.motif
        self.param.update(method=method, beta=defaults.beta, alpha=defaults.alpha, motif=motif)

    def take_advice(self) -> None:
        if self.advice:
            self.choose_method(self.advice.method)
            self.refine_method = "anneal" if self.advice.refine == "anneal" else "swap"

    def step(self) -> None:
        """Take one step from the one in view. Presses that come during a step are queued."""
        self._play_until = 0
        self._plan.append(self.settings)
        if self._stepping_from is not self.frame:
            self._advance()

    def play(self) -> None:
        left = method_of(self.settings).steps_left(self.frame.summary) or PLAY_STEPS - self.index % PLAY_STEPS
        self._play_until = min(self.index + left, MAX_STEPS)
        if self._stepping_from is not self.frame:
            self._advance()

    def replay(self, steps: Sequence[tame.Settings], then: Callable[[], Any] | None = None) -> None:
        """Go from step 0 through steps with these settings. Those already computed are reused."""
        self.stop()
        self.param.update(as_dict(steps[-1]) if steps else {}, index=0, refined=False)
        self._plan.extend(steps)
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

    def _advance(self, pause: float = 0.0) -> None:
        """Start the next planned step, or come to rest."""
        while self._plan and self._is_computed(self._plan[0]):
            self._plan.popleft()
            self.param.update(index=self.index + 1, refined=False)
        if not self._plan and self.index >= self._play_until:
            then = self._then
            self.stop()
            if then:
                then()
            return
        settings = self._plan.popleft() if self._plan else self.settings
        if self.index >= MAX_STEPS:
            self.stop()
            self.notice = Notice(f"The explorer keeps {MAX_STEPS} steps. Go back, or press Reset.", "note")
            return
        problem, base, began = self.problem, self.frame, time.monotonic() + pause
        known = self.frames if self._is_computed(settings) else None
        earlier = self.frames[: self.index + 1]

        def job(task: Task) -> tuple[Frame, ...]:
            task.cancel.wait(pause)
            if known:
                return known
            # Step 0 takes its form from the constraint and the motif, as it does in tame.iterate.
            if len(earlier) == 1 and _form(base.summary.settings) != _form(settings):
                first = self._compute(task, problem, None, settings)
                return first, self._compute(task, problem, first, settings)
            return *earlier, self._compute(task, problem, base, settings)

        def done(frames: tuple[Frame, ...]) -> None:
            index = len(earlier) if self.frame is base else min(self.index, len(frames) - 1)
            self._stepping_from = None
            self.param.update(frames=frames, index=index, refined=False)
            self._advance(0 if self._plan else max(0, began + PLAY_SECONDS - time.monotonic()))

        self._stepping_from = base
        self.param.update(activity="step", progress=(f"Computing step {len(earlier)}", None))
        self.worker.start(job, done, self._job_failed)

    def _is_computed(self, settings: tame.Settings) -> bool:
        return self.index + 1 < len(self.frames) and self.frames[self.index + 1].summary.settings == settings

    def _compute(
        self, task: Task, problem: tame.Problem, base: Frame | None, settings: tame.Settings
    ) -> Frame:
        with task.turn("quick", memory.estimate(problem, settings.constraint)):
            start = base.step if base else None
            steps = tame.iterate(
                problem, start=start, iterations=1, tolerance=0, **as_dict(settings), **task.hooks
            )
            return self.history.keep(next(steps))

    # Refinement

    def refine(self, then: Callable[[], Any] | None = None) -> None:
        index, names = self.refine_start, REFINE_OPTIONS[self.refine_method]
        options = {"method": self.refine_method} | {name: getattr(self, name) for name in names}
        problem, frame = self.problem, None if index is None else self.frames[index]
        if index is None:
            last = self.refinements[-1]
            begun = Refinement(last.alignment, last.path, last.file, (*last.passes, options))
        else:
            begun = Refinement(self.frames[index].summary.alignment, self.path(index), "", (options,))
        below, settings = self.refinements[-MAX_RUNS:], (frame or self.frame).summary.settings

        def show(rounds: tuple[tame.Alignment, ...], stopped: bool) -> None:
            # Until the last round is in, the record says what Stop would leave: these rounds and no more.
            passes = (*begun.passes[:-1], options | {"stop_after": len(rounds)}) if stopped else begun.passes
            result = replace(begun, rounds=rounds, passes=passes)
            # The first round also brings the step that it started from into view.
            moves = index is not None and len(rounds) == 1
            self.param.update(
                refinements=(*below, result), refined=True, index=index if moves else self.index
            )

        def job(task: Task) -> tuple[tame.Alignment, ...]:
            rounds: tuple[tame.Alignment, ...] = ()
            with task.turn("slow", memory.estimate(problem, settings.constraint)):
                start = frame.step if frame else begun.before
                for alignment in tame.refine(problem, start, **options, **task.hooks):
                    alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
                    rounds += (alignment,)
                    task.post(show, rounds, True)
            return rounds

        self.run("refine", "Refining", job, partial(show, stopped=False), then)

    def undo(self) -> None:
        self.stop()
        self.param.update(refinements=self.refinements[:-1], refined=len(self.refinements) > 1)

    def show(self, result: Refinement) -> None:
        """Put a kept or imported alignment in view, where it can be inspected or refined."""
        self.stop()
        self.param.update(refinements=(*self.refinements[-MAX_RUNS:], result), refined=True)

    # Comparison

    def keep(self, run: Run) -> None:
        if len(self.runs) > MAX_RUNS:
            self.notice = Notice(f"The explorer keeps {MAX_RUNS} runs. Remove one first.", "note")
        else:
            self.runs += (run,)

    def keep_current(self) -> None:
        result, used = self.result, self.frame.summary.settings
        if not result.path:
            self.keep(Run(result.title, result))
            return
        extras = [f"{value}" for value in (used.constraint, used.motif) if value not in ("none", "triangle")]
        name = ", ".join([used.method, f"β {used.beta:g}", f"α {used.alpha:g}", *extras, result.title])
        self.keep(Run(name, result, tuple(measures(frame.summary) for frame in self.frames)))

    def run_sweep(self, betas: Iterable[float], alphas: Iterable[float], iterations: int) -> None:
        problem, plan = self.problem, Sweep(self.settings, list(betas), list(alphas))
        fixed = {name: getattr(self, name) for name in ("method", "constraint", "motif")}
        fixed["iterations"] = iterations

        def add(row: dict[str, Any]) -> None:
            self.sweep = replace(self.sweep, rows=(*self.sweep.rows, row))

        def job(task: Task) -> None:
            # A turn for each setting, so that other visitors get in between.
            grid = list(product(plan.alphas, plan.betas))
            for k, (alpha, beta) in enumerate(grid):
                with task.turn("slow", memory.estimate(problem, plan.settings.constraint)):
                    task.progress(f"Sweeping: setting {k + 1} of {len(grid)}", k / len(grid))
                    table = tame.sweep(problem, [beta], [alpha], **fixed, cancel=task.cancel)
                task.post(add, table.to_dict("records")[0])

        self.sweep = plan
        self.run("sweep", "Sweeping β and α", job)

    # Jobs

    def run(
        self,
        activity: str,
        stage: str,
        job: Callable[[Task], Any],
        done: Callable[[Any], Any] | None = None,
        then: Callable[[], Any] | None = None,
    ) -> None:
        """Stop what is running and start `job`. Its answer goes to `done`, and its failure to `notice`."""

        def finish(answer: Any) -> None:
            with param.parameterized.batch_call_watchers(self):
                self.stop()
                if done:
                    done(answer)
            if then:
                then()

        self._drop_plan()
        self._stepping_from = None
        self.param.update(activity=activity, progress=(stage, None), notice=None)
        self.worker.start(job, finish, self._job_failed)

    def stop(self) -> None:
        self.worker.cancel()
        self._drop_plan()
        self._stepping_from = None
        self.param.update(activity="", progress=("", None))

    def fail(self, error: Exception) -> None:
        if isinstance(error, tame.TooLarge) and "pairs" in str(error) and self._could_use_pairs():
            use_pairs = partial(self.param.update, constraint="pairs", notice=None)
            self.notice = Notice(str(error), button="Use pairs", action=use_pairs)
        elif isinstance(error, tame.TameError):
            self.notice = Notice(str(error))
        else:
            # Its text may name the server's files, so only the log gets it.
            _log.error("The explorer failed", exc_info=error)
            self.notice = Notice(
                f"Something went wrong ({type(error).__name__}); the server's log has the details. "
                "The steps computed so far are kept."
            )

    def close(self) -> None:
        """Stop all work, and give back memory and temporary files."""
        self.worker.close()
        self._drop_plan()
        self._stepping_from = None
        if not self.worker.served:
            self.param.update(activity="", notice=Notice("This explorer has been closed.", "note"))
        self.closed = True
        with param.discard_events(self):
            self.param.update(self._blank("data", "frames", "runs", "ordering", "files", "biology", "notice"))

    def _could_use_pairs(self) -> bool:
        return bool(self.data) and self.problem.similarity is not None and self.constraint != "pairs"

    def _drop_plan(self) -> None:
        self._plan.clear()
        self._play_until, self._then = 0, None

    def _job_failed(self, error: Exception) -> None:
        self.stop()
        self.error = error if not self.worker.served else None
        self.fail(error)

    def _show_progress(self, stage: str, fraction: float | None) -> None:
        self.progress = (stage[:1].upper() + stage[1:], fraction)


def _form(settings: tame.Settings) -> tuple[str, str]:
    return settings.constraint, settings.motif

"""Keeping runs side by side, and the sweep of β and α."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import tame
from tame_explorer._engine import memory
from tame_explorer._jobs.worker import Task
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import (
    Notice,
    Run,
    Sweep,
)
from tame_explorer._session.story import measures

MAX_RUNS = 20


class Comparing(Jobs):
    def keep(self, run: Run) -> None:
        if len(self.runs) > MAX_RUNS:
            self.notice = Notice(f"The explorer keeps {MAX_RUNS} runs. Remove one first.", "note")
        else:
            self.runs += (run,)

    def keep_current(self) -> None:
        result = self.handed
        pins = Pins.of(result.alignment.problem)
        pinned = [f"{len(pins.known):,} pinned, {len(pins.forbidden):,} forbidden"] * bool(pins)
        if not result.path:
            alpha = result.solution and result.solution.alpha
            dial = [] if alpha is None else [f"α {alpha:.2g}"]
            self.keep(Run(", ".join([result.title, *dial, *pinned]), result))
            return
        used = result.path[-1]
        if self.spoilt:
            self.notice = Notice(f"{self.handed_note} That is {result.title}.", "note")
        extras = [f"{value}" for value in (used.constraint, used.motif) if value not in ("none", "triangle")]
        name = ", ".join(
            [used.method, f"β {used.beta:g}", f"α {used.alpha:g}", *extras, *pinned, result.title]
        )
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

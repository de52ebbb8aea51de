"""What results are read against: kept runs, a sweep of β and α, the prior alone and chance."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

import param

import tame
from tame_explorer._engine import baselines, memory
from tame_explorer._jobs.findings import Evidence
from tame_explorer._jobs.worker import Task
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Notice, Outcome, Run, Sweep, shift_text
from tame_explorer._session.story import measures

MAX_RUNS = 20
_plain: WeakKeyDictionary[tame.Problem, dict[str, tame.Scores]] = WeakKeyDictionary()


class Comparison(Part):
    runs = param.Parameter((), doc="The Runs that are kept. The first is step 0.")
    sweep = param.Parameter(doc="The latest Sweep, or None.")
    baselines = param.Parameter({}, doc="The Scores of 'prior' and 'random', once they are computed.")

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._judged: object = None

    def keep(self, run: Run) -> None:
        if len(self.runs) > MAX_RUNS:
            self._jobs.notice = Notice(f"The explorer keeps {MAX_RUNS} runs. Remove one first.", "note")
        else:
            self.runs += (run,)

    def keep_result(self, result: Outcome, steps: Iterable[tame.StepSummary]) -> None:
        """Under a name that says how it was made, with the curve of the `steps` if it came from one."""
        pins = Pins.of(result.alignment.problem)
        pinned = [f"{len(pins.known):,} pinned, {len(pins.forbidden):,} forbidden"] if pins else []
        if not result.path:
            alpha = result.solution and result.solution.alpha
            dial = [] if alpha is None else [f"dial {alpha:.2g}"]
            self.keep(Run(", ".join([result.title, *dial, *pinned]), result))
            return
        used = result.path[-1]
        extras = [f"{value}" for value in (used.constraint, used.motif) if value not in ("none", "triangle")]
        name = [
            used.method,
            f"β {shift_text(used.beta)}",
            f"α {used.alpha:g}",
            *extras,
            *pinned,
            result.title,
        ]
        self.keep(Run(", ".join(name), result, tuple(map(measures, steps))))

    def remove(self, run: Run) -> None:
        self.runs = self.runs[:1] + tuple(other for other in self.runs[1:] if other is not run)

    def run_sweep(self, problem: tame.Problem, plan: Sweep, iterations: int) -> None:
        fixed = {name: getattr(plan.settings, name) for name in ("method", "constraint", "motif")}

        def add(row: dict[str, Any]) -> None:
            self.sweep = replace(self.sweep, rows=(*self.sweep.rows, row))

        def job(task: Task) -> None:
            # A turn for each setting, so that other visitors get in between.
            grid = list(product(plan.alphas, plan.betas))
            for k, (alpha, beta) in enumerate(grid):
                with task.turn("sweep", memory.estimate(problem, plan.settings.constraint)):
                    task.progress(f"Sweeping: setting {k + 1} of {len(grid)}", k / len(grid))
                    table = tame.sweep(
                        problem, [beta], [alpha], **fixed, iterations=iterations, cancel=task.cancel
                    )
                task.post(add, table.to_dict("records")[0])

        self.sweep = plan
        self._jobs.run("sweep", "Sweeping β and α", job)

    def judge(self, problem: tame.Problem, evidence: Evidence) -> None:
        """Find the baselines. Until they are in, those without the evidence serve, if they are known."""
        asked = self._judged = object()
        self.baselines = _plain.get(problem, {})

        def done(found: dict[str, tame.Scores]) -> None:
            if self._judged is asked:
                self.baselines = found

        if evidence or not self.baselines:
            self._jobs.worker.look("baselines", partial(_baselines, problem, evidence), done)


def _baselines(problem: tame.Problem, evidence: Evidence) -> dict[str, tame.Scores]:
    return baselines(problem, **evidence) if evidence else _plain.setdefault(problem, baselines(problem))

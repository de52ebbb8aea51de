"""Try a grid of beta and alpha."""

import threading
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tame._base.errors import InputError, NoSignal
from tame._base.work import Progress, Work
from tame._methods.settings import Settings, resolve
from tame._model.problem import Problem
from tame._runs import remote
from tame._runs.align import align

if TYPE_CHECKING:
    import pandas as pd

BETAS = (0.0, 0.001, 0.01, 0.1, 1.0, 10.0, 100.0, 1000.0)  # the paper's search
ALPHAS = (0.15, 0.5, 0.85, 1.0)  # the three that the paper tries for other methods, and its own
STAGE = "Sweeping"


def sweep(
    problem: Problem,
    betas: Iterable[float] | None = None,
    alphas: Iterable[float] | None = None,
    executor: Executor | None = None,
    *,
    method: str = "tame",
    constraint: str = "none",
    motif: Any = "triangle",
    iterations: int | None = None,
    callback: Callable[[dict[str, Any]], object] | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> "pd.DataFrame":
    """Iterate with each beta and alpha, and give a row for each: the best step and its scores, unrefined.

    Parameters
    ----------
    betas, alphas
        By default the paper's eight values of beta, and 0.15, 0.5, 0.85 and 1.
    executor
        Any `concurrent.futures` executor, such as Dask's ``client.get_executor()``. Without one the
        settings run here, in turn; and so do any that it loses, with a warning.
    callback
        Called with each row, as a dict, as soon as it is done.

    Examples
    --------
    >>> import tame
    >>> tame.sweep(tame.example("toy"), [0, 1], [1]).triangles.tolist()
    [2, 2]
    """
    import pandas as pd

    base = resolve(None, method=method, constraint=constraint, motif=motif)
    alphas = list(ALPHAS if alphas is None else alphas)
    grid = [replace(base, beta=b, alpha=a) for b in (BETAS if betas is None else betas) for a in alphas]
    if not grid:
        raise InputError("A sweep needs at least one beta and one alpha.")
    work, rows, lost = Work(progress, cancel), dict[int, dict[str, Any]](), list[Exception]()
    jobs = [(problem, settings, iterations) for settings in grid]
    stage = Work(lambda *_: work.tick(STAGE, len(rows) / len(grid)))
    with closing(remote.all_results(executor, _run, jobs, stage, lost)) as finished:
        for k, row in finished:
            rows[k] = row
            if callback is not None:
                callback(row)
    if lost:
        warnings.warn(remote.made_up_for(lost, "setting"), stacklevel=2)
    return pd.DataFrame([rows[k] for k in range(len(grid))])


def _run(problem: Problem, settings: Settings, iterations: int | None, work: Work) -> dict[str, Any]:
    try:
        result = align(
            problem, **vars(settings), iterations=iterations, refine="none", progress=work.progress
        )
    except NoSignal:  # one dead setting should not lose the others; its best step is the prior
        result = align(problem, **vars(settings), iterations=0, refine="none", progress=work.progress)
    return {"beta": settings.beta, "alpha": settings.alpha, "best_step": result.best_step, **result.scores}

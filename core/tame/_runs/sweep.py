"""Try a grid of beta and alpha."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tame._base.errors import InputError, NoSignal
from tame._base.work import Progress, Work
from tame._methods.settings import Settings, resolve
from tame._model.problem import Problem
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
        settings run here, in turn.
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
    work, rows = Work(progress, cancel), {}
    if executor is None:
        inner = (work.within(STAGE, done / len(grid)) for done in range(len(grid)))
        finished: Iterable[tuple[int, dict[str, Any]]] = (
            (k, _run(problem, grid[k], iterations, each.progress)) for k, each in enumerate(inner)
        )
    else:
        finished = _run_on(executor, problem, grid, iterations, work)
    for k, row in finished:
        rows[k] = row
        if callback is not None:
            callback(row)
    return pd.DataFrame([rows[k] for k in range(len(grid))])


def _run(
    problem: Problem, settings: Settings, iterations: int | None, progress: Progress | None = None
) -> dict[str, Any]:
    try:
        result = align(problem, **vars(settings), iterations=iterations, refine="none", progress=progress)
    except NoSignal:  # one dead setting should not lose the others; its best step is the prior
        result = align(problem, **vars(settings), iterations=0, refine="none", progress=progress)
    return {"beta": settings.beta, "alpha": settings.alpha, "best_step": result.best_step, **result.scores}


def _run_on(
    executor: Executor, problem: Problem, grid: list[Settings], iterations: int | None, work: Work
) -> Iterator[tuple[int, dict[str, Any]]]:
    futures = {executor.submit(_run, problem, settings, iterations): k for k, settings in enumerate(grid)}
    try:
        while futures:
            work.tick(STAGE, 1 - len(futures) / len(grid))
            for future in wait(futures, 0.1, FIRST_COMPLETED).done:
                yield futures.pop(future), future.result()
    finally:
        for future in futures:
            future.cancel()

"""The loop of the paper's Algorithm 2, one step at a time. The update itself is in `tame.py`."""

import threading
import time
from collections.abc import Iterator
from typing import Any

from tame._base import checks
from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._methods import balanced, isorank, tame
from tame._methods.settings import DEFAULTS, Settings, resolve
from tame._methods.step import Step, Update, finish
from tame._model.problem import Problem
from tame._product import memory
from tame._product.space import space_of

UPDATES = {"tame": tame.update, "balanced": balanced.update, "isorank": isorank.update}
LIMIT = 100


def _steps(
    problem: Problem, settings: Settings, step: Step | None, iterations: int, tolerance: float, work: Work
) -> Iterator[Step]:
    space = space_of(problem, settings.constraint)
    if step is None:
        began = time.perf_counter()
        step = finish(problem, settings, Update(space.start()), None, began, work)  # x = w / |w|
        yield step
    for _ in range(iterations):
        began, before = time.perf_counter(), step.summary()
        update = UPDATES[settings.method](space, step, settings, work)  # contract, shift, normalise
        step = finish(problem, settings, update, step, began, work)  # match and score
        yield step
        old, new = before.eigenvalue, step.eigenvalue
        comparable = before.settings == settings and settings.method != "balanced"
        if comparable and old is not None and new is not None and abs(new - old) < tolerance * (new or 1):
            return


def iterate(
    problem: Problem,
    *,
    beta: float | None = None,
    alpha: float | None = None,
    method: str | None = None,
    constraint: str | None = None,
    motif: Any = None,
    iterations: int | None = None,
    tolerance: float = 1e-6,
    start: Step | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Step]:
    """Yield step 0, the prior, and then one step for each ``next()``.

    A setting left as None is that of `start`, or else the method's default.

    Parameters
    ----------
    beta
        The shift: how much of the last iterate is added to the next. For ``tame``, 0.1.
    alpha
        From 0, the prior alone, to 1, topology alone. For ``tame``, 1, as in the paper.
    method
        ``tame`` (the paper's, and the default), ``balanced`` or ``isorank``.
    constraint
        ``none``; ``nodes``, the paper's cTAME; or ``pairs``, which keeps X on the prior's non-zeros.
    motif
        ``triangle``, ``edge``, ``wedge``, ``square``, ``clique4``, or a connected NetworkX graph of
        two to four nodes.
    iterations
        The most new steps to make: 100, or for ``balanced`` the length of its schedule.
    tolerance
        Stop when the eigenvalue's relative change is below this. ``balanced`` never stops early.
    start
        Go on from this step, which is not yielded again.
    progress
        Called as ``progress(stage, fraction)``.
    cancel
        Setting this event raises `Cancelled` within about a second.

    Examples
    --------
    >>> import tame
    >>> [step.index for step in tame.iterate(tame.example("toy"), iterations=2)]
    [0, 1, 2]

    References
    ----------
    Mohammadi, Gleich, Kolda and Grama, "Triangular Alignment (TAME)", doi:10.1109/TCBB.2016.2595583.
    """
    if start is not None and not (isinstance(start, Step) and start.x.shape == problem.shape):
        raise InputError("start must be a step that tame.iterate yielded for this problem.")
    earlier = None if start is None else start.settings
    settings = resolve(earlier, method=method, beta=beta, alpha=alpha, constraint=constraint, motif=motif)
    if iterations is None:
        iterations = DEFAULTS["balanced"].iterations if settings.method == "balanced" else LIMIT
    limits = checks.count("iterations", iterations), checks.number("tolerance", tolerance)
    memory.require(problem, settings)
    return _steps(problem, settings, start, *limits, Work(progress, cancel))

"""The loop of the paper's Algorithm 2, one step at a time. The update itself is in `_methods/tame.py`."""

import threading
import time
from collections.abc import Iterator
from typing import Any

from tame._base import checks, vectors
from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._methods.method import Update, in_line, method_of
from tame._methods.settings import AUTO, Beta, Settings, resolve
from tame._methods.step import Rounding, Step
from tame._model.problem import Problem
from tame._product import memory
from tame._product.space import space_of


def _steps(
    problem: Problem, settings: Settings, step: Step | None, iterations: int, tolerance: float, work: Work
) -> Iterator[Step]:
    space, method = space_of(problem, settings.constraint, work), method_of(settings)
    if step is None:
        began = time.perf_counter()
        step = _finish(problem, settings, Update(space.start()), 0, began, work)  # x = w / |w|
        yield step
    else:
        step = in_line(problem, step)
    for _ in range(iterations):
        began = time.perf_counter()
        update = method.update(space, step, settings, work)  # contract, shift, normalise
        new = _finish(problem, settings, update, step.index + 1, began, work)  # match and score
        converged, step = method.converged(step, new, tolerance), new
        yield step
        if converged:
            return


def _finish(
    problem: Problem, settings: Settings, update: Update, index: int, began: float, work: Work
) -> Step:
    """Hold a new iterate to the pins; then match and score it, unless that can wait until someone asks."""
    space, method = space_of(problem, settings.constraint), method_of(settings)
    probabilities = method.probabilities and index > 0
    space.hold(update.x, probabilities)
    x = space.matrix(update.x)
    rounding: Any = Rounding(problem, settings, x, probabilities)
    if not (method.best_is_last and index):
        rounding.get(work)
    _, squares, fourths = vectors.moments(update.x)
    participation = float(squares**2 / fourths) if fourths else 0.0
    seconds = time.perf_counter() - began
    summary = index, update.eigenvalue, rounding, rounding, settings, seconds, participation
    return Step(*summary, x, shift=update.shift, _state=update.state)


def iterate(
    problem: Problem,
    *,
    beta: Beta | None = None,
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
        The shift: how much of the last iterate is added to the next. For ``tame``, 0.1. With ``"auto"``
        each step takes the least shift under which the eigenvalue is sure to rise, and keeps it as `shift`.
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
        Go on from this step, which is not yielded again. It may be from before the problem's known
        and forbidden pairs changed.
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
        iterations = method_of(settings).limit
    limits = checks.count("iterations", iterations), checks.number("tolerance", tolerance)
    memory.require(problem, settings.constraint, adaptive=settings.beta == AUTO)
    return _steps(problem, settings, start, *limits, Work(progress, cancel))

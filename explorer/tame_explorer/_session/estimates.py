"""How long a job will take: a guess from the problem's size, until one like it has been timed."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from weakref import WeakKeyDictionary

import tame
from tame_explorer._session.records import FRONTIER, SOLVE

WORTH_SAYING = 4  # seconds
SEARCHING = 40  # seconds: about the most that Solve spends on further runs, when nothing gives it a start
SPARSE_STEP, STEP = "sparse step", "step"
_timings: WeakKeyDictionary[tame.Network, dict[tuple[object, ...], float]] = WeakKeyDictionary()


def _guess(problem: tame.Problem, job: str) -> float:
    """Seconds on two cores, at effort 1. Any job not named here is a refinement."""
    g, h = problem.g, problem.h
    edges, triangles = g.n_edges + h.n_edges, g.n_triangles + h.n_triangles
    if job == STEP:
        return 2e-8 * g.n_nodes * h.n_nodes + 3e-10 * (g.n_nodes * h.n_triangles + h.n_nodes * g.n_triangles)
    if job == SPARSE_STEP:
        return 2e-6 * (edges + triangles)
    if job == FRONTIER:
        return 3 * seconds(problem, SOLVE)
    if job != SOLVE:
        return 3e-5 * (edges + triangles)
    has_foothold = problem.similarity is not None or problem.features is not None or len(problem.known)
    return 1e-4 * edges + (0 if has_foothold else min(1.5e-3 * edges, SEARCHING))


def _key(problem: tame.Problem, job: str, kind: object) -> tuple[object, ...]:
    return id(problem.h), id(problem.similarity), job, kind


def seconds(problem: tame.Problem, job: str, effort: float = 1.0, kind: object = None) -> float:
    """`kind` tells apart jobs of one name whose times differ, such as the steps of two methods."""
    guess = _guess(problem, job)
    # A small job's first run is mostly compiling, which will not happen again.
    return effort * min(_timings.get(problem.g, {}).get(_key(problem, job, kind), guess), 8 * guess)


@contextmanager
def timed(problem: tame.Problem, job: str, effort: float = 1.0, kind: object = None) -> Iterator[None]:
    began = monotonic()
    yield
    _timings.setdefault(problem.g, {})[_key(problem, job, kind)] = (monotonic() - began) / effort


def in_words(seconds: float) -> str:
    """Rounded as coarsely as it is known; nothing if it is too short to mention."""
    if seconds < WORTH_SAYING:
        return ""
    if seconds < 55:
        return f"about {5 * round(seconds / 5)} s"
    return f"about {round(seconds / 60)} min" if seconds < 5400 else f"about {seconds / 3600:.0f} h"

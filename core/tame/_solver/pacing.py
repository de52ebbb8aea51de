"""Guesses at how much work a run has left, in arcs walked. They move the progress bar, and nothing else."""

from collections.abc import Callable, Iterator

from tame._base.work import Pace
from tame._inference.beliefs import Beliefs
from tame._inference.dense import is_dense
from tame._model.problem import Problem
from tame._solver.initialisations import Initialisation, finding_cost
from tame._solver.outcome import Run

# The steps of a usual run; of one that falls back on the similarity; and that are expected of an overdue one.
USUAL_STEPS, TRUSTING_STEPS, FEWEST_AHEAD = 21, 11, 3
PER_EDGE = 150  # what a step costs, until one has been counted
OVERHEAD = 1.5e6  # what a step of any size costs in Python
# With a similarity, a run that keeps less than this of either network's edges is likely to fall back.
POORLY_KEPT = 1 / 3


def paced(
    states: Iterator[Beliefs | Run],
    problem: Problem,
    start: Initialisation,
    pace: Pace,
    stage: str,
    following: Callable[[float], list[Initialisation]] = lambda _: [],
) -> Iterator[Beliefs | Run]:
    """Pass on a run's states, and give each step its part of the progress.

    `following` guesses the starts of the later runs, from the share of the edges that this one has kept.
    """

    def after(steps: int) -> float:
        return sum(steps * step + finding_cost(problem, each) for each in following(kept))

    step, kept = OVERHEAD + PER_EDGE * (problem.g.n_edges + problem.h.n_edges), 1.0
    first = USUAL_STEPS if is_dense(problem) else 1  # a dense run has no states on its way
    ahead = (USUAL_STEPS - first) * step + after(USUAL_STEPS)
    pace.begin(stage, finding_cost(problem, start) + first * step, ahead)
    for taken, state in enumerate(states, 1):
        yield state
        if isinstance(state, Beliefs):
            step = OVERHEAD + state.step_cost
            if taken > 1:  # the first step has only the prior's rates
                kept = min(kept, max(state.model.edges.mean_kept))
            steps = TRUSTING_STEPS if falls_back(problem, kept) else USUAL_STEPS
            pace.begin(stage, step, step * (max(steps - taken, FEWEST_AHEAD) - 1) + after(steps))


def falls_back(problem: Problem, kept: float) -> bool:
    return problem.similarity is not None and kept < POORLY_KEPT


def cost_of(problem: Problem, start: Initialisation, like: Run) -> float:
    """Of a run from this start, by one that has been made."""
    return (
        like.cost - finding_cost(problem, like.start) + finding_cost(problem, start) + USUAL_STEPS * OVERHEAD
    )

"""Starts that lead away from a run's result, to a rival if it has one."""

from collections.abc import Sequence

import numpy as np

from tame._base.network import Network, signed_power
from tame._base.work import Work
from tame._model.pins import forbidding
from tame._model.problem import Problem
from tame._solver import runs
from tame._solver.consensus import FOUND, RIVAL, Reading
from tame._solver.initialisations import SHAPES, Initialisation
from tame._solver.outcome import FEW_PINS, Run
from tame.kernels.jit import Array

VOUCHED = 0.5  # of the pairs; a rival would have to contradict what was given about too many of them
NEAR = 1e-6  # the weight of a reading that trails by 7%, and so still hints at a symmetry
# Rounds in a row that must find no new rival: where a reading comes near, and where runs merely go astray.
# Of a worm's runs, as few as one in ten reaches a given rival.
NEAR_PATIENCE, ASTRAY_PATIENCE = 4, 2
ASTRAY = 0.25  # of the runs, that end in other readings than the best
WALK = 6  # steps, in which a walk crosses a small world and is not yet spread evenly over it


def may_have_rivals(problem: Problem, run: Run) -> bool:
    """Whether a run has found something, and what was given does not vouch for most of it."""
    return run.found >= FOUND and run.vouched < VOUCHED and len(problem.known) <= FEW_PINS


def near(found: Sequence[Reading]) -> list[Reading]:
    return [each for each in found if each.weight > NEAR]


def patience(found: Sequence[Reading], cheap: bool) -> int:
    """The more runs differ, the likelier it is that all have missed a reading."""
    if len(near(found)) > 1:
        return NEAR_PATIENCE
    counts = [len(each.runs) for each in found]
    return ASTRAY_PATIENCE if cheap and sum(counts[1:]) > ASTRAY * sum(counts) else 1


def is_new(found: Sequence[Reading], earlier: Sequence[Run]) -> bool:
    """Whether the best reading, or a rival, has none of the `earlier` runs."""
    seen = set(map(id, earlier))
    return any(each.weight >= RIVAL and seen.isdisjoint(map(id, each.runs)) for each in found)


def second_choices(problem: Problem, run: Run, among: Array | None = None) -> Initialisation:
    """Forbid a run's pairs, so that each node takes the partner that its neighbours suggest next."""
    rows = np.setdiff1d(np.flatnonzero(run.partner >= 0), problem.known[:, 0])
    if among is not None:
        rows = np.intersect1d(rows, among)
    return Initialisation("second choices", run.x, avoided=np.column_stack([rows, run.partner[rows]]))


def one_half(network: Network, seed: list[int]) -> Array:
    """The half of the nodes that is nearest to a random one.

    A reading may have a worm's head turned and its body right. Second choices for all nodes would spoil the
    body, and those for one half can mend the head alone.
    """
    ties = signed_power(abs(network.arcs) + abs(network.arcs.T), 0.5)
    strength, nearness = ties.sum(axis=1), np.zeros(network.n_nodes)
    nearness[np.random.default_rng(seed).integers(network.n_nodes)] = 1
    for _ in range(WALK):
        nearness = (nearness + ties @ nearness / np.where(strength > 0, strength, 1)) / 2
    return np.argsort(-nearness, kind="stable")[: network.n_nodes // 2]


def mirror_image(problem: Problem, run: Run, seed: list[int], effort: float, work: Work) -> Initialisation:
    """A run's pairs, through a near-symmetry: the fuller network aligned with itself, no node in place."""
    side = max(problem.h, problem.g, key=lambda network: network.n_edges)
    in_place = np.column_stack([np.arange(side.n_nodes)] * 2)
    symmetry = runs.run(forbidding(Problem(side, side), in_place), SHAPES, seed, effort, work).x
    return Initialisation("a mirror image", run.x @ symmetry if side is problem.h else symmetry @ run.x)

"""One independent run: an opening, and then belief propagation until it settles."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.errors import NoSignal, TooLarge
from tame._base.work import QUIET, Work
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame._methods.balanced import Balanced
from tame._methods.tame import Tame
from tame._model.problem import Problem
from tame._refinement.refinement import as_matrix
from tame._rounding.matching import match
from tame._runs.align import align
from tame.kernels.jit import Array

DENSE_CELLS, DENSE_WORK = 13_000_000, 2e9  # the most for an opening on a whole matrix, at effort 1
DEAF = 0.15  # the share of G's edges that a run ignores at first, so that runs differ
STEPS, LAST_STEPS = (8, 50), 6  # before and after it hears them all; the last four are averaged
GROWTH = 0.003  # of the total belief in a step, below which it has settled
BUDGET = 2.5e9  # arcs walked by one run, after which it takes its last steps


class Opening(NamedTuple):
    """A run's start: `first` beliefs, or pairs to `find`. With `shapes`, nodes that look alike attract."""

    words: str
    find: Callable[[Problem, Work], Array] | None = None
    shapes: bool = False
    first: sparse.csr_array | None = None


class Run(NamedTuple):
    opening: Opening  # with what it found as its first beliefs
    x: sparse.csr_array
    partner: Array
    surprise: float  # at its conserved edges, in nats
    testimony: float  # of the similarity and the features for its pairs, likewise
    trust: float
    fitted: str
    looked: int  # its cost, counted so that it is the same on any machine


def _by(method: str, refine: str, problem: Problem, work: Work) -> Array:
    return align(problem, method=method, refine=refine, effort=0.1, progress=work.progress).alignment.partner


def _softassign(problem: Problem, work: Work) -> Array:
    return _by(Balanced.name, "none", problem, work)


def _triangles(problem: Problem, work: Work) -> Array:
    return _by(Tame.name, "anneal", problem, work)


EVIDENCE = Opening("what was given")
SHAPES = Opening("nodes that look alike", shapes=True)
DENSE = Opening("softassign", _softassign), Opening("TAME and annealing", _triangles)


def openings(problem: Problem, start: sparse.csr_array | None, effort: float) -> list[Opening]:
    """Those worth trying, in order. Whole matrices are used only where they are cheap."""
    g, h = problem.g, problem.h
    work = g.n_edges * h.n_nodes + h.n_edges * g.n_nodes
    cheap = math.prod(problem.shape) <= DENSE_CELLS * min(effort, 4) and work <= DENSE_WORK * effort
    given = problem.similarity is not None or problem.features is not None or len(problem.known)
    earlier = [] if start is None else [Opening("the earlier result", first=start)]
    return earlier + [EVIDENCE] * bool(given) + [SHAPES] + [*DENSE] * cheap


def steps(
    problem: Problem, opening: Opening, seed: list[int], effort: float, work: Work
) -> Iterator[Beliefs | Run]:
    """Yield the beliefs after each step, and last the run."""
    model, random = Model(problem, opening.shapes), np.random.default_rng(seed)
    if opening.find:
        with suppress(NoSignal, TooLarge):
            partner = opening.find(problem, work.within(f"Trying {opening.words}", 0))
            opening = Opening(opening.words, first=0.8 * as_matrix(partner, problem.shape))
    beliefs, arcs = Beliefs(model, opening.first), model.edges.g.arcs
    deaf = random.random(len(arcs.ends)) < DEAF / 2
    deaf, most, stalls = deaf | deaf[arcs.reverse], 0.0, 0
    while beliefs.steps < STEPS[1] * max(effort, 1) and beliefs.looked < BUDGET * effort:
        beliefs.step(work, deaf=deaf)
        yield beliefs
        total = float((beliefs.values.astype(float) ** 2).sum())
        most, stalls = max(most, total), 0 if total > (1 + GROWTH) * most else stalls + 1
        if stalls >= 2 and beliefs.steps >= STEPS[0] * min(effort, 2):
            break
    last = []
    for _ in range(LAST_STEPS):
        beliefs.step(work)
        last.append(beliefs.matrix())
        yield beliefs
    x = sum(last[3:], last[2]) / len(last[2:])
    partner = match(x, work)
    evidence = model.edges.surprise(partner), model.testimony_for(partner), model.trust
    yield Run(opening, x, partner, *evidence, model.describe(), beliefs.looked)


def run(problem: Problem, opening: Opening, seed: list[int], effort: float, work: Work = QUIET) -> Run:
    *_, last = steps(problem, opening, seed, effort, work)
    assert isinstance(last, Run)
    return last

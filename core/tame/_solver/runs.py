"""One independent run: an opening, and then belief propagation until it settles."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.errors import NoSignal, TooLarge
from tame._base.network import Network
from tame._base.work import QUIET, Work
from tame._inference import portraits
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model, Portrait, has_witness
from tame._methods.balanced import Balanced
from tame._methods.tame import Tame
from tame._model.problem import Problem
from tame._refinement.anneal import Anneal
from tame._refinement.refinement import as_matrix
from tame._rounding.matching import match
from tame._runs.align import align
from tame.kernels.jit import Array

DENSE_CELLS, DENSE_WORK = 30_000_000, 3e9  # the most for an opening on a whole matrix, at effort 1
DEAF = 0.15  # the share of G's edges that a run ignores at first, so that runs differ
STEPS, LAST_STEPS = (6, 60), 4  # until it hears them all, and at most; then those that are averaged
PORTRAIT_STEPS = 5
GROWTH = 0.005  # of the total belief in a step, below which it has settled
BUDGET = 2.5e9  # arcs walked by one run, after which it takes its last steps


class Opening(NamedTuple):
    """A run's start: `first` beliefs, or pairs to `find`. Nodes with like portraits attract."""

    words: str
    find: Callable[[Problem, Work], Array] | None = None
    portrait: Portrait | None = None
    first: sparse.csr_array | None = None
    thinning: float = 0.0  # the share of the edges to find them without, for an independent start


class Run(NamedTuple):
    opening: Opening  # with what it found as its first beliefs
    x: sparse.csr_array
    partner: Array
    surprise: float  # at its conserved edges, in nats
    testimony: float  # of the similarity and the features for its pairs, likewise
    trust: float
    fitted: str
    looked: int  # its cost, counted so that it is the same on any machine
    opening_cost: int


def _by(method: str, refine: str, problem: Problem, work: Work) -> Array:
    return align(problem, method=method, refine=refine, effort=0.1, progress=work.progress).alignment.partner


def _softassign(problem: Problem, work: Work) -> Array:
    return _by(Balanced.name, "none", problem, work)


def _triangles(problem: Problem, work: Work) -> Array:
    return _by(Tame.name, Anneal.name, problem, work)


def _found(problem: Problem, opening: Opening, random: np.random.Generator, work: Work) -> Array:
    """The opening's partners, found on shuffled networks so that each run breaks ties its own way."""
    assert opening.find is not None
    shaken, places = copy(problem), [random.permutation(size) for size in problem.shape]
    rows, columns = (np.argsort(place) for place in places)
    for name, side, place in zip("gh", (problem.g, problem.h), places, strict=True):
        arcs = side.arcs.tocoo()
        kept = ((arcs.row < arcs.col) | side.directed) & (random.random(arcs.nnz) >= opening.thinning)
        ends, weights = place[np.column_stack(arcs.coords)[kept]], arcs.data[kept] if side.weighted else None
        setattr(shaken, name, Network(range(len(place)), ends, weights=weights, directed=side.directed))
    shaken.known, shaken.forbidden = (
        np.column_stack([places[0][pairs[:, 0]], places[1][pairs[:, 1]]]).astype(np.int32)
        for pairs in (problem.known, problem.forbidden)
    )
    shaken.truth = None
    if problem.similarity is not None:
        shaken.similarity = problem.similarity[rows][:, columns].sorted_indices()
    if problem.features is not None:
        shaken.features = problem.features[0][rows], problem.features[1][columns]
    return np.append(columns, -1)[opening.find(shaken, work)[places[0]]]


EVIDENCE = Opening("what was given")
SHAPES = Opening("nodes that look alike", portrait=portraits.shapes)
POSITIONS = Opening("nodes near the same known pairs", portrait=portraits.positions)
DENSE = Opening("softassign", _softassign), Opening("TAME and annealing", _triangles)


def _dense_work(problem: Problem) -> int:
    return problem.g.n_edges * problem.h.n_nodes + problem.h.n_edges * problem.g.n_nodes


def openings(problem: Problem, start: sparse.csr_array | None, effort: float) -> list[Opening]:
    """Those worth trying, in order. Larger problems go without those that need a whole matrix."""
    fits = (
        math.prod(problem.shape) <= DENSE_CELLS * min(effort, 4)
        and _dense_work(problem) <= DENSE_WORK * effort
    )
    given = has_witness(problem) or len(problem.known)
    earlier = [] if start is None else [Opening("the earlier result", first=start)]
    return (
        earlier
        + [EVIDENCE] * bool(given)
        + [POSITIONS] * (len(problem.known) >= 20)
        + [SHAPES]
        + [*DENSE] * fits
    )


def steps(
    problem: Problem, opening: Opening, seed: list[int], effort: float, work: Work
) -> Iterator[Beliefs | Run]:
    """Yield the beliefs after each step, and last the run."""
    model, random, cost = Model(problem, opening.portrait), np.random.default_rng(seed), 0
    if opening.find and opening.first is None:
        with suppress(NoSignal, TooLarge):
            stage = work.within(f"Trying {opening.words}", 0)
            partner = _found(problem, opening, random, stage)
            opening = opening._replace(first=0.8 * as_matrix(partner, problem.shape))
            cost = 60 * math.prod(problem.shape) + 6 * _dense_work(problem)  # as if in arcs walked
    beliefs, arcs = Beliefs(model, opening.first), model.edges.g.arcs
    deaf = random.random(len(arcs.ends)) < DEAF / 2
    deaf, total, stalls = deaf | deaf[arcs.reverse], 0.0, 0
    while beliefs.steps < STEPS[1] * max(effort, 1) and beliefs.looked < BUDGET * effort:
        hearing = beliefs.steps >= STEPS[0] * min(effort, 1)
        beliefs.step(work, deaf=None if hearing else deaf)
        yield beliefs
        if beliefs.steps == PORTRAIT_STEPS:
            model.drop_portraits()
        before, total = total, float((beliefs.values.astype(float) ** 2).sum())
        stalls = stalls + 1 if hearing and total < (1 + GROWTH) * before else 0
        if stalls == 2:
            break
    last = []
    for _ in range(LAST_STEPS):
        beliefs.step(work)
        last.append(beliefs.matrix())
        yield beliefs
    x = sum(last[1:], last[0]) / len(last)
    partner = match(x, work)
    evidence = model.edges.surprise(partner), model.testimony_for(partner), model.trust
    yield Run(opening, x, partner, *evidence, model.describe(), beliefs.looked, cost)


def run(problem: Problem, opening: Opening, seed: list[int], effort: float, work: Work = QUIET) -> Run:
    *_, last = steps(problem, opening, seed, effort, work)
    assert isinstance(last, Run)
    return last

"""Where a run of belief propagation may start."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._inference import profiles, signatures
from tame._inference.dense import is_crowded, is_dense
from tame._inference.model import Signature
from tame._methods.balanced import Balanced
from tame._methods.method import Method
from tame._methods.tame import Tame
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._model.shuffle import shuffled
from tame._product import memory
from tame._refinement.anneal import Anneal
from tame._runs.align import align
from tame.kernels.jit import Array

DENSE_CELLS, DENSE_WORK = 30_000_000, 3e9  # the most for a start that needs a whole matrix, at effort 1
PROFILE_CELLS = 2.5e9  # the same for profiles, which look at each cell but hold few
QUICK_SOFTASSIGN = 500  # nodes, up to which all its steps take about a second
FEWEST_LANDMARKS = 20  # known pairs, below which the walks from them reach too few nodes
BELIEF = 0.8  # in pairs that another method found: enough to spread from, and little enough to leave


class Initialisation(NamedTuple):
    """A run's start: its `first` beliefs, or a way to `find` pairs. Nodes with like signatures attract."""

    words: str
    first: sparse.csr_array | None = None
    find: Callable[[Problem, Work], Array] | None = None
    signature: Signature | None = None
    thinning: float = 0.0  # the share of the edges to find the pairs without, for an independent start
    avoided: Array | None = None  # pairs that are forbidden until the run has settled somewhere else


def _by(method: type[Method], refine: str, problem: Problem, work: Work) -> Array:
    done, total = list[object](), method.iterations + 1 + Anneal.rounds * (refine == Anneal.name)

    def report(*_: object) -> None:
        work.tick("Finding a start", len(done) / total)

    result = align(
        problem, method=method.name, refine=refine, effort=0.1, callback=done.append, progress=report
    )
    return result.alignment.partner


def _softassign(problem: Problem, work: Work) -> Array:
    return _by(Balanced, "none", problem, work)


def _triangles(problem: Problem, work: Work) -> Array:
    return _by(Tame, Anneal.name, problem, work)


GIVEN = Initialisation("what was given")
AT_RANDOM = Initialisation("random beliefs")
SHAPES = Initialisation("nodes whose surroundings look alike", signature=signatures.shapes)
POSITIONS = Initialisation("nodes near the same known pairs", signature=signatures.positions)
PROFILES = Initialisation("nodes whose edges look alike", find=profiles.first_pairs)
DENSE = Initialisation("softassign", find=_softassign), Initialisation("TAME", find=_triangles)


def from_pairs(words: str, problem: Problem, partner: Array) -> Initialisation:
    return Initialisation(words, BELIEF * as_matrix(partner, problem.shape))


def worth_trying(problem: Problem, effort: float) -> list[Initialisation]:
    """In order. Larger problems go without those that need a whole matrix.

    Networks with many edges have no cheaper way, so they are refused here if theirs cannot fit in memory.
    """
    if is_dense(problem):
        large = max(problem.shape) > QUICK_SOFTASSIGN
        memory.require_solving(problem, whole=True, profiles=large)
        return [PROFILES, AT_RANDOM] if large else [AT_RANDOM]
    found = []
    if problem.similarity is not None or problem.features is not None or len(problem.known):
        found.append(GIVEN)
    if is_crowded(problem) and math.prod(problem.shape) <= PROFILE_CELLS * effort:
        memory.require_solving(problem, whole=False, profiles=True)
        return [PROFILES, *found]
    if len(problem.known) >= FEWEST_LANDMARKS:
        found.append(POSITIONS)
    found.append(SHAPES)
    if (
        math.prod(problem.shape) <= DENSE_CELLS * min(effort, 4)
        and _dense_work(problem) <= DENSE_WORK * effort
    ):
        found += DENSE
    return found


def first_beliefs(
    problem: Problem, start: Initialisation, random: np.random.Generator, work: Work
) -> sparse.csr_array:
    """The pairs that `start` finds, on shuffled networks so that each run breaks ties its own way."""
    assert start.find is not None
    moved, to_g, to_h = shuffled(problem, random, start.thinning)
    moved.truth = None
    partner = np.append(np.argsort(to_h), -1)[start.find(moved, work)[to_g]]
    return BELIEF * as_matrix(partner, problem.shape)


def finding_cost(problem: Problem, start: Initialisation) -> int:
    """Of `first_beliefs`, as if in arcs walked. The factors are measured."""
    if start.find is None:
        return 0
    if start.find is profiles.first_pairs:
        return 5 * math.prod(problem.shape)
    return 60 * math.prod(problem.shape) + 6 * _dense_work(problem)


def _dense_work(problem: Problem) -> int:
    return problem.g.n_edges * problem.h.n_nodes + problem.h.n_edges * problem.g.n_nodes

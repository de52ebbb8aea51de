"""From probabilities to pairs, at one place between the similarity alone and topology alone.

The pairs maximise

    conserved triangles and edges  +  RATE * ((1 - alpha) / alpha)^SPREAD * expected right pairs

with each term as a share of the most that it could be, so that alpha means the same on every problem.
A listed pair gains a little more. Below 0.5, the similarity's own scores gradually take the
place of the probabilities.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tame._base.work import QUIET, Work
from tame._inference.beliefs import left_open
from tame._inference.dense import is_crowded
from tame._model.alignment import Alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._refinement.anneal import anneal
from tame._refinement.annealer import Annealer, Weights
from tame._rounding.matching import match
from tame.kernels.jit import Array

ALPHA = 0.5
ALPHAS = (0.0, 0.25, 0.5, 0.7, 0.8, 0.83, 0.86, 0.9, 1.0)  # of the frontier
# At 0.5, topology then costs about 1% of the right pairs between species, and next to none elsewhere.
RATE = 1.5
SPREAD = 1.5  # spreads the frontier's values of alpha over the range in which the pairs change
# In edges. A listed pair that is unlikely to be partners is often related, and one edge is often chance.
LISTED = 1.5
LEAST_ALPHA = 0.01  # below it, topology could only break ties
LOYALTY = 0.02  # the probability added to an earlier result's pairs, so that none moves for nothing
LARGE = 30_000  # nodes, past which the annealing is cut short in proportion
# Annealing's effort. Up to 0.5 the likely pairs are a good start, and it only places the nodes around them.
PLACING, REBUILDING = 0.2, 0.5
# Of all nodes, first and last: cooler than the annealer's own, since the start is good.
PLACING_HEAT = 0.3, 0.05
ROUNDS = 4  # the results that the longer annealing shows on its way


def heaviest(problem: Problem, x: sparse.csr_array, work: Work = QUIET) -> Array:
    """The heaviest matching among the cells that the pins leave open, with the known pairs."""
    pins = Pins(problem)
    return pins.obeyed(match(left_open(pins, x), work))


def arrange(
    problem: Problem,
    x: sparse.csr_array,
    alpha: float,
    earlier: Array | None,
    effort: float,
    seed: int,
    work: Work,
) -> Iterator[Array]:
    """Yield ever better partners. `earlier` are those of a neighbouring alpha, or of an earlier result."""
    prior = problem.similarity
    if prior is not None and alpha < LEAST_ALPHA:
        yield heaviest(problem, prior, work)
        return
    if earlier is not None:
        x = x + LOYALTY * as_matrix(earlier, problem.shape)
    if alpha == ALPHA and is_crowded(problem):  # the edges have had their say, and triangles are countless
        yield _filled(problem, heaviest(problem, x, work))
        return
    rewards = _shares(problem, x, work)
    if prior is not None and alpha < ALPHA:
        rewards = rewards * (alpha / ALPHA) + _shares(problem, prior, work) * (1 - alpha / ALPHA)
    topology = 1 + min(side.n_triangles + side.n_edges for side in (problem.g, problem.h))
    rewards *= topology * RATE
    if prior is not None:
        rewards += LISTED * (prior > 0)
    # Start from the likely pairs, even at 1, where they earn nothing: annealing alone would not find them.
    partner = (
        _filled(problem, heaviest(problem, rewards, work)) if earlier is None or alpha <= ALPHA else earlier
    )
    weights = Weights(1.0, rewards=rewards * ((1 - alpha) / alpha) ** SPREAD)
    effort *= min(1, LARGE / problem.shape[0]) ** 2
    if alpha > ALPHA:
        yield from anneal(Alignment(problem, partner), weights, ROUNDS, REBUILDING * effort, seed, work)
        return
    cooling = Annealer(problem, partner, weights, work).cool(PLACING * effort, seed, full_heat=PLACING_HEAT)
    *_, (_, found) = cooling
    yield found.partner


def _filled(problem: Problem, partner: Array) -> Array:
    """Pair the nodes that are left over in order of degree, so that annealing has something to move."""
    spare = np.flatnonzero(partner < 0), np.setdiff1d(np.arange(problem.shape[1]), partner)
    rows, columns = (
        nodes[np.argsort(-np.diff(side.adjacency.indptr)[nodes], kind="stable")[: min(map(len, spare))]]
        for nodes, side in zip(spare, (problem.g, problem.h), strict=True)
    )
    partner = partner.copy()
    partner[rows] = columns
    return Pins(problem).obeyed(partner)


def _shares(problem: Problem, x: sparse.csr_array, work: Work) -> sparse.csr_array:
    """Scaled so that its heaviest matching weighs 1."""
    x = sparse.csr_array(x, dtype=np.float64)
    return x / (x.multiply(as_matrix(match(x, work), problem.shape)).sum() or 1)

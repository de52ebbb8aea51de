"""From probabilities to pairs, at one place between the prior alone and topology alone.

The pairs maximise

    topology + PRIOR * ((1 - alpha) / alpha)^2 * (similarity + BELIEF * middle * probability^1.5)

with each term as a share of the most that it could be. So alpha means the same on every problem. `middle`
is 1 at 0.5, and fades towards either end. At 0.5 sure pairs stay, the similarity settles doubtful ones, and
topology places the nodes that are left free.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._inference.beliefs import left_open
from tame._inference.witnesses import standing
from tame._model.alignment import Alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._refinement.anneal import anneal
from tame._refinement.annealer import Annealer, Weights
from tame._refinement.refinement import as_matrix
from tame._rounding.matching import match
from tame.kernels.jit import Array, lists_of

ALPHA = 0.5
ALPHAS = (0.0, 0.25, 0.5, 0.7, 0.8, 0.83, 0.86, 0.9, 1.0)  # of the frontier
PRIOR, BELIEF = 4.0, 2.0
EDGE = 1.0  # in triangles
LOYALTY = 0.02  # the probability added to an earlier result's pairs, so that none moves for nothing
LARGE = 30_000  # nodes, past which the annealing is cut short in proportion


def heaviest(problem: Problem, x: sparse.csr_array, work: Work) -> Array:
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
    if prior is not None and alpha < 0.01:
        yield heaviest(problem, prior, work)
        return
    if earlier is not None:
        x = x + LOYALTY * as_matrix(earlier, problem.shape)
    topology = 1 + min(side.n_triangles + EDGE * side.n_edges for side in (problem.g, problem.h))
    rewards = _shares(problem, x.power(1.5), work) * (BELIEF * (4 * alpha * (1 - alpha)) ** 6)
    if prior is not None:
        # A best hit is worth keeping even if its score is small, and a second best is not.
        worth = np.sqrt(prior.data) * np.exp(4 * standing(prior)[1])
        rewards += _shares(problem, sparse.csr_array((worth, *lists_of(prior)[::-1]), prior.shape), work)
    rewards *= topology * PRIOR * ((1 - alpha) / alpha) ** 2
    weights = Weights(EDGE, rewards=rewards)
    partner = (
        _filled(problem, heaviest(problem, rewards, work)) if earlier is None or alpha <= ALPHA else earlier
    )
    effort *= min(1, LARGE / problem.shape[0]) ** 2
    if alpha > ALPHA:
        yield from anneal(Alignment(problem, partner), weights, 4, 0.5 * effort, seed, work)
        return
    cooling = Annealer(problem, partner, weights, work).cool(0.2 * effort, seed, None, (0.3, 0.05))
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

"""From probabilities to pairs, at one place between the similarity alone and topology alone.

The pairs maximise

    conserved triangles and edges  +  RATE * ((1 - alpha) / alpha)^SPREAD * expected right pairs

with each term as a share of the most that it could be, so that alpha means the same on every problem.
A listed pair gains a little more. Up to 0.5 the likely pairs are held, whatever their nodes could conserve
elsewhere. Below 0.5, the similarity's own scores gradually take the place of the other probabilities.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tame._base.work import QUIET, Work
from tame._inference.beliefs import left_open
from tame._inference.dense import is_crowded
from tame._methods.step import confidences
from tame._model.alignment import Alignment
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._model.scores import LIKELY, as_matrix, inverse, similarities
from tame._refinement.anneal import anneal
from tame._refinement.annealer import Annealer, Weights
from tame._rounding.matching import match
from tame.kernels.jit import Array

ALPHA = 0.5
ALPHAS = (0.0, 0.25, 0.5, 0.7, 0.8, 0.83, 0.86, 0.9, 1.0)  # of the frontier
RATE = 1.5  # so that just past 0.5 the trade begins gently, with about 1% of the right pairs between species
# Where the likely pairs share less than this of their edges, as between species, one edge more is no guide to
# which of a gene's copies is its partner. So a listed pair is held there from the second probability up.
POORLY_CONSERVED, PLAUSIBLE = 1 / 3, 0.1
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


def likeliest(
    problem: Problem, x: sparse.csr_array, confidence: sparse.csr_array, work: Work = QUIET
) -> Array:
    """The likely pairs, and the heaviest matching of the other nodes. The matrices are those of `arrange`."""
    return _around(problem, _likely(problem, [confidence, x]), x, work)


def arranging_cost(problem: Problem, alpha: float, effort: float) -> float:
    """Of `arrange`, as if in arcs walked. The factors are measured."""
    edges = min(problem.g.n_edges, problem.h.n_edges)
    if alpha < LEAST_ALPHA or (alpha == ALPHA and is_crowded(problem)):
        return 200.0 * edges
    placing = 5000.0 * edges * effort * min(1, LARGE / problem.shape[0]) ** 2
    return placing if alpha <= ALPHA else 8 * placing


def arrange(
    problem: Problem,
    x: sparse.csr_array,
    confidence: sparse.csr_array,
    alpha: float,
    earlier: Array | None,
    effort: float,
    seed: int,
    work: Work,
) -> Iterator[Array]:
    """Yield ever better partners. `earlier` are those of a neighbouring alpha, or of an earlier result.

    `x` has the probabilities within one reading. Without rivals, `confidence` has the same.
    """
    prior, preparing = problem.similarity, work.within("Matching", 0)
    if prior is not None and alpha < LEAST_ALPHA:
        yield heaviest(problem, prior, work)
        return
    likely = _likely(problem, [confidence, x])
    if earlier is not None:
        x = x + LOYALTY * as_matrix(earlier, problem.shape)
    if alpha == ALPHA and is_crowded(problem):  # the edges have had their say, and triangles are countless
        yield _filled(problem, _around(problem, likely, x, work))
        return
    rewards = _rewards(problem, x, alpha, preparing)
    weights = Weights(1.0, rewards=rewards * ((1 - alpha) / alpha) ** SPREAD)
    effort *= min(1, LARGE / problem.shape[0]) ** 2
    # Start from the likely pairs, even at 1, where they earn nothing: annealing alone would not find them.
    if earlier is None or alpha <= ALPHA:
        earlier = _filled(problem, _around(problem, likely, rewards, preparing))
    if alpha > ALPHA:
        yield from anneal(Alignment(problem, earlier), weights, ROUNDS, REBUILDING * effort, seed, work)
        return
    held = likely >= 0
    if prior is not None and Alignment(problem, likely).scores.gs3 < POORLY_CONSERVED:
        held |= (similarities(problem, earlier) > 0) & (confidences(x, earlier) >= PLAUSIBLE)
    annealer = Annealer(problem, earlier, weights, work, held)
    *_, (_, found) = annealer.cool(PLACING * effort, seed, full_heat=PLACING_HEAT)
    yield found.partner


def _likely(problem: Problem, matrices: list[sparse.csr_array]) -> Array:
    """Each node's likely partner, or -1. Where two pairs share a node, the earlier matrix's stays."""
    partner = np.full(problem.shape[0], -1)
    for x in matrices:
        partner = _around(problem, partner, x * (x >= LIKELY), QUIET)
    return partner


def _around(problem: Problem, held: Array, x: sparse.csr_array, work: Work) -> Array:
    """The `held` partners, and the heaviest matching of the nodes that they leave free."""
    free_rows, free_columns = held < 0, inverse(held, problem.shape[1]) < 0
    rest = heaviest(problem, sparse.csr_array(x * free_rows[:, None] * free_columns), work)
    return np.where(free_rows, rest, held)


def _rewards(problem: Problem, x: sparse.csr_array, alpha: float, work: Work) -> sparse.csr_array:
    """What each pair is worth at 0.5, in triangles."""
    prior, rewards = problem.similarity, _shares(problem, x, work)
    if prior is not None and alpha < ALPHA:
        rewards = rewards * (alpha / ALPHA) + _shares(problem, prior, work) * (1 - alpha / ALPHA)
    rewards *= RATE * (1 + min(side.n_triangles + side.n_edges for side in (problem.g, problem.h)))
    return rewards if prior is None else rewards + LISTED * (prior > 0)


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

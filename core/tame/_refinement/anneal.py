"""Refinement past the paper: feed the matching back through the contraction, then anneal.

The feedback is a projected power iteration. Rounding to a matching at every pass is what the paper's
iteration lacks, and it stops one block from taking over. Simulated annealing (Kirkpatrick, Gelatt
and Vecchi, 1983) then settles the details.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.errors import Cancelled
from tame._base.vectors import combine
from tame._base.work import Work, uneven_spans
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import score
from tame._product import memory
from tame._product.space import Matrix, space_of
from tame._refinement.refinement import MAX_CELLS, Refinement, as_matrix, option, scaled_prior
from tame._rounding.matching import match
from tame.kernels import anneal as kernels
from tame.kernels.jit import Array, lists_of, rows_of

PASSES, MEMORY = 12, 0.6  # of feedback, and how much of the earlier passes each one keeps
FEEDBACK_SHARE = 0.3  # of the rounds
# A node's heat is one of these times the square root of its worth, which is the scale of its noise.
CORE_HEAT, FULL_HEAT = (0.9, 0.25), (0.4, 0.07)
CORE = 0.96  # the core is the busiest nodes, which hold this share of all corners of triangles
SWEEP_BUDGET, SWEEPS = 3e9, (35, 200)  # operations at effort 1, and the range of sweeps that they buy


@dataclass(frozen=True)
class Anneal(Refinement):
    name, title = "anneal", "Anneal"
    about = (
        "Feeds the matching back through the contraction (projected power iteration), then runs "
        "simulated annealing. It keeps less sequence similarity than swaps do. Stop keeps the best so far."
    )

    rounds: int = 10  # they only share out the work that `effort` sets
    edge_weight: float = option(1.5, "Edge weight", "A conserved edge, against 1 for a triangle.")
    similarity_weight: float = option(2.0, "Similarity weight", "Raise it to keep more of the prior.")
    effort: float = option(1.0, "Effort", "Scales the number of moves.", 0.01, 100)
    seed: int = option(0, "Seed", "The same seed gives the same pairs.")

    def improve(self, start: Alignment, x: Matrix | None, work: Work) -> Iterator[Array]:
        weights = Weights(self.edge_weight, self.similarity_weight)
        return anneal(start, weights, self.rounds, self.effort, self.seed, work)


class Weights(NamedTuple):
    """What an edge, and the prior's largest score, are worth in triangles."""

    edges: float
    similarity: float


class Candidate(NamedTuple):
    value: float
    partner: Array


def objective(problem: Problem, partner: Array, weights: Weights) -> float:
    scores = score(problem, partner, 1.0)
    top = 1.0 if problem.similarity is None else problem.similarity.data.max()
    return scores.triangles + weights.edges * scores.edges + weights.similarity * (scores.similarity / top)


def anneal(
    start: Alignment, weights: Weights, rounds: int, effort: float, seed: int, work: Work
) -> Iterator[Array]:
    """Yield the best partners so far, `rounds` times; and once more on being cancelled."""
    problem, done = start.problem, 0
    best = shown = Candidate(objective(problem, start.partner, weights), start.partner)

    def search() -> Iterator[tuple[float, Candidate]]:
        yield from _feed_back(problem, start.partner, weights, round(PASSES * min(effort, 2)), work)
        yield from Annealer(problem, best.partner, weights, work).cool(effort, seed)
        yield 1.0, best

    try:
        for fraction, found in search() if rounds else ():
            if found.value > best.value * (1 + 1e-9):
                best = found
            while done < int(fraction * rounds):
                done, shown = done + 1, best
                yield best.partner
    except Cancelled:
        if best is not shown:
            yield best.partner
        raise


def _feed_back(
    problem: Problem, partner: Array, weights: Weights, passes: int, work: Work
) -> Iterator[tuple[float, Candidate]]:
    """Repeat ``A = MEMORY * A + T M^2`` and ``M = match(A)``, while that helps.

    Edges and the prior wait for the annealing: this early, they lead to a worse placing of the modules.
    """
    space = space_of(problem)
    if space.size > MAX_CELLS or not passes:
        return
    memory.require_dense(problem.shape, "Annealing")
    total, best, idle = np.zeros(space.size, np.float32), 0.0, 0
    for number in range(passes):
        stage = work.within("Feeding the matching back", number / passes)
        pairs = rows_of(as_matrix(partner, problem.shape))
        combine(total, MEMORY, space.tensor("triangle").contract_rows(pairs, work=stage), 1)
        partner = match(total.reshape(problem.shape), stage)
        value = objective(problem, partner, weights)
        yield FEEDBACK_SHARE * (number + 1) / passes, Candidate(value, partner)
        best, idle = max(best, value), 0 if value > 1.002 * best else idle + 1
        if idle == 2:
            return


class Annealer:
    """A matching, with the running scores that moves are drawn by."""

    def __init__(self, problem: Problem, partner: Array, weights: Weights, work: Work) -> None:
        tensor = space_of(problem).tensor("triangle")
        prior = scaled_prior(problem) * weights.similarity
        prior.eliminate_zeros()
        self.work, self.edge_weight = work, weights.edges
        self.value = objective(problem, partner, weights)
        held = np.cumsum(tensor.g.degree[tensor.g.busiest])
        self.core = tensor.g.busiest[held <= CORE * tensor.g.members.size]
        self.g, self.h = (
            kernels.Half(
                partner=np.full(side.n, -1, np.int32),
                worth=np.zeros(side.n),
                image=np.full(len(side.faces), -1, np.int32),
                neighbours=lists_of(network.adjacency),
                around=side.around,
                links=side.links,
                closers=side.closers,
                prior=rows_of(w),
                gain=np.zeros(side.n),
                touched=np.zeros(side.n + 1, np.int32),
            )
            for network, side, w in (
                (problem.g, tensor.g, prior),
                (problem.h, tensor.h, sparse.csr_array(prior.T)),
            )
        )
        for start, stop in pairwise(uneven_spans(10 * tensor.g.degree)):
            work.tick("Annealing", 0)
            kernels.place_all(self.g, self.h, partner, weights.edges, start, stop)

    def cool(self, effort: float, seed: int) -> Iterator[tuple[float, Candidate]]:
        """Sweep over the core while hot, then over all nodes at falling heat, and last with none.

        The core decides which modules meet. The other nodes would only drift while it does.
        """
        random, n, m = np.random.default_rng(seed), len(self.g.partner), len(self.h.partner)
        sweeps = round(effort * np.clip(SWEEP_BUDGET / self._operations(), *SWEEPS))
        schedule = [(self.core, heat) for heat in np.geomspace(*CORE_HEAT, sweeps)]
        schedule += [(np.arange(n), heat) for heat in [*np.geomspace(*FULL_HEAT, sweeps), 0.0, 0.0]]
        for number, (nodes, heat) in enumerate(schedule):
            order, noise = random.permutation(nodes), random.gumbel(size=4 * m + 1)
            heats, offsets = heat * np.sqrt(1 + self.g.worth[order]), random.integers(3 * m, size=len(order))
            for start in range(0, len(order), 256):
                self.work.tick("Annealing", (number + start / len(order)) / len(schedule))
                part = slice(start, start + 256)
                self.value += kernels.visit(
                    self.g, self.h, order[part], self.edge_weight, heats[part], noise, offsets[part]
                )
            fraction = FEEDBACK_SHARE + (1 - FEEDBACK_SHARE) * number / len(schedule)
            yield fraction, Candidate(self.value, self.g.partner.copy())

    def _operations(self) -> float:
        """About what one sweep costs. Counting, not timing, keeps the result the same on any machine."""
        g, h, total = self.g, self.h, 4000.0 * len(self.g.partner)
        for onto, here, there in (g.image, g.closers, h.closers), (g.partner, g.neighbours, h.neighbours):
            total += 2.0 * int(np.diff(here[0])[onto >= 0] @ np.diff(there[0])[onto[onto >= 0]])
        return total

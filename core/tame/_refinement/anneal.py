"""Refinement past the paper: feed the matching back through the contraction, then anneal.

The feedback is a projected power iteration. Rounding to a matching at every pass is what the paper's
iteration lacks, and it stops one block from taking over. Simulated annealing then settles
the details.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tame._base.errors import Cancelled
from tame._base.vectors import scale
from tame._base.work import Work
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._product import memory
from tame._product.space import Matrix, space_of
from tame._refinement.annealer import CORE_HEAT, FULL_HEAT, Annealer, Candidate, Weights, objective
from tame._refinement.refinement import MAX_CELLS, Refinement, option
from tame._rounding.matching import match
from tame.kernels.jit import Array, rows_of

PASS_BUDGET, PASSES = 3.5e8, (4, 12)  # cells matched at effort 1, and the range of passes that they buy
MEMORY = 0.6  # how much of the earlier passes each one keeps
FEEDBACK_SHARE = 0.3  # of the rounds
HEAVY = 2.7  # with heavier edges, a move's smallest step is larger, and the heat must rise with it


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


def anneal(
    start: Alignment, weights: Weights, rounds: int, effort: float, seed: int, work: Work
) -> Iterator[Array]:
    """Yield the best partners so far, `rounds` times; and once more on being cancelled."""
    problem, done = start.problem, 0
    best = shown = Candidate(objective(problem, start.partner, weights), start.partner)

    def search() -> Iterator[tuple[float, Candidate]]:
        feeding, cooling = work.between(0, FEEDBACK_SHARE), work.between(FEEDBACK_SHARE, 1)
        passes = min(effort * np.clip(PASS_BUDGET / math.prod(problem.shape), *PASSES), 2 * PASSES[1])
        yield from _feed_back(problem, start.partner, weights, round(passes), feeding)
        warmer = math.sqrt(max(1, weights.edges / HEAVY))
        heats = [(warmer * first, warmer * last) for first, last in (CORE_HEAT, FULL_HEAT)]
        for along, found in Annealer(problem, best.partner, weights, cooling).cool(effort, seed, *heats):
            yield FEEDBACK_SHARE + (1 - FEEDBACK_SHARE) * along, found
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
    A caller's own rewards do not wait.
    """
    space = space_of(problem)
    if space.size > MAX_CELLS or not passes:
        return
    memory.require_dense(problem.shape, "Annealing")
    total, best, idle = np.zeros(space.size, np.float32), 0.0, 0
    for number in range(passes):
        stage = work.within("Feeding the matching back", number / passes)
        pairs = rows_of(as_matrix(partner, problem.shape))
        scale(total, MEMORY)
        space.tensor("triangle").contract_rows(pairs, work=stage, onto=total)
        if weights.rewards is not None:
            rewards = weights.rewards.tocoo()
            cells = np.ravel_multi_index(rewards.coords, problem.shape)
            total[cells] = np.maximum(total[cells] + 2 * rewards.data, 0)  # T M^2 counts a triangle twice
        space.rule_out(total)
        partner = space.pins.obeyed(match(total.reshape(problem.shape), stage))
        value = objective(problem, partner, weights)
        yield FEEDBACK_SHARE * (number + 1) / passes, Candidate(value, partner)
        best, idle = max(best, value), 0 if value > 1.002 * best else idle + 1
        if idle == 2:
            return

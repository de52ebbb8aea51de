"""One independent run on dense networks: softassign, and then the confidences of its pairs."""

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._inference import dense
from tame._model.pins import forbidding
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._solver.initialisations import Initialisation
from tame._solver.outcome import Run, foresight, found, vouched
from tame._solver.words import compared_whole

PRODUCTS_PER_ARC = 400  # of whole matrices, in the time that a message takes along an arc


def dense_run(
    problem: Problem,
    start: Initialisation,
    first: sparse.csr_array | None,
    random: np.random.Generator,
    effort: float,
    work: Work,
) -> Run:
    matrices, (n, m) = dense.Dense(problem), problem.shape
    held_out, length = matrices.held_out(random), round(dense.STEPS * max(effort, 1))
    if start.avoided is not None:
        without = dense.Dense(forbidding(problem, start.avoided))
        elsewhere = without.search(held_out, first, length, random, work)
        first = as_matrix(elsewhere, matrices.a.shape)[:n, :m]
    partner = matrices.search(held_out, first, length, random, work)
    matrices.fit_prior(partner)
    margins = matrices.margins(partner, held_out)
    x, correlation = matrices.beliefs(partner, margins), matrices.correlation(partner)
    return Run(
        start=start,
        x=x,
        partner=np.where(partner[:n] < m, partner[:n], -1),
        firmest=x.max(axis=1).toarray(),
        score=matrices.score(partner),
        found=found(problem, x),
        kept=correlation,
        vouched=vouched(matrices.model, x),
        foresight=foresight(problem, lambda: matrices.beliefs(partner, margins, pinned=False)),
        notes=(compared_whole(correlation),),
        cost=length * matrices.size**2 * (1 + matrices.size * (1 + matrices.directed) // PRODUCTS_PER_ARC),
    )

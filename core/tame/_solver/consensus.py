"""Independent runs, and their weighted mean. Where runs disagree, no pair can be confident."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, wait
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._inference.beliefs import strongest
from tame._inference.model import has_witness
from tame._model.problem import Problem
from tame._rounding.matching import match
from tame._solver import runs
from tame._solver.runs import Opening, Run

RUNS, BUDGET = (2, 10), 1.5e9  # at effort 1: how many runs, and the arcs that all of them may walk
CHEAP = 2_000_000  # cells of X, up to which every opening is tried
THINNING = 0.03  # of the edges, for an opening that is made again
FOOTHOLD, SHARPER = 50, 1.7  # known pairs that rule out a false start, and the power that beliefs then get
SHORTFALL = 0.03  # a run whose evidence is less by this share counts 1/e as much as the best
KEPT, FAINTEST = 12, 1e-4  # candidates of each node


class Consensus(NamedTuple):
    x: sparse.csr_array
    notes: tuple[str, ...]


def deliberate(
    problem: Problem,
    start: sparse.csr_array | None,
    effort: float,
    seed: int,
    executor: Executor | None,
    work: Work,
) -> Iterator[Consensus]:
    """Yield ever better probabilities: during the first run, and after each of the others."""
    openings = runs.openings(problem, start, effort)
    for state in runs.steps(problem, openings[0], [seed, 0], effort, work):
        if isinstance(state, Run):
            done = [state]
        elif state.steps in (1, 2, 4, 8, 16, 32):
            note = f"This is step {state.steps} of the first run. No other run has checked its confidences."
            yield Consensus(_trimmed(state.matrix()), (note,))
    count = round(np.clip(effort * BUDGET / done[0].looked, RUNS[0], max(RUNS[0], effort * RUNS[1])))
    count = round(np.clip(count, 1, effort * RUNS[1])) if effort < 1 else count
    yield _combined(problem, done)

    def wave(chosen: Sequence[Opening]) -> Iterator[Consensus]:
        jobs = [(problem, opening, [seed, k], effort) for k, opening in enumerate(chosen, len(done))]
        futures = [executor.submit(runs.run, *job) for job in jobs] if executor else []
        try:
            for k, job in enumerate(jobs):
                stage = work.within(
                    f"Run {len(done) + 1} of {max(count, len(done) + 1)}", len(done) / (count + 1)
                )
                while futures and wait([futures[k]], 0.1).not_done:
                    stage.tick("", 0)
                done.append(futures[k].result() if futures else runs.run(*job, stage))
                yield _combined(problem, done)
        finally:
            for future in futures:
                future.cancel()

    # Other openings, while they are cheap or needed; then those that did well, again and again.
    others = openings[1 : max(count, round(3 * effort))]
    if math.prod(problem.shape) <= CHEAP * effort:
        yield from wave(others)
    else:
        for opening in others:
            if not _convincing(problem, done):
                yield from wave([opening])
    weights = _weights(done)
    good = [done[k] for k in np.argsort(-weights, kind="stable") if weights[k] > 0.1 * weights.max()]
    again: list[Opening] = []
    left = effort * BUDGET - sum(run.looked + run.opening_cost for run in done)
    for run in islice(cycle(good), max(count - len(done), 0)):
        left -= run.looked + run.opening_cost
        if left > 0 or len(done) + len(again) < RUNS[0]:
            # Runs that shared a start would agree even where it is wrong.
            again.append(
                run.opening._replace(first=None, thinning=THINNING) if run.opening.find else run.opening
            )
    yield from wave(again)


def _convincing(problem: Problem, done: Sequence[Run]) -> bool:
    """Whether a run has found something. With a witness, much that is real may stay uncertain."""
    sure = max(run.x.max(axis=1).sum() for run in done) - len(problem.known)
    return bool(sure > (0.15 if has_witness(problem) else 0.7) * (min(problem.shape) - len(problem.known)))


def _weights(done: Sequence[Run]) -> np.ndarray:
    trust = min(run.trust for run in done)
    worth = np.array([trust * run.surprise + run.testimony for run in done])
    weights = np.exp((worth - worth.max()) / (SHORTFALL * max(abs(worth.max()), 1)))
    return weights / weights.sum()


def _combined(problem: Problem, done: Sequence[Run]) -> Consensus:
    weights = _weights(done)
    x = _trimmed(
        sum((run.x * w for run, w in zip(done[1:], weights[1:], strict=True)), done[0].x * weights[0])
    )
    if len(problem.known) >= FOOTHOLD and not has_witness(problem):
        # Tempered edges make the search steadier, and with no false start to fear, its beliefs too modest.
        sharper = x.power(SHARPER)
        x = _trimmed(sparse.csr_array(sharper * (x.sum(axis=1) / (sharper.sum(axis=1) + 1e-30))[:, None]))
    best, shares = done[int(weights.argmax())], dict[str, float]()
    for run, weight in zip(done, weights, strict=True):
        shares[run.opening.words] = shares.get(run.opening.words, 0) + weight
    tried = ", ".join(f"{words} ({share:.0%})" for words, share in shares.items())
    if len(done) == 1:
        return Consensus(
            x, (f"Made one run, from {best.opening.words}. No other has checked it.", best.fitted)
        )
    partner = match(x)
    same = [np.count_nonzero((run.partner == partner) & (partner >= 0)) for run in done]
    agreed = weights @ same / max(int(np.count_nonzero(partner >= 0)), 1)
    return Consensus(
        x,
        (
            f"Made {len(done)} runs of belief propagation, each weighed by how unlikely its pairs are "
            f"by chance. They started from {tried}, and agree on {agreed:.0%} of the pairs.",
            best.fitted,
        ),
    )


def _trimmed(x: sparse.csr_array) -> sparse.csr_array:
    """The likeliest cells, with no column above 1."""
    rows, _, columns, values = strongest(x, KEPT)
    values = np.minimum(values / np.maximum(np.bincount(columns, values, x.shape[1]), 1)[columns], 1)
    kept = values >= FAINTEST
    return sparse.csr_array((values[kept].astype(np.float32), (rows[kept], columns[kept])), shape=x.shape)

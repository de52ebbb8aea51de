"""One independent run: a start, and then belief propagation until it settles."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.errors import NoSignal, TooLarge
from tame._base.work import QUIET, Work
from tame._inference import dense
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame._model.pins import Pins, forbidding
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._rounding.matching import match
from tame._solver.initialisations import Initialisation, finding_cost, first_beliefs
from tame._solver.words import compared_whole, fitted
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all

# A run ignores this share of G's edges for its first steps, so that runs from one start still differ.
DROPPED, DROPPED_STEPS = 0.15, 6
SIGNATURE_STEPS = 5  # enough for the messages to take over from the signatures
# Beliefs have settled once their sum of squares has neither grown by the first share nor fallen by the second
# for so many steps, which are then averaged. It often collapses just before it takes off.
GROWTH, FALL, SETTLED_STEPS = 0.005, 0.1, 4
MOST_STEPS = 60  # at effort 1
BUDGET, BUDGET_PER_EDGE = (
    2.5e9,
    4000,
)  # in arcs walked: the larger, so that a huge network gets its dozen steps
TRIAL_STEPS = 3  # in which the look-alikes' parameters come close to their fit
# Look-alikes guard against false certainty, so they stay unless they lose this share of the prediction,
# and do so by this many standard errors.
TOLERANCE, CLEAR = 0.05, 2.0
SINGLED_OUT = 0.6  # of a node's prior: more than either of two twins can have
PRODUCTS_PER_ARC = 400  # of whole matrices, in the time that a message takes along an arc
FEW_PINS = 20  # with more, one reading's score is far ahead, and there is no need to ask which foresaw them
MISREAD = 0.05  # the chance that even the right reading has a given node wrong


class Run(NamedTuple):
    start: Initialisation
    x: sparse.csr_array
    partner: Array
    score: float  # see `Model.score`
    found: float  # the mean confidence in the pairs that were to be found
    kept: float  # the larger of the two networks' shares of conserved edges; if dense, their correlation
    vouched: float  # the share of its confidence on pairs that the similarity or the features single out
    foresight: float  # the log-probability that its other pairs give to the pins
    notes: tuple[str, ...]
    cost: int  # in arcs walked, so that it is the same on any machine


def run(problem: Problem, start: Initialisation, seed: list[int], effort: float, work: Work = QUIET) -> Run:
    *_, last = steps(problem, start, seed, effort, work)
    assert isinstance(last, Run)
    return last


def steps(
    problem: Problem, start: Initialisation, seed: list[int], effort: float, work: Work
) -> Iterator[Beliefs | Run]:
    """Yield the beliefs after each step, and last the run."""
    random, first, cost = np.random.default_rng(seed), start.first, 0
    if start.find:
        with suppress(NoSignal, TooLarge):
            first = first_beliefs(problem, start, random, work.within(f"Trying {start.words}", 0))
            cost = finding_cost(problem, start)
    if dense.is_dense(problem):
        yield _dense_run(problem, start._replace(first=first), random, effort, work)._replace(start=start)
        return
    beliefs = Beliefs(Model(problem, start.signature), first)
    arcs = beliefs.model.edges.g.arcs
    dropped = (random.random(len(arcs.ends)) < DROPPED)[np.minimum(np.arange(len(arcs.ends)), arcs.reverse)]
    if start.avoided is not None:
        elsewhere = beliefs.under(Model(forbidding(problem, start.avoided)))
        elsewhere.step(work, damping=0)  # the old pairs send their messages once, and are gone
        yield from _settle(elsewhere, dropped, effort, work)
        beliefs = elsewhere.under(beliefs.model)

    x = yield from _settle(beliefs, dropped, effort, work)
    if beliefs.model.sampled.any():
        beliefs = yield from _try_look_alikes(beliefs, work)
        x = yield from _settle(beliefs, dropped, effort, work)

    partner, model = match(x, work), beliefs.model
    yield Run(
        start=start,
        x=x,
        partner=partner,
        score=model.score(partner),
        found=_found(problem, x),
        kept=max(model.edges.mean_kept),
        vouched=_vouched(model, x),
        foresight=_foresight(problem, lambda: _released(problem, x, work)),
        notes=fitted(model),
        cost=cost + beliefs.cost,
    )


def _dense_run(
    problem: Problem, start: Initialisation, random: np.random.Generator, effort: float, work: Work
) -> Run:
    matrices, first, (n, m) = dense.Dense(problem), start.first, problem.shape
    held_out, length = matrices.held_out(random), round(dense.STEPS * max(effort, 1))
    detour = None
    if start.avoided is not None:
        detour = forbidding(problem, start.avoided)
    elif start.unpinned and len(problem.known):
        detour = problem.with_pins()
    if detour is not None:
        elsewhere = dense.Dense(detour).search(held_out, first, length, random, work)
        first = as_matrix(elsewhere, matrices.a.shape)[:n, :m]
    partner = matrices.search(held_out, first, length, random, work)
    matrices.fit_prior(partner)
    margins = matrices.margins(partner, held_out)
    x, correlation = matrices.beliefs(partner, margins), matrices.correlation(partner)
    return Run(
        start=start,
        x=x,
        partner=np.where(partner[:n] < m, partner[:n], -1),
        score=matrices.score(partner),
        found=_found(problem, x),
        kept=correlation,
        vouched=_vouched(matrices.model, x),
        foresight=_foresight(problem, lambda: matrices.beliefs(partner, margins, pinned=False)),
        notes=(compared_whole(correlation),),
        cost=length * matrices.size**2 * (1 + matrices.size * (1 + matrices.directed) // PRODUCTS_PER_ARC),
    )


def _settle(
    beliefs: Beliefs, dropped: Array, effort: float, work: Work
) -> Generator[Beliefs, None, sparse.csr_array]:
    """Take steps until the beliefs settle, or lead away from the similarity. Return the last few's mean."""
    last: deque[sparse.csr_array] = deque(maxlen=SETTLED_STEPS)
    totals, settled, most_predicted = deque([0.0], maxlen=2), 0, 0.0  # two totals, since some swing in turn
    budget = effort * max(BUDGET, BUDGET_PER_EDGE * beliefs.model.problem.g.n_edges)
    for _ in range(round(MOST_STEPS * max(effort, 1))):
        early = beliefs.steps < DROPPED_STEPS * min(effort, 1)
        beliefs.step(work, dropped=dropped if early else None)
        yield beliefs
        last.append(beliefs.matrix())
        total, predicted = float((last[-1].data.astype(float) ** 2).sum()), beliefs.predicted.sum()
        steady = not early and (1 - FALL) * totals[-1] <= total <= (1 + GROWTH) * max(totals)
        settled = settled + 1 if steady or beliefs.cost > budget else 0
        totals.append(total)
        most_predicted = max(most_predicted, predicted)
        astray = 0 < predicted < (1 - FALL) * most_predicted
        if beliefs.model.signatures:  # they make beliefs too sure, so these steps are never among the last
            last.clear()
            if beliefs.steps >= SIGNATURE_STEPS:
                beliefs.model.drop_signatures()
        elif len(last) == SETTLED_STEPS and (settled >= SETTLED_STEPS or astray):
            break
    return sum(last, sparse.csr_array(last[0].shape, dtype=np.float32)) / len(last)


def _try_look_alikes(beliefs: Beliefs, work: Work) -> Generator[Beliefs, None, Beliefs]:
    """Go on with look-alikes, unless the edges then predict the similarity clearly worse than without."""
    trial = beliefs.under(beliefs.model.with_look_alikes())
    for _ in range(TRIAL_STEPS):
        trial.step(work)
        yield trial
    losses = (1 - TOLERANCE) * beliefs.predicted - trial.predicted
    if losses.sum() <= CLEAR * np.linalg.norm(losses):
        return trial
    beliefs.cost = trial.cost
    return beliefs


def _found(problem: Problem, x: sparse.csr_array) -> float:
    known = len(problem.known)
    return float(x.max(axis=1).sum() - known) / max(min(problem.shape) - known, 1)


def _vouched(model: Model, x: sparse.csr_array) -> float:
    cells = x.tocoo()
    singled_out = model.given(*cells.coords) > np.log(SINGLED_OUT * x.shape[1])
    return float(cells.data[singled_out].sum() / (cells.data.sum() or 1))


def _released(problem: Problem, x: sparse.csr_array, work: Work) -> sparse.csr_array:
    """The beliefs after a few steps without the pins."""
    beliefs = Beliefs(Model(problem.with_pins()), x)
    for _ in range(SETTLED_STEPS):
        beliefs.step(work)
    return beliefs.matrix()


def _foresight(problem: Problem, released: Callable[[], sparse.csr_array]) -> float:
    """How well the beliefs agree with the pins, once those are released.

    One answer hardly moves a reading's score, but it refutes a reading that would have answered otherwise.
    """
    if not Pins(problem) or len(problem.known) > FEW_PINS:
        return 0.0
    beliefs = released().sorted_indices()
    known, forbidden = (_at(beliefs, pairs) for pairs in (problem.known, problem.forbidden))
    return float(np.log(MISREAD + (1 - MISREAD) * np.append(known, 1 - forbidden)).sum())


def _at(x: sparse.csr_array, pairs: Array) -> Array:
    return np.append(x.data, 0)[find_all(lists_of(x), *pairs.T)]

"""One independent run: a start, and then belief propagation until it settles."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from tame._base.errors import NoSignal, TooLarge
from tame._base.work import QUIET, Pace, Work
from tame._inference import dense
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame._inference.without_edges import without_edges
from tame._model.indexes import cached
from tame._model.pins import forbidding
from tame._model.problem import Problem
from tame._rounding.matching import match
from tame._solver.dense_run import dense_run
from tame._solver.initialisations import GIVEN, Initialisation, finding_cost, first_beliefs
from tame._solver.outcome import Run, foresight, found, vouched
from tame._solver.pacing import paced
from tame._solver.words import UNRELATED, fitted
from tame.kernels.jit import Array

# A run ignores this share of G's edges for its first steps, so that runs from one start still differ.
DROPPED, DROPPED_STEPS = 0.15, 6
FINDING = 0.5  # the share of a dense run's progress that goes to finding its start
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
# Of the partners, and of either network's edges. NAPAbench's similarities seem to miss under a tenth, and
# between species under a third of the edges is kept.
MANY_MISSED, WELL_KEPT = 0.25, 0.5
ALL_REWIRED = 0.95  # of the listed partners: the edges of so few others may as well be chance


def run(problem: Problem, start: Initialisation, seed: list[int], effort: float, work: Work = QUIET) -> Run:
    pace = Pace(work)
    *_, last = paced(steps(problem, start, seed, effort, pace.work), problem, start, pace, "Searching")
    assert isinstance(last, Run)
    return last


def steps(
    problem: Problem, start: Initialisation, seed: list[int], effort: float, work: Work
) -> Iterator[Beliefs | Run]:
    """Yield the beliefs after each step, and last the run."""
    random, first, cost = np.random.default_rng(seed), start.first, 0
    whole = dense.is_dense(problem)
    if start.find:
        with suppress(NoSignal, TooLarge):
            first = first_beliefs(problem, start, random, work.between(0, FINDING) if whole else work)
            cost = finding_cost(problem, start)
    if whole:
        yield dense_run(problem, start, first, random, effort, work.between(FINDING * bool(start.find), 1))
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
        if not _may_overrule_similarity(beliefs.model, x, work):
            run = yield from _trusting(problem, effort, work)
            yield run._replace(start=start, cost=cost + beliefs.cost + run.cost)
            return
        if not _misses_many(beliefs.model, x):
            beliefs = yield from _try_look_alikes(beliefs, work)
            x = yield from _settle(beliefs, dropped, effort, work)
    yield _finished(start, beliefs.model, x, cost + beliefs.cost, work)


def _finished(start: Initialisation, model: Model, x: sparse.csr_array, cost: int, work: Work) -> Run:
    problem, partner = model.problem, match(x, work)
    return Run(
        start=start,
        x=x,
        partner=partner,
        firmest=x.max(axis=1).toarray(),
        score=model.score(partner),
        found=found(problem, x),
        kept=max(model.edges.mean_kept),
        vouched=vouched(model, x),
        foresight=foresight(problem, lambda: _released(problem, x, work)),
        notes=fitted(model),
        cost=cost,
        trusting=model.trusting,
    )


def _may_overrule_similarity(model: Model, x: sparse.csr_array, work: Work) -> bool:
    """Whether the edges have put enough in the place of the pairs that they speak against.

    Between species they have not: a run ends sure of a few hubs, and doubts all else. The better the edges
    are conserved, the more may go. At 80%, a run need only be a fifth as sure as it is without them.
    """
    known = len(model.problem.known)
    with_edges, without = (_sureness(each) - known for each in (x, without_edges(model.problem, work)))
    return with_edges >= (1 - min(model.edges.mean_kept)) * without


def _misses_many(model: Model, x: sparse.csr_array) -> bool:
    """Whether well-conserved edges point to many unlisted pairs, which would be taken for look-alikes."""
    assert model.similarity is not None
    cells = x.tocoo()
    missed = model.similarity.missed_share(cells.row, cells.col, cells.data)
    return missed > MANY_MISSED and min(model.edges.mean_kept) > WELL_KEPT


def _trusting(problem: Problem, effort: float, work: Work) -> Generator[Beliefs, None, Run]:
    """The run in which the edges only help the similarity to choose. It is the same from any start."""
    made: dict[float, Run] = cached(problem, "trusting runs", dict)
    if effort not in made:
        x = without_edges(problem, work)
        beliefs = Beliefs(Model(problem).trusting_the_similarity(), x)
        beliefs.steps = DROPPED_STEPS  # these beliefs are no first guess, and need no variety
        beliefs.step(work)
        if _edges_agree(beliefs):
            yield beliefs
            x = yield from _settle(beliefs, None, effort, work)
            made[effort] = _finished(GIVEN, beliefs.model, x, beliefs.cost, work)
        else:
            made[effort] = _finished(GIVEN, beliefs.model, x, beliefs.cost, work)._replace(notes=(UNRELATED,))
    return made[effort]


def _edges_agree(beliefs: Beliefs) -> bool:
    """Whether edges pick out the listed pairs better than chance, given beliefs that never saw an edge."""
    assert beliefs.model.similarity is not None
    is_clear = beliefs.predicted.sum() > CLEAR * np.linalg.norm(beliefs.predicted)
    return bool(is_clear and beliefs.model.similarity.rewired < ALL_REWIRED)


def _sureness(x: sparse.csr_array) -> float:
    """How many nodes would get the same partner in two draws."""
    return float((x.data.astype(float) ** 2).sum())


def _settle(
    beliefs: Beliefs, dropped: Array | None, effort: float, work: Work
) -> Generator[Beliefs, None, sparse.csr_array]:
    """Take steps until the beliefs settle, or lead away from the similarity. Return the last few's mean."""
    last: deque[sparse.csr_array] = deque(maxlen=SETTLED_STEPS)
    totals = deque([_sureness(beliefs.matrix())], maxlen=2)  # two, since some beliefs swing in turn
    settled, most_predicted = 0, 0.0
    budget = effort * max(BUDGET, BUDGET_PER_EDGE * beliefs.model.problem.g.n_edges)
    for _ in range(round(MOST_STEPS * max(effort, 1))):
        early = beliefs.steps < DROPPED_STEPS * min(effort, 1)
        beliefs.step(work, dropped=dropped if early else None)
        yield beliefs
        last.append(beliefs.matrix())
        total, predicted = _sureness(last[-1]), beliefs.predicted.sum()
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


def _released(problem: Problem, x: sparse.csr_array, work: Work) -> sparse.csr_array:
    """The beliefs after a few steps without the pins."""
    beliefs = Beliefs(Model(problem.with_pins()), x)
    for _ in range(SETTLED_STEPS):
        beliefs.step(work)
    return beliefs.matrix()

"""Which runs to make: from each start that is worth trying, again as a check, and in search of rivals."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from itertools import cycle, islice

from tame._base.work import Pace
from tame._inference.dense import is_dense
from tame._model.problem import Problem
from tame._runs import remote
from tame._solver import pacing, rivals, runs, words
from tame._solver.consensus import RIVAL, Consensus, combine, disagreement, mean, readings, weights
from tame._solver.initialisations import GIVEN, QUICK_SOFTASSIGN, Initialisation, worth_trying
from tame._solver.outcome import Run

# At effort 1. Past eight runs the mean hardly changes. The budget, in arcs walked, is about half a minute.
FEWEST_RUNS, MOST_RUNS, BUDGET = 2, 8, 1.2e9
COSTLY = 4  # budgets; a run that has taken more, and convinces, is not made again as a check
CHEAP = 2_000_000  # cells of X, up to which every start is tried even if the first has convinced
AGREED = 0.02  # where runs disagree by less, more of them would change no confidence by much
THINNING = 0.03  # of the edges, left out of a start that is made again, or else it would find the same pairs
# A run convinces if its mean confidence reaches the first of these; or the second, when a similarity or
# features leave much that is real uncertain, provided that its pairs keep the third as a share of the edges.
SURE_ALONE, SURE_WITH_HELP, CONSERVED = 0.7, 0.15, 0.15
RIVAL_ROUNDS = 10  # the most, at effort 1; a worm can take several to get past its half-mirrored readings
RIVAL_BUDGETS = 2  # spent on all runs, after which no further round is begun
RUNS_IN_A_ROUND = 4
HALVED = 2  # of the readings behind the best, which get second choices for half their nodes in each round


class Search:
    """Iterate over it for ever better probabilities: during the first run, and after each run."""

    def __init__(
        self,
        problem: Problem,
        earlier: list[Initialisation],
        effort: float,
        seed: int,
        executor: Executor | None,
        pace: Pace,
    ) -> None:
        self._problem, self._earlier, self._effort, self._seed = problem, earlier, effort, seed
        self._executor, self._pace, self._fresh = executor, pace, worth_trying(problem, effort)
        self._fewest = FEWEST_RUNS if effort >= 1 else 1
        cheap_cells = QUICK_SOFTASSIGN**2 if is_dense(problem) else CHEAP
        self._cheap = math.prod(problem.shape) <= cheap_cells * effort
        self._done: list[Run] = []
        self._lost: list[Exception] = []
        self._planned = 1
        self._untried: list[Initialisation] = []
        self._rounds = self._idle_rounds = 0  # in search of rivals; and in a row that found no new one

    def __iter__(self) -> Iterator[Consensus]:
        first, *self._untried = self._earlier + self._fresh
        yield from self._first_run(first)
        affordable = min(BUDGET / self._done[0].cost, MOST_RUNS) * self._effort
        if self._spent() > COSTLY and self._done[0].found > SURE_ALONE:
            self._fewest = 1
        self._planned = max(round(affordable), self._fewest)
        most = max(self._planned - 1, round(len(self._fresh) * self._effort), len(self._earlier))
        del self._untried[most:]
        while starts := self._worth_starting():
            starts = starts if self._cheap else starts[:1]  # a costly run may make the next needless
            self._untried = self._worth_starting()[len(starts) :]
            yield from self._make(starts)
        yield from self._make(self._repeats(min(self._planned, FEWEST_RUNS)))
        if disagreement(self._done) > AGREED:
            yield from self._make(self._repeats(self._planned))
        while self._rounds_ahead():
            yield from self._seek_rivals()

    def _first_run(self, start: Initialisation) -> Iterator[Consensus]:
        problem, pace = self._problem, self._pace
        states = runs.steps(problem, start, [self._seed, 0], self._effort, pace.work)
        states = pacing.paced(states, problem, start, pace, "Run 1", self._following_the_first)
        for number, state in enumerate(states, 1):
            if isinstance(state, Run):
                self._done.append(state)
                yield combine(self._done)
            elif number.bit_count() == 1:  # ever more rarely, since each is rounded to pairs
                x = mean([state.matrix()], [1])
                note = f"This is step {number} of the first search. No other has checked its confidences."
                yield Consensus(x, (x,), (note,))

    def _make(self, starts: Sequence[Initialisation]) -> Iterator[Consensus]:
        made, work = len(self._done) + len(self._lost), self._pace.work
        jobs = [(self._problem, start, [self._seed, k], self._effort) for k, start in enumerate(starts, made)]
        here = (runs.run(*job, work) for job in jobs)
        with closing(
            remote.results(self._executor, runs.run, jobs, work) if self._executor else here
        ) as results:
            for k, start in enumerate(starts):
                self._pace.begin(f"Run {made + k + 1}", self._cost_of(start), self._ahead(starts[k + 1 :]))
                result = next(results)
                if isinstance(result, Run):
                    self._done.append(result)
                else:
                    self._lost.append(result)
                yield combine(self._done)._replace(lost=words.lost(self._lost))

    def _worth_starting(self) -> list[Initialisation]:
        """Once a run has convinced, a costly problem tries only the starts that it was given."""
        if self._cheap or not any(map(self._convinces, self._done)):
            return self._untried
        return [start for start in self._untried if start.first is not None]

    def _convinces(self, run: Run) -> bool:
        if self._problem.similarity is None and self._problem.features is None:
            return run.found > SURE_ALONE
        return run.found > SURE_WITH_HELP and run.kept > CONSERVED

    def _spent(self) -> float:
        """As a share of the budget."""
        return sum(run.cost for run in self._done) / (BUDGET * self._effort)

    def _repeats(self, total: int) -> list[Initialisation]:
        """The starts that did well, in turn, up to so many runs in all and while the budget lasts."""
        done, spent, again = self._done, self._spent(), list[Initialisation]()
        good = [run for run, weight in zip(done, weights(done), strict=True) if weight >= RIVAL]
        good = [run for run in good if not run.trusting]  # those would only come out the same
        for run in islice(cycle(good), max(total - len(done), 0)):
            spent += run.cost / (BUDGET * self._effort)
            if spent < 1 or len(done) + len(again) < self._fewest:
                again.append(run.start._replace(thinning=THINNING))
        return again

    def _rounds_ahead(self) -> int:
        """Of the search for rivals, if none of them finds a new one."""
        found = readings(self._done)
        if not rivals.may_have_rivals(self._problem, found[0].runs[0]):
            return 0
        most = round(RIVAL_ROUNDS * self._effort)
        if self._spent() > RIVAL_BUDGETS:
            most = min(most, 1)
        return max(min(rivals.patience(found, self._cheap) - self._idle_rounds, most - self._rounds), 0)

    def _seek_rivals(self) -> Iterator[Consensus]:
        """One round, which leads away from each of the near readings in turn."""
        problem, number, before = self._problem, self._rounds, len(self._done)
        near = [each.runs[0] for each in rivals.near(readings(self._done))]
        self._rounds, self._idle_rounds = number + 1, self._idle_rounds + 1
        starts = [rivals.second_choices(problem, near[number % len(near)])]
        for k, run in enumerate(near[1 : 1 + HALVED]):
            half = rivals.one_half(problem.g, [self._seed, number, k])
            starts.append(rivals.second_choices(problem, run, half))
        if number:
            starts += [start._replace(thinning=THINNING) for start in self._fresh[-2:]]
        if self._cheap or len(near) > 1:
            work = self._pace.begin(
                "Looking for a rival", self._cost_of(starts[0]), self._ahead([*starts, starts[0]])
            )
            source = near[number // 2 % len(near)]
            starts.insert(1, rivals.mirror_image(problem, source, [self._seed, number], self._effort, work))
        yield from self._make(starts)
        if rivals.is_new(readings(self._done), self._done[:before]):
            self._idle_rounds = 0

    def _following_the_first(self, kept: float) -> list[Initialisation]:
        if self._cheap:
            return self._untried + [GIVEN] * RUNS_IN_A_ROUND * self._likely_rounds()
        if kept < CONSERVED:
            return self._untried
        if pacing.falls_back(self._problem, kept):
            return []
        return [GIVEN] * (1 + RUNS_IN_A_ROUND * (self._likely_rounds() - 1))

    def _cost_of(self, start: Initialisation) -> float:
        return pacing.cost_of(self._problem, start, self._done[0])

    def _ahead(self, queued: Sequence[Initialisation]) -> float:
        """About what these runs will cost, and all that are likely to follow them."""
        starts = [*queued, *self._worth_starting()]
        # Two runs from a similarity seldom disagree, so one alone is not taken to call for more.
        in_doubt = len(self._done) > 1 or self._problem.similarity is None
        if in_doubt and not self._rounds and disagreement(self._done) > AGREED:
            starts += self._repeats(self._planned - len(starts) - 1)
        rounds = self._rounds_ahead()
        if rounds or self._rounds:
            rounds = max(rounds, self._likely_rounds() - self._rounds)
        in_each = RUNS_IN_A_ROUND if self._cheap or rounds > 1 else 1
        return sum(map(self._cost_of, starts + [GIVEN] * rounds * in_each))

    def _likely_rounds(self) -> int:
        """The first round ends the search unless it finds a rival, and topology alone often has one."""
        problem = self._problem
        alone = problem.similarity is None and problem.features is None and not len(problem.known)
        return 2 if alone else 1

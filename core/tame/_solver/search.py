"""Which runs to make: from each start that is worth trying, again as a check, and in search of rivals."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from itertools import cycle, islice

from tame._base.work import Work
from tame._inference.dense import is_dense
from tame._model.problem import Problem
from tame._runs import remote
from tame._solver import rivals, runs, words
from tame._solver.consensus import RIVAL, Consensus, combine, disagreement, mean, readings, weights
from tame._solver.initialisations import QUICK_SOFTASSIGN, Initialisation, worth_trying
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
RIVAL_ROUNDS = 4  # at effort 1; a worm can take several to get past its half-mirrored readings
NEAR = 1e-6  # the weight of a reading that trails by 7%, and so still hints at a symmetry


class Search:
    """Iterate over it for ever better probabilities: during the first run, and after each run."""

    def __init__(
        self,
        problem: Problem,
        earlier: list[Initialisation],
        effort: float,
        seed: int,
        executor: Executor | None,
        work: Work,
    ) -> None:
        self._problem, self._earlier, self._effort, self._seed = problem, earlier, effort, seed
        self._executor, self._work, self._fresh = executor, work, worth_trying(problem, effort)
        self._fewest = FEWEST_RUNS if effort >= 1 else 1
        cheap_cells = QUICK_SOFTASSIGN**2 if is_dense(problem) else CHEAP
        self._cheap = math.prod(problem.shape) <= cheap_cells * effort
        self._done: list[Run] = []
        self._lost: list[Exception] = []
        self._planned = 1

    def __iter__(self) -> Iterator[Consensus]:
        first, *others = self._earlier + self._fresh
        yield from self._first_run(first)
        affordable = min(BUDGET / self._done[0].cost, MOST_RUNS) * self._effort
        if self._spent() > COSTLY and self._done[0].found > SURE_ALONE:
            self._fewest = 1
        self._planned = max(round(affordable), self._fewest)
        others = others[: max(self._planned - 1, round(len(self._fresh) * self._effort), len(self._earlier))]
        if self._cheap:
            yield from self._make(others)
        else:
            for start in others:
                if start.first is not None or not any(map(self._convinces, self._done)):
                    yield from self._make([start])
        yield from self._make(self._repeats(min(self._planned, FEWEST_RUNS)))
        if disagreement(self._done) > AGREED:
            yield from self._make(self._repeats(self._planned))
        yield from self._seek_rivals()

    def _first_run(self, start: Initialisation) -> Iterator[Consensus]:
        states = runs.steps(self._problem, start, [self._seed, 0], self._effort, self._work)
        for number, state in enumerate(states, 1):
            if isinstance(state, Run):
                self._done.append(state)
                yield combine(self._done)
            elif number.bit_count() == 1:  # ever more rarely, since each is rounded to pairs
                x = mean([state.matrix()], [1])
                note = f"This is step {number} of the first search. No other has checked its confidences."
                yield Consensus(x, (x,), (note,))

    def _make(self, starts: Sequence[Initialisation]) -> Iterator[Consensus]:
        made = len(self._done) + len(self._lost)
        jobs = [(self._problem, start, [self._seed, k], self._effort) for k, start in enumerate(starts, made)]
        planned = max(self._planned, made + len(jobs))

        def report(*_: object) -> None:
            number = len(self._done) + len(self._lost)
            self._work.tick(f"Run {number + 1} of {planned}", number / (planned + 1))

        here = (runs.run(*job, Work(report)) for job in jobs)
        with closing(
            remote.results(self._executor, runs.run, jobs, Work(report)) if self._executor else here
        ) as results:
            for result in results:
                if isinstance(result, Run):
                    self._done.append(result)
                else:
                    self._lost.append(result)
                consensus = combine(self._done)
                yield consensus._replace(notes=consensus.notes + words.lost(self._lost))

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
        good = [run for run in good if not run.trusting]
        for run in islice(cycle(good), max(total - len(done), 0)):
            spent += run.cost / (BUDGET * self._effort)
            if spent < 1 or len(done) + len(again) < self._fewest:
                again.append(run.start._replace(thinning=THINNING))
        return again

    def _seek_rivals(self) -> Iterator[Consensus]:
        """One round, and more while some other reading comes near. A costly problem gets one short round."""
        problem, stage = self._problem, self._work.within("Looking for a rival", 0.9)
        for number in range(round(RIVAL_ROUNDS * self._effort)):
            near = [each.runs[0] for each in readings(self._done) if each.weight > NEAR]
            if not rivals.may_have_rivals(problem, near[0]):
                return
            if number and (len(near) == 1 or self._spent() > 2):
                return
            starts = [rivals.second_choices(problem, near[number % len(near)])]
            if self._cheap or len(near) > 1:
                starts.append(
                    rivals.mirror_image(problem, near[0], [self._seed, number], self._effort, stage)
                )
            if number:
                starts += [start._replace(thinning=THINNING) for start in self._fresh[-2:]]
            yield from self._make(starts)

"""Before any run, look for pairs that keep every edge. If there are some, the result is among them."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._exact.answers import is_copy, search_for, shared, ways
from tame._exact.copies import orbits
from tame._exact.graphs import Budget, OutOfBudget, fully_coloured
from tame._inference.model import Model
from tame._methods.step import confidences
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import LIKELY, as_matrix
from tame._solver import words
from tame._solver.consensus import CONFLICT, DOUBTED, FAINTEST, MOST_READINGS, Consensus, mean
from tame._solver.dial import heaviest
from tame._solver.initialisations import Initialisation, from_pairs
from tame.kernels.jit import Array
from tame.kernels.lists import owners

BUDGET = 3e9  # at effort 1, for each way to a first answer, for the others, and for the symmetries
# Answers drawn at random. One that all of them agree on is then sure, and four rivals are seldom five.
ANSWERS = 32
STARTS = 4  # of those, for belief propagation to weigh
# A piece with few edges may fit somewhere by chance. Such a fit is at most likely, however rigid it is.
CHANCE_FIT = 0.8
STAGE = "Looking for an exact match"
FRUITLESS = 0.3  # of the progress: the share of a search that uses up its budget


class Exact:
    """`answers` is empty unless a bounded search finds some. The first stays near an `earlier` result."""

    def __init__(self, problem: Problem, earlier: Array | None, effort: float, seed: int, work: Work) -> None:
        self._problem, self._random = problem, np.random.default_rng(seed)
        self._budget = Budget(BUDGET * max(effort, 1), work.between(0, FRUITLESS))
        self._anywhere = np.full(problem.shape[0], -1)
        self._earlier = earlier
        self.answers: list[Array] = []
        for way in ways(problem):
            with suppress(OutOfBudget, MemoryError):  # the runs that follow refuse, with their estimate
                self._way, self._search = way, search_for(problem, way, self._budget.renewed())
                if (first := self._find(self._anywhere if earlier is None else earlier)) is not None:
                    self.answers.append(first)
                    self._draw_more(work)
            if self.answers:
                break

    @property
    def equally_likely(self) -> bool:
        """Whether there are answers, and nothing was given by which to prefer one."""
        if not self.answers or self._way.ignores_details:
            return False
        similarity = self._problem.similarity
        return similarity is None or (not is_copy(self._problem) and not np.ptp(similarity.data))

    def starts(self) -> list[Initialisation]:
        readings = _readings(self.answers)[:STARTS]
        return [from_pairs("pairs that keep every edge", self._problem, each) for each in readings]

    def consensus(self) -> Consensus:
        """For answers that are equally likely."""
        x, answers = self._shared(self._frequencies()), self.answers
        if self._earlier is None:
            answers = sorted(answers, key=lambda each: -confidences(x, each).sum())
        readings = _readings(answers)
        if len(readings) > MOST_READINGS or len(answers) < ANSWERS:
            readings = readings[:1]
        x = _doubting_all_but(x, readings[0])
        return Consensus(x, (x,), (self._note(),), tuple(readings))

    def nearest(self, weighed: Consensus) -> Consensus:
        """Move each reading to an exact answer, unless what was given speaks against those."""
        problem, model = self._problem, self._model
        likeliest = [heaviest(problem, x) for x in weighed.readings]
        near = [self._near(x, partner) for x, partner in zip(weighed.readings, likeliest, strict=True)]
        best = max([near[0], *self.answers], key=lambda each: round(model.score(each), 3))
        if not is_copy(problem) and not _outweighs(model, best, likeliest[0]):
            return weighed
        # Messages lose their way in a large network around a small one. The answers drawn then say more.
        weighed_x, drawn = self._shared(weighed.x), self._shared(self._frequencies(best))
        lost = confidences(weighed_x, best) < confidences(drawn, best)
        x = mean([weighed_x * ~lost[:, None] + drawn * lost[:, None]], [1], kept=problem.shape[1])
        notes = self._note(), *weighed.notes
        return weighed._replace(
            x=_doubting_all_but(x, best), notes=notes, exact=tuple(_readings([best, *near[1:]]))
        )

    def _frequencies(self, *more: Array) -> sparse.csr_array:
        """Each pair's share of the answers. Unless symmetries give them all, the next may be like none."""
        answers, shape = [*self.answers, *more], self._problem.shape
        counts = sum((as_matrix(each, shape) for each in answers), sparse.csr_array(shape))
        shares = counts / (len(answers) + (0 if self._all_symmetric() else 1))
        return shares * CHANCE_FIT if not is_copy(self._problem) and self._may_be_chance() else shares

    def _may_be_chance(self) -> bool:
        """Whether an answer is less surprising than the number of ways to place the piece would allow."""
        problem, model, answer = self._problem, self._model, self.answers[0]
        rows = np.flatnonzero(answer >= 0)
        surprise = model.edges.surprise(answer) + model.given(rows, answer[rows]).sum()
        placings = np.log(max(problem.shape) - np.arange(len(problem.known), len(rows))).sum()
        return bool(surprise < placings)

    @cached_property
    def _model(self) -> Model:
        model, partners = Model(self._problem), self.answers[0][:, None]
        model.fit_edges(partners, (partners >= 0).astype(float))
        return model

    def _shared(self, x: sparse.csr_array) -> sparse.csr_array:
        return shared(x, *self._orbits)

    @cached_property
    def _orbits(self) -> list[Array]:
        return [
            orbits(graph, self._budget.renewed(), self._random) for graph in fully_coloured(self._problem)
        ]

    def _near(self, x: sparse.csr_array, partner: Array) -> Array:
        self._budget.renewed()
        with suppress(OutOfBudget):
            if (found := self._find(partner, confidences(x, partner))) is not None:
                return found
        return self.answers[0]

    def _note(self) -> str:
        different = len({each.tobytes() for each in self.answers})
        return words.exactly(is_copy(self._problem), different, len(self.answers))

    def _find(self, preferred: Array, confidence: Array | float = 0.0) -> Array | None:
        priority = confidence + FAINTEST * self._random.random(len(preferred))
        return self._search.find(preferred, priority, self._random)

    def _all_symmetric(self) -> bool:
        return is_copy(self._problem) and not len(self._problem.forbidden)

    def _draw_more(self, work: Work) -> None:
        self._budget.renewed()
        while len(self.answers) < ANSWERS:
            if self.equally_likely:  # no run will follow, so this is most of the work
                work.tick(STAGE, len(self.answers) / ANSWERS)
            if self._all_symmetric() and len(_readings(self.answers)) > MOST_READINGS:
                return
            if (answer := self._find(self._anywhere)) is None:
                return
            self.answers.append(answer)


def _doubting_all_but(x: sparse.csr_array, answer: Array) -> sparse.csr_array:
    """A few random answers can favour a pair by chance. If the best lacks it, it gets a half at most."""
    x = x.copy()
    x.data[(answer[owners(x.indptr)] != x.indices) & (x.data > LIKELY)] = DOUBTED
    return x


def _readings(answers: list[Array]) -> list[Array]:
    """Those that differ much from each earlier one."""
    kept: list[Array] = []
    for each in answers:
        if all(np.mean((each != other)[each >= 0]) > CONFLICT for other in kept):
            kept.append(each)
    return kept


def _outweighs(model: Model, exact: Array, other: Array) -> bool:
    """Whether the edges that `other` loses count for more than it gains by the similarity and features."""
    kept = [len(Alignment(model.problem, each).edges()) for each in (exact, other)]
    given = [model.given(np.flatnonzero(each >= 0), each[each >= 0]).sum() for each in (exact, other)]
    return bool((1 - kept[1] / kept[0]) * model.power * model.edges.surprise(exact) >= given[1] - given[0])

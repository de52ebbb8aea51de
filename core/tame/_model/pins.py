"""What known and forbidden pairs ask of a matching."""

import numpy as np

from tame._model.problem import Problem
from tame._model.scores import inverse
from tame.kernels.jit import Array, Lists
from tame.kernels.lists import group


class Pins:
    """A problem's known and forbidden pairs. False if it has none."""

    def __init__(self, problem: Problem) -> None:
        self.known, self.forbidden, self.shape = problem.known, problem.forbidden, problem.shape
        self.settled = [np.zeros(size, bool) for size in self.shape]  # nodes of G, and of H, in a known pair
        for side, nodes in zip(self.settled, self.known.T, strict=True):
            side[nodes] = True
        self._barred = np.unique(self._cells(*self.forbidden.T))

    def __bool__(self) -> bool:
        return bool(len(self.known) or len(self.forbidden))

    def same_as(self, problem: Problem) -> bool:
        return np.array_equal(self.known, problem.known) and np.array_equal(self.forbidden, problem.forbidden)

    def barred(self) -> Lists:
        """For each node of G, its forbidden partners, ascending."""
        return group(*np.divmod(self._barred, self.shape[1]), self.shape[0])

    def leave_open(self, rows: Array, columns: Array) -> Array:
        """Which of these pairs are still to be decided: not forbidden, and with neither node settled."""
        barred = np.isin(self._cells(rows, columns), self._barred)
        return ~(barred | self.settled[0][rows] | self.settled[1][columns])

    def rule_out(self, x: Array, value: float = 0) -> None:
        """Write `value` into each cell of a dense matrix that is not open, the known pairs' included."""
        x[self.known[:, 0]] = x[:, self.known[:, 1]] = x[self.forbidden[:, 0], self.forbidden[:, 1]] = value

    def obeyed(self, partner: Array) -> Array:
        """A matching brought into line. Where it can, a node that loses its partner takes the one let go."""
        if not self:
            return partner
        before, (rows, columns) = partner, self.known.T
        partner = np.array(before, np.int32)
        losers, freed = inverse(before, self.shape[1])[columns], before[rows]
        exchanged = (losers >= 0) & (freed >= 0)
        partner[losers[exchanged]] = freed[exchanged]
        paired = np.flatnonzero(partner >= 0)
        partner[paired[~self.leave_open(paired, partner[paired])]] = -1
        partner[rows] = columns
        return partner

    def _cells(self, rows: Array, columns: Array) -> Array:
        return rows.astype(np.int64) * self.shape[1] + columns


def forbidding(problem: Problem, pairs: Array) -> Problem:
    """The problem with these rows of positions forbidden too. None of them may be known."""
    barred = problem.with_pins()
    barred.known, barred.forbidden = (
        problem.known,
        np.concatenate([problem.forbidden, pairs]).astype(np.int32),
    )
    return barred

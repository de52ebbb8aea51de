"""A problem's known and forbidden pairs, as a value that can be compared and changed."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

import tame
from tame_explorer._engine import Array, Pairs

Pair = tuple[int, int]  # a position in G and a position in H


@dataclass(frozen=True)
class Pins:
    known: frozenset[Pair] = frozenset()
    forbidden: frozenset[Pair] = frozenset()

    @classmethod
    def of(cls, problem: tame.Problem) -> "Pins":
        if problem not in _read:
            _read[problem] = cls.at(problem.known.tolist(), problem.forbidden.tolist())
        return _read[problem]

    @classmethod
    def at(cls, known: Iterable[Iterable[int]], forbidden: Iterable[Iterable[int]]) -> "Pins":
        return cls(*(frozenset((int(i), int(j)) for i, j in pairs) for pairs in (known, forbidden)))

    def pin(self, pair: Pair) -> "Pins":
        """A node has one partner, so earlier pins on either node give way."""
        kept = frozenset((i, j) for i, j in self.known if i != pair[0] and j != pair[1])
        return Pins(kept | {pair}, self.forbidden - {pair})

    def forbid(self, pair: Pair) -> "Pins":
        return Pins(self.known - {pair}, self.forbidden | {pair})

    def release(self, pair: Pair) -> "Pins":
        return Pins(self.known - {pair}, self.forbidden - {pair})

    def onto(self, problem: tame.Problem) -> tame.Problem:
        """The problem with these pins in place of its own."""
        if self == Pins.of(problem):
            return problem
        n, m = problem.shape
        if not all(0 <= i < n and 0 <= j < m for i, j in self.known | self.forbidden):
            raise tame.InputError("A pinned or forbidden pair names a node that the networks do not have.")
        known, forbidden = (
            Pairs(as_rows(pairs), tame.io.Report("set on the page", "pairs")) if pairs else None
            for pairs in (self.known, self.forbidden)
        )
        return problem.with_pins(known, forbidden)

    def __bool__(self) -> bool:
        return bool(self.known or self.forbidden)


_read: WeakKeyDictionary[tame.Problem, Pins] = WeakKeyDictionary()


def as_rows(pairs: Iterable[Pair]) -> Array:
    return np.array(sorted(pairs), np.int32).reshape(-1, 2)

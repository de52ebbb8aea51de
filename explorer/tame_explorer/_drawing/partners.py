"""Which partner a node is believed to have, as against the one at which an alignment puts it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import tame
from tame_explorer._drawing.words import percent
from tame_explorer._engine import LIKELY, Array, inverse

NO_LIKELY_PARTNER = "no likely partner"
PLACED_AT = "placed at"


class Standing(NamedTuple):
    """A node's `partner` in the alignment, and its `likely` one with that one's `chance`. -1 is none."""

    partner: int
    likely: int
    chance: float

    @property
    def is_answer(self) -> bool:
        return self.partner == self.likely >= 0

    @property
    def is_given_up(self) -> bool:
        return self.likely not in (-1, self.partner)

    def caveat(self, there: tame.Network) -> str:
        """What is said before a partner that is no answer. `there` is the other network."""
        if self.is_given_up:
            return f"gave up {there.names[self.likely]} ({percent(self.chance)})"
        return NO_LIKELY_PARTNER


@dataclass(frozen=True, eq=False)
class Partners:
    """`x` has the probabilities behind the alignment, if they are at hand.

    An alignment without confidences is taken at its word: each partner counts as the likely one.
    """

    alignment: tame.Alignment
    x: Any = None

    @property
    def are_graded(self) -> bool:
        return self.alignment.confidence is not None

    def across(self, side: str) -> tame.Network:
        """The network in which the partners of this side's nodes are."""
        return self.alignment.problem.g if side == "h" else self.alignment.problem.h

    def of(self, side: str, node: int) -> Standing:
        return self.of_each(side, [node])[0]

    def of_each(self, side: str, nodes: Sequence[int] | Array) -> list[Standing]:
        alignment, nodes = self.alignment, np.asarray(nodes, int)
        partners = (
            inverse(alignment.partner, alignment.problem.shape[1]) if side == "h" else alignment.partner
        )
        partner, chance = partners[nodes], np.ones(len(nodes))
        if alignment.confidence is not None:
            chance = np.where(partner >= 0, alignment.confidence[partner if side == "h" else nodes], 0)
        likely = np.where(chance >= LIKELY, partner, -1)
        if self.are_graded and self.x is not None and len(unsure := np.flatnonzero(likely < 0)):
            lines = self.x[:, nodes[unsure]].T if side == "h" else self.x[nodes[unsure]]
            cells = sparse.coo_array(lines * (lines > LIKELY))  # a line has room for only one
            likely[unsure[cells.row]], chance[unsure[cells.row]] = cells.col, cells.data
        return list(map(Standing, partner.tolist(), likely.tolist(), chance.tolist()))


def guesses(alignment: tame.Alignment) -> Array:
    """For each node of G, whether its pair is merely placed."""
    if alignment.confidence is None:
        return np.zeros(len(alignment.partner), bool)
    return (alignment.partner >= 0) & (alignment.confidence < LIKELY)

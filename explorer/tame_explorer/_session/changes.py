"""What a new result changed: what it traded for its triangles, and which pairs the pins moved."""

from typing import NamedTuple

import numpy as np

import tame
from tame_explorer._engine import SURE, Array

NOTABLE = 0.02  # of a measure: a smaller loss is not called a trade
SWAYED = 0.25  # by so much must a pair's chance have changed, or it was a guess before and after
_GRADED = {
    "likely_triangles": "Triangles",
    "likely_edges": "Edges",
    "triangles": "Triangles",
    "edges": "Edges",
}


class Change(NamedTuple):
    name: str
    before: float
    after: float

    @property
    def is_loss(self) -> bool:
        return self.after < (1 - NOTABLE) * self.before


def trade(before: tame.Alignment, after: tame.Alignment) -> dict[str, Change]:
    """The triangles, and each thing that may have been given up for them."""
    graded = before.confidence is not None and after.confidence is not None
    counts = _GRADED if graded else {"triangles": "Triangles"}
    found = {
        key: Change(name, before.scores[key], after.scores[key])
        for key, name in (counts | {"similarity": "Similarity kept", "correct": "Correct pairs"}).items()
        if key in counts or before.scores.get(key) or after.scores.get(key)
    }
    if before.confidence is not None:
        found["confidence"] = Change("Sure pairs", _sure(before), _sure(after))
    return found


def _sure(alignment: tame.Alignment) -> int:
    return 0 if alignment.confidence is None else int(np.count_nonzero(alignment.confidence >= SURE))


def moves(
    before: tame.Alignment, after: tame.Alignment, solution: tame.Solution | None
) -> tuple[Array, Array]:
    """The nodes of G with another partner: those of which the solution changed its mind, and mere guesses.

    Without a `solution` and an earlier confidence, the two cannot be told apart, and all count as the first.
    """
    moved = np.flatnonzero(before.partner != after.partner)
    if solution is None or before.confidence is None or after.confidence is None or not len(moved):
        return moved, moved[:0]
    was, old = before.confidence[moved], before.partner[moved]
    fall = was - np.where(old >= 0, solution.x[moved, np.maximum(old, 0)], 0)
    # The new partner's earlier chance was at most the old one's, and at most what that left over.
    rise = after.confidence[moved] - np.minimum(was, 1 - was)
    pinned = np.concatenate([after.problem.known[:, 0], after.problem.forbidden[:, 0]])
    swayed = (np.maximum(fall, rise) >= SWAYED) | np.isin(moved, pinned)
    return moved[swayed], moved[~swayed]

"""The engine's tables of predictions, made quick to look up by node."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import tame
from tame_explorer._engine import Array

if TYPE_CHECKING:
    import pandas as pd

EDGES, TERMS, PARTNERS = KINDS = "edges", "terms", "partners"  # as `tame.check_predictions` calls them
Node = tuple[str, int]  # "g" or "h", and a position
_NODE_COLUMNS = {EDGES: ("a", "b"), TERMS: ("node",), PARTNERS: ("g", "h")}


class Terms(NamedTuple):
    """What terms are predicted from. Either network's annotations may be None."""

    annotations: tuple[Any, Any]
    ontology: Any

    def is_same(self, other: "Terms | None") -> bool:
        return other is not None and self._ids() == other._ids()

    def _ids(self) -> list[int]:
        return [id(file) for file in (*self.annotations, self.ontology)]


def _code(side: str, node: int) -> int:
    return 2 * node + (side == "h")


@dataclass(frozen=True, eq=False)
class Ranked:
    """One kind of prediction, best first. `codes` has the nodes that each row is about."""

    kind: str
    frame: "pd.DataFrame"
    codes: Array

    @classmethod
    def of(cls, kind: str, frame: "pd.DataFrame", problem: tame.Problem) -> "Ranked":
        codes = np.zeros((len(frame), len(_NODE_COLUMNS[kind])), np.int32)
        for k, column in enumerate(_NODE_COLUMNS[kind]):
            sides = np.full(len(frame), column) if kind == PARTNERS else frame["network"].to_numpy()
            for side, index in ("g", problem.g.index), ("h", problem.h.index):
                rows = sides == side
                codes[rows, k] = [_code(side, index[label]) for label in frame[column].to_numpy()[rows]]
        return cls(kind, frame, codes)

    @property
    def n_bytes(self) -> int:
        return int(self.frame.memory_usage().sum()) + self.codes.nbytes

    @cached_property
    def _columns(self) -> dict[Any, Array]:
        return {name: column.to_numpy() for name, column in self.frame.items()}

    def cells(self, row: int) -> dict[str, Any]:
        return {name: column[row] for name, column in self._columns.items()}

    def about(self, row: int) -> list[Node]:
        return [("gh"[code % 2], code // 2) for code in self.codes[row].tolist()]

    def rows(self, nodes: Iterable[Node] | None = None, side: str = "") -> Array:
        """Those that are about any of these nodes, or about any at all; and of one network, or of both."""
        wanted = (self.codes % 2 == (side == "h")) | (not side)
        if nodes is not None:
            wanted &= np.isin(self.codes, [_code(*node) for node in nodes])
        return np.flatnonzero(wanted.any(axis=1))

    def best_of_each(self, nodes: Iterable[Node], most: int) -> dict[Node, list[int]]:
        found: dict[Node, list[int]] = {node: [] for node in nodes}
        for row in self.rows(found).tolist():
            for node in self.about(row):
                if node in found and len(found[node]) < most:
                    found[node].append(row)
        return found


def predict(kind: str, solution: tame.Solution, terms: Terms | None, **hooks: Any) -> Ranked:
    if kind != TERMS:
        frame = (tame.predict_edges if kind == EDGES else tame.predict_partners)(solution, **hooks)
    elif terms:
        frame = tame.predict_terms(solution, *terms, **hooks)
    else:
        raise tame.InputError("Terms are predicted from annotations. Add some in the Biology tab.")
    return Ranked.of(kind, frame, solution.alignment.problem)

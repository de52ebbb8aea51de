"""The engine's tables of predictions, made quick to look up by node."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import tame
from tame_explorer._engine import Array

if TYPE_CHECKING:
    import pandas as pd

EDGES, TERMS, PARTNERS = KINDS = "edges", "terms", "partners"  # as `tame.check_predictions` calls them
Node = tuple[str, int]  # "g" or "h", and a position
_NODE_COLUMNS = {EDGES: ("a", "b"), TERMS: ("node",), PARTNERS: ("g",)}


class Terms(NamedTuple):
    """What terms are predicted from. Either network's annotations may be None."""

    annotations: tuple[Any, Any]
    ontology: Any

    def is_same(self, other: "Terms | None") -> bool:
        return other is not None and self._ids() == other._ids()

    def _ids(self) -> list[int]:
        return [id(file) for file in (*self.annotations, self.ontology)]


@dataclass(frozen=True, eq=False)
class Ranked:
    """One kind of prediction, best first. Row k is about the nodes `about[k]`, of H if `in_h[k]`."""

    kind: str
    frame: "pd.DataFrame"
    in_h: Array
    about: Array

    @classmethod
    def of(cls, kind: str, frame: "pd.DataFrame", problem: tame.Problem) -> "Ranked":
        in_h = np.zeros(len(frame), bool) if kind == PARTNERS else frame["network"].to_numpy() == "h"
        about = np.zeros((len(frame), len(_NODE_COLUMNS[kind])), np.int32)
        for k, column in enumerate(_NODE_COLUMNS[kind]):
            for network, rows in (problem.g, ~in_h), (problem.h, in_h):
                about[rows, k] = list(map(network.index.__getitem__, frame[column].to_numpy()[rows]))
        return cls(kind, frame, in_h, about)

    @property
    def n_bytes(self) -> int:
        return int(self.frame.memory_usage().sum()) + self.about.nbytes

    def rows(self, nodes: Iterable[Node] | None = None, side: str = "") -> Array:
        """Those that are about any of these nodes, or about any at all; and of one network, or of both."""
        wanted = self.in_h == (side == "h") if side else np.ones(len(self.in_h), bool)
        if nodes is not None:
            codes = [2 * node + (own == "h") for own, node in nodes]
            wanted &= np.isin(2 * self.about + self.in_h[:, None], codes).any(axis=1)
        return np.flatnonzero(wanted)

    def rows_by_node(self, nodes: Iterable[Node], most: int) -> dict[Node, list[int]]:
        """Each node's best."""
        found: dict[Node, list[int]] = {node: [] for node in nodes}
        rows = self.rows(found)
        for row, in_h, about in zip(rows.tolist(), self.in_h[rows], self.about[rows].tolist(), strict=True):
            for node in about:
                if len(own := found.get(("h" if in_h else "g", node), [])) < most:
                    own.append(row)
        return found


def predict(kind: str, solution: tame.Solution, terms: Terms | None, **hooks: Any) -> Ranked:
    if kind != TERMS:
        frame = (tame.predict_edges if kind == EDGES else tame.predict_partners)(solution, **hooks)
    elif terms:
        frame = tame.predict_terms(solution, *terms, **hooks)
    else:
        raise tame.InputError("Terms are predicted from annotations. Add some in the Biology tab.")
    return Ranked.of(kind, frame, solution.alignment.problem)

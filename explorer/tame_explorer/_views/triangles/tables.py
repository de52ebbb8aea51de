"""Rows of triangles, kept as arrays of positions so that 80,000 can be searched at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import NO_MATCH, closeness
from tame_explorer._engine import Array


@dataclass(frozen=True, eq=False)
class Rows:
    """``g[k]`` holds row k's nodes in G, and ``h[k]`` the nodes of H opposite them."""

    g: Array
    h: Array

    def __len__(self) -> int:
        return len(self.g)

    def __getitem__(self, which: Any) -> "Rows":
        return Rows(self.g[which], self.h[which])

    def without(self, other: "Rows") -> "Rows":
        def records(rows: Rows) -> Array:
            flat = np.ascontiguousarray(np.hstack([rows.g, rows.h]), np.int32)
            return flat.view(f"V{4 * flat.shape[1]}").ravel()

        return self[~np.isin(records(self), records(other))]

    def naming(self, problem: tame.Problem, text: str) -> "Rows":
        """The rows in which every word of `text` is part of some node's name."""
        rows = self
        for word in text.split()[:6]:
            in_g, in_h = (closeness(network, word) < NO_MATCH for network in (problem.g, problem.h))
            rows = rows[in_g[rows.g].any(axis=1) | in_h[rows.h].any(axis=1)]
        return rows


def triangle_rows(alignment: tame.Alignment, kind: str = "conserved") -> Rows:
    corners = alignment.triangles(kind)
    return Rows(corners, alignment.partner[corners])

"""A one-to-one matching between two networks' nodes."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tame._base import checks
from tame._base.errors import InputError
from tame._base.network import has_symbols
from tame._model.motifs import is_copy
from tame._model.problem import Problem
from tame._model.scores import Scores, aligned, among_likely, correct, inverse, score, similarities
from tame._model.tables import html_table, html_text
from tame.io import read_pairs
from tame.kernels.jit import Array, frozen
from tame.kernels.triangles import count_triangles

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Alignment:
    """Pairs of nodes, each node in at most one. Iterating gives ``(label in G, label in H)``.

    Parameters
    ----------
    partner
        For each node of G, the position of its partner in H, or -1.
    confidence
        For each node of G, the confidence of its pair. Only methods that work with probabilities give one.
    alpha
        The weight of triangles in ``scores.objective``.
    """

    def __init__(
        self, problem: Problem, partner: ArrayLike, confidence: ArrayLike | None = None, alpha: float = 1.0
    ) -> None:
        self.problem, self.alpha = problem, checks.number("alpha", alpha, 1)
        self.partner: Array = frozen(np.array(partner, np.int32))
        self.confidence: Array | None = None if confidence is None else frozen(np.array(confidence, float))
        n, m = problem.shape
        if self.partner.shape != (n,) or self.partner.min() < -1 or self.partner.max() >= m:
            raise InputError(f"partner must give each of the {n:,} nodes of G a position in H, or -1.")
        _require_once(self.partner[self.partner >= 0], problem.h.labels)

    @classmethod
    def from_pairs(cls, problem: Problem, pairs: Any) -> "Alignment":
        """Read an alignment from a file, a dict, a DataFrame or a list of pairs of labels."""
        rows, columns = read_pairs(pairs, problem.g, problem.h).pairs.T
        _require_once(rows, problem.g.labels)
        partner = np.full(problem.g.n_nodes, -1)
        partner[rows] = columns
        return cls(problem, partner)

    @cached_property
    def scores(self) -> Scores:
        scores = score(self.problem, self.partner, self.alpha)
        if self.confidence is not None:
            scores.update(among_likely(self.problem, self.partner, self.confidence))
        return scores

    def edges(self, kind: str = "conserved") -> Array:
        """Edges among aligned nodes, as positions in G: ``conserved``, ``only_g`` or ``only_h``."""
        return self._compare(self.problem.g.edges, self.problem.h.edges, "edge", kind)

    def triangles(self, kind: str = "conserved") -> Array:
        """Triangles among aligned nodes, as positions in G: ``conserved``, ``only_g`` or ``only_h``."""
        return self._compare(self.problem.g.triangles, self.problem.h.triangles, "triangle", kind)

    def confident(self, minimum: float) -> "Alignment":
        """The pairs whose confidence is at least `minimum`."""
        minimum = checks.number("The minimum confidence", minimum, 1)
        if self.confidence is None:
            raise InputError("These pairs have no confidence: the method that found them gives none.")
        keep = self.confidence >= minimum
        return Alignment(self.problem, np.where(keep, self.partner, -1), self.confidence * keep, self.alpha)

    def to_dict(self) -> dict[Hashable, Hashable]:
        return dict(self)

    def to_frame(self) -> "pd.DataFrame":
        """One row a pair: its labels, its similarity, and the conserved edges and triangles that it is in.

        A network whose nodes have symbols adds the column ``g_symbol`` or ``h_symbol``.
        """
        import pandas as pd

        problem, n, edges = self.problem, len(self.partner), self.edges()
        columns = {
            "similarity": similarities(problem, self.partner),
            "edges": np.bincount(edges.ravel(), minlength=n),
            "triangles": count_triangles(edges, n),
        }
        if problem.truth is not None:
            columns["correct"] = correct(problem.truth, self.partner)
        if self.confidence is not None:
            columns["confidence"] = self.confidence
        paired = np.flatnonzero(self.partner >= 0)
        nodes = {"g": paired.tolist(), "h": self.partner[paired].tolist()}
        named = {
            key: pd.Series([names[i] for i in nodes[side]], dtype=object)
            for key, (side, names) in name_columns(problem).items()
        }
        return pd.DataFrame(named | {key: values[paired] for key, values in columns.items()})

    def to_networkx(self) -> "nx.Graph":
        """The conserved network. Nodes have G's labels, and the other columns of `to_frame` as attributes."""
        import networkx as nx

        graph, labels = nx.Graph(), self.problem.g.labels
        graph.add_nodes_from((row.pop("g"), row) for row in self.to_frame().to_dict("records"))
        graph.add_edges_from((labels[i], labels[j]) for i, j in self.edges().tolist())
        return graph

    def _compare(self, of_g: Array, of_h: Array, motif: str, kind: str) -> Array:
        g, h = self.problem.g, self.problem.h
        if checks.choice("kind", kind, ("conserved", "only_g", "only_h")) == "only_h":
            owner = inverse(self.partner, h.n_nodes)
            rows = np.sort(owner[aligned(of_h, owner)], axis=1)
            return rows[~is_copy(g, rows, motif)]
        rows = aligned(of_g, self.partner)
        return rows[is_copy(h, self.partner[rows], motif) == (kind == "conserved")]

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        g, h = self.problem.g.labels, self.problem.h.labels
        return ((g[i], h[a]) for i, a in enumerate(self.partner.tolist()) if a >= 0)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.partner >= 0))

    def __repr__(self) -> str:
        return "<Alignment: {pairs:,} pairs, {edges:,} edges, {triangles:,} triangles>".format(**self.scores)

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        first = frame.nlargest(10, "confidence" if "confidence" in frame else "triangles")
        title = "{pairs:,} pairs, which conserve {edges:,} edges and {triangles:,} triangles"
        if self.confidence is not None:
            title = (
                "{pairs:,} pairs. The likely ones conserve {likely_edges:,} edges and {likely_triangles:,} "
                "triangles, of {edges:,} and {triangles:,} in all"
            )
        more = f"The {'surest' if 'confidence' in frame else 'most conserved'} ten; to_frame() has them all."
        rows = first.astype({"g": str, "h": str}).itertuples(index=False)
        return html_table(list(frame), rows, title.format(**self.scores)) + html_text(
            more * (len(frame) > 10)
        )


def as_alignment(problem: Problem, pairs: Any) -> Alignment:
    """An alignment of this problem, from one of any problem or from what `from_pairs` reads."""
    if not isinstance(pairs, Alignment):
        return Alignment.from_pairs(problem, pairs)
    if pairs.problem is problem:
        return pairs
    if (pairs.problem.g.labels, pairs.problem.h.labels) == (problem.g.labels, problem.h.labels):
        return Alignment(problem, pairs.partner, pairs.confidence, pairs.alpha)
    return Alignment.from_pairs(problem, list(pairs))


def name_columns(problem: Problem) -> dict[str, tuple[str, tuple[Hashable, ...]]]:
    """The columns that name nodes in a table, each with its side: ids, and symbols where they differ."""
    networks = {"g": problem.g, "h": problem.h}
    return {side: (side, network.labels) for side, network in networks.items()} | {
        f"{side}_symbol": (side, network.names) for side, network in networks.items() if has_symbols(network)
    }


def _require_once(positions: Array, labels: tuple[Hashable, ...]) -> None:
    uses = np.bincount(positions, minlength=1)
    if uses.max() > 1:
        raise InputError(
            f"An alignment is one-to-one, but {labels[uses.argmax()]!r} is in {uses.max()} pairs. "
            "Keep one pair for each node."
        )

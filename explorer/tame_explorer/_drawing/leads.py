"""A prediction or a missing edge, with its evidence in plain words and the nodes that draw it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import tame
from tame_explorer._drawing.titles import Titles
from tame_explorer._drawing.words import counted, score_text
from tame_explorer._engine import LIKELY, Array
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS, Node, Ranked

MISSING = "missing"
NOUNS = {
    EDGES: "predicted edge",
    TERMS: "predicted term",
    PARTNERS: "predicted partner",
    MISSING: "missing edge",
}
MOST_NAMED = 3  # of the supporting nodes, in a sentence
MOST_DRAWN = 5  # of them, on the map


class Lead(NamedTuple):
    """`ends` are an edge's nodes, a node and its partner, or a node and the source of its term.

    `title` says it whole, and `brief` what is said of each end. `key` finds it again.
    """

    kind: str
    key: str
    ends: tuple[Node, Node]
    title: str
    brief: tuple[str, str]
    evidence: str
    score: float | None = None
    through: tuple[Node, ...] = ()

    def network(self, titles: Titles) -> str:
        """The one that it is about. Partners are about both."""
        return "" if self.kind == PARTNERS else titles.at(self.ends[0][0])

    def heading(self, titles: Titles) -> str:
        where = f" in {network}" if (network := self.network(titles)) else ""
        score = "" if self.score is None else f" (score {score_text(self.score)})"
        return f"{NOUNS[self.kind].capitalize()}{where}: {self.title}{score}"


@dataclass(frozen=True)
class Wording:
    """Makes the leads of one alignment."""

    alignment: tame.Alignment
    titles: Titles

    def predicted(self, table: Ranked, row: int) -> Lead:
        cells = table.cells(row)
        words: dict[str, Callable[..., Lead]] = {
            EDGES: self._edge,
            TERMS: self._term,
            PARTNERS: self._partner,
        }
        return words[table.kind](f"{table.kind} {row}", cells, *table.about(row))._replace(
            score=float(cells["score"])
        )

    def missing(self, side: str, i: int, k: int) -> Lead:
        """The edge that `side` lacks between the pairs of two nodes of G."""
        partner, other = self.alignment.partner, "g" if side == "h" else "h"
        ends = {"g": (("g", i), ("g", k)), "h": (("h", int(partner[i])), ("h", int(partner[k])))}
        of_g, of_h = (self._shared(*ends[each]) for each in "gh")
        corners = of_g[np.isin(partner[of_g], of_h)]
        if (confidence := self.alignment.confidence) is not None:
            corners = corners[confidence[corners] >= LIKELY]
        through = [(side, node) for node in (partner[corners] if side == "h" else corners).tolist()]
        evidence = f"Linked in {self.titles.at(other)}: {self._link(*ends[other])}."
        if through:
            triangles = counted(len(through), "conserved triangle")
            evidence += (
                f" It would complete {triangles}, with {_some(list(map(self._name, through)), len(through))}."
            )
        a, b = ends[side][:: -1 if self._is_reversed(*ends[other]) else 1]
        key, brief = f"{MISSING} {side} {i} {k}", (self._name(b), self._name(a))
        return Lead(
            MISSING, key, (a, b), self._link(a, b), brief, evidence, None, tuple(through[:MOST_DRAWN])
        )

    def _edge(self, key: str, cells: dict[str, Any], a: Node, b: Node) -> Lead:
        side, other = a[0], "g" if a[0] == "h" else "h"
        there, evidence = self.titles.at(other), f"Nothing in {self.titles.at(other)} speaks for it."
        if cells["other_a"] is not None:
            across = self._node(other, cells["other_a"]), self._node(other, cells["other_b"])
            evidence = f"Linked in {there}: {self._link(*across)}."
            if not cells["other_edge"]:
                shared = counted(cells["other_triangles"], "neighbour")
                evidence = (
                    f"Not linked in {there}, but {' and '.join(map(self._name, across))} share {shared}."
                )
        if count := cells["triangles"]:
            both = f" ({cells['conserved_triangles']:,} in both networks)" * bool(
                cells["conserved_triangles"]
            )
            evidence += (
                f" It would close {counted(count, 'triangle')}{both}, with {_some(cells['through'], count)}."
            )
        through = self._named(side, self._shared(a, b), cells["through"])
        return Lead(
            EDGES, key, (a, b), self._link(a, b), (self._name(b), self._name(a)), evidence, None, through
        )

    def _term(self, key: str, cells: dict[str, Any], node: Node) -> Lead:
        source, words = (
            self._node(cells["source_network"], cells["source_node"]),
            str(cells["name"] or cells["term"]),
        )
        who = f"{self._name(source)} in {self.titles.at(source[0])}"
        voters = {"neighbour": f"its neighbour {self._name(source)}", "counterpart": f"its counterpart {who}"}
        voter = voters.get(cells["source"], f"{who}, which is near it but not linked to it")
        evidence = f"{cells['term']}. " * (words != cells["term"]) + f"The strongest source is {voter}."
        return Lead(TERMS, key, (node, source), f"{self._name(node)}: {words}", (words, words), evidence)

    def _partner(self, key: str, cells: dict[str, Any], g: Node, h: Node) -> Lead:
        count, names = cells["conserved_edges"], (self._name(h), self._name(g))
        evidence = "No conserved edge speaks for it."
        if count:
            evidence = (
                f"{names[0]} is linked to the counterparts of {counted(count, 'neighbour')} of {names[1]}: "
            )
            evidence += f"{_some(cells['through'], count)}."
        evidence += " The solution finds this pair likely too." * bool(cells["confidence"] >= LIKELY)
        through = self._named("g", self._neighbours(g), cells["through"])
        return Lead(PARTNERS, key, (g, h), f"{names[1]} with {names[0]}", names, evidence, None, through)

    def _network(self, side: str) -> tame.Network:
        return getattr(self.alignment.problem, side)

    def _node(self, side: str, label: Any) -> Node:
        return side, self._network(side).index[label]

    def _name(self, node: Node) -> str:
        return self._network(node[0]).names[node[1]]

    def _link(self, a: Node, b: Node) -> str:
        if not self._network(a[0]).directed:
            return f"{self._name(a)} – {self._name(b)}"
        return f"{self._name(a)} {'←' if self._is_reversed(a, b) else '→'} {self._name(b)}"

    def _is_reversed(self, a: Node, b: Node) -> bool:
        arcs = self._network(a[0]).arcs
        return bool(arcs[b[1], a[1]] and not arcs[a[1], b[1]])

    def _neighbours(self, node: Node) -> Array:
        adjacency = self._network(node[0]).adjacency
        return adjacency.indices[adjacency.indptr[node[1]] : adjacency.indptr[node[1] + 1]]

    def _shared(self, a: Node, b: Node) -> Array:
        return np.intersect1d(self._neighbours(a), self._neighbours(b))

    def _named(self, side: str, among: Array, names: Sequence[str]) -> tuple[Node, ...]:
        """The engine gives the supporting nodes by name."""
        return tuple((side, k) for k in among.tolist() if self._name((side, k)) in names)[:MOST_DRAWN]


def _some(names: Sequence[str], count: int) -> str:
    named = names[:MOST_NAMED]
    return ", ".join(named) + f" and {count - len(named):,} more" * bool(count > len(named))


def missing_edges(alignment: tame.Alignment, nodes: Sequence[int]) -> list[tuple[str, int, int]]:
    """At one node of G or among several: the edges between likely pairs that one network lacks.

    Each is as `Wording.missing` takes it. Those that would complete the most conserved triangles come first.
    """
    likely = alignment if alignment.confidence is None else alignment.confident(LIKELY)
    found, ends = [], []
    for lacking, kind in ("g", "only_h"), ("h", "only_g"):
        edges = likely.edges(kind)
        edges = edges[np.isin(edges, nodes).sum(axis=1) >= min(len(nodes), 2)]
        found += [(lacking, i, k) for i, k in edges.tolist()]
        ends.append(edges)
    first, second = np.vstack(ends).T
    conserved = tame.Network(range(len(likely.partner)), likely.edges("conserved")).adjacency
    triangles = (conserved[first] * conserved[second]).sum(axis=1)
    return [found[k] for k in np.argsort(-triangles, kind="stable")]

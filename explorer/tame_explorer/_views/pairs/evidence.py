"""What speaks for pairs of nodes, matched or not, in arrays: a hundred thousand rows at once, or five."""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

import tame
from tame_explorer._drawing.names import NO_MATCH, closeness
from tame_explorer._engine import Array
from tame_explorer._session.pins import Pair

_advice: WeakKeyDictionary[tame.Alignment, "Advice"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Sheet:
    """Row k is about node ``g[k]`` with node ``h[k]``; -1 is no partner. A column has NaN for no value."""

    g: Array
    h: Array
    columns: dict[str, Array]

    def __len__(self) -> int:
        return len(self.g)

    def __getitem__(self, rows: Any) -> "Sheet":
        return Sheet(self.g[rows], self.h[rows], {key: values[rows] for key, values in self.columns.items()})

    def sorted(self, problem: tame.Problem, key: str, falling: bool) -> "Sheet":
        """Rows without a value come last either way."""
        if key in ("g", "h"):
            names = [name.casefold() for name in getattr(problem, key).names]
            places = np.argsort(sorted(range(len(names)), key=names.__getitem__))
            values = np.append(places, np.nan)[getattr(self, key)]
        else:
            values = self.columns[key]
        return self[np.argsort(-values if falling else values, kind="stable")]

    def naming(self, problem: tame.Problem, text: str) -> "Sheet":
        """The rows in which each word names a node: exact matches first, and otherwise in their order."""
        grades = [
            np.minimum(*(np.append(closeness(net, word), NO_MATCH)[nodes] for net, nodes in sides))
            for sides in [((problem.g, self.g), (problem.h, self.h))]
            for word in [text.strip(), *text.split()[:6]]
        ]
        grade = np.minimum(grades[0], np.max(grades[1:], axis=0))  # a name may hold a space
        return self[np.argsort(grade, kind="stable")[: np.count_nonzero(grade < NO_MATCH)]]


def weigh(alignment: tame.Alignment, g: Array, h: Array, x: Any = None, annotations: Any = None) -> Sheet:
    """The evidence for each pair, given the alignment's other pairs. `x` holds probabilities, if any."""
    problem, both = alignment.problem, (g >= 0) & (h >= 0)
    i, j = g[both], h[both]
    found: dict[str, Any] = {}
    if alignment.confidence is not None:
        others = np.nan if x is None else _at(x, i, j)
        found["confidence"] = np.where(alignment.partner[i] == j, alignment.confidence[i], others)
    if problem.similarity is not None:
        found["similarity"], found["rank"] = ranked(problem.similarity, i, j)
    found["edges"], found["triangles"] = _conserved(alignment, i, j)
    if annotations:
        of_g, of_h = (side.terms for side in annotations)
        found["terms"] = [
            len(of_g[a] & of_h[b]) if of_g[a] and of_h[b] else np.nan for a, b in zip(i, j, strict=True)
        ]
    if problem.truth is not None:
        cells, true = (a.astype(np.int64) * problem.shape[1] + b for a, b in ((i, j), problem.truth.T))
        found["correct"] = np.isin(cells, true)
    columns = {key: np.full(len(g), np.nan) for key in found}
    for key, values in found.items():
        columns[key][both] = values
    return Sheet(g, h, columns)


def ranked(prior: sparse.csr_array, i: Array, j: Array) -> tuple[Array, Array]:
    """The raw score of each pair, and its place among those of its row. Equal scores share a place."""
    scores, rows = _at(prior, i, j), prior[i].tocoo()
    better = np.bincount(rows.row[rows.data > scores[rows.row]], minlength=len(i))
    return np.where(scores > 0, scores, np.nan), np.where(scores > 0, better + 1, np.nan)


def _at(x: Any, i: Array, j: Array) -> Array:
    return np.asarray(x[i, j], float) if len(i) else np.zeros(0)


def _conserved(alignment: tame.Alignment, i: Array, j: Array) -> tuple[Array, Array]:
    """The edges and triangles that each pair conserves, or would conserve."""
    problem, partner = alignment.problem, alignment.partner
    matched = np.flatnonzero(partner >= 0)
    moves = sparse.csr_array((np.ones(len(matched)), (matched, partner[matched])), shape=problem.shape)
    shared = (problem.g.adjacency[i] @ moves).multiply(problem.h.adjacency[j]).tocsr()
    # The conserved network, on H's nodes: a pair closes a triangle with each of its edges among `shared`.
    closing = (moves.T @ problem.g.adjacency @ moves).multiply(problem.h.adjacency).tocsr()
    own, triangles = partner[i] == j, np.zeros(len(i))
    if own.sum() > 50:
        triangles[own] = np.bincount(alignment.triangles().ravel(), minlength=len(partner))[i[own]]
    rest = np.flatnonzero(~own) if own.sum() > 50 else np.arange(len(i))
    triangles[rest] = (shared[rest] @ closing).multiply(shared[rest]).sum(axis=1) / 2
    return shared.sum(axis=1), triangles


def alternatives(problem: tame.Problem, x: Any, side: str, node: int, also: list[int]) -> Array:
    """A node's likeliest partners by X, then its best hits in the prior and the nodes in `also`."""
    found: list[int] = []
    for matrix, most in ((x, 5), (problem.similarity, 3)):
        if matrix is not None:
            line = matrix[[node]] if side == "g" else matrix[:, [node]]
            values = (line.toarray() if sparse.issparse(line) else line).ravel()
            best = np.argsort(-values, kind="stable")[:most]
            found += best[values[best] > 0].tolist()
    return np.array(list(dict.fromkeys(found + also)), int)


@dataclass(frozen=True)
class Advice:
    """A solution's questions, and the known pairs that it doubts, each with the partner it would prefer."""

    questions: list[Pair]
    doubts: dict[Pair, int]


def advice_of(solution: tame.Solution) -> Advice:
    alignment = solution.alignment
    if alignment not in _advice:
        g, h = alignment.problem.g.index, alignment.problem.h.index
        questions, doubts = solution.questions(), solution.doubts()
        _advice[alignment] = Advice(
            [(g[a], h[b]) for a, b in zip(questions.g, questions.h, strict=True)],
            {(g[a], h[b]): h.get(c, -1) for a, b, c in zip(doubts.g, doubts.h, doubts.instead, strict=True)},
        )
    return _advice[alignment]

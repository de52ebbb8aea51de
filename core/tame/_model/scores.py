"""How good an alignment is, by the paper's measures."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._model.motifs import is_copy
from tame._model.problem import Problem
from tame._model.strengths import has_strengths, strengths
from tame._model.tables import html_scores
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.triangles import count_triangles

SURE, LIKELY = 0.9, 0.5  # the least confidence of a pair that is called so; any other is merely placed


class Scores(dict[str, Any]):
    """A dict of measures, which can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"There is no score {name!r}; there are {', '.join(self)}.") from None

    def _repr_html_(self) -> str:
        return html_scores(self)


class Conserved(NamedTuple):
    """Edges or triangles among the aligned nodes."""

    both: int
    in_g: int
    in_h: int

    @property
    def share(self) -> float:
        return _share(self.both, self.in_g + self.in_h - self.both)


class Counts(NamedTuple):
    pairs: int
    nodes: int  # of both networks, that are in a pair
    similarity: float
    edges: Conserved
    triangles: Conserved
    correct: int


def score(problem: Problem, partner: Array, alpha: float) -> Scores:
    pairs = int(np.count_nonzero(partner >= 0))
    similarity = float(similarities(problem, partner).sum())
    right = 0 if problem.truth is None else int(correct(problem.truth, partner).sum())
    counts = Counts(pairs, 2 * pairs, similarity, *_conservation(problem, partner), right)
    of_arcs: dict[str, float] = {}
    if problem.g.directed or problem.h.directed:
        of_arcs["directed_edges"] = len(_met(problem.g.arcs, problem.h.arcs, partner))
    if problem.g.weighted or problem.h.weighted:
        of_arcs["weighted_edges"] = edge_worth(problem, partner)
    return scores_from(problem, counts, of_arcs, alpha)


def scores_from(problem: Problem, counts: Counts, of_arcs: dict[str, float], alpha: float) -> Scores:
    ncv, gs3, tgs3 = counts.nodes / sum(problem.shape), counts.edges.share, counts.triangles.share
    scores = Scores(
        pairs=counts.pairs,
        edges=counts.edges.both,
        triangles=counts.triangles.both,
        similarity=counts.similarity,
        objective=(1 - alpha) * counts.similarity + alpha * counts.triangles.both,
        ncv=ncv,
        gs3=gs3,
        tgs3=tgs3,
        ncv_gs3=math.sqrt(ncv * gs3),
        ncv_tgs3=math.sqrt(ncv * tgs3),
        **of_arcs,
    )
    if problem.truth is not None:
        right, true = counts.correct, len(problem.truth)
        scores.update(correct=right, true_pairs=true, precision=_share(right, counts.pairs))
        scores.update(recall=_share(right, true), f_nc=_share(2 * right, counts.pairs + true))
    return scores


def among_likely(problem: Problem, partner: Array, confidence: Array) -> dict[str, int]:
    """What is conserved without the guesses, which a search places wherever they conserve most."""
    likely = np.where(confidence >= LIKELY, partner, -1)
    edges = aligned(problem.g.edges, likely)
    edges = edges[is_copy(problem.h, likely[edges], "edge")]
    return {"likely_edges": len(edges), "likely_triangles": _triangles_among(edges, problem.g)}


def edge_worth(problem: Problem, partner: Array) -> float:
    """The conserved edges, each counted by its `strengths` if either network has weights or directions."""
    if not has_strengths(problem):
        return float(is_copy(problem.h, partner[problem.g.edges], "edge").sum())
    return float(_met(strengths(problem.g), strengths(problem.h), partner).sum() / 2)


def is_isomorphism(problem: Problem, partner: Array) -> bool:
    """Whether these pairs make the two networks the same, with their weights and directions."""
    g, h = problem.g, problem.h
    if (g.n_nodes, g.n_edges) != (h.n_nodes, h.n_edges) or (partner < 0).any():
        return False
    return not (g.arcs != h.arcs[partner][:, partner]).nnz


def _met(of_g: sparse.csr_array, of_h: sparse.csr_array, partner: Array) -> Array:
    """For each arc of G that lies on an arc of H, the product of their values."""
    at = find_all(lists_of(of_h.sorted_indices()), partner[owners(of_g.indptr)], partner[of_g.indices])
    return of_g.data[at >= 0].astype(float) * of_h.sorted_indices().data[at[at >= 0]]


def similarities(problem: Problem, partner: Array) -> Array:
    """For each node of G, the prior's score for its pair."""
    if (prior := problem.similarity) is None:
        return np.zeros(len(partner))
    at = find_all(lists_of(prior), np.arange(len(partner)), partner)
    return np.where(at >= 0, prior.data[at], 0.0)


def correct(truth: Array, partner: Array) -> Array:
    """For each node of G, whether its pair is a true one."""
    right = np.zeros(len(partner), bool)
    right[truth[partner[truth[:, 0]] == truth[:, 1], 0]] = True
    return right


def inverse(partner: Array, size: int) -> Array:
    """For each node of H, its partner in G, or -1."""
    owner = np.full(size, -1, np.int32)
    owner[partner[partner >= 0]] = np.flatnonzero(partner >= 0)
    return owner


def as_matrix(partner: Array, shape: tuple[int, int]) -> sparse.csr_array:
    rows = np.flatnonzero(partner >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, partner[rows])), shape=shape)


def aligned(members: Array, partner: Array) -> Array:
    """The rows whose nodes all have partners."""
    has = partner >= 0
    return members[np.logical_and.reduce([has[column] for column in members.T])]


def _conservation(problem: Problem, partner: Array) -> tuple[Conserved, Conserved]:
    """Of edges, and of triangles."""
    g, h = problem.g, problem.h
    in_g, in_h = aligned(g.edges, partner), aligned(h.edges, inverse(partner, h.n_nodes))
    both = in_g[is_copy(h, partner[in_g], "edge")]
    triangles = _triangles_among(both, g), _triangles_among(in_g, g), _triangles_among(in_h, h)
    return Conserved(len(both), len(in_g), len(in_h)), Conserved(*triangles)


def _triangles_among(edges: Array, network: Network) -> int:
    if len(edges) == network.n_edges:
        return network.n_triangles
    return int(count_triangles(edges, network.n_nodes).sum()) // 3


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0

"""How good an alignment is, by the paper's measures."""

import math
from typing import Any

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


class Scores(dict[str, Any]):
    """A dict of measures, which can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"There is no score {name!r}; there are {', '.join(self)}.") from None

    def _repr_html_(self) -> str:
        return html_scores(self)


def score(problem: Problem, partner: Array, alpha: float) -> Scores:
    pairs = int(np.count_nonzero(partner >= 0))
    similarity = float(similarities(problem, partner).sum())
    (edges, gs3), (triangles, tgs3) = _conservation(problem, partner)
    ncv = 2 * pairs / sum(problem.shape)
    scores = Scores(
        pairs=pairs,
        edges=edges,
        triangles=triangles,
        similarity=similarity,
        objective=(1 - alpha) * similarity + alpha * triangles,
        ncv=ncv,
        gs3=gs3,
        tgs3=tgs3,
        ncv_gs3=math.sqrt(ncv * gs3),
        ncv_tgs3=math.sqrt(ncv * tgs3),
    )
    if problem.g.directed or problem.h.directed:
        scores["directed_edges"] = len(_met(problem.g.arcs, problem.h.arcs, partner))
    if problem.g.weighted or problem.h.weighted:
        scores["weighted_edges"] = edge_worth(problem, partner)
    if problem.truth is not None:
        right, true = int(correct(problem.truth, partner).sum()), len(problem.truth)
        scores.update(correct=right, true_pairs=true, precision=_share(right, pairs))
        scores.update(recall=_share(right, true), f_nc=_share(2 * right, pairs + true))
    return scores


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


def _conservation(problem: Problem, partner: Array) -> list[tuple[int, float]]:
    """Of edges and of triangles: how many are conserved, and their share of those among aligned nodes."""
    g, h = problem.g, problem.h
    in_g, in_h = aligned(g.edges, partner), aligned(h.edges, inverse(partner, h.n_nodes))
    both = in_g[is_copy(h, partner[in_g], "edge")]
    edges = len(in_g), len(in_h), len(both)
    triangles = _triangles_among(in_g, g), _triangles_among(in_h, h), _triangles_among(both, g)
    return [(common, _share(common, of_g + of_h - common)) for of_g, of_h, common in (edges, triangles)]


def _triangles_among(edges: Array, network: Network) -> int:
    if len(edges) == network.n_edges:
        return network.n_triangles
    return int(count_triangles(edges, network.n_nodes).sum()) // 3


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0

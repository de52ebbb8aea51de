"""Pairs in which a node may have several partners, and the paper's measures of them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.errors import TooLarge
from tame._base.work import uneven_spans
from tame._model.alignment import Alignment, as_alignment
from tame._model.problem import Problem
from tame._model.scores import Conserved, Counts, Scores, scores_from
from tame._model.strengths import strengths
from tame.io import read_pairs
from tame.kernels.jit import Array
from tame.kernels.triangles import count_triangles

MOST_EDGES = 100_000_000  # between pairs; each that is conserved must be listed


@dataclass(frozen=True, eq=False)
class Correspondence:
    """`pairs` has distinct rows of a position in G and a position in H.

    The paper counts edges and triangles between pairs, so one edge of G may be conserved several times.
    """

    problem: Problem
    pairs: Array
    alpha: float = 1.0

    @cached_property
    def edges(self) -> Array:
        """The conserved ones, each as two row numbers of `pairs`."""
        count, steps = len(self.pairs), []
        for network, nodes in zip((self.problem.g, self.problem.h), self.pairs.T, strict=True):
            holds = sparse.csr_array((np.ones(count), (nodes, np.arange(count))), (network.n_nodes, count))
            steps.append((network.adjacency, nodes, holds))
        costs = sum((adjacency @ holds.sum(axis=1))[nodes] for adjacency, nodes, holds in steps)
        if np.sum(costs) > 2 * MOST_EDGES:
            raise TooLarge(
                f"These {count:,} pairs have over {MOST_EDGES:,} edges between them, too many to score. "
                "Leave out the largest clusters."
            )
        found = [np.empty((0, 2), np.int32)]
        for start, stop in pairwise(uneven_spans(np.asarray(costs), count)):
            in_g, in_h = (adjacency[nodes[start:stop]] @ holds for adjacency, nodes, holds in steps)
            rows, columns = (in_g * in_h).nonzero()
            found.append(np.column_stack([rows + start, columns])[rows + start < columns].astype(np.int32))
        return np.concatenate(found)

    @cached_property
    def scores(self) -> Scores:
        problem, (rows, columns) = self.problem, self.pairs.T
        networks = problem.g, problem.h
        partners = [
            np.bincount(nodes, minlength=n) for nodes, n in zip(self.pairs.T, problem.shape, strict=True)
        ]

        def between_pairs(motif: str) -> list[int]:
            """Each edge or triangle of a network counts once for each choice of partners for its corners."""
            sides = zip(networks, partners, strict=True)
            return [int(own[getattr(network, motif)].prod(axis=1).sum()) for network, own in sides]

        triangles = int(count_triangles(np.unique(self.edges, axis=0), len(rows)).sum()) // 3
        chosen = sparse.csr_array((np.ones(len(rows)), (rows, columns)), problem.shape)

        def met(of_g: sparse.csr_array, of_h: sparse.csr_array) -> float:
            return float(((of_g.astype(float) @ chosen) * (chosen @ of_h)).sum())

        counts = Counts(
            pairs=len(rows),
            nodes=int(sum(map(np.count_nonzero, partners))),
            similarity=0.0 if problem.similarity is None else float((problem.similarity * chosen).sum()),
            edges=Conserved(len(self.edges), *between_pairs("edges")),
            triangles=Conserved(triangles, *between_pairs("triangles")),
            correct=0 if problem.truth is None else int(chosen[tuple(problem.truth.T)].sum()),
        )
        of_arcs: dict[str, float] = {}
        if problem.g.directed or problem.h.directed:
            of_arcs["directed_edges"] = round(met(problem.g.arcs != 0, problem.h.arcs != 0))
        if problem.g.weighted or problem.h.weighted:
            of_arcs["weighted_edges"] = met(strengths(problem.g), strengths(problem.h)) / 2
        return scores_from(problem, counts, of_arcs, self.alpha)


Pairing = Alignment | Correspondence


def as_pairing(problem: Problem, source: Any, alpha: float | None = None) -> Pairing:
    """An `Alignment` if what `read_pairs` reads from the source is one to one."""
    if isinstance(source, Alignment):
        found = as_alignment(problem, source)
        return found if alpha is None else Alignment(problem, found.partner, found.confidence, alpha)
    read, alpha = read_pairs(source, problem.g, problem.h), 1.0 if alpha is None else alpha
    if any(len(np.unique(nodes)) < len(nodes) for nodes in read.pairs.T):
        return Correspondence(problem, read.pairs, alpha)
    return Alignment(problem, Alignment.from_pairs(problem, read).partner, alpha=alpha)


def pairs_of(pairing: Pairing) -> Array:
    if isinstance(pairing, Correspondence):
        return pairing.pairs
    return np.column_stack([np.arange(len(pairing.partner)), pairing.partner])[pairing.partner >= 0]


def conserved_in(pairing: Pairing, side: str) -> Array:
    """The edges of network "g" or "h" that are conserved, each once."""
    if isinstance(pairing, Correspondence):
        return np.unique(np.sort(pairing.pairs[pairing.edges, "gh".index(side)], axis=1), axis=0)
    return pairing.edges() if side == "g" else pairing.partner[pairing.edges()]

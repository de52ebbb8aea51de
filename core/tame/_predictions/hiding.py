"""Problems and annotations with a part of what is known taken out, for the predictions to find again."""

from copy import copy
from dataclasses import replace

import numpy as np

from tame._base.network import Network, listing
from tame._model.problem import Problem
from tame._predictions.matrices import cells_at, cells_of, marked, scaled
from tame._predictions.partners import hit_levels
from tame._predictions.terms import Vocabulary
from tame._predictions.transfer import allowed, best_hits, degrees
from tame.kernels.jit import Array

# Little enough that what is left still aligns as the whole does.
ANNOTATED, PAIRS = 0.2, 0.15
ONE_BAIT_IN = 4  # in order of size, since drawing a giant hub or not would decide the result


def without_edges(problem: Problem, random: np.random.Generator) -> tuple[Problem, dict[str, Array]]:
    """The problem less some of each network's edges; and those edges.

    Edges go missing by the experiment that was not done, and not one by one. So each is taken to come from
    its busier end, as a bait, and some baits lose all of theirs. Edges hidden singly leave their triangles
    whole, which flatters the network alone: it then wins, where on edges that were found later it loses.
    """
    hidden, thinned = {}, _blind(problem)
    for side in "gh":
        network: Network = getattr(problem, side)
        busyness = degrees(network) + random.random(network.n_nodes)
        a, b = network.edges.T
        bait = np.where(busyness[a] > busyness[b], a, b)
        baits = np.unique(bait)
        untried = baits[np.argsort(-busyness[baits])][ONE_BAIT_IN - 1 :: ONE_BAIT_IN]
        hidden[side] = network.edges[np.isin(bait, untried)]
        ends, weights = listing(network)
        gone = marked(hidden[side], network.adjacency.shape)
        kept = cells_at(gone, ends.min(axis=1), ends.max(axis=1)) == 0
        weights = None if weights is None else weights[kept]
        rest = Network(network.labels, ends[kept], network.name, weights=weights, directed=network.directed)
        setattr(thinned, side, rest)
    return thinned, hidden


def without_pairs(problem: Problem, random: np.random.Generator) -> tuple[Problem, Array]:
    """The problem less some sure pairs, and all scores of their nodes; and those pairs.

    Those are known pairs, and reciprocal best hits that are strong and have no tie. The solution has no say
    in the choice, since its pairs are those that suit the edges.
    """
    similarity = allowed(problem)
    rows, columns, scores = cells_of(best_hits(similarity))
    hits = np.column_stack([rows, columns])[scores >= hit_levels(similarity)[0]]
    sure = np.unique(np.vstack([problem.known, hits]), axis=0)
    for side in 0, 1:
        sure = sure[np.bincount(sure[:, side], minlength=1)[sure[:, side]] == 1]
    hidden, rest = sure[_some(len(sure), PAIRS, random)], _blind(problem)
    rest.known = problem.known[~np.isin(problem.known[:, 0], hidden[:, 0])]
    if problem.similarity is not None:
        kept_g, kept_h = (~np.isin(np.arange(size), hidden[:, k]) for k, size in enumerate(problem.shape))
        rest.similarity = scaled(problem.similarity, kept_g, kept_h)
    return rest, hidden


def without_terms(known: Vocabulary, side: str, random: np.random.Generator) -> tuple[Vocabulary, Array]:
    """The annotations less all those of some of one network's nodes; and those nodes."""
    annotated = np.flatnonzero(known.annotated[side])
    hidden, kept = annotated[_some(len(annotated), ANNOTATED, random)], known.annotated[side].copy()
    kept[hidden] = False
    held = known.held | {side: scaled(known.held[side], kept)}
    return replace(known, held=held, annotated=known.annotated | {side: kept}), hidden


def _blind(problem: Problem) -> Problem:
    """A copy, which has none of the indexes that were built from the whole."""
    blind = copy(problem)
    blind.truth = None
    return blind


def _some(count: int, share: float, random: np.random.Generator) -> Array:
    return np.sort(random.permutation(count)[: round(share * count)])

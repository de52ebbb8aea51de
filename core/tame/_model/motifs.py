"""The nine connected graphs of two to four nodes, and their induced copies in a network."""

from itertools import combinations, pairwise, permutations
from typing import Any

import numpy as np

from tame._base.errors import InputError, TooLarge
from tame._base.network import Network
from tame._base.work import Work, uneven_spans
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.motifs import list_copies

MAX_COPIES = 5_000_000
SHAPES = {
    "edge": [(0, 1)],
    "triangle": [(0, 1), (0, 2), (1, 2)],
    "wedge": [(0, 1), (0, 2)],
    "square": [(0, 1), (0, 2), (1, 3), (2, 3)],
    "clique4": list(combinations(range(4), 2)),
    "path4": [(0, 1), (0, 2), (1, 3)],
    "star4": [(0, 1), (0, 2), (0, 3)],
    "paw": [(0, 1), (0, 2), (1, 2), (0, 3)],
    "diamond": [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3)],
}
# On up to four nodes, the sorted degrees tell every graph from every other.
DEGREES = {name: sorted(np.bincount(np.ravel(edges)).tolist()) for name, edges in SHAPES.items()}


def motif_name(motif: Any) -> str:
    """The name of a motif that is given by name or as a NetworkX graph."""
    if isinstance(motif, str) and motif in SHAPES:
        return motif
    if hasattr(motif, "to_undirected"):
        graph = motif.to_undirected()
        degrees = sorted(len(set(graph[node]) - {node}) for node in graph)
        for name, wanted in DEGREES.items():
            if degrees == wanted:
                return name
    raise InputError(
        f"motif must be one of {', '.join(SHAPES)}, or a connected NetworkX graph of 2 to 4 nodes, "
        f"not {str(motif)!r}."
    )


def copies(network: Network, motif: str, work: Work) -> Array:
    """One row of node positions for each set of nodes that induces the motif."""
    if motif in ("edge", "triangle"):
        return network.edges if motif == "edge" else network.triangles
    graph, pattern = lists_of(network.adjacency), _pattern(motif)
    arcs = np.column_stack([owners(graph[0]), graph[1]])
    degrees = np.diff(graph[0])[arcs].astype(float)
    costs = degrees[:, 0] * (degrees.min(axis=1) if len(pattern[0]) == 4 else 1)
    found, total = [np.empty((0, len(pattern[0])), np.int32)], 0
    for start, stop in pairwise(uneven_spans(costs, most=100_000)):
        work.tick(f"Listing each {motif}", start / len(arcs))
        found.append(list_copies(graph, *pattern, arcs[start:stop]))
        if (total := total + len(found[-1])) > MAX_COPIES:
            raise TooLarge(
                f"{network.name} has more than {MAX_COPIES:,} copies of the motif {motif!r}, which is "
                "the limit. Choose a rarer motif, such as triangle."
            )
    return np.concatenate(found)


def is_copy(network: Network, nodes: Array, motif: str) -> Array:
    """Which rows of `nodes` induce the motif. A row with a -1 does not."""
    graph, degrees = lists_of(network.adjacency), np.zeros(nodes.shape, np.int8)
    for p, q in combinations(range(nodes.shape[1]), 2):
        linked = find_all(graph, nodes[:, p], nodes[:, q]) >= 0
        degrees[:, p] += linked
        degrees[:, q] += linked
    if motif not in ("edge", "triangle"):
        degrees.sort(axis=1)
    return (degrees == DEGREES[motif]).all(axis=1)


def _pattern(motif: str) -> tuple[Array, Array]:
    """The adjacency matrix, and order conditions that break its symmetries (Grochow and Kellis, 2007)."""
    size = len(DEGREES[motif])
    linked, before = np.zeros((2, size, size), bool)
    for p, q in SHAPES[motif]:
        linked[p, q] = linked[q, p] = True
    symmetries = [s for s in permutations(range(size)) if (linked[np.ix_(s, s)] == linked).all()]
    for p in range(size):
        before[p, [s[p] for s in symmetries if s[p] != p]] = True
        symmetries = [s for s in symmetries if s[p] == p]
    return linked, before

"""Isomorphisms and orbits, by colour refinement and individualisation (McKay and Piperno, 2014).

The VF2++ of rustworkx stalls on regular graphs, and igraph, which refines, is under the GPL.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from tame._exact.graphs import Budget, Graph, OutOfBudget, hashed_cells, mixed
from tame.kernels.jit import Array

# The cost of a round of refinement: for each arc, for each node, and for calling NumPy at all.
PER_ARC, PER_NODE, PER_ROUND = 3, 40, 40_000
# A random symmetry joins two parts of an orbit at least half of the time. So after this many in a row that
# join nothing, the orbits are whole.
IDLE_SYMMETRIES = 10
DRAWS = 32  # of an isomorphism, before forbidden pairs are taken to rule out all


class Refiner:
    """Gives each node a colour that also tells its neighbours' colours, until that parts no more nodes."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self._budget, arcs = budget, hashed_cells(graph.arcs)
        self._digests: dict[tuple[int, int], int] = {}
        backwards = arcs.T.tocsr()
        backwards.data = mixed(backwards.data) << np.uint64(1)  # even, so that the sums stay odd
        self._edges = arcs + backwards
        # Regular graphs look the same everywhere to refinement, but seldom in these two counts.
        _, components = sparse.csgraph.connected_components(self._edges != 0, directed=False)
        sizes = np.bincount(components)[components]
        self.colours = self.refined(mixed(mixed(graph.colours) + mixed(graph.triangles)) + mixed(sizes))

    def refined(self, colours: Array) -> Array:
        count = 0
        while count < (count := _count(colours)):
            self._budget.spend(PER_ROUND + PER_NODE * len(colours) + PER_ARC * self._edges.nnz)
            colours = mixed(colours)
            colours += self._edges @ mixed(colours)
        return colours

    def singled_out(self, colours: Array, node: int) -> Array:
        colours = colours.copy()
        colours[node] = ~colours[node]
        return self.refined(colours)

    def like(self, wanted: Array, colours: Array, nodes: list[int]) -> Iterator[Array]:
        """Single out each node in turn, and yield the colours if they are those `wanted`, reordered."""
        before, after = hash(colours.tobytes()), _digest(wanted)
        for node in nodes:
            if self._digests.get((before, node), after) == after:  # an earlier search may have tried it
                found = self.singled_out(colours, node)
                self._digests[before, node] = _digest(found)
                if _digest(found) == after:
                    yield found

    def without_twins(self, priority: Array) -> Array:
        """Nodes with the same neighbours can be exchanged freely, so they are told apart all at once."""
        colours, names = self.colours, mixed(np.arange(len(priority)))
        apart = self._edges @ names
        for twins in apart, apart + self._edges.data[:1].sum() * names:  # not joined to each other; joined
            colours = mixed(colours) + _ranks(mixed(colours) + twins, priority)
        return self.refined(colours)


class Copies:
    """The isomorphisms from one graph to another that have none of the `forbidden` pairs."""

    def __init__(self, g: Graph, h: Graph, forbidden: Array, budget: Budget) -> None:
        self.g, self.h, self._forbidden = Refiner(g, budget), Refiner(h, budget), forbidden

    def find(self, preferred: Array, priority: Array, random: np.random.Generator) -> Array | None:
        rows, columns = self._forbidden.T
        for draw in range(DRAWS):
            partner = isomorphism(self.g, self.h, preferred, priority, random)
            if partner is None or (partner[rows] != columns).all():
                return partner
            # It may be enough to free the nodes that have a forbidden partner, as it is for twins.
            preferred = preferred.copy()
            preferred[rows if draw < DRAWS // 4 else slice(None)] = -1
        return None


def isomorphism(
    g: Refiner, h: Refiner, preferred: Array, priority: Array, random: np.random.Generator
) -> Array | None:
    """Single out a node, and in turn each that could be its partner, until all colours differ."""
    priority_h = random.choice(priority, len(priority), replace=False)
    priority_h[preferred[preferred >= 0]] = priority[preferred >= 0]

    def choices(in_g: Array, in_h: Array) -> Iterator[tuple[Array, Array]]:
        values, counts = np.unique(in_g, return_counts=True)
        colour = values[np.where(counts > 1, counts, len(in_g) + 1).argmin()]
        node = int(np.where(in_g == colour, priority, -1).argmax())
        in_g, candidates = g.singled_out(in_g, node), random.permutation(np.flatnonzero(in_h == colour))
        for found in h.like(in_g, in_h, sorted(candidates, key=lambda a: a != preferred[node])):
            yield in_g, found

    first = g.without_twins(priority), h.without_twins(priority_h)
    if _digest(first[0]) != _digest(first[1]):
        return None
    stack: list[Iterator[tuple[Array, Array]]] = [iter([first])]
    while stack:
        if (colours := next(stack[-1], None)) is None:
            stack.pop()
            continue
        in_g, in_h = colours
        if _count(in_g) == len(in_g):
            return np.argsort(in_h)[np.argsort(np.argsort(in_g))]
        stack.append(choices(in_g, in_h))
    return None


def orbits(graph: Graph, budget: Budget, random: np.random.Generator) -> Array:
    """A number for each node, the same for those that a symmetry exchanges.

    If the budget runs out, nodes that it has not told apart share a number.
    """
    colours, n = graph.colours, len(graph.colours)
    with suppress(OutOfBudget):
        refiner, nodes = Refiner(graph, budget), np.arange(n)
        colours, joined, count, idle = refiner.colours, sparse.eye_array(n), n, 0
        while count > _count(colours) and idle < IDLE_SYMMETRIES:
            image = isomorphism(refiner, refiner, np.full(n, -1), random.random(n), random)
            joined += sparse.csr_array((np.ones(n), (nodes, image)), (n, n))
            before, (count, parts) = count, sparse.csgraph.connected_components(joined, directed=False)
            idle = idle + 1 if count == before else 0
        if idle == IDLE_SYMMETRIES:
            return parts
    return np.unique(colours, return_inverse=True)[1]


def _count(colours: Array) -> int:
    ordered = np.sort(colours)
    return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))


def _digest(colours: Array) -> int:
    """The same for the same colours in any order."""
    return int(mixed(colours).sum())


def _ranks(groups: Array, priority: Array) -> Array:
    """Each node's place in its group."""
    order, ranks = np.lexsort((priority, groups)), np.empty(len(groups), np.uint64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks

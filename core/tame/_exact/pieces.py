"""A small graph inside a large one, by constraint propagation (McCreesh, Prosser and Trimble, 2020).

A node's `domain`, its possible partners, is the bits of an integer. The VF2++ of rustworkx has no such
look-ahead, and stalls on many pieces of 50 nodes.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np
from scipy import sparse

from tame._base.scales import magnitude, near_one
from tame._exact.graphs import Budget, Graph
from tame.kernels.jit import Array
from tame.kernels.lists import owners

# The cost of narrowing a domain: at all, and for each node of the large graph; and of a cell of a matrix.
PER_DOMAIN, PER_BIT, PER_CELL = 1200, 0.15, 4
FIRST_PATIENCE, GROWTH = 20, 1.2  # dead ends before the search starts afresh, and how that grows
MOST_COMMON = 3  # common neighbours that two nodes are checked for

Domains = dict[int, int]


class Pieces:
    """`allowed` has a row for each node of `small`. If `induced`, partners have no arcs but those of small.

    An arc's weight may differ by a share `tolerance` of itself, or of the weights' spread if that is less.
    """

    def __init__(
        self, small: Graph, large: Graph, allowed: Array, induced: bool, tolerance: float, budget: Budget
    ) -> None:
        self._budget, self._induced, self._tolerance = budget, induced, tolerance
        self._size, weights = len(large.colours), large.arcs.data
        self._spread = 2 * float(np.ldexp(near_one(weights).std(dtype=float), magnitude(weights)))
        self._arcs = large.arcs, large.arcs.T.tocsr()
        self._near, self._large_near = _neighbours(small), _neighbours(large)
        alike = (small.colours[:, None] == large.colours) & (small.triangles[:, None] <= large.triangles)
        allowed = self._supported(small, large, allowed & alike)
        self._domains = dict(enumerate(map(_bits, allowed)))

        # Two nodes of small are related by the weights of their arcs, and by their common neighbours.
        arcs, common = small.arcs.toarray(), np.minimum((self._near @ self._near).toarray(), MOST_COMMON)
        relations = np.column_stack([arcs.ravel(), arcs.T.ravel(), common.ravel()])
        kinds, which = np.unique(relations, axis=0, return_inverse=True)
        self._kinds, self._relations = kinds, which.reshape(arcs.shape).tolist()
        self._related = cache(self._related_to)
        self._around = cache(self._common_neighbours)
        self._failures = (self._near.sum(axis=1) ** 2 + 1e-3).tolist()

    def find(self, preferred: Array, priority: Array, random: np.random.Generator) -> Array | None:
        """The order of the nodes is the search's own, so their `priority` is not used."""
        for restart in count():
            patience, partner = FIRST_PATIENCE * GROWTH**restart, np.full(len(preferred), -1)
            stack = [self._choices(self._domains, partner, preferred, random)]
            while stack and patience > 0:
                domains = next(stack[-1], None)
                if domains is None:
                    stack.pop()
                elif not domains:
                    return partner
                elif self._has_room(domains):
                    stack.append(self._choices(domains, partner, preferred, random))
                else:
                    patience -= 1
            if not stack:
                break
        return None

    def _choices(
        self, domains: Domains, partner: Array, preferred: Array, random: np.random.Generator
    ) -> Iterator[Domains]:
        """Give each possible partner in turn to the most constrained node, and yield the others' domains."""
        node = min(domains, key=lambda i: (domains[i].bit_count() - 1) / self._failures[i])
        relations, candidates = self._relations[node], _members(domains[node], self._size)
        for a in sorted(random.permutation(candidates).tolist(), key=lambda a: a != preferred[node]):
            self._budget.spend((len(domains) + 30) * (PER_DOMAIN + PER_BIT * self._size))
            partner[node] = a
            yield {i: bits & self._related(a, relations[i]) for i, bits in domains.items() if i != node}

    def _has_room(self, domains: Domains) -> bool:
        """Whether the k smallest domains hold k partners, for each k. If just k, no other node gets them."""
        union = taken = 0
        for number, i in enumerate(sorted(domains, key=lambda i: domains[i].bit_count()), 1):
            domains[i] &= ~taken
            union |= domains[i]
            if not domains[i] or union.bit_count() < number:
                self._failures[i] += 1
                return False
            if union.bit_count() == number:
                taken = union
        return True

    def _related_to(self, a: int, relation: int) -> int:
        """The other nodes of large that stand in this relation to a."""
        self._budget.spend(30 * PER_DOMAIN + PER_CELL * self._size)
        *weights, common = self._kinds[relation]
        fits = np.ones(self._size, bool)
        if common:
            nodes, counts = self._around(a)
            fits[:] = False
            fits[nodes] = counts >= common
        for weight, arcs in zip(weights, self._arcs, strict=True):
            if weight or self._induced:
                row, cells = np.zeros(self._size), slice(*arcs.indptr[a : a + 2])
                row[arcs.indices[cells]] = arcs.data[cells]
                fits &= self._close(row, weight)
        fits[a] = False
        return _bits(fits)

    @np.errstate(over="ignore")  # a gap that overflows is not close
    def _close(self, weights: Array, weight: float) -> Array:
        return np.abs(weights - weight) <= self._tolerance * min(abs(weight), self._spread)

    def _common_neighbours(self, a: int) -> tuple[Array, Array]:
        near = self._large_near
        paths = near[near.indices[near.indptr[a] : near.indptr[a + 1]]].indices
        self._budget.spend(150 * PER_DOMAIN + 10 * PER_CELL * len(paths))
        return np.unique(paths, return_counts=True)

    def _supported(self, small: Graph, large: Graph, allowed: Array) -> Array:
        """Drop the partners that have too few busy neighbours, or no arc to some neighbour's partners."""
        degrees = self._near.sum(axis=1), self._large_near.sum(axis=1)
        for least in np.unique(degrees[0]):
            self._budget.spend(PER_CELL * allowed.size)
            needed, offered = self._near @ (degrees[0] >= least), self._large_near @ (degrees[1] >= least)
            allowed &= needed[:, None] <= offered
        starts, large_starts = owners(small.arcs.indptr), owners(large.arcs.indptr)
        before = None
        while before != (before := allowed.sum()) and allowed.any(axis=1).all():
            for weight in np.unique(small.arcs.data):
                mine, theirs = small.arcs.data == weight, self._close(large.arcs.data, weight)
                self._budget.spend(PER_CELL * (len(theirs) + mine.sum() * (theirs.sum() + self._size)))
                a, b = large_starts[theirs], large.arcs.indices[theirs]
                for i, j in zip(starts[mine], small.arcs.indices[mine], strict=True):
                    fits, supported = allowed[i, a] & allowed[j, b], np.zeros((2, self._size), bool)
                    supported[0, a[fits]] = supported[1, b[fits]] = True
                    allowed[[i, j]] &= supported
        return allowed


def _neighbours(graph: Graph) -> sparse.csr_array:
    arcs = graph.arcs != 0
    return sparse.csr_array(arcs + arcs.T, dtype=np.int32)


def _bits(members: Array) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


def _members(bits: int, size: int) -> Array:
    packed = np.frombuffer(bits.to_bytes(size // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))

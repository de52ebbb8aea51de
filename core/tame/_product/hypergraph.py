"""One network's motif tensor, indexed in the ways that the kernels read it."""

from functools import cached_property

import numpy as np

from tame.kernels.dense import HALF, LANES, QUAD, TILE, Plan
from tame.kernels.jit import Array, Lists, Rows
from tame.kernels.lists import group, independent_set, owners


class Hypergraph:
    """The occurrences of a motif: one row of node positions for each, in `members`.

    A *face* is an occurrence less one node, which *closes* it. A node's *link* is the faces that it
    closes. A triangle's faces are its edges.
    """

    def __init__(self, n: int, members: Array) -> None:
        self.n, self.members, self.order = n, members, members.shape[1]
        self.degree = np.bincount(members.ravel(), minlength=n)
        # Only nodes in use are packed for the dense kernels, and the busiest stay together in cache.
        self.busiest = np.argsort(-self.degree, kind="stable")[: np.count_nonzero(self.degree)]
        self.rank = np.zeros(n, np.int32)
        self.rank[self.busiest] = np.arange(len(self.busiest))

    @cached_property
    def _faces(self) -> tuple[Array, Array, Array]:
        """The distinct faces, as ranks in falling order; then each (face, closing node) there is."""
        ranks = np.sort(self.rank[self.members], axis=1)[:, ::-1]
        faces = np.concatenate([np.delete(ranks, out, axis=1) for out in range(self.order)])
        ids = faces[:, 0].astype(np.int64)
        for column in faces.T[1:]:
            _, ids = np.unique(ids * self.n + column, return_inverse=True)
        distinct = np.empty((ids.max(initial=-1) + 1, self.order - 1), np.int32)
        distinct[ids] = faces
        return distinct, ids.astype(np.int32), self.busiest[ranks.T.ravel()].astype(np.int32)

    @property
    def faces(self) -> Array:
        """Sorted, and written in ranks. The face of an edge is one node, and its number is that rank."""
        return self._faces[0]

    @cached_property
    def closers(self) -> Lists:
        """For each face, the nodes that close it."""
        _, ids, nodes = self._faces
        return group(ids, nodes, len(self.faces))

    @cached_property
    def links(self) -> Lists:
        """For each node, the faces that it closes, ascending."""
        ptr, nodes = self.closers
        return group(nodes, owners(ptr), self.n)

    @cached_property
    def ends(self) -> Array:
        """The faces, written in node positions."""
        return self.busiest[self.faces].astype(np.int32)

    @cached_property
    def pairs(self) -> Lists:
        """Of triples: the faces, listed under their quieter end."""
        return group(self.faces[:, 0], self.faces[:, 1], len(self.busiest))

    @cached_property
    def around(self) -> Rows:
        """Of triples: for each node, the other end of each face that it is in, ascending, and that face."""
        here, there = self.ends.ravel(), self.ends[:, ::-1].ravel()
        _, by_end = group(there, np.arange(len(there)), self.n)
        ptr, arcs = group(here[by_end], by_end, self.n)
        return ptr, there[arcs], arcs // 2

    @cached_property
    def slots(self) -> tuple[Lists, Lists]:
        """Of triples: each node's link as stars. Gives the centres j of a node, and the tips k of each.

        The kernels pay by the star, so the centres are a small vertex cover of the link: all that
        a greedy independent set leaves. One graph holds every link; its vertices are the arcs i -> j.
        """
        _, ids, _ = self._faces
        bc, ac, ab = 2 * ids.reshape(3, -1)  # arc 2f runs along face f, and arc 2f + 1 against it
        u, v = np.concatenate([ab, ab + 1, ac + 1]), np.concatenate([ac, bc, bc + 1])
        source, target = self.ends.ravel(), self.ends[:, ::-1].ravel()
        graph = group(np.concatenate([u, v]), np.concatenate([v, u]), len(source))
        degree = np.diff(graph[0])
        claim = np.where(independent_set(graph, np.argsort(degree, kind="stable")), 0, degree)
        centre, tip = np.where(claim[u] >= claim[v], [u, v], [v, u])
        used = np.flatnonzero(np.bincount(centre, minlength=len(source)))
        ptr, arcs = group(source[used], used, self.n)
        slot = np.zeros(len(source), np.int32)
        slot[arcs] = np.arange(len(arcs))
        return (ptr, target[arcs]), group(slot[centre], target[tip], len(arcs))

    def _tour(self) -> Array:
        """Each node's place in a depth-first walk, which keeps the nodes of a module together."""
        from scipy.sparse import coo_array, csgraph

        steps = self.members[:, :-1].ravel(), self.members[:, 1:].ravel()
        graph = coo_array((np.ones(len(steps[0])), steps), shape=(self.n, self.n)).tocsr()
        walk = csgraph.depth_first_order(graph, self.busiest[0], directed=False, return_predecessors=False)
        place = np.zeros(self.n, np.int64)
        place[walk] = np.arange(len(walk))
        return place

    @cached_property
    def plan(self) -> Plan:
        """The dense kernels' work: the nodes in order, bounds of chunks, and the rows that chunks sum.

        Nodes with like amounts of work share a batch, so that few lanes idle. Among those,
        neighbours go together, since they read the same rows of X.
        """
        ptr, items = self.slots[0] if self.order == 3 else self.links
        count, owner = np.diff(ptr), owners(ptr)
        nodes = self.busiest[np.lexsort((self._tour()[self.busiest], -((count[self.busiest] + 1) // 2)))]
        place = np.zeros(self.n, np.int64)
        place[nodes] = np.arange(len(nodes))
        loads = np.maximum.accumulate(np.pad(count[nodes], (0, -len(nodes) % LANES))[::-1])[::-1]
        (batch, lane), nth = np.divmod(place[owner], LANES), np.arange(len(owner)) - ptr[owner]
        if self.order == 4:
            chunks = np.concatenate([[0], np.cumsum(loads[::LANES])])
            at = (3 * (chunks[batch] + nth)[:, None] + np.arange(3)) * LANES + lane[:, None]
            return nodes, chunks, group(at, self.faces[items], chunks[-1] * 3 * LANES)

        # A chunk holds HALF slots, from one quad of nodes: Q then stays in cache, and a busy node's rows
        # are used again. Quiet nodes would leave it half empty, so their whole batch goes together, and
        # all its chunks are listed under its last quad.
        needed, wide = -(-loads[::QUAD] * QUAD // HALF).reshape(-1, 4), -(-loads[::LANES] * LANES // HALF)
        together = wide < 0.8 * needed.sum(axis=1)
        needed[together] = np.outer(wide[together], [0, 0, 0, 1])
        chunks = np.concatenate([[0], np.cumsum(needed)])
        width = np.where(together[batch], LANES, QUAD)
        first = chunks[4 * batch + lane // width]
        at = (first + nth * width // HALF) * TILE + nth * width % HALF + lane % width
        tip_ptr, tips = self.slots[1]
        keys = np.concatenate([at, at[owners(tip_ptr)] + HALF])
        return nodes, chunks, group(keys, self.rank[np.concatenate([items, tips])], chunks[-1] * TILE)

"""A simple undirected graph with the user's labels."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError, TooLarge
from tame._base.report import Report
from tame.kernels.jit import Array
from tame.kernels.triangles import list_triangles


class Network:
    """A simple undirected graph. Loops, repeats and directions in `edges` are dropped.

    Parameters
    ----------
    labels
        One distinct name for each node.
    edges
        Pairs of positions in `labels`.
    name
        What messages call this network.

    Attributes
    ----------
    edges
        Sorted ``(i, j)`` rows with ``i < j``.
    report
        How the network was read, when a reader made it.
    """

    def __init__(self, labels: Iterable[Hashable], edges: ArrayLike, name: str = "network") -> None:
        self.labels = tuple(labels)
        self.name = name
        self.report: Report | None = None
        n = len(self.labels)
        if n > limits.MAX_NODES:
            raise TooLarge(f"{name} has {n:,} nodes; the limit is {limits.MAX_NODES:,}.")
        self.index = {label: i for i, label in enumerate(self.labels)}
        if len(self.index) < n:
            raise InputError(f"{name} has two nodes named {Counter(self.labels).most_common(1)[0][0]!r}.")
        ends = np.sort(np.asarray(edges, dtype=np.int64).reshape(-1, 2), axis=1)
        if len(ends) and not 0 <= ends.min() <= ends.max() < n:
            raise InputError(f"{name} has an edge to a node outside 0..{n - 1}.")
        ends = ends[ends[:, 0] != ends[:, 1]]
        keys = np.sort(ends[:, 0] * n + ends[:, 1])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.edges: Array = np.column_stack(np.divmod(keys, max(n, 1))).astype(np.int32)
        self.edges.flags.writeable = False

    @property
    def n_nodes(self) -> int:
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @cached_property
    def n_triangles(self) -> int:
        limit = limits.MAX_TRIANGLES
        count = list_triangles(*self._by_degree(), np.empty((0, 3), np.int32), limit)
        if count > limit:
            raise TooLarge(
                f"{self.name} has more than {limit:,} triangles, which is the limit. "
                "Keep only its more reliable edges, for example with a higher score threshold."
            )
        return count

    @cached_property
    def triangles(self) -> Array:
        """One ``(i, j, k)`` row for each triangle, with ``i < j < k``."""
        found = np.empty((self.n_triangles, 3), np.int32)
        list_triangles(*self._by_degree(), found, len(found))
        found.flags.writeable = False
        return found

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The symmetric 0/1 adjacency matrix."""
        return self._matrix(np.concatenate([self.edges, self.edges[:, ::-1]]))

    def _matrix(self, arcs: Array) -> sparse.csr_array:
        ones = np.ones(len(arcs), np.float32)
        return sparse.csr_array((ones, (arcs[:, 0], arcs[:, 1])), shape=(self.n_nodes, self.n_nodes))

    def _by_degree(self) -> tuple[Array, Array]:
        """Point each edge at its busier end, so that a hub's neighbours are never paired up."""
        degree = np.bincount(self.edges.ravel(), minlength=self.n_nodes)[self.edges]
        arcs = self._matrix(np.where(degree[:, :1] <= degree[:, 1:], self.edges, self.edges[:, ::-1]))
        return arcs.indptr, arcs.indices

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {self.n_nodes:,} nodes, {self.n_edges:,} edges>"

"""A simple undirected graph with the user's labels, and perhaps its weights and directions."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError, TooLarge
from tame._base.report import Report
from tame._base.scales import stored
from tame.kernels.jit import Array, frozen
from tame.kernels.triangles import count_triangles, list_triangles

UNNAMED = "network"


class Network:
    """A graph. Its `edges`, `adjacency` and `triangles` are simple and undirected.

    `arcs` and `loops` have the rest.

    Parameters
    ----------
    labels
        One distinct name for each node.
    edges
        Pairs of positions in `labels`.
    name
        What messages call this network.
    weights
        One for each row of `edges`, of either sign; 0 is no edge. Repeated rows add up. Without `directed`,
        an edge that is listed both ways takes the larger in size of its two weights. They are kept as
        float32, or as float64 where that would lose them.
    directed
        Whether each row of `edges` runs from its first node to its second.

    Attributes
    ----------
    edges
        Sorted ``(i, j)`` rows with ``i < j``.
    loops
        For each node, the weight of its edge to itself, or 1; or 0 if it has none.
    aliases
        Other ids by which files may name the nodes: for each kind of id, the position of each id's node,
        or -1 if it could mean several.
    report
        How the network was read, when a reader made it.
    unused
        Which of "weights" and "directions" its source seemed to have, although they were not asked for.
    """

    unused: tuple[str, ...] = ()

    def __init__(
        self,
        labels: Iterable[Hashable],
        edges: ArrayLike,
        name: str = UNNAMED,
        *,
        weights: ArrayLike | None = None,
        directed: bool = False,
    ) -> None:
        self.labels = tuple(labels)
        self.name = name
        self.weighted, self.directed = weights is not None, bool(directed)
        self.aliases: dict[str, dict[str, int]] = {}
        self.report: Report | None = None
        n = len(self.labels)
        if n > limits.MAX_NODES:
            raise TooLarge(f"{name} has {n:,} nodes; the limit is {limits.MAX_NODES:,}.")
        self.index = {label: i for i, label in enumerate(self.labels)}
        if len(self.index) < n:
            raise InputError(f"{name} has two nodes named {Counter(self.labels).most_common(1)[0][0]!r}.")
        ends = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        if len(ends) and not 0 <= ends.min() <= ends.max() < n:
            raise InputError(f"{name} has an edge to a node outside 0..{n - 1}.")
        values = None if weights is None else _addable(_checked_weights(weights, len(ends), name), ends, n)
        looped = ends[:, 0] == ends[:, 1]
        loops = np.bincount(ends[looped, 0], None if values is None else values[looped], n)
        self.loops: Array = frozen(self._stored(loops))
        ends = ends[~looped]
        if self.weighted or self.directed:
            self.arcs = self._arcs(ends, None if values is None else values[~looped])
            ends = np.column_stack(self.arcs.tocoo().coords).astype(np.int64)
        ends = np.sort(ends, axis=1)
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
    def triangle_counts(self) -> Array:
        """How many triangles each node is in."""
        return frozen(count_triangles(self.edges, self.n_nodes))

    @cached_property
    def n_triangles(self) -> int:
        return int(self.triangle_counts.sum()) // 3

    @cached_property
    def triangles(self) -> Array:
        """One ``(i, j, k)`` row for each triangle, with ``i < j < k``."""
        if self.n_triangles > limits.MAX_TRIANGLES:
            raise TooLarge(
                f"{self.name} has more than {limits.MAX_TRIANGLES:,} triangles, too many to list. Use solve "
                "at its default alpha, or keep only its more reliable edges, as a higher threshold would."
            )
        return frozen(list_triangles(self.edges, self.n_nodes, self.n_triangles))

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The symmetric 0/1 adjacency matrix."""
        arcs = np.concatenate([self.edges, self.edges[:, ::-1]])
        return sparse.csr_array((np.ones(len(arcs), np.float32), tuple(arcs.T)), shape=(self.n_nodes,) * 2)

    @cached_property
    def arcs(self) -> sparse.csr_array:
        """``[i, j]`` is the weight of the arc from i to j, or 1. Symmetric unless the network is directed."""
        return self.adjacency

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What to show for each node: a symbol from the aliases or its own file, or else its label."""
        return tuple(map(str, self.labels))

    def _arcs(self, ends: Array, weights: Array | None) -> sparse.csr_array:
        values = np.ones(len(ends)) if weights is None else weights
        arcs = sparse.csr_array((values, tuple(ends.T.astype(np.int32))), shape=(self.n_nodes, self.n_nodes))
        if not self.directed:
            highest, lowest = arcs.maximum(arcs.T), arcs.minimum(arcs.T)
            negative = -lowest > highest
            arcs = highest - highest.multiply(negative) + lowest.multiply(negative)
        arcs.eliminate_zeros()
        arcs.data = self._stored(arcs.data)
        return arcs.sorted_indices()

    def _stored(self, sums: Array) -> Array:
        """Without weights, repeats count once."""
        return stored(sums if self.weighted else np.sign(sums))

    def __repr__(self) -> str:
        more = ", weighted" * self.weighted + ", directed" * self.directed
        return f"<Network {self.name!r}: {self.n_nodes:,} nodes, {self.n_edges:,} edges{more}>"


def listing(network: Network) -> tuple[Array, Array | None]:
    """The rows of edges, loops included, and the weights from which this network could be made again."""
    arcs = (network.arcs + sparse.diags_array(network.loops)).tocoo()
    kept = ((arcs.row <= arcs.col) | network.directed) & (arcs.data != 0)
    return np.column_stack(arcs.coords)[kept], arcs.data[kept] if network.weighted else None


def signed_power(weights: sparse.csr_array, exponent: float) -> sparse.csr_array:
    """Each weight's size to this power, with its sign."""
    powers = weights.copy()
    powers.data = np.sign(weights.data) * np.abs(weights.data) ** exponent
    return powers


def _checked_weights(weights: ArrayLike, count: int, name: str) -> Array:
    try:
        values = np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The weights of {name} must be numbers ({error}).") from None
    if values.shape != (count,):
        raise InputError(f"{name} has {count:,} rows of edges, but weights of shape {values.shape}.")
    if (wrong := ~np.isfinite(values)).any():
        raise InputError(f"{name} has the weight {values[wrong][0]:g}; each must be finite.")
    return values


def _addable(weights: Array, ends: Array, n: int) -> Array:
    """All halved, as often as it takes for the weights of each arc's rows to have a finite sum."""
    with np.errstate(over="ignore"):
        if np.isfinite(np.abs(weights).sum()):
            return weights
    arcs = np.unique(ends[:, 0] * n + ends[:, 1], return_inverse=True)[1]
    while np.isinf(np.bincount(arcs, np.abs(weights))).any():
        weights = weights / 2
    return weights


def has_symbols(network: Network) -> bool:
    """Whether its nodes have names of their own, and not only ids."""
    return any(name != str(label) for name, label in zip(network.names, network.labels, strict=True))

"""Two networks to align, with what else is known about them."""

from typing import Any

from scipy import sparse

from tame._base.network import Network
from tame.io import Report, read_network, read_pairs, read_similarity
from tame.kernels.jit import Array


class Problem:
    """Two networks, and perhaps a prior and a truth. Either network may be the larger.

    Parameters
    ----------
    g, h
        A path, a NetworkX graph, a SciPy or NumPy adjacency matrix, a DataFrame or list of edges,
        or what `tame.io.read_network` returned.
    similarity
        The prior: a path, a matrix in the order of the labels, a DataFrame or a dict of scores.
        Without one, every pair starts equal.
    truth
        The true pairs, perhaps many-to-many, or two node-to-group tables as a tuple.

    Attributes
    ----------
    similarity
        A sparse ``len(g.labels) x len(h.labels)`` array, or None.
    truth
        One row of node positions for each true pair, or None.
    reports
        How each input was read, by the name of its argument.

    Examples
    --------
    >>> import networkx as nx, tame
    >>> tame.Problem(nx.complete_graph(3), nx.wheel_graph(5)).shape
    (3, 5)
    """

    def __init__(self, g: Any, h: Any, similarity: Any = None, truth: Any = None) -> None:
        self.g: Network = read_network(g)
        self.h: Network = read_network(h)
        prior = None if similarity is None else read_similarity(similarity, self.g, self.h)
        known = None if truth is None else read_pairs(truth, self.g, self.h)
        self.similarity: sparse.csr_array | None = None if prior is None else prior.matrix
        self.truth: Array | None = None if known is None else known.pairs
        read = {"g": self.g, "h": self.h, "similarity": prior, "truth": known}
        self.reports: dict[str, Report] = {
            name: part.report for name, part in read.items() if part is not None and part.report is not None
        }
        self._cache: dict[object, Any] = {}  # indexes that are built once and shared by all runs

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of X."""
        return self.g.n_nodes, self.h.n_nodes

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_cache": {}}

    def __repr__(self) -> str:
        n, m = self.shape
        prior = "no prior" if self.similarity is None else f"{self.similarity.nnz:,} prior scores"
        truth = "no truth" if self.truth is None else f"{len(self.truth):,} true pairs"
        return f"<Problem: {n:,} x {m:,} nodes, {prior}, {truth}>"

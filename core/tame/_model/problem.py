"""Two networks to align, with what else is known about them."""

import copy
from collections.abc import Sized
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import examples
from tame._base.scales import summable
from tame._sequences.search import search
from tame.io import Report, read_aliases, read_features, read_network, read_pairs, read_similarity
from tame.io._sequences import read_sequences
from tame.io._shared_features import match_columns
from tame.kernels.jit import Array


class Problem:
    """Two networks, and whatever else is known about them. Either network may be the larger.

    Parameters
    ----------
    g, h
        A path, a NetworkX graph, a SciPy or NumPy adjacency matrix, a DataFrame or list of edges,
        or what `tame.io.read_network` returned.
    similarity
        The prior: a path, a matrix in the order of the labels, a DataFrame or a dict of scores.
        Without one, every pair starts equal.
    truth
        The true pairs, perhaps many-to-many, or two node-to-group tables as a tuple. Used only for scoring.
    known, forbidden
        Pairs that every alignment must have, and must not have: whatever `tame.io.read_pairs` takes.
    features
        Two tables, one for each network, with a row for each node and the same columns of numbers or
        categories: paths, DataFrames, dicts, or arrays in the order of the labels.
    aliases
        Two tables of other ids for the nodes, through which the other inputs join them. One may be None.
    sequences
        In place of a similarity, two FASTA files of proteins. They are searched with DIAMOND or MMseqs2, and
        ``reports["similarity"]`` says how. The hits are kept in the cache, so the search runs only once.

    Attributes
    ----------
    similarity
        A sparse ``len(g.labels) x len(h.labels)`` array, or None. Scores near the ends of float64's
        range are multiplied by a power of two, with a warning.
    truth
        One row of node positions for each true pair, or None.
    known, forbidden
        The same, with no rows if there are none.
    features
        None, or two float32 arrays with the same columns. Each category has a column of 0 and 1, and a
        node with no features has a row of NaN.
    reports
        How each input was read, by the name of its argument.

    Examples
    --------
    >>> import networkx as nx, tame
    >>> tame.Problem(nx.complete_graph(3), nx.wheel_graph(5)).shape
    (3, 5)
    """

    def __init__(
        self,
        g: Any,
        h: Any,
        similarity: Any = None,
        truth: Any = None,
        known: Any = None,
        forbidden: Any = None,
        features: Any = None,
        aliases: Any = None,
        sequences: Any = None,
    ) -> None:
        if similarity is not None and sequences is not None:
            raise InputError("Give either a similarity, or the sequences from which to make one.")
        networks = {"g": read_network(g), "h": read_network(h)}
        read: dict[str, Any] = dict(networks)
        for side, source in _for_each_network("aliases", aliases).items():
            if source is not None:
                read[f"aliases_{side}"] = read_aliases(source, networks[side])
                networks[side] = read[f"aliases_{side}"].network
        self.g: Network = networks["g"]
        self.h: Network = networks["h"]
        self.similarity: sparse.csr_array | None = None
        self.truth: Array | None = None
        self.features: tuple[Array, Array] | None = None
        if similarity is not None:
            read["similarity"] = read_similarity(similarity, self.g, self.h)
            self.similarity = summable(read["similarity"].matrix)
        if truth is not None:
            read["truth"] = read_pairs(truth, self.g, self.h)
            self.truth = read["truth"].pairs
        if features is not None:
            for side, source in _for_each_network("features", features).items():
                read[f"features_{side}"] = read_features(source, networks[side])
            self.features = match_columns(read["features_g"], read["features_h"])
        for side, source in _for_each_network("sequences", sequences, "FASTA files").items():
            read[f"sequences_{side}"] = read_sequences(source, networks[side])
        self.reports: dict[str, Report] = {name: part.report for name, part in read.items() if part.report}
        self._cache: dict[object, Any] = {}  # indexes that are built once and shared by all runs
        self._shared: dict[object, Any] = {}  # those that do not depend on the pins, and so outlast them
        self._pin(known, forbidden)
        if sequences is not None:  # last, so that a mistake in another input costs no search
            found = search(read["sequences_g"], read["sequences_h"])
            self.similarity, self.reports["similarity"] = found.matrix, found.report

    def with_pins(self, known: Any = None, forbidden: Any = None) -> "Problem":
        """The same problem with these known and forbidden pairs in place of its own. It is cheap."""
        problem = copy.copy(self)
        problem._shared = self._shared  # a copy starts without indexes, as a pickle does
        problem.reports = {name: r for name, r in self.reports.items() if name not in ("known", "forbidden")}
        problem._pin(known, forbidden)
        return problem

    def _pin(self, known: Any, forbidden: Any) -> None:
        self.known: Array = self._read_pins("known", known)
        self.forbidden: Array = self._read_pins("forbidden", forbidden)
        for nodes in self.known.T:
            if len(twice := np.flatnonzero(np.bincount(nodes) > 1)):
                others = f" The same holds for {len(twice) - 1:,} more." * (len(twice) > 1)
                raise InputError(
                    f"The known pairs {self._named(self.known[nodes == twice[0]])} share a node, "
                    f"but a node has one partner. Keep one of them.{others}"
                )
        partner = np.full(self.g.n_nodes, -1)
        partner[self.known[:, 0]] = self.known[:, 1]
        if len(both := self.forbidden[partner[self.forbidden[:, 0]] == self.forbidden[:, 1]]):
            raise InputError(f"A pair cannot be both known and forbidden: {self._named(both)}.")

    def _read_pins(self, name: str, source: Any) -> Array:
        listed = isinstance(source, Sized) and not isinstance(source, str) and not sparse.issparse(source)
        if source is None or (listed and not len(source)):
            return np.empty((0, 2), np.int32)
        try:
            read = read_pairs(source, self.g, self.h)
        except InputError as error:
            raise InputError(f"The {name} pairs cannot be used. {error}") from None
        self.reports[name] = read.report
        return read.pairs

    def _named(self, pairs: Array) -> str:
        shown = [f"({examples([self.g.labels[i], self.h.labels[j]])})" for i, j in pairs[:5]]
        return " and ".join(shown + [f"{len(pairs) - 5:,} more"] * (len(pairs) > 5))

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of X."""
        return self.g.n_nodes, self.h.n_nodes

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_cache": {}, "_shared": {}}

    def __repr__(self) -> str:
        n, m = self.shape
        prior = "no prior" if self.similarity is None else f"{self.similarity.nnz:,} prior scores"
        truth = "no truth" if self.truth is None else f"{len(self.truth):,} true pairs"
        pins = {"known": self.known, "forbidden": self.forbidden}
        more = "".join(f", {len(pairs):,} {name}" for name, pairs in pins.items() if len(pairs))
        more += "" if self.features is None else f", {self.features[0].shape[1]:,} features"
        return f"<Problem: {n:,} x {m:,} nodes, {prior}, {truth}{more}>"


def _for_each_network(name: str, sources: Any, what: str = "tables") -> dict[str, Any]:
    if sources is None:
        return {}
    if not isinstance(sources, tuple | list) or len(sources) != 2:
        raise InputError(f"{name} takes two {what}, one for each network, as in {name}=(of_g, of_h).")
    return dict(zip("gh", sources, strict=True))

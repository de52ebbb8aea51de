"""The cells that X may use, with the tensor and the prior on them.

The methods see X as the paper does, as one long vector. A `Space` hides whether that vector is a whole
matrix or only the prior's pairs, and it holds X to the known and forbidden pairs.
"""

import math
from typing import Any, TypeAlias, cast

import numpy as np
from scipy import sparse

from tame._base import vectors
from tame._base.errors import InputError
from tame._base.work import QUIET, Work, spans
from tame._model import motifs
from tame._model.indexes import cached, shared
from tame._model.pins import Pins
from tame._model.prior import prior_of
from tame._model.problem import Problem
from tame._model.strengths import strengths
from tame._product import memory
from tame._product.edges import EdgeTensor
from tame._product.hypergraph import Hypergraph
from tame._product.tensor import EVERY_CELL, Tensor
from tame.kernels.jit import Array, frozen, lists_of
from tame.kernels.lists import find_all, owners

Matrix: TypeAlias = Array | sparse.csr_array


class Space:
    """Get one from `space_of`, which keeps it with the problem."""

    def __init__(self, problem: Problem, constraint: str, work: Work = QUIET) -> None:
        prior = prior_of(problem, work)
        if constraint == "pairs" and prior is None:
            raise InputError(
                "The constraint 'pairs' keeps X on the prior's pairs, so it needs a similarity or features."
            )
        self.shape = n, m = problem.shape
        self.networks = problem.g, problem.h
        self.constraint, self.sparse = constraint, constraint == "pairs"
        self.pins = Pins(problem)
        self.cells = EVERY_CELL
        self.size = n * m
        self.allowed = [np.ones(n, bool), np.ones(m, bool)]
        self._tensors: dict[str, Tensor] = shared(problem, "tensors", dict)
        # The unit prior w: where it lies in the vector, and its values there.
        self.prior_at: Array | slice = slice(None)
        self.prior: Array = np.array(1 / math.sqrt(n * m), np.float32)
        if prior is None:
            return
        scaled = prior.data / prior.data.max()
        self.prior = (scaled / np.linalg.norm(scaled)).astype(np.float32)
        self.prior_cells = owners(prior.indptr).astype(np.int64) * m + prior.indices
        self.prior_at = self.prior_cells
        if constraint == "none":
            return
        # Algorithm 3: only nodes with a partner in the prior, or a known one, take part.
        listed = sparse.csr_array((np.ones(prior.nnz), prior.indices, prior.indptr), shape=self.shape)
        pattern = listed + sparse.csr_array((np.ones(len(problem.known)), problem.known.T), shape=self.shape)
        self.allowed = [np.diff(pattern.indptr) > 0, np.bincount(pattern.indices, minlength=m) > 0]
        named = sum(map(np.count_nonzero, (np.diff(prior.indptr), np.bincount(prior.indices))))
        same = named == sum(map(np.count_nonzero, self.allowed))
        self._tensors = shared(problem, "tensors of the prior's nodes", dict) if same else {}
        if self.sparse:
            self.cells, self.size, self._pattern = lists_of(pattern), pattern.nnz, pattern
            self.prior_at = self.at(owners(prior.indptr), prior.indices) if self.pins else slice(None)

    def tensor(self, motif: str, work: Work = QUIET) -> Tensor:
        if motif not in self._tensors:
            sides, arcs = [], []
            for network, allowed in zip(self.networks, self.allowed, strict=True):
                members = motifs.copies(network, motif, work)
                sides.append(Hypergraph(network.n_nodes, members[allowed[members].all(axis=1)]))
                if motif == "edge":
                    mask = sparse.diags_array(allowed.astype(np.float32))
                    arcs.append(sparse.csr_array(mask @ strengths(network) @ mask))
            g, h = sides
            self._tensors[motif] = EdgeTensor(g, h, *arcs) if arcs else Tensor(g, h)
        return self._tensors[motif]

    def edges(self) -> EdgeTensor:
        return cast(EdgeTensor, self.tensor("edge"))

    def at(self, rows: Array, columns: Array) -> Array:
        """Where these pairs lie in the vector, or -1."""
        return (
            find_all(self.cells, rows, columns) if self.sparse else rows * np.int64(self.shape[1]) + columns
        )

    def rule_out(self, x: Array, value: float = 0) -> None:
        """Write `value` wherever the pins leave nothing to decide."""
        if self.pins and self.sparse:
            x[~self.pins.leave_open(owners(self.cells[0]), self.cells[1])] = value
        elif self.pins:
            self.pins.rule_out(x.reshape(self.shape), value)

    def hold(self, x: Array, probabilities: bool) -> None:
        """Make a vector obey the pins. Zeros are never matched, so its matching obeys them too.

        A known pair is alone in its row and its column. It has a probability of 1; or, where X has
        length 1, as much as an average row has in all, and no less than any other pair.
        """
        if not self.pins:
            return
        self.rule_out(x)
        known = self.at(*self.pins.known.T)
        if probabilities:
            x[known] = 1
            return
        open_rows = max(1, self.shape[0] - len(known))
        x[known] = max(vectors.largest(x), vectors.moments(x)[0] / open_rows) or 1
        vectors.scale(x, 1 / (vectors.norm(x) or 1))

    def contract(self, x: Array, motif: str, work: Work) -> Array:
        """A new vector, ``T x^(m-1)`` on these cells."""
        tensor = self.tensor(motif, work)
        if not self.sparse:
            return tensor.contract(x.reshape(self.shape), work).ravel()
        if tensor.order < 4:
            return tensor.contract_rows((*self.cells, x.astype(np.float64)), self.cells, work)
        # Motifs of four nodes have only the dense kernel.
        memory.require_dense(self.shape, f"The motif {motif!r} on")
        return self.vector(tensor.contract(vectors.dense(self.matrix(x)), work))

    def start(self) -> Array:
        """A new vector that holds the unit prior."""
        x = np.zeros(self.size, np.float32)
        x[self.prior_at] = self.prior
        return x

    def prior_of(self, i: int, j: int) -> float:
        """The unit prior at one cell."""
        if not self.prior.ndim:
            return float(self.prior)
        cell = i * self.shape[1] + j
        at = min(int(np.searchsorted(self.prior_cells, cell)), len(self.prior) - 1)
        return float(self.prior[at]) if self.prior_cells[at] == cell else 0.0

    def add_prior(self, y: Array, a: float, b: float) -> None:
        """Set ``y = a y + b w``."""
        vectors.scale(y, a)
        if b != 0:
            y[self.prior_at] += np.float32(b) * self.prior

    def matrix(self, x: Array) -> Matrix:
        """A read-only view of a vector as X."""
        if not self.sparse:
            return frozen(x.reshape(self.shape))
        parts = x, self._pattern.indices, self._pattern.indptr
        return sparse.csr_array(tuple(map(frozen, parts)), shape=self.shape)

    def vector(self, x: Any) -> Array:
        """The part of a matrix that lies on these cells. It may be a view: do not write to it."""
        if self.sparse:
            same = sparse.issparse(x) and all(map(np.array_equal, (x.indptr, x.indices), self.cells))
            return np.asarray(x.data if same else x[owners(self.cells[0]), self.cells[1]])
        x = np.asarray(vectors.dense(x)).ravel()
        return x if all(side.all() for side in self.allowed) else self.scaled(x, *self.allowed)

    def scaled(self, x: Array, rows: Array, columns: Array, out: Array | None = None) -> Array:
        """Multiply each row and each column by its own factor, into `out` or a new vector."""
        rows, columns = rows.astype(np.float32), columns.astype(np.float32)
        if self.sparse:
            return np.multiply(x * rows[owners(self.cells[0])], columns[self.cells[1]], out=out)
        out = np.empty_like(x) if out is None else out
        source, target = x.reshape(self.shape), out.reshape(self.shape)

        def scale(start: int, stop: int) -> None:
            for at in range(start, stop, 16):  # few enough rows to stay in cache between the two passes
                part = slice(at, min(at + 16, stop))
                np.multiply(source[part], columns, out=target[part])
                target[part] *= rows[part, None]

        QUIET.map("", scale, spans(*self.shape))
        return out


def conserved_motifs(problem: Problem, partner: Array, motif: str, work: Work = QUIET) -> int:
    members = space_of(problem).tensor(motif, work).g.members
    return int(motifs.is_copy(problem.h, partner[members], motif).sum())


def space_of(problem: Problem, constraint: str = "none", work: Work = QUIET) -> Space:
    return cached(problem, ("space", constraint), lambda: Space(problem, constraint, work))

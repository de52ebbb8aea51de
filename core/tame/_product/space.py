"""The cells that X may use, with the tensor and the prior on them.

The methods see X as the paper does, as one long vector. A `Space` hides whether that vector is a whole
matrix or only the prior's pairs.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from tame._base import vectors
from tame._base.errors import InputError
from tame._base.work import QUIET, Work, spans
from tame._model import motifs
from tame._model.problem import Problem
from tame._product import memory
from tame._product.hypergraph import Hypergraph
from tame._product.tensor import EVERY_CELL, Tensor
from tame.kernels.jit import Array, frozen, lists_of
from tame.kernels.lists import owners

Matrix: TypeAlias = Array | sparse.csr_array


class Space:
    """Get one from `space_of`, which keeps it with the problem."""

    def __init__(self, problem: Problem, constraint: str) -> None:
        prior = problem.similarity
        if constraint == "pairs" and prior is None:
            raise InputError("The constraint 'pairs' keeps X on the prior's pairs, so it needs a similarity.")
        self.shape = n, m = problem.shape
        self.networks = problem.g, problem.h
        self.constraint, self.sparse = constraint, constraint == "pairs"
        self.cells = EVERY_CELL
        self.size = n * m
        self.allowed = [np.ones(n, bool), np.ones(m, bool)]
        self._tensors: dict[str, Tensor] = {}
        # The unit prior w: where it lies in the vector, and its values there.
        self.prior_at: Array | slice = slice(None)
        self.prior: Array = np.array(1 / math.sqrt(n * m), np.float32)
        if prior is None:
            return
        scaled = prior.data / prior.data.max()
        self.prior = (scaled / np.linalg.norm(scaled)).astype(np.float32)
        if constraint != "none":  # Algorithm 3: only nodes with a partner in the prior take part
            self.allowed = [np.diff(prior.indptr) > 0, np.bincount(prior.indices, minlength=m) > 0]
        self.prior_cells = owners(prior.indptr).astype(np.int64) * m + prior.indices
        if self.sparse:
            self.cells, self.size, self._pattern = lists_of(prior), prior.nnz, prior
        else:
            self.prior_at = self.prior_cells

    def tensor(self, motif: str, work: Work = QUIET) -> Tensor:
        if motif not in self._tensors:
            sides = []
            for network, allowed in zip(self.networks, self.allowed, strict=True):
                members = motifs.copies(network, motif, work)
                sides.append(Hypergraph(network.n_nodes, members[allowed[members].all(axis=1)]))
            self._tensors[motif] = Tensor(*sides)
        return self._tensors[motif]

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
            same = sparse.issparse(x) and x.nnz == self.size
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


def space_of(problem: Problem, constraint: str = "none") -> Space:
    if ("space", constraint) not in problem._cache:
        problem._cache["space", constraint] = Space(problem, constraint)
    return problem._cache["space", constraint]

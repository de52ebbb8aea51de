"""The paper's Algorithm 1, as a public function."""

import threading
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import vectors
from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame._model.motifs import motif_name
from tame._model.problem import Problem
from tame._product import memory
from tame._product.space import space_of
from tame.kernels.jit import Array, rows_of


def contract(
    problem: Problem,
    x: Any,
    *,
    motif: Any = "triangle",
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Array:
    """The implicit tensor-times-vector product ``T x^2``, on a matrix.

    For a motif of m nodes it is ``T x^(m-1)``. `x` may be dense or sparse; the result is a new
    dense float32 array of the same shape.

    Examples
    --------
    >>> import networkx as nx, numpy as np, tame
    >>> triangle = nx.complete_graph(3)
    >>> tame.contract(tame.Problem(triangle, triangle), np.eye(3)).diagonal().tolist()
    [2.0, 2.0, 2.0]
    """
    work, motif = Work(progress, cancel), motif_name(motif)
    if np.shape(x) != problem.shape:
        raise InputError(f"x must have the shape {problem.shape}, G's nodes by H's, not {np.shape(x)}.")
    memory.require_dense(problem.shape, "Contracting", "Use tame.iterate with constraint='pairs'.")
    x = sparse.csr_array(x, dtype=np.float32) if sparse.issparse(x) else np.ascontiguousarray(x, np.float32)
    values = x.data if sparse.issparse(x) else x.ravel()
    if not np.isfinite(vectors.largest(values)):
        raise InputError("x must hold only finite numbers.")
    tensor = space_of(problem).tensor(motif, work)
    if sparse.issparse(x) and tensor.prefers(rows := rows_of(x)):
        return tensor.contract_rows(rows, work=work).reshape(problem.shape)
    return tensor.contract(vectors.dense(x), work)

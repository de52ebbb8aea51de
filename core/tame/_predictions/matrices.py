"""Sparse matrices with positive cells, kept as sparse as the edges that they come from."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from tame._base.work import Work, uneven_spans
from tame.kernels import products
from tame.kernels.jit import Array, lists_of, rows_of, sized
from tame.kernels.lists import find_all, owners

Matrix: TypeAlias = sparse.csr_array
STAGE = "Predicting"


def largest_products(
    u: Matrix, v: Matrix, count: int, work: Work, least: float = 0.0, without: Matrix | None = None
) -> Matrix:
    """Of each row of ``u @ v``, the `count` largest cells above `least`, but for the cells of `without`."""
    u, v = sparse.csr_array(u), sparse.csr_array(v)
    left, right, width = rows_of(u), rows_of(v), v.shape[1]
    excluded = lists_of(sparse.csr_array((u.shape[0], width)) if without is None else without)
    costs = (u > 0) @ np.diff(v.indptr) + count
    fill = sized(products.largest_cells, 3 * costs.sum())

    def block(start: int, stop: int) -> Matrix:
        columns, values = np.zeros((stop - start, count), np.int32), np.zeros((stop - start, count))
        scratch = np.zeros(width), np.zeros(width, np.int32)
        fill(left, right, excluded, start, float(least), columns, values, *scratch)
        found = values > 0
        bounds = np.append(0, np.cumsum(found.sum(axis=1))).astype(np.int32)
        return sparse.csr_array((values[found], columns[found], bounds), shape=(stop - start, width))

    return sparse.vstack(work.map(STAGE, block, blocks(costs)), "csr").sorted_indices()


def largest(matrix: Matrix, count: int, work: Work, least: float = 0.0) -> Matrix:
    """Of each row, the `count` largest cells above `least`."""
    return largest_products(matrix, sparse.eye_array(matrix.shape[1]), count, work, least)


def row_products(matrix: Matrix, a: Array, b: Array, work: Work) -> Array:
    """The dot product of rows ``a[k]`` and ``b[k]``, for each k. It takes the time of the shorter row."""
    rows, lengths = rows_of(matrix), np.diff(matrix.indptr)
    longer, shorter = np.where(lengths[a] >= lengths[b], [a, b], [b, a]).astype(np.int32)
    order = np.argsort(longer, kind="stable")
    longer, shorter, found = longer[order], shorter[order], np.zeros(len(a))
    costs = lengths[shorter] + 1
    multiply = sized(products.row_products, costs.sum() + 2 * matrix.nnz)

    def block(start: int, stop: int) -> None:
        out = np.zeros(stop - start)
        multiply(rows, longer[start:stop], shorter[start:stop], out, np.zeros(matrix.shape[1]))
        found[order[start:stop]] = out

    work.map(STAGE, block, blocks(costs))
    return found


def blocks(costs: Array) -> list[int]:
    """Bounds that cut rows of these costs into small blocks. No rows make one empty block."""
    return uneven_spans(costs, len(costs)) if len(costs) else [0, 0]


def cells_at(matrix: Matrix, rows: Array, columns: Array) -> Array:
    """A row or a column of -1 gives 0."""
    matrix = sparse.csr_array(matrix)
    if not matrix.has_sorted_indices:
        matrix = matrix.sorted_indices()
    return np.append(matrix.data, 0)[find_all(lists_of(matrix), rows, columns)]


def cells_of(matrix: Matrix) -> tuple[Array, Array, Array]:
    """The rows, columns and values of the cells that are not 0, row by row."""
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.eliminate_zeros()
    return owners(matrix.indptr), matrix.indices, matrix.data


def from_cells(rows: Array, columns: Array, values: Array | float, shape: tuple[int, int]) -> Matrix:
    return sparse.csr_array((np.ones(len(rows)) * values, (rows, columns)), shape=shape)


def marked(pairs: Array, shape: tuple[int, int]) -> Matrix:
    return from_cells(pairs[:, 0], pairs[:, 1], 1.0, shape)


def scaled(matrix: Matrix, rows: Array | None = None, columns: Array | None = None) -> Matrix:
    """With each row, and each column, times its factor."""
    result = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    if rows is not None:
        result.data *= np.repeat(rows, np.diff(result.indptr))
    if columns is not None:
        result.data *= columns[result.indices]
    result.eliminate_zeros()
    return result


def symmetric(matrix: Matrix) -> Matrix:
    """The larger of each cell and its mirror image, with no diagonal."""
    upper = sparse.triu(matrix.maximum(matrix.T), 1, "csr")
    return upper + upper.T


def row_maxima(matrix: Matrix) -> Array:
    return matrix.max(axis=1).toarray() if matrix.nnz else np.zeros(matrix.shape[0])


def unit_rows(matrix: Matrix, shrinkage: float) -> Matrix:
    """Rows whose dot products are cosines, but less where a row holds little beside the `shrinkage`."""
    return scaled(matrix, (matrix.power(2).sum(axis=1) + shrinkage) ** -0.5)

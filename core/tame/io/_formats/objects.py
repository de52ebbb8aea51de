"""Python objects as inputs. Their labels stay the user's own objects."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from tame.io._formats.matrices import Entries
from tame.io._text import layout
from tame.io._text.columns import Column, NumberReader
from tame.io._text.document import Reading
from tame.io._text.table import SAMPLE_ROWS, Table, choose_columns
from tame.kernels.jit import Array


def is_instance(source: object, module: str, name: str) -> bool:
    """Like isinstance, without importing a library that the caller cannot have used."""
    return module in sys.modules and isinstance(source, getattr(sys.modules[module], name, ()))


def is_frame(source: object) -> bool:
    return is_instance(source, "pandas", "DataFrame")


def is_keyed(source: object) -> bool:
    """A dict or a Series. NetworkX's edge views are mappings too, but they are sets of pairs first."""
    return (isinstance(source, Mapping) and not isinstance(source, Set)) or is_instance(
        source, "pandas", "Series"
    )


class HeldTable(Table):
    """A DataFrame, an array or a list of rows. Its cells stay the user's own objects; a missing one is ""."""

    def __init__(self, reading: Reading, columns: Sequence[Any], header: Sequence[object] = ()) -> None:
        self.document, self.columns, self.width = reading, list(columns), len(columns)
        self.numbers = NumberReader(reading, "")
        # pandas numbers the columns that have no headings
        self.header = [] if list(header) == list(range(len(header))) else [str(name) for name in header]
        if not self.width or not len(columns[0]):
            raise reading.error("there are no rows of data.")
        first_rows = zip(*(_cells(column[:SAMPLE_ROWS]) for column in columns), strict=True)
        self.sample = [[str(cell) for cell in row] for row in first_rows]

    def chunks(self, columns: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[Any]]]]:
        count = len(self.columns[0])
        yield (
            range(1, count + 1),
            [_cells(self.columns[i]) if i < self.width else [""] * count for i in columns],
        )

    def take_header(self) -> list[str]:
        self.header, self.sample = self.sample[0], self.sample[1:]
        self.columns = [column[1:] for column in self.columns]
        self.document.choose("header", True)
        return self.header

    def read(self, *arguments: Any, **more: Any) -> tuple[list[Column], Array, Array]:
        try:
            return super().read(*arguments, **more)
        except TypeError as error:
            raise self.document.error(f"a node's name must be hashable ({error}).") from None


def _cells(column: Any) -> list[Any]:
    """Python's own values. Ids turn to floats when their column has a gap, or their array has scores."""
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        known = column[~np.isnan(column)]
        if (np.abs(known) < 2**53).all() and (known == np.round(known)).all():
            return ["" if cell != cell else int(cell) for cell in column.tolist()]
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    return ["" if cell is None or (isinstance(cell, float) and cell != cell) else cell for cell in cells]


def as_table(reading: Reading, source: Any, least: int = 2, index: bool = False) -> HeldTable:
    """A DataFrame, perhaps with its `index` as a column; rows; or a dict of partners or lists of them."""
    reading.report.format = reading.report.format or type(source).__name__
    if is_frame(source):
        parts = [(name, source.iloc[:, i]) for i, name in enumerate(source.columns)]
        header: list[object] = [name for name, _ in parts]
        if index:
            parts.insert(0, ("", source.index))
            header = [] if header == list(range(len(header))) else [source.index.name or "", *header]
        if len(parts) < least:
            raise reading.error(f"the DataFrame needs {least} columns or more.")
        plain = [isinstance(part.dtype, np.dtype) and part.dtype.kind in "biuf" for _, part in parts]
        columns = [
            part.to_numpy() if simple else part.to_numpy(object, copy=True, na_value=None)
            for (_, part), simple in zip(parts, plain, strict=True)
        ]
        return HeldTable(reading, columns, header)
    if isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1:
        return HeldTable(reading, [source[name] for name in source.dtype.names], source.dtype.names)
    if isinstance(source, np.ndarray) and source.ndim == 2 and source.shape[1] >= least:
        return HeldTable(reading, list(np.asarray(source).T))
    if is_keyed(source):
        several = (list, set, Mapping, np.ndarray)
        source = [(k, one) for k, v in source.items() for one in (v if isinstance(v, several) else [v])]
    rows = as_rows(reading, source, least)
    return HeldTable(reading, list(zip_longest(*rows)), getattr(rows[0], "_fields", ()) if rows else ())


def frame_columns(reading: Reading, frame: Any, *more: int) -> list[list[Any]]:
    """A DataFrame's two columns of names, then the columns `more`, with None where a cell is missing."""
    header = [str(heading) for heading in frame.columns]
    if len(header) < 2:
        raise reading.error("the DataFrame needs two columns of names.")
    guess = [*(layout.paired_headings(header) or (0, 1)), *more]
    chosen = [frame.iloc[:, i] for i in choose_columns(reading, header, len(header), guess, least=2)]
    return [column.astype(object).where(column.notna(), None).tolist() for column in chosen]


def pair_columns(reading: Reading, source: Any) -> tuple[Column, Column]:
    """Two columns from a DataFrame, a list of pairs, or a dict of partners or of lists of them."""
    if is_frame(source):
        first, second = frame_columns(reading, source)[:2]
        return name_columns(reading, first, second)
    if is_keyed(source):
        several = (list, set, Mapping, np.ndarray)
        source = [(k, one) for k, v in source.items() for one in (v if isinstance(v, several) else [v])]
    rows = as_rows(reading, source, 2)
    return name_columns(reading, [row[0] for row in rows], [row[1] for row in rows])


def name_columns(reading: Reading, first: Iterable[Any], second: Iterable[Any]) -> tuple[Column, Column]:
    try:
        columns = Column.of(first), Column.of(second)
    except TypeError as error:
        raise reading.error(f"a node's name must be hashable ({error}).") from None
    reading.report.counts["rows"] = len(columns[0])
    return columns


def as_rows(reading: Reading, source: Any, width: int) -> list[Any]:
    if isinstance(source, bytes) or hasattr(source, "read") or not isinstance(source, Iterable):
        raise reading.error(
            f"cannot use a {type(source).__name__}. "
            "Give a path, a tame.io.Upload, a DataFrame or a list of rows."
        )
    rows = source.tolist() if isinstance(source, np.ndarray) and source.ndim else list(source)
    for row in rows:
        if not isinstance(row, tuple | list | np.ndarray) or len(row) < width:
            raise reading.error(f"expected rows of {width} values, but found {row!r:.60}.")
    return rows


def as_numbers(reading: Reading, values: Any) -> Any:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return values.astype(np.float64) if sparse.issparse(values) else np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise reading.error(f"the values must be real numbers ({error}).") from None


def matrix_entries(reading: Reading, matrix: Any) -> Entries:
    matrix = as_numbers(reading, matrix)
    if matrix.ndim != 2:
        raise reading.error(f"a matrix has two dimensions, not {matrix.ndim}.")
    listed = sparse.csr_array(matrix).tocoo()  # by way of CSR, which adds up repeats as SciPy means them
    reading.report.counts["rows"] = listed.nnz
    return Entries(listed.shape, listed.row, listed.col, listed.data)

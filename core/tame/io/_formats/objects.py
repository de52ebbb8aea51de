"""Python objects as inputs. Their labels stay the user's own objects."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame.io._formats.matrices import Entries
from tame.io._text import layout
from tame.io._text.columns import Column, NumberReader
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as, settle, table_format
from tame.io._text.document import Document, Reading, is_file
from tame.io._text.table import SAMPLE_ROWS, Table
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


def framed(source: Any, any_node: Callable[[list[Any]], bool] | None = None) -> Any:
    """Records, or a dict of columns, as a DataFrame. Keys are headings only if none of them names a node."""
    if isinstance(source, list | tuple) and source and all(isinstance(row, Mapping) for row in source):
        keys = list(source[0])
        fits = len(source) > 2 or keys == list(source[-1])  # two unlike dicts are two tables of groups
    elif isinstance(source, Mapping) and any_node:
        keys = list(source)
        fits = all(isinstance(v, list | tuple | np.ndarray) or is_keyed(v) for v in source.values())
        fits = fits and len(set(map(len, source.values()))) == 1
    else:
        return source
    if not fits or not all(isinstance(key, str) for key in keys) or (any_node and any_node(keys)):
        return source
    import pandas as pd

    try:
        return pd.DataFrame(source)
    except ValueError:  # such as arrays of two dimensions
        return source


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

    def numbers_in(self, columns: Sequence[int], wanted: Array) -> Array:
        lines, found = np.flatnonzero(wanted) + 1, []
        for column in (np.asarray(self.columns[i])[wanted] for i in columns):
            is_plain = column.dtype.kind in "biuf"
            found.append(column if is_plain else self.numbers(_cells(column), lines.tolist(), np.nan))
        return np.column_stack(found).astype(float)

    def lacks_numbers(self, column: int) -> bool:
        cells = self.columns[column][:SAMPLE_ROWS]
        return all(isinstance(cell, float | np.floating) and not np.isfinite(cell) for cell in cells)

    def as_text(self) -> None:
        self.columns = [list(map(str, _cells(column))) for column in self.columns]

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


def as_table(reading: Reading, source: Any, index: bool | None = None) -> HeldTable:
    """A DataFrame; rows; or a dict of partners or lists of them. An `index` of names becomes a column."""
    source = framed(source)
    if is_frame(source):
        source = source.reset_index() if source.index.nlevels > 1 else source
        parts = [(name, source.iloc[:, i]) for i, name in enumerate(source.columns)]
        header: list[object] = [name for name, _ in parts]
        if index is None:
            index = has_names_in_index(source) and "columns" not in reading.options
        if index or source.index.name in reading.options.get("columns", ()):
            parts.insert(0, ("", source.index))
            header = [] if header == list(range(len(header))) else [source.index.name or "", *header]
        if all(isinstance(name, tuple) for name in header) and header:  # two header rows
            header = [name[-1] for name in source.columns]
        if len(parts) < 2:
            raise reading.error("the DataFrame needs 2 columns or more.")
        plain = [isinstance(part.dtype, np.dtype) and part.dtype.kind in "biuf" for _, part in parts]
        columns = [
            part.to_numpy() if simple else part.to_numpy(object, copy=True, na_value=None)
            for (_, part), simple in zip(parts, plain, strict=True)
        ]
        return HeldTable(reading, columns, header)
    if isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1:
        return HeldTable(reading, [source[name] for name in source.dtype.names], source.dtype.names)
    if isinstance(source, np.ndarray) and source.ndim == 2 and source.shape[1] >= 2:
        return _with_header(HeldTable(reading, list(np.asarray(source).T)))
    if is_keyed(source):
        several = (list, set, Mapping, np.ndarray)
        rows = [(k, one) for k, v in source.items() for one in (v if isinstance(v, several) else [v])]
        return HeldTable(reading, list(zip(*rows, strict=True)))
    rows = as_rows(reading, source, 2)
    fields = getattr(rows[0], "_fields", ()) if rows else ()
    return _with_header(HeldTable(reading, list(zip_longest(*rows)), fields))


def _with_header(table: HeldTable) -> HeldTable:
    """Rows that came from a file, by way of the csv module, may still have their header."""
    top, *below = table.sample
    texts = all(isinstance(column[0], str) for column in table.columns)
    guess = layout.names_columns(top, below) and (table.width > 2 or table.document.report.kind == "network")
    guess = texts and len(below) > 1 and (guess or (table.width > 2 and layout.differs_from_data(top, below)))
    if below and not table.header and table.document.options.get("header", guess):
        table.take_header()
    elif "header" in table.document.options:
        table.document.choose("header", False)
    return table


def open_source(source: Any, kind: str, overrides: dict[str, Any], *hooks: Any) -> tuple[Reading, Any]:
    """The reading of a file or an object, and the object or saved array. For a file of text, that is None."""
    if is_file(source):
        document = Document(source, kind, overrides, *hooks)
        return document, document.array
    if source is None:
        raise InputError(f"The {kind} cannot be None.")
    reading = Reading(kind, kind, overrides)
    reading.report.format = type(source).__name__
    return reading, source


def open_table(reading: Reading, held: Any) -> Table:
    """For a kind of data whose formats are all tables."""
    if isinstance(reading, Document) and held is None:
        return open_as(reading)[1] or TextTable(reading)
    return as_table(reading, held)


def has_names_in_index(source: Any) -> bool:
    return (
        is_frame(source)
        and source.index.nlevels == 1
        and (source.index.dtype.kind not in "iu" or bool(source.index.name))
    )


def format_of(table: HeldTable) -> str:
    """The format that a file of these rows would have. A database's own is read as text, as its file is."""
    name = table.document.options.get("format") or (table_format(table) if table.width > 2 else "table")
    valued = (name, table.width) == ("matrix", 3) or (name, table.document.report.kind) == ("sif", "network")
    if valued and not table.header and "format" not in table.document.options:
        name = "table"  # (u, v, value), whatever the values
    if name in ("biogrid", "mitab", "gaf", "gene2go"):
        table.as_text()
    return settle(table.document, name)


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
    is_mask = isinstance(matrix, np.ndarray) and matrix.dtype.kind == "b"
    if not is_mask:  # which would be eight times as large as floats
        matrix = as_numbers(reading, matrix)
    if matrix.ndim != 2:
        raise reading.error(f"a matrix has two dimensions, not {matrix.ndim}.")
    listed = sparse.csr_array(matrix).tocoo()  # by way of CSR, which adds up repeats as SciPy means them
    reading.report.counts["rows"] = listed.nnz
    return Entries(listed.shape, listed.row, listed.col, listed.data.astype(float))

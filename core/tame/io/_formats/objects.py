"""Python objects as inputs. Their labels stay the user's own objects."""

import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from scipy import sparse

from tame.io._formats.matrices import Entries
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.document import Reading
from tame.io._text.table import choose_columns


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

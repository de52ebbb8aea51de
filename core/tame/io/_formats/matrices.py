"""Matrices in files: .smat, Matrix Market, and dense tables.

SciPy's `mmread` allocates what the size line claims, and refuses the banners and separators of real files.
"""

import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.report import shorten
from tame.io._text import layout
from tame.io._text.columns import NumberReader
from tame.io._text.detect import is_named_once, is_nameless
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Entries:
    """A matrix as a list. Positions count from 0 here, and from `base` in the file."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Array
    base: int = 0
    symmetric: bool = False


def read_smat(document: Document) -> Entries:
    line, text = next(document.lines("#%"), (0, ""))
    height, width, count = _read_sizes(document, text, line, 3)
    return _entries(document, _read_body(document, line, 3, count), (height, width), base=0)


def read_mtx(document: Document) -> Entries:
    banner = document.head.partition("\n")[0].lower().split()
    if len(banner) < 5 or banner[1] != "matrix" or banner[2] not in ("coordinate", "array"):
        raise document.error("expected '%%MatrixMarket matrix coordinate FIELD SYMMETRY' (or 'array').", 1)
    if banner[3] == "complex":
        raise document.error("complex values cannot be used. Save the matrix as real or pattern.", 1)
    symmetric = banner[4] != "general"
    line, text = next(document.lines("%"), (0, ""))
    height, width, *count = _read_sizes(document, text, line, 3 if banner[2] == "coordinate" else 2)
    if symmetric and height != width:
        raise document.error(f"a {height:,} x {width:,} matrix cannot be {shorten(banner[4])}.", line)
    if count:
        body = _read_body(document, line, 2 if banner[3] == "pattern" else 3, count[0])
    else:  # column after column, and only the lower triangle if symmetric
        skew = banner[4].startswith("skew")
        values = _read_body(
            document, line, 1, height * (height + 1 - 2 * skew) // 2 if symmetric else height * width
        )
        columns, rows = (
            np.triu_indices(height, skew) if symmetric else np.divmod(np.arange(len(values)), max(height, 1))
        )
        body = np.column_stack([rows + 1, columns + 1, values])
    return _entries(document, body, (height, width), 1, symmetric)


READERS = {"smat": read_smat, "mtx": read_mtx}


def mirrored(entries: Entries) -> Entries:
    if not entries.symmetric:
        return entries
    off = entries.rows != entries.columns
    rows, columns = np.r_[entries.rows, entries.columns[off]], np.r_[entries.columns, entries.rows[off]]
    return Entries(entries.shape, rows, columns, np.r_[entries.values, entries.values[off]], entries.base)


def read_dense(table: Table, missing: float) -> tuple[list[Any], list[Any], Array] | Entries:
    """Row names, column names and the numbers; or only the entries, if there are no names."""
    document = table.document
    if is_named_once(table) and not is_nameless(table):
        return _named_once(table, missing)
    if not table.header and table.width > 3 and layout.is_numbering(table.sample[0]):
        table.take_header()
    if not table.header or (layout.is_numbering(table.header) and len(table.header) == table.width):
        if not layout.has_no_words(table.sample, 0):
            raise document.error(
                "a matrix needs names in its first row. If they are there, set the header option."
            )
        width = table.width - (not layout.cells_of(table.sample, table.width - 1))
        return _nameless(document, _block(table, 0, width, missing)[1], missing, 0)
    header = table.header if len(table.header) == table.width - 1 else table.header[1:]
    while header and not header[-1]:
        header = header[:-1]
    names, values = _block(table, 1, len(header), missing)
    if not values.size:
        raise document.error("the matrix has names, but no values.")
    if header[0] == "V1" and layout.is_numbering(header) and layout.is_numbering(list(map(str, names))):
        return _nameless(document, values, missing, 1)  # as R writes one
    return names, header, values


def _named_once(table: Table, missing: float) -> tuple[list[Any], list[Any], Array]:
    start = int(not table.header)
    names, values = _block(table, start, table.width - start, missing)
    if len(values) != values.shape[1]:
        raise table.document.error("a matrix that is not square needs names in its first row and column.")
    return table.header or names, table.header or names, values


def _block(table: Table, start: int, width: int, missing: float) -> tuple[list[Any], Array]:
    """Each row's first cell, and its `width` numbers from column `start` on."""
    names, rows = [], []
    for line, row in table.rows():
        if len(cells := row[start:]) < width or any(cells[width:]):
            wanted = f" under {width:,} names" if start and table.header else f", but most have {width:,}"
            raise table.document.error(f"this row has {len(cells):,} values{wanted}.", line)
        names.append(row[0])
        rows.append(table.numbers(cells[:width], [line] * width, missing))
        table.document.limit(len(rows) * width, limits.MAX_ROWS, "cells")
    return names, np.array(rows)


def _nameless(reading: Reading, values: Array, missing: float, base: int) -> Entries:
    rows, columns = np.nonzero(values != missing)
    reading.report.counts["rows"] = len(rows)
    return Entries((len(values), values.shape[1]), rows, columns, values[rows, columns], base)


def _read_sizes(document: Document, text: str, line: int, count: int) -> list[int]:
    cells = re.findall(r"[^\s,;]+", text)
    if len(cells) != count or not all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells):
        raise document.error(
            f"expected the matrix's size as {count} whole numbers, but found {shorten(text)!r}.", line
        )
    sizes = [int(cell) for cell in cells]
    document.limit(max(sizes[:2]), limits.MAX_NODES, "nodes")
    return sizes


def _read_body(document: Document, after: int, width: int, count: int) -> Array:
    """The `count` rows of `width` numbers that follow line `after`."""
    document.limit(count, limits.MAX_ROWS, "rows")
    parts, found = [np.empty((0, width))], 0
    for first, text in document.blocks():
        if first <= after:
            first, text = after + 1, f"{text}\n".split("\n", after + 1 - first)[-1]
        if not text.strip():
            continue
        try:
            part = np.loadtxt(io.StringIO(text), comments=None, ndmin=2)
        except ValueError:
            part = None
        parts.append(
            part
            if part is not None and part.shape[1] == width
            else _read_untidy(document, first, text, width)
        )
        found += len(parts[-1])
        if found > count:
            break
    if found != count:
        raise document.error(
            f"the size line declares {count:,} entries, "
            f"but {'more' if found > count else f'only {found:,}'} follow. "
            "The file may be damaged. If it is a plain table, set the format option to table.",
            after,
        )
    document.report.counts["rows"] = count
    return np.concatenate(parts)


def _read_untidy(document: Document, first: int, text: str, width: int) -> Array:
    cells, lines = [], []
    for line, content in enumerate(text.split("\n"), first):
        row = content.replace(";", " ").split()
        if len(row) < width or content.count(",") > 1:
            row = content.replace(";", " ").replace(",", " ").split()
        if row and row[0][0] not in "#%":
            if len(row) != width:
                raise document.error(f"expected {width} numbers, but found {shorten(content)!r}.", line)
            cells += row
            lines += [line] * width
    return NumberReader(document, ";" if ";" in text else " ")(cells, lines).reshape(-1, width)


def _entries(
    document: Document, body: Array, shape: tuple[int, int], base: int, symmetric: bool = False
) -> Entries:
    places = body[:, :2] - base
    wrong = ~((places >= 0) & (places < shape) & (places == np.floor(places))).all(axis=1)
    if wrong.any():
        at = int(wrong.argmax())
        raise document.error(
            f"entry {at + 1:,} is at ({body[at, 0]:.10g}, {body[at, 1]:.10g}), outside a "
            f"{shape[0]:,} x {shape[1]:,} matrix. This format counts from {base}."
        )
    values = body[:, 2] if body.shape[1] > 2 else np.ones(len(body))
    return Entries(
        shape, places[:, 0].astype(np.int32), places[:, 1].astype(np.int32), values, base, symmetric
    )

"""Read what describes each node, as numbers or categories."""

import re
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples, set_preview
from tame._base.scales import stored
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats import hdf5, objects
from tame.io._joining.nodes import Nodes, join_rows
from tame.io._joining.positions import matrix_positions
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

# Whole numbers under such a heading are codes: type 2 is no nearer to type 3 than to type 9.
_CODES = re.compile(r".*(type|class|cluster|category|group|label|community|family|module)(id)?")


@dataclass(frozen=True)
class Features:
    """`columns` hold numbers or categories, with a row for each of `nodes`. `headings` may be empty.

    A sparse `matrix` takes the place of the columns, and has a row for each node of the network.
    """

    n_nodes: int
    nodes: Array
    columns: list[Array | Column]
    headings: list[str]
    report: Report
    matrix: sparse.csr_array | None = None


@announcing
def read_features(
    source: Any,
    network: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Features:
    """Read a table with a row for each node of `network`, and columns of numbers or categories.

    `source` is a path, an `Upload` or a DataFrame, with the nodes in its index or in any column; a dict or
    a Series; an array or list in the order of the labels; or an HDF5 file of embeddings. The rest is as for
    `read_network`.
    """
    if isinstance(source, Features):
        if source.n_nodes != network.n_nodes:
            raise InputError(f"{source.report.name} was read for another network. Read it again.")
        return source
    reading, held = objects.open_source(source, "features", overrides, progress, cancel)
    if isinstance(reading, Document) and reading.hdf5 is not None:
        return _embeddings(reading, network)
    if not isinstance(reading, Document):
        reading.name = reading.report.name = f"the features of {network.name}"
    if sparse.issparse(held) and "columns" not in reading.options:
        return _sparse_features(reading, held, network)
    if held is None:
        _settle_header(table := objects.open_table(reading, held), network)
        return _features_in(table, network, None)
    return _features_in(_as_table(reading, held, network), network, held)


def _embeddings(document: Document, network: Network) -> Features:
    """Of a file with several species, those of the one that names most nodes."""
    ids = set(map(str, network.labels)).union(*network.aliases.values())

    def named(each: hdf5.Embeddings) -> int:
        return len(ids.intersection([*each.ids, *(id_.partition(".")[2] for id_ in each.ids)]))

    with hdf5.open_embeddings(document) as sets:
        chosen = max(sets, key=named, default=None)
        if chosen is None or not chosen.ids or not chosen.width:
            raise document.error(hdf5.NONE)
        _, nodes = join_rows(document, {"proteins": Column.of(chosen.ids)}, network)
        joined = np.flatnonzero(nodes >= 0)
        document.limit(len(joined) * chosen.width, limits.MAX_FEATURE_CELLS // 2, "values")
        vectors = chosen.rows(joined)
    columns: list[Array | Column] = [stored(column.astype(float)) for column in vectors.T]
    report = document.finish()
    report.counts["columns_of_numbers"] = chosen.width
    _doubt_rows(report, nodes[joined], columns, network)
    shown = ([network.labels[node], *row[:4]] for node, row in zip(nodes[joined], vectors, strict=True))
    set_preview(report, ["node", *map(str, range(1, min(chosen.width, 4) + 1))], shown)
    return Features(network.n_nodes, nodes[joined], columns, [], report)


def _sparse_features(reading: Reading, matrix: Any, network: Network) -> Features:
    rows = sparse.csr_array(objects.as_numbers(reading, matrix.reshape(matrix.shape[0], -1)))
    rows.data = stored(rows.data.astype(float))
    places = _places(reading, rows.shape[0], network)
    if not np.isfinite(rows.data).all():
        reading.report.warnings.append("Some values are NaN or infinite, and were taken as 0.")
        rows.data = np.where(np.isfinite(rows.data), rows.data, 0)
    listed = np.flatnonzero(places >= 0)
    reading.finish().counts |= {"nodes": len(listed), "columns_of_numbers": rows.shape[1]}
    in_order = rows[listed[np.argsort(places[listed])]]
    return Features(network.n_nodes, np.arange(network.n_nodes), [], [], reading.report, in_order)


def _features_in(table: Table, network: Network, source: Any) -> Features:
    reading = table.document
    if table.width < 2:
        raise reading.error("a row needs a node and its features. Check the delimiter option.")
    chosen = table.choose_columns([], least=2) if "columns" in reading.options else []
    tried = chosen[:1] or [i for i in range(table.width) if _may_name_nodes(table, i)][:20]
    ids, nodes = join_rows(reading, dict(zip(tried, table.read(tried)[0], strict=True)), network)
    unnamed = table.header[:1] in ([""], ["Unnamed: 0"]) or objects.is_frame(source)  # row names
    chosen = chosen[1:] or [i for i in range(unnamed, table.width) if i != ids and not _is_other_id(table, i)]
    if not chosen:
        raise reading.error("there are nodes, but no features. Set the columns option.")
    headings = [table.header[i] for i in chosen] if len(table.header) >= table.width else []
    coded = {str(name) for name in source.select_dtypes("category")} if objects.is_frame(source) else set()
    coded |= {name for name in headings if _CODES.fullmatch(layout.key(name))}
    columns = _read_columns(
        table, chosen, nodes >= 0, {i for i, h in zip(chosen, headings, strict=False) if h in coded}
    )
    nodes, names = nodes[nodes >= 0], headings or [str(i + 1) for i in chosen]
    categories = sum(isinstance(column, Column) for column in columns)
    reading.choose("columns", f"the nodes in {ids + 1}, and {len(chosen):,} more: {examples(names)}")
    report = reading.finish()
    report.counts |= {"columns_of_numbers": len(chosen) - categories, "columns_of_categories": categories}
    _doubt_rows(report, nodes, columns, network)
    shown = ([network.labels[node], *(c[row] for c in columns[:4])] for row, node in enumerate(nodes))
    set_preview(report, ["node", *names[:4]], shown)
    return Features(network.n_nodes, nodes, columns, headings, report)


def _doubt_rows(report: Report, nodes: Array, columns: list[Array | Column], network: Network) -> None:
    covered = report.counts["nodes"] = len(np.unique(nodes))
    if covered < len(nodes):
        report.notes.append(
            "A node with several rows has the mean of their numbers, and all their categories."
        )
    if covered < network.n_nodes / 2:
        report.warnings.append(
            f"Only {covered:,} of the {network.n_nodes:,} nodes of {network.name} have a row."
        )
    if infinite := sum(np.isinf(column).sum() for column in columns if not isinstance(column, Column)):
        report.warnings.append(
            f"{infinite:,} values are infinite. They count as missing, and so as their column's mean."
        )


def _may_name_nodes(table: Table, column: int) -> bool:
    """Counts join numbered nodes by chance, so a column of numbers must be first, or headed as ids."""
    headed = layout.is_id_heading(table.heading(column))
    return not column or headed or not layout.is_numeric(table.sample[:50], column)


def _is_other_id(table: Table, column: int) -> bool:
    """A gene's number in some database is no measurement of it."""
    cells = layout.cells_of(table.sample, column) if layout.is_id_heading(table.heading(column)) else []
    if found := len(set(cells)) > max(3, 0.9 * len(cells)) and all(map(str.isdigit, cells)):
        table.document.report.notes.append(f"The numbers in {table.title(column)} were taken as ids.")
    return found


def _settle_header(table: Table, network: Network) -> None:
    """The first row is a header if it names no node and is unlike the others, or is word2vec's two sizes."""
    if table.header or "header" in table.document.options or len(table.sample) < 2:
        return
    top, *below = table.sample
    if table.width > 2 and top[1:] == [str(table.width - 1)]:
        table.take_header()
        table.header = []
    elif top[1:] == [str(i) for i in range(len(top) - 1)] and not layout.is_number(top[0]) and len(top) > 3:
        table.take_header()
    elif (Nodes(network).find(top) < 0)[[_may_name_nodes(table, i) for i in range(len(top))]].all():
        new = all(cell not in layout.cells_of(below, i) for i, cell in enumerate(top[:50]))
        if new and not layout.is_number(top[-1]):
            table.take_header()


def _as_table(reading: Reading, source: Any, network: Network) -> Table:
    if objects.is_instance(source, "pandas", "Series"):
        source = source.to_frame()
    if objects.is_frame(source):
        table = objects.as_table(reading, source, index=True)
        if not objects.is_instance(source.index, "pandas", "RangeIndex"):
            return table
        # pandas numbers the rows of every frame, so that is no sign that the numbers are the nodes.
        nodes = Nodes(network)
        tried = (layout.cells_of(table.sample, i) for i in range(1, table.width) if _may_name_nodes(table, i))
        if any((nodes.find(cells) >= 0).any() for cells in tried):
            table.columns[0] = [""] * len(source)
        elif len(source) == network.n_nodes and (nodes.find(source.index) < 0).any():
            table.columns[0] = network.labels
            reading.report.warnings.append(
                "No column names the nodes, so the rows were taken in their order."
            )
        return table
    if objects.is_keyed(source):
        values = list(source.values())
        if values and objects.is_keyed(values[0]):
            headings = list(dict.fromkeys(name for row in values for name in row))
            columns = [[row.get(name) for row in values] for name in headings]
            return objects.HeldTable(reading, [list(source), *columns], ["", *headings])
        return objects.HeldTable(reading, [list(source), *_columns_of(reading, values)])
    if sparse.issparse(source):
        reading.limit(source.shape[0] * source.shape[-1], limits.MAX_ROWS, "cells")
        source = source.toarray()
    columns = _columns_of(reading, source)
    words = [cell for cell in columns[0][:50] if isinstance(cell, str)]
    if len(columns) > 1 and (Nodes(network).find(words) >= 0).any():
        return objects.HeldTable(reading, columns)
    labels = [network.labels[i] if i >= 0 else "" for i in _places(reading, len(columns[0]), network)]
    return objects.HeldTable(reading, [labels, *columns])


def _places(reading: Reading, count: int, network: Network) -> Array:
    """The node of each row that has no name: in a file by the nodes' numbers, and else by their order."""
    if (places := matrix_positions(reading, network, count, 0)) is None:
        raise reading.error(
            f"there are {count:,} rows for {network.n_nodes:,} nodes, and they have no names. Give a table "
            "that names them; or a row for each node, in the order of the labels (in a file, of the numbers)."
        )
    numbers = [int(name) for name in map(str, network.labels) if name.isdecimal()]
    if not isinstance(reading, Document) and sorted(numbers) != numbers and len(numbers) == count:
        reading.report.warnings.append(
            f"The rows were taken in the order of the labels ({examples(network.labels)}), not of their "
            "numbers. If row i is node i, give a DataFrame of the array."
        )
    return places


def _columns_of(reading: Reading, rows: Any) -> list[Any]:
    try:
        array = np.asarray(rows) if hasattr(rows, "__array__") else np.array(rows, object)
    except ValueError:
        array = np.empty(0)
    if array.ndim not in (1, 2) or not array.size or isinstance(array.flat[0], list | tuple | np.ndarray):
        raise reading.error("expected a path, a DataFrame, a dict, or rows of one length.")
    return list(array.reshape(len(array), -1).T)


def _read_columns(table: Table, chosen: list[int], rows: Array, coded: set[int]) -> list[Array | Column]:
    sample = table.sample[:50]
    numeric = {
        i
        for i in chosen
        if layout.is_numeric(sample if layout.is_numeric(sample, i) else table.sample, i)
        and (i not in coded or layout.has_fractions(table.sample, i))
    }
    table.document.limit(int(rows.sum()) * len(chosen), limits.MAX_FEATURE_CELLS // 2, "values")
    parts: dict[int, list[Any]] = {i: [] for i in chosen}
    for i in chosen:  # an array of numbers needs no reading
        held = table.columns[i] if isinstance(table, objects.HeldTable) else None
        if isinstance(held, np.ndarray) and held.dtype.kind in "biuf" and (i in numeric or i not in coded):
            parts[i].append(held)
            numeric.add(i)
    unread = [i for i in chosen if not parts[i]]
    for lines, columns in table.chunks(unread):
        for i, cells in zip(unread, columns, strict=True):
            parts[i] += [table.numbers(cells, lines, np.nan)] if i in numeric else cells
    found: list[Array | Column] = []
    for i in chosen:
        if i in numeric:
            found.append(stored(np.concatenate(parts.pop(i), dtype=float)[rows]))
        else:
            column = Column.of(map(str, parts[i]))
            found.append(Column(column.values, column.codes[rows]))
    return found

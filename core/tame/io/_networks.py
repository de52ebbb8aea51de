"""Read a network from any file or object."""

import threading
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import examples, leave_out
from tame._base.work import Progress
from tame.io._formats import databases, graphs, markup, matrices, objects
from tame.io._formats.edges import Edges, build_network, edges_from_columns, unique_names
from tame.io._text.columns import Codebook
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading, Upload, is_file

_FROM_TABLE = {
    "table": graphs.read_edge_list,
    "biogrid": databases.read_biogrid,
    "mitab": databases.read_mitab,
    "string": databases.read_string,
}
_FROM_TEXT = {
    "sif": graphs.read_sif,
    "pajek": graphs.read_pajek,
    "leda": graphs.read_leda,
    "gml": markup.read_gml,
    "graphml": markup.read_graphml,
}


def read_network(
    source: Any,
    *,
    labels: Any = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Network:
    """Read a simple undirected graph. Its ``report`` says how.

    Parameters
    ----------
    source
        A path or an `Upload`; a NetworkX graph; a square SciPy or NumPy matrix; a DataFrame of edges or a
        labelled square one; a list of pairs; a dict of neighbours; or a `Network`.
    labels
        Names for the nodes, in order, as a sequence or a file with one a line. For matrices, which have none.
    progress, cancel
        Called as ``progress(stage, fraction)``; an event that stops the reading.
    **overrides
        In place of the reader's guesses and filters: format, encoding, sheet, delimiter, skip, header,
        columns, decimal, threshold, species, physical, types, ids, filters. See docs/formats.md.

    Examples
    --------
    >>> read_network(Upload("g.csv", b"from,to\\na,b\\nb,c\\nc,a\\n")).n_triangles
    1
    """
    if isinstance(source, Network):
        return source
    reading: Reading
    if is_file(source):
        reading = Document(source, "network", overrides, progress, cancel)
        edges = edges_in_file(reading)
    else:
        reading = Reading(
            str(getattr(source, "name", "") or "network") if not objects.is_frame(source) else "network",
            "network",
            overrides,
        )
        edges = _edges_in_object(reading, source)
    if labels is not None:
        if isinstance(source, Upload) and is_file(labels) and not isinstance(labels, Upload):
            raise InputError("The labels of an upload must be an upload too, or a list.")
        edges = Edges(_read_labels(reading, labels, len(edges.labels)), edges.ends)
    network = build_network(reading, edges, Path(reading.name).name if is_file(source) else reading.name)
    if not network.n_edges:
        raise no_edges(reading)
    return network


def no_edges(reading: Reading) -> InputError:
    report = reading.report
    lost = report.filters | {"a loop": report.counts["loops"]}
    why = "; ".join(f"{count:,}: {reason}" for reason, count in lost.items() if count)
    way_out = " Change the filter, or turn off the filters option." * (
        "edges_before_filters" in report.counts
    )
    return reading.error("there are no edges." + (f" Rows left out: {why}.{way_out}" if why else ""))


def edges_in_file(document: Document) -> Edges:
    format_, table = open_as(document)
    if format_ in _FROM_TEXT:
        return _FROM_TEXT[format_](document)
    if format_ in _FROM_TABLE:
        return _FROM_TABLE[format_](table or TextTable(document))
    if format_ == "matrix":
        return _labelled_edges(document, *matrices.read_dense(table or TextTable(document), missing=0))
    entries = matrices.read_smat(document) if format_ == "smat" else matrices.read_mtx(document)
    return _matrix_edges(document, entries, [str(i + entries.base) for i in range(entries.shape[0])])


def _edges_in_object(reading: Reading, source: Any) -> Edges:
    reading.report.format = type(source).__name__
    if objects.is_instance(source, "networkx", "Graph"):
        nodes = Codebook()
        nodes.encode(source)
        return Edges(list(nodes), nodes.encode(end for edge in source.edges() for end in edge))
    if (
        objects.is_frame(source)
        and source.shape[0] == source.shape[1]
        and set(source.index) == set(source.columns)
    ):
        values = source.to_numpy()
        if _is_adjacency(values):
            return _labelled_edges(reading, source.index.tolist(), source.columns.tolist(), values)
    if sparse.issparse(source) or (isinstance(source, np.ndarray) and _is_adjacency(source)):
        reading.limit(max(source.shape, default=0), limits.MAX_NODES, "nodes")
        entries = objects.matrix_entries(reading, source)
        return _matrix_edges(reading, entries, range(entries.shape[0]))
    reading.report.format = "table"
    edges = edges_from_columns(reading, *objects.pair_columns(reading, source))
    labels: list[Any] = list(dict.fromkeys([*edges.labels, *(source if isinstance(source, dict) else ())]))
    if set(labels) == set(range(len(labels))):  # positions, which a similarity matrix will follow
        return Edges(range(len(labels)), np.array(labels, np.int32)[edges.ends])
    return Edges(labels, edges.ends)


def _is_adjacency(values: Any) -> bool:
    """Whether an array is a matrix, not a list of edges. Two edges also make a square."""
    if values.dtype.kind not in "biufc":
        return False
    return (
        values.ndim != 2
        or values.shape[1] != 2
        or (len(values) == 2 and values[0, 1] == values[1, 0] and not values[0, 0] and not values[1, 1])
    )


def _labelled_edges(reading: Reading, rows: list[Any], columns: list[Any], values: Any) -> Edges:
    if len(rows) != len(columns) or set(rows) != set(columns):
        raise reading.error(
            f"a network's matrix has the same names on both sides, but the rows are {examples(rows)} and the "
            f"columns {examples(columns)}. If this is an edge list, set the columns option."
        )
    place = {name: i for i, name in enumerate(columns)}
    return _matrix_edges(
        reading, objects.matrix_entries(reading, values[:, [place[name] for name in rows]]), rows
    )


def _matrix_edges(reading: Reading, entries: matrices.Entries, labels: Sequence[Hashable]) -> Edges:
    height, width = entries.shape
    if height != width:
        raise reading.error(
            f"a network's matrix is square, but this one is {height:,} x {width:,}. "
            "Check the order of the files, or set the format option."
        )
    if np.isnan(entries.values).any():
        raise reading.error("the matrix holds NaN. Write 0 where there is no edge.")
    present = entries.values != 0
    leave_out(reading.report, "a stored zero", np.count_nonzero(~present))
    if (entries.values[present] != 1).any():
        reading.report.notes.append("Weights play no part in the alignment: every non-zero is an edge.")
    return Edges(labels, np.column_stack([entries.rows, entries.columns])[present])


def _read_labels(reading: Reading, source: Any, count: int) -> list[Hashable]:
    if is_file(source):
        names = [text for _, text in Document(source, "network", {}).lines("")]
        rows = [name.split(maxsplit=1) for name in names]
        if any(
            all(len(row) == 2 and row[0] == str(i) for i, row in enumerate(rows, base)) for base in (0, 1)
        ):
            names = [row[1] for row in rows]
        source = unique_names(reading, [str(i) for i in range(len(names))], names)
    if len(labels := list(source)) != count:
        raise reading.error(f"there are {count:,} nodes, but {len(labels):,} labels.")
    return labels

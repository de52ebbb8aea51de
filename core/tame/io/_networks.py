"""Read a network from any file or object."""

import re
import threading
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import examples, leave_out, reasons
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._build import build_network
from tame.io._formats import cytoscape, databases, edge_list, graphs, markup, matrices, objects
from tame.io._formats.attributes import Graph
from tame.io._formats.edges import Edges, unique_names
from tame.io._text.columns import Codebook
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading, Upload, is_file
from tame.io._text.table import Table

_FROM_TABLE = {
    "table": edge_list.read_edge_list,
    "biogrid": databases.read_biogrid,
    "mitab": databases.read_mitab,
    "string": databases.read_string,
}
_FROM_TEXT = {
    "sif": graphs.read_sif,
    "pajek": graphs.read_pajek,
    "leda": graphs.read_leda,
    "json": cytoscape.read_json,
    "gml": markup.read_gml,
    "graphml": markup.read_graphml,
}


@announcing
def read_network(
    source: Any,
    *,
    labels: Any = None,
    weighted: bool | None = None,
    directed: bool | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Network:
    """Read a graph, simple and undirected unless more is asked for. Its ``report`` says how.

    Parameters
    ----------
    source
        A path or an `Upload`; a NetworkX graph; a square SciPy or NumPy matrix; a DataFrame of edges or a
        labelled square one; a list of pairs; a dict of neighbours; or a `Network`.
    labels
        Names for the nodes, in order, as a sequence or a file with one a line. For matrices, which have none.
    weighted, directed
        Whether to keep the weights and the directions, in ``arcs``.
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
    overrides |= {"weighted": weighted, "directed": directed}
    reading, held = objects.open_source(source, "network", overrides, progress, cancel)
    if isinstance(reading, Document):
        edges = edges_in_file(reading)
    else:
        if not objects.is_frame(held) and (name := getattr(held, "name", "")):
            reading.name = reading.report.name = str(name)
        edges = _edges_in_object(reading, held)
    if labels is not None:
        if isinstance(source, Upload) and is_file(labels) and not isinstance(labels, Upload):
            raise InputError("The labels of an upload must be an upload too, or a list.")
        edges = replace(edges, labels=_read_labels(reading, labels, len(edges.labels)))
    network = build_network(reading, edges, Path(reading.name).name if is_file(source) else reading.name)
    if not network.n_edges:
        raise no_edges(reading)
    return network


def no_edges(reading: Reading) -> InputError:
    report = reading.report
    why = reasons(report.filters | {"a loop": report.counts["loops"]})
    way_out = " Change the filter, or turn off the filters option." * (
        "edges_before_filters" in report.counts
    )
    subject = "".join(f" {note}" for note in report.notes if note.startswith("The threshold"))
    return reading.error("there are no edges." + (f" Rows left out: {why}.{subject}{way_out}" if why else ""))


def edges_in_file(document: Document) -> Edges:
    if (array := document.array) is not None:
        edges = _edges_in_object(document, array)
        return replace(edges, labels=list(map(str, edges.labels)))
    format_, table = open_as(document)
    if format_ in _FROM_TEXT:
        return _FROM_TEXT[format_](document)
    if format_ in matrices.READERS:
        return _numbered_edges(document, matrices.READERS[format_](document))
    return _edges_in_table(format_, table or TextTable(document))


def _edges_in_table(format_: str, table: Table) -> Edges:
    if format_ != "matrix":
        return _FROM_TABLE[format_](table)
    dense = matrices.read_dense(table, missing=0)
    if isinstance(dense, matrices.Entries):
        return _numbered_edges(table.document, dense)
    return _labelled_edges(table.document, *dense)


def _edges_in_object(reading: Reading, source: Any) -> Edges:
    if objects.is_instance(source, "networkx", "Graph"):
        graph = Graph(reading)
        for node, attributes in source.nodes(data=True):
            graph.add_node(node, attributes)
        for first, second, attributes in source.edges(data=True):
            graph.add_edge(first, second, source.is_directed(), attributes)
        return graph.edges(list(source))
    if objects.is_frame(source) and _is_labelled_matrix(source):
        values = np.nan_to_num(objects.as_numbers(reading, source), nan=0, posinf=np.inf)
        return _labelled_edges(reading, source.index.tolist(), source.columns.tolist(), values)
    if isinstance(source, np.ndarray) and source.dtype.kind in "iu" and source.shape[:-1] == (2,):
        source = source.T if source.shape[1] > 3 else source  # PyTorch Geometric's edge_index
    if sparse.issparse(source) or (isinstance(source, np.ndarray) and _is_adjacency(source)):
        reading.limit(max(source.shape, default=0), limits.MAX_NODES, "nodes")
        entries = objects.matrix_entries(reading, source)
        return _matrix_edges(reading, entries, range(entries.shape[0]))
    nodes = list(source) if isinstance(source, dict) else []
    if nodes and all(isinstance(partners, Mapping) for partners in source.values()):
        source = [(node, *entry) for node, partners in source.items() for entry in partners.items()]
    table = objects.as_table(reading, source, index=False)
    format_ = objects.format_of(table)
    if format_ not in (*_FROM_TABLE, "matrix"):
        raise reading.error(f"the format {format_} is for files. For rows, set the columns option.")
    edges = _edges_in_table(format_, table)
    labels: list[Any] = list(dict.fromkeys([*edges.labels, *nodes]))
    if set(labels) == set(range(len(labels))):  # positions, which a similarity matrix will follow
        places = np.array(labels, np.int32)
        others = {kind: (cells, places[owners]) for kind, (cells, owners) in edges.others.items()}
        return replace(edges, labels=range(len(labels)), ends=places[edges.ends], others=others)
    return replace(edges, labels=labels)


def _is_labelled_matrix(frame: Any) -> bool:
    rows, columns = set(map(str, frame.index)), set(map(str, frame.columns))
    named = objects.has_names_in_index(frame) and len(rows & columns) > min(len(rows), len(columns)) / 2
    # Rows that are numbered 0, 1, 2 above columns "0", "1", "2" may be three edges and their weights.
    same = rows == columns and (len(rows) > 3 or set(frame.index) == set(frame.columns))
    return (named or same) and _is_adjacency(frame.to_numpy(), rectangular=named)


def _is_adjacency(values: Any, rectangular: bool = False) -> bool:
    """Whether an array is a matrix, not a list of edges and perhaps weights. Two edges also make a square."""
    if values.dtype.kind not in "biufc":
        return False
    if rectangular or values.ndim != 2 or values.shape[1] not in (2, 3):
        return True
    if values.shape[1] == 3:
        unlike_ids = values.dtype.kind == "c" or (values[:, :2] % 1).any() or not values.any()
        return len(values) == 3 or bool(unlike_ids)
    return len(values) == 2 and values[0, 1] == values[1, 0] and not values[0, 0] and not values[1, 1]


def _labelled_edges(reading: Reading, rows: list[Any], columns: list[Any], values: Any) -> Edges:
    """The rows may name only some of the columns' nodes, as when muscles receive synapses and send none."""
    if set(columns) - set(rows):  # read back by pandas or by R, which rewrite headings and not row names
        spelt = {form: name for name in rows for form in (_as_r_heading(str(name)), str(name))}
        if all(name in spelt for name in columns) and len({spelt[name] for name in columns}) == len(columns):
            columns = [spelt[name] for name in columns]
    if set(rows).isdisjoint(columns):
        raise reading.error(
            f"a network's matrix has the same names on both sides, but the rows are {examples(rows)} and the "
            f"columns {examples(columns)}. If this is an edge list, set the columns option."
        )
    for names in (rows, columns):
        if len(set(names)) < len(names):
            raise reading.error(
                f"the matrix has two rows or columns named {Counter(names).most_common(1)[0][0]!r}."
            )
    nodes, entries = Codebook(), objects.matrix_entries(reading, values)
    first, second = nodes.encode(rows)[entries.rows], nodes.encode(columns)[entries.columns]
    if len(nodes) > min(len(rows), len(columns)):
        reading.report.notes.append(
            f"The {len(rows):,} rows and {len(columns):,} columns name {len(nodes):,} nodes in all."
        )
    return _matrix_edges(
        reading, matrices.Entries((len(nodes), len(nodes)), first, second, entries.values), list(nodes)
    )


def _as_r_heading(name: str) -> str:
    return "X" * (not name[:1].isalpha()) + re.sub(r"[^\w.]", ".", name)


def _numbered_edges(reading: Reading, entries: matrices.Entries) -> Edges:
    numbers = range(entries.base, entries.base + entries.shape[0])
    return _matrix_edges(
        reading, entries, list(map(str, numbers)) if isinstance(reading, Document) else numbers
    )


def _matrix_edges(reading: Reading, entries: matrices.Entries, labels: Sequence[Hashable]) -> Edges:
    height, width = entries.shape
    if height != width:
        raise reading.error(
            f"a network's matrix is square, but this one is {height:,} x {width:,}. "
            "Check the order of the files, or set the format option."
        )
    if missing := np.count_nonzero(np.isnan(entries.values)):
        reading.report.warnings.append(f"{missing:,} cells of the matrix are NaN, and were taken as no edge.")
    present = (entries.values != 0) & ~np.isnan(entries.values)
    leave_out(reading.report, "a stored zero", np.count_nonzero(entries.values == 0))
    ends = np.column_stack([entries.rows, entries.columns])[present]
    one_way = False if entries.symmetric else None
    if one_way is None and (ends[:, 0] < ends[:, 1]).any() and (ends[:, 0] > ends[:, 1]).any():
        matrix = sparse.csr_array((entries.values[present], tuple(ends.T)), entries.shape)
        one_way = bool((matrix != matrix.T).nnz) or None
    return Edges(labels, ends, entries.values[present], "the matrix's values", one_way)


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

"""Scores as a file or an object holds them: as a matrix, or as two columns of ids and one of values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.report import examples
from tame.io._formats import matrices, objects
from tame.io._formats.matrices import Entries
from tame.io._joining.groups import rows_of_groups
from tame.io._joining.nodes import Nodes, any_node
from tame.io._joining.rows import Rows, read_rows
from tame.io._joining.sides import name_columns
from tame.io._text import known, layout, roles
from tame.io._text.columns import Column
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array


def read_scores(reading: Reading, held: Any, networks: Sequence[Network] = ()) -> Rows | Entries:
    if held is not None or not isinstance(reading, Document):
        return _scores_in_object(reading, held, networks)
    format_, table = open_as(reading)
    if format_ in matrices.READERS:
        return matrices.mirrored(matrices.READERS[format_](reading))
    table = table or TextTable(reading)
    if format_ == "blast":
        _name_declared_fields(table)
    return _scores_in_table(format_, table, networks)


def _scores_in_table(format_: str, table: Table, networks: Sequence[Network]) -> Rows | Entries:
    if format_ == "matrix":
        return matrix_cells(table)
    if table.document.options.keys().isdisjoint({"format", "columns", "header"}):
        if has_shape_of(table, networks):
            return matrix_cells(table)
        if format_ == "table" and has_nodes_on_top(table, networks):
            return matrix_cells(table, named=True)
    if format_ == "blast" and not table.header and table.width >= len(known.BLAST):
        table.header = list(known.BLAST)
    return rows_of_groups(table, networks) or _listed_scores(table, networks)


def matrix_cells(table: Table, named: bool = False) -> Rows | Entries:
    """A table as a matrix. If it is known to be `named`, its first row is the header."""
    reading = table.document
    reading.report.format = reading.choose("format", "matrix")
    if named and not table.header:
        table.take_header()
    dense = matrices.read_dense(table, missing=_absent(reading))
    return dense if isinstance(dense, Entries) else _labelled_rows(reading, *dense)


def _listed_scores(table: Table, networks: Sequence[Network]) -> Rows:
    reading, names = table.document, name_columns(table, networks)
    value = [] if len(reading.options.get("columns", ())) > 1 else _score_column(table, names)
    columns = table.choose_columns([*names, *value], least=2)[:3]
    rows = read_rows(table, columns, networks)
    if len(columns) == 2:
        reading.report.notes.append("There is no column of scores, so every pair listed scores 1.")
        return replace(rows, kind="score")
    reading.report.notes.append(f"The score is {table.title(columns[2])}.")
    if re.search("dist|cost|rank", heading := table.heading(columns[2]), re.I):
        reading.report.warnings.append(f"Larger values of {examples([heading])} were taken to be better.")
    return replace(rows, kind=_stated_kind(table, columns[2]))


def has_shape_of(table: Table, networks: Sequence[Network]) -> bool:
    """Whether a block of numbers has as many rows and columns as the networks have nodes."""
    sizes = [network.n_nodes for network in networks]
    numeric = layout.is_numeric(table.sample, 0) and layout.is_numeric(table.sample, 1)
    if table.header or table.width < 4 or table.width not in sizes or not numeric:
        return False
    return sorted(sizes) == sorted([table.width, sum(len(lines) for lines, _ in table.chunks([0]))])


def _absent(reading: Reading) -> float:
    """What a dense matrix holds for a pair with no hit."""
    return np.inf if reading.options.get("score") == "evalue" else 0


def has_nodes_on_top(table: Table, networks: Sequence[Network]) -> bool:
    """Whether a table of whole numbers is a matrix, which only the networks' names can show."""
    corner, *top = table.header or table.sample[0]
    if len(top) < 2 or not layout.has_no_words(table.sample[1:], 1):
        return False
    found = [Nodes(network).find([corner, *top]) >= 0 for network in networks]
    return (
        not any(side[0] for side in found)
        and any(side[1:].mean() > 0.5 for side in found)
        and (bool(table.header) or not layout.is_number(corner))
    )


def _name_declared_fields(table: TextTable) -> None:
    document = table.document
    declared = {
        line.strip() for _, text in document.blocks() for line in re.findall(r"^# Fields:(.*)", text, re.M)
    }
    if len(declared) > 1:
        raise document.error("its '# Fields:' lines differ. Run every query with the same -outfmt.")
    if declared:
        table.header = [name.strip() for name in declared.pop().split(",")]


def _score_column(table: Table, names: list[int]) -> list[int]:
    """The one that is headed as the score, or else the only one of numbers. Of several, the user is asked."""
    reading = table.document
    others = [i for i in range(min(table.width, 100)) if i not in names]
    evalues = roles.by_heading(table, others, [roles.EVALUE])
    if reading.options.get("score") == "evalue" and evalues:
        return evalues[:1]
    # One that should be the score is taken even if it holds no number, so that the message names a cell.
    filled = [i for i in others if layout.cells_of(table.sample, i)]
    columns = roles.by_heading(table, filled, roles.SCORES[:3]) or roles.score_columns(table, names)
    columns = columns or [i for i in others if table.lacks_numbers(i) and not roles.is_label(table, i)][:1]
    if len(columns) > 1:
        _ask_or_warn(table, names, columns)
    if columns:
        _doubt_score(table, names, columns[0], evalues)
    return columns[:1]


def _ask_or_warn(table: Table, names: list[int], columns: list[int]) -> None:
    if not table.header and known.starts_as_blast(table):
        columns = [i for i in columns if i >= known.BLAST.index("evalue")]
    elif not table.header and not isinstance(table.document, Document) and columns[0] == max(names) + 1:
        roles.warn_of_others(table, names, columns[1:])  # a tuple is (g, h, score, ...)
        return
    raise table.document.error(
        "several columns hold numbers, and no heading shows which is the score. "
        + roles.advice(names, table, columns, none=True)
    )


def _doubt_score(table: Table, names: list[int], column: int, evalues: list[int]) -> None:
    equal = f" If so, set the columns option to {roles.option(*names)} for equal scores."
    roles.doubt_labels(table, names, column, equal)
    is_bit_score = roles.by_heading(table, [column], [roles.BIT_SCORE])
    if is_bit_score and evalues and known.contradicts_evalues(table, column, evalues[0]):
        table.document.report.warnings.append(
            f"A bit score falls as the e-value rises, but {table.title(column)} does not. "
            + roles.advice(names, table, evalues[:1])
        )


def _stated_kind(table: Table, column: int) -> str | None:
    """What its heading, or being a Python object, says that a column holds: see `Rows.kind`."""
    heading = table.heading(column)
    if re.fullmatch(f"{roles.EVALUE}|(adj)?[pq]val(ue)?|padj|fdr", layout.key(heading)):
        return "evalue"
    if re.search("bit|(?<!o)log|sim|ident", heading.lower()):
        return "score"
    return "value" if heading or not isinstance(table.document, Document) else None


def _labelled_rows(reading: Reading, rows: list[Any], columns: list[Any], values: Array) -> Rows:
    i, j = np.nonzero(values != _absent(reading))
    if not len(i):
        i = j = np.zeros(min(values.size, 1), int)  # one zero, to be refused as an empty prior
    first, second = Column.of(rows), Column.of(columns)
    reading.report.counts["rows"] = len(i)
    return Rows(
        Column(first.values, first.codes[i]), Column(second.values, second.codes[j]), values[i, j], "score"
    )


def _scores_in_object(reading: Reading, source: Any, networks: Sequence[Network]) -> Rows | Entries:
    source = objects.framed(source, lambda keys: any_node(networks, keys))
    sizes, guessing = [network.n_nodes for network in networks], "columns" not in reading.options
    if objects.is_instance(source, "pandas", "Series") and isinstance(source.name, str):
        source = source.to_frame()  # its name is a heading
    if objects.is_keyed(source):
        cells = list(zip_longest(*(row for key, value in source.items() for row in _dict_rows(key, value))))
        return _listed_scores(objects.HeldTable(reading, cells, ["g", "h", "value"][: len(cells)]), networks)
    if not (sparse.issparse(source) or objects.is_frame(source) or isinstance(source, np.ndarray)):
        source = objects.as_rows(reading, source, min(2, *sizes))
    if sparse.issparse(source) or (guessing and _is_matrix(source, sizes)):
        return objects.matrix_entries(reading, source)
    if guessing and objects.is_frame(source) and _is_wide(source, networks):
        values = objects.as_numbers(reading, source)
        values = np.where(np.isnan(values), _absent(reading), values)
        return _labelled_rows(reading, source.index.tolist(), source.columns.tolist(), values)
    table = objects.as_table(reading, source)
    return _scores_in_table(objects.format_of(table), table, networks)


def _is_matrix(source: Any, sizes: list[int]) -> bool:
    if isinstance(source, np.ndarray):
        return not _holds_rows(source, sizes)
    if not isinstance(source, list) or [len(source)] != sizes[:1]:
        return False
    return all(
        isinstance(row, list) and len(row) == sizes[1] and not isinstance(row[0], str) for row in source
    )


def _holds_rows(array: Array, sizes: list[int]) -> bool:
    """Whether an array lists pairs. One with the networks' shape, or whose rows begin alike, is a matrix."""
    other_shape = array.ndim == 2 and sorted(array.shape) != sorted(sizes)
    if array.dtype.kind not in "biufc":
        return array.dtype.names is not None or other_shape or array.dtype.kind == "U"
    if not other_shape or array.dtype.kind in "bc" or not 2 <= array.shape[1] <= 20:
        return False
    return not (array[:, :2] % 1).any() and len(np.unique(array[:, :2], axis=0)) > max(1, len(array) / 2)


def _is_wide(frame: Any, networks: Sequence[Network]) -> bool:
    """Whether a DataFrame has a column for each node of one network."""
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return False
    headings = frame.columns.tolist()
    numbered = headings == list(range(len(headings))) and len(headings) <= 20
    fits = sorted(frame.shape) == sorted(network.n_nodes for network in networks)
    if numbered and not fits and not objects.has_names_in_index(frame):
        return False
    return len(headings) > 20 or any((Nodes(network).find(headings) >= 0).any() for network in networks)


def _dict_rows(key: Any, value: Any) -> list[tuple[Any, ...]]:
    if isinstance(value, Mapping):
        return [(key, other, score) for other, score in value.items()]
    if isinstance(value, list | set):
        return [(key, other) for other in value]
    return [(*key, value) if isinstance(key, tuple) and len(key) == 2 else (key, value)]

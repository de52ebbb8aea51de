"""Scores as a file or an object holds them: which column, and whether they are e-values."""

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
from tame.io._text import layout, roles
from tame.io._text.columns import Column
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

_BLAST = ("query", "subject", "identity", "length", "mismatches", "gaps", "qstart", "qend", "sstart", "send")
_ZERO_EVALUE = 181.0  # BLAST prints e-values under 1e-180 as 0


def scores_in_file(document: Document, networks: Sequence[Network] = ()) -> Rows | Entries:
    if document.array is not None:
        return scores_in_object(document, document.array, networks)
    format_, table = open_as(document)
    if format_ in matrices.READERS:
        return _mirrored(matrices.READERS[format_](document))
    table = table or TextTable(document)
    if format_ == "blast":
        _name_declared_fields(table)
    return _scores_in_table(format_, table, networks)


def _scores_in_table(format_: str, table: Table, networks: Sequence[Network]) -> Rows | Entries:
    reading = table.document
    if format_ != "matrix" and reading.options.keys().isdisjoint({"format", "columns", "header"}):
        nameless = not table.header and _fits(table, networks)
        if nameless or (format_ == "table" and _has_nodes_on_top(table, networks)):
            format_ = reading.report.format = reading.choose("format", "matrix")
            table.header = table.header or ([] if nameless else table.take_header())
    if format_ == "matrix":
        dense = matrices.read_dense(table, missing=_absent(reading))
        return dense if isinstance(dense, Entries) else _labelled(reading, *dense)
    if format_ == "blast" and not table.header and table.width >= 12:
        table.header = [*_BLAST, "evalue", "bit score"]
    if grouped := rows_of_groups(table, networks):
        return grouped
    names = name_columns(table, networks)
    value = [] if len(reading.options.get("columns", ())) > 1 else _score_column(table, names)
    columns = table.choose_columns([*names, *value], least=2)[:3]
    rows = read_rows(table, columns, networks)
    if len(columns) == 2:
        warning = "There is no column of scores, so every pair listed scores 1."
        spare = [i for i in range(table.width) if i not in columns and layout.is_numeric(table.sample, i)]
        if table.width == 3 and spare and "columns" not in reading.options:
            warning += f" The numbers in {table.title(spare[0])} were taken as labels."
        reading.report.warnings.append(warning)
        return replace(rows, kind="score")
    reading.report.notes.append(f"The score is {table.title(columns[2])}.")
    heading = table.heading(columns[2])
    if re.search("dist|cost|rank", heading, re.I):
        reading.report.warnings.append(f"Larger values of {examples([heading])} were taken to be better.")
    return replace(rows, kind=_kind_by_heading(heading))


def _fits(table: Table, networks: Sequence[Network]) -> bool:
    """Whether a block of numbers has as many rows and columns as the networks have nodes."""
    sizes = [network.n_nodes for network in networks]
    numeric = layout.is_numeric(table.sample, 0) and layout.is_numeric(table.sample, 1)
    if table.width < 4 or table.width not in sizes or not numeric:
        return False
    return sorted(sizes) == sorted([table.width, sum(len(lines) for lines, _ in table.chunks([0]))])


def _absent(reading: Reading) -> float:
    """What a dense matrix holds for a pair with no hit."""
    return np.inf if reading.options.get("score") == "evalue" else 0


def _has_nodes_on_top(table: Table, networks: Sequence[Network]) -> bool:
    """Whether a table of whole numbers is a matrix, which only the networks' names can show."""
    corner, *top = table.header or table.sample[0]
    if len(top) < 2 or not layout.is_numeric(table.sample[1:], 1):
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
    reading = table.document
    others = [i for i in range(table.width) if i not in names and layout.cells_of(table.sample, i)]
    wanted = reading.options.get("score") == "evalue"
    if wanted and (named := roles.by_heading(table, others, [roles.EVALUE])):
        return named[:1]
    # A column that should be the score is taken even if it is not numbers, so that the message names a cell.
    columns = roles.by_heading(table, others, roles.SCORES[:3]) or roles.score_columns(table, names)
    if not table.header and "score" not in reading.options and all(_is_constant(table, i) for i in columns):
        reading.report.warnings += [f"One value fills {table.title(i)}, so it is no score." for i in columns]
        return []
    if len(columns) < 2:
        _doubt_bit_score(table, names, columns)
        return columns
    if (evalue := roles.evalue_column(table, columns)) is not None:
        late = [i for i in columns if i != evalue and (table.width < 12 or i > 9)]  # past BLAST's positions
        evidence = {i: roles.bit_score_evidence(table, i, evalue) for i in late}
        fitting = [i for i in late if evidence[i] > 0]
        if wanted or len(fitting) == 1:
            return [evalue] if wanted else fitting
        columns = [evalue, *(i for i in late if evidence[i] >= 0)]
    usable = [i for i in columns if not (roles.numbers(table, i) < 0).any()] or columns
    cause = "several columns hold numbers, and neither a heading nor the values show which is the score"
    if usable == [evalue]:
        cause = f"no column falls as the e-values in {table.title(usable[0])} rise, as a bit score would"
    raise reading.error(f"{cause}. {roles.advice(names, table, usable[:4], none=evalue is None)}")


def _is_constant(table: Table, column: int) -> bool:
    """Whether one number fills a whole column. Ones are equal scores already, and zeros may be e-values."""
    first = roles.numbers(table, column)
    if len(first) < 2 or first[0] in (0, 1) or (first != first[0]).any():
        return False
    return all(set(map(str, cells)) <= {table.sample[0][column]} for _, (cells,) in table.chunks([column]))


def _doubt_bit_score(table: Table, names: list[int], columns: list[int]) -> None:
    """Headings that were typed over a BLAST table may not be those of its -outfmt."""
    for column in roles.by_heading(table, columns, roles.SCORES[:1]):
        evalue = roles.evalue_column(table, roles.value_columns(table, names))
        if evalue is not None and evalue != column and roles.bit_score_evidence(table, column, evalue) < 0:
            doubt = f"bit score falls as the e-value rises, but {table.title(column)} does not."
            e, bits = roles.numbers(table, evalue), roles.numbers(table, column)
            if (e >= 0).all() and ((e[:, None] < e) & (bits[:, None] <= bits)).any():
                raise table.document.error(f"a {doubt} {roles.advice(names, table, [evalue, column])}")
            table.document.report.warnings.append(f"A {doubt}")


def _kind_by_heading(heading: str) -> str | None:
    if re.fullmatch(f"{roles.EVALUE}|(adj)?[pq]val(ue)?|padj|fdr", layout.key(heading)):
        return "evalue"
    return "score" if re.search("bit|(?<!o)log|sim|ident", heading.lower()) else None


def _mirrored(entries: Entries) -> Entries:
    if not entries.symmetric:
        return entries
    off = entries.rows != entries.columns
    rows, columns = np.r_[entries.rows, entries.columns[off]], np.r_[entries.columns, entries.rows[off]]
    return Entries(entries.shape, rows, columns, np.r_[entries.values, entries.values[off]], entries.base)


def _labelled(reading: Reading, rows: list[Any], columns: list[Any], values: Array) -> Rows:
    i, j = np.nonzero(values != _absent(reading))
    if "score" not in reading.options and 0 < len(i) < values.size / 2 and 0 < values[i, j].min() < 1e-20:
        raise reading.error(
            "this matrix seems to hold e-values, so a 0 may be the best hit or none. "
            "Set the score option to evalue (0 is best, and an empty cell no hit) or to score."
        )
    if not len(i):
        i = j = np.zeros(min(values.size, 1), int)  # one zero, to be refused as an empty prior
    first, second = Column.of(rows), Column.of(columns)
    reading.report.counts["rows"] = len(i)
    return Rows(
        Column(first.values, first.codes[i]), Column(second.values, second.codes[j]), values[i, j], "score"
    )


def scores_in_object(reading: Reading, source: Any, networks: Sequence[Network]) -> Rows | Entries:
    reading.report.format = reading.report.format or type(source).__name__
    source = objects.framed(source, lambda keys: any_node(networks, keys))
    sizes = [network.n_nodes for network in networks]
    guessing = "columns" not in reading.options
    if sparse.issparse(source) or (
        isinstance(source, np.ndarray) and guessing and not _holds_rows(source, sizes)
    ):
        return objects.matrix_entries(reading, source)
    if objects.is_instance(source, "pandas", "Series") and isinstance(source.name, str):
        source = source.to_frame()  # its name is a heading
    if objects.is_frame(source):
        if guessing and _is_wide(source, networks):
            values = objects.as_numbers(reading, source)
            values = np.where(np.isnan(values), _absent(reading), values)
            return _labelled(reading, source.index.tolist(), source.columns.tolist(), values)
    elif objects.is_keyed(source):
        rows = [row for key, value in source.items() for row in _dict_rows(key, value)]
        cells = list(zip_longest(*rows))
        table = objects.HeldTable(reading, cells, ["g", "h", "value"][: len(cells)])
        return _scores_in_table("table", table, networks)
    elif not isinstance(source, np.ndarray):
        source = objects.as_rows(reading, source, min(2, *sizes))
        fits = len(source) == sizes[0] and all(
            isinstance(row, list) and len(row) == sizes[1] for row in source
        )
        if guessing and fits and not any(isinstance(row[0], str) for row in source):
            return objects.matrix_entries(reading, source)
    table = objects.as_table(reading, source)
    return _scores_in_table(objects.format_of(table), table, networks)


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


def as_scores(reading: Reading, content: Rows | Entries) -> Array:
    """Check the values, and turn e-values into scores."""
    values = content.values
    _require_usable(reading, content)
    positive = values[values > 0]
    kind = content.kind if isinstance(content, Rows) else "score"
    if "score" not in reading.options and kind != "evalue":
        kind = _guess_kind(reading, positive, kind)
    shown = {"score": "score (larger is better)", "evalue": "evalue (used as -log10 E)"}
    if reading.choose("score", kind or "score", shown.__getitem__) == "score":
        return values
    scores = np.zeros(len(values))
    scores[values > 0] = np.maximum(-np.log10(positive), 0)
    if zeros := len(values) - len(positive):
        scores[values == 0] = top = max(_ZERO_EVALUE, scores.max() + 1)
        reading.report.notes.append(f"{zeros:,} e-values are 0. They score {top:.4g}, above all others.")
    return scores


def _require_usable(reading: Reading, content: Rows | Entries) -> None:
    wrong = ~((content.values >= 0) & (content.values < np.inf))
    if not wrong.any():
        return
    at, line = int(wrong.argmax()), None
    if isinstance(content, Entries):
        pair = f"({content.rows[at] + content.base}, {content.columns[at] + content.base})"
    else:
        pair = examples([content.first[at], content.second[at]])
        line = None if content.lines is None else int(content.lines[at])
    value = content.values[at]
    way_out = "Shift the scores, or drop the negative ones." if value < 0 else "Mend or drop such entries."
    raise reading.error(
        f"the score of {pair} is {value:g}, but must be finite and not negative. {way_out}", line
    )


def _guess_kind(reading: Reading, positive: Array, stated: str | None) -> str:
    """E-values are small, reach far below 1e-9, and spread over many powers of ten."""
    if not len(positive):
        return "score"
    low, high = positive.min(), positive.max()
    if high > 1000 or (np.mean(positive < 1e-4) < 0.2 and low > 1e-30):
        return "score"
    span = f"values from {low:g} to {high:g}"
    kind = stated or (
        "score" if len(positive) >= 10 and high < 1000 * low else "evalue" if low <= 1e-9 else None
    )
    if kind is None:
        raise reading.error(
            f"{span} may be e-values or small scores. Set the score option to evalue or score."
        )
    taken = "e-values, where smaller" if kind == "evalue" else "scores, where larger"
    reading.report.warnings.append(
        f"The {span} were taken as {taken} is better. If not, set the score option."
    )
    return kind

"""Scores as a file or an object holds them: which column, and whether they are e-values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._network import Network
from tame.io import _layout, _matrices, _objects
from tame.io._columns import Column
from tame.io._detect import open_as
from tame.io._document import Document, Reading
from tame.io._join import Nodes
from tame.io._matrices import Entries
from tame.io._report import examples
from tame.io._table import Table, find_heading
from tame.kernels.jit import Array

_EVALUE = "e|(blast|best|min)?evalues?|evals?|expect(ed)?(value)?"
_SCORES = ("bits?(score)?", ".*(score|similarity)|sim|weight|value", ".*log.*")
_ZERO_EVALUE = 181.0  # BLAST prints e-values under 1e-180 as 0


@dataclass(frozen=True)
class Scored:
    """Rows of two ids and a value, before they are joined. `kind` is what the values are, if known."""

    first: Column
    second: Column
    values: Array
    kind: str | None = None
    lines: Array | None = None


def scores_in_file(document: Document, networks: tuple[Network, ...] = ()) -> Scored | Entries:
    format_, table = open_as(document)
    if format_ == "smat":
        return _matrices.read_smat(document)
    if format_ == "mtx":
        return _mirrored(_matrices.read_mtx(document))
    table = table or Table(document)
    if (
        format_ == "table"
        and not document.options.keys() & {"format", "columns", "header"}
        and _has_nodes_on_top(table, networks)
    ):
        document.options["header"] = True
        format_, table = "matrix", Table(document)
        document.report.format = document.choose("format", format_)
    if format_ == "matrix":
        return _labelled(
            document,
            *_matrices.read_dense(table, missing=np.inf if document.options.get("score") == "evalue" else 0),
        )
    if format_ == "blast":
        _name_blast_columns(table)
    return _read_table(table)


def _has_nodes_on_top(table: Table, networks: tuple[Network, ...]) -> bool:
    """Whether a table of whole numbers is a matrix, which only the networks' names can show."""
    corner, *top = table.header or table.sample[0]
    if len(top) < 2 or not _layout.is_numeric(table.sample[1:], 1):
        return False
    found = [Nodes(network).find([corner, *top]) >= 0 for network in networks]
    return (
        not any(side[0] for side in found)
        and any(side[1:].mean() > 0.5 for side in found)
        and (bool(table.header) or not _layout.is_number(corner))
    )


def _name_blast_columns(table: Table) -> None:
    document = table.document
    declared = {
        line.strip() for _, text in document.blocks() for line in re.findall(r"^# Fields:(.*)", text, re.M)
    }
    if len(declared) > 1:
        raise document.error("its '# Fields:' lines differ. Run every query with the same -outfmt.")
    if declared:
        table.header = [name.strip() for name in declared.pop().split(",")]
    elif table.width >= 12 and table.find("bits?(score)?") is None:
        table.header = ["query", "subject", *[""] * 8, "evalue", "bit score"]


def _read_table(table: Table) -> Scored:
    document = table.document
    names = table.name_columns()
    numeric = [
        i for i in range(min(table.width, 100)) if i not in names and _layout.is_numeric(table.sample, i)
    ]
    if not table.header and not numeric and table.width > 2 and _layout.cells_of(table.sample, 2):
        numeric = [2]  # so that the message names the first cell that is not a number
    if table.header[:1] == [""] and 0 in numeric:
        numeric.remove(0)
    value = _score_column(document, table.header, numeric)
    columns = table.choose_columns([*names, *value], least=2)
    (first, second), values, lines = table.read(columns[:2], columns[2] if len(columns) > 2 else None)
    table.warn_if_uneven()
    if len(columns) == 2:
        document.report.warnings.append("There is no column of scores, so every pair listed scores 1.")
    return Scored(first, second, values, _kind_by_heading("".join(table.header[columns[-1] :][:1])), lines)


def _score_column(reading: Reading, header: list[str], numeric: list[int]) -> list[int]:
    wanted = (_EVALUE, *_SCORES) if reading.options.get("score") == "evalue" else (*_SCORES, _EVALUE)
    if (named := find_heading(header, *wanted)) is not None:
        return [named]
    if len(numeric) > 1 and "columns" not in reading.options:
        raise reading.error(
            f"columns {', '.join(str(i + 1) for i in numeric[:12])} all hold numbers, and none is "
            f"headed as the score. "
            f"Set the columns option to both ids and the score, as in 1,2,{numeric[-1] + 1}."
        )
    return numeric[:1]


def _kind_by_heading(heading: str) -> str | None:
    if re.fullmatch(_EVALUE, _layout.key(heading)):
        return "evalue"
    return "score" if re.search("bit|log|sim|ident", heading.lower()) else None


def _mirrored(entries: Entries) -> Entries:
    if not entries.symmetric:
        return entries
    rows, columns, values, off = (
        entries.rows,
        entries.columns,
        entries.values,
        entries.rows != entries.columns,
    )
    return Entries(
        entries.shape,
        np.r_[rows, columns[off]],
        np.r_[columns, rows[off]],
        np.r_[values, values[off]],
        entries.base,
    )


def _labelled(reading: Reading, rows: list[Any], columns: list[Any], values: Array) -> Scored:
    i, j = np.nonzero(values != (np.inf if reading.options.get("score") == "evalue" else 0))
    if not len(i):
        i = j = np.zeros(min(values.size, 1), int)  # one zero, to be refused as an empty prior
    first, second = _objects.name_columns(reading, rows, columns)
    reading.report.counts["rows"] = len(i)
    return Scored(
        Column(first.values, first.codes[i]), Column(second.values, second.codes[j]), values[i, j], "score"
    )


def scores_in_object(reading: Reading, source: Any, g: Network, h: Network) -> Scored | Entries:
    reading.report.format = type(source).__name__
    if sparse.issparse(source) or isinstance(source, np.ndarray):
        return _objects.matrix_entries(reading, source)
    if _objects.is_frame(source):
        header = [str(heading) for heading in source.columns]
        numeric = [i for i, dtype in enumerate(source.dtypes) if dtype.kind in "biuf"]
        on_top = max((Nodes(network).find(source.columns.tolist()) >= 0).sum() for network in (g, h))
        unnamed_rows = header == ["0", "1", "2"] and {len(source), 3} != {g.n_nodes, h.n_nodes}
        if (
            len(numeric) == len(header)
            and "columns" not in reading.options
            and ((on_top and not unnamed_rows) or len(header) > 20)
        ):
            return _labelled(
                reading, source.index.tolist(), source.columns.tolist(), _objects.as_numbers(reading, source)
            )
        names = _layout.paired_headings(header) or (0, 1)
        value = _score_column(reading, header, [i for i in numeric if i not in names])
        first, second, *rest = _objects.frame_columns(reading, source, *value)
        values = rest[0] if rest else [1] * len(first)
        kind = _kind_by_heading(header[value[0]]) if value and "columns" not in reading.options else None
    else:
        if _objects.is_keyed(source):
            source = [row for key, value in source.items() for row in _dict_rows(key, value)]
        rows = _objects.as_rows(reading, source, 3)
        if (
            len(rows) == g.n_nodes
            and all(len(row) == h.n_nodes and isinstance(row, list) for row in rows)
            and not any(isinstance(row[0], str) for row in rows)
        ):
            return _objects.matrix_entries(reading, rows)
        (first, second, values), kind = ([row[i] for row in rows] for i in range(3)), None
    return Scored(
        *_objects.name_columns(reading, first, second), _objects.as_numbers(reading, values), kind or "score"
    )


def _dict_rows(key: Any, value: Any) -> list[tuple[Any, ...]]:
    if isinstance(value, Mapping):
        return [(key, other, score) for other, score in value.items()]
    return [(*key, value) if isinstance(key, tuple) and len(key) == 2 else (key, value)]


def as_scores(reading: Reading, content: Scored | Entries) -> Array:
    """Check the values, and turn e-values into scores."""
    values = content.values
    if (wrong := ~((values >= 0) & (values < np.inf))).any():
        at = int(wrong.argmax())
        if isinstance(content, Entries):
            pair, line = f"({content.rows[at] + content.base}, {content.columns[at] + content.base})", None
        else:
            pair, line = (
                examples([content.first[at], content.second[at]]),
                None if content.lines is None else int(content.lines[at]),
            )
        way_out = (
            "Shift the scores, or drop the negative ones." if values[at] < 0 else "Mend or drop such entries."
        )
        raise reading.error(
            f"the score of {pair} is {values[at]:g}, but must be finite and not negative. {way_out}", line
        )
    known = content.kind if isinstance(content, Scored) else "score"
    positive = values[values > 0]
    tiny = (
        len(positive)
        and positive.max() <= 100
        and (np.mean(positive < 1e-4) >= 0.2 or positive.min() < 1e-30)
    )
    if tiny and isinstance(reading, Document) and "score" not in reading.options and known != "evalue":
        span = f"values from {positive.min():g} to {positive.max():g}"
        if known is None and positive.min() > 1e-9:
            raise reading.error(
                f"{span} may be e-values or small scores. Set the score option to evalue or score."
            )
        known = known or "evalue"
        taken = "e-values, where smaller" if known == "evalue" else "scores, where larger"
        reading.report.warnings.append(
            f"The {span} were taken as {taken} is better. If not, set the score option."
        )
    shown = {"score": "score (larger is better)", "evalue": "evalue (used as -log10 E)"}
    if reading.choose("score", known or "score", shown.__getitem__) == "score":
        return values
    scores = np.zeros(len(values))
    scores[values > 0] = np.maximum(-np.log10(positive), 0)
    if zeros := len(values) - len(positive):
        scores[values == 0] = top = max(_ZERO_EVALUE, scores.max() + 1)
        reading.report.notes.append(f"{zeros:,} e-values are 0. They score {top:.4g}, above all others.")
    return scores

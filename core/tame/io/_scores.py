"""Scores as a file or an object holds them: which column, and whether they are e-values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.report import examples
from tame.io._formats import matrices, objects
from tame.io._formats.matrices import Entries
from tame.io._join import Nodes
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table, find_heading
from tame.kernels.jit import Array

_EVALUE = "e|(blast|best|min)?evalues?|evals?|expect(ed)?(value)?"
_SCORES = (
    "bits?(score)?",
    ".*(score|similarity)|sim|weight|value",
    "(neg(ative)?|minus|[mn])?log.*|.*log(10|2).*",
)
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
        return matrices.read_smat(document)
    if format_ == "mtx":
        return _mirrored(matrices.read_mtx(document))
    table = table or TextTable(document)
    guessing = format_ == "table" and document.options.keys().isdisjoint({"format", "columns", "header"})
    if guessing and _has_nodes_on_top(table, networks):
        format_ = document.report.format = document.choose("format", "matrix")
        table.header = table.header or table.take_header()
    if format_ == "matrix":
        return _labelled(document, *matrices.read_dense(table, missing=_absent(document)))
    if format_ == "blast":
        _name_blast_columns(table)
    return _read_table(table)


def _absent(reading: Reading) -> float:
    """What a dense matrix holds for a pair with no hit."""
    return np.inf if reading.options.get("score") == "evalue" else 0


def _has_nodes_on_top(table: Table, networks: tuple[Network, ...]) -> bool:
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


def _name_blast_columns(table: TextTable) -> None:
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
        i for i in range(min(table.width, 100)) if i not in names and layout.is_numeric(table.sample, i)
    ]
    if not table.header and not numeric and table.width > 2 and layout.cells_of(table.sample, 2):
        numeric = [2]  # so that the message names the first cell that is not a number
    if table.header[:1] == [""] and 0 in numeric:
        numeric.remove(0)
    value = _score_column(document, table.header, names, numeric)
    columns = table.choose_columns([*names, *value], least=2)
    (first, second), values, lines = table.read(columns[:2], columns[2] if len(columns) > 2 else None)
    table.warn_if_uneven()
    if len(columns) == 2:
        document.report.warnings.append("There is no column of scores, so every pair listed scores 1.")
    heading = table.header[columns[2]] if len(columns) > 2 and columns[2] < len(table.header) else ""
    if re.search("dist|cost|rank", heading, re.I):
        document.report.warnings.append(f"Larger values of {examples([heading])} were taken to be better.")
    return Scored(first, second, values, _kind_by_heading(heading), lines)


def _score_column(reading: Reading, header: list[str], names: Sequence[int], numeric: list[int]) -> list[int]:
    wanted = (_EVALUE, *_SCORES) if reading.options.get("score") == "evalue" else (*_SCORES, _EVALUE)
    if (named := find_heading(header, *wanted)) is not None:
        return [named]
    if len(numeric) > 1 and "columns" not in reading.options:
        raise reading.error(
            f"columns {', '.join(str(i + 1) for i in numeric[:12])} all hold numbers, and none is headed as "
            "the score. Set the columns option to both ids and the score, as in "
            f"{names[0] + 1},{names[1] + 1},{numeric[-1] + 1}."
        )
    return numeric[:1]


def _kind_by_heading(heading: str) -> str | None:
    if re.fullmatch(_EVALUE, layout.key(heading)):
        return "evalue"
    return "score" if re.search("bit|log|sim|ident", heading.lower()) else None


def _mirrored(entries: Entries) -> Entries:
    if not entries.symmetric:
        return entries
    off = entries.rows != entries.columns
    rows, columns = np.r_[entries.rows, entries.columns[off]], np.r_[entries.columns, entries.rows[off]]
    return Entries(entries.shape, rows, columns, np.r_[entries.values, entries.values[off]], entries.base)


def _labelled(reading: Reading, rows: list[Any], columns: list[Any], values: Array) -> Scored:
    i, j = np.nonzero(values != _absent(reading))
    if not len(i):
        i = j = np.zeros(min(values.size, 1), int)  # one zero, to be refused as an empty prior
    first, second = objects.name_columns(reading, rows, columns)
    reading.report.counts["rows"] = len(i)
    return Scored(
        Column(first.values, first.codes[i]), Column(second.values, second.codes[j]), values[i, j], "score"
    )


def scores_in_object(reading: Reading, source: Any, g: Network, h: Network) -> Scored | Entries:
    reading.report.format = type(source).__name__
    if sparse.issparse(source) or isinstance(source, np.ndarray):
        return objects.matrix_entries(reading, source)
    if objects.is_frame(source):
        return _scores_in_frame(reading, source, g, h)
    if objects.is_keyed(source):
        source = [row for key, value in source.items() for row in _dict_rows(key, value)]
    rows = objects.as_rows(reading, source, min(3, h.n_nodes))
    fits = len(rows) == g.n_nodes and all(isinstance(row, list) and len(row) == h.n_nodes for row in rows)
    if fits and not any(isinstance(row[0], str) for row in rows):
        return objects.matrix_entries(reading, rows)
    first, second, values = ([row[i] for row in objects.as_rows(reading, rows, 3)] for i in range(3))
    return Scored(*objects.name_columns(reading, first, second), objects.as_numbers(reading, values), "score")


def _scores_in_frame(reading: Reading, frame: Any, g: Network, h: Network) -> Scored:
    header, guessing = [str(heading) for heading in frame.columns], "columns" not in reading.options
    numeric = [i for i, dtype in enumerate(frame.dtypes) if dtype.kind in "biuf"]
    nodes_on_top = any((Nodes(network).find(frame.columns.tolist()) >= 0).any() for network in (g, h))
    unnamed_triples = header == ["0", "1", "2"] and {len(frame), 3} != {g.n_nodes, h.n_nodes}
    if (
        guessing
        and len(numeric) == len(header)
        and (len(header) > 20 or (nodes_on_top and not unnamed_triples))
    ):
        return _labelled(
            reading, frame.index.tolist(), frame.columns.tolist(), objects.as_numbers(reading, frame)
        )
    names = layout.paired_headings(header) or (0, 1)
    value = _score_column(reading, header, names, [i for i in numeric if i not in names])
    first, second, *rest = objects.frame_columns(reading, frame, *value)
    values = objects.as_numbers(reading, rest[0]) if rest else np.ones(len(first))
    kind = _kind_by_heading(header[value[0]]) if value and guessing else None
    return Scored(*objects.name_columns(reading, first, second), values, kind or "score")


def _dict_rows(key: Any, value: Any) -> list[tuple[Any, ...]]:
    if isinstance(value, Mapping):
        return [(key, other, score) for other, score in value.items()]
    return [(*key, value) if isinstance(key, tuple) and len(key) == 2 else (key, value)]


def as_scores(reading: Reading, content: Scored | Entries) -> Array:
    """Check the values, and turn e-values into scores."""
    values = content.values
    _require_usable(reading, content)
    positive = values[values > 0]
    kind = content.kind if isinstance(content, Scored) else "score"
    if isinstance(reading, Document) and "score" not in reading.options and kind != "evalue":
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


def _require_usable(reading: Reading, content: Scored | Entries) -> None:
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

"""Read the prior: a score for pairs of nodes, one from each network."""

import re
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._network import Network
from tame._work import Progress
from tame.io import _layout, _matrices, _objects
from tame.io._columns import Column
from tame.io._detect import open_as
from tame.io._document import Document, Reading, is_file
from tame.io._edges import complete_rows
from tame.io._join import Nodes, join_pairs
from tame.io._matrices import Entries
from tame.io._report import PREVIEW_ROWS, Report, examples, leave_out, set_preview
from tame.io._table import Table, find_heading
from tame.kernels.jit import Array

_EVALUE = "e|e?values?(?<!^value)(?<!^values)|evals?|expect(ed)?(value)?|(blast|best|min)evalue"
_SCORES = ("bits?(score)?", ".*(score|similarity)|sim|weight|value", ".*log.*")
_ZERO_EVALUE = 181.0  # BLAST prints e-values under 1e-180 as 0
# Formats that list edges only, so that their nodes are in no order that a matrix could follow.
_UNORDERED = ("table", "sif", "biogrid", "mitab", "string")


@dataclass(frozen=True)
class Similarity:
    """`matrix` has a row for each node of G and a column for each node of H, and no stored zeros."""

    matrix: sparse.csr_array
    report: Report


@dataclass(frozen=True)
class Scored:
    """Rows of two ids and a value, before they are joined. `kind` is what the values are, if known."""

    first: Column
    second: Column
    values: Array
    kind: str | None = None
    lines: Array | None = None


def read_similarity(
    source: Any,
    g: Network,
    h: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Similarity:
    """Read scores between the nodes of `g` and `h`, keeping the best of repeated pairs.

    `source` is a path or an `Upload`; a matrix in the order of the networks' labels; a DataFrame, of
    ``(g, h, score)`` rows or labelled on both sides; a list of such rows; or a dict keyed by pairs.
    The other arguments are those of `read_network`.
    """
    shape = g.n_nodes, h.n_nodes
    if isinstance(source, Similarity):
        if source.matrix.shape == shape:
            return source
        source = source.matrix
    reading: Reading
    if is_file(source):
        reading = Document(source, "similarity", overrides, progress, cancel)
        content = scores_in_file(reading, (g, h))
    else:
        reading = Reading("similarity", "similarity", overrides)
        content = _scores_in_object(reading, source, g, h)
    scores = as_scores(reading, content)
    if isinstance(content, Entries):
        joined, pairs = _place(reading, content, g, h)
    else:
        rows = complete_rows(reading, content.first, content.second, content.lines)
        joined, pairs = join_pairs(reading, content.first, content.second, rows, g, h)
    scores, report = scores[joined], reading.report
    first_rows = zip(pairs[:PREVIEW_ROWS], scores, strict=False)
    set_preview(
        report, ["g", "h", "score"], ((g.labels[i], h.labels[j], f"{s:.6g}") for (i, j), s in first_rows)
    )
    matrix = best_of_repeats(report, pairs, scores, shape)
    if not matrix.nnz:
        raise reading.error(
            "every score is zero, so there is no prior to start from. Leave the similarity out to start "
            "from a uniform one. If these are e-values of 0, set the score option to evalue."
        )
    report.counts["nodes_in_g"] = int(np.count_nonzero(np.diff(matrix.indptr)))
    report.counts["nodes_in_h"] = int(np.count_nonzero(np.bincount(matrix.indices)))
    return Similarity(matrix, reading.finish())


def best_of_repeats(report: Report, pairs: Array, scores: Array, shape: tuple[int, int]) -> sparse.csr_array:
    keys = pairs[:, 0].astype(np.int64) * shape[1] + pairs[:, 1]
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    best = np.maximum.reduceat(scores[order], starts) if len(starts) else scores
    report.counts |= {"repeats": len(keys) - len(starts), "pairs": len(starts)}
    leave_out(report, "a pair whose score is zero", np.count_nonzero(best == 0))
    kept = pairs[order[starts[best > 0]]].astype(np.int32)
    return sparse.csr_array((best[best > 0], (kept[:, 0], kept[:, 1])), shape=shape)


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
            f"columns {', '.join(str(i + 1) for i in numeric[:12])} all hold numbers, and none is headed as the "
            f"score. Set the columns option to the two ids and the score, such as 1,2,{numeric[-1] + 1}."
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


def _scores_in_object(reading: Reading, source: Any, g: Network, h: Network) -> Scored | Entries:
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
        if isinstance(source, Mapping) or _objects.is_instance(source, "pandas", "Series"):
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


def _place(reading: Reading, entries: Entries, g: Network, h: Network) -> tuple[Array, Array]:
    """Join a matrix that has no names, by its shape."""
    for turned in (False, True):
        height, width = entries.shape[::-1] if turned else entries.shape
        in_g, in_h = _positions(reading, g, height, entries.base), _positions(reading, h, width, entries.base)
        if in_g is not None and in_h is not None:
            break
    else:
        unordered = [
            n.name
            for n in (g, h)
            if n.n_nodes in entries.shape and is_unordered(n) and isinstance(reading, Document)
        ]
        raise reading.error(
            f"this matrix is {entries.shape[0]:,} x {entries.shape[1]:,} and has no names. "
            f"{g.name} has {g.n_nodes:,} nodes ({examples(g.labels)}) and {h.name} has {h.n_nodes:,} ({examples(h.labels)})"
            + (f", and {unordered[0]} does not number its nodes" if unordered else "")
            + ". Use the networks that it was made for, or a table of two ids and a score."
        )
    if turned:
        reading.report.warnings.append(
            f"The sides are swapped: the rows are nodes of {h.name}. It was transposed."
        )
    elif height == width:
        reading.report.notes.append(
            f"A square matrix does not show its sides. Its rows were taken as {g.name}."
        )
    rows, columns = (entries.columns, entries.rows) if turned else (entries.rows, entries.columns)
    pairs = np.column_stack([in_g[rows], in_h[columns]])
    known = pairs >= 0
    joined = known.all(axis=1)
    reading.report.counts |= {
        "rows_in_g": int(known[:, 0].sum()),
        "rows_in_h": int(known[:, 1].sum()),
        "rows_joined": int(joined.sum()),
    }
    leave_out(reading.report, "an id that is not in its network", np.count_nonzero(~joined))
    return joined, pairs[joined]


def is_unordered(network: Network) -> bool:
    return network.report is not None and network.report.format in _UNORDERED


def _positions(reading: Reading, network: Network, size: int, base: int) -> Array | None:
    """The node for each of a matrix's `size` rows or columns, or None if the network does not fit."""
    in_order = np.arange(size, dtype=np.int32) if size == network.n_nodes else None
    if not isinstance(reading, Document) and not is_unordered(network):
        return in_order
    # Nodes that are named by numbers are found by name. An edge list lacks those that have no edge.
    if size == network.n_nodes or (size > network.n_nodes and is_unordered(network)):
        for start in (base, 1 - base)[: 1 + (size == network.n_nodes)]:
            found = Nodes(network).find([str(i + start) for i in range(size)])
            if np.count_nonzero(found >= 0) == network.n_nodes and network.n_nodes > size / 2:
                return found
    return None if isinstance(reading, Document) and is_unordered(network) else in_order

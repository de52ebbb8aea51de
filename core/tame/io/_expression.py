"""Read expression profiles: GCT, or a table with a row for each gene and a column for each sample."""

import re
import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples, leave_out, set_preview
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats import objects
from tame.io._joining.nodes import Nodes, count_joined, no_join, strictest
from tame.io._text import layout
from tame.io._text.cells import Row
from tame.io._text.columns import Column
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading, is_file
from tame.io._text.table import Table
from tame.kernels.jit import Array

MIN_SAMPLES = 3  # any two samples correlate perfectly
# Numbers that stand beside the samples in the tables of featureCounts, Cluster, DESeq2, edgeR and limma.
_NOT_A_SAMPLE = re.compile(
    r"chr(om(osome)?)?|strand|(gene|transcript|effective)?(start|end|stop|length|width)(position|bp)?"
    r"|g(weight|order)|(base)?mean|aveexpr|logcpm|log2?(fc|foldchange)|lfcse|stat|(adj)?[pq]val(ue)?|padj|fdr"
)


@dataclass(frozen=True)
class Expression:
    """`profiles` has a row for each node of the network `side` ("g" or "h"), with NaN where unknown."""

    side: str
    profiles: Array
    report: Report


class ExpressionFile:
    """Two passes: the ids first, so that only the rows which join need to be held."""

    def __init__(self, document: Document) -> None:
        self.document = document
        format_, table = open_as(document)
        self._declared: int | None = None
        self._above = 0
        if format_ == "gct":
            self.table = TextTable(document, plain=True)
            self._ids, self.samples = self._gct_columns()
        else:
            self.table = table or TextTable(document)
            self._ids, self.samples = _ids_and_samples(self.table)

    def ids(self) -> list[Column]:
        width = self.samples[-1] + 1 if self.samples else 0
        names = []
        for line, cells in self._rows():
            if len(cells) < width:
                raise self.document.error(
                    f"this row has {len(cells):,} cells, but the others have {width:,}.", line
                )
            names.append([cells[i] if i < len(cells) else "" for i in self._ids])
            self.document.limit(len(names), limits.MAX_NODES, "genes")
        if self._declared not in (None, len(names)):
            raise self.document.error(
                f"it declares {self._declared:,} rows, but has {len(names):,}. It may be cut off."
            )
        if not names:
            raise self.document.error("there are no rows of data.")
        self.document.report.counts |= {"rows": len(names), "samples": len(self.samples)}
        return [Column.of(column) for column in zip(*names, strict=True)]

    def values(self, wanted: Array) -> Array:
        rows = (row for row, keep in zip(self._rows(), wanted, strict=True) if keep)
        lines = ((line, [cells[i] for i in self.samples]) for line, cells in rows)
        return np.array([self.table.numbers(cells, [line] * len(cells), np.nan) for line, cells in lines])

    def _rows(self) -> Iterator[Row]:
        return islice(self.table.rows(), self._above, None)

    def _gct_columns(self) -> tuple[list[int], Sequence[int]]:
        line, cells = next(self.table.rows(), (0, []))
        sizes = " ".join(cells).split()
        if len(sizes) not in (2, 4) or not all(size.isdecimal() and len(size) < 10 for size in sizes):
            raise self.document.error("expected the numbers of rows and columns.", line)
        self._declared, samples, row_fields, column_fields = [*map(int, sizes), 1, 0][:4]
        self._above = 2 + column_fields
        width = 1 + row_fields + samples
        line, header = next(islice(self.table.rows(), 1, None), (line, []))
        if len(header) < width or any(header[width:]):
            raise self.document.error(
                f"it declares {samples:,} samples, but the header has {len(header):,} cells.", line
            )
        return list(range(min(1 + row_fields, 10))), range(1 + row_fields, width)


def _ids_and_samples(table: Table, numeric: Collection[int] = ()) -> tuple[list[int], list[int]]:
    """The columns of each. `numeric` are those that are known to hold numbers."""
    reading, header = table.document, table.header if len(table.header) == table.width else []
    if "columns" in reading.options:
        first, *samples = table.choose_columns([], least=2)
        return [first], sorted(samples)
    numeric = [i for i in range(table.width) if i in numeric or layout.is_numeric(table.sample[:30], i)]
    named = {i for i, heading in enumerate(header) if layout.is_id_heading(heading)}
    if len(numeric) == table.width or not layout.has_fractions(table.sample, 0):
        named.add(0)
    samples = [i for i in numeric if i not in named]
    ids = sorted(set(range(table.width)) - set(samples))[:10]
    # A gene's position or length would swamp any correlation.
    if others := {i: header[i] for i in samples if header and _NOT_A_SAMPLE.fullmatch(layout.key(header[i]))}:
        reading.report.warnings.append(
            f"The columns {examples(others.values(), 10)} were not taken as samples."
        )
    samples = [i for i in samples if i not in others]
    shown = f": {examples(header[i] for i in samples)}" if header else ""
    reading.choose("columns", f"{len(samples):,} with numbers{shown}")
    return ids, samples


def _in_frame(reading: Reading, frame: Any) -> tuple[list[Column], Array]:
    """The columns that could name the genes, with the index last, and the profiles."""
    table = objects.as_table(reading, frame, index="columns" not in reading.options)
    numeric = {i for i, column in enumerate(table.columns) if column.dtype.kind == "f"}
    named, samples = _ids_and_samples(table, numeric)
    reading.report.counts |= {"samples": len(samples)}
    values = np.empty((len(frame), len(samples)))
    for at, i in enumerate(samples):
        column = table.columns[i]
        values[:, at] = (
            table.numbers(column, range(1, len(frame) + 1), np.nan) if column.dtype.kind == "O" else column
        )
    return table.read(sorted(named, key=lambda i: not i))[0], values


@announcing
def read_expression(
    source: Any,
    g: Network,
    h: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Expression:
    """Read profiles for whichever network the ids join, from a file or a DataFrame with genes as its rows.

    Of several rows for one node, the one with the highest mean is kept.
    """
    if isinstance(source, Expression):
        if len(source.profiles) != (g if source.side == "g" else h).n_nodes:
            raise InputError(f"{source.report.name} was read for other networks. Read it again.")
        return source
    reading: Reading
    if is_file(source):
        reading = Document(source, "expression", overrides, progress, cancel)
        file = ExpressionFile(reading)
        ids, samples, values_of = file.ids(), len(file.samples), file.values
    else:
        reading = Reading("expression", "expression", overrides)
        if not objects.is_frame(source):
            raise reading.error(f"cannot use a {type(source).__name__}. Give a path or a DataFrame.")
        ids, profiles = _in_frame(reading, source)
        samples, values_of = profiles.shape[1], lambda wanted: profiles[wanted]
    networks = {"g": g, "h": h}
    side, positions = _join(reading, ids, networks)
    if samples < MIN_SAMPLES:
        raise reading.error(f"a correlation needs at least {MIN_SAMPLES} samples, but there are {samples}.")
    network, report, joined = networks[side], reading.report, positions >= 0
    reading.limit(
        max(network.n_nodes, int(joined.sum())) * samples, limits.MAX_ROWS, "values for these nodes"
    )
    values = values_of(joined)
    known = np.isfinite(values)
    means = np.where(known, values, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    order = np.argsort(np.where(known.any(axis=1), -means, np.inf), kind="stable")
    nodes, first = np.unique(positions[joined][order], return_index=True)
    profiles = np.full((network.n_nodes, samples), np.nan)
    profiles[nodes] = np.where(known, values, np.nan)[order[first]]
    leave_out(report, "a second row for one node, with a lower mean", len(values) - len(nodes))
    report.counts["nodes"] = len(nodes)
    shown = ([network.labels[i], *(f"{value:.4g}" for value in profiles[i, :3])] for i in nodes)
    set_preview(report, ["node", "sample 1", "sample 2", "sample 3"], shown)
    return Expression(side, profiles, reading.finish())


def _join(reading: Reading, ids: list[Column], networks: dict[str, Network]) -> tuple[str, Array]:
    """The network, and each row's node in it, by whichever column of ids names the most nodes."""
    nodes = {
        side: Nodes(network)
        for side, network in networks.items()
        if reading.options.get("network", side) == side
    }

    def attempt(level: int) -> tuple[int, tuple[str, Array, Column]]:
        ways = [
            (side, among.find(column.values, level), column)
            for side, among in nodes.items()
            for column in ids
        ]
        side, found, column = max(ways, key=lambda way: np.count_nonzero(way[1] >= 0))
        return int(np.count_nonzero(found[column.codes] >= 0)), (side, found[column.codes], column)

    level, count, (side, positions, column) = strictest(reading, attempt, len(ids[0]))
    if not count:
        raise no_join(reading, [column.values for column in ids], [among.network for among in nodes.values()])
    if len(nodes) > 1 and all((among.find(ids[0].values) >= 0).sum() > count / 2 for among in nodes.values()):
        reading.report.warnings.append(
            f"The ids join both networks, and {side.upper()} was taken; see the network option."
        )
    nodes[side].explain(reading, column.values, level)
    count_joined(reading, positions >= 0, [column], networks[side].name)
    reading.choose("network", side, lambda side: f"{side} ({networks[side].name})")
    return side, positions

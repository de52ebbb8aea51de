"""Read expression profiles: GCT, or a table with a row for each gene and a column for each sample."""

import re
import threading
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
from tame.io._joining.ids import BARE, EXACT
from tame.io._joining.nodes import Nodes, join_rows, no_join
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

MIN_SAMPLES = 3  # any two samples correlate perfectly
_NEARLY = 0.6  # of one network's count of ids: more than the half that another species' symbols reach by case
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


def open_profiles(reading: Reading, held: Any) -> tuple[Table, list[Column], list[int]]:
    """The table, the columns that could name its genes, and the places of its samples."""
    if held is not None and not objects.is_frame(held):
        raise reading.error(f"cannot use a {type(held).__name__}. Give a path or a DataFrame.")
    declared, table = None, _table(reading, held)
    if reading.report.format == "gct" and isinstance(table, TextTable):
        declared, named, samples = _pass_gct_preamble(table)
    else:
        named, samples = _ids_and_samples(table)
    if held is not None:
        named.sort(key=lambda i: not i)  # a DataFrame's index may only number its rows
    ids = table.read(named)[0]
    if declared not in (None, len(ids[0])):
        raise reading.error(f"it declares {declared:,} rows, but has {len(ids[0]):,}. It may be cut off.")
    reading.report.counts["samples"] = len(samples)
    return table, ids, samples


def _table(reading: Reading, held: Any) -> Table:
    if held is not None or not isinstance(reading, Document):
        return objects.as_table(reading, held, index="columns" not in reading.options)
    format_, table = open_as(reading)
    return table or TextTable(reading, plain=format_ == "gct")


def _pass_gct_preamble(table: TextTable) -> tuple[int, list[int], list[int]]:
    """The declared number of rows, and the columns of ids and of samples."""
    (line, sizes), (_, header) = [*islice(table.rows(), 2), (0, []), (0, [])][:2]
    sizes = " ".join(sizes).split()
    if len(sizes) not in (2, 4) or not all(size.isdecimal() and len(size) < 10 for size in sizes):
        raise table.document.error("expected the numbers of rows and columns.", line)
    rows, samples, row_fields, column_fields = [*map(int, sizes), 1, 0][:4]
    width = 1 + row_fields + samples
    if len(header) < width or any(header[width:]):
        cause = f"it declares {samples:,} samples, but the header has {len(header):,} cells."
        raise table.document.error(cause, line + 1)
    table.pass_rows(2 + column_fields)
    return rows, list(range(min(1 + row_fields, 10))), list(range(1 + row_fields, width))


def _ids_and_samples(table: Table) -> tuple[list[int], list[int]]:
    reading, header = table.document, table.header if len(table.header) == table.width else []
    if "columns" in reading.options:
        first, *samples = table.choose_columns([], least=2)
        return [first], sorted(samples)
    numeric = [
        i for i in range(table.width) if layout.is_numeric(table.sample[:30], i) or table.lacks_numbers(i)
    ]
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
    reading, held = objects.open_source(source, "expression", overrides, progress, cancel)
    table, ids, samples = open_profiles(reading, held)
    side = _side(reading, ids, {"g": g, "h": h})
    network, report = g if side == "g" else h, reading.report
    positions = join_rows(reading, dict(enumerate(ids)), network)[1]
    if (count := len(samples)) < MIN_SAMPLES:
        raise reading.error(f"a correlation needs at least {MIN_SAMPLES} samples, but there are {count}.")
    joined = positions >= 0
    reading.limit(max(network.n_nodes, int(joined.sum())) * count, limits.MAX_ROWS, "values for these nodes")
    values = table.numbers_in(samples, joined)
    known = np.isfinite(values)
    means = np.where(known, values, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    order = np.argsort(np.where(known.any(axis=1), -means, np.inf), kind="stable")
    nodes, first = np.unique(positions[joined][order], return_index=True)
    profiles = np.full((network.n_nodes, count), np.nan)
    profiles[nodes] = np.where(known, values, np.nan)[order[first]]
    leave_out(report, "a second row for one node, with a lower mean", len(values) - len(nodes))
    report.counts["nodes"] = len(nodes)
    shown = ([network.labels[i], *(f"{value:.4g}" for value in profiles[i, :3])] for i in nodes)
    set_preview(report, ["node", "sample 1", "sample 2", "sample 3"], shown)
    return Expression(side, profiles, reading.finish())


def _side(reading: Reading, ids: list[Column], networks: dict[str, Network]) -> str:
    """The network that has more of the ids. One that joins as written counts twice."""
    found = {
        side: max(sum((nodes.find(c.values, level) >= 0).sum() for level in (EXACT, BARE)) for c in ids)
        for side, nodes in zip(networks, map(Nodes, networks.values()), strict=True)
    }
    if not any(found.values()):
        raise no_join(reading, [column.values for column in ids], list(networks.values()))
    side = max(found, key=found.__getitem__)
    if "network" not in reading.options and min(found.values()) > _NEARLY * found[side]:
        reading.report.warnings.append(
            f"The ids join both networks, and {side.upper()} was taken; see the network option."
        )
    return str(reading.choose("network", side, lambda side: f"{side} ({networks[side].name})"))

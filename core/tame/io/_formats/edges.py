"""From rows of two names to a Network and its counts."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, examples, leave_out, set_preview
from tame.io._text.columns import Column, distinct, share_codes
from tame.io._text.document import Reading
from tame.kernels.jit import Array

_REWRITTEN = re.compile(
    r"\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?-(Mar|Sep|Oct|Dec|Feb|Nov|Apr)(-\d+)?|\d\d?/\d\d?/\d{4}"
    r"|\d([.,]\d+)?[Ee]\+\d+|\d+\.0|\d{1,3}(,\d{3})+|#[A-Z/0]+[!?]|#N/A"
)


@dataclass(frozen=True)
class Edges:
    """What a network reader returns: names, and pairs of positions in them, with loops and repeats."""

    labels: Sequence[Hashable]
    ends: Array | Sequence[int]


def edges_from_columns(
    reading: Reading,
    first: Column,
    second: Column,
    lines: Array | None = None,
    filters: Mapping[str, Array] | None = None,
) -> Edges:
    """Nodes come in the order of their first row. Each filter marks the rows to leave out, by reason."""
    report = reading.report
    labels, ends = share_codes(first, second)
    report.counts["rows"] = len(ends)
    keep = complete_rows(reading, first, second, lines)
    complete = keep.copy()
    for reason, rows in (filters or {}).items():
        leave_out(report, reason, np.count_nonzero(rows & keep))
        keep &= ~rows
    reading.tick()
    if (keep != complete).any():
        unfiltered = ends[complete]
        low, high = unfiltered.min(axis=1).astype(np.int64), unfiltered.max(axis=1)
        report.counts["nodes_before_filters"] = int(np.count_nonzero(np.bincount(unfiltered.ravel())))
        report.counts["edges_before_filters"] = len(distinct((low * len(labels) + high)[low != high]))
    reading.tick()
    ends = ends[keep].ravel()
    seen = np.full(len(labels), len(ends))
    np.minimum.at(seen, ends, np.arange(len(ends)))
    order = np.argsort(seen, kind="stable")
    kept = order[: np.count_nonzero(seen < len(ends))]
    return Edges([labels[i] for i in kept.tolist()], np.argsort(order).astype(np.int32)[ends])


def complete_rows(reading: Reading, first: Column, second: Column, lines: Array | None) -> Array:
    """Mark the rows that have both names, and report the others."""
    empty = first.where(_is_empty) | second.where(_is_empty)
    if count := np.count_nonzero(empty):
        row = int(empty.argmax())
        place = f"row {row + 1:,}" if lines is None else f"{reading.unit} {lines[row]:,}"
        leave_out(reading.report, "an empty cell", count)
        reading.report.warnings.append(
            f"Rows with an empty cell were left out ({count:,}; the first is {place})."
        )
    return ~empty


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def unique_names(reading: Reading, ids: Sequence[str], names: Sequence[str]) -> list[str]:
    """Each node's name, or else its id. Nodes that share a name stay apart, as ``name (id)``."""
    labels = [name or id_ for id_, name in zip(ids, names, strict=True)]
    repeated = {label: None for label, count in Counter(labels).items() if count > 1}
    if repeated:
        reading.report.warnings.append(
            f"Some names belong to several nodes ({len(repeated):,}, such as {examples(repeated)}). "
            "Those nodes are kept apart, each with its id in brackets."
        )
    return [
        f"{label} ({id_})" if label in repeated else label for id_, label in zip(ids, labels, strict=True)
    ]


def build_network(reading: Reading, edges: Edges, name: str) -> Network:
    ends = np.asarray(edges.ends, np.int32).reshape(-1, 2)
    reading.tick()
    network = Network(edges.labels, ends, name)
    reading.tick()
    report = network.report = reading.finish()
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    report.counts = {"rows": len(ends)} | report.counts
    report.counts |= {
        "loops": loops,
        "repeats": len(ends) - loops - network.n_edges,
        "nodes": network.n_nodes,
        "isolated": network.n_nodes - int(np.count_nonzero(np.bincount(network.edges.ravel()))),
        "edges": network.n_edges,
        "triangles": network.n_triangles,
    }
    labels = network.labels
    set_preview(report, ["node", "neighbour"], ((labels[i], labels[j]) for i, j in ends[:PREVIEW_ROWS]))
    if network.n_edges and not network.n_triangles:
        warning = "There are no triangles, so TAME has no topology to follow."
        if len(ends) > 20 and not np.isin(ends[:, 0], ends[:, 1]).any():
            warning += " No name is in both columns: this may be a similarity, pair or group table."
        report.warnings.append(warning)
    if odd := [label for label in labels if isinstance(label, str) and _REWRITTEN.fullmatch(label)]:
        report.warnings.append(
            f"A program seems to have turned names into dates or numbers ({examples(odd)}), "
            "as spreadsheets do with SEPT2. They were read as they stand."
        )
    return network

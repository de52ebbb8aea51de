"""From rows of two names to a Network and its counts."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tame._base.report import examples, leave_out
from tame.io._text.columns import Column, distinct, pair_keys, share_codes
from tame.io._text.document import Reading
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Edges:
    """What a network reader returns: names, and pairs of positions in them, with loops and repeats.

    Attributes
    ----------
    weights, weights_from
        One for each row, NaN where it is missing, and where the reader found them.
    one_way
        Whether the rows, or which of them, have a direction. None if the format does not say.
    evidence
        Whether repeated rows are evidence for one edge, so that their weights do not add up.
    others
        Other ids that the source has for its nodes: for each kind, cells and the node of each.
    """

    labels: Sequence[Hashable]
    ends: Array | Sequence[int]
    weights: Array | None = None
    weights_from: str = ""
    one_way: Array | bool | None = None
    evidence: bool = False
    others: Mapping[str, tuple[Column, Array]] = field(default_factory=dict)


def edges_from_columns(
    reading: Reading,
    first: Column,
    second: Column,
    lines: Array | None = None,
    filters: Mapping[str, Array] | None = None,
    weights: Array | None = None,
    others: Mapping[str, Sequence[Column]] | None = None,
) -> Edges:
    """Nodes come in the order of their first row. Each filter marks the rows to leave out, by reason.

    `others` has two columns for each other kind of id, one for each end.
    """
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
        low, high = unfiltered.min(axis=1), unfiltered.max(axis=1)
        report.counts["nodes_before_filters"] = int(np.count_nonzero(np.bincount(unfiltered.ravel())))
        report.counts["edges_before_filters"] = len(distinct(pair_keys(low, high)[low != high]))
    reading.tick()
    ends = ends[keep].ravel()
    seen = np.full(len(labels), len(ends))
    np.minimum.at(seen, ends, np.arange(len(ends)))
    order = np.argsort(seen, kind="stable")
    kept = order[: np.count_nonzero(seen < len(ends))]
    ends = np.argsort(order).astype(np.int32)[ends]
    named = {}
    for kind, sides in (others or {}).items():
        cells, codes = share_codes(*sides)
        nodes, codes = np.divmod(
            distinct(ends.astype(np.int64) * len(cells) + codes[keep].ravel()), len(cells)
        )
        named[kind] = Column(cells, codes), nodes
    return Edges(
        [labels[i] for i in kept.tolist()], ends, None if weights is None else weights[keep], others=named
    )


def complete_rows(
    reading: Reading, first: Column, second: Column, lines: Array | None, expected: bool = False
) -> Array:
    """Mark the rows that have both names, and warn of the others unless they are `expected`."""
    empty = first.where(_is_empty) | second.where(_is_empty)
    if count := np.count_nonzero(empty):
        row = int(empty.argmax())
        place = f"row {row + 1:,}" if lines is None else f"{reading.unit} {lines[row]:,}"
        leave_out(reading.report, "an empty cell", count)
        (reading.report.notes if expected else reading.report.warnings).append(
            f"Rows with an empty or missing name were left out ({count:,}; the first is {place})."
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


def below_threshold(
    reading: Reading, values: Array, source: str, ends: Array | None = None,
    default: float | None = None, of_string: bool = False,
) -> dict[str, Array]:  # fmt: skip
    """The filter of the threshold option. STRING's scores run to 1 or to 1000: either scale will do.

    With weights it applies to their size, once the rows with the same `ends` have been added up.
    """
    threshold = reading.options.get("threshold", default)
    if threshold is None:
        return {}
    if reading.options.get("weighted"):
        values = np.abs(values if ends is None else _sums(ends, values))
    known, scale = values[np.isfinite(values)], ""
    if of_string:
        top = 1000 if known.max(initial=0) > 1 else 1
        threshold, scale = round(threshold * top / (1000 if threshold > 1 else 1), 9), f" of {top}"
    reading.choose("threshold", threshold, lambda _: f"{threshold:g}{scale}")
    span = f", which runs from {known.min():g} to {known.max():g}" if len(known) else ""
    reading.report.notes.append(f"The threshold applies to {source}{span}.")
    below = ~(values >= threshold)
    if reading.options.get("threshold") and not below.any():
        reading.report.warnings.append(
            f"The threshold {threshold:g} keeps every edge. It applies to {source}{span}."
        )
    return {f"{'score' if of_string else 'weight'} below {threshold:g}": below}


def _sums(ends: Array, values: Array) -> Array:
    """For each row that has a value, the sum over all rows of its arc."""
    _, arcs = np.unique(pair_keys(*ends.T), return_inverse=True)
    known = np.isfinite(values)
    return np.where(known, np.bincount(arcs, np.where(known, values, 0))[arcs], values)

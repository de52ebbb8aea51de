"""From what a reader found to a Network: its weights, its directions and its counts."""

import re
from dataclasses import replace

import numpy as np

from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, Report, examples, leave_out, set_preview
from tame.io._aliases import attach_own
from tame.io._formats.edges import Edges, below_threshold
from tame.io._text.columns import distinct, pair_keys
from tame.io._text.document import Reading
from tame.kernels.jit import Array

_PLACEHOLDERS = ("NA", "<NA>", "N/A", "nan", "NaN", "NULL", "null", "None", "-")
_REWRITTEN = re.compile(
    r"\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?-(Mar|Sep|Oct|Dec|Feb|Nov|Apr)(-\d+)?|\d\d?/\d\d?/\d{4}"
    r"|\d([.,]\d+)?[Ee]\+\d+|\d+\.0|\d{1,3}(,\d{3})+|#[A-Z/0]+[!?]|#N/A"
)


def build_network(reading: Reading, edges: Edges, name: str) -> Network:
    ends = np.asarray(edges.ends, np.int32).reshape(-1, 2)
    reading.report.counts = {"rows": len(ends)} | reading.report.counts
    one_way = np.broadcast_to(edges.one_way is None or edges.one_way, len(ends))
    if reading.options.get("weighted") and (edges.weights is None or not np.isfinite(edges.weights).any()):
        edges, ends = _weighed_by_repeats(reading, edges, ends, one_way)
    unused: list[str] = []
    kept, weights = _weights(reading, edges, ends, unused)
    one_way = one_way[kept]
    arcs = ends = ends[kept]
    if directed := _directed(reading, edges, ends, one_way, unused):
        back = ~one_way & (ends[:, 0] != ends[:, 1])
        arcs = np.concatenate([ends, ends[back, ::-1]])
        weights = None if weights is None else np.concatenate([weights, weights[back]])
    if weights is not None:
        arcs, weights = _settle_repeats(reading, edges, arcs, weights)
    reading.tick()
    network = Network(edges.labels, arcs, name, weights=weights, directed=directed)
    network.unused = tuple(unused)
    attach_own(network, edges.others)
    reading.tick()
    network.report = reading.finish()
    _count(network.report, network, ends)
    _doubt_names(network.report, network)
    return network


def _count(report: Report, network: Network, ends: Array) -> None:
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    report.counts |= {
        "loops": loops,
        "repeats": len(ends) - loops - network.n_edges,
        "nodes": network.n_nodes,
        "isolated": network.n_nodes - int(np.count_nonzero(np.bincount(network.edges.ravel()))),
        "edges": network.n_edges,
        "triangles": network.n_triangles,
    }
    if network.directed:
        report.counts["arcs"] = network.arcs.nnz
    labels = network.labels
    set_preview(report, ["node", "neighbour"], ((labels[i], labels[j]) for i, j in ends[:PREVIEW_ROWS]))
    if network.n_edges and not network.n_triangles:
        warning = "There are no triangles, so TAME has no topology to follow."
        if len(ends) > 20 and not np.isin(ends[:, 0], ends[:, 1]).any():
            warning += " No name is in both columns: this may be a similarity, pair or group table."
        report.warnings.append(warning)


def _doubt_names(report: Report, network: Network) -> None:
    labels = network.labels
    if odd := [label for label in labels if isinstance(label, str) and _REWRITTEN.fullmatch(label)]:
        report.warnings.append(
            f"A program seems to have turned names into dates or numbers ({examples(odd)}), "
            "as spreadsheets do with SEPT2. They were read as they stand."
        )
    degrees = np.bincount(network.edges.ravel(), minlength=network.n_nodes)
    for label in _PLACEHOLDERS:
        degree = degrees[network.index[label]] if label in network.index else 0
        if degree > 3 or (degree and sum(not str(other).isdigit() for other in labels) == 1):
            report.warnings.append(
                f"The node {label!r} has {degree:,} neighbours. "
                "If it stands for a missing name, remove its rows."
            )


def _weights(reading: Reading, edges: Edges, ends: Array, unused: list[str]) -> tuple[Array, Array | None]:
    """Which rows stay, and their weights if those were asked for. If not, they are noted as `unused`."""
    report, weights, source = reading.report, edges.weights, edges.weights_from
    kept = np.ones(len(ends), bool)
    if weights is not None and "threshold" not in report.guesses and not edges.evidence:
        of_string = bool(re.search("stringdb|combined.?score", source))
        for reason, below in below_threshold(reading, weights, source, ends, of_string=of_string).items():
            leave_out(report, reason, below.sum())
            kept = ~below
    known = np.empty(0) if weights is None else weights[np.isfinite(weights)]
    if not ("weighted" in reading.options and reading.choose("weighted", False)):
        if source and (known.min() < known.max() if len(known) else weights is None):
            unused.append("weights")
            report.notes.append(
                f"There seem to be weights, in {source}. To use them, set the weighted option."
            )
        return kept, None
    if weights is None or not len(known):
        report.warnings.append("There are no weights here, so every edge counts the same.")
        return kept, None
    span = f", and run from {known.min():g} to {known.max():g}" if known.min() < known.max() else ""
    report.notes.append(f"The weights are from {source}{span}.")
    if re.search(r"dist|cost|rank|fdr|\b[pqe]\W?val", source, re.I):
        report.warnings.append(f"A larger value in {source} was taken to mean a stronger edge.")
    leave_out(report, "a weight of zero", np.count_nonzero(kept & (weights == 0)))
    kept &= weights != 0
    weights = weights[kept]
    if negative := np.count_nonzero(weights < 0):
        report.notes.append(
            f"{negative:,} weights are negative. Solve uses their signs; the step-wise methods, their sizes."
        )
    missing = ~np.isfinite(weights)
    if missing.any():
        # Halved, since the middle two might overflow when added.
        weights[missing] = usual = 1 if missing.all() else 2 * np.median(weights[~missing] / 2)
        report.warnings.append(
            f"{missing.sum():,} weights are missing or infinite, and were set to the median, {usual:g}."
        )
    return kept, weights


def _directed(reading: Reading, edges: Edges, ends: Array, one_way: Array, unused: list[str]) -> bool:
    if "directed" in reading.options and reading.choose("directed", False):
        if not one_way.any():
            reading.report.warnings.append("These edges have no direction, so each runs both ways.")
        return bool(one_way.any())
    if one_way.any() and not edges.evidence:
        sign = "the edges are marked so, or the matrix is not symmetric"
        if edges.one_way is None:  # an undirected list has every edge both ways, or each one way
            arcs = ends[ends[:, 0] != ends[:, 1]]
            ordered, plain = (len(distinct(pair_keys(*a.T))) for a in (arcs, np.sort(arcs)))
            mixed = plain < ordered < 2 * plain
            sign = f"{ordered - plain:,} of the {plain:,} edges are listed both ways" * mixed
        if sign:
            unused.append("directions")
            reading.report.notes.append(
                f"There seem to be directions: {sign}. To use them, set the directed option."
            )
    return False


def _weighed_by_repeats(reading: Reading, edges: Edges, ends: Array, one_way: Array) -> tuple[Edges, Array]:
    """Where no number gives the weights, each row weighs 1, so that an edge listed k times weighs k."""
    arcs = np.where(one_way[:, None] & bool(reading.options.get("directed")), ends, np.sort(ends))
    repeats = np.unique(pair_keys(*arcs[arcs[:, 0] != arcs[:, 1]].T), return_counts=True)[1]
    if len(distinct(repeats)) < 2:
        return edges, ends
    source = "the number of rows of each edge"
    return replace(edges, weights=np.ones(len(ends)), weights_from=source, evidence=False), arcs


def _settle_repeats(reading: Reading, edges: Edges, arcs: Array, weights: Array) -> tuple[Array, Array]:
    keys = pair_keys(*arcs.T)
    if repeats := len(keys) - len(distinct(keys)):
        rule = "The highest of their weights was kept" if edges.evidence else "Their weights were added"
        reading.report.notes.append(f"{repeats:,} rows repeat an earlier one. {rule}.")
    if repeats and edges.evidence:
        order = np.lexsort((-weights, keys))
        best = order[np.diff(keys[order], prepend=-1) > 0]
        return arcs[best], weights[best]
    return arcs, weights

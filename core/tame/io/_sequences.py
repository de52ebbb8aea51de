"""Read the protein sequences of a network's nodes."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples, leave_out, set_preview
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats.fasta import FIRST_WORD, Record, first_word, ids_by_kind, read_fasta
from tame.io._joining.nodes import NOT_IN_NETWORK, Nodes, no_join, strictest
from tame.io._text.columns import Column, distinct
from tame.io._text.document import Document, is_file
from tame.kernels.jit import Array

# A second kind of id, such as the gene name beside an accession, fills the gaps of the first if it names this
# share as many nodes, and so often agrees. A description's first word is sometimes another gene's name.
COMMON, AGREEING = 0.1, 0.95


@dataclass(frozen=True, eq=False)
class Sequences:
    """`residues[k]` is a protein of node `nodes[k]`, which may have several: its isoforms."""

    n_nodes: int
    nodes: Array
    residues: list[str]
    report: Report


@announcing
def read_sequences(
    source: Any,
    network: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Sequences:
    """Read a FASTA file, and keep the proteins that join `network` by any id in their headers."""
    if isinstance(source, Sequences):
        if source.n_nodes != network.n_nodes:
            raise InputError(f"{source.report.name} was read for another network. Read it again.")
        return source
    document = _open(source, overrides, progress, cancel)
    records = read_fasta(document)
    nodes, report = _join(document, records, network), document.report
    joined = np.flatnonzero(nodes >= 0)
    report.counts |= {"rows_joined": len(joined), "nodes": len(distinct(nodes[joined]))}
    leave_out(report, NOT_IN_NETWORK[1], len(records) - len(joined))
    _say_who_has_none(report, network, np.setdiff1d(np.arange(network.n_nodes), nodes))
    shown = (
        (network.labels[nodes[k]], first_word(records[k].header), records[k].residues[:8] + "…")
        for k in joined
    )
    set_preview(report, ["node", "id", "sequence"], shown)
    return Sequences(network.n_nodes, nodes[joined], [records[k].residues for k in joined], document.finish())


def read_by_own_ids(source: Any, progress: Progress | None = None) -> tuple[list[str], Sequences]:
    """With no network, each header's first word is a node. It gives those too."""
    document = _open(source, {}, progress, None)
    records = read_fasta(document)
    ids = Column.of(first_word(record.header) for record in records)
    if "" in ids.values:
        raise document.error("a header is empty, so its protein has no id.")
    residues = [record.residues for record in records]
    return list(ids.values), Sequences(len(ids.values), ids.codes, residues, document.finish())


def _open(
    source: Any, overrides: dict[str, Any], progress: Progress | None, cancel: threading.Event | None
) -> Document:
    if not is_file(source):
        raise InputError(f"sequences must be FASTA files, not a {type(source).__name__}.")
    return Document(source, "sequences", overrides, progress, cancel)


def _join(document: Document, records: list[Record], network: Network) -> Array:
    """Each record's node, or a negative number."""
    kinds = {kind: Column.of(ids) for kind, ids in ids_by_kind(records).items()}
    nodes = Nodes(network)

    def attempt(level: int) -> tuple[int, tuple[Array, dict[str, Array]]]:
        found = {}
        for kind, column in kinds.items():
            document.tick()
            found[kind] = nodes.find(column.values, level)[column.codes]
        positions, used = _combined(found)
        return _count(positions), (positions, used)

    _, count, (positions, used) = strictest(document, attempt, min(len(records), network.n_nodes))
    if not count:
        raise no_join(document, [kinds[FIRST_WORD].values], [network])
    for kind, rows in used.items():
        document.report.notes.append(
            f"{len(rows):,} sequences join by {kind}, such as {examples([kinds[kind][rows[0]]])}."
        )
    return positions


def _combined(found: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    """By the kind of id that names most nodes, and then by others for the nodes that are left.

    It also gives the records that each kind joined.
    """
    lead, *others = sorted(found, key=lambda kind: -_count(found[kind]))
    positions, used = found[lead].copy(), {lead: np.flatnonzero(found[lead] >= 0)}
    for kind in others:
        own, both = found[kind], (found[kind] >= 0) & (found[lead] >= 0)
        agrees = np.count_nonzero(own[both] == found[lead][both]) >= AGREEING * np.count_nonzero(both)
        rows = np.flatnonzero((own >= 0) & (positions < 0) & ~np.isin(own, positions))
        if len(rows) and agrees and _count(own) >= COMMON * _count(found[lead]):
            positions[rows], used[kind] = own[rows], rows
    return positions, used


def _count(positions: Array) -> int:
    return len(distinct(positions[positions >= 0]))


def _say_who_has_none(report: Report, network: Network, lacking: Array) -> None:
    if not len(lacking):
        report.notes.append(f"Every node of {network.name} has a sequence.")
        return
    text = (
        f"{len(lacking):,} of the {network.n_nodes:,} nodes of {network.name} have no sequence, "
        f"such as {examples(network.labels[i] for i in lacking[:5])}."
    )
    if len(lacking) > network.n_nodes / 2:
        report.warnings.append(f"{text} Check the order of the files, or give aliases.")
    else:
        report.notes.append(text)

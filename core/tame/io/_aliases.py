"""Other ids for a network's nodes, through which every other input joins them, and names to show."""

import copy
import re
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples, set_preview
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats.objects import open_source, open_table
from tame.io._joining.ids import AMBIGUOUS, index_of, without_isoform
from tame.io._joining.nodes import join_rows
from tame.io._text import layout
from tame.io._text.columns import Column, distinct
from tame.io._text.table import Table, find_heading
from tame.kernels.jit import Array

# Kinds of alias that people know a gene by, the best first.
_SYMBOLS = (
    "(official|approved|gene|hgnc|mgi)?symbol|preferredname|genenamesprimary|displayname",
    ".*(?<!full)(gnname|genename|hgncsymbol)",
    "genenames|.*symbol|(common|standard|shared)?name|label|gene",
)
_SYMBOL = re.compile(
    r"(?!ENS[A-Z]*\d{6}|[OPQ]\d[A-Z\d]{3}\d|[A-Z]{2}_\d|Y[A-P][LR]\d{3}[WC])[A-Za-z][\w().,'/-]{0,11}"
)
_SYNONYMS = re.compile("synonym|alias|previous", re.I)
_NOT_SYMBOLS = re.compile("synonym|previous|id$|locus|systematic|xref")
_PROSE = re.compile("descr|designation|fullname|annotation|date$|status|^typeof|tax|chromosome|location")
_LISTED = re.compile(r"\s*[|;]\s*|,\s+")
_NOTHING = {"", "-", "NA", "N/A", "NEWENTRY"}


@dataclass(frozen=True)
class Aliases:
    """`network` is the one that was given, with its `aliases` and `names` filled in."""

    network: Network
    report: Report


@dataclass(frozen=True)
class Field:
    """Ids of one kind, each with the number of the gene, row or node that it belongs to."""

    ids: Column
    owners: Array


@announcing
def read_aliases(
    source: Any,
    network: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Aliases:
    """Read other ids for the nodes of `network`. Give the result's ``network`` to the other readers.

    `source` is NCBI's gene_info, STRING's aliases or info, a UniProt id mapping, or any table, DataFrame or
    dict with the nodes in one column. The other arguments are those of `read_network`.
    """
    if isinstance(source, Aliases):
        if source.network.labels != network.labels:
            raise InputError(f"{source.report.name} was read for another network. Read it again.")
        named = copy.copy(network)
        named.aliases, named.names = source.network.aliases, source.network.names
        return Aliases(named, source.report)
    table = open_table(*open_source(source, "aliases", overrides, progress, cancel))
    reading, fields = table.document, _fields(table)
    kind, positions = join_rows(reading, {kind: field.ids for kind, field in fields.items()}, network)
    reading.report.notes.append(f"The nodes were found among the ids of {kind}.")
    links = np.column_stack([fields[kind].owners, positions])[positions >= 0]
    links = _shared_by_isoforms(next(iter(fields.values())), links)
    named = copy.copy(network)
    added = attach(named, fields, links)
    unsure = [id_ for ids in added.values() for id_, position in ids.items() if position == AMBIGUOUS]
    report = reading.finish()
    report.counts |= {"nodes": len(distinct(links[:, 1])), "aliases": sum(map(len, added.values()))}
    if unsure:
        report.notes.append(
            f"{len(unsure):,} aliases are ambiguous, and will join no node (such as {examples(unsure)})."
        )
    set_preview(report, ["node", "name"], zip(named.labels, named.names, strict=True))
    return Aliases(named, report)


def _shared_by_isoforms(genes: Field, links: Array) -> Array:
    """UniProt files a protein's ids under P12345, P12345-2 and so on. Those with no node take the others'."""
    proteins = genes.ids.map(lambda id_: without_isoform(str(id_)))
    if len(proteins.values) == len(genes.ids.values):
        return links
    entries = sparse.csr_array((np.ones(len(proteins)), (genes.owners, proteins.codes)))
    entries.resize(max(genes.owners.max(), links[:, 0].max()) + 1, len(proteins.values))
    nodes = sparse.csr_array((np.ones(len(links)), tuple(links.T)), (entries.shape[0], links.max() + 1))
    shared = np.column_stack((entries @ (entries.T @ nodes)).nonzero())
    return np.concatenate([links, shared[~np.isin(shared[:, 0], links[:, 0])]])


def attach_own(network: Network, others: Mapping[str, tuple[Column, Array]]) -> None:
    """Give a network the other ids in its own file. A column with few different values is a category."""
    fields = {kind: listed(*found) for kind, found in others.items() if not _PROSE.search(layout.key(kind))}
    fields = {kind: f for kind, f in fields.items() if len(distinct(f.ids.codes)) > 0.7 * len(f.ids)}
    if fields:
        attach(network, fields, np.repeat(np.arange(network.n_nodes), 2).reshape(-1, 2))


def attach(network: Network, fields: Mapping[str, Field], links: Array) -> dict[str, dict[str, int]]:
    """Give `network` the ids in `fields`, and return them. A row of `links` is an owner and its node."""
    nodes_of: dict[int, list[int]] = {}
    for owner, node in np.unique(links, axis=0).tolist():
        nodes_of.setdefault(owner, []).append(node)

    def entries(field: Field) -> Iterator[tuple[str, int]]:
        rows = np.flatnonzero(np.isin(field.owners, links[:, 0]))
        for code, owner in zip(field.ids.codes[rows].tolist(), field.owners[rows].tolist(), strict=True):
            yield from ((str(field.ids.values[code]), node) for node in nodes_of[owner])

    added = {kind: index_of(entries(field)) for kind, field in fields.items()}
    labels = set(map(str, network.labels))
    own = {kind for kind, ids in added.items() if labels.issuperset(ids)}
    if (symbols := _symbol_kind(fields, own)) is not None:
        shown = {node: name for name, node in reversed(list(entries(fields[symbols])))}
        network.names = tuple(shown.get(i, name) for i, name in enumerate(network.names))
        # One gene's symbol is often another's old name. It means the first, even if that is not a node.
        official = set(fields[symbols].ids.values)
        for kind in filter(_SYNONYMS.search, added.keys() - {symbols}):
            added[kind] = {id_: node for id_, node in added[kind].items() if id_ not in official}
    added = {kind: ids for kind, ids in added.items() if kind not in own}
    network.aliases = network.aliases | {
        kind: index_of([*network.aliases[kind].items(), *ids.items()]) if kind in network.aliases else ids
        for kind, ids in added.items()
    }
    return added


def listed(cells: Column, owners: Array, spaces: bool = False) -> Field:
    """One row for each id in cells that may list several."""
    ids, rows = cells.spread([_split(cell, spaces) for cell in cells.values])
    return Field(ids, owners[rows])


def _split(cell: Any, spaces: bool) -> list[Any]:
    if not isinstance(cell, str):
        return [cell]
    whole = cell.startswith(("sp|", "tr|", "gi|"))
    ids = [cell] if whole else cell.replace(";", " ").split() if spaces else _LISTED.split(cell)
    return [
        id_.replace("HGNC:HGNC:", "HGNC:").replace("MGI:MGI:", "MGI:") for id_ in ids if id_ not in _NOTHING
    ]


def _symbol_kind(fields: Mapping[str, Field], own: set[str]) -> str | None:
    """By its heading, or else by its looks. `own` are the kinds that the labels are."""
    kinds = [kind for kind, field in fields.items() if len(field.ids)]
    if (named := find_heading(kinds, *_SYMBOLS)) is not None:
        return kinds[named]
    for kind in (kind for kind in kinds if kind not in own and not _NOT_SYMBOLS.search(layout.key(kind))):
        first = [str(id_) for id_ in fields[kind].ids.values[:300]]
        varied = len(fields[kind].ids.values) > len(fields[kind].ids) / 5
        if varied and np.mean([_SYMBOL.fullmatch(id_) is not None for id_ in first]) > 0.8:
            return kind
    return None


def _fields(table: Table) -> dict[str, Field]:
    """A table has a column for each kind of id, or else a gene, a kind and an id on each row."""
    if table.width < 2:
        raise table.document.error("a row needs a node and another name for it. Check the delimiter option.")
    headings = [*table.header, *[""] * table.width]
    headings = [heading or f"column {i + 1}" for i, heading in enumerate(headings[: table.width])]
    useful = [i for i in range(min(table.width, 60)) if not _PROSE.search(layout.key(headings[i]))]
    chosen = table.choose_columns(useful if len(useful) > 1 else [0, 1], least=2)
    columns = dict(zip(chosen, table.read(chosen, most=limits.MAX_ALIASES)[0], strict=True))
    if found := _gene_kind_and_id(table, columns):
        genes, kinds, ids = (columns[i] for i in found)
        fields = {headings[found[0]]: Field(Column.of(genes.values), np.arange(len(genes.values)))}
        return fields | _by_kind(kinds, ids, genes.codes)
    rows = np.arange(len(columns[chosen[0]]))
    return {
        headings[i]: listed(column, rows, spaces=layout.key(headings[i]).startswith("genenames"))
        for i, column in columns.items()
    }


def _gene_kind_and_id(table: Table, columns: dict[int, Column]) -> list[int] | None:
    """The columns of a table with a row for each id, as STRING's and UniProt's have. Its genes repeat."""
    sizes = {i: len(column.values) for i, column in columns.items() if len(column.values) > 1}
    named = table.find("source|(id|alias)?type|database|db|namespace")
    if len(sizes) < 3 or (named not in sizes and (table.header or len(sizes) > 3)):
        return None
    kinds = min(reversed(sizes), key=sizes.__getitem__) if named not in sizes else named
    genes, ids = sorted(sorted(sizes.keys() - {kinds}), key=sizes.__getitem__)[-2:]
    few = named == kinds or (sizes[kinds] < 300 and not layout.is_numeric(table.sample, kinds))
    repeating = sizes[genes] < 0.8 * len(columns[genes])
    return [genes, kinds, ids] if few and repeating and sizes[kinds] < sizes[ids] else None


def _by_kind(kinds: Column, ids: Column, genes: Array) -> dict[str, Field]:
    """Older STRING files list all of an alias's sources in one cell."""
    codes: dict[str, list[int]] = {}
    for code, cell in enumerate(kinds.values):
        for kind in str(cell).split() if "_" in str(cell) else [str(cell)]:
            codes.setdefault(kind, []).append(code)
    rows = {kind: np.flatnonzero(np.isin(kinds.codes, among)) for kind, among in codes.items()}
    return {kind: Field(ids.take(among), genes[among]) for kind, among in rows.items()}

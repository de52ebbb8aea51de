"""Read the terms that describe each node: GAF, gene2go, or a table of genes and terms."""

import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, zip_longest
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples, leave_out, reasons, set_preview
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats import objects
from tame.io._joining.ids import BARE, EXACT
from tame.io._joining.nodes import NOT_IN_NETWORK, Nodes, join_rows
from tame.io._text import layout
from tame.io._text.columns import MISSING, Column
from tame.io._text.delimited import TextTable
from tame.io._text.document import Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

EXPERIMENTAL = ("EXP", "IDA", "IPI", "IMP", "IGI", "IEP")
_CODES = {*EXPERIMENTAL, "IEA", "ISS", "ISO", "IBA", "TAS", "NAS", "ND", "IC", "HDA", "HTP", "RCA"}
_ASPECTS = {"P", "F", "C", "biological_process", "molecular_function", "cellular_component"}
_ROOTS = {"GO:0003674", "GO:0005575", "GO:0008150"}
_GO = re.compile(r"GO[:_](\d+)", re.I)
_NOT = re.compile(r"(^|[|\s,])NOT([|\s,]|$)", re.I)
_OTHER_CODE = "another evidence code"
_GENE2GO_ID = re.compile(r"\n\d+\t(\d+)\t")
_QUALIFIER = re.compile(
    r"NOT\b|enables|involved_in|(located|is_active)_in|part_of|acts_upstream|contributes_to"
)


@dataclass(frozen=True)
class Annotations:
    """`terms` has a set for each node. `names` spells out the terms, where the file does."""

    terms: tuple[frozenset[str], ...]
    names: dict[str, str]
    report: Report


@dataclass(frozen=True)
class Annotated:
    """The rows that passed the filters: each column that could name the gene, and each row's terms."""

    genes: dict[str, Column]
    terms: Column
    names: dict[str, str]


@announcing
def read_annotations(
    source: Any,
    network: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Annotations:
    """Read the terms of a network's nodes, from a file, a DataFrame, ``(gene, term)`` rows or a dict.

    NOT rows and the three root terms are dropped. Where there are evidence codes, only the six experimental
    ones are kept, unless ``evidence=`` lists others or is ``"all"``.
    """
    if isinstance(source, Annotations):
        if len(source.terms) != network.n_nodes:
            raise InputError(f"{source.report.name} was read for another network. Read it again.")
        return source
    reading, held = objects.open_source(source, "annotations", overrides, progress, cancel)
    rows = annotated_rows(reading, held, network)
    report, nodes = reading.report, Nodes(network)
    genes_by_column = {name: _named_by_node(nodes, column) for name, column in rows.genes.items()}
    column, positions = join_rows(reading, genes_by_column, network)
    if len(rows.genes) > 1:
        report.notes.append(f"Joined on column {column}, which names the most nodes.")
    found: list[set[str]] = [set() for _ in network.labels]
    joined = positions >= 0
    for node, code in zip(positions[joined].tolist(), rows.terms.codes[joined].tolist(), strict=True):
        found[node].update(rows.terms.values[code])
    covered = sum(map(bool, found))
    if not covered:
        raise reading.error(f"no node of {network.name} has a term, other than the three roots.")
    report.counts |= {
        "nodes": covered,
        "terms": len(set().union(*found)),
        "annotations": sum(map(len, found)),
    }
    if covered < network.n_nodes / 10:
        report.warnings.append(
            f"Only {covered:,} of the {network.n_nodes:,} nodes of {network.name} have a term."
        )
    pairs = (
        (label, term) for label, terms in zip(network.labels, found, strict=True) for term in sorted(terms)
    )
    set_preview(report, ["node", "term"], pairs)
    return Annotations(tuple(map(frozenset, found)), rows.names, reading.finish())


def _named_by_node(nodes: Nodes, column: Column) -> Column:
    """A cell that lists synonyms stands for the first of them that is a node."""
    lists = [
        cell.split("|") if isinstance(cell, str) and "|" in cell and cell not in nodes.network.index else []
        for cell in column.values
    ]
    ids = [id_ for listed in lists for id_ in listed]
    known: dict[str, None] = {}
    for level in (EXACT, BARE):
        known = dict.fromkeys(compress(ids, nodes.find(ids, level) >= 0))
        if len(known) > sum(map(bool, lists)) / 10:
            break
    named = [
        next(filter(known.__contains__, listed), cell)
        for cell, listed in zip(column.values, lists, strict=True)
    ]
    return Column(named, column.codes)


def _terms(cell: str) -> tuple[str, ...]:
    terms = [f"GO:{number}" for number in _GO.findall(cell)] or map(str.strip, re.split("[;|]", cell))
    return tuple(term for term in terms if term not in _ROOTS and term.lower() not in MISSING)


def annotated_rows(reading: Reading, held: Any, network: Network | None = None) -> Annotated:
    table, report = objects.open_table(reading, held), reading.report
    if isinstance(table, objects.HeldTable):
        objects.format_of(table)
        table.as_text()
    genes, terms, extras = _find_columns(report.format, table)
    listed = table.find("genenames|(gene)?(synonyms?|alias(es)?)")
    read = _read_columns(_with_terms_gathered(table, terms), genes, [terms.start, *extras.values()], network)
    term, extra = read[terms.start], {name: read[i] for name, i in extras.items()}
    keep = np.ones(len(term), bool)
    for reason, failed in _filters(reading, term, extra).items():
        leave_out(report, reason, np.count_nonzero(failed & keep))
        keep &= ~failed
    if not keep.any() and network:
        way_out = " To keep more, set the evidence option to all." if _OTHER_CODE in report.filters else ""
        raise reading.error(f"no annotation is left ({reasons(report.filters)}).{way_out}")
    rows = np.flatnonzero(keep)
    if listed in genes:  # as UniProt lists them
        read[listed] = read[listed].map(lambda cell: re.sub(r"[\s,;]+", "|", cell))
    names = {term[row]: extra["name"][row] for row in rows.tolist()} if "name" in extra else {}
    return Annotated({str(i + 1): read[i].take(rows) for i in genes}, term.take(rows).map(_terms), names)


def _read_columns(
    table: Table, genes: list[int], others: list[int], network: Network | None
) -> dict[int, Column]:
    """A file may hold every species, as gene2go's gigabyte does, so other genes are dropped as they pass."""
    wanted, report = [*genes, *others], table.document.report
    if network is None:
        return dict(zip(wanted, table.read(wanted)[0], strict=True))
    nodes, passed = Nodes(network), []

    def passes_over(text: str) -> bool:
        ids = _GENE2GO_ID.findall(f"\n{text}")
        if foreign := len(ids) == text.count("\n") + 1 and not nodes.may_name(list(set(ids))).any():
            passed.append(len(ids))
        return foreign

    def sieve(cells: list[list[Any]]) -> Array:
        return np.any([nodes.may_name(ids) for ids in cells[: len(genes)]], axis=0)

    if report.format == "gene2go" and isinstance(table, TextTable):
        table.passes_over = passes_over
    read = table.read(wanted, sieve=sieve)[0]
    report.counts["rows"] += sum(passed)
    leave_out(report, NOT_IN_NETWORK[1], sum(passed))
    return dict(zip(wanted, read, strict=True))


def _filters(reading: Reading, terms: Column, extras: dict[str, Column]) -> dict[str, Array]:
    """The rows to leave out, by reason."""
    filters = {"qualified by NOT": extras["qualifier"].where(_NOT.search)} if "qualifier" in extras else {}
    filters["a root term, or no term"] = ~terms.where(_terms)
    if "evidence" in extras:
        codes = {code.upper() for code in reading.choose("evidence", EXPERIMENTAL, ", ".join)}
        if "ALL" not in codes:
            filters[_OTHER_CODE] = extras["evidence"].where(
                lambda cell: codes.isdisjoint(re.split(r"\W+", cell.upper()))
            )
    return filters


def _with_terms_gathered(table: Table, terms: slice) -> Table:
    """With all of a row's terms in the first of their columns."""
    if terms.stop == terms.start + 1:
        return table
    rows = []
    for _, row in table.rows():
        after = row[terms.start + 1 : table.width] if terms.stop else []
        rows.append([*[*row, *[""] * terms.start][: terms.start], ";".join(row[terms]), *after])
        table.document.limit(len(rows), limits.MAX_NODES, "rows")
    return objects.HeldTable(table.document, list(zip_longest(*rows)))


def _term_columns(table: Table, term: int) -> slice:
    """The run of columns around `term` that hold GO ids. If it ends the rows, later rows may be longer."""
    widest = min(max(map(len, table.sample)), 50)
    cells = [layout.cells_of(table.sample, i) for i in range(widest)]
    holds = [any(map(_GO.search, column)) for column in cells]
    start, stop = term, term + 1
    while holds[term] and start > 1 and holds[start - 1]:
        start -= 1
    while holds[term] and stop < widest and holds[stop]:
        stop += 1
    if stop > start + 1:
        table.document.report.notes.append(f"The terms are in several columns, from column {start + 1} on.")
    return slice(start, None if stop == widest and holds[term] and not table.header else stop)


def _find_columns(format_: str, table: Table) -> tuple[list[int], slice, dict[str, int]]:
    """The columns that could name the gene, those of the terms, and those of qualifier, evidence and name."""
    sample, width, terms = table.sample, min(table.width, 50), None
    if format_ == "gaf":
        genes, term, extras = [1, 2, 10], 4, {"qualifier": 3, "evidence": 6}
    elif format_ == "gene2go":
        genes, term, extras = [1], 2, {"evidence": 3, "qualifier": 4, "name": 5}
    else:
        if width < 2:
            raise table.document.error(
                f"a row needs a gene and a term, but has only {examples(row[0] for row in sample)}."
            )
        columns = [layout.cells_of(sample, i) for i in range(width)]
        with_go = [sum(bool(_GO.search(cell)) for cell in cells) for cells in columns]
        second = next((i for i in range(1, width) if columns[i]), 1)
        term = with_go.index(max(with_go)) if any(with_go) else second
        if not any(with_go) and (named := table.find("(go)?terms?(id)?|pathway")) is not None:
            term = min(named, width - 1)
        if "columns" not in table.document.options:
            terms = _term_columns(table, term)
            _refuse_gene_sets(table, ragged_is_wrong=not any(with_go) or terms.stop == 1)

        def mostly(test: Callable[[str], object], heading: str) -> int | None:
            fitting = (
                i for i, cells in enumerate(columns) if sum(map(bool, map(test, cells))) > len(cells) / 2
            )
            return next(fitting, table.find(heading)) if width > 2 else None

        found = {
            "qualifier": mostly(_QUALIFIER.match, "(go)?qualifiers?"),
            "evidence": mostly(_CODES.__contains__, "(go)?(term)?evidence(code)?"),
            "name": table.find("(go)?termname|goname|goterm"),
        }
        extras = {name: i for name, i in found.items() if i is not None and i != term}
        genes = [i for i in range(width) if i != term and i not in extras.values() and not with_go[i]] or [0]
        genes = [i for i in genes if not _ASPECTS.issuperset(columns[i])] or genes
    *genes, term = table.choose_columns([*genes, term], least=2)
    return genes, terms or slice(term, term + 1), extras


def _refuse_gene_sets(table: Table, ragged_is_wrong: bool) -> None:
    ragged = not table.header and len({sum(map(bool, row)) for row in table.sample}) > 3
    if (ragged and ragged_is_wrong) or table.document.has_suffix(".gmt"):
        raise table.document.error(
            "this looks like gene sets (GMT), or a list of terms for each gene that are not GO ids. "
            "Write one gene and one term a row, or set the columns option."
        )

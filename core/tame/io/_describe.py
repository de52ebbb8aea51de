"""A report on one file alone, with no networks to join it to."""

import os
import re
import threading
from typing import Any

import numpy as np

from tame._base.errors import InputError
from tame._base.report import Report, set_preview
from tame._base.work import Progress
from tame.io._annotations import annotated_rows
from tame.io._announce import unannounced
from tame.io._build import build_network
from tame.io._expression import open_profiles
from tame.io._formats import hdf5
from tame.io._formats.edge_list import may_be_triples
from tame.io._formats.fasta import read_fasta
from tame.io._formats.matrices import Entries
from tame.io._formats.objects import open_table
from tame.io._joining.sides import is_of_orthologues
from tame.io._networks import edges_in_file, no_edges
from tame.io._ontology import read_ontology
from tame.io._pairs import pairs_in_table
from tame.io._scores import read_scores
from tame.io._text import layout, roles
from tame.io._text.columns import distinct, pair_keys
from tame.io._text.delimited import TextTable
from tame.io._text.detect import detect, is_named_once, is_nameless
from tame.io._text.document import HDF5, Document, Upload, starts_with
from tame.io._text.options import FORMATS, KINDS, OVERRIDES
from tame.io._text.table import Table
from tame.io._values import as_scores


def describe(
    source: str | os.PathLike[str] | Upload,
    kind: str | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Report:
    """Read one file and report on it.

    `kind` is network, similarity, pairs, annotations, expression, features or aliases.
    By default the content decides.
    """
    if kind not in (None, *KINDS):
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    kinds = [k for k in KINDS if _takes(k, overrides)] or ["network"]

    def read_as(kind: str) -> Report:
        document = Document(source, kind, overrides, progress, cancel)
        _DESCRIBERS[kind](document)
        return document.report

    if kind:
        return read_as(kind)
    if not overrides and starts_with(source, HDF5):
        return read_as("features")
    document = Document(source, kinds[0], overrides, progress, cancel)
    if re.match(r">.*\n[A-Za-z*-]{10,}\s", document.head if document.array is None else ""):
        document.report.kind = "sequences"
        read_fasta(document)
        return document.finish()
    if document.array is not None:
        square = len(set(document.array.shape)) == 1 or document.array.shape[1:] == (2,)
        return read_as("network" if square and "network" in kinds else "similarity")
    if re.search(r"^\[Term\]\s*$", document.head, re.M):
        with unannounced():
            return read_ontology(source, progress=progress, cancel=cancel, **overrides).report
    format_, table = detect(document)
    kind = _guess_kind(document, format_, table)
    kind = kind if kind in kinds else kinds[0]
    if (kind, format_) != ("similarity", "table") or "network" not in kinds:
        return read_as(kind)
    if table and table.width > 2 and table.header and is_of_orthologues(table):
        report = read_as(kind)
        report.notes.append("Given two networks, the columns and species that join them are used.")
        return report
    as_network = read_as("network")  # two ids and a number may also be a weighted edge list
    try:
        report = read_as("similarity")
    except InputError as error:
        as_network.notes.append(f"As a similarity it would be refused. {error}")
        return as_network
    report.counts |= {key: as_network.counts[key] for key in ("nodes", "edges", "triangles")}
    report.notes.append("Nodes, edges and triangles are those of the same file read as an edge list.")
    return report


def _takes(kind: str, overrides: dict[str, Any]) -> bool:
    known = overrides.get("format") or FORMATS[kind][0]
    return known in FORMATS[kind] and all(
        kind in o.kinds for o in OVERRIDES if overrides.get(o.name) is not None
    )


def _guess_kind(document: Document, format_: str, table: Table | None) -> str:
    sample = table.sample if table else []
    if sum(any(cell.startswith("GO:") for cell in row[:5]) for row in sample) > len(sample) / 2:
        return "annotations"
    if format_ in ("smat", "mtx"):
        size = next(document.lines("#%"), (0, ""))[1].split()
        return "network" if size[:1] == size[1:2] else "similarity"
    if format_ in ("table", "matrix"):
        return _kind_of_table(table or TextTable(document), format_)
    return next(kind for kind in KINDS if format_ in FORMATS[kind])


def _kind_of_table(table: Table, format_: str) -> str:
    sample = table.sample
    if table.find("stringproteinid|synonyms|dbxrefs") is not None or {"UniProtKB-ID", "Gene_Name"} & {
        *layout.cells_of(sample, 1)
    }:
        return "aliases"
    if is_of_orthologues(table):
        return "similarity"
    if format_ == "matrix" and is_nameless(table):
        return "network" if sum(1 for _ in table.rows()) == table.width else "similarity"
    if format_ == "matrix":
        if is_named_once(table) or sum(row[0] in table.header for row in sample) > len(sample) / 2:
            return "network"
        return "expression" if layout.is_id_heading(table.heading(0)) else "similarity"
    first, second = (set(layout.cells_of(sample, i)) for i in (0, 1))
    by_node = layout.is_id_heading(table.heading(0)) and not layout.names_columns(table.header, [])
    if by_node and table.width > 2 and len(sample) == len(first - second) > 4 * len(second):
        return "features"
    scored = bool(roles.value_columns(table, table.name_columns()))
    return "similarity" if scored and _is_two_sided(table) and not may_be_triples(table) else "network"


def _is_two_sided(table: Table) -> bool:
    """Whether few names are in both columns. Two species may share some gene symbols."""
    names = table.name_columns()
    (first, second), _, _ = table.read(layout.columns_sharing_names(table.sample, names) or names)
    shared = set(first.values) & set(second.values)
    within = first.where(shared.__contains__) & second.where(shared.__contains__)
    return bool(len(shared) <= len(first.values) / 4 and within.mean() < 0.05)


def _network(document: Document) -> None:
    network = build_network(document, edges_in_file(document), document.name)
    if not network.n_edges:
        if not document.report.counts.get("edges_before_filters"):
            raise no_edges(document)
        document.report.warnings.append(
            "The filters leave no edges. Change them, or turn off the filters option."
        )


def _similarity(document: Document) -> None:
    content = read_scores(document, document.array)
    scores = as_scores(document, content)
    first: Any
    second: Any
    if isinstance(content, Entries):
        document.report.notes.append(f"The matrix is {content.shape[0]:,} x {content.shape[1]:,}.")
        first, second = content.rows + content.base, content.columns + content.base
        _count_pairs(document, first, second)
    else:
        first, second = content.first, content.second
        _count_pairs(document, first.codes, second.codes)
    if len(scores):
        document.report.notes.append(f"Scores run from {scores.min():.6g} to {scores.max():.6g}.")
    shown = ((first[i], second[i], f"{score:.6g}") for i, score in enumerate(scores))
    set_preview(document.report, ["g", "h", "score"], shown)


def _pairs(document: Document) -> None:
    rows = pairs_in_table(open_table(document, None))
    _count_pairs(document, rows.first.codes, rows.second.codes)
    shown = ((rows.first[i], rows.second[i]) for i in range(len(rows.first)))
    set_preview(document.report, ["g", "h"], shown)


def _count_pairs(document: Document, first: Any, second: Any) -> None:
    pairs = len(distinct(pair_keys(first, second)))
    sides = {"first_ids": len(distinct(first)), "second_ids": len(distinct(second))}
    document.finish().counts |= {"repeats": len(first) - pairs, "pairs": pairs, **sides}


def _annotations(document: Document) -> None:
    rows = annotated_rows(document, None)
    genes = next(iter(rows.genes.values()))
    pairs = dict.fromkeys((genes[i], term) for i in range(len(genes)) for term in rows.terms[i])
    terms = {term for _, term in pairs}
    document.finish().counts |= {"genes": len(genes.values), "terms": len(terms), "annotations": len(pairs)}
    set_preview(document.report, ["gene", "term"], pairs)


def _expression(document: Document) -> None:
    table, (genes, *_), samples = open_profiles(document, None)
    first = table.numbers_in(samples, np.arange(len(genes)) < 8)[:, :3] if samples else np.empty((0, 0))
    document.finish().counts["genes"] = len(genes.values)
    columns = ["gene", *(f"sample {i + 1}" for i in range(first.shape[1]))]
    set_preview(
        document.report, columns, ([genes[i], *(f"{v:.4g}" for v in row)] for i, row in enumerate(first))
    )


def _plain(document: Document) -> None:
    """Features and aliases, whose columns mean little until there is a network to join."""
    if document.hdf5 is not None:
        _embeddings(document)
        return
    table = open_table(document, None)
    table.read([0])
    document.finish().counts["columns"] = table.width
    headings = table.header or [str(i + 1) for i in range(table.width)]
    set_preview(document.report, headings[:6], (row[:6] for row in table.sample))


def _embeddings(document: Document) -> None:
    with hdf5.open_embeddings(document) as sets:
        found = [(each.ids[:1], len(each.ids), each.width) for each in sets if each.ids]
    if not found:
        raise document.error(hdf5.NONE)
    document.finish().counts |= {"rows": sum(count for _, count, _ in found), "columns": found[0][2]}
    shown = ((*first, count, width) for first, count, width in found)
    set_preview(document.report, ["first protein", "proteins", "numbers for each"], shown)


_DESCRIBERS = dict(
    zip(KINDS, (_network, _similarity, _pairs, _annotations, _expression, _plain, _plain), strict=True)
)

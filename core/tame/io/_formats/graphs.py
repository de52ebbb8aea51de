"""The line-based graph formats: SIF, Pajek and LEDA.

NetworkX has no SIF, loses the edges in Pajek's lists, and merges LEDA's nodes that have no label.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from tame._base import limits
from tame._base.report import shorten
from tame.io._formats.edges import Edges, edges_from_columns, unique_names
from tame.io._text import layout
from tame.io._text.columns import Codebook, Column, is_number
from tame.io._text.delimited import TextTable
from tame.io._text.detect import is_sif_with_blanks
from tame.io._text.document import Document


def read_sif(document: Document) -> Edges:
    tabs = any("\t" in text for text in document.chunks())
    document.report.filters.clear()  # made while the file was taken for a table
    for option in ("skip", "header"):
        document.report.guesses.pop(option, None)
    # Only tabs or blanks separate, unless a spreadsheet saved it with commas.
    blanks = is_sif_with_blanks(document, surely=True)
    table = TextTable(document, "\t" if tabs else " " if blanks else None, plain=True)
    nodes, kinds = Codebook(), Codebook()
    ends, types, alone = array("i"), array("i"), []
    for line, row in table.rows():
        source, *rest = [cell for cell in row if cell]
        if len(rest) == 1:
            raise document.error("a SIF row is a node alone, or a node, a type and its partners.", line)
        if not types and layout.names_columns([source, *rest[1:2]], table.sample[1:]):
            continue
        if not rest:
            alone.append(source)
        for target in rest[1:]:
            ends.extend((nodes[source], nodes[target]))
            types.append(kinds[rest[0]])
        document.limit(len(nodes) + len(alone), limits.MAX_NODES, "nodes")
        document.limit(len(types), limits.MAX_ROWS, "rows")
    kind = Column(list(kinds), np.array(types, np.int32))
    document.report.found["types"] = kind.tally()
    wanted = document.choose("types", ["all"], ", ".join)
    filters = {"another type": kind.where(lambda name: wanted != ["all"] and name not in wanted)}
    first, second = (Column(list(nodes), np.array(ends[side::2], np.int32)) for side in (0, 1))
    edges = edges_from_columns(document, first, second, filters=filters)
    return replace(edges, labels=list(dict.fromkeys([*edges.labels, *alone])))


def read_pajek(document: Document) -> Edges:
    names: list[str] = []
    section, ends, weights, one_way, matrix_row = "", array("i"), array("d"), array("b"), 0
    for line, text in document.lines("%#"):
        cells = text.split()
        if text[0] == "*":
            section, matrix_row = cells[0][1:].lower(), 0
            if section == "vertices" and not names:
                names, two_mode = [""] * _node_count(document, "".join(cells[1:2]), line), len(cells) > 2
            elif section not in ("network", "edges", "arcs", "edgeslist", "arcslist", "matrix"):
                raise document.error(
                    f"the section {shorten(cells[0])} cannot be read. Save one network alone.", line
                )
        elif section == "vertices":
            label = re.match(r'\S+\s*(?:"([^"]*)"|(\S*))', text)
            names[_position(document, cells[0], len(names), line)] = (
                label[label.lastindex or 0].strip() if label else ""
            )
        elif section == "matrix":
            square = len(cells) == len(names) > matrix_row and not two_mode
            if not square or not all(map(is_number, cells)):
                cause = "this *Matrix is not a square block of numbers. Save it as *Edges."
                raise document.error(cause, line)
            for column, cell in enumerate(cells):
                if weight := _number(cell):
                    ends.extend((matrix_row, column))
                    weights.append(weight)
            matrix_row += 1
        else:
            listing = section.endswith("list")
            weight = _number(cells[2]) if not listing and len(cells) > 2 and is_number(cells[2]) else 1
            cells = cells if listing else [*cells, ""][:2]
            source, *targets = (_position(document, cell.lstrip("-"), len(names), line) for cell in cells)
            for target in targets:
                ends.extend((source, target))
                weights.append(weight)
        one_way.extend([not section.startswith("edges")] * (len(weights) - len(one_way)))
        document.limit(len(weights), limits.MAX_ROWS, "rows")
    labels = unique_names(document, [str(i + 1) for i in range(len(names))], names)
    return Edges(labels, ends, np.array(weights), "the lines' values", np.array(one_way, bool))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def read_leda(document: Document) -> Edges:
    lines = document.lines("#")

    def take(count: int, what: str) -> Iterator[tuple[int, str]]:
        found = 0
        for found, row in enumerate(islice(lines, count), 1):  # noqa: B007
            yield row
        if found < count:
            raise document.error(f"the file ends after {found:,} of its {count:,} {what}. It may be cut off.")

    *_, (line, text) = take(4, "opening lines")
    one_way = {"-1": True, "-2": False}.get(text)
    if one_way is not None:  # old files do not say whether they are directed
        ((line, text),) = take(1, "counts")
    names = []
    for line, text in take(_node_count(document, text, line), "nodes"):  # noqa: B020
        if not (text.startswith("|{") and text.endswith("}|")):
            raise document.error(f"expected a node such as |{{name}}|, but found {shorten(text)!r}.", line)
        names.append(text[2:-2].strip())
    ((line, text),) = take(1, "counts")
    ends, weights = array("i"), array("d")
    for line, text in take(_count(document, text, line, limits.MAX_ROWS, "edges"), "edges"):  # noqa: B020
        ends.extend(_position(document, cell, len(names), line) for cell in [*text.split(), ""][:2])
        weights.append(_number(text.partition("|{")[2].removesuffix("}|")))
    for line, _ in lines:
        raise document.error(f"there are more edges than the {len(ends) // 2:,} declared.", line)
    labels = unique_names(document, [str(i + 1) for i in range(len(names))], names)
    labelled = np.isfinite(weights).any() and np.any(weights)
    return Edges(
        labels, ends, np.array(weights) if labelled else None, "the edges' labels" * bool(labelled), one_way
    )


def _count(document: Document, text: str, line: int, limit: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise document.error(f"expected the number of {what}, but found {shorten(text)!r}.", line)
    document.limit(int(text), limit, what)
    return int(text)


def _node_count(document: Document, text: str, line: int) -> int:
    return _count(document, text, line, limits.MAX_NODES, "nodes")


def _position(document: Document, text: str, count: int, line: int) -> int:
    number = _number(text)  # MATLAB and R may write 3.0 or 1e+05
    if not (1 <= number <= count and number.is_integer()):
        raise document.error(
            f"expected a node's number, from 1 to {count:,}, but found {shorten(text)!r}.", line
        )
    return int(number) - 1

"""The line-based graph formats: edge lists, SIF, Pajek and LEDA."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from tame._base import limits
from tame._base.report import examples, shorten
from tame.io._formats.edges import Edges, edges_from_columns, unique_names
from tame.io._text import layout
from tame.io._text.columns import Codebook, Column, is_number
from tame.io._text.delimited import TextTable
from tame.io._text.document import Document, Reading
from tame.io._text.table import Table


def read_edge_list(table: Table, guess: Sequence[int] = ()) -> Edges:
    document, sample = table.document, table.sample
    if table.width < 2:
        raise document.error(
            f"an edge needs two names on a row, but these have one ({examples(r[0] for r in sample)}). "
            "If the columns are separated in another way, set the delimiter option."
        )
    columns = table.choose_columns(guess or table.name_columns())
    guessed = "columns" not in document.options
    if guessed:
        _refuse_other_layouts(table, columns)
    weight = columns[2] if len(columns) > 2 else _weight_column(table, columns)
    filtering = weight is not None and "threshold" in document.options
    (first, second), values, lines = table.read(columns[:2], weight if filtering else None)
    two_sided = set(first.values).isdisjoint(second.values) and not layout.paired_headings(table.header)
    if guessed and two_sided and not guess and (other := layout.columns_sharing_names(sample, columns)):
        document.report.warnings.append(
            f"Columns {columns[0] + 1} and {columns[1] + 1} have no name in common, so {other[0] + 1} and "
            f"{other[1] + 1} were taken as the edges. If that is wrong, set the columns option."
        )
        return read_edge_list(table, other)
    if not table.header and "header" not in document.options:
        _doubt_first_row(document, first, second)
    if guessed and table.delimiter == " " and not table.header:
        _check_names_have_no_spaces(table, max(columns) + 1)
    table.warn_if_uneven()
    filters = {}
    if weight is not None:
        document.report.notes.append(f"Weights (column {weight + 1}) play no part in the alignment.")
        threshold = document.choose("threshold", "none")
        filters = {f"weight below {threshold:g}": ~(values >= threshold)} if filtering else {}
    return edges_from_columns(document, first, second, lines, filters)


def _doubt_first_row(document: Reading, first: Column, second: Column) -> None:
    """A header of unknown words looks like an edge, but one that touches no other."""
    names = first[0], second[0]
    uses = sum(np.count_nonzero(side.where(names.__contains__)) for side in (first, second))
    if uses == 2 and len(first) > max(20, len(first.values), len(second.values)):
        document.report.warnings.append(
            f"The first row ({examples(names)}) was read as an edge, but no other row has either name. "
            "If it is a header, set the header option."
        )


def _weight_column(table: Table, names: list[int]) -> int | None:
    others = (i for i in range(1, min(table.width, 50)) if i not in names)
    numeric = next((i for i in others if layout.is_numeric(table.sample, i)), None)
    named = table.find(".*(weight|score|confidence)")
    return numeric if named is None else named


def _check_names_have_no_spaces(table: Table, used: int) -> None:
    way_out = "If names contain spaces, separate the columns with tabs. Otherwise set the columns option."
    if table.uneven and table.width == 2 and not is_number(table.uneven[1][2]):
        line, cells = table.uneven
        raise table.document.error(
            f"this row has more than two names ({examples(cells, 5)}). {way_out}", line
        )
    words = [cell for cell in layout.cells_of(table.sample, used) if cell[0] not in "{#"]
    if words and not layout.is_numeric(table.sample, used):
        table.document.report.warnings.append(
            f"Words after the names were ignored ({examples(words)}). {way_out}"
        )


def _refuse_other_layouts(table: Table, columns: list[int]) -> None:
    """Tables whose first two columns would make a graph, but the wrong one."""
    rows, way_out = table.sample, "If it is an edge list, set the columns option."
    names = set(layout.cells_of(rows, 0) + layout.cells_of(rows, 1))
    if names and table.width > 2 and len(rows) >= min(table.width, 100) and all(map(is_number, names)):
        weights = table.width > 3 and layout.has_fractions(rows, columns[1])
        if (
            weights
            or all(re.fullmatch(r"[01]([.,]0*(e.00)?)?", name) for name in names)
            or len(rows) == table.width > 5
        ):
            cause = f"this looks like a matrix without names. Name its rows and columns. {way_out}"
            raise table.document.error(cause)
    if len({len(row) for row in rows}) > 2 and len(names.intersection(layout.cells_of(rows, 3))) > 1:
        raise table.document.error(f"this looks like an adjacency list. Write one edge a row. {way_out}")
    second = layout.cells_of(rows, 1)
    if layout.has_fractions(rows, 1) and columns[1] == 1 and not layout.is_numeric(rows, 0):
        raise table.document.error(f"column 2 holds numbers ({examples(second)}), not names. {way_out}")
    if {cell.upper() for cell in layout.cells_of(rows, columns[1])} == {"TRUE", "FALSE"}:
        raise table.document.error(f"this looks like a matrix of TRUE and FALSE. Write 1 and 0. {way_out}")
    top = table.header or rows[0]
    if "shared interaction" in top and not layout.paired_headings(top):
        raise table.document.error(
            f"this is Cytoscape's table of edge attributes. Export the network as GraphML or SIF. {way_out}"
        )


def read_sif(document: Document) -> Edges:
    tabs = any("\t" in text for text in document.chunks())
    document.report.filters.clear()  # made while the file was taken for a table
    for option in ("skip", "header"):
        document.report.guesses.pop(option, None)
    table = TextTable(document, "\t" if tabs else None, plain=True)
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
    return Edges(list(dict.fromkeys([*edges.labels, *alone])), edges.ends)


def read_pajek(document: Document) -> Edges:
    names: list[str] = []
    section, ends, matrix_row = "", array("i"), 0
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
            if (
                len(cells) != len(names)
                or matrix_row >= len(names)
                or two_mode
                or not all(map(is_number, cells))
            ):
                raise document.error(
                    "this *Matrix is not a square block of numbers. Save it as *Edges.", line
                )
            for column, cell in enumerate(cells):
                ends.extend((matrix_row, column) if cell.strip("0.,") else ())
            matrix_row += 1
        else:
            cells = cells if section.endswith("list") else [*cells, ""][:2]
            source, *targets = (_position(document, cell.lstrip("-"), len(names), line) for cell in cells)
            for target in targets:
                ends.extend((source, target))
        document.limit(len(ends) // 2, limits.MAX_ROWS, "rows")
    return Edges(unique_names(document, [str(i + 1) for i in range(len(names))], names), ends)


def read_leda(document: Document) -> Edges:
    lines = document.lines("#")

    def take(count: int, what: str) -> Iterator[tuple[int, str]]:
        found = 0
        for found, row in enumerate(islice(lines, count), 1):  # noqa: B007
            yield row
        if found < count:
            raise document.error(f"the file ends after {found:,} of its {count:,} {what}. It may be cut off.")

    *_, (line, text) = take(4, "opening lines")
    if text in ("-1", "-2"):  # old files do not say whether they are directed
        ((line, text),) = take(1, "counts")
    names = []
    for line, text in take(_node_count(document, text, line), "nodes"):  # noqa: B020
        if not (text.startswith("|{") and text.endswith("}|")):
            raise document.error(f"expected a node such as |{{name}}|, but found {shorten(text)!r}.", line)
        names.append(text[2:-2].strip())
    ((line, text),) = take(1, "counts")
    ends = array("i")
    for line, text in take(_count(document, text, line, limits.MAX_ROWS, "edges"), "edges"):  # noqa: B020
        ends.extend(_position(document, cell, len(names), line) for cell in [*text.split(), ""][:2])
    for line, _ in lines:
        raise document.error(f"there are more edges than the {len(ends) // 2:,} declared.", line)
    return Edges(unique_names(document, [str(i + 1) for i in range(len(names))], names), ends)


def _count(document: Document, text: str, line: int, limit: int, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise document.error(f"expected the number of {what}, but found {shorten(text)!r}.", line)
    document.limit(int(text), limit, what)
    return int(text)


def _node_count(document: Document, text: str, line: int) -> int:
    return _count(document, text, line, limits.MAX_NODES, "nodes")


def _position(document: Document, text: str, count: int, line: int) -> int:
    if not (text.isdecimal() and len(text) < 12 and 1 <= int(text) <= count):
        raise document.error(
            f"expected a node's number, from 1 to {count:,}, but found {shorten(text)!r}.", line
        )
    return int(text) - 1

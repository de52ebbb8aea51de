"""Tables with an edge on each row, from a file or an object."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from tame._base import limits
from tame._base.report import examples
from tame.io._formats.edges import Edges, below_threshold, edges_from_columns
from tame.io._text import layout, roles
from tame.io._text.columns import Column, is_number, share_codes
from tame.io._text.document import Document
from tame.io._text.table import Table
from tame.kernels.jit import Array

_NETWORKX_WEIGHT = re.compile(r"""\{.*['"]weight['"]:\W*?(?:np\.\w+\()?([-+]?[\d.]+(e[-+]?\d+)?)""")
# What marks a heading as that of the first end.
_SIDE = re.compile(
    r"[\W_]*(interactor[\W_]*)?((?<![A-Z])A|(?<![a-z])a|1)$"
    r"|^(source|from|bait|(node|gene|protein)[\W_]?1)[\W_]*(?=.)"
)
_ARROWS = "pre.*|.*regulator.*|tf.*|sender.*|kinase.*"


def read_edge_list(table: Table) -> Edges:
    document = table.document
    if table.width < 2:
        raise document.error(
            f"an edge needs two names on a row, but these have one ({examples(r[0] for r in table.sample)}). "
            "If the columns are separated in another way, set the delimiter option."
        )
    columns = table.choose_columns(table.name_columns())
    if "columns" not in document.options:
        if isinstance(document, Document):
            _refuse_other_layouts(table, columns)
        columns = table.choose_columns(_ends(table, columns))
    names, needed = columns[:2], bool(document.options.get("weighted")) or "threshold" in document.options
    others = other_ids(table, names, columns[2:])
    in_braces = len(columns) == 2 and any(_NETWORKX_WEIGHT.search(" ".join(row[2:])) for row in table.sample)
    weight = columns[2] if len(columns) > 2 else None
    if weight is None and not in_braces:
        weight = roles.weight_column(table, names, [*chain(*others.values())], needed)
    (first, second), named, values, lines = read_ends(table, names, others, weight if needed else None)
    if isinstance(document, Document) and not table.header:
        _doubt_plain_text(table, first, second, max(columns) + 1)
    weights, source = None, ""
    if in_braces:
        weights, source = _weights_in_braces(table) if needed else None, "the attribute weight"
    else:
        table.warn_if_uneven()
    if weight is not None and (needed or len(set(layout.cells_of(table.sample, weight))) > 1):
        weights, source = values if needed else None, table.title(weight)
    of_string = table.find("combinedscore|stringida") is not None
    filters = {}
    if weights is not None:
        filters = below_threshold(
            document, weights, source, share_codes(first, second)[1], of_string=of_string
        )
    edges = edges_from_columns(document, first, second, lines, filters, weights, named)
    arrows = table.find(_ARROWS) == names[0] and table.find("preferred.*") != names[0]
    return replace(edges, weights_from=source, one_way=arrows or None)


def read_ends(
    table: Table,
    columns: Sequence[int],
    others: Mapping[str, Sequence[int]],
    number: int | None,
    missing: float | None = np.nan,
) -> tuple[list[Column], dict[str, list[Column]], Array, Array]:
    """Like `Table.read`, with a pair of columns for each other kind of id."""
    read, values, lines = table.read([*columns, *chain(*others.values())], number, missing)
    more = iter(read[len(columns) :])
    return read[: len(columns)], {kind: [next(more), next(more)] for kind in others}, values, lines


def _ends(table: Table, names: list[int]) -> list[int]:
    """The `names`, unless they have no name in common and one shares its names with a third column."""
    if layout.paired_headings(table.header):
        return names
    warnings = table.document.report.warnings
    if other := layout.columns_sharing_names(table.sample, names):
        first, second = table.read(names)[0]
        if set(first.values).isdisjoint(second.values):
            warnings.append(
                f"Columns {names[0] + 1} and {names[1] + 1} have no name in common, so {other[0] + 1} and "
                f"{other[1] + 1} were taken as the edges. If that is wrong, set the columns option."
            )
            return list(other)
    if names == [0, 1] and may_be_triples(table):
        warnings.append(
            "Columns 1 and 2 were taken as the edges, but the rows may be a head, a relation and a tail. "
            "If so, set the columns option to 1,3."
        )
    return names


def may_be_triples(table: Table) -> bool:
    """Whether the second column has few values, and the third many, most of which the first has too."""
    relations, tails = (set(layout.cells_of(table.sample, i)) for i in (1, 2))
    if 2 * len(relations) >= len(tails) or layout.has_fractions(table.sample, 2):
        return False
    heads, every_tail = table.read([0, 2], most=limits.MAX_ALIASES)[0]
    return len(set(heads.values).intersection(every_tail.values)) > len(every_tail.values) / 3


def other_ids(table: Table, names: Sequence[int], weight: Sequence[int]) -> dict[str, tuple[int, int]]:
    """Pairs of columns that name both ends in another way: each has one value for each node."""
    rows = [row for row in table.sample if len(row) >= table.width]
    spare = [
        i
        for i in range(min(table.width, 50))
        if i not in (*names, *weight) and not layout.has_fractions(rows, i)
    ]
    if table.header:
        pairs = [pair for pair in layout.heading_pairs(table.header) if set(pair) <= set(spare)]
    else:
        step = names[1] - names[0]
        pairs = [(i, i + step) for i in spare if i + step in spare and len(rows) > 10]
    found = {}
    for pair in pairs:
        ends = [(row[name], row[other]) for row in rows for name, other in zip(names, pair, strict=True)]
        nodes, ids = ({end[side] for end in ends} for side in (0, 1))
        if len(set(ends)) <= 1.2 * len(nodes) and (table.header or len(ids) > len(nodes) / 2):
            heading = table.header[pair[0]] if table.header else f"column {pair[0] + 1}"
            found[_SIDE.sub("", heading) if table.header else heading] = pair
    return found


def _weights_in_braces(table: Table) -> Array:
    """NetworkX writes each edge's attributes as a dict. An edge without a weight has 1."""
    found = (_NETWORKX_WEIGHT.search(" ".join(map(str, row[2:]))) for _, row in table.rows())
    cells = [match[1] if match else "1" for match in found]
    return table.numbers(cells, [0] * len(cells))


def _doubt_plain_text(table: Table, first: Column, second: Column, used: int) -> None:
    """With no header, an unusual one may pass for an edge, and a name with a space for two."""
    document, names = table.document, (first[0], second[0])
    uses = sum(np.count_nonzero(side.where(names.__contains__)) for side in (first, second))
    repeating = len(first) > max(20, len(first.values), len(second.values))
    if uses == 2 and repeating and "header" not in document.options:
        document.report.warnings.append(
            f"The first row ({examples(names)}) was read as an edge, but no other row has either name. "
            "If it is a header, set the header option."
        )
    if table.delimiter != " " or "columns" in document.options:
        return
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
    if len({len(row) for row in rows}) > 2 and len(names.intersection(layout.cells_of(rows, 3))) > 1:
        raise table.document.error(f"this looks like an adjacency list. Write one edge a row. {way_out}")
    second = layout.cells_of(rows, 1)
    if layout.has_fractions(rows, 1) and columns[1] == 1 and not layout.is_numeric(rows, 0):
        raise table.document.error(f"column 2 holds numbers ({examples(second)}), not names. {way_out}")
    top = table.header or rows[0]
    if "shared interaction" in top and not layout.paired_headings(top):
        raise table.document.error(
            f"this is Cytoscape's table of edge attributes. Export the network as GraphML or SIF. {way_out}"
        )

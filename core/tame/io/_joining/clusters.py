"""What many-to-many aligners write: a cluster on each row, or our own table of families."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tame._base.network import Network
from tame.io._joining.groups import pairs_of_members
from tame.io._joining.nodes import Nodes
from tame.io._joining.rows import Rows
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.table import Table

FAMILY_COLUMNS = "family", "network", "node"
OURS = 0.1  # the least share of members that are of G or H; the rest may be of other networks


def rows_of_clusters(table: Table, networks: Sequence[Network]) -> Rows | None:
    """The pairs that the table stands for, or None if it is of none of these kinds."""
    if not networks or "columns" in table.document.options:
        return None
    nodes = [Nodes(network) for network in networks]
    if set(FAMILY_COLUMNS) <= set(map(layout.key, table.header)):
        return _families(table, nodes)
    if table.header:
        return None
    rows = [[cell for cell in row if cell] for row in table.sample]
    cells = [cell for row in rows for cell in row]
    if all(cell.count("/") == 1 for cell in cells) and not _are_nodes(cells, nodes).any():
        pairs = [str(cell).partition("/") for _, row in table.rows() for cell in row if cell != ""]
        table.document.choose("columns", "each cell is a pair")
        table.document.report.counts["rows"] = len(pairs)
        first, _, second = (Column.of(part) for part in zip(*pairs, strict=True))
        return Rows(first, second, np.ones(len(pairs)), "score")
    if not _are_clusters(rows, nodes):
        return None
    members = [(cell, line) for line, row in table.rows() for cell in row if cell != ""]
    ids, lines = (Column.of(part) for part in zip(*members, strict=True))
    return pairs_of_members(table.document, ids, lines, nodes, "each row is a group")


def _are_nodes(cells: list[Any], nodes: list[Nodes]) -> Any:
    return (nodes[0].find(cells) >= 0) | (nodes[1].find(cells) >= 0)


def _are_clusters(rows: list[list[str]], nodes: list[Nodes]) -> bool:
    """Rows of differing lengths that begin with a node, and have nodes past the second cell.

    Pairs of numbers, some with scores after them, are not clusters; and numbered rows begin with no node.
    """
    lengths, later = set(map(len, rows)), [cell for row in rows for cell in row[2:]]
    if not later or len(lengths) < (3 if all(map(layout.is_number, later)) else 2):
        return False
    if any(layout.has_fractions(rows, column) for column in (1, 2)) or layout.is_row_number(rows, 0):
        return False
    first = [row[0] for row in rows if row]
    return bool(_are_nodes(first, nodes).any() and _are_nodes(later, nodes).mean() >= OURS)


def _families(table: Table, nodes: list[Nodes]) -> Rows | None:
    """Of several networks, G and H are those whose nodes join them best; of equals, the first."""
    headings = list(map(layout.key, table.header))
    (families, numbers, ids), _, _ = table.read([headings.index(name) for name in FAMILY_COLUMNS])
    order, chosen = np.argsort([str(number).zfill(9) for number in numbers.values]), list[int]()
    for among in nodes:
        joined = (among.find(ids.values) >= 0)[ids.codes]
        shares = np.bincount(numbers.codes, joined) / np.bincount(numbers.codes)
        shares[chosen] = -1
        chosen.append(int(order[shares[order].argmax()]))
    how = "the families of networks {} and {}".format(*(numbers.values[k] for k in chosen))
    return pairs_of_members(table.document, ids, families, nodes, how, [numbers.codes == k for k in chosen])

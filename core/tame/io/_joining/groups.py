"""Pairs listed as groups, a group a row or a node a row beside its group. All pairs within one count."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.network import Network
from tame._base.report import leave_out
from tame.io._joining.ids import BARE, EXACT
from tame.io._joining.nodes import Nodes, no_join, strictest
from tame.io._joining.rows import Rows
from tame.io._joining.sides import may_be_ids
from tame.io._text import layout
from tame.io._text.columns import MISSING, Codebook, Column
from tame.io._text.document import Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

Members = tuple[Array, Column]  # for each row, its node or a negative number; and its group


def _within_groups(reading: Reading, sides: Sequence[Members]) -> tuple[Array, list[Array]]:
    """The pairs of members, one of each side, that share a group; and the sizes of the groups."""
    book = Codebook()
    listed = [(found[found >= 0], book.encode(map(str, c.values))[c.codes][found >= 0]) for found, c in sides]
    sizes = [np.bincount(groups, minlength=len(book)) for _, groups in listed]
    reading.limit(int(sizes[0] @ sizes[1]), limits.MAX_ROWS, "pairs within groups")
    in_g, in_h = (
        sparse.csr_array((np.ones(len(nodes), bool), (nodes, groups)), (nodes.max(initial=0) + 1, len(book)))
        for nodes, groups in listed
    )
    return np.column_stack((in_g @ in_h.T).sorted_indices().nonzero()), sizes


def has_both_networks(rows: Rows, g: Network, h: Network) -> bool:
    """Whether one table has nodes of both networks on the left, and of neither on the right."""
    if not h.index.keys().isdisjoint(rows.second.values):
        return False
    left_g, left_h = (Nodes(network).find(rows.first.values) >= 0 for network in (g, h))
    if not ((left_g & ~left_h).any() and (left_h & ~left_g).any()):
        return False
    return all((Nodes(network).find(rows.second.values) < 0).all() for network in (g, h))


def join_groups(reading: Reading, tables: Sequence[Rows], g: Network, h: Network) -> Array:
    """The pairs that two tables of nodes and groups give, whichever of them is G's."""
    report, nodes = reading.report, (Nodes(g), Nodes(h))

    def attempt(level: int) -> tuple[int, tuple[bool, list[Members]]]:
        ways = []
        for swapped, ordered in enumerate([tables, tables[::-1]]):
            sides = [_members(table, among, level) for table, among in zip(ordered, nodes, strict=True)]
            counts = [int((found >= 0).sum()) for found, _ in sides]
            ways.append((sum(counts) if all(counts) else 0, (bool(swapped), sides)))
        return max(ways, key=lambda way: way[0])

    _, count, (swapped, sides) = strictest(reading, attempt, report.counts["rows"])
    if not count:
        raise no_join(reading, [table.first.values for table in tables], [g, h])
    if swapped:
        report.warnings.append(
            f"The tables are swapped: the first names nodes of {h.name}. They were reversed."
        )
    leave_out(report, "no group, or an id that is not in its network", max(0, report.counts["rows"] - count))
    pairs, (in_g, in_h) = _within_groups(reading, sides)
    if not len(pairs):
        raise reading.error("no group has nodes of both networks. Use the same group names in both tables.")
    report.counts |= {"rows_in_g": int(in_g.sum()), "rows_in_h": int(in_h.sum()), "rows_joined": count}
    report.counts["groups"] = int(np.count_nonzero(in_g + in_h))
    return pairs


def _members(table: Rows, nodes: Nodes, level: int) -> Members:
    """The nodes are in whichever column joins better."""
    ways = []
    for names, groups in [(table.first, table.second), (table.second, table.first)]:
        found = nodes.find(names.values, level)
        grouped = groups.where(lambda group: str(group).lower() not in MISSING)
        ways.append((np.count_nonzero(found >= 0), np.where(grouped, found[names.codes], -1), groups))
    return max(ways, key=lambda way: way[0])[1:]


def rows_of_groups(table: Table, networks: Sequence[Network]) -> Rows | None:
    """The pairs of ids within groups, or None if this table of three columns or more is not of groups."""
    reading = table.document
    if not networks or "columns" in reading.options or max(map(len, table.sample)) < 3:
        return None
    nodes = [Nodes(network) for network in networks]
    if _is_ragged(table, nodes):
        how = "each row is a group"
        members = [
            (id_, line) for line, row in table.rows() for id_ in compress(row[1:], _likely(row[1:], nodes))
        ]
        ids, groups = Column.of(id_ for id_, _ in members), Column.of(line for _, line in members)
    elif columns := _gene_and_group(table, nodes):
        how = "genes in {}, and their groups in {}".format(*(table.title(i) for i in columns))
        ids, groups = table.read(columns)[0]
        likely = np.flatnonzero(_likely(ids.values, nodes)[ids.codes] & groups.where(lambda cell: cell != ""))
        ids, groups = ids.take(likely), groups.take(likely)
    else:
        return None
    return pairs_of_members(reading, ids, groups, nodes, how)


def pairs_of_members(
    reading: Reading,
    ids: Column,
    groups: Column,
    nodes: list[Nodes],
    how: str,
    own: Sequence[Any] = (True, True),
) -> Rows | None:
    """`own` marks the rows that may be of each network."""
    sides = [np.where(rows, _codes_that_join(ids, among), -1) for among, rows in zip(nodes, own, strict=True)]
    pairs, sizes = _within_groups(reading, [(codes, groups) for codes in sides])
    if not len(pairs):
        return None
    reading.choose("columns", how)
    reading.report.counts["groups"] = int(np.count_nonzero(sizes[0] * sizes[1]))
    reading.report.notes.append(f"This lists groups ({how}). Each pair within one scores 1.")
    each_id = Column.of(ids.values)
    return Rows(each_id.take(pairs[:, 0]), each_id.take(pairs[:, 1]), np.ones(len(pairs)), "score")


def _likely(ids: list[Any], nodes: list[Nodes]) -> Any:
    return nodes[0].may_name(ids) | nodes[1].may_name(ids)


def _codes_that_join(ids: Column, nodes: Nodes) -> Array:
    """As elsewhere, ids are compared loosely only if that doubles those that join."""
    exact, bare = ((nodes.find(ids.values, level) >= 0)[ids.codes] for level in (EXACT, BARE))
    return np.where(exact if 2 * exact.sum() >= bare.sum() - 1 and exact.any() else bare, ids.codes, -1)


def _is_ragged(table: Table, nodes: list[Nodes]) -> bool:
    """As in OrthoFinder's Orthogroups.txt and OMA's groups: a group's name, then any number of genes."""
    rows = [[cell for cell in row if cell] for row in table.sample]
    if table.header or len(set(map(len, rows))) < 2 or any(layout.has_fractions(rows, i) for i in (1, 2)):
        return False
    shortest = min(map(len, rows))
    extra = [cell for row in rows for cell in row[max(shortest, 3) :] if not layout.is_number(cell)][:5000]
    return bool(_likely(extra, nodes).any()) and _likely([row[0] for row in rows], nodes).mean() < 0.5


def _gene_and_group(table: Table, nodes: list[Nodes]) -> list[int] | None:
    """As in HomoloGene and MGI's report: one column names the nodes of both networks, a row for each."""
    rows = [row for row in table.sample if len(row) >= table.width]
    columns = [[row[i] for row in rows] for i in range(min(table.width, 20))]
    tried = [i for i in range(len(columns)) if may_be_ids(table, i)]
    if not rows or not tried:
        return None
    in_g, in_h = (np.array([side.find(columns[i]) >= 0 for i in tried]) for side in nodes)
    if (in_g.any(axis=0) & in_h.any(axis=0)).mean() > 0.1 * (in_g | in_h).any(axis=0).mean():
        return None
    both = np.minimum(in_g.sum(axis=1), in_h.sum(axis=1))
    best = int(both.argmax())

    def groups(column: int) -> int:
        cells = np.array(columns[column])
        return len(set(cells[in_g[best]]) & set(cells[in_h[best]]) - {""})

    group = max((i for i in range(len(columns)) if i != tried[best]), key=groups)
    return [tried[best], group] if groups(group) > max(1, both[best] / 10) else None

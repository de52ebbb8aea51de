"""Orthologues listed as groups: a group on each row, or a gene on each row beside its group."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress, product
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.network import Network
from tame.io._joining.ids import BARE, EXACT
from tame.io._joining.nodes import Nodes
from tame.io._joining.rows import Rows
from tame.io._joining.sides import may_be_ids
from tame.io._text import layout
from tame.io._text.columns import Column
from tame.io._text.table import Table


def rows_of_groups(table: Table, networks: Sequence[Network]) -> Rows | None:
    """Every pair of a node of G and a node of H within a group, or None if the table is not of groups."""
    reading = table.document
    if not networks or "columns" in reading.options or max(map(len, table.sample)) < 3:
        return None
    nodes = [Nodes(network) for network in networks]
    if _is_ragged(table, nodes):
        how = "each row is a group"
        rows = ((line, [cell for cell in row[1:] if cell != ""]) for line, row in table.rows())
        members = [(line, id_) for line, ids in rows for id_ in compress(ids, _likely(ids, nodes))]
    elif columns := _gene_and_group(table, nodes):
        how = "genes in {}, and their groups in {}".format(*(table.title(i) for i in columns))
        ids, groups = table.read(columns)[0]
        likely = np.flatnonzero(_likely(ids.values, nodes)[ids.codes] & groups.where(lambda cell: cell != ""))
        members = [(groups.codes[row], ids[row]) for row in likely.tolist()]
    else:
        return None
    by_group = _sides_by_group(members, nodes).values()
    reading.limit(
        sum(len(in_g) * len(in_h) for in_g, in_h in by_group), limits.MAX_ROWS, "pairs within groups"
    )
    pairs = [pair for sides in by_group for pair in product(*sides)]
    if not pairs:
        return None
    reading.choose("columns", how)
    reading.report.counts["groups"] = sum(all(sides) for sides in by_group)
    reading.report.notes.append(f"This lists groups ({how}). Each pair within one scores 1.")
    return Rows(Column.of(u for u, _ in pairs), Column.of(v for _, v in pairs), np.ones(len(pairs)), "score")


def _likely(ids: list[Any], nodes: list[Nodes]) -> Any:
    return nodes[0].may_name(ids) | nodes[1].may_name(ids)


def _sides_by_group(
    members: Iterable[tuple[Any, Any]], nodes: list[Nodes]
) -> dict[Any, tuple[list[Any], list[Any]]]:
    members = list(members)
    ids = [id_ for _, id_ in members]
    groups: dict[Any, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for side, among in enumerate(nodes):
        exact, bare = (among.find(ids, level) >= 0 for level in (EXACT, BARE))
        joined = exact if 2 * exact.sum() >= bare.sum() - 1 and exact.any() else bare
        for row in np.flatnonzero(joined).tolist():
            groups[members[row][0]][side].append(ids[row])
    return groups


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

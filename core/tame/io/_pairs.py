"""Read a truth or an alignment: a list of pairs, or tables that put nodes into groups."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, Report, leave_out, set_preview
from tame._base.work import Progress
from tame.io._formats import objects
from tame.io._joining.groups import rows_of_groups
from tame.io._joining.nodes import Nodes, any_node, join_pairs, no_join, strictest
from tame.io._joining.rows import Rows, read_rows
from tame.io._joining.sides import name_columns
from tame.io._text.columns import MISSING, Codebook, Column, distinct
from tame.io._text.document import Reading, is_file
from tame.io._text.table import Table
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Pairs:
    """`pairs` holds sorted, distinct rows of a position in G and a position in H."""

    pairs: Array
    report: Report


def read_pairs(
    source: Any,
    g: Network,
    h: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Pairs:
    """Read pairs of a node of `g` and a node of `h`. A node may be in several.

    `source` is a pair list (a path, an `Upload`, a DataFrame, a dict or a list of pairs), or two tables of
    ``node, group`` rows, one for each network: nodes that share a group are a pair.
    The other arguments are those of `read_network`.
    """
    if isinstance(source, Pairs):
        if (source.pairs >= (g.n_nodes, h.n_nodes)).any():
            raise InputError(f"{source.report.name} was read for other networks. Read it again.")
        return source
    source = objects.framed(source, lambda keys: any_node((g, h), keys))
    several = isinstance(source, tuple | list) and 0 < len(source) <= 2
    several = several and all(is_file(s) or objects.is_frame(s) or isinstance(s, Mapping) for s in source)
    sources = source if several else [source]
    opened = [objects.open_table(one, "pairs", overrides, progress, cancel) for one in sources]
    found = [pairs_in_table(table, (g, h) if len(sources) == 1 else ()) for table in opened]
    rows, reading = found[0], opened[0].document
    if len(found) == 2 or _groups_both_networks(rows, g, h):
        reading, pairs = _pairs_in_groups(reading, opened[-1].document, [rows, found[-1]], g, h)
    else:
        _, pairs = join_pairs(reading, rows.first, rows.second, g, h)
        _doubt_direction(reading, pairs, g, h)
    report = reading.finish()
    set_preview(report, ["g", "h"], ((g.labels[i], h.labels[j]) for i, j in pairs[:PREVIEW_ROWS]))
    keys = distinct(pairs[:, 0].astype(np.int64) * h.n_nodes + pairs[:, 1])
    report.counts |= {"repeats": len(pairs) - len(keys), "pairs": len(keys)}
    return Pairs(np.column_stack(np.divmod(keys, h.n_nodes)).astype(np.int32), report)


def pairs_in_table(table: Table, networks: Sequence[Network] = ()) -> Rows:
    if table.width < 2:
        raise table.document.error(
            "a pair needs two names on a row, but the rows have one. Check the delimiter option."
        )
    return rows_of_groups(table, networks) or read_rows(
        table, table.choose_columns(name_columns(table, networks))[:2], networks
    )


def _doubt_direction(reading: Reading, pairs: Array, g: Network, h: Network) -> None:
    """Where the networks share their names, swapped columns still join. The edges give them away."""
    if not 3 <= len(pairs) <= 2 * max(g.n_nodes, h.n_nodes) or h.labels[pairs[0, 1]] not in g.index:
        return

    def conserved(pairs: Array) -> int:
        x = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), (g.n_nodes, h.n_nodes))
        return round((g.adjacency @ x).multiply(x @ h.adjacency).sum() / 2)

    if 1.5 * (ahead := conserved(pairs)) > min(g.n_edges, h.n_edges):
        return
    turned = np.array(
        [(g.index.get(h.labels[j], -1), h.index.get(g.labels[i], -1)) for i, j in pairs.tolist()]
    )
    back = conserved(turned[(turned >= 0).all(axis=1)])
    if back > 1.5 * ahead + 3:
        reading.report.warnings.append(
            f"These pairs conserve {ahead:,} edges, but {back:,} the other way round. They were read as they "
            f"stand, but the columns seem to be reversed: the first should name nodes of {g.name}."
        )


def _groups_both_networks(rows: Rows, g: Network, h: Network) -> bool:
    """Whether one table has nodes of both networks on the left, and of neither on the right."""
    if not h.index.keys().isdisjoint(rows.second.values):
        return False
    left_g, left_h = (Nodes(network).find(rows.first.values) >= 0 for network in (g, h))
    if not ((left_g & ~left_h).any() and (left_h & ~left_g).any()):
        return False
    return all((Nodes(network).find(rows.second.values) < 0).all() for network in (g, h))


def _pairs_in_groups(
    one: Reading, other: Reading, tables: Sequence[Rows], g: Network, h: Network
) -> tuple[Reading, Array]:
    reading = Reading(one.name if one is other else f"{one.name} and {other.name}", "pairs", {})
    report = reading.report
    report.format, report.guesses = "groups", one.report.guesses
    for part in dict.fromkeys([one, other]):
        report.warnings += [f"{part.name}: {warning}" for warning in part.finish().warnings]
        report.counts["rows"] = report.counts.get("rows", 0) + part.report.counts["rows"]
    nodes = Nodes(g), Nodes(h)

    def attempt(level: int) -> tuple[int, tuple[bool, list[tuple[Array, Column]]]]:
        ways = []
        for swapped in (False, True):
            sides = [
                _members(t, n, level) for t, n in zip(tables[:: -1 if swapped else 1], nodes, strict=True)
            ]
            counts = [int((found >= 0).sum()) for found, _ in sides]
            ways.append((sum(counts) * all(counts), (swapped, sides)))
        return max(ways, key=lambda way: way[0])

    _, count, (swapped, sides) = strictest(reading, attempt, report.counts["rows"])
    if not count:
        raise no_join(reading, [table.first.values for table in tables], [g, h])
    if swapped:
        report.warnings.append(
            f"The tables are swapped: the first names nodes of {h.name}. They were reversed."
        )
    leave_out(report, "no group, or an id that is not in its network", max(0, report.counts["rows"] - count))
    book = Codebook()
    groups = [book.encode(map(str, column.values))[column.codes][found >= 0] for found, column in sides]
    sizes = [np.bincount(side, minlength=len(book)) for side in groups]
    if not (sizes[0] @ sizes[1]):
        raise reading.error("no group has nodes of both networks. Use the same group names in both tables.")
    reading.limit(int(sizes[0] @ sizes[1]), limits.MAX_ROWS, "pairs within groups")
    in_g, in_h = (
        sparse.csr_array(
            (np.ones(len(group), bool), (found[found >= 0], group)), shape=(network.n_nodes, len(book))
        )
        for (found, _), group, network in zip(sides, groups, (g, h), strict=True)
    )
    report.counts |= {
        "rows_in_g": len(groups[0]),
        "rows_in_h": len(groups[1]),
        "rows_joined": count,
        "groups": int(np.count_nonzero(sizes[0] + sizes[1])),
    }
    return reading, np.column_stack((in_g @ in_h.T).sorted_indices().nonzero())


def _members(table: Rows, nodes: Nodes, level: int) -> tuple[Array, Column]:
    """Each row's node (or -1) and its group. The nodes are in whichever column joins better."""
    ways = []
    for names, groups in [(table.first, table.second), (table.second, table.first)]:
        found = nodes.find(names.values, level)
        grouped = groups.where(lambda group: str(group).lower() not in MISSING)
        ways.append((np.count_nonzero(found >= 0), np.where(grouped, found[names.codes], -1), groups))
    return max(ways, key=lambda way: way[0])[1:]

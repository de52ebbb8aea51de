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
from tame.io import _masks
from tame.io._announce import announcing
from tame.io._formats import matrices, objects
from tame.io._formats.matrices import Entries
from tame.io._joining.groups import rows_of_groups
from tame.io._joining.nodes import Nodes, any_node, join_pairs, no_join, strictest
from tame.io._joining.positions import place_entries
from tame.io._joining.rows import Rows, read_rows
from tame.io._joining.sides import name_columns
from tame.io._text import layout
from tame.io._text.columns import MISSING, Codebook, Column, distinct
from tame.io._text.delimited import TextTable
from tame.io._text.detect import open_as
from tame.io._text.document import Document, Reading, is_file
from tame.io._text.table import Table
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Pairs:
    """`pairs` holds sorted, distinct rows of a position in G and a position in H."""

    pairs: Array
    report: Report


@announcing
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

    `source` is a pair list (a path, an `Upload`, a DataFrame, a dict or a list of pairs); two sequences of
    nodes; a matrix of 0 and 1, laid out as a similarity would be; or two tables of ``node, group`` rows, one
    for each network, in which nodes that share a group are a pair.
    The other arguments are those of `read_network`.
    """
    if isinstance(source, Pairs):
        if (source.pairs >= (g.n_nodes, h.n_nodes)).any():
            raise InputError(f"{source.report.name} was read for other networks. Read it again.")
        return source
    source = objects.framed(source, lambda keys: any_node((g, h), keys))
    several = isinstance(source, tuple | list) and 0 < len(source) <= 2
    several = several and all(is_file(s) or objects.is_frame(s) or isinstance(s, Mapping) for s in source)
    if several and len(source) == 2:
        tables = [
            objects.open_table(*objects.open_source(one, "pairs", overrides, progress, cancel))
            for one in source
        ]
        found = [pairs_in_table(table) for table in tables]
        reading, pairs = _pairs_in_groups(tables[0].document, tables[1].document, found, g, h)
    else:
        opened = objects.open_source(source[0] if several else source, "pairs", overrides, progress, cancel)
        reading, pairs = _pairs_in_one(*opened, g, h)
    report = reading.finish()
    set_preview(report, ["g", "h"], ((g.labels[i], h.labels[j]) for i, j in pairs[:PREVIEW_ROWS]))
    keys = distinct(pairs[:, 0].astype(np.int64) * h.n_nodes + pairs[:, 1])
    report.counts |= {"repeats": len(pairs) - len(keys), "pairs": len(keys)}
    return Pairs(np.column_stack(np.divmod(keys, h.n_nodes)).astype(np.int32), report)


def _pairs_in_one(reading: Reading, held: Any, g: Network, h: Network) -> tuple[Reading, Array]:
    content = _content(reading, held, g, h)
    _masks.require_marks(reading, content.values)
    marked = content.values != 0
    if isinstance(content, Entries):
        joined, pairs = place_entries(reading, content, g, h)
        return reading, pairs[marked[joined]]
    if _groups_both_networks(content, g, h):
        return _pairs_in_groups(reading, reading, [content, content], g, h)
    joined, pairs = join_pairs(reading, content.first, content.second, g, h)
    _doubt_direction(reading, pairs := pairs[marked[joined]], g, h)
    return reading, pairs


def _content(reading: Reading, held: Any, g: Network, h: Network) -> Rows | Entries:
    """The rows of a list, which all have the value 1, or the cells of a matrix."""
    if held is None and isinstance(reading, Document):
        format_, opened = open_as(reading)
        if format_ in matrices.READERS:
            return matrices.mirrored(matrices.READERS[format_](reading))
        table: Table = opened or TextTable(reading)
        reading.report.format = reading.choose("format", "table")
    else:
        reading.report.format = reading.report.format or type(held).__name__
        if _masks.is_mask(held, (g, h)):
            return objects.matrix_entries(reading, held)
        table = objects.as_table(reading, _masks.zipped(reading, held, g, h))
    mask = _masks.mask_in_table(table, (g, h))
    return pairs_in_table(table, (g, h)) if mask is None else mask


def pairs_in_table(table: Table, networks: Sequence[Network] = ()) -> Rows:
    if table.width < 2:
        raise table.document.error(
            "a pair needs two names on a row, but the rows have one. Check the delimiter option."
        )
    if grouped := rows_of_groups(table, networks):
        return grouped
    names = table.choose_columns(name_columns(table, networks))[:2]
    for spare in set(range(table.width)) - set(names) if table.width == 3 else ():
        if set(layout.cells_of(table.sample, spare)) in ({"0", "1"}, {"False", "True"}, {"FALSE", "TRUE"}):
            table.document.report.warnings.append(
                f"Every row was taken as a pair, whatever {table.title(spare)} says. Remove any others."
            )
    return read_rows(table, names, networks)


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

"""Read a truth or an alignment: a list of pairs, or tables that put nodes into groups."""

import threading
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, Report, set_preview
from tame._base.work import Progress
from tame.io import _masks
from tame.io._announce import announcing
from tame.io._formats import matrices, objects
from tame.io._formats.matrices import Entries
from tame.io._joining import groups
from tame.io._joining.clusters import rows_of_clusters
from tame.io._joining.nodes import any_node, join_pairs
from tame.io._joining.positions import place_entries
from tame.io._joining.rows import Rows, read_rows
from tame.io._joining.sides import name_columns
from tame.io._text import layout
from tame.io._text.columns import distinct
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
    for each network, in which nodes that share a group are a pair. So are those that share a cluster: a
    row of a file whose rows differ in length, a set in a list of sets, or a family of `tame.families`.
    The other arguments are those of `read_network`.
    """
    if isinstance(source, Pairs):
        if (source.pairs >= (g.n_nodes, h.n_nodes)).any():
            raise InputError(f"{source.report.name} was read for other networks. Read it again.")
        return source
    if hasattr(source, "family") and hasattr(source, "to_frame"):  # `tame.Families`
        source = source.to_frame()
    elif isinstance(source, list | tuple) and source and all(isinstance(row, Set) for row in source):
        source = [(node, f"cluster {k}") for k, row in enumerate(source) for node in row]
    source = objects.framed(source, lambda keys: any_node((g, h), keys))
    several = isinstance(source, tuple | list) and 0 < len(source) <= 2
    several = several and all(is_file(s) or objects.is_frame(s) or isinstance(s, Mapping) for s in source)
    if several and len(source) == 2:
        tables = [
            objects.open_table(*objects.open_source(one, "pairs", overrides, progress, cancel))
            for one in source
        ]
        reading, pairs = _pairs_in_groups({table.document: pairs_in_table(table) for table in tables}, g, h)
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
    if groups.has_both_networks(content, g, h):
        return _pairs_in_groups({reading: content}, g, h)
    joined, pairs = join_pairs(reading, content.first, content.second, g, h)
    _doubt_direction(reading, pairs := pairs[marked[joined]], g, h)
    return reading, pairs


def _pairs_in_groups(tables: Mapping[Reading, Rows], g: Network, h: Network) -> tuple[Reading, Array]:
    """From a table of nodes and their groups for each network, or one for both. They share a report."""
    reading = Reading(" and ".join(part.name for part in tables), "pairs", {})
    report, rows = reading.report, list(tables.values())
    report.format, report.guesses = "groups", next(iter(tables)).report.guesses
    report.warnings += [f"{part.name}: {warning}" for part in tables for warning in part.finish().warnings]
    report.counts["rows"] = sum(part.report.counts["rows"] for part in tables)
    return reading, groups.join_groups(reading, [rows[0], rows[-1]], g, h)


def _content(reading: Reading, held: Any, g: Network, h: Network) -> Rows | Entries:
    """The rows of a list, which all have the value 1, or the cells of a matrix."""
    if held is None and isinstance(reading, Document):
        format_, opened = open_as(reading)
        if format_ in matrices.READERS:
            return matrices.mirrored(matrices.READERS[format_](reading))
        table: Table = opened or TextTable(reading)
        reading.report.format = reading.choose("format", "table")
    elif _masks.is_mask(held, (g, h)):
        return objects.matrix_entries(reading, held)
    else:
        table = objects.as_table(reading, _masks.zipped(reading, held, g, h))
    mask = _masks.mask_in_table(table, (g, h))
    return pairs_in_table(table, (g, h)) if mask is None else mask


def pairs_in_table(table: Table, networks: Sequence[Network] = ()) -> Rows:
    if clustered := rows_of_clusters(table, networks):
        return clustered
    if table.width < 2:
        raise table.document.error(
            "a pair needs two names on a row, but the rows have one. Check the delimiter option."
        )
    if grouped := groups.rows_of_groups(table, networks):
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

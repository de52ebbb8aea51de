"""Join a matrix that has no names to the nodes: by their numbers, or else by their order."""

import numpy as np

from tame._base.network import Network
from tame._base.report import examples, leave_out
from tame.io._formats.matrices import Entries
from tame.io._joining.nodes import Nodes
from tame.io._text.document import Document, Reading
from tame.kernels.jit import Array

# Formats that list edges only, so that their nodes are in no order that a matrix could follow.
_UNORDERED = ("table", "sif", "biogrid", "mitab", "string")


def place_entries(reading: Reading, entries: Entries, g: Network, h: Network) -> tuple[Array, Array]:
    """Join a matrix that has no names, by its shape."""
    for turned in (False, True):
        height, width = entries.shape[::-1] if turned else entries.shape
        in_g, in_h = (
            matrix_positions(reading, g, height, entries.base),
            matrix_positions(reading, h, width, entries.base),
        )
        if in_g is not None and in_h is not None:
            break
    else:
        unordered = [
            n.name
            for n in (g, h)
            if n.n_nodes in entries.shape and is_unordered(n) and isinstance(reading, Document)
        ]
        raise reading.error(
            f"this matrix is {entries.shape[0]:,} x {entries.shape[1]:,} and has no names. "
            + " and ".join(f"{n.name} has {n.n_nodes:,} nodes ({examples(n.labels)})" for n in (g, h))
            + (f", and {unordered[0]} does not number its nodes" if unordered else "")
            + ". Use the networks that it was made for, or a table that names the pairs."
        )
    if turned:
        reading.report.warnings.append(
            f"The sides are swapped: the rows are nodes of {h.name}. It was transposed."
        )
    elif height == width:
        reading.report.notes.append(
            f"A square matrix does not show its sides. Its rows were taken as {g.name}."
        )
    rows, columns = (entries.columns, entries.rows) if turned else (entries.rows, entries.columns)
    pairs = np.column_stack([in_g[rows], in_h[columns]])
    known = pairs >= 0
    joined = known[:, 0] & known[:, 1]
    reading.report.counts |= {
        "rows_in_g": int(known[:, 0].sum()),
        "rows_in_h": int(known[:, 1].sum()),
        "rows_joined": int(joined.sum()),
    }
    leave_out(reading.report, "an id that is not in its network", np.count_nonzero(~joined))
    return joined, pairs[joined]


def is_unordered(network: Network) -> bool:
    return network.report is not None and network.report.format in _UNORDERED


def matrix_positions(reading: Reading, network: Network, size: int, base: int) -> Array | None:
    """The node for each of a matrix's `size` rows or columns, or None if the network does not fit."""
    in_order = np.arange(size, dtype=np.int32) if size == network.n_nodes else None
    if not isinstance(reading, Document):
        return in_order
    # Nodes that are named by numbers are found by name. An edge list lacks those that have no edge.
    if size == network.n_nodes or (size > network.n_nodes and is_unordered(network)):
        for start in (base, 1 - base)[: 1 + (size == network.n_nodes)]:
            found = Nodes(network).find([str(i + start) for i in range(size)])
            if np.count_nonzero(found >= 0) == network.n_nodes and network.n_nodes > size / 2:
                return found
    return None if is_unordered(network) else in_order

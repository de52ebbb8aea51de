"""Pairs that are not listed a row each: as a matrix of 0 and 1, or as two sequences."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame.io._formats import objects
from tame.io._formats.matrices import Entries
from tame.io._joining.nodes import Nodes
from tame.io._joining.rows import Rows
from tame.io._scores import has_nodes_on_top, has_shape_of, matrix_cells
from tame.io._text import layout
from tame.io._text.document import Reading
from tame.io._text.table import Table

_MOST = 0.7  # of a mask's column, or of a sequence of nodes: more than the two in a pair with its score
_MARK = re.compile(r"|[01]([.,]0*)?(e[-+]0+)?|true|false", re.I)


def is_mask(source: Any, networks: Sequence[Network]) -> bool:
    """Whether an array has a cell for each pair of nodes. Two columns of 0 and 1 may still be ids."""
    if sparse.issparse(source):
        return True
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biuf":
        return False
    fits = sorted(source.shape) == sorted(network.n_nodes for network in networks)
    if source.dtype.kind == "b" or (fits and min(source.shape) > 3):
        return True
    return source.shape[1] > 2 and (fits or len(source) > 2) and bool(((source == 0) | (source == 1)).all())


def mask_in_table(table: Table, networks: Sequence[Network]) -> Rows | Entries | None:
    """The cells of a table that is a matrix, with names on both sides or on neither."""
    options = table.document.options
    if options.get("format") == "matrix":
        return matrix_cells(table)
    if table.width < 3 or "columns" in options or "format" in options:
        return None
    columns = (layout.cells_of(table.sample, i) for i in range(min(table.width, 100)))
    # A few other cells are left for the reader to name, or else the first two columns would pass for pairs.
    marks = [sum(map(bool, map(_MARK.fullmatch, cells))) >= _MOST * len(cells) for cells in columns]
    if (all(marks) and len(table.sample) > 2) or has_shape_of(table, networks):
        return matrix_cells(table)
    return matrix_cells(table, named=True) if all(marks[1:]) and has_nodes_on_top(table, networks) else None


def require_marks(reading: Reading, values: Any) -> None:
    if len(others := values[(values != 0) & (values != 1)]):
        raise reading.error(
            f"a matrix of pairs holds only 0 and 1, but this one has {others[0]:g}. "
            "Give it as the similarity, or mark the pairs that are meant."
        )


def zipped(reading: Reading, source: Any, g: Network, h: Network) -> Any:
    """Two sequences, as `numpy.nonzero` and `linear_sum_assignment` return, as rows. All else as it is."""
    listed = isinstance(source, tuple | list) or (isinstance(source, np.ndarray) and source.ndim == 2)
    if not listed or len(source) != 2 or not all(map(_is_sequence, source)) or "columns" in reading.options:
        return source
    first, second = (side.tolist() if hasattr(side, "tolist") else list(side) for side in source)
    may_be_rows = isinstance(source, np.ndarray) or any(isinstance(side, tuple | list) for side in source)
    if may_be_rows and _are_two_rows(reading, first, second, g, h):
        return source
    if len(first) != len(second):
        raise reading.error(
            f"two sequences must pair up, but these have {len(first):,} and {len(second):,} nodes."
        )
    return list(zip(first, second, strict=True))


def _are_two_rows(reading: Reading, first: list[Any], second: list[Any], g: Network, h: Network) -> bool:
    """Whether they are two pairs, perhaps with more after each, as in any other list."""
    if min(len(first), len(second)) < 2:
        return False
    as_sequences = min(_share(g, first), _share(h, second))
    if len(first) == len(second) == 3 and as_sequences == _share(h, first[1:2]) == _share(g, second[:1]) == 1:
        raise reading.error(
            "these may be two pairs with their scores, or two sequences of nodes. "
            "Give a list of pairs, such as list(zip(of_g, of_h))."
        )
    return len(first) == 2 or as_sequences < _MOST


def _is_sequence(side: Any) -> bool:
    if objects.is_instance(side, "pandas", "Series") or objects.is_instance(side, "pandas", "Index"):
        return True
    return isinstance(side, tuple | list | range) or (isinstance(side, np.ndarray) and side.ndim == 1)


def _share(network: Network, ids: list[Any]) -> float:
    """Of these, that name a node."""
    try:
        return float(np.mean(Nodes(network).find(ids) >= 0))
    except TypeError:  # one is not hashable
        return 0.0

"""Give both networks' features the same columns."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import InputError, TooLarge
from tame._base.report import examples
from tame._base.scales import near_one, stored
from tame.io._announce import announce
from tame.io._features import Features
from tame.io._joining.ids import fold
from tame.io._text.columns import MISSING, Column
from tame.kernels.jit import Array

# Sparse features with more cells than a dense table may have are projected onto so many columns. That keeps
# distances to within about 5%. Each of their own columns adds to a few of those (Kane and Nelson, 2014).
PROJECTED, SPREAD = 256, 4
AS_GOOD_AS_ZERO = 1e-20  # of a column's largest size

# How many columns two become; and for each network, each row's number or its category's place (-1 for none).
Block = tuple[int, list[Array]]


def match_columns(g: Features, h: Features) -> tuple[Array, Array]:
    """A float32 array for each network, with the same columns. A node without features has NaN."""
    if g.matrix is not None or h.matrix is not None:
        return _from_sparse(g, h)
    pairs = (_within_single(g.columns[i], h.columns[j]) for i, j in _shared_columns(g, h))
    return _filled(g, h, [_block(*pair) for pair in pairs], np.float32)


def _filled(g: Features, h: Features, blocks: list[Block], dtype: type) -> tuple[Array, Array]:
    if useless := sum(not width for width, _ in blocks):
        _warn(h, f"Columns with no value in common with {g.report.name} were left out ({useless:,}).")
    width = sum(width for width, _ in blocks)
    if not width:
        raise InputError(
            f"{g.report.name} and {h.report.name} have no category and no column of numbers in common."
        )
    if (g.n_nodes + h.n_nodes) * width > limits.MAX_FEATURE_CELLS:
        raise TooLarge(
            f"The features make {width:,} columns, one for each category, which is too many for networks of "
            "this size. Keep fewer with the columns option."
        )
    arrays: list[Array] = [np.zeros((side.n_nodes, width), dtype) for side in (g, h)]
    for at, (side, array) in enumerate(zip((g, h), arrays, strict=True)):
        start, described = 0, np.zeros(side.n_nodes, bool)
        for size, both in (block for block in blocks if block[0]):
            values = both[at]
            known = values >= 0 if values.dtype.kind == "i" else np.isfinite(values)
            nodes = side.nodes[known]
            described[nodes] = True
            if values.dtype.kind == "i":
                array[nodes, start + values[known]] = 1
            else:
                counts, sums = (np.bincount(nodes, w, side.n_nodes) for w in (None, values[known]))
                mean = (sums / len(nodes)).sum()  # stands in for a missing number
                array[:, start] = np.where(counts, sums / np.maximum(counts, 1), mean)
            start += size
        array[~described] = np.nan
    return arrays[0], arrays[1]


def _from_sparse(g: Features, h: Features) -> tuple[Array, Array]:
    of_g, of_h = (_as_sparse(side) for side in (g, h))
    if (width := of_g.shape[1]) != of_h.shape[1]:
        sizes = f"{g.report.name} has {width:,} and {h.report.name} has {of_h.shape[1]:,}"
        raise InputError(f"Both networks need the same columns of features, but {sizes}.")
    if np.float64 in (of_g.dtype, of_h.dtype):
        of_g, of_h = _columns_near_one(of_g, of_h)
    if width <= PROJECTED or (g.n_nodes + h.n_nodes) * width <= limits.MAX_ROWS:
        return of_g.toarray(), of_h.toarray()
    used, random = np.union1d(of_g.indices, of_h.indices), np.random.default_rng(0)
    signs = random.choice(np.array([-1, 1], np.float32) / np.float32(np.sqrt(SPREAD)), SPREAD * len(used))
    cells = np.repeat(used, SPREAD), random.integers(PROJECTED, size=len(signs))
    projection = sparse.csr_array((signs, cells), shape=(width, PROJECTED))
    h.report.notes.append(
        f"The {width:,} columns were projected onto {PROJECTED}, which keeps the distances."
    )
    return (of_g @ projection).toarray(), (of_h @ projection).toarray()


def _columns_near_one(of_g: sparse.csr_array, of_h: sparse.csr_array) -> list[sparse.csr_array]:
    """As float32, with each column divided by its largest size in either network."""
    both = sparse.csr_array(sparse.vstack([of_g, of_h]), dtype=float)
    both.eliminate_zeros()
    columns = np.unique(both.indices, return_inverse=True)[1]
    np.maximum.at(largest := np.zeros(both.nnz), columns, np.abs(both.data))
    both.data = (both.data / largest[columns]).astype(np.float32)
    return [both[: of_g.shape[0]], both[of_g.shape[0] :]]


def _within_single(of_g: Array | Column, of_h: Array | Column) -> Sequence[Array | Column]:
    """Numbers that float32 would lose get another origin and unit, which mean nothing in a feature."""
    if isinstance(of_g, Column) or isinstance(of_h, Column) or of_g.dtype == of_h.dtype == np.float32:
        return of_g, of_h
    scaled = near_one(both := np.concatenate([of_g, of_h]))
    if stored(both[np.abs(scaled) > AS_GOOD_AS_ZERO]).dtype == np.float32:
        return of_g, of_h
    return np.split(near_one(scaled - np.median(scaled[np.isfinite(scaled)])), [len(of_g)])


def _as_sparse(features: Features) -> sparse.csr_array:
    if features.matrix is not None:
        return features.matrix
    if any(isinstance(column, Column) for column in features.columns):
        raise InputError(
            f"{features.report.name} has categories, but the other features are a sparse matrix."
        )
    blocks = [_block(column, column) for column in features.columns]
    matrix = sparse.csr_array(np.nan_to_num(_filled(features, features, blocks, np.float64)[0]))
    matrix.data = stored(matrix.data)
    return matrix


def _block(*columns: Array | Column) -> Block:
    numbers = [column for column in columns if not isinstance(column, Column)]
    if len(numbers) == 2:
        return int(all(np.isfinite(column).any() for column in numbers)), numbers
    sides = [c if isinstance(c, Column) else Column.of(f"{value:.7g}" for value in c) for c in columns]
    sides = [side.map(lambda cell: "" if cell.lower() in MISSING else fold(cell)) for side in sides]
    used = [set(side.tally()) - {""} for side in sides]
    places = {name: i for i, name in enumerate(sorted(used[0] & used[1]))}
    width, found = len(places), []
    # What only one network has matches nothing, so one column will do for it all.
    for side, own in zip(sides, used, strict=True):
        found.append(np.array([places.get(name, width) if name else -1 for name in side.values])[side.codes])
        width += len(own) > len(places)
    return width * bool(places), found


def _shared_columns(g: Features, h: Features) -> list[tuple[int, int]]:
    """By their headings, or else by their order."""
    in_g, in_h = ({name.strip().casefold(): i for i, name in enumerate(side.headings)} for side in (g, h))
    named = len(in_g) == len(g.columns) and len(in_h) == len(h.columns)
    if named and (shared := [(i, in_h[name]) for name, i in in_g.items() if name in in_h]):
        for side, own, other in ((g, in_g, in_h), (h, in_h, in_g)):
            if alone := [side.headings[i] for name, i in own.items() if name not in other]:
                _warn(
                    side,
                    f"Columns that only this table has were left out ({len(alone):,}: {examples(alone)}).",
                )
        return shared
    if len(g.columns) != len(h.columns):
        sizes = (
            f"{s.report.name} has {len(s.columns):,} ({examples(s.headings) if s.headings else 'unnamed'})"
            for s in (g, h)
        )
        raise InputError(f"Both networks need the same columns of features, but {' and '.join(sizes)}.")
    if named:
        _warn(h, f"No heading is also in {g.report.name}, so the columns were matched by their order.")
    return [(i, i) for i in range(len(g.columns))]


def _warn(features: Features, text: str) -> None:
    if text not in features.report.warnings:
        features.report.warnings.append(text)
        announce(features.report, [text])

"""Read the prior: a score for pairs of nodes, one from each network."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, Report, examples, leave_out, set_preview
from tame._base.work import Progress
from tame.io._formats.matrices import Entries
from tame.io._joining.nodes import is_unordered, join_pairs, matrix_positions
from tame.io._scores import as_scores, scores_in_file, scores_in_object
from tame.io._text.document import Document, Reading, is_file
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Similarity:
    """`matrix` has a row for each node of G and a column for each node of H, and no stored zeros."""

    matrix: sparse.csr_array
    report: Report


def read_similarity(
    source: Any,
    g: Network,
    h: Network,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **overrides: Any,
) -> Similarity:
    """Read scores between the nodes of `g` and `h`, keeping the best of repeated pairs.

    `source` is a path or an `Upload`; a matrix in the order of the networks' labels; a DataFrame, of
    ``(g, h, score)`` rows or labelled on both sides; a list or an array of such rows; or a dict keyed
    by pairs. A table may have other columns and species, and need not have scores.
    The other arguments are those of `read_network`.
    """
    shape = g.n_nodes, h.n_nodes
    if isinstance(source, Similarity):
        if source.matrix.shape == shape:
            return source
        source = source.matrix
    reading: Reading
    if is_file(source):
        reading = Document(source, "similarity", overrides, progress, cancel)
        content = scores_in_file(reading, (g, h))
    else:
        reading = Reading("similarity", "similarity", overrides)
        content = scores_in_object(reading, source, (g, h))
    scores = as_scores(reading, content)
    reading.tick()
    if isinstance(content, Entries):
        joined, pairs = _place(reading, content, g, h)
    else:
        joined, pairs = join_pairs(reading, content.first, content.second, g, h)
    reading.tick()
    scores, report = scores[joined], reading.report
    first_rows = zip(pairs[:PREVIEW_ROWS], scores, strict=False)
    set_preview(
        report, ["g", "h", "score"], ((g.labels[i], h.labels[j], f"{s:.6g}") for (i, j), s in first_rows)
    )
    matrix = _best_of_repeats(report, pairs, scores, shape)
    if not matrix.nnz:
        raise reading.error(
            "every score is zero, so there is no prior to start from. Leave the similarity out to start "
            "from a uniform one. If these are e-values of 0, set the score option to evalue."
        )
    report.counts["nodes_in_g"] = int(np.count_nonzero(np.diff(matrix.indptr)))
    report.counts["nodes_in_h"] = int(np.count_nonzero(np.bincount(matrix.indices)))
    return Similarity(matrix, reading.finish())


def _best_of_repeats(report: Report, pairs: Array, scores: Array, shape: tuple[int, int]) -> sparse.csr_array:
    keys = pairs[:, 0].astype(np.int64) * shape[1] + pairs[:, 1]
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    best = np.maximum.reduceat(scores[order], starts) if len(starts) else scores
    report.counts |= {"repeats": len(keys) - len(starts), "pairs": len(starts)}
    leave_out(report, "a pair whose score is zero", np.count_nonzero(best == 0))
    kept = pairs[order[starts[best > 0]]].astype(np.int32)
    return sparse.csr_array((best[best > 0], (kept[:, 0], kept[:, 1])), shape=shape)


def _place(reading: Reading, entries: Entries, g: Network, h: Network) -> tuple[Array, Array]:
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
            + ". Use the networks that it was made for, or a table of two ids and a score."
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

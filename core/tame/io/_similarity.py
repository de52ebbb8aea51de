"""Read the prior: a score for pairs of nodes, one from each network."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.report import PREVIEW_ROWS, Report, leave_out, set_preview
from tame._base.scales import score_shift
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._formats.matrices import Entries
from tame.io._formats.objects import open_source
from tame.io._joining.nodes import join_pairs
from tame.io._joining.positions import place_entries
from tame.io._scores import read_scores
from tame.io._text.columns import pair_keys
from tame.io._values import as_scores
from tame.kernels.jit import Array


@dataclass(frozen=True)
class Similarity:
    """`matrix` has a row for each node of G and a column for each node of H, and no stored zeros."""

    matrix: sparse.csr_array
    report: Report


@announcing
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
    reading, held = open_source(source, "similarity", overrides, progress, cancel)
    content = read_scores(reading, held, (g, h))
    scores = as_scores(reading, content)
    reading.tick()
    if isinstance(content, Entries):
        joined, pairs = place_entries(reading, content, g, h)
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
    if shift := score_shift(matrix.data):
        report.warnings.append(
            f"The largest score is {matrix.data.max():g}, too extreme to compute with, so all are multiplied "
            f"by 2^{shift}. That changes the similarities that are shown, and no pair."
        )
    report.counts["nodes_in_g"] = int(np.count_nonzero(np.diff(matrix.indptr)))
    report.counts["nodes_in_h"] = int(np.count_nonzero(np.bincount(matrix.indices)))
    return Similarity(matrix, reading.finish())


def _best_of_repeats(report: Report, pairs: Array, scores: Array, shape: tuple[int, int]) -> sparse.csr_array:
    keys = pair_keys(*pairs.T)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    best = np.maximum.reduceat(scores[order], starts) if len(starts) else scores
    report.counts |= {"repeats": len(keys) - len(starts), "pairs": len(starts)}
    leave_out(report, "a pair whose score is zero", np.count_nonzero(best == 0))
    kept = pairs[order[starts[best > 0]]].astype(np.int32)
    return sparse.csr_array((best[best > 0], (kept[:, 0], kept[:, 1])), shape=shape)

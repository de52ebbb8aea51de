"""The similarity of two networks' nodes, from their proteins."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame._base.report import Report
from tame._base.work import QUIET, Work
from tame._sequences.hits import find_hits
from tame.io._sequences import Sequences
from tame.io._similarity import Similarity
from tame.kernels.jit import Array

LEAST_BITS = 26  # about an e-value of 10 in a proteome. A few proteins would reach that with any noise.
SEARCH = "search"  # the format in its report


class BestHits(NamedTuple):
    """For each two nodes with a hit, in order, the best among their isoforms."""

    g: Array
    h: Array
    evalues: Array
    bits: Array
    report: Report


def search(of_g: Sequences, of_h: Sequences, work: Work = QUIET) -> Similarity:
    """Bit scores, with a report that names the program, its version and its settings."""
    best = best_hits(of_g, of_h, work)
    matrix = sparse.csr_array((best.bits, (best.g, best.h)), shape=(of_g.n_nodes, of_h.n_nodes))
    return Similarity(matrix, best.report)


def best_hits(of_g: Sequences, of_h: Sequences, work: Work = QUIET) -> BestHits:
    (queries, to_g), (subjects, to_h) = _distinct(of_g), _distinct(of_h)
    hits = find_hits(queries, subjects, work)
    names = [Path(side.report.name).name for side in (of_g, of_h)]
    rows = hits.rows[hits.rows["bits"] >= LEAST_BITS]
    if not len(rows):
        raise InputError(
            f"{hits.method} found no hit between {names[0]} and {names[1]}. "
            "Check the files, or leave the sequences out to align by topology alone."
        )
    # Nodes may share a sequence, as a histone's copies do, so a hit stands for all pairs of their nodes.
    row, g = to_g[rows["query"]].tocoo().coords
    again, h = to_h[rows["subject"][row]].tocoo().coords
    rows, g = rows[row[again]], g[again]
    order = np.lexsort((rows["evalue"], -rows["bits"], h, g))
    best = order[np.diff(g[order].astype(np.int64) * of_h.n_nodes + h[order], prepend=-1) > 0]

    report = search_report()
    report.counts |= {"pairs": len(best), "nodes_in_g": len(np.unique(g)), "nodes_in_h": len(np.unique(h))}
    report.notes.append(
        f"{len(queries):,} proteins of {names[0]} were searched against {len(subjects):,} of {names[1]} "
        f"with {hits.method}. Two nodes' similarity is the best bit score among their proteins, "
        f"if that is {LEAST_BITS} or more."
    )
    if hits.cached:
        report.notes.append("The hits come from the cache, which kept them from an earlier search.")
    return BestHits(
        g[best].astype(np.int32), h[best].astype(np.int32), rows["evalue"][best], rows["bits"][best], report
    )


def search_report(*notes: str) -> Report:
    return Report("the search", "similarity", SEARCH, notes=list(notes))


def search_method(reports: Mapping[str, Report]) -> str:
    """Two sentences for a methods section, if these are the reports of a problem that began with a search."""
    report = reports.get("similarity")
    return report.notes[0] if report and report.format == SEARCH else ""


def _distinct(sequences: Sequences) -> tuple[list[str], sparse.csr_array]:
    """The different proteins, sorted so that no name or order changes a search; and each one's nodes."""
    proteins = sorted(set(sequences.residues))
    number = {protein: k for k, protein in enumerate(proteins)}
    cells = [number[protein] for protein in sequences.residues], sequences.nodes
    return proteins, sparse.csr_array(
        (np.ones(len(sequences.nodes)), cells), shape=(len(proteins), sequences.n_nodes)
    )

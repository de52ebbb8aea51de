"""Why an edge or a partner was predicted, in counts that a reader can check against the two networks."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._predictions.edges import COPIES, EdgeScores
from tame._predictions.matrices import Matrix, blocks, cells_at, cells_of, largest, row_products
from tame._predictions.transfer import Transfer, degrees
from tame.kernels.jit import Array

NAMED = 5  # of the neighbours that support a prediction


class EdgeEvidence(NamedTuple):
    other_a: Array  # the counterparts that speak most for the edge, or -1
    other_b: Array
    other_edge: Array
    triangles: Array
    other_triangles: Array
    conserved_triangles: Array
    through: list[list[int]]


def edge_evidence(transfer: Transfer, found: EdgeScores, a: Array, b: Array, work: Work) -> EdgeEvidence:
    here, there = transfer.target.adjacency, transfer.source.adjacency
    i, j = _main_counterparts(found, a, b)
    carried, other_triangles = i >= 0, np.zeros(len(a), np.int64)
    other_triangles[carried] = row_products(there, i[carried], j[carried], work.between(0, 0.2))
    there = sparse.vstack([there, sparse.csr_array((1, there.shape[1]))], "csr")  # row -1 has no neighbours
    back, degree = sparse.csr_array(found.counterparts.T > 0), np.diff(there.indptr)

    triangles, conserved, through = [], [], []
    costs = degrees(transfer.target)[a] + degrees(transfer.target)[b] + degree[i] + degree[j]
    for start, stop in pairwise(blocks(costs)):
        work.tick("Predicting", 0.2 + 0.8 * start / max(len(a), 1))
        shared = here[a[start:stop]] * here[b[start:stop]]
        in_both = shared * ((there[i[start:stop]] * there[j[start:stop]]) @ back > 0)
        triangles.append(np.diff(shared.indptr))
        conserved.append(np.diff(in_both.indptr))
        through += _first_named(shared * (1 / (degrees(transfer.target) + 1)) + in_both, work)
    has_edge = cells_at(transfer.source.adjacency, i, j) > 0
    return EdgeEvidence(i, j, has_edge, np.hstack(triangles), other_triangles, np.hstack(conserved), through)


def _main_counterparts(found: EdgeScores, a: Array, b: Array) -> tuple[Array, Array]:
    rows, columns, values = cells_of(found.counterparts)
    places = rows, np.arange(len(rows)) - np.searchsorted(rows, rows)
    nodes = np.full((found.counterparts.shape[0], COPIES), -1)
    strengths = np.zeros(nodes.shape)
    nodes[places], strengths[places] = columns, values
    best, i, j = np.zeros(len(a)), np.full(len(a), -1), np.full(len(a), -1)
    for one, other in product(range(COPIES), repeat=2):
        worth = strengths[a, one] * strengths[b, other] * cells_at(found.told, nodes[a, one], nodes[b, other])
        better = worth > best
        best[better], i[better], j[better] = worth[better], nodes[a[better], one], nodes[b[better], other]
    return i, j


def partner_evidence(
    transfer: Transfer, anchors: Matrix, g: Array, h: Array, work: Work
) -> tuple[Array, list[list[int]]]:
    """For each pair: how many of g's neighbours have a counterpart next to h, and the closest of them."""
    back, counts, through = sparse.csr_array(anchors.T), [], []
    costs = degrees(transfer.target)[g] + degrees(transfer.source)[h]
    for start, stop in pairwise(blocks(costs)):
        work.tick("Predicting", start / max(len(g), 1))
        shared = transfer.ties[g[start:stop]] * (transfer.source_ties[h[start:stop]] @ back)
        counts.append(np.diff(shared.indptr))
        through += _first_named(shared, work)
    return np.hstack(counts), through


def _first_named(weights: Matrix, work: Work) -> list[list[int]]:
    """The columns of each row's largest cells, in order."""
    kept = largest(sparse.csr_array(weights), NAMED, work.within("Predicting", 0))
    rows, columns, values = cells_of(kept)
    ordered = columns[np.lexsort((-values, rows))].tolist()
    return [ordered[start:stop] for start, stop in pairwise(kept.indptr.tolist())]

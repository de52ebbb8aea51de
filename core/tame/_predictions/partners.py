"""Partners for the nodes that the similarity misses: nodes whose neighbours are each other's partners."""

import numpy as np

from tame._base.work import Work
from tame._model.problem import Problem
from tame._model.scores import LIKELY
from tame._predictions.matrices import (
    Matrix,
    cells_of,
    largest,
    largest_products,
    marked,
    row_maxima,
    scaled,
    unit_rows,
)
from tame._predictions.transfer import Transfer, best_hits, neighbour_weights
from tame.kernels.jit import Array

LISTED = 5  # for each node
ANCHOR = 0.1  # the least strength of two counterparts whose neighbours are compared
STRONGEST_TIES = 100  # of each node. A hub's others add next to nothing.
SHRINKAGE = 0.04  # keeps two nodes from seeming alike because both touch one hub
TIE_POWER = 2.0  # so that a complex's own subunits decide
# Quantiles of the reciprocal best hits. A score below the first may as well be chance; between yeast and
# human that is an e-value of 1e-5. One above the second puts a node in a family, whatever its partner.
WEAK, TYPICAL = 0.25, 0.5


def score_partners(transfer: Transfer, problem: Problem, work: Work) -> Matrix:
    """For each node of G that has no partner by the similarity, its best few candidates, from 0 to 1.

    The score is the cosine of the two neighbourhoods, less for a node that has a hit or a partner elsewhere.
    The pair's own probability adds to it, which is how a weak hit counts.
    """
    quietly, seeking = work.within("Predicting", 0), _missed(transfer)
    seeking[problem.known[:, 0]] = False
    anchors = anchors_of(transfer)
    near, source_near = (neighbour_weights(ties, TIE_POWER) for ties in (transfer.ties, transfer.source_ties))
    carried = largest_products(largest(near, STRONGEST_TIES, quietly), anchors, STRONGEST_TIES, quietly)
    anchored = scaled(source_near, columns=np.sqrt(np.minimum(anchors.sum(axis=0), 1)))
    candidates = scaled(unit_rows(anchored, SHRINKAGE), _free(transfer.reversed()))
    cosines = largest_products(
        scaled(unit_rows(carried, SHRINKAGE), seeking * _free(transfer)),
        largest(candidates.T, STRONGEST_TIES, quietly),
        LISTED,
        work,
        without=marked(problem.forbidden, problem.shape),
    )
    believed = scaled(transfer.x, seeking)
    return largest(cosines + believed - cosines * believed, LISTED, quietly)


def anchors_of(transfer: Transfer) -> Matrix:
    return (transfer.counterparts * (transfer.counterparts > ANCHOR)).minimum(1)


def _missed(transfer: Transfer) -> Array:
    """Whether each node has no hit but weak ones, or has middling ones and none is likely its partner."""
    weak, typical = hit_levels(transfer.similarity)
    best, listed = row_maxima(transfer.similarity), (transfer.x * (transfer.similarity > 0)).sum(axis=1)
    return (best < weak) | ((best < typical) & (listed < LIKELY))


def _free(transfer: Transfer) -> Array:
    """From 0 to 1 for each node: how far it is without a partner and without a hit."""
    middling = hit_levels(transfer.similarity).mean()
    taken = np.minimum(transfer.x.sum(axis=1), 1)
    return np.sqrt(1 - taken) / (1 + (row_maxima(transfer.similarity) / middling) ** 2)


def hit_levels(similarity: Matrix) -> Array:
    return np.quantile(cells_of(best_hits(similarity))[2], [WEAK, TYPICAL]) if similarity.nnz else np.ones(2)

"""First pairs for networks with many edges a node, where each step of belief propagation costs too much.

Nodes are compared by the profiles of their edges. Each round then adds what the last round's pairs say:
a projected power method (Onaran and Villar, 2017). Only a few rows of any whole matrix are held at once.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Work, spans
from tame._inference.dense import transformed
from tame._inference.edges import normal_scores
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame.kernels.edges import add_rows
from tame.kernels.jit import Array, rows_of

POWERS = 3  # of an edge's weight that a profile sums, from the zeroth
NOISE = 0.5  # the variance of the gap between partners' profiles, as if three edges in four were shared
MOST_ROUNDS = 16
SETTLED = 0.99  # the share of the pairs that a round leaves as they were


class Side(NamedTuple):
    arcs: sparse.csr_array  # a node's outgoing weights, and then its incoming ones if they differ
    profiles: Array
    degrees: Array


def first_pairs(problem: Problem, work: Work) -> Array:
    """Each node's partner, or -1."""
    directed = problem.g.directed and problem.h.directed
    weights = [each if directed else each + each.T for each in transformed(problem)]
    g, h = (_side(each, directed) for each in weights)
    partner = np.full(problem.shape[0], -1)
    for number in range(MOST_ROUNDS):
        stage = work.within("Comparing the nodes' edges", number / MOST_ROUNDS)
        before, partner = partner, Pins(problem).obeyed(_round(g, h, partner, stage))
        if np.mean((partner == before)[partner >= 0]) > SETTLED:
            break
    return partner


def _side(weights: sparse.csr_array, directed: bool) -> Side:
    ways = [weights, weights.T.tocsr()] if directed else [weights]
    degrees = [np.diff(each.indptr) for each in ways]
    # What an edge can say of its far end: nothing, how many edges that has, and how heavy they are.
    strengths = [each.sum(axis=1) / np.maximum(count, 1) for each, count in zip(ways, degrees, strict=True)]
    far = np.column_stack([np.ones(len(degrees[0])), *map(normal_scores, degrees + strengths)])
    profiles = np.hstack([_profiles(each, far) for each in ways])
    return Side(sparse.hstack(ways, format="csr"), profiles.astype(np.float32), sum(degrees, np.zeros(1)))


def _profiles(weights: sparse.csr_array, far: Array) -> Array:
    """Sums over each node's edges, of terms that are uncorrelated. So all are about equally noisy."""
    degree, ends = np.diff(weights.indptr), np.bincount(weights.indices, minlength=len(far))
    far = far @ _whitening((far.T * ends) @ far / weights.nnz)
    z = (weights.data - weights.data.mean()) / (weights.data.std() or 1)
    powers = np.vander(z.astype(float), POWERS, increasing=True)
    powers = powers @ _whitening(powers.T @ powers / weights.nnz)
    sums = [
        sparse.csr_array((each, weights.indices, weights.indptr), weights.shape) @ far for each in powers.T
    ]
    profiles = np.hstack(sums) / np.sqrt(np.maximum(degree, 1))[:, None]
    profiles[:, 0] *= 2  # the root of a count varies half as much
    return profiles - profiles.mean(axis=0)


def _whitening(products: Array) -> Array:
    """Gram and Schmidt's, in order. A term that only repeats earlier ones comes out as nearly nothing."""
    return np.linalg.inv(np.linalg.cholesky(products + 1e-4 * np.eye(len(products)))).T


def _round(g: Side, h: Side, partner: Array, work: Work) -> Array:
    """Each node names its best partner. Of those that name the same, the one that fits best keeps it."""
    n, m = len(g.profiles), len(h.profiles)
    pairs = sparse.block_diag([as_matrix(partner, (n, m))] * (g.arcs.shape[1] // n), format="csr")
    a, b = sparse.csr_array(g.arcs @ pairs), sparse.csr_array(h.arcs.T)
    # By chance, a pair's sum of products has about the mean `u v`, and the deviation `s t`.
    used = pairs.sum(axis=0)
    u, s = a.sum(axis=1), np.sqrt((a**2).sum(axis=1)) + 1e-9
    v, t = h.arcs @ used, np.sqrt(h.arcs**2 @ used) + 1e-9
    u *= (a.sum(axis=0) @ b.sum(axis=1)) / (u.sum() * v.sum() or 1)
    s *= np.sqrt(((a**2).sum(axis=0) @ (b**2).sum(axis=1) + 1e-9) / ((s**2).sum() * (t**2).sum()))
    u, v, s, t = (each.astype(np.float32) for each in (u, v, s, t))
    of_g, of_h, lengths = rows_of(a), rows_of(b), (h.profiles**2).sum(axis=1) / 2
    best, fit = np.empty(n, np.int64), np.empty(n)

    def name_best(start: int, stop: int) -> None:
        z = -u[start:stop, None] * v
        add_rows(of_g, of_h, z, start)
        np.maximum(z, 0, out=z)
        z /= s[start:stop, None] * t
        logs = g.profiles[start:stop] @ h.profiles.T
        logs -= lengths
        logs /= NOISE
        logs += z * z / 2
        best[start:stop] = logs.argmax(axis=1)
        fit[start:stop] = logs.max(axis=1) - (g.profiles[start:stop] ** 2).sum(axis=1) / (2 * NOISE)

    work.map("", name_best, spans(n, 4 * m))
    order, found = np.argsort(-fit, kind="stable"), np.full(n, -1)
    keepers = order[np.unique(best[order], return_index=True)[1]]
    found[keepers] = best[keepers]
    return found

"""The prior of the step-wise methods and the refinements: the similarity, the features, or both."""

import numpy as np
from scipy import sparse

from tame._base.work import QUIET, Work
from tame._model.indexes import shared
from tame._model.problem import Problem
from tame.kernels.jit import Array

NEAREST = 12  # candidates that a node gets, and more if they tie with the last of those
MOST_PAIRS = 2_000_000  # about what ties may add up to
UNLIKE = 0.8  # of a node's mean squared distance; anything farther is no candidate
AGREEMENT = 10.0  # the weight of a pair's being named by both the similarity and the features
EXACT_UP_TO, AXES = 2e11, 8  # operations of comparing all pairs; past that, a tree on so many principal axes
BLOCK = 2_000_000  # numbers held at once


def prior_of(problem: Problem, work: Work = QUIET) -> sparse.csr_array | None:
    if problem.features is None:
        return problem.similarity
    features = problem.features
    return shared(problem, "prior", lambda: _combined(problem.similarity, likeness(*features, work)))


def prior_size(problem: Problem) -> int:
    """About the most pairs in the prior, without working it out."""
    (n, m), listed = problem.shape, 0 if problem.similarity is None else problem.similarity.nnz
    return listed if problem.features is None else min(n * m, listed + MOST_PAIRS + NEAREST * (n + m))


def _combined(similarity: sparse.csr_array | None, alike: sparse.csr_array) -> sparse.csr_array | None:
    if similarity is None or not alike.nnz:
        return alike if alike.nnz else similarity
    similarity = similarity / similarity.data.max()
    one, other = similarity / similarity.sum(), alike / alike.sum()
    return sparse.csr_array(one + other + AGREEMENT * one.multiply(other).sqrt()).sorted_indices()


def likeness(of_g: Array, of_h: Array, work: Work = QUIET) -> sparse.csr_array:
    """Each node shares a score of 1 among its nearest neighbours in the other network."""
    shape = len(of_g), len(of_h)
    in_g, in_h = (np.flatnonzero(~np.isnan(features).all(axis=1)) for features in (of_g, of_h))
    if not (len(in_g) and len(in_h)):
        return sparse.csr_array(shape)
    g, h = np.split(standardised(np.concatenate([of_g[in_g], of_h[in_h]])), [len(in_g)])
    (i, a, forth), (b, j, back) = _shares(g, h, work), _shares(h, g, work)
    cells = in_g[np.concatenate([i, j])], in_h[np.concatenate([a, b])]
    return sparse.csr_array((np.concatenate([forth, back]), cells), shape=shape)


def standardised(features: Array) -> Array:
    """Centred, and scaled so that two random numbers differ by as much as two categories do."""
    given = np.isfinite(features)
    values, counts = np.where(given, features, 0).astype(float), np.maximum(given.sum(axis=0), 1)
    categories = ((values == 0) | (values == 1)).all(axis=0)
    values = (values - values.sum(axis=0) / counts) * given
    spread = np.sqrt((values**2).sum(axis=0) / counts)
    return values / np.where(categories | (spread == 0), 1, spread)


def _shares(mine: Array, theirs: Array, work: Work) -> tuple[Array, Array, Array]:
    """Rows, columns and scores. A score falls by e^2 from a row's nearest neighbour to its last."""
    count = min(len(theirs), max(2 * NEAREST, MOST_PAIRS // len(mine)))
    found, squares = nearest(mine, theirs, count, work)
    ranked = np.sort(squares, axis=1)[:, :NEAREST]
    first, last = ranked[:, :1], ranked[:, -1:]
    mean = (mine**2).sum(axis=1) - 2 * mine @ theirs.mean(axis=0) + (theirs**2).sum(axis=1).mean()
    kept = (squares <= last) & (squares < UNLIKE * mean[:, None] - 1e-9)
    scores = kept * np.exp(-2 * np.minimum((squares - first) / (last - first + 1e-9), 1))
    rows, at = np.nonzero(kept)
    return rows, found[rows, at], scores[rows, at] / scores.sum(axis=1)[rows]


def nearest(mine: Array, theirs: Array, count: int, work: Work = QUIET) -> tuple[Array, Array]:
    """Each row's nearest rows of `theirs`, and their squared distances.

    Two tiny random coordinates break ties, so that a large category's nodes do not all name the same few.
    """
    random, (m, d) = np.random.default_rng(0), theirs.shape
    exact = len(mine) * m * (d + 300) <= EXACT_UP_TO  # choosing among the distances costs like 300 columns
    axes = None if exact else np.linalg.eigh(theirs.T @ theirs)[1][:, -AXES:]
    a, b = (
        np.hstack([side if axes is None else side @ axes, 1e-5 * random.random((len(side), 2))])
        for side in (mine, theirs)
    )
    found, squares = np.empty((len(a), count), np.int32), np.empty((len(a), count))
    if exact:
        lengths, step = (b**2).sum(axis=1), max(1, BLOCK // m)

        def search(part: slice) -> None:
            distances = lengths - 2 * a[part] @ b.T
            found[part] = np.argpartition(distances, count - 1, axis=1)[:, :count]
            squares[part] = np.take_along_axis(distances, found[part], axis=1)
            squares[part] += (a[part] ** 2).sum(axis=1, keepdims=True)

    else:
        from scipy.spatial import KDTree

        tree, step = KDTree(b), max(1, min(1000, BLOCK // (count * d)))

        def search(part: slice) -> None:
            found[part] = tree.query(a[part], np.arange(1, count + 1), eps=1)[1]
            squares[part] = ((mine[part, None] - theirs[found[part]]) ** 2).sum(axis=2)

    work.map("Comparing features", lambda *ends: search(slice(*ends)), [*range(0, len(a), step), len(a)])
    return found, squares.round(7)

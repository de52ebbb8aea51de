"""What is known of pairs apart from their edges: a similarity's scores, and how alike two nodes are.

Each witness is a likelihood ratio ``floor + (1 - floor) * r``. The ratio r averages 1 over random pairs, and
`floor` is the share of true pairs of which the witness says nothing. A short grid gives the choices for both,
and the pairs believed so far choose among them.
"""

from itertools import product

import numpy as np
from scipy import sparse

from tame._model.prior import nearest, standardised
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.propagation import Likeness

DIMENSIONS = 128  # longer rows are projected, which keeps their distances
NEAREST, MOST_NEAR = (16, 64), 2_000_000  # candidates for each node by likeness, and about how many in all
SAMPLE = 128  # nodes of H that stand for all the others


def standing(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """For each score, the logarithms of its share of the largest, and of its two nodes' best.

    Scores far below the median all count alike.
    """
    unit = np.median(matrix.data[matrix.data > 0])
    size = np.log(matrix.data + unit)
    of_g, of_h = (np.log(matrix.max(axis=k).toarray() + unit) for k in (1, 0))
    return size - size.max(), size - (of_g[owners(matrix.indptr)] + of_h[matrix.indices]) / 2


class Similarity:
    """A listed pair's r is a power of its score, times a power of its share of its two nodes' best scores.

    The second protects partners whose score is small. The floor stays low: where the edges and the similarity
    disagree, the data cannot say which is wrong, and a user who gives a similarity has said.
    """

    POWERS, RELATIVE, FLOORS = (0.5, 1.0, 2.0), (0.0, 1.0, 2.0, 4.0, 8.0, 16.0), (0.003, 0.03)

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix, self._lists = matrix, lists_of(matrix)
        self._size, self._share = standing(matrix)
        self._named = np.diff(matrix.indptr) > 0  # of the other nodes of G, it says nothing
        cells = float(self._named.sum()) * matrix.shape[1]
        self._offsets = {
            (p, q): np.log(cells / np.exp(p * self._size + q * self._share).sum())
            for p, q in product(self.POWERS, self.RELATIVE)
        }
        self.powers, self.floor = (1.0, 2.0), 0.01

    def fit(self, rows: Array, columns: Array, weights: Array) -> None:
        at, weights = find_all(self._lists, rows, columns), weights * self._named[rows]
        options = product(self._offsets, self.FLOORS)
        self.powers, self.floor = max(options, key=lambda option: (weights * self._ratio(at, *option)).sum())

    def log_ratio(self, rows: Array, columns: Array) -> Array:
        return self._ratio(find_all(self._lists, rows, columns), self.powers, self.floor) * self._named[rows]

    def unlisted(self) -> Array:
        """For each node of G, the log-ratio of a pair that is not listed."""
        return np.log(self.floor) * self._named

    def over_floor(self) -> sparse.csr_array:
        """What each listed pair adds to that."""
        gains = self._ratio(np.arange(self.matrix.nnz), self.powers, self.floor) - np.log(self.floor)
        return sparse.csr_array((gains, *self._lists[::-1]), shape=self.matrix.shape)

    def _ratio(self, at: Array, powers: tuple[float, float], floor: float) -> Array:
        r = np.exp(powers[0] * self._size[at] + powers[1] * self._share[at] + self._offsets[powers])
        return np.log(floor + (1 - floor) * (at >= 0) * r)


class Alike:
    """Nodes' rows of numbers. A pair's r falls with their squared distance, at a fitted width."""

    FLOORS = (0.01, 0.03, 0.1, 0.3, 0.6)

    def __init__(self, of_g: Array, of_h: Array, raw: bool = False) -> None:
        n, random = len(of_g), np.random.default_rng(0)
        both = np.concatenate([of_g, of_h])
        self.has_g, self.has_h = np.split(~np.isnan(both).all(axis=1), [n])
        both = np.nan_to_num(both) if raw else standardised(both)
        if both.shape[1] > DIMENSIONS:
            both = both @ random.normal(size=(both.shape[1], DIMENSIONS)) / np.sqrt(DIMENSIONS)
        self.g, self.h = (np.array(part, np.float32) for part in np.split(both, [n]))
        usable = np.flatnonzero(self.has_h) if self.has_h.any() else np.arange(len(of_h))
        count = min(len(usable), int(np.clip(MOST_NEAR // n, *NEAREST)))
        found, near = nearest(both[:n], both[n + usable], count)
        near, self.near = np.maximum(near, 0).astype(np.float32), usable[found]

        sample = random.permutation(usable)[:SAMPLE]
        far = self.distances(np.arange(n), sample)
        self.widths = max(float(far[self.has_g].mean()) if self.has_g.any() else 0, 1e-6) * 2.0 ** np.arange(
            -10, 2
        )
        place = np.full(len(of_h), -1)
        place[sample] = np.arange(len(sample))
        rows, k = np.nonzero(place[self.near] >= 0)
        far[rows, place[self.near[rows, k]]] = np.inf
        self._closest = np.minimum(near.min(axis=1), far.min(axis=1))
        near, far = near - self._closest[:, None], far - self._closest[:, None]
        # For each width: the mean of exp(-distance / width) along each row, and the part that is not listed.
        self._beyond = [np.exp(far / np.float32(-w)).mean(axis=1) for w in self.widths]
        self._mean = [
            np.exp(near / np.float32(-w)).sum(axis=1) / len(usable) + beyond
            for w, beyond in zip(self.widths, self._beyond, strict=True)
        ]
        self.grade, self.floor = 4, 0.05

    def distances(self, rows: Array, columns: Array) -> Array:
        g, h = self.g[rows].astype(float), self.h[columns].astype(float)
        return np.maximum((g**2).sum(axis=1)[:, None] + (h**2).sum(axis=1) - 2 * g @ h.T, 0).astype(
            np.float32
        )

    def fit(self, rows: Array, columns: Array, weights: Array) -> None:
        weights = weights * (self.has_g[rows] & self.has_h[columns])
        distances = ((self.g[rows] - self.h[columns]) ** 2).sum(axis=1)
        ratios = [self._r(rows, distances, grade) for grade in range(len(self.widths))]
        options = [(grade, floor) for grade in range(len(self.widths)) for floor in self.FLOORS]
        if weights.sum() > 3:
            self.grade, self.floor = max(
                options, key=lambda o: (weights * np.log(o[1] + (1 - o[1]) * ratios[o[0]])).sum()
            )

    def log_ratio(self, rows: Array, columns: Array) -> Array:
        return self._log(rows, columns, ((self.g[rows] - self.h[columns]) ** 2).sum(axis=1))

    def whole_rows(self, rows: Array) -> Array:
        columns = np.arange(len(self.h))
        return self._log(rows[:, None], columns, self.distances(rows, columns))

    def for_kernel(self) -> tuple[Likeness, Array, Array]:
        """The kernel's form; then for each node the largest log-ratio, and the mean one off its list."""
        width, mean = self.widths[self.grade], self._mean[self.grade].astype(float)
        offset = np.log((1 - self.floor) / mean) + self._closest / width
        ceiling = np.log(self.floor + (1 - self.floor) / mean)
        unlisted = np.log(self.floor + (1 - self.floor) * self._beyond[self.grade] / mean)
        form = Likeness(self.g, self.h, self.has_g, self.has_h, offset, self.floor, float(width))
        return form, ceiling * self.has_g, unlisted * self.has_g

    def _r(self, rows: Array, distances: Array, grade: int) -> Array:
        excess = np.maximum(distances - self._closest[rows], 0)
        return np.exp(excess / np.float32(-self.widths[grade])) / self._mean[grade][rows]

    def _log(self, rows: Array, columns: Array, distances: Array) -> Array:
        ratio = self.floor + (1 - self.floor) * self._r(rows, distances, self.grade)
        return np.log(ratio) * (self.has_g[rows] & self.has_h[columns])


def no_likeness(n: int, m: int) -> Likeness:
    rows = np.zeros((1, 1), np.float32)
    return Likeness(rows, rows, np.zeros(n, bool), np.zeros(m, bool), np.zeros(n), 1.0, 1.0)

"""How close partners' rows of numbers are: the user's features, or signatures drawn from the networks."""

import numpy as np

from tame._model.prior import nearest, standardised
from tame.kernels.jit import Array
from tame.kernels.propagation import Closeness

DIMENSIONS = 128  # longer rows are projected, which keeps their distances
# A node's nearest nodes are always among its candidates: as many as so many pairs in all allow.
FEWEST_NEAR, MOST_NEAR, NEAR_PAIRS = 16, 64, 2_000_000
SAMPLE = 128  # nodes of H that stand for all those that are not near
# The fit chooses among these widths, as shares of the mean squared distance, and these floors.
WIDTHS, FLOORS = 2.0 ** np.arange(-10, 2), (0.01, 0.03, 0.1, 0.3, 0.6)
FIRST_GRADE, FIRST_FLOOR = 4, 0.05  # narrow, so that a search has somewhere to start
FEWEST_PAIRS = 3  # to fit two numbers to


class Features:
    """A pair's likelihood ratio is ``floor + (1 - floor) r``.

    r falls as ``exp(-squared distance / width)``, and averages 1 along each row. `floor` is the share of true
    pairs of which the rows say nothing. A node whose row is all NaN has the ratio 1.
    """

    def __init__(self, of_g: Array, of_h: Array, raw: bool = False) -> None:
        n, random = len(of_g), np.random.default_rng(0)
        both = np.concatenate([of_g, of_h])
        self.has_g, self.has_h = np.split(~np.isnan(both).all(axis=1), [n])
        both = np.nan_to_num(both) if raw else standardised(both)
        if both.shape[1] > DIMENSIONS:
            both = both @ random.normal(size=(both.shape[1], DIMENSIONS)) / np.sqrt(DIMENSIONS)
        self.g, self.h = (np.array(part, np.float32) for part in np.split(both, [n]))
        usable = np.flatnonzero(self.has_h) if self.has_h.any() else np.arange(len(of_h))
        count = min(len(usable), int(np.clip(NEAR_PAIRS // n, FEWEST_NEAR, MOST_NEAR)))
        found, near = nearest(both[:n], both[n + usable], count)
        near, self.near = np.maximum(near, 0).astype(np.float32), usable[found]

        sample = random.permutation(usable)[:SAMPLE]
        far = self._distances(np.arange(n), sample)
        usual = float(far[self.has_g].mean()) if self.has_g.any() else 0
        self.widths = max(usual, 1e-6) * WIDTHS
        place = np.full(len(of_h), -1)
        place[sample] = np.arange(len(sample))
        rows, k = np.nonzero(place[self.near] >= 0)
        far[rows, place[self.near[rows, k]]] = np.inf  # those are counted among the near ones
        self._closest = np.minimum(near.min(axis=1), far.min(axis=1))
        near, far = near - self._closest[:, None], far - self._closest[:, None]
        # For each width: the mean of exp(-distance / width) along each row, and the part that is not near.
        self._beyond = [np.exp(far / np.float32(-w)).mean(axis=1) for w in self.widths]
        self._mean = [
            np.exp(near / np.float32(-w)).sum(axis=1) / len(usable) + beyond
            for w, beyond in zip(self.widths, self._beyond, strict=True)
        ]
        self.grade, self.floor = FIRST_GRADE, FIRST_FLOOR  # the grade is the width's place among the widths

    def fit(self, rows: Array, columns: Array, weights: Array) -> None:
        weights = weights * (self.has_g[rows] & self.has_h[columns])
        if weights.sum() <= FEWEST_PAIRS:
            return
        distances, fits = ((self.g[rows] - self.h[columns]) ** 2).sum(axis=1), {}
        for grade in range(len(self.widths)):
            r = self._r(rows, distances, grade)
            for floor in FLOORS:
                fits[grade, floor] = (weights * np.log(floor + (1 - floor) * r)).sum()
        self.grade, self.floor = max(fits, key=fits.__getitem__)

    def log_ratio(self, rows: Array, columns: Array) -> Array:
        return self._log(rows, columns, ((self.g[rows] - self.h[columns]) ** 2).sum(axis=1))

    def whole_rows(self, rows: Array) -> Array:
        columns = np.arange(len(self.h))
        return self._log(rows[:, None], columns, self._distances(rows, columns))

    def for_kernel(self) -> tuple[Closeness, Array, Array]:
        """The kernel's form; then for each node the largest log-ratio, and the mean one of those not near."""
        width, mean = self.widths[self.grade], self._mean[self.grade].astype(float)
        offset = np.log((1 - self.floor) / mean) + self._closest / width
        ceiling = np.log(self.floor + (1 - self.floor) / mean)
        beyond = np.log(self.floor + (1 - self.floor) * self._beyond[self.grade] / mean)
        form = Closeness(self.g, self.h, self.has_g, self.has_h, offset, self.floor, float(width))
        return form, ceiling * self.has_g, beyond * self.has_g

    def _distances(self, rows: Array, columns: Array) -> Array:
        g, h = self.g[rows].astype(float), self.h[columns].astype(float)
        squares = (g**2).sum(axis=1)[:, None] + (h**2).sum(axis=1) - 2 * g @ h.T
        return np.maximum(squares, 0).astype(np.float32)

    def _r(self, rows: Array, distances: Array, grade: int) -> Array:
        excess = np.maximum(distances - self._closest[rows], 0)
        return np.exp(excess / np.float32(-self.widths[grade])) / self._mean[grade][rows]

    def _log(self, rows: Array, columns: Array, distances: Array) -> Array:
        ratio = self.floor + (1 - self.floor) * self._r(rows, distances, self.grade)
        return np.log(ratio) * (self.has_g[rows] & self.has_h[columns])


def no_closeness(n: int, m: int) -> Closeness:
    rows = np.zeros((1, 1), np.float32)
    return Closeness(rows, rows, np.zeros(n, bool), np.zeros(m, bool), np.zeros(n), 1.0, 1.0)

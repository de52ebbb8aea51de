"""The prior that a similarity gives: each listed pair's odds, as a logistic regression on its score."""

from copy import copy

import numpy as np
import scipy
from scipy import sparse

from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.propagation import LOG_HUGE

# The normal prior of the coefficients: the intercept, the score's size, and that relative to its nodes' best.
# With BEST_HIT it says that the similarity is believed: a typical best hit is right 19 times in 20.
PRIOR_MEAN, PRIOR_DEVIATION = np.array([1.0, 1.0, 4.0]), np.array([0.5, 1.0, 4.0])
RELATIVE = 2  # the place of the last
# The log-odds that a reciprocal best hit gains. Edges cannot measure it, since a gene's copies share them.
BEST_HIT = 2.0
# Of the partners of the nodes that it names, the share that it does not list: at first, at least and at most.
# Were there no ceiling, hubs that merely look alike would explain the similarity away.
FIRST_FLOOR, LEAST_FLOOR, MOST_FLOOR = 0.01, 0.003, 0.03
WIDEST = 60.0  # nats; beyond such a span sizes keep only their order, or their odds would overflow
FITTED_SCORES = 50_000  # about as many as are worth reading to fit four numbers


class Similarity:
    """Arrays have an entry for each listed pair, in the order of the matrix, unless they say otherwise."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        n, m = matrix.shape
        self._width = m
        self._lists, self.rows, self.columns = lists_of(matrix), owners(matrix.indptr), matrix.indices
        # Scores far below the median all count alike, so that the scale and stray tiny scores do not matter.
        size = np.log(matrix.data + np.median(matrix.data[matrix.data > 0]))
        excess = np.maximum(size - size.min() - WIDEST, 0)
        size += np.log1p(excess) - excess
        best_of_g, best_of_h = np.full(n, -np.inf), np.full(m, -np.inf)
        np.maximum.at(best_of_g, self.rows, size)
        np.maximum.at(best_of_h, self.columns, size)
        relative = size - (best_of_g[self.rows] + best_of_h[self.columns]) / 2
        self._best_hit = relative == 0
        self._predictors = np.column_stack(
            [np.ones(len(size)), size - np.median(size[self._best_hit]), relative]
        )
        self.coefficients, self.floor, self.rewired = PRIOR_MEAN, FIRST_FLOOR, 0.0
        self._among_copies = False

        # For each node of G: its number of pairs, and whether they leave under sqrt(m) effective candidates.
        odds = np.exp(self.among_copies().log_odds())
        total, squares = (np.bincount(self.rows, each, n) for each in (odds, odds**2))
        self.counts = np.diff(matrix.indptr)
        self.narrowed = total**2 < np.sqrt(m) * squares
        self._ratio = m * odds / total[self.rows]

    def among_copies(self) -> "Similarity":
        """A copy in which best hits have their bonus. Sooner, it would let a poor similarity mislead."""
        favouring = copy(self)
        favouring._among_copies = True
        return favouring

    def log_odds(self) -> Array:
        return self._predictors @ self.coefficients + self._bonus()

    def _bonus(self) -> Array:
        """A best hit means nothing where being near the best has turned out to mean nothing."""
        meaning = min(self.coefficients[RELATIVE] / PRIOR_MEAN[RELATIVE], 1) if self._among_copies else 0
        return BEST_HIT * meaning * self._best_hit

    def places(self, rows: Array, columns: Array) -> Array:
        """Where these pairs are among the listed ones, or -1."""
        return find_all(self._lists, rows, columns)

    def log_ratio(self, rows: Array, columns: Array) -> Array:
        """How much likelier than a random one each pair is. It is never fitted, so all runs share it."""
        ratio = FIRST_FLOOR + np.append(self._ratio, 0)[self.places(rows, columns)]
        return np.log(ratio) * (self.counts[rows] > 0)

    def predicted(self, evidence: Array, mean_ratio: Array, nodes: Array) -> Array:
        """For these nodes of G, how much better than by chance its edges pick out its listed pairs, in nats.

        As likely as not, the similarity has missed its partner, so no one node counts for much against.
        """
        agreement = np.bincount(
            self.rows, self._ratio * np.exp(np.minimum(evidence, LOG_HUGE)), len(mean_ratio)
        )
        return np.log((1 + agreement[nodes] / (self._width * mean_ratio[nodes] + 1e-300)) / 2)

    def fit(self, evidence: Array, undecided: Array, most_rewired: float) -> None:
        """Choose the `coefficients`, and the share `rewired`, under which the edges are likeliest.

        Each node's candidates are summed out, and its competition with other nodes is left out.
        """
        used = undecided & (self.rows % (len(self.rows) // FITTED_SCORES + 1) == 0)
        predictors, offset, rows = self._predictors[used], self._bonus()[used], self.rows[used]
        ratio = np.exp(np.minimum(evidence[used], LOG_HUGE))

        def loss(parameters: Array) -> tuple[float, Array]:
            coefficients, rewired = parameters[:-1], parameters[-1]
            prior = np.exp(np.minimum(predictors @ coefficients + offset, LOG_HUGE))
            posterior = prior * (rewired + (1 - rewired) * ratio)
            before, after = (1 + np.bincount(rows, each) for each in (prior, posterior))
            z = (coefficients - PRIOR_MEAN) / PRIOR_DEVIATION
            slope = (prior / before[rows] - posterior / after[rows]) @ predictors + z / PRIOR_DEVIATION
            by_rewired = (prior * (ratio - 1) / after[rows]).sum()
            return np.log(before / after).sum() + z @ z / 2, np.append(slope, by_rewired)

        start = np.append(self.coefficients, min(self.rewired, most_rewired))
        bounds = [(None, None), (None, None), (0, None), (0, most_rewired)]
        found = scipy.optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-6).x
        self.coefficients, self.rewired = found[:-1], float(found[-1])

    def fit_floor(self, rows: Array, columns: Array, weights: Array) -> None:
        self.floor = float(np.clip(self.missed_share(rows, columns, weights), LEAST_FLOOR, MOST_FLOOR))

    def missed_share(self, rows: Array, columns: Array, weights: Array) -> float:
        """Of these pairs whose node of G it names, the share that it does not list."""
        weights = weights * (self.counts[rows] > 0)
        return float(weights[self.places(rows, columns) < 0].sum() / (weights.sum() + 1))

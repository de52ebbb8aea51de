"""Dense networks: whole matrices of weights, of which one is a noisy copy of the other. See docs/model.md."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from tame._base.network import Network, signed_power
from tame._base.scales import near_one
from tame._base.work import Work, spans
from tame._inference.edges import ranks
from tame._inference.model import Model
from tame._model.indexes import shared
from tame._model.problem import Problem
from tame._rounding.matching import match
from tame.kernels.jit import Array

# Belief propagation costs the square of the degree, and takes pairs of nodes with no edge to say nothing.
# Whole matrices are quicker, and find more, where both networks have this share of all possible edges;
DENSITY = 0.3
# or this lesser share and this mean degree, unless there is a similarity, which needs the look-alikes.
LEAST_DENSITY, MEAN_DEGREE = 0.05, 100
FEWEST_NODES = 50  # with fewer, too few cells can be held out, and belief propagation is quick anyway
MOST_NODES = 5000  # a step costs the cube of this
EXPONENTS = 1.0, 0.5, 0.25  # of the weights; see `transformed`
WIDEST = 1e20  # times the smallest weight; past it, no root brings the others within sight of the largest
# Pure noise has no singular value past about 2.5 times its median. Larger ones are shared structure, such as
# hubs and regions, which tells neighbours apart no better for being large. Their excess keeps this power.
NOISE_EDGE, EXCESS = 2.5, 0.3
HELD_OUT = 0.05  # of G's cells, which a run never searches by
SOFT, SHARP = 0.2, 12.0  # softassign's first and last inverse temperature, in deviations of the gain
STEPS = 60  # from the one to the other; four times as many find no more
WARM = 2.0  # the inverse temperature at which given beliefs are neither lost nor frozen
DAMPING, SWEEPS = 0.5, 10  # of X between steps; of Sinkhorn's scaling in each
FROZEN = 0.99  # the mean of the rows' largest beliefs, after which further steps change nothing
JITTER = 0.5  # the deviation of the logarithm of a first X, so that runs differ
SELECTION = 0.5  # the pairs were chosen to make their margins large, so those count by this share
FAINT, DEEPEST = 1e-4, -60.0  # a belief not worth keeping; a logarithm that a float32 can still exponentiate
GIVEN_COST = 16  # of a cell of the prior, so that its blocks of float64 take only some megabytes
NEVER = -1e4  # the log-prior of what the pins rule out


def is_dense(problem: Problem) -> bool:
    def dense(side: Network) -> bool:
        n, degree = side.n_nodes, 2 * side.n_edges / side.n_nodes
        busy = problem.similarity is None and degree >= max(MEAN_DEGREE, LEAST_DENSITY * n)
        return FEWEST_NODES <= n <= MOST_NODES and (busy or degree >= DENSITY * n)

    return dense(problem.g) and dense(problem.h)


def is_crowded(problem: Problem) -> bool:
    """Whether nodes have so many edges that only sharp beliefs are affordable, and no list of triangles."""
    return is_dense(problem) or all(
        2 * side.n_edges >= MEAN_DEGREE * side.n_nodes for side in (problem.g, problem.h)
    )


class Dense:
    """Both networks as standardised square matrices of one size. Extra nodes stand for "single"."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model, self.size = problem, Model(problem), max(problem.shape)
        self.a, self.b = shared(problem, "dense", lambda: _matrices(problem))
        self.directed = problem.g.directed or problem.h.directed

    def held_out(self, random: np.random.Generator) -> Array:
        mask = random.random(self.a.shape, np.float32) < HELD_OUT
        return mask if self.directed else np.triu(mask) | np.triu(mask).T

    def search(
        self,
        held_out: Array,
        first: sparse.csr_array | None,
        steps: int,
        random: np.random.Generator,
        work: Work,
    ) -> Array:
        """Softassign (Gold and Rangarajan, 1996). Returns each node's partner, extra nodes included."""
        (n, m), a = self.problem.shape, np.where(held_out, np.float32(0), self.a)
        x = np.exp(JITTER * random.standard_normal(a.shape, np.float32)) / self.size
        prior, schedule = self.log_prior(pinned=True), np.geomspace(SOFT, SHARP, steps)
        if first is None:
            x = _balanced(np.log(x) + prior)
        else:
            x *= np.float32(FAINT)
            x[:n, :m] += first.toarray()
            schedule = schedule[schedule >= WARM]
        for number, sharpness in enumerate(schedule):
            work.tick("Matching the weights", number / len(schedule))
            gain = a @ x @ self.b.T
            if self.directed:
                gain += a.T @ x @ self.b
            gain -= gain.mean(axis=0)
            gain -= gain.mean(axis=1, keepdims=True)
            gain *= np.float32(sharpness / (gain.std() or 1))
            x = DAMPING * x + (1 - DAMPING) * _balanced(gain + prior)
            if x.max(axis=1).mean() > FROZEN:
                break
        # Avoiding a cell that the pins rule out costs at most two beliefs, so the others gain more than that.
        return match(x + np.where(prior > NEVER / 2, np.float32(3), np.float32(FAINT)), work)

    def log_prior(self, pinned: bool) -> Array:
        (n, m), prior = self.problem.shape, np.zeros(self.a.shape, np.float32)
        for start, stop in pairwise(spans(n, GIVEN_COST * m)):
            prior[start:stop, :m] = self.model.given_rows(np.arange(start, stop))
        if pinned:
            self.model.pins.rule_out(prior, NEVER)
            prior[tuple(self.problem.known.T)] = 0
        return prior

    def fit_prior(self, partner: Array) -> None:
        n, m = self.problem.shape
        self.model.fit_prior(np.minimum(partner[:n, None], m - 1), (partner[:n, None] < m).astype(float))

    def correlation(self, partner: Array) -> float:
        b = self.b[partner][:, partner]
        return float(np.vdot(self.a, b) / (np.linalg.norm(self.a) * np.linalg.norm(b) or 1))

    def score(self, partner: Array) -> float:
        """The log-likelihood ratio against chance, at the best correlation: in nats, as `Model.score`."""
        (n, m), fewest = self.problem.shape, min(self.problem.shape)
        cells, rows = fewest * (fewest - 1) / (1 if self.directed else 2), np.flatnonzero(partner[:n] < m)
        unexplained = max(1 - max(self.correlation(partner), 0) ** 2, FAINT)
        return float(-cells / 2 * np.log(unexplained) + self.model.given(rows, partner[rows]).sum())

    def margins(self, partner: Array, held_out: Array) -> Array:
        """``[i, j]``: the log-likelihood that would be lost if i and j exchanged their partners.

        Real weights are far from independent, so the likelihood's own scale would be much too sure. It is
        measured instead, on each node's nearest competitor, and counts as far as held-out cells confirm it.
        """
        a, b = self.a, self.b[partner][:, partner]
        lost = self._exchanges(a, b)
        paired = np.flatnonzero(partner[: self.problem.shape[0]] < self.problem.shape[1])
        a, b, held_out = (each[paired][:, paired] for each in (a, b, held_out))
        distance = self._exchanges(b, b)
        np.fill_diagonal(distance, np.inf)
        nodes, nearest = np.arange(len(paired)), distance.argmin(axis=1)
        losses, distances = lost[paired, paired[nearest]], np.maximum(distance[nodes, nearest], FAINT)
        slope = losses.sum() / distances.sum()
        variance = max(float(np.mean((losses - slope * distances) ** 2 / distances)), FAINT)
        seen, expected = a * (b - b[nearest]), b * (b - b[nearest])
        inside, outside = (
            seen[cells].sum() / (expected[cells].sum() or 1) for cells in (~held_out, held_out)
        )
        confirmed = np.clip(outside / inside, 0, 1) if inside > 0 else 0
        return np.float32(SELECTION * confirmed * max(2 * slope / variance, 0)) * lost

    def beliefs(self, partner: Array, margins: Array, pinned: bool = True) -> sparse.csr_array:
        """Each node's probabilities, over keeping its partner and exchanging it with any one other node."""
        (n, m), prior = self.problem.shape, self.log_prior(pinned)[:, partner]
        own = prior.diagonal()
        logs = prior + prior.T - own - own[:, None] - margins
        x = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), DEEPEST))
        x = (x / x.sum(axis=1, keepdims=True))[:n, np.argsort(partner)[:m]]
        return sparse.csr_array(np.where(x >= FAINT, x, np.float32(0)))

    def _exchanges(self, a: Array, b: Array) -> Array:
        """``[i, j]``: the fall in the sum of a * b over pairs of nodes, if b's i and j change places."""
        products = a @ b.T + a.T @ b
        own = products.diagonal()
        lost = own + own[:, None] - products - products.T - (a + a.T) * (b + b.T)
        return lost if self.directed else lost / 2


def _matrices(problem: Problem) -> tuple[Array, Array]:
    arcs, size = transformed(problem), max(problem.shape)
    a, b = (np.pad(_whitened(each.toarray()), (0, size - each.shape[0])) for each in arcs)
    return a, b


def transformed(problem: Problem) -> list[sparse.csr_array]:
    """Both networks' arcs, to the power that leaves their weights most like a normal sample, and at most 1.

    Weights that span too many powers of ten for that give way to their ranks.
    """
    sides = problem.g.arcs, problem.h.arcs
    if any(float(abs(arcs.data).max()) / WIDEST > float(abs(arcs.data).min()) for arcs in sides):
        return [_ranked(arcs) for arcs in sides]
    powers = ([_power(arcs, each) for arcs in sides] for each in EXPONENTS)
    return min(powers, key=lambda both: sum(_abnormality(each.data) for each in both))


def _power(arcs: sparse.csr_array, exponent: float) -> sparse.csr_array:
    powers = signed_power(arcs, exponent)
    powers.data = near_one(powers.data)
    return powers


def _ranked(arcs: sparse.csr_array) -> sparse.csr_array:
    places = np.sign(arcs.data) * ranks(np.abs(arcs.data))
    return sparse.csr_array((places.astype(np.float32), arcs.indices, arcs.indptr), arcs.shape)


def _abnormality(values: Array) -> float:
    """Jarque and Bera's statistic, for each value."""
    z = values.astype(float) - values.mean(dtype=float)
    z /= z.std() or 1
    squares = z * z
    return float(np.mean(squares * z) ** 2 + (np.mean(squares * squares) - 3) ** 2 / 4)


def _whitened(weights: Array) -> Array:
    """Centred, with its outlying singular values shrunk, no diagonal, and a deviation of 1."""
    a = weights / float(abs(weights).max())
    np.fill_diagonal(a, a.sum(axis=1) / (len(a) - 1))
    a -= a.mean()
    squares, vectors = np.linalg.eigh(a.T @ a)
    values = np.sqrt(np.maximum(squares, 0))
    edge = NOISE_EDGE * np.median(values[values >= FAINT * values.max()])
    outlying, shrinkage = vectors[:, values > edge], (values[values > edge] / edge) ** (EXCESS - 1)
    a -= (a @ outlying * (1 - shrinkage)) @ outlying.T
    np.fill_diagonal(a, 0)
    return (a / a.std() if a.std() > FAINT**2 else 0 * a).astype(np.float32)


def _balanced(logs: Array) -> Array:
    """Sinkhorn's scaling of the exponentials, so that each row and column sums to about 1."""
    logs -= logs.max(axis=1, keepdims=True)
    logs -= logs.max(axis=0)
    x = np.exp(np.maximum(logs, DEEPEST))
    columns: Array = np.ones(len(logs), np.float32)
    for _ in range(SWEEPS):
        rows = 1 / (x @ columns)
        columns = 1 / (rows @ x)
    x *= rows[:, None] * columns
    x[x < FAINT**2] = 0  # or else products with it would be subnormal, and slow
    return x

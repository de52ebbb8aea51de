"""The paper's Algorithm 1 as printed: compiled, in float64, on one thread."""

import numba
import numpy as np

import tame
from benchmarks.measure import timed
from tame.kernels.jit import Array, Lists


def incidence(network: tame.Network) -> Lists:
    """For each node, the other two corners of each of its triangles."""
    corners = np.concatenate([np.roll(network.triangles, turn, axis=1) for turn in range(3)])
    corners = corners[np.lexsort(corners.T[::-1])]
    return np.searchsorted(corners[:, 0], np.arange(network.n_nodes + 1)), corners[:, 1:].astype(np.uint32)


@numba.njit(cache=True)
def algorithm_1(x: Array, g: Lists, h: Lists, rows: Array) -> Array:
    y = np.zeros((len(rows), x.shape[1]))
    for at, i in enumerate(rows):
        for a in range(x.shape[1]):
            total = 0.0
            for p in range(g[0][i], g[0][i + 1]):
                j, k = g[1][p, 0], g[1][p, 1]
                for q in range(h[0][a], h[0][a + 1]):
                    b, c = h[1][q, 0], h[1][q, 1]
                    total += x[j, b] * x[k, c] + x[j, c] * x[k, b]
            y[at, a] = 2 * total
    return y


def literal_seconds(problem: tame.Problem, x: Array, every: int = 1) -> tuple[float, Array, Array]:
    """The time of a whole pass, the rows computed, and their values.

    With `every` above 1, that share of the rows is taken evenly from quiet to busy, and the time is
    scaled by their share of the triangles.
    """
    g, h, x = incidence(problem.g), incidence(problem.h), x.astype(float)
    load = np.diff(g[0])
    rows = np.sort(np.argsort(load)[every // 2 :: every])
    algorithm_1(x, g, h, rows[:0])
    seconds, y = timed(lambda: algorithm_1(x, g, h, rows))
    return seconds * load.sum() / load[rows].sum(), rows, y


def unit_of_time(cg1: tame.Problem) -> float:
    x = np.random.default_rng(0).random(cg1.shape)
    return min(literal_seconds(cg1, x)[0] for _ in range(3))

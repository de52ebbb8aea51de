"""Dense and weighted networks, beside SciPy's FAQ on the same transformed weights."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import quadratic_assignment

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table, timed
from benchmarks.solve import solved
from tame._inference.dense import Dense
from tame._model.scores import correct


def run(data: Data, u: float) -> None:
    cases: dict[str, Callable[[], tame.Problem]] = {}
    if (folder := data.folder / "real" / "mouse-dti").is_dir():
        cases["mouse-dti"] = partial(_mice, folder)
    cases |= {f"Complete, 200 nodes, noise {noise}": partial(_complete, noise) for noise in (0.5, 0.7, 0.8)}
    cases["1,000 nodes, 100,000 arcs"] = partial(counts, 1000, 100_000)
    columns = "Share", "Mean confidence", "Sure", "Right at 0.9", "Time in u", "GB", "FAQ", "Its call, in u"
    table("Dense networks", "Problem", *columns)
    for name, load in cases.items():
        reading, problem = timed(load)
        problem = shuffled(problem)
        solution, seconds, peak = solved(problem)
        frame, matrices = solution.alignment.to_frame(), Dense(problem)
        sure = frame.correct[frame.confidence >= 0.9]
        a, b = matrices.a.astype(float), matrices.b.astype(float)
        faq_seconds, found = timed(partial(quadratic_assignment, a, b, options={"maximize": True}))
        assert problem.truth is not None
        row(
            name + ", failed" * solution.failed,
            solution.scores.recall,
            solution.scores.expected_precision,
            len(sure),
            float(sure.mean()) if len(sure) else None,
            f"{(seconds + reading) / u:.1f}",
            f"{peak:.1f}",
            float(correct(problem.truth, found.col_ind).mean()),
            f"{faq_seconds / u:.1f}",
        )


def _mice(folder: Path) -> tame.Problem:
    g, h = (tame.io.read_network(folder / f"{side}.el", weighted=True) for side in "gh")
    return tame.Problem(g, h, truth=folder / "truth.tsv")


def _complete(noise: float) -> tame.Problem:
    """Normal weights, with 10 added to make them positive."""
    edges = np.column_stack(np.triu_indices(200, 1))
    own, other = np.random.default_rng(0).normal(size=(2, len(edges)))
    weights = own, np.sqrt(1 - noise**2) * own + noise * other
    g, h = (tame.Network(range(200), edges, weights=each + 10) for each in weights)
    return tame.Problem(g, h, truth=[(k, k) for k in range(200)])


def counts(nodes: int, arcs: int) -> tame.Problem:
    """Two Poisson draws from one set of heavy-tailed rates, as synapses are counted in two animals."""
    random, seen = np.random.default_rng(0), 0.77  # the share of the rates whose draw is not zero
    sending, receiving = (each / each.sum() for each in random.lognormal(0, 0.6, (2, nodes)))
    chances = arcs / seen * receiving
    targets = [np.flatnonzero(random.random(nodes) < share * chances) for share in sending]
    ends = np.column_stack([np.repeat(np.arange(nodes), list(map(len, targets))), np.concatenate(targets)])
    rates = random.lognormal(0.7, 1, len(ends))
    g, h = (tame.Network(range(nodes), ends, weights=random.poisson(rates), directed=True) for _ in "gh")
    return tame.Problem(g, h, truth=[(k, k) for k in range(nodes)])

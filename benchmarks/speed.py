"""Our kernels beside the literal algorithm and SciPy, and whole runs as processes."""

import json
import tempfile

import numpy as np
from scipy.optimize import linear_sum_assignment

import tame
from benchmarks.data import Data
from benchmarks.literal import literal_seconds
from benchmarks.measure import process, row, table, timed
from tame._rounding.matching import match
from tame.kernels.jit import Array


def run(data: Data, u: float) -> None:
    yeast_human = tame.Problem(*data.yeast_human_files())
    *_, second = tame.iterate(yeast_human, beta=10, iterations=2)
    table("Kernels", "Measure", "Ours", "Reference", "Ratio", "Relative difference")
    cg1 = data.napabench("CG_1")
    _contraction("CG 1", cg1, np.random.default_rng(0).random(cg1.shape, np.float32), every=1, repeats=9)
    _contraction("yeast-human (reference scaled)", yeast_human, second.x, every=100, repeats=3)
    ours, partner = timed(lambda: match(second.x), 3)
    theirs, best = timed(lambda: linear_sum_assignment(second.x, maximize=True))
    weight = second.x[partner >= 0, partner[partner >= 0]].sum(dtype=float)
    _compare(
        "Matching of yeast-human's step 2", ours, theirs, abs(weight / second.x[best].sum(dtype=float) - 1)
    )

    table("Whole runs of `tame align`", "Run", "Seconds", "In u", "Peak memory", "Triangles", "Edges")
    g, h, prior = data.napabench_files("CG_1")
    with tempfile.TemporaryDirectory() as empty:
        _whole("CG 1, first run ever", u, g, h, "--similarity", prior, NUMBA_CACHE_DIR=empty)
        _whole("CG 1", u, g, h, "--similarity", prior, NUMBA_CACHE_DIR=empty)
    g, h, prior = data.yeast_human_files()
    _whole("Yeast-human, `--beta 10`", u, g, h, "--similarity", prior, "--beta", 10)
    _whole("The same, `--refine anneal`", u, g, h, "--similarity", prior, "--beta", 10, "--refine", "anneal")


def _contraction(name: str, problem: tame.Problem, x: Array, every: int, repeats: int) -> None:
    ours, y = timed(lambda: tame.contract(problem, x), repeats)
    theirs, rows, expected = literal_seconds(problem, x, every)
    error = np.linalg.norm(y[rows] - expected) / np.linalg.norm(expected)
    _compare(f"Dense contraction, {name}", ours, theirs, float(error))


def _compare(name: str, ours: float, theirs: float, error: float) -> None:
    row(name, f"{ours:.3g} s", f"{theirs:,.1f} s", f"{theirs / ours:,.0f}x", f"{error:.0e}")


def _whole(name: str, u: float, *arguments: object, **environment: str) -> None:
    seconds, peak, printed = process("-m", "tame", "align", *arguments, "--json", **environment)
    scores = json.loads(printed)["scores"]
    row(name, f"{seconds:.1f}", f"{seconds / u:.1f}", f"{peak:.2f} GB", scores["triangles"], scores["edges"])

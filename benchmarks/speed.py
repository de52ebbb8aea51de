"""Whole runs of ``tame align``, and the dense contraction beside the paper's Algorithm 1."""

import tempfile
from pathlib import Path

import numpy as np

import tame
from benchmarks.data import Data
from benchmarks.literal import literal_seconds
from benchmarks.measure import process, row, table, timed
from tame.kernels.jit import Array

BALANCED = "--method", "balanced", "--refine", "none"
ANNEAL = "--beta", 10, "--refine", "anneal"
FOR_EDGES = "--edge-weight", 6, "--similarity-weight", 0, "--effort", 5
WARM_UP = """
import tame
for options in {"method": "balanced", "refine": "anneal", "effort": 0.01}, {"constraint": "pairs"}:
    tame.align(tame.example("paper-size"), iterations=2, **options)
"""


def run(data: Data, u: float) -> None:
    cg1, yeast_human = data.napabench_files("CG_1"), data.yeast_human_files()
    table("`tame align` as a whole process", "Run", "Time in u", "GB", "Triangles", "Edges")
    with tempfile.TemporaryDirectory() as empty:
        _whole(
            "`--example classroom`, first run ever", u, [], "--example", "classroom", NUMBA_CACHE_DIR=empty
        )
    process("-c", WARM_UP)
    _whole("CG 1", u, cg1)
    _whole("CG 1, balanced", u, cg1, *BALANCED)
    _whole("CG 1, balanced, `--json`", u, cg1, *BALANCED, "--json")
    _whole("Yeast-human, `--beta 10`", u, yeast_human, "--beta", 10)
    _whole("Yeast-human, annealed", u, yeast_human, *ANNEAL)
    _whole("Yeast-human, annealed for edges", u, yeast_human, *ANNEAL, *FOR_EDGES)

    table("The dense contraction", "Problem", "Ours", "Algorithm 1", "Ratio", "Relative difference")
    problem = data.napabench("CG_1")
    _contraction("CG 1", problem, np.random.default_rng(0).random(problem.shape, np.float32), 1, repeats=9)
    problem = tame.Problem(*yeast_human)
    *_, second = tame.iterate(problem, beta=10, iterations=2)
    _contraction("Yeast-human", problem, second.x, every=200, repeats=3)


def _whole(name: str, u: float, files: list[Path], *flags: object, **environment: str) -> None:
    inputs = [*files[:2], "--similarity", files[2]] if files else []
    with tempfile.TemporaryDirectory() as folder:
        pairs = Path(folder, "pairs.tsv")
        seconds, peak, _ = process("-m", "tame", "align", *inputs, *flags, "-o", pairs, **environment)
        scores = tame.evaluate(tame.Problem(*files) if files else tame.example("classroom"), pairs)
    row(name, f"{seconds / u:.1f}", f"{peak:.1f}", scores.triangles, scores.edges)


def _contraction(name: str, problem: tame.Problem, x: Array, every: int, repeats: int) -> None:
    ours, y = timed(lambda: tame.contract(problem, x), repeats)
    theirs, rows, expected = literal_seconds(problem, x, every)
    error = np.linalg.norm(y[rows] - expected) / np.linalg.norm(expected)
    row(name, f"{ours:.3g} s", f"{theirs:,.1f} s", f"{theirs / ours:,.0f}x", f"{error:.0e}")

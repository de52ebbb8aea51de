"""Whole runs and the dense contraction beside the release, and kernels beside Algorithm 1 and SciPy."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

import tame
from benchmarks.data import Data
from benchmarks.literal import literal_seconds
from benchmarks.measure import process, row, table, timed
from benchmarks.release import RELEASE, versions
from tame._rounding.matching import match
from tame.kernels.jit import Array

BALANCED = "--method", "balanced", "--refine", "none"
ANNEAL = "--beta", 10, "--refine", "anneal"
FOR_EDGES = "--edge-weight", 6, "--similarity-weight", 0, "--effort", 5
WARM_UP = """
import tame
for options in {"method": "balanced", "refine": "anneal", "effort": 0.01}, {"constraint": "pairs"}:
    tame.align(tame.example("paper-size"), iterations=2, **options)
"""
CONTRACT = """
import sys, time, numpy, tame
problem, times = tame.Problem(*sys.argv[1:]), []
x = numpy.random.default_rng(0).random(problem.shape, numpy.float32)
for _ in range(3):
    began = time.perf_counter()
    tame.contract(problem, x)
    times.append(time.perf_counter() - began)
print(min(times))
"""
Versions = list[dict[str, str]]


def run(data: Data, u: float) -> None:
    """About five minutes, so the release sits out the runs that would take it minutes each."""
    cg1, yeast_human = data.napabench_files("CG_1"), data.yeast_human_files()
    _heading()
    with versions() as both:
        _whole("`--example classroom`, first run ever", u, both, [], "--example", "classroom")
        _warm_up(both)
        _whole("CG 1", u, both, cg1)
        _whole("CG 1, balanced", u, both, cg1, *BALANCED)
        _whole("Yeast-human, balanced", u, both[:1], yeast_human, *BALANCED)
        _whole("Yeast-human, annealed", u, both[:1], yeast_human, *ANNEAL)
        times = [float(process("-c", CONTRACT, *yeast_human[:2], **version)[2]) for version in both]
        row("One dense contraction of yeast-human", *_times(times, u), "", "", "")


def run_long(data: Data, u: float) -> None:
    """About half an hour."""
    files = data.yeast_human_files()
    _heading()
    with versions() as both:
        _warm_up(both)
        _whole("Yeast-human, `--beta 10`", u, both, files, "--beta", 10)
        _whole("Yeast-human, balanced", u, both, files, *BALANCED)
        _whole("Yeast-human, annealed", u, both, files, *ANNEAL)
        _whole("Yeast-human, annealed for edges", u, both, files, *ANNEAL, *FOR_EDGES)

    yeast_human = tame.Problem(*files)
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


def _warm_up(both: Versions) -> None:
    for version in both:
        process("-c", WARM_UP, **version)


def _heading() -> None:
    columns = "Run", "Seconds", "In u", "Release, in u", "Speed-up", "Peak memory", "Triangles", "Edges"
    table(f"`tame align` as a whole process, with release {RELEASE}'s counts in brackets", *columns)


def _whole(name: str, u: float, both: Versions, files: list[Path], *flags: object) -> None:
    inputs = [*files[:2], "--similarity", files[2]] if files else []
    times, peaks, scores = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        pairs = Path(folder, "pairs.tsv")
        problem = tame.Problem(*files) if files else tame.example("classroom")
        for version in both:
            seconds, peak, _ = process("-m", "tame", "align", *inputs, *flags, "-o", pairs, **version)
            times.append(seconds)
            peaks.append(peak)
            scores.append(tame.evaluate(problem, pairs))
    counts = (
        f"{scores[0][key]:,}" + "".join(f" ({each[key]:,})" for each in scores[1:])
        for key in ("triangles", "edges")
    )
    row(name, *_times(times, u), f"{peaks[0]:.2f} GB", *counts)


def _times(times: list[float], u: float) -> list[str]:
    ours, *release = times
    beside = [f"{release[0] / u:.1f}", f"{release[0] / ours:.2f}x"] if release else ["", ""]
    return [f"{ours:.1f}", f"{ours / u:.1f}", *beside]


def _contraction(name: str, problem: tame.Problem, x: Array, every: int, repeats: int) -> None:
    ours, y = timed(lambda: tame.contract(problem, x), repeats)
    theirs, rows, expected = literal_seconds(problem, x, every)
    error = np.linalg.norm(y[rows] - expected) / np.linalg.norm(expected)
    _compare(f"Dense contraction, {name}", ours, theirs, float(error))


def _compare(name: str, ours: float, theirs: float, error: float) -> None:
    row(name, f"{ours:.3g} s", f"{theirs:,.1f} s", f"{theirs / ours:,.0f}x", f"{error:.0e}")

"""The largest problems: ``tame solve`` on files, from start to exit."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tame
from benchmarks.data import Data, shuffled
from benchmarks.dense import counts
from benchmarks.measure import process, row, table
from tame._base.network import listing
from tame._model.examples import two_views


def run(_: Data, u: float) -> None:
    table("Large problems", "Problem", "Share", "Mean confidence", "Time in u", "GB")
    cases = {
        "18,000 nodes, 3 million weighted arcs": lambda: counts(18_000, 3_000_000),
        "A million nodes, 1% known": lambda: two_views(1_000_000, 7, 0.9, 10_000, np.random.default_rng(0)),
    }
    for name, make in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            arguments = written(shuffled(make()), Path(folder))
            seconds, peak, output = process("-m", "tame", "solve", *arguments, "--json")
        scores = json.loads(output)["scores"]
        row(name, scores["recall"], scores["expected_precision"], f"{seconds / u:.0f}", f"{peak:.1f}")


def written(problem: tame.Problem, folder: Path) -> list[object]:
    """The command line's arguments for a problem whose nodes are numbers."""

    def write(name: str, ends: np.ndarray, sides: str, weights: np.ndarray | None = None) -> Path:
        frame = pd.DataFrame({k: side + pd.Series(ends[:, k]).astype(str) for k, side in enumerate(sides)})
        frame = frame if weights is None else frame.assign(weight=weights)
        frame.to_csv(folder / name, sep="\t", index=False, header=False)
        return folder / name

    arguments: list[object] = []
    for side, network in ("g", problem.g), ("h", problem.h):
        ends, weights = listing(network)
        arguments.append(write(f"{side}.tsv", ends, 2 * side, weights))
    for name, pairs in ("truth", problem.truth), ("known", problem.known):
        if pairs is not None and len(pairs):
            arguments += [f"--{name}", write(f"{name}.tsv", pairs, "gh")]
    return arguments + [f"--{flag}" for flag in ("weighted", "directed") if getattr(problem.g, flag)]

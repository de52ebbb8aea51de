"""Print the tables of docs/performance.md, docs/results.md and docs/experiments.md."""

import argparse
import platform
from pathlib import Path

from benchmarks import (
    biology,
    dense,
    exact,
    families,
    large,
    maps,
    paper,
    predictions,
    quality,
    redraw,
    scale,
    sequences,
    solve,
    species,
    speed,
    startup,
    trust,
)
from benchmarks.data import Data
from benchmarks.literal import unit_of_time
from tame._base.work import THREADS

PARTS = {
    "speed": speed.run,
    "scale": scale.run,
    "redraw": redraw.run,
    "maps": maps.run,
    "startup": startup.run,
    "solve": solve.run,
    "footholds": solve.run_footholds,
    "frontiers": solve.run_frontiers,
    "trust": trust.run,
    "species": species.run,
    "predictions": predictions.run,
    "sequences": sequences.run,
    "worms": trust.run_worms,
    "families": families.run,
    "dense": dense.run,
    "exact": exact.run,
    "quality": quality.run,
    "biology": biology.run,
    "paper": paper.run,
    "large": large.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; by default not the last two")
    parser.add_argument("--data", type=Path, help="a folder laid out like the cache of tame fetch")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    data = Data(arguments.data)
    u = unit_of_time(data.napabench("CG_1"))
    print(f"{platform.machine()}, {THREADS} threads. u = {u:.2f} s: one pass of Algorithm 1 on CG 1.")
    for name in arguments.parts or list(PARTS)[:-2]:
        PARTS[name](data, u)


main()

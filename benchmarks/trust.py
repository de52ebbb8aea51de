"""Where a confidence is hardest to get right: among gene copies, and in mirror images."""

import re
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table
from benchmarks.solve import Case, report

ANIMALS = range(1, 6)
SHUFFLES = 4


def run(data: Data, u: float) -> None:
    cases = [Case("Random, 1,000 nodes, degree 20, 80% kept", _random_views)]
    if (folder := data.folder / "families" / "napabench2-DMC").is_dir():
        files = [folder / name for name in ("A.net", "B.net", "A-B.sim")]
        ancestors = [(f"a{k}", f"b{k}") for k in range(1, 2001)]
        cases.append(Case("NAPAbench 2 DMC", lambda: tame.Problem(files[0], files[1], files[2], ancestors)))
    report("Shy or sure", cases, u)


def run_worms(data: Data, _: float) -> None:
    """Every pair of animals, and each one's two halves; plain, and with their weights and directions.

    The order of the nodes decides nothing, so each shuffle also has a seed of its own.
    """
    if not (folder := data.folder / "families" / "worms").is_dir():
        return
    columns = (
        "Most rivals",
        "Wrong at 0.9",
        "Confidence less precision",
        "Result or a rival",
        "After one answer",
    )
    table(f"Mirror images: the worst of {SHUFFLES} shuffles", "Animals", *columns)
    for arcs in True, False:
        for one, other in combinations(ANIMALS, 2):
            found = np.array([_mirrored(_worms(folder, one, other, arcs), seed) for seed in range(SHUFFLES)])
            (rivals, wrong, excess), least = found[:, :3].max(axis=0), found[:, 3:].min(axis=0)
            row(f"{one}, {other}{', weighted' * arcs}", int(rivals), int(wrong), excess, *least)
    _between_halves(folder)


def _between_halves(folder: Path) -> None:
    columns = "Least share right", "Most", "Most rivals", "Largest gap of confidence and precision"
    table(f"The halves of one connectome, over {SHUFFLES} shuffles", "Animal", *columns)
    middling = []
    for arcs, animal in product((True, False), ANIMALS):
        problem = _halves(tame.io.read_network(folder / f"n{animal}.el", weighted=arcs, directed=arcs))
        solutions = [tame.solve(shuffled(problem, seed), seed=seed) for seed in range(SHUFFLES)]
        shares = [each.scores.recall for each in solutions]
        gap = max((each.scores.expected_precision - each.scores.precision for each in solutions), key=abs)
        rivals = max(len(each.rivals) for each in solutions)
        row(f"{animal}{', weighted' * arcs}", min(shares), max(shares), rivals, gap)
        middling += [each.alignment.to_frame().query("0.25 <= confidence < 0.45") for each in solutions]
    pairs = pd.concat(middling)
    confidence, right = pairs.confidence.mean(), pairs.correct.mean()
    print(f"\nOf {len(pairs)} pairs at about {confidence:.2f}, {right:.2f} are right.")


def _mirrored(problem: tame.Problem, seed: int) -> list[float]:
    solution = tame.solve(shuffled(problem, seed), seed=seed)
    frame = solution.alignment.to_frame()
    return [
        len(solution.rivals),
        (~frame.correct[frame.confidence >= 0.9]).sum(),
        frame.confidence.mean() - frame.correct.mean(),
        max(each.scores.recall for each in (solution.alignment, *solution.rivals)),
        _answered(solution).scores.recall,
    ]


def _halves(worm: tame.Network) -> tame.Problem:
    """The left cells and the right ones, as in ADAL and ADAR, or BWM-DL01 and BWM-DR01."""
    mirrored = {cell: re.sub(r"L(\d*)$", r"R\1", str(cell)) for cell in worm.labels}
    pairs = [(left, right) for left, right in mirrored.items() if left != right and right in worm.index]
    sides = []
    for cells in zip(*pairs, strict=True):
        nodes = [worm.index[cell] for cell in cells]
        arcs = (worm.arcs + sparse.diags_array(worm.loops))[nodes][:, nodes].tocoo()
        weights = arcs.data if worm.weighted else None
        sides.append(
            tame.Network(cells, np.column_stack(arcs.coords), weights=weights, directed=worm.directed)
        )
    return tame.Problem(sides[0], sides[1], truth=pairs)


def _random_views() -> tame.Problem:
    random, edges = np.random.default_rng(0), np.array(nx.fast_gnp_random_graph(1000, 0.02, seed=1).edges)
    g, h = (tame.Network(range(1000), edges[random.random(len(edges)) < 0.8]) for _ in "gh")
    return tame.Problem(g, h, truth=[(k, k) for k in range(1000)])


def _worms(folder: Path, one: int, other: int, arcs: bool) -> tame.Problem:
    g, h = (tame.io.read_network(folder / f"n{k}.el", weighted=arcs, directed=arcs) for k in (one, other))
    return tame.Problem(g, h, truth=[(cell, cell) for cell in g.labels if cell in h.index])


def _answered(solution: tame.Solution) -> tame.Solution:
    """The truth plays the user, who says yes or no to the first question."""
    problem, asked = solution.alignment.problem, solution.questions(1)
    pair = int(asked.g[0]), int(asked.h[0])
    assert problem.truth is not None
    answer = "known" if list(pair) in problem.truth.tolist() else "forbidden"
    return tame.solve(problem.with_pins(**{answer: [pair]}), start=solution)

"""Where a confidence is hardest to get right: between species, among gene copies, and in mirror images."""

from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table
from benchmarks.solve import Case, report, solved
from tame._model.scores import correct, similarities

ANIMALS = range(1, 6)


def run(data: Data, u: float) -> None:
    cases = [Case("Random, 1,000 nodes, degree 20, 80% kept", _random_views)]
    if (folder := data.folder / "families" / "napabench2-DMC").is_dir():
        files = [folder / name for name in ("A.net", "B.net", "A-B.sim")]
        ancestors = [(f"a{k}", f"b{k}") for k in range(1, 2001)]
        cases.append(Case("NAPAbench 2 DMC", lambda: tame.Problem(files[0], files[1], files[2], ancestors)))
    report("Shy or sure", cases, u)
    if (orthologues := data.folder / "yeast-human" / "orthologs.tsv").exists():
        _between_species(shuffled(data.yeast_human(orthologues)), u)


def run_worms(data: Data, _: float) -> None:
    """Every pair of animals, as plain networks and with their weights and directions."""
    if not (folder := data.folder / "families" / "worms").is_dir():
        return
    columns = "Rivals", "Wrong at 0.9", "Confidence less precision", "Result or a rival", "After one answer"
    table("Mirror images", "Animals", *columns)
    for arcs in True, False:
        for seed, (one, other) in enumerate(combinations(ANIMALS, 2)):
            problem = shuffled(_worms(folder, one, other, arcs), seed)
            solution = tame.solve(problem)
            frame, recalls = solution.alignment.to_frame(), [each.scores.recall for each in solution.rivals]
            row(
                f"{one}, {other}{', weighted' if arcs else ''}",
                len(solution.rivals),
                int((~frame.correct[frame.confidence >= 0.9]).sum()),
                float(frame.confidence.mean() - frame.correct.mean()),
                max([solution.scores.recall, *recalls]),
                _answered(solution).scores.recall,
            )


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


def _between_species(problem: tame.Problem, u: float) -> None:
    """With its own similarity; and with those orthologues that are one to one, as a table."""
    truth = problem.truth
    assert truth is not None
    alone = truth[(np.bincount(truth[:, 0])[truth[:, 0]] == 1) & (np.bincount(truth[:, 1])[truth[:, 1]] == 1)]
    listed = sparse.csr_array((np.ones(len(alone)), alone.T), shape=problem.shape)
    columns = "Orthologues", "Triangles", "Brier score", "Likely, with no similarity", "Sure", "Right at 0.9"
    table("Yeast-human", "Similarity", *columns, "Confidence of the one-to-one", "Time in u", "GB")
    tabled = tame.Problem(problem.g, problem.h, listed, [tuple(pair) for pair in truth.tolist()])
    for name, each in ("Its own", problem), (f"{len(alone):,} one-to-one orthologues", tabled):
        solution, seconds, peak = solved(each)
        partner, confidence = solution.alignment.partner, solution.alignment.confidence
        assert confidence is not None
        right, sure = correct(truth, partner), confidence >= 0.9
        row(
            name,
            int(right.sum()),
            solution.scores.triangles,
            float(np.mean((confidence - right)[partner >= 0] ** 2)),
            int(((confidence >= 0.5) & (similarities(each, partner) == 0)).sum()),
            int(sure.sum()),
            float(right[sure].mean()),
            float((solution.x * listed).sum() / len(alone)),
            f"{seconds / u:.1f}",
            f"{peak:.1f}",
        )

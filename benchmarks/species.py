"""Between species: what the networks add to the similarity, against controls in which they add nothing."""

from copy import copy

import numpy as np
from scipy import sparse

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table
from benchmarks.solve import solved
from tame._model.scores import LIKELY, SURE, correct
from tame._runs.baselines import prior_alone
from tame._runs.control import rewired, scrambled
from tame._solver.solution import added_by_topology

REWIRINGS = 3


def run(data: Data, u: float) -> None:
    if not (orthologues := data.folder / "yeast-human" / "orthologs.tsv").exists():
        return
    real = shuffled(data.yeast_human(orthologues))
    problems = {"Yeast-human": real, "With a table of the one-to-one orthologues": _tabled(real)}
    if (folder := data.folder / "real" / "hubalign").is_dir():
        files = (folder / name for name in ("g.el", "h.el", "bitscores.tsv.gz"))
        problems["HubAlign's example"] = shuffled(tame.Problem(*files))

    columns = "Likely pairs", "Given up", "Added by topology", "Orthologues", "By the similarity alone"
    trust = "Brier score", "Sure", "Right at 0.9", "Time in u", "GB"
    table("Between species", "Problem", *columns, *trust)
    solutions = {name: _report(name, problem, u) for name, problem in problems.items()}

    table(
        f"With H rewired: the worst of {REWIRINGS}",
        "Problem",
        "Added by topology",
        "Share of the likely pairs",
    )
    for name, problem in problems.items():
        found = [tame.solve(_rewired(problem, seed)) for seed in range(REWIRINGS)]
        share = min(map(_likely, found)) / _likely(solutions[name])
        row(name, max(map(added_by_topology, found)), share)

    counts = "triangles", "likely_triangles", "edges", "likely_edges"
    table("Yeast-human, and its control", "Method", "Similarity", *counts)
    control = scrambled(real)
    results = {
        ("The similarity alone", "Real"): prior_alone(real).scores,
        ("solve", "Real"): solutions["Yeast-human"].scores,
        ("solve", "Scrambled"): tame.solve(control).scores,
        ("The paper's, β = 10", "Real"): tame.align(real, beta=10).scores,
        ("The paper's, β = 10", "Scrambled"): tame.align(control, beta=10).scores,
    }
    for names, scores in results.items():
        row(*names, *map(scores.get, counts))


def _report(name: str, problem: tame.Problem, u: float) -> tame.Solution:
    solution, seconds, peak = solved(problem)
    partner, confidence = solution.alignment.partner, solution.alignment.confidence
    assert confidence is not None
    firmest = solution.x.max(axis=1).toarray()
    given_up = int(np.count_nonzero((firmest > LIKELY) & (confidence < firmest)))
    judged: tuple[object, ...] = (None,) * 5
    if problem.truth is not None:
        right, sure = correct(problem.truth, partner), confidence >= SURE
        brier = float(np.mean((confidence - right)[partner >= 0] ** 2))
        alone = prior_alone(problem).scores.correct
        judged = int(right.sum()), alone, brier, int(sure.sum()), float(right[sure].mean())
    cost = f"{seconds / u:.1f}", f"{peak:.1f}"
    row(name, _likely(solution), given_up, added_by_topology(solution), *judged, *cost)
    return solution


def _likely(solution: tame.Solution) -> int:
    return len(solution.alignment.confident(LIKELY))


def _rewired(problem: tame.Problem, seed: int) -> tame.Problem:
    control = copy(problem)
    control.h = rewired(problem.h, np.random.default_rng(seed))
    return control


def _tabled(problem: tame.Problem) -> tame.Problem:
    truth, tabled = problem.truth, copy(problem)
    assert truth is not None
    alone = truth[(np.bincount(truth[:, 0])[truth[:, 0]] == 1) & (np.bincount(truth[:, 1])[truth[:, 1]] == 1)]
    tabled.similarity = sparse.csr_array((np.ones(len(alone)), alone.T), shape=problem.shape)
    return tabled

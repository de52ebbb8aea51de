"""``tame.solve`` with no options, on shuffled nodes: how right, how well calibrated, and how fast."""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import quadratic_assignment

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import process, row, table, timed
from tame._model.examples import two_views
from tame._model.scores import correct

ALONE = "highschool-80", "voles-80", "facebook-twitter", "celegans-herm", "larva", "phone-email"
FAQ_CELLS = 1_100_000  # SciPy's FAQ takes minutes on anything larger
CHILD = """
import pickle, sys, tame
with open(sys.argv[1], "rb") as file:
    solution = tame.solve(pickle.load(file))
with open(sys.argv[1], "wb") as file:
    pickle.dump(solution, file)
"""


class Case(NamedTuple):
    name: str
    load: Callable[[], tame.Problem]
    out_of: int | None = None  # true pairs, those that name a node with no edge included
    whole_truth: bool = False


def run(data: Data, u: float) -> None:
    """Problems with no foothold, or with a similarity."""
    cases = [_real(data, name) for name in ALONE if (data.folder / "real" / name).is_dir()]
    cases += [Case(name, partial(lambda p: p, p), None, True) for name, p in data.noisy_yeast().items()]
    for family in data.families():
        cases.append(Case(family.replace("_", " "), partial(data.napabench, family, family[:2] != "CG")))
    report("Solving", cases, u)


def run_footholds(data: Data, u: float) -> None:
    """Problems with weights, known pairs or features."""
    cases = list(_footholds(data)) if (data.folder / "real").is_dir() else []
    large = partial(two_views, 100_000, 7, 0.9, 1000, np.random.default_rng(0))
    report("Solving from a foothold", [*cases, Case("Generated, 100,000 nodes", large, None, True)], u)


def run_frontiers(data: Data, u: float) -> None:
    """The trade between a similarity and topology."""
    orthologues = data.folder / "yeast-human" / "orthologs.tsv"
    problem = data.yeast_human(orthologues if orthologues.exists() else None)
    _frontier("Yeast-human", shuffled(problem), u)
    if (folder := data.folder / "real" / "hubalign").is_dir():
        problem = tame.Problem(folder / "g.el", folder / "h.el", folder / "bitscores.tsv.gz")
        _frontier("HubAlign's example", shuffled(problem), u)
        s = tame.evaluate(problem, folder / "hubalign_pairs.txt")
        row("HubAlign's own", s.edges, s.triangles, None, f"{s.similarity:,.0f}", None, None, None)


def _footholds(data: Data) -> Iterator[Case]:
    for name in "celegans-herm", "larva":
        yield _real(data, name, "weighted")
    for name in "phone-email", "foursquare-twitter":
        yield _real(data, name, "known")
    for name in "douban", "acm-dblp":
        yield _real(data, name, "known", "features")
        yield _real(data, name, "features")


def _real(data: Data, name: str, *given: str) -> Case:
    folder = data.folder / "real" / name
    truth = folder / ("test.tsv" if "known" in given else "truth.tsv")

    def load() -> tame.Problem:
        arcs = {"weighted": True, "directed": True} if "weighted" in given else {}
        g, h = (tame.io.read_network(folder / f"{side}.el", **arcs) for side in "gh")  # type: ignore[arg-type]
        known = folder / "known.tsv" if "known" in given else None
        features = [folder / f"{side}_features.tsv.gz" for side in "gh"] if "features" in given else None
        return tame.Problem(g, h, truth=truth, known=known, features=features)

    return Case(", ".join([name, *given]), load, len(truth.read_text().splitlines()), name in ALONE)


def solved(problem: tame.Problem) -> tuple[tame.Solution, float, float]:
    """In a process of its own; with its seconds, and its peak memory in GB."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem")
        path.write_bytes(pickle.dumps(problem))
        seconds, peak, _ = process("-c", CHILD, path)
        return pickle.loads(path.read_bytes()), seconds, peak


def report(title: str, cases: list[Case], u: float) -> None:
    columns = "Problem", "Right", "Share", "Hits@1", "FAQ", "Triangles", "Mean confidence", "Precision"
    table(title, *columns, "Calibration error", "Sure", "Right at 0.9", "Time in u", "GB")
    errors = []
    for case in cases:
        reading, problem = timed(case.load)
        problem = shuffled(problem)
        solution, seconds, peak = solved(problem)
        cost = f"{(seconds + reading) / u:.1f}", f"{peak:.1f}"
        if (truth := problem.truth) is None:
            row(case.name, None, None, None, None, solution.scores.triangles, *[None] * 5, *cost)
            continue
        truth = truth[~np.isin(truth[:, 0], problem.known[:, 0])]
        partner, out_of = solution.alignment.partner, case.out_of or len(truth)
        judged = partner >= 0
        judged[problem.known[:, 0]] = False
        assert solution.alignment.confidence is not None
        right, confidence = correct(truth, partner)[judged], solution.alignment.confidence[judged]
        bins = np.minimum(confidence * 10, 9).astype(int)
        error = np.abs(np.bincount(bins, confidence - right)).sum() / len(right)
        errors += [error] * case.whole_truth
        hits = correct(truth, solution.x.argmax(axis=1)).sum()
        small = np.prod(problem.shape) <= FAQ_CELLS
        shares = (
            right.sum() / out_of,
            hits / out_of,
            correct(truth, faq(problem)).sum() / out_of if small else None,
        )
        sure = float(right[confidence >= 0.9].mean()) if (confidence >= 0.9).any() else None
        trust = confidence.mean(), right.mean(), error, int((confidence >= 0.9).sum()), sure
        row(
            case.name + ", failed" * solution.failed,
            int(right.sum()),
            *shares,
            solution.scores.triangles,
            *trust,
            *cost,
        )
    if errors:
        print(f"\nMean calibration error where every node has one true partner: {np.mean(errors):.3f}")


def _frontier(name: str, problem: tame.Problem, u: float) -> None:
    columns = (
        "α",
        "Edges",
        "Triangles",
        "Among likely pairs",
        "Similarity",
        "Right",
        "Mean confidence",
        "Time so far, in u",
    )
    table(f"The frontier of {name}", *columns)
    points, total = tame.frontier(problem), 0.0
    while (point := (made := timed(lambda: next(points, None)))[1]) is not None:
        s, total = point.scores, total + made[0]
        cells = (
            s.edges,
            s.triangles,
            s.likely_triangles,
            f"{s.similarity:,.0f}",
            s.get("correct"),
            s.expected_precision,
        )
        row(f"{point.alpha:g}", *cells, f"{total / u:.0f}")


def faq(problem: tame.Problem) -> np.ndarray:
    """The partners by SciPy's FAQ, which is given any weights, directions and known pairs."""
    (n, m), size = problem.shape, max(problem.shape)
    a, b = (
        np.pad(side.arcs.toarray().astype(float), (0, size - side.n_nodes)) for side in (problem.g, problem.h)
    )
    found = quadratic_assignment(a, b, options={"maximize": True, "partial_match": problem.known}).col_ind[:n]
    return np.where(found < m, found, -1)

"""How well each method aligns, with one set of defaults, and how far confidences can be trusted."""

from typing import Any

import pandas as pd

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table

PRIOR: dict[str, Any] = {"iterations": 0, "refine": "none"}
BALANCED: dict[str, Any] = {"method": "balanced", "refine": "none"}


def run(data: Data, _: float) -> None:
    columns = "Problem", "Method", "Edges", "Triangles", "Correct", "F-NC", "Similarity kept"
    table("Alignments", *columns)
    frames: dict[str, list[pd.DataFrame]] = {}
    for family in (each for each in data.families() if each.endswith("_1")):
        problem = data.napabench(family, groups=not family.startswith("CG"))
        report = Report(family.replace("_", " "), problem)
        report.align("TAME, swaps")
        balanced = report.align("balanced", **BALANCED)
        if family.startswith("CG"):
            report.show("balanced, confidence 0.9", balanced.confident(0.9))
        if family == "CG_1":
            report.show("balanced, anneal", _annealed(balanced))
        frames.setdefault(family.split("_")[0], []).append(balanced.to_frame())
    for name, problem in data.noisy_yeast().items():
        report = Report(name, problem)
        report.align("TAME, swaps")
        balanced = report.align("balanced", **BALANCED)
        report.show("balanced, anneal", _annealed(balanced))
        frames.setdefault("Noisy yeast", []).append(balanced.to_frame())
    report = Report("Yeast-human", shuffled(data.yeast_human()))
    report.align("TAME, swaps", beta=10)
    report.align("TAME, anneal", beta=10, refine="anneal")
    report.align("TAME, anneal, similarity weight 50", beta=10, refine="anneal", similarity_weight=50)
    report.align("balanced", **BALANCED)

    table("Calibration: mean confidence / share correct (pairs)", "Confidence", *frames)
    together = [pd.concat(parts) for parts in frames.values()]
    for low, high in (0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 0.99), (0.99, 1):
        bins = [frame[(frame.confidence > low) & (frame.confidence <= high)] for frame in together]
        cells = [
            f"{b.confidence.mean():.2f} / {b.correct.mean():.2f} ({len(b):,})" if len(b) else "" for b in bins
        ]
        row(f"{low} to {high}", *cells)


class Report:
    """One problem's rows. Similarity is a share of the most that any matching keeps: the prior's own."""

    def __init__(self, name: str, problem: tame.Problem) -> None:
        self.name, self.problem, self.most = name, problem, 0.0
        if problem.similarity is not None:
            self.most = tame.align(problem, **PRIOR).scores.similarity
            self.align("the prior alone", **PRIOR)

    def align(self, method_name: str, **options: Any) -> tame.Alignment:
        self.show(method_name, alignment := tame.align(self.problem, **options).alignment)
        return alignment

    def show(self, method_name: str, alignment: tame.Alignment) -> None:
        s = alignment.scores
        kept = f"{s.similarity / self.most:.0%}" if self.most else None
        row(self.name, method_name, s.edges, s.triangles, s.get("correct"), s.get("f_nc"), kept)


def _annealed(alignment: tame.Alignment) -> tame.Alignment:
    *_, last = tame.refine(alignment.problem, alignment, "anneal")
    return last

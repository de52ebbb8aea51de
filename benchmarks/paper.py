"""The paper's experiments, with its settings, and with our own methods beside its own."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from scipy.stats import kendalltau

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table

NAPABENCH_SCORES = ["f_nc", "ncv_gs3", "ncv_tgs3"]


def methods(beta: float, constrained_beta: float) -> dict[str, dict[str, Any]]:
    return {
        "The prior alone": {"iterations": 0, "refine": "none"},
        "IsoRank": {"method": "isorank", "refine": "none"},
        "TAME": {"beta": beta},
        "cTAME, nodes": {"beta": constrained_beta, "constraint": "nodes"},
        "cTAME, pairs": {"beta": constrained_beta, "constraint": "pairs"},
        "TAME, anneal (ours)": {"beta": beta, "refine": "anneal"},
        "Balanced (ours)": {"method": "balanced", "refine": "none"},
    }


def compare(problem: tame.Problem, settings: dict[str, dict[str, Any]], **biology: Any) -> pd.DataFrame:
    """Every score of every method."""
    alignments: Iterator[tame.Alignment] = (
        tame.align(problem, **each).alignment for each in settings.values()
    )
    return pd.DataFrame(
        [tame.evaluate(problem, each, **biology) for each in alignments], index=list(settings)
    )


def run(data: Data, _: float) -> None:
    models: dict[str, list[pd.DataFrame]] = {}
    for family in data.families():
        scores = compare(data.napabench(family), methods(0.1, 0))
        models.setdefault(family.split("_")[0], []).append(scores[NAPABENCH_SCORES])
    for model, frames in models.items():
        mean = pd.concat(frames).groupby(level=0, sort=False).mean()
        table(f"NAPAbench {model}, mean of {len(frames)}", "Method", "F-NC", "NCV-GS3", "NCV-tGS3")
        for values in mean.itertuples():
            row(*values)
        row("Kendall's tau with F-NC (p)", "", *_taus(mean, "f_nc"))

    folder = data.folder / "yeast-human"
    terms = folder / "go_yeast.tsv.gz", folder / "go_human.tsv.gz"
    annotations = terms if all(path.exists() for path in terms) else None
    biology = {"annotations": annotations, "expression": folder / "expression-SMTSD.tsv.gz"}
    scores = compare(data.yeast_human(), methods(10, 1), **biology)
    table("Yeast-human", "Method", "F-PF", "Edges", "Triangles", "NCV-GS3", "NCV-tGS3", "Co-expression (p)")
    for s in scores.itertuples():
        expression = f"{s.coexpression_conserved:.3f} ({s.coexpression_p:.0e})"
        row(s.Index, getattr(s, "f_pf", None), s.edges, s.triangles, s.ncv_gs3, s.ncv_tgs3, expression)
    if annotations:
        row("Kendall's tau with F-PF (p)", "", "", "", *_taus(scores, "f_pf"), "")
    print(f"\nThe median co-expression of all edges is {scores.coexpression_all.iloc[0]:.3f}.")


def _taus(scores: pd.DataFrame, against: str) -> list[str]:
    tests = (kendalltau(scores[against], scores[name]) for name in ("ncv_gs3", "ncv_tgs3"))
    return [f"{test.statistic:.2f} ({test.pvalue:.2g})" for test in tests]

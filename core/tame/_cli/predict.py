"""``tame solve --predict``: write the predictions, and say how they did in their check."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tame
from tame._base.report import shorten
from tame._cli.inputs import make_folder
from tame._cli.terminal import note, printable, progress_bar, records, table, wrapped
from tame._model.exports import frame_csv
from tame._model.problem import Problem
from tame.io._write import write_atomically

if TYPE_CHECKING:
    import pandas as pd

SHOWN_EDGES = 5  # of each network
DIGITS = 5  # of a score in a file; the rows' order holds the rest


def outputs(args: Namespace) -> list[tuple[str, Path]]:
    """The paths that will be written, in a folder that now exists."""
    if args.predict is None:
        return []
    folder, names = make_folder(args.predict), ["edges", "partners", "check"]
    return [("--predict", folder / f"{name}.csv") for name in names + ["terms"] * bool(args.annotations)]


def run(
    args: Namespace, solution: tame.Solution, evidence: dict[str, Any]
) -> tuple[dict[str, Any], str, bool]:
    """What to add to the JSON, the text to show in its place, and whether it was stopped.

    Each table is written as soon as it is made, so Ctrl-C during the check loses none.
    """
    folder, problem = make_folder(args.predict), solution.alignment.problem
    terms = evidence.get("annotations"), evidence.get("ontology")
    jobs: dict[str, tuple[Any, ...]] = {"edges": (tame.predict_edges,), "partners": (tame.predict_partners,)}
    if "annotations" in evidence:
        jobs["terms"] = tame.predict_terms, *terms
    jobs["check"] = tame.check_predictions, *terms
    result: dict[str, Any] = {"files": {}}
    texts = []
    try:
        for name, (job, *arguments) in jobs.items():
            with progress_bar() as progress:
                frame = job(solution, *arguments, progress=progress)
            write_atomically(path := folder / f"{name}.csv", frame_csv(frame.round(DIGITS)))
            note(f"Wrote {len(frame):,} rows to {printable(str(path))}.")
            result["files"][name] = str(path)
            if name == "edges" and len(frame):
                texts.append(_best_edges(problem, frame))
    except KeyboardInterrupt:
        note("Stopped. The tables that were written are whole, but they have not been checked.")
        return result, "\n\n".join(texts), True
    result["check"] = records(frame)
    return result, "\n\n".join([*texts, _checked(problem, frame)]), False


def _best_edges(problem: Problem, edges: "pd.DataFrame") -> str:
    suffix = "_symbol" * ("a_symbol" in edges)
    rows: list[list[object]] = [["edges to test in", "", "", "score", "triangles", "in the other network"]]
    for side in "gh":
        for edge in edges[edges.network == side].head(SHOWN_EDGES).to_dict("records"):
            a, b, i, j = (shorten(str(edge[key + suffix]), 20) for key in ("a", "b", "other_a", "other_b"))
            other = f"{i} and {j} {'have an edge' if edge['other_edge'] else 'share neighbours'}"
            other = "nothing" if edge["other_a"] is None else other
            rows.append([_name(problem, side), a, b, edge["score"], edge["triangles"], other])
    return table(rows, "<<<>><")


def _checked(problem: Problem, check: "pd.DataFrame") -> str:
    rows: list[list[object]] = [["came back", "in", "hidden", "tried", *check.method.unique()]]
    verdicts = []
    for (what, side), trial in check.groupby(["prediction", "network"], sort=False):
        first, name = trial.iloc[0], _name(problem, side)
        if trial.share.notna().all():
            rows.append([what, name, int(first.hidden), int(first.tried), *trial.found.tolist()])
        verdicts.append(f"{what.capitalize()} of {name}: {first.verdict}")
    return "\n\n".join([table(rows, "<<>")] * (len(rows) > 1) + [wrapped(*verdicts)])


def _name(problem: Problem, side: str) -> str:
    names = [shorten(Path(network.name).name, 24) for network in (problem.g, problem.h)]
    return side.upper() if names[0] == names[1] else names[side == "h"]

"""The files that can be downloaded."""

from collections.abc import Callable
from functools import partial
from typing import Any

import tame
from tame_explorer._drawing import picture
from tame_explorer._engine import exports, modules_frame
from tame_explorer._jobs.findings import families_in, modules_of
from tame_explorer._jobs.predictions import EDGES, KINDS, PARTNERS, TERMS, Ranked, predict
from tame_explorer._maps.differences import edges_frame
from tame_explorer._maps.layout import layout_of
from tame_explorer._session.session import Session
from tame_explorer._sharing import figures, project, report, tables

PIXELS = 80  # for each unit of the layout: room for a node of Cytoscape's default size
PREDICTED = {kind: f"predicted-{kind}.csv" for kind in KINDS}
FILES = {
    "report.html": ("Report (HTML)", "One file for someone without Python: scores, modules and pairs."),
    "project.tame": ("Save the project", "Inputs, settings and alignments. Open it under “Your files”."),
    "pairs.tsv": ("Pairs (TSV)", "Two columns of ids and no header, and then any confidence."),
    "pairs.csv": ("Pairs with scores (CSV)", "With any gene symbols. Safe to open in a spreadsheet."),
    PREDICTED[EDGES]: ("Predicted edges (CSV)", "The edges to test, best first, with their evidence."),
    PREDICTED[TERMS]: ("Predicted terms (CSV)", "What each node might do, with the source of each term."),
    PREDICTED[PARTNERS]: (
        "Predicted partners (CSV)",
        "For the nodes that the similarity leaves without one.",
    ),
    "families.csv": ("Families (CSV)", "Many to many: the solution's genes with their copies."),
    "modules.csv": ("Modules (CSV)", "Each conserved module, with its members and enriched terms."),
    "triangles.csv": ("Triangles (CSV)", "Each conserved triangle, with its names and any confidences."),
    "differences.csv": ("Differences (CSV)", "The edges that only one network has, between sure pairs."),
    "conserved.graphml": ("Conserved network (GraphML)", "For Cytoscape, with each pair's module and place."),
    "film.png": ("Film strip (PNG)", "Every step on one sheet."),
    "film.gif": ("Film (GIF)", "The steps as an animation, for slides."),
}


def offered(session: Session) -> list[str]:
    solved = bool(session.results.handed.solution)
    needs = dict.fromkeys(["families.csv", *PREDICTED.values()], solved)
    needs[PREDICTED[TERMS]] = solved and bool(session.uploads.terms)
    return [name for name in FILES if needs.get(name, True)]


def exporter(session: Session, name: str) -> Callable[[], bytes]:
    """Takes what the file needs from the session now; the function that it returns may run on any thread."""
    style, alignment = session.display.style, session.results.exported
    handed, evidence, least = session.results.handed, session.uploads.evidence, session.results.min_confidence
    modules = partial(modules_of, handed.alignment, evidence, least)
    stale = (
        ""
        if session.steering.is_current(handed.alignment)
        else "These pairs date from before the last change of pins."
    )

    frame, trial = session.results.behind(handed), session.controller.trial_of(handed.alignment)
    subject = report.Subject(session.data, session.titles, handed, evidence, least, frame, stale, trial)

    def attributes() -> dict[int, dict[str, Any]]:
        at = PIXELS * layout_of(handed.alignment, handed.holds_still).at[: len(alignment.partner)]
        found: dict[int, dict[str, Any]] = {
            i: {"x": place.real, "y": place.imag} for i, place in enumerate(at.tolist())
        }
        for k, module in enumerate(modules(), 1):
            for node in module.g.tolist():
                found[node] |= {"module": k, "module_name": module.name} if module.name else {"module": k}
        return found

    def families() -> bytes:
        if not handed.solution:
            raise tame.InputError("Families come with a solution. Press Solve.")
        members = families_in(handed.solution).to_frame()
        return exports.frame_csv(members[members.confidence >= least])

    found, terms = session.predictor.in_hand, session.uploads.terms

    chosen, partners, wording = session.choice.selection, session.results.partners, session.wording

    def ranked(kind: str) -> Ranked:
        if not handed.solution:
            raise tame.InputError("Predictions come with a solution. Press Solve.")
        return found.get(kind) or predict(kind, handed.solution, terms)

    def predicted(kind: str) -> bytes:
        return tables.predictions_csv(ranked(kind))

    def nodes() -> bytes:
        if not chosen:
            raise tame.InputError("Choose a module, or find some nodes, first.")
        kinds = [kind for kind in KINDS if handed.solution and (terms or kind != TERMS)]
        return tables.nodes_csv(chosen, partners, {kind: ranked(kind) for kind in kinds}, wording)

    writers: dict[str, Callable[[], bytes]] = {
        "report.html": partial(report.write, subject),
        "pairs.tsv": partial(exports.pairs_tsv, alignment),
        "pairs.csv": partial(exports.pairs_csv, alignment),
        **{file: partial(predicted, kind) for kind, file in PREDICTED.items()},
        "nodes.csv": nodes,
        "families.csv": families,
        "modules.csv": lambda: exports.frame_csv(
            modules_frame(alignment, modules(), "annotations" in evidence)
        ),
        "triangles.csv": partial(exports.triangles_csv, alignment),
        "differences.csv": lambda: exports.frame_csv(edges_frame(handed.alignment)),
        "conserved.graphml": lambda: exports.conserved_graphml(alignment, attributes()),
        **figures.writers(session),
        "film.png": partial(picture.film_png, session.steps.frames, style),
        "film.gif": partial(picture.film_gif, session.steps.frames, style),
        "project.tame": partial(project.write, project.Project.of(session)),
    }
    return writers[name]

"""One HTML file that tells the result to someone without Python. It asks the network for nothing."""

import base64
import io
from dataclasses import dataclass
from importlib import metadata, resources
from pathlib import PurePath
from typing import Any

import jinja2

import tame
from tame_explorer._drawing.ordering import make_ordering
from tame_explorer._drawing.partners import PLACED_AT, Partners
from tame_explorer._drawing.picture import Style, draw
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import (
    BASELINES,
    TITLES,
    Module,
    baselines,
    biology_warning,
    cell,
    meanings,
    search_method,
)
from tame_explorer._jobs.findings import Evidence, modules_of, scores_of
from tame_explorer._jobs.history import Frame
from tame_explorer._maps import svg
from tame_explorer._maps.layout import layout_of
from tame_explorer._maps.nearby import regions
from tame_explorer._maps.scene import Scene, Window
from tame_explorer._markup import Markup, join
from tame_explorer._session.controlling import Trial
from tame_explorer._session.records import Data, Outcome
from tame_explorer._sharing.snippet import snippet

FIRST_MODULES = 15
MAP_SIZE = 1000, 740
FIRST_PAIRS = 25
_HEADINGS = {
    "g_symbol": "In {g}",
    "g": "Id in {g}",
    "standing": "Standing",
    "h_symbol": "In {h}",
    "h": "Id in {h}",
    "confidence": "Confidence",
    "similarity": "Similarity",
    "edges": "Edges",
    "triangles": "Triangles",
    "module": "Module",
    "correct": "Correct",
}


@dataclass(frozen=True)
class Subject:
    """What a report is about. `frame` has the X behind the result, if that is still at hand."""

    data: Data
    titles: Titles
    result: Outcome
    evidence: Evidence
    min_confidence: float = 0
    frame: Frame | None = None
    note: str = ""
    trial: Trial | None = None


def write(subject: Subject) -> bytes:
    result, evidence, alignment = subject.result, subject.evidence, subject.result.alignment
    problem, modules = alignment.problem, modules_of(alignment, evidence, subject.min_confidence)
    if filtered := bool(subject.min_confidence and alignment.confidence is not None):
        alignment = alignment.confident(subject.min_confidence)
    scores, against = scores_of(alignment, evidence), baselines(problem, **evidence)
    columns: dict[str, Any] = {BASELINES[name]: each for name, each in against.items()}
    if trial := subject.trial:
        control = trial.control
        if filtered and control.confidence is not None:
            control = control.confident(subject.min_confidence)
        columns = {BASELINES["scrambled"]: scores_of(control, evidence)} | columns
    solution = result.solution if result.is_solved and not result.rival else None
    warnings = [subject.note, biology_warning(scores, against)]
    if result.rival:
        warnings.append(
            "These pairs are a rival of Solve's result: another whole alignment that fits about as well."
        )
    if solution and solution.stopped:
        warnings.append("The solver was stopped before it had finished.")
    files = resources.files(__name__)
    template = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template.filters |= {
        "cell": cell,
        "file": lambda name: PurePath(name).name,
        "reword": subject.titles.reword,
    }
    page = template.from_string((files / "report.html").read_text("utf-8")).render(
        subject=subject,
        problem=problem,
        titles=subject.titles,
        verdict=solution.verdict if solution else "",
        failed=bool(solution and solution.failed),
        warnings=filter(None, warnings),
        filtered=filtered,
        scores=scores,
        measures={key: (TITLES[key], about) for key, about in meanings(scores).items() if key in TITLES},
        against=columns,
        picture=subject.frame and _picture(problem, subject.frame),
        modules=modules,
        first_modules=FIRST_MODULES,
        map=_map(result, modules, subject.titles),
        pairs=_pairs(Partners(alignment, subject.frame and subject.frame.x), modules, subject.titles),
        first_pairs=FIRST_PAIRS,
        search=search_method(problem.reports),
        notes=result.solution.notes if result.solution else (),
        sources=[*evidence.get("annotations", ()), *(evidence[k] for k in evidence if k != "annotations")],
        code=snippet(subject.data, result, subject.min_confidence),
        version=metadata.version("tame-explorer"),
        style=(files / "report.css").read_text("utf-8") + svg.CSS,
        script=(files / "report.js").read_text("utf-8"),
    )
    return page.encode(errors="backslashreplace")


def _map(result: Outcome, modules: list[Module], titles: Titles) -> Markup:
    layout = layout_of(result.alignment, result.holds_still)
    scene = Scene(
        layout, Window.around(layout.bounds, MAP_SIZE), regions=regions(modules, layout.alignment.problem)
    )
    return join([svg.draw(scene, "A map of both networks", keys=False), svg.key(scene, titles)])


def _picture(problem: tame.Problem, frame: Frame) -> dict[str, Any]:
    order = "blocks" if problem.truth is None else "truth"
    picture, buffer = draw(frame, Style(make_ordering(order, problem, frame)), (400, 300)), io.BytesIO()
    picture.image(800, 600).save(buffer, "PNG")
    return {
        "data": base64.b64encode(buffer.getvalue()).decode(),
        "order": order,
        "colours": picture.scale.palette[::15],
        "ticks": picture.scale.ticks().values(),
    }


def _pairs(partners: Partners, modules: list[Module], titles: Titles) -> dict[str, Any]:
    """The surest first. The first `names` columns are text, and the others are numbers."""
    alignment = partners.alignment
    frame, paired = alignment.to_frame(), [i for i, j in enumerate(alignment.partner.tolist()) if j >= 0]
    module_of = {i: k for k, module in enumerate(modules, 1) for i in module.g.tolist()}
    frame["module"] = [module_of.get(i, 0) for i in paired]
    if partners.are_graded:
        frame["standing"] = [
            "paired with" if each.is_answer else f"{each.caveat(alignment.problem.h)}; {PLACED_AT}"
            for each in partners.of_each("g", paired)
        ]
    frame = frame.sort_values([key for key in ("confidence", "triangles") if key in frame], ascending=False)
    keys = [key for key in _HEADINGS if key in frame]
    if alignment.problem.similarity is None:
        keys.remove("similarity")
    shown = {"module": lambda k: k or "", "correct": lambda right: "yes" if right else "no"}
    shown |= {key: lambda value: float(f"{value:.3g}") for key in ("confidence", "similarity")}
    names = keys.index("h") + 1
    columns = [
        map(shown.get(key, str if k < names else int), frame[key].tolist()) for k, key in enumerate(keys)
    ]
    plain = {side: _HEADINGS[f"{side}_symbol"] for side in "gh" if f"{side}_symbol" not in frame}
    header = [plain.get(key, _HEADINGS[key]).format(**titles._asdict()) for key in keys]
    rows = list(zip(*columns, strict=True))
    standing = keys.index("standing") if partners.are_graded else None
    return {"header": header, "names": names, "rows": rows, "standing": standing, "placed": PLACED_AT}

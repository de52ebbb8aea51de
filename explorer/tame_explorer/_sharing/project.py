"""The project file: a zip of one JSON document and raw arrays. Nothing in it is ever executed.

A step's X is not saved. Opening takes the steps again, which gives the same X, and then puts the saved
alignments back. Version 2 added pins, features, weights, directions, names, aliases and solutions.
Version 3 added a solution's rivals, loops, negative weights, and what a network's file had that was not used,
and "auto" as a value of beta. Which rival is in view is optional: without it, the solution's own pairs are.
So are the names that the user gave the networks, and how a search made the similarity.
"""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import tame
from tame_explorer._engine import check_overrides, limits
from tame_explorer._jobs.budget import Pool
from tame_explorer._jobs.worker import Task
from tame_explorer._session import inputs
from tame_explorer._session.comparing import MAX_RUNS
from tame_explorer._session.inputs import BIOLOGY_SLOTS, Entry, Received
from tame_explorer._session.pins import Pins, as_rows
from tame_explorer._session.records import Data, Outcome, Path, Run, as_dict, checked_pass, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._session.solving import prepare
from tame_explorer._session.stepping import MAX_STEPS
from tame_explorer._sharing.archive import DOCUMENT, Reader, Writer

VERSION = 3
MAX_UNPACKED = 1_000_000_000
MAX_DOCUMENT = 100_000_000
MAX_MEMBERS = 10_000


@dataclass(frozen=True)
class Project:
    """`data.problem` has the pins that were in force, and each alignment's problem those that made it."""

    data: Data
    path: Path
    alignments: tuple[tame.Alignment, ...]
    index: int
    refinements: tuple[Outcome, ...]
    refined: bool
    runs: tuple[Run, ...]
    biology: dict[str, Entry]
    frontier: tuple[Outcome, ...]
    titles: tuple[str, ...]

    @classmethod
    def of(cls, session: Session) -> "Project":
        """A snapshot, which another thread can write at leisure."""
        steps, problem = session.steps, session.problem
        return cls(
            Data(problem, session.data.title) if session.steering.pinned else session.data,
            steps.path(len(steps.frames)),
            tuple(step.alignment for step in steps.summaries),
            steps.index,
            session.results.stack,
            not steps.in_view,
            session.comparison.runs,
            session.uploads.biology,
            session.solver.frontier,
            session.naming.given,
        )


def write(project: Project) -> bytes:
    out, problem = Writer(), project.data.problem
    numbers = {Pins.of(problem): 0}

    def number(pins: Pins) -> int:
        return numbers.setdefault(pins, len(numbers))

    def alignment(a: tame.Alignment) -> dict[str, Any]:
        return {
            "partner": out.member(a.partner, "<i4"),
            "confidence": out.member(a.confidence, "<f8"),
            "alpha": a.alpha,
            "pins": number(Pins.of(a.problem)),
        }

    def solution(s: tame.Solution) -> dict[str, Any]:
        parts: dict[str, Any] = {"alignment": alignment(s.alignment), "x": out.matrix(s.x, "<f4")}
        parts["rivals"] = list(map(alignment, s.rivals))
        return parts | {"alpha": s.alpha, "notes": s.notes, "stopped": s.stopped}

    def outcome(r: Outcome) -> dict[str, Any]:
        return {
            "alignments": [alignment(a) for a in (r.before, *(() if r.is_solved else r.rounds))],
            "path": [as_dict(settings) for settings in r.path],
            "file": r.file,
            "passes": r.passes,
            "pins": list(map(number, r.pins)),
            "solution": r.solution and solution(r.solution),
            "rival": r.rival,
        }

    def upload(entry: Entry) -> dict[str, Any]:
        return {
            "name": entry.received.name,
            "bytes": out.member(entry.received.source.data),
            "overrides": entry.overrides,
        }

    document = {
        "format": "tame-project",
        "version": VERSION,
        "example": project.data.example,
        **out.problem(problem),
        "steps": [
            {"settings": as_dict(settings), "alignment": alignment(a)}
            for settings, a in zip(project.path, project.alignments, strict=True)
        ],
        "index": project.index,
        "refinements": list(map(outcome, project.refinements)),
        "refined": project.refined,
        "runs": [
            {"name": run.name, "result": outcome(run.result), "curve": run.curve} for run in project.runs
        ],
        "frontier": list(map(outcome, project.frontier)),
        "biology": {slot: upload(entry) for slot, entry in project.biology.items()},
        "titles": project.titles,
    }
    document["pins"] = [
        [out.member(as_rows(pairs), "<i4") for pairs in (pins.known, pins.forbidden)] for pins in numbers
    ]
    return out.finish(document)


def read(upload: tame.io.Upload, share: Pool) -> Project:
    """Check and unpack a project. The uploaded files in it are charged to `share`."""
    try:
        with zipfile.ZipFile(io.BytesIO(upload.data)) as archive:
            unpacked = sum(info.file_size for info in archive.filelist)
            if (
                unpacked
                > min(
                    MAX_UNPACKED,
                    max(limits.PACKING_RATIO_FROM, limits.MAX_PACKING_RATIO * len(upload.data)),
                )
                or len(archive.filelist) > MAX_MEMBERS
                or archive.getinfo(DOCUMENT).file_size > MAX_DOCUMENT
            ):
                raise tame.TooLarge(f"{upload.name} would unpack to more than a project may hold.")
            return _Reader(archive, upload.name).project(share)
    except tame.TooLarge:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
    ) as error:
        cause = (
            str(error) if isinstance(error, tame.InputError) else "It is damaged, or is not a project file."
        )
        raise tame.InputError(
            f"{upload.name} cannot be opened. {cause} The page saves projects under “More downloads”."
        ) from None


class _Reader(Reader):
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        super().__init__(archive)
        self._name = name

    def project(self, share: Pool) -> Project:
        saved = json.loads(self.member(DOCUMENT))
        if saved["format"] != "tame-project":
            raise ValueError(saved["format"])
        if saved["version"] not in range(1, VERSION + 1):
            raise tame.InputError(
                f"It is of version {saved['version']!r}, and this explorer reads versions up to {VERSION}."
            )
        plain = self.problem(saved)
        pins = [Pins.at(*(self.pairs(name).tolist() for name in names)) for names in saved.get("pins", [])]
        self._problems = [each.onto(plain) for each in pins or [Pins()]]
        problem = inputs.charged(self._problems[0], share)
        steps, runs, refinements = saved["steps"], saved["runs"], saved["refinements"]
        if (
            not 0 <= saved["index"] < len(steps) <= MAX_STEPS + 1
            or not runs
            or max(len(runs), len(refinements)) > MAX_RUNS + 1
        ):
            raise ValueError("counts")
        title_g, title_h = saved.get("titles", ("", ""))
        example = saved["example"] if saved["example"] in (*inputs.EXAMPLES, *inputs.FETCHED) else ""
        code = f"from tame_explorer import Explorer\nproblem = Explorer.open({self._name!r}).problem"
        return Project(
            Data(problem, self._name, code, example),
            tuple(checked_settings(step["settings"]) for step in steps),
            tuple(self._alignment(step["alignment"]) for step in steps),
            int(saved["index"]),
            tuple(map(self._outcome, refinements)),
            bool(saved["refined"] and refinements),
            tuple(
                Run(
                    str(run["name"]),
                    self._outcome(run["result"]),
                    tuple({k: float(v) for k, v in point.items()} for point in run["curve"][: MAX_STEPS + 1]),
                )
                for run in runs
            ),
            {
                slot: Entry(
                    Received.of(str(file["name"]), self.member(file["bytes"]), share),
                    check_overrides(file["overrides"], inputs.SLOTS[slot].kind),
                )
                for slot, file in saved["biology"].items()
                if slot in BIOLOGY_SLOTS
            },
            tuple(point for point in map(self._outcome, saved.get("frontier", [])) if point.is_solved),
            (str(title_g), str(title_h)),
        )

    def _alignment(self, saved: dict[str, Any]) -> tame.Alignment:
        partner = self.array(saved["partner"], "<i4")
        confidence = self.array(saved["confidence"], "<f8") if saved["confidence"] else None
        if confidence is not None and len(confidence) != len(partner):
            raise ValueError("confidence")
        return tame.Alignment(
            self._problems[saved.get("pins", 0)], partner, confidence, float(saved["alpha"])
        )

    def _solution(self, saved: dict[str, Any]) -> tame.Solution:
        alignment, alpha = self._alignment(saved["alignment"]), saved["alpha"]
        rivals = tuple(map(self._alignment, saved.get("rivals", [])))
        if any(each.confidence is None for each in (alignment, *rivals)):
            raise ValueError("confidence")
        x, notes = self.matrix(saved["x"], "<f4", alignment.problem.shape), tuple(map(str, saved["notes"]))
        return tame.Solution(alignment, x, alpha and float(alpha), notes, bool(saved["stopped"]), rivals)

    def _outcome(self, saved: dict[str, Any]) -> Outcome:
        before, *rounds = map(self._alignment, saved["alignments"])
        path, passes = tuple(map(checked_settings, saved["path"])), tuple(map(checked_pass, saved["passes"]))
        numbers = saved.get("pins") or [0] * (len(path) + len(passes))
        if len(numbers) != len(path) + len(passes):
            raise ValueError("pins")
        pins = tuple(Pins.of(self._problems[number]) for number in numbers)
        result = Outcome(before, path, str(saved["file"]), passes, tuple(rounds), pins)
        if not (result.is_solved or saved.get("solution")):
            return result
        solution = self._solution(saved["solution"])
        if not result.is_solved:
            return replace(result, solution=solution)
        if (rival := saved.get("rival", 0)) not in range(len(solution.rivals) + 1):
            raise ValueError("rival")
        return replace(result.solved(solution), rival=int(rival))


def open_project(session: Session, received: Received) -> None:
    opened: list[Project] = []

    def source(task: Task) -> Data:
        with received.turn(task):
            opened.append(read(received.source, session.uploads.share))
            for result in (
                *opened[0].refinements,
                *opened[0].frontier,
                *(run.result for run in opened[0].runs),
            ):
                result.alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
                if result.solution:
                    prepare(result.solution)
        return opened[0].data

    def retrace() -> None:
        project = opened[0]
        session.results.stack, session.solver.frontier = project.refinements, project.frontier
        session.comparison.runs, session.uploads.biology = project.runs, project.biology
        for side, title in zip("gh", project.titles, strict=True):
            session.naming.rename(side, title)
        session.place.answering = False
        if session.place.tab == "data":
            session.place.tab = "matrix"
        session.steps.replay(
            project.path[1:], restore, [alignment.problem for alignment in project.alignments[1:]]
        )

    def restore() -> None:
        project = opened[0]
        for frame, alignment in zip(session.steps.frames, project.alignments, strict=True):
            # Another version or processor may break ties otherwise; the saved pairs are the result.
            scores = frame.summary.scores
            if not np.array_equal(frame.summary.alignment.partner, alignment.partner):
                scores = tame.Scores(scores | alignment.scores)
            frame.summary = replace(frame.summary, alignment=alignment, scores=scores)
        session.steps.param.update(index=project.index, in_view=not project.refined)
        session.steps.param.trigger("frames")
        session.solver.follow_result()
        if session.results.solution:
            session.display.sort_again()
        if project.biology:
            session.uploads.read()

    session.load(source, retrace)

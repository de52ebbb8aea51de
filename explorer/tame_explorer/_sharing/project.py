"""The project file: a zip of one JSON document and raw arrays. Nothing in it is ever executed.

X is not saved. Opening takes the steps again, which gives the same X, and then puts the saved
alignments back.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

import tame
from tame_explorer._engine import REFINEMENTS, Array, check_overrides, limits
from tame_explorer._jobs.budget import Pool
from tame_explorer._jobs.worker import Task
from tame_explorer._session import inputs
from tame_explorer._session.comparing import MAX_RUNS
from tame_explorer._session.inputs import BIOLOGY_SLOTS, Entry, Received
from tame_explorer._session.records import Data, Outcome, Path, Run, as_dict, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import MAX_STEPS

VERSION = 1
MAX_UNPACKED = 1_000_000_000
MAX_DOCUMENT = 100_000_000
MAX_MEMBERS = 10_000
_DOCUMENT = "project.json"


@dataclass(frozen=True)
class Project:
    data: Data
    path: Path
    alignments: tuple[tame.Alignment, ...]
    index: int
    refinements: tuple[Outcome, ...]
    refined: bool
    runs: tuple[Run, ...]
    biology: dict[str, Entry]

    @classmethod
    def of(cls, session: Session) -> "Project":
        """A snapshot, which another thread can write at leisure."""
        alignments = tuple(frame.summary.alignment for frame in session.frames)
        state = (session.index, session.refinements, session.refined, session.runs, session.biology)
        return cls(session.data, session.path(len(alignments)), alignments, *state)


def write(project: Project) -> bytes:
    buffer, problem = io.BytesIO(), project.data.problem
    archive = zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1)

    def member(values: Any, dtype: str = "") -> str | None:
        if values is None:
            return None
        name = f"{len(archive.filelist)}.bin"
        archive.writestr(name, np.asarray(values, dtype).tobytes() if dtype else values)
        return name

    def network(net: tame.Network) -> dict[str, Any]:
        return {"name": net.name, "labels": _plain(net.labels), "edges": member(net.edges, "<i4")}

    def alignment(a: tame.Alignment) -> dict[str, Any]:
        return {
            "partner": member(a.partner, "<i4"),
            "confidence": member(a.confidence, "<f8"),
            "alpha": a.alpha,
        }

    def refinement(r: Outcome) -> dict[str, Any]:
        return {
            "alignments": [alignment(a) for a in (r.before, *r.rounds)],
            "path": [as_dict(settings) for settings in r.path],
            "file": r.file,
            "passes": r.passes,
        }

    def upload(entry: Entry) -> dict[str, Any]:
        return {
            "name": entry.received.name,
            "bytes": member(entry.received.source.data),
            "overrides": entry.overrides,
        }

    prior = None if problem.similarity is None else problem.similarity.tocoo()
    with archive:
        document = {
            "format": "tame-project",
            "version": VERSION,
            "example": project.data.example,
            "g": network(problem.g),
            "h": network(problem.h),
            "similarity": None
            if prior is None
            else [member(prior.row, "<i4"), member(prior.col, "<i4"), member(prior.data, "<f8")],
            "truth": member(problem.truth, "<i4"),
            "steps": [
                {"settings": as_dict(settings), "alignment": alignment(a)}
                for settings, a in zip(project.path, project.alignments, strict=True)
            ],
            "index": project.index,
            "refinements": [refinement(r) for r in project.refinements],
            "refined": project.refined,
            "runs": [
                {"name": run.name, "result": refinement(run.result), "curve": run.curve}
                for run in project.runs
            ],
            "biology": {slot: upload(entry) for slot, entry in project.biology.items()},
        }
        archive.writestr(_DOCUMENT, json.dumps(document))
    return buffer.getvalue()


def _plain(labels: tuple[Hashable, ...]) -> list[Any]:
    """Labels as JSON holds them: text and whole numbers stay, and anything else becomes its text."""
    return [int(label) if isinstance(label, int | np.integer) else str(label) for label in labels]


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
                or archive.getinfo(_DOCUMENT).file_size > MAX_DOCUMENT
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
            f"{upload.name} cannot be opened. {cause} Projects are saved on the Export tab."
        ) from None


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._unread = set(archive.namelist())

    def _bytes(self, name: str) -> bytes:
        # Each member is read once and only up to its stated size, so the sizes that were checked hold.
        self._unread.remove(name)
        info = self._archive.getinfo(name)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(name)
        with self._archive.open(info) as stream:
            return stream.read(info.file_size)

    def _array(self, name: str, dtype: str) -> Array:
        return np.frombuffer(self._bytes(name), dtype)

    def project(self, share: Pool) -> Project:
        saved = json.loads(self._bytes(_DOCUMENT))
        if saved["format"] != "tame-project":
            raise ValueError(saved["format"])
        if saved["version"] != VERSION:
            raise tame.InputError(
                f"It is of version {saved['version']!r}, and this explorer reads version {VERSION}."
            )
        self._problem = inputs.charged(self._read_problem(saved), share)
        steps, runs, refinements = saved["steps"], saved["runs"], saved["refinements"]
        if (
            not 0 <= saved["index"] < len(steps) <= MAX_STEPS + 1
            or not runs
            or max(len(runs), len(refinements)) > MAX_RUNS + 1
        ):
            raise ValueError("counts")
        example = saved["example"] if saved["example"] in (*inputs.EXAMPLES, *inputs.FETCHED) else ""
        code = f"from tame_explorer import Explorer\nproblem = Explorer.open({self._name!r}).problem"
        return Project(
            Data(self._problem, self._name, code, example),
            tuple(checked_settings(step["settings"]) for step in steps),
            tuple(self._alignment(step["alignment"]) for step in steps),
            int(saved["index"]),
            tuple(map(self._refinement, refinements)),
            bool(saved["refined"] and refinements),
            tuple(
                Run(
                    str(run["name"]),
                    self._refinement(run["result"]),
                    tuple({k: float(v) for k, v in point.items()} for point in run["curve"][: MAX_STEPS + 1]),
                )
                for run in runs
            ),
            {
                slot: Entry(
                    Received.of(str(file["name"]), self._bytes(file["bytes"]), share),
                    check_overrides(file["overrides"], inputs.SLOTS[slot].kind),
                )
                for slot, file in saved["biology"].items()
                if slot in BIOLOGY_SLOTS
            },
        )

    def _read_problem(self, saved: dict[str, Any]) -> tame.Problem:
        g, h = (
            tame.Network(net["labels"], self._array(net["edges"], "<i4"), str(net["name"]))
            for net in (saved["g"], saved["h"])
        )
        similarity = truth = None
        if saved["similarity"]:
            rows, columns, values = map(self._array, saved["similarity"], ("<i4", "<i4", "<f8"))
            similarity = sparse.csr_array((values, (rows, columns)), shape=(g.n_nodes, h.n_nodes))
        if saved["truth"]:
            truth = [
                (g.labels[i], h.labels[j])
                for i, j in self._array(saved["truth"], "<i4").reshape(-1, 2).tolist()
            ]
        return tame.Problem(g, h, similarity, truth)

    def _alignment(self, saved: dict[str, Any]) -> tame.Alignment:
        partner = self._array(saved["partner"], "<i4")
        confidence = self._array(saved["confidence"], "<f8") if saved["confidence"] else None
        if confidence is not None and len(confidence) != len(partner):
            raise ValueError("confidence")
        return tame.Alignment(self._problem, partner, confidence, float(saved["alpha"]))

    def _refinement(self, saved: dict[str, Any]) -> Outcome:
        before, *rounds = map(self._alignment, saved["alignments"])
        passes = tuple(dict(options, method=str(options["method"])) for options in saved["passes"])
        # These names and numbers end up in generated code.
        if not all(map(_is_pass, passes)):
            raise ValueError(passes)
        return Outcome(
            before, tuple(map(checked_settings, saved["path"])), str(saved["file"]), passes, tuple(rounds)
        )


def _is_pass(options: dict[str, Any]) -> bool:
    offered = {option.name for option in REFINEMENTS[options["method"]].options()}
    return set(options) <= {"method", "stop_after", *offered} and type(options.get("stop_after", 0)) is int


def open_project(session: Session, received: Received) -> None:
    opened: list[Project] = []

    def source(task: Task) -> Data:
        with received.turn(task):
            opened.append(read(received.source, session.inputs))
            for result in (*opened[0].refinements, *(run.result for run in opened[0].runs)):
                result.alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
        return opened[0].data

    def retrace() -> None:
        project = opened[0]
        session.param.update(refinements=project.refinements, runs=project.runs, biology=project.biology)
        session.replay(project.path[1:], restore)

    def restore() -> None:
        project = opened[0]
        for frame, alignment in zip(session.frames, project.alignments, strict=True):
            # Another version or processor may break ties otherwise; the saved pairs are the result.
            if not np.array_equal(frame.summary.alignment.partner, alignment.partner):
                scores = tame.Scores(frame.summary.scores | alignment.scores)
                frame.summary = replace(frame.summary, alignment=alignment, scores=scores)
        session.param.update(index=project.index, refined=project.refined)
        session.param.trigger("frames")
        if project.biology:
            inputs.read_pending(session)

    session.load(source, retrace)

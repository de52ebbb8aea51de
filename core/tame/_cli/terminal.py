"""Plain text, JSON and progress bars. Users' text is never markup or a terminal escape."""

import json
import re
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from tame._base.work import Progress
from tame._model.problem import Problem
from tame._model.tables import BASELINES, cell, meanings

INTERRUPTED = 130
STEP_SCORES = ("edges", "triangles", "motifs", "correct", "f_nc")

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_QUIET_SECONDS = 0.3  # quicker work gets no bar


def printable(text: str) -> str:
    """One line, with control characters spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def show(text: str, stream: Any = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    text = "\n".join(map(printable, text.split("\n")))
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def note(text: str) -> None:
    show(text, sys.stderr)


def show_json(value: Mapping[str, Any]) -> None:
    print(
        json.dumps(value, indent=2, default=lambda item: item.item() if hasattr(item, "item") else str(item))
    )


def records(frame: Any) -> list[dict[str, Any]]:
    """A DataFrame's rows for JSON, which has null and no NaN."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def table(rows: Iterable[Sequence[object]], alignment: str) -> str:
    """Aligned columns. `alignment` has a < or a > for each, and its last serves for any others."""
    cells = [[printable(cell(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = alignment.ljust(len(widths), alignment[-1])
    lines = ("  ".join(f"{c:{s}{w}}" for c, s, w in zip(row, sides, widths, strict=False)) for row in cells)
    return "\n".join(f"  {line}".rstrip() for line in lines)


def wrapped(*paragraphs: str) -> str:
    """Indented as a table is."""
    return "\n".join(
        textwrap.fill(each, 100, initial_indent="  ", subsequent_indent="  ") for each in paragraphs
    )


def sizes_table(problem: Problem) -> str:
    rows = [
        [side, n.name, n.n_nodes, n.n_edges, n.n_triangles]
        for side, n in [("G", problem.g), ("H", problem.h)]
    ]
    return table([["", "", "nodes", "edges", "triangles"], *rows], "<<>")


def scores_table(scores: Mapping[str, Any], baselines: Mapping[str, Mapping[str, Any]] | None = None) -> str:
    """Each score with its meaning, and beside it those of `tame._runs.baselines`."""
    others = baselines or {}
    rows = [
        [key, scores[key], *(other.get(key) for other in others.values()), text]
        for key, text in meanings(scores).items()
    ]
    header = [["", "result", *(BASELINES[name].lower() for name in others), ""]] if others else []
    return table(header + rows, "<>" + ">" * len(others) + "<")


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A progress callback that draws on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    started, bar = time.monotonic(), None
    with ExitStack() as stack:

        def update(stage: str, fraction: float) -> None:
            nonlocal bar
            if bar is None and time.monotonic() - started > _QUIET_SECONDS:
                bar = stack.enter_context(_rich_bar())
            if bar is not None:
                bar.update(bar.task_ids[0], description=printable(stage), completed=fraction)

        yield update


def _rich_bar() -> Any:
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    bar = progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    )
    bar.add_task("", total=1)
    return bar

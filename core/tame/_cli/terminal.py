"""Plain text, JSON and progress bars. Users' text is never markup or a terminal escape."""

import json
import math
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from tame._base.work import Progress
from tame._model.problem import Problem

INTERRUPTED = 130
STEP_SCORES = ("edges", "triangles", "motifs", "correct", "f_nc")

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_QUIET_SECONDS = 0.3  # quicker work gets no bar

_MEANINGS = {
    "pairs": "aligned pairs",
    "edges": "conserved edges",
    "triangles": "conserved triangles",
    "motifs": "conserved motifs",
    "similarity": "the prior, summed over the pairs",
    "objective": "the paper's objective",
    "ncv": "node coverage",
    "gs3": "share of edges conserved, among aligned nodes",
    "tgs3": "the same for triangles",
    "ncv_gs3": "geometric mean of ncv and gs3",
    "ncv_tgs3": "geometric mean of ncv and tgs3",
    "precision": "{correct:,} right, of {pairs:,} aligned pairs",
    "recall": "{correct:,} found, of {true_pairs:,} true pairs",
    "f_nc": "node correctness: their harmonic mean",
    "p_pf": "right predictions, from {annotated_pairs:,} annotated pairs ({pf_coverage:.0%} of all nodes)",
    "r_pf": "annotations recovered ({annotated_g:.0%} of G's nodes and {annotated_h:.0%} of H's have terms)",
    "f_pf": "function prediction: their harmonic mean",
    "coexpression_conserved": "median correlation along {coexpression_edges:,} conserved edges",
    "coexpression_all": "the same along all edges ({expression_coverage:.0%} of its nodes have a profile)",
    "coexpression_p": "one-sided rank-sum p-value",
}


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


def table(rows: Iterable[Sequence[object]], alignment: str) -> str:
    """Aligned columns. `alignment` has a < or a > for each, and its last serves for any others."""
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = alignment.ljust(len(widths), alignment[-1])
    lines = ("  ".join(f"{c:{s}{w}}" for c, s, w in zip(row, sides, widths, strict=False)) for row in cells)
    return "\n".join(f"  {line}".rstrip() for line in lines)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:,.1f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else printable(str(value))


def sizes_table(problem: Problem) -> str:
    rows = [
        [side, n.name, n.n_nodes, n.n_edges, n.n_triangles]
        for side, n in [("G", problem.g), ("H", problem.h)]
    ]
    return table([["", "", "nodes", "edges", "triangles"], *rows], "<<>")


def scores_table(scores: Mapping[str, Any]) -> str:
    return table(
        [(key, scores[key], text.format(**scores)) for key, text in _MEANINGS.items() if key in scores], "<><"
    )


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

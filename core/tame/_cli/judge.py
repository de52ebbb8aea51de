"""How every command reports an alignment: scores beside their baselines, and the conserved modules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from tame._base.errors import NoSignal
from tame._base.report import shorten
from tame._base.work import Progress, Work
from tame._cli.terminal import note, printable, progress_bar, records, scores_table, table, wrapped
from tame._measures.biology import measure
from tame._measures.modules import Module, find_modules, modules_frame
from tame._model.alignment import Alignment
from tame._model.correspondence import Pairing
from tame._model.exports import frame_csv
from tame._model.problem import Problem
from tame._model.scores import Scores
from tame._runs.baselines import baselines, biology_warning
from tame._runs.control import meaning, scrambled
from tame._sequences.search import search_method
from tame.io._write import write_atomically

SHOWN_MODULES = 10


def repeated(
    problem: Problem,
    seed: int | None,
    progress: Progress | None,
    method: Callable[[Problem, Progress], Alignment],
) -> Alignment | None:
    """The method's result on the control problem. Ctrl-C gives None, and leaves the real result whole."""
    work = Work(progress)
    try:
        return method(scrambled(problem, seed or 0), lambda stage, done: work.tick(f"Control: {stage}", done))
    except KeyboardInterrupt:
        note("Stopped. The alignment is whole, but it has no control.")
        return None
    except NoSignal:  # the method finds nothing at all there
        return Alignment(scrambled(problem, seed or 0), np.full(problem.shape[0], -1))


def judge(
    alignment: Pairing,
    scores: Mapping[str, Any],
    biology: Mapping[str, Any],
    modules_to: str | None = None,
    control: Alignment | None = None,
) -> tuple[dict[str, Any], str]:
    """What to add to the JSON, and the text to show in its place. A warning goes to standard error.

    The biological measures are added to `scores`. `modules_to` is a path for a table of all modules.
    """
    with progress_bar() as progress:
        scores = {**scores, **measure(alignment, **biology)}
        against = baselines(alignment.problem, alignment.alpha, Work(progress), **biology)
        if control is not None:
            against["scrambled"] = Scores(control.scores | measure(control, **biology))
    warning = biology_warning(scores, against)
    result: dict[str, Any] = {"scores": scores, "baselines": against, "warnings": [warning] * bool(warning)}
    text = scores_table(scores, against)
    if method := search_method(alignment.problem.reports):
        result["search"], text = method, f"{wrapped(method)}\n\n{text}"
    if control is not None and isinstance(alignment, Alignment):
        result["control"] = meaning(alignment, control)
        text += f"\n\n{wrapped(result['control'])}"
    if isinstance(alignment, Alignment) and ("annotations" in biology or modules_to):
        result["modules"], listed = _modules(alignment, biology, modules_to)
        text += f"\n\n{listed}"
    if warning:
        note(f"warning: {warning}")
    return result, text


def _modules(alignment: Alignment, biology: Mapping[str, Any], path: str | None) -> tuple[Any, str]:
    with progress_bar() as progress:
        sources = biology.get("annotations"), biology.get("ontology")
        found = find_modules(alignment, *sources, work=Work(progress))
    frame, text = modules_frame(alignment, found, "annotations" in biology), _modules_table(alignment, found)
    if path:
        write_atomically(path, frame_csv(frame))
        note(f"Wrote {len(found):,} modules to {printable(path)}.")
    elif len(found) > SHOWN_MODULES:
        text += f"\n  ... of {len(found):,}. To keep them all, add --modules modules.csv."
    return records(frame), text


def _modules_table(alignment: Alignment, found: Sequence[Module]) -> str:
    if not found:
        return "  There is no conserved module: no three reliable pairs are knit together on both sides."
    rows = [
        [
            k,
            len(module.g),
            module.edges,
            f"{module.terms[0].q:.0e}" if module.terms else None,
            shorten(module.name, 44) or None,
            shorten(module.members(alignment.problem, 2), 44),
        ]
        for k, module in enumerate(found[:SHOWN_MODULES], 1)
    ]
    return table(
        [["module", "pairs", "edges", "q", "enriched on both sides", "best tied pairs"], *rows], ">>>><"
    )

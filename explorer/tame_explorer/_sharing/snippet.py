"""Python that makes the result in view again."""

from itertools import groupby
from textwrap import fill, indent
from typing import Any

from tame_explorer._session.records import Data, Outcome, as_dict

_GIVEN = "# `problem` is the tame.Problem that this explorer was given."
_WIDTH = 56  # of the page's box, on a small screen


def _call(function: str, *arguments: str, **options: Any) -> str:
    """A call with its arguments on indented lines. No option's value holds a space, so none is broken."""
    words = ", ".join([*arguments, *(f"{name}={value!r}" for name, value in options.items())])
    lines = fill(words, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return f"{function}(\n{indent(lines, '    ')},\n)"


def snippet(data: Data, result: Outcome, min_confidence: float = 0) -> str:
    lines = ["import tame", "", data.code or _GIVEN]
    if result.path:
        # Step 0 comes with the first run of steps; there is no such run when it is itself in view.
        runs = [(settings, len(list(same))) for settings, same in groupby(result.path[1:])]
        for k, (settings, count) in enumerate(runs or [(result.path[0], 0)]):
            start = ["start=step"] if k else []
            call = _call(
                "tame.iterate", "problem", *start, iterations=count, tolerance=0, **as_dict(settings)
            )
            lines += [f"for step in {call}:", "    print(step.index, step.scores.triangles)"]
        if not result.passes:
            lines.append("alignment = step.alignment")
    else:
        lines.append(f"alignment = tame.Alignment.from_pairs(problem, {result.file!r})")
    for k, options in enumerate(result.passes):
        options = dict(options)
        stopped = options.pop("stop_after", None)
        call = _call("tame.refine", "problem", "alignment" if k or not result.path else "step", **options)
        if stopped:
            lines[0] = "from itertools import islice\n\nimport tame"
            call = f"islice({call}, {stopped})  # where it was stopped"
        lines.append(f"*_, alignment = {call}")
    if min_confidence and result.alignment.confidence is not None:
        lines.append(f"alignment = alignment.confident({min_confidence!r})")
    return "\n".join([*lines, "print(alignment.scores)", ""])

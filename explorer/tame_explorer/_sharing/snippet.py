"""Python that makes the result in view again."""

from itertools import groupby
from textwrap import fill, indent
from typing import Any

import numpy as np

from tame_explorer._session.pins import Pair, Pins
from tame_explorer._session.records import FRONTIER, SOLVE, Data, Outcome, as_dict

_GIVEN = "# `problem` is the tame.Problem that this explorer was given."
_KINDS = ("known", "forbidden")
_WIDTH = 56  # of the page's box, on a small screen


def _call(function: str, *arguments: str, **options: Any) -> str:
    """A call with its arguments on indented lines. No option's value holds a space, so none is broken."""
    words = ", ".join([*arguments, *(f"{name}={value!r}" for name, value in options.items())])
    lines = fill(words, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return f"{function}(\n{indent(lines, '    ')},\n)"


class _Script:
    """Lines of code, and the pins that its `problem` has after them."""

    def __init__(self, data: Data) -> None:
        self.lines = ["import tame", "", data.code or _GIVEN]
        self._problem = data.problem
        self._own = self._pins = Pins.of(data.problem)
        self._own_are_named = False

    def need_islice(self) -> None:
        self.lines[0] = "from itertools import islice\n\nimport tame"

    def use(self, pins: Pins) -> None:
        if pins == self._pins:
            return
        if self._own and not self._own_are_named:
            self._own_are_named = True
            self.lines.append("in_g, in_h = problem.g.labels, problem.h.labels")
            self.lines += [
                f"{kind} = {{(in_g[i], in_h[j]) for i, j in problem.{kind}}}"
                for kind in _KINDS
                if getattr(self._own, kind)
            ]
        arguments = [
            f"{kind}={self._listing(kind, getattr(pins, kind))}," for kind in _KINDS if getattr(pins, kind)
        ]
        self.lines += ["problem = problem.with_pins(", *(indent(each, "    ") for each in arguments), ")"]
        self._pins = pins

    def _listing(self, kind: str, wanted: frozenset[Pair]) -> str:
        """The problem's own pairs may be thousands, so only the changes to them are written out."""
        own = getattr(self._own, kind)
        items = [self._pair(pair) for pair in sorted(wanted - own)]
        if own:
            dropped = ", ".join(map(self._pair, sorted(own - wanted)))
            items.insert(0, f"*{kind} - {{{dropped}}}" if dropped else f"*{kind}")
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"

    def _pair(self, pair: Pair) -> str:
        labels = self._problem.g.labels[pair[0]], self._problem.h.labels[pair[1]]
        return repr(tuple(label.item() if isinstance(label, np.generic) else label for label in labels))


def snippet(data: Data, result: Outcome, min_confidence: float = 0) -> str:
    script, latest = _Script(data), ""  # `latest` names the variable with the last result
    lines, pins = (
        script.lines,
        result.pins or (Pins.of(data.problem),) * (len(result.path) + len(result.passes)),
    )
    if result.path:
        # Step 0 comes with the first run of steps; there is no such run when it is itself in view.
        steps = list(zip(result.path, pins, strict=False))
        runs = [(made_with, len(list(same))) for made_with, same in groupby(steps[1:])]
        for (settings, pinned), count in runs or [(steps[0], 0)]:
            script.use(pinned)
            start = ["start=step"] * bool(latest)
            call = _call(
                "tame.iterate", "problem", *start, iterations=count, tolerance=0, **as_dict(settings)
            )
            lines += [f"for step in {call}:", "    print(step.index, step.scores.triangles)"]
            latest = "step"
    elif result.file:
        lines.append(f"alignment = tame.Alignment.from_pairs(problem, {result.file!r})")
        latest = "alignment"
    for options, pinned in zip(result.passes, pins[len(result.path) :], strict=True):
        script.use(pinned)
        latest = _add_pass(script, dict(options), latest)
    if latest == "solution":
        lines.append("print(solution.verdict)")
    if result.rival:
        lines.append(f"alignment = solution.rivals[{result.rival - 1}]")
    elif latest != "alignment":
        lines.append(f"alignment = {latest}.alignment")
    if min_confidence and result.alignment.confidence is not None:
        lines.append(f"alignment = alignment.confident({min_confidence!r})")
    return "\n".join([*lines, "print(alignment.scores)", ""])


def _add_pass(script: _Script, options: dict[str, Any], latest: str) -> str:
    stopped, lines = options.pop("stop_after", None), script.lines
    if options["method"] not in (SOLVE, FRONTIER):
        call = _call("tame.refine", "problem", latest.replace("solution", "solution.alignment"), **options)
        if stopped:
            script.need_islice()
            call = f"islice({call}, {stopped})  # where it was stopped"
        lines.append(f"*_, alignment = {call}")
        return "alignment"
    if options.pop("method") == FRONTIER:
        script.need_islice()
        count = options.pop("point", 0) + 1
        lines.append(f"*_, solution = islice({_call('tame.frontier', 'problem', **options)}, {count})")
        return "solution"
    start = [f"start={latest}"] * bool(latest)
    if stopped:
        call = _call("tame.solve", "problem", *start, "callback=found.append", **options)
        lines += ["found = []", call, f"solution = found[{stopped - 1}]  # where it was stopped"]
    else:
        lines.append(f"solution = {_call('tame.solve', 'problem', *start, **options)}")
    return "solution"

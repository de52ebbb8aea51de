"""Scores against steps, and against each other."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import holoviews as hv

import tame
from tame_explorer._engine import BASELINES, TITLES, baselines, read_biology
from tame_explorer._engine import measure as measure_biology
from tame_explorer._session.story import measures
from tame_explorer._views.widgets.style import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION
from tame_explorer.plots._look import GREY, dress, framed, plain
from tame_explorer.plots._nodes import alignment_of

_DASHES = {"prior": "dashed", "random": "dotted"}


def curves(steps: Any, measure: str = "triangles") -> hv.Overlay:
    """A measure at each step, over the levels of the prior alone and of a random alignment.

    Parameters
    ----------
    steps
        Steps, such as ``tame.iterate(problem)``; the result of `tame.align`; or a dict of several, by name.
    measure
        Any score, ``eigenvalue`` or ``participation``.
    """
    runs = steps if isinstance(steps, Mapping) else {"": steps}
    points = {name: _summaries(run) for name, run in runs.items()}
    if not points or not all(points.values()):
        raise tame.InputError("There is no step to draw. A generator gives its steps only once.")
    axes = hv.Dimension("step", label="Step"), _dimension(measure)
    parts, last = [], max(1, *(step.index for run in points.values() for step in run))
    for (name, run), colour in zip(points.items(), cycle([BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY])):
        _pick(measures(run[-1]), measure)
        data = [(step.index, value) for step in run if (value := measures(step).get(measure)) is not None]
        label = plain(name) or run[-1].settings.method
        parts.append(_line(hv.Curve(data, *axes, label=label), colour))
        parts.append(_dots(hv.Scatter(data, *axes), colour, 4))
    for name, scores in baselines(run[0].alignment.problem, run[0].alignment.alpha).items():
        if measure in scores:
            level = hv.Curve([(0, scores[measure]), (last, scores[measure])], *axes, label=BASELINES[name])
            parts.append(_line(level, GREY, _DASHES[name]))
    return _chart(parts, xticks=list(range(0, last + 1, 1 if last < 9 else 5 * (1 + last // 45))))


def frontier(
    solutions: Iterable[Any], x: str = "similarity", y: str = "triangles", **biology: Any
) -> hv.Overlay:
    """What each solution of `tame.frontier` gains in `y` and pays in `x`, marked with its alpha.

    `biology` takes the annotations, expression and ontology of `tame.evaluate`, for scores such as ``f_pf``.
    """
    found = list(solutions)
    if not found:
        raise tame.InputError("There is no solution to draw. A generator gives its solutions only once.")
    problem = alignment_of(found[0]).problem
    biology = read_biology(problem, **biology)
    scores = [{**each.scores, **measure_biology(alignment_of(each), **biology)} for each in found]
    data = [(_pick(each, x), _pick(each, y), one.alpha) for each, one in zip(scores, found, strict=True)]
    axes = _dimension(x), [_dimension(y), hv.Dimension("alpha", label="α")]
    parts = [_line(hv.Curve(data, *axes, label="Solutions"), BLUE), _dots(hv.Scatter(data, *axes), BLUE, 7)]
    corners = [point[:2] for point in data]
    if (prior := baselines(problem, **biology).get("prior")) and x in prior and y in prior:
        corners.append((prior[x], prior[y]))
        parts.append(
            _dots(hv.Scatter(corners[-1:], axes[0], axes[1][0], label=BASELINES["prior"]), GREY, 7, True)
        )
    words = _apart(data, [max(values) - min(values) or 1 for values in zip(*corners, strict=True)])
    labels = dress(
        hv.Labels(words, [axes[0], axes[1][0]], "text"),
        {"text_font_size": "9pt", "text_align": "left", "text_baseline": "bottom", "text_color": BLUE},
        {"size": 9, "horizontalalignment": "left", "verticalalignment": "bottom", "color": BLUE},
    )
    return _chart([*parts, labels], padding=((0.06, 0.22), 0.1))


def _apart(data: list[Any], extent: list[float]) -> list[tuple[float, float, str]]:
    """A label for each point, except where it would cover an earlier one."""
    kept: list[tuple[float, float, str]] = []
    for x, y, alpha in data:
        clear = all(abs(x - a) > 0.2 * extent[0] or abs(y - b) > 0.06 * extent[1] for a, b, _ in kept)
        if clear and alpha is not None:
            kept.append((x, y, f"  α {alpha:.2g}"))
    return kept


def _summaries(run: Any) -> list[tame.StepSummary]:
    """Without their matrices, so that a generator's steps are never all in memory."""
    steps = getattr(run, "steps", run)
    try:
        return [step.summary() for step in steps]
    except (TypeError, AttributeError):
        raise tame.InputError(
            f"Give steps from tame.iterate, or the result of tame.align, not a {type(run).__name__}."
        ) from None


def _pick(scores: Mapping[str, Any], key: str) -> Any:
    if key not in scores:
        raise tame.InputError(f"There is no measure {key!r} here; there are {', '.join(scores)}.")
    return scores[key]


def _dimension(key: str) -> hv.Dimension:
    return hv.Dimension(key, label=TITLES.get(key, key))


def _line(curve: hv.Curve, colour: str, dash: str = "solid") -> Any:
    return dress(
        curve, {"line_dash": dash, "line_width": 2}, {"linestyle": dash, "linewidth": 1.6}, color=colour
    )


def _dots(points: hv.Scatter, colour: str, size: int, square: bool = False) -> Any:
    bokeh = {"size": size + 1, "tools": ["hover"], "marker": "square" if square else "circle"}
    return dress(points, bokeh, {"s": size**2, "marker": "s" if square else "o"}, color=colour)


def _chart(parts: list[Any], padding: Any = (0.02, 0.08), **both: Any) -> hv.Overlay:
    bokeh = {"legend_position": "bottom"}
    return framed(hv.Overlay(parts), "", 4 / 3, bokeh, {"show_frame": False}, padding=padding, **both)

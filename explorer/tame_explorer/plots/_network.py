"""The map of an alignment."""

from collections.abc import Iterator
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

import tame
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Array, find_modules
from tame_explorer._maps import nearby
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, Layout, layout_of
from tame_explorer._maps.scene import Lines, Scene, Window
from tame_explorer._maps.svg import arrowheads
from tame_explorer._views.widgets.style import LIGHT
from tame_explorer.plots import _nodes
from tame_explorer.plots._look import dress, plain

SIZE = 900, 680  # pixels
POINTS = 0.75  # for each pixel
AXES = ["across", "up"]
EDGES = {
    ONLY_H: ("only in {h}", "#b0569d", "dotted"),
    ONLY_G: ("only in {g}", "#eb9a00", "dashed"),
    BOTH: ("edge in both", "#07508c", "solid"),
}
# Each look's words, its fill and its outline, and its marker in Bokeh and in Matplotlib.
NODES = {
    "h": ("node of {h}", "#b0569d", "#b0569d", "diamond", "D"),
    "g": ("node of {g}", "#eb9a00", "#eb9a00", "square", "s"),
    "placed": ("no likely pair, only placed", LIGHT["edge"], LIGHT["edge"], "circle", "o"),
    "doubtful": ("doubtful pair", "white", LIGHT["ink"], "circle", "o"),
    "pair": ("pair", LIGHT["ink"], LIGHT["ink"], "circle", "o"),
    "unlike": ("no similarity", "#d55e00", "#d55e00", "x", "x"),
}


def _layout(result: Any) -> Layout:
    alignment = _nodes.alignment_of(result)
    return layout_of(alignment, still=alignment.confidence is None or isinstance(result, tame.StepSummary))


def positions(result: Any) -> pd.DataFrame:
    """Where the map has each node: `g`, `h`, `x` and `y`, with a row for each place.

    Likely partners share a place; a lone node has no `g` or no `h`. As on a screen, `y` grows downwards.
    `result` is an alignment, or a solution, result or step.

    Examples
    --------
    >>> import tame
    >>> positions(tame.align(tame.example("toy"))).shape
    (6, 4)
    """
    layout = _layout(result)
    problem = layout.alignment.problem
    labels = {
        side: pd.Series([network.labels[node] if node >= 0 else None for node in nodes], dtype=object)
        for side, network, nodes in (("g", problem.g, layout.g), ("h", problem.h, layout.h))
    }
    return pd.DataFrame(labels | {"x": layout.at.real, "y": layout.at.imag})


def network(result: Any, nodes: Any = None, *, annotations: Any = None, ontology: Any = None) -> hv.Overlay:
    """Both networks in one layout, as the page's map has them.

    Parameters
    ----------
    result
        An alignment, or a solution, result or step.
    nodes
        One or several, by id or symbol: only the part of the map around them is drawn, with names.
    annotations, ontology
        As for `tame.modules`. They name the modules.
    """
    layout = _layout(result)
    alignment = layout.alignment
    if nodes is None:
        regions = nearby.regions(find_modules(alignment, annotations, ontology), alignment.problem)
        scene = Scene(layout, Window.around(layout.bounds, SIZE), regions=regions)
    else:
        chosen = _nodes.places(layout, nodes)
        scene = Scene(layout, nearby.window_around(layout, chosen, SIZE, 12), chosen=chosen, dims=False)
    parts = [*_shades(scene), *_triangles(scene), *_edges(scene), *_dots(scene), *_labels(scene)]
    legend = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncol": 5, "frameon": False, "fontsize": 8}
    return dress(
        hv.Overlay(parts),
        {"frame_width": SIZE[0], "frame_height": SIZE[1], "legend_position": "bottom", "shared_axes": False},
        {"aspect": SIZE[0] / SIZE[1], "fig_inches": SIZE[0] * POINTS / 72 / 0.775, "legend_opts": legend},
        xlim=(0, SIZE[0]),
        ylim=(-SIZE[1], 0),
        xaxis=None,
        yaxis=None,
        show_frame=False,
    )


def _named(words: str, scene: Scene) -> str:
    return plain(words.format(**Titles.of(scene.layout.alignment.problem)._asdict()))


def _xy(pixels: Array) -> tuple[Array, Array]:
    return pixels.real, -pixels.imag


def _shades(scene: Scene) -> Iterator[Any]:
    for kind, ink in scene.shades.items():
        pixels = np.empty((*ink.shape, 4), np.uint8)
        pixels[..., :3], pixels[..., 3] = list(bytes.fromhex(EDGES[kind][1][1:])), ink
        yield hv.RGB(pixels, AXES, bounds=(0, -SIZE[1], SIZE[0], 0), vdims=list("RGBA"))


def _polygons(corners: Array, colour: str, alpha: float) -> Any:
    shapes = hv.Polygons([np.column_stack(_xy(row)) for row in corners], AXES)
    bokeh, matplotlib = {"fill_color": colour, "line_color": None}, {"facecolor": colour, "linewidth": 0}
    return dress(shapes, bokeh, matplotlib, alpha=alpha, show_legend=False)


def _triangles(scene: Scene) -> Iterator[Any]:
    if scene.is_close and (count := len(scene.triangles)):
        yield _polygons(scene.pixels[scene.triangles], "#2f9fe8", float(np.clip(3 / count, 0.02, 0.25)))


def _edges(scene: Scene) -> Iterator[Any]:
    """Each kind is one curve with gaps, and has its entry in the legend even if all its edges are shaded."""
    lines, problem = (
        Lines(*map(np.concatenate, zip(scene.lines, scene.own, strict=True))),
        scene.layout.alignment.problem,
    )
    width = float(np.clip(12 / max(len(lines.ends), 1) ** 0.4, 0.5, 1.5))
    for kind, (words, colour, dash) in EDGES.items():
        some = lines.where(lines.kinds == kind)
        if len(some.ends) or kind in scene.shades:
            points = np.column_stack([scene.pixels[some.ends], np.full(len(some.ends), np.nan + 1j * np.nan)])
            curve = hv.Curve(_xy(np.append(points.ravel(), 0)), *AXES, label=_named(words, scene))
            bokeh, matplotlib = (
                {"line_dash": dash, "line_width": width},
                {"linestyle": dash, "linewidth": width},
            )
            yield dress(curve, bokeh, matplotlib, color=colour, alpha=0.8)
        if len(some.ends) and scene.is_close and (problem.g.directed or problem.h.directed):
            yield _polygons(arrowheads(scene, some, 3 + 2.5 * width), colour, 0.8)


def _dots(scene: Scene) -> Iterator[Any]:
    for look, places in scene.looks.items():
        words, fill, outline, in_bokeh, in_matplotlib = NODES[look]
        if scene.is_close or look == "pair":
            size = 2 * float(np.median(scene.radii[places]))
            names = np.array([scene.layout.name(place) for place in places], object)
            points = hv.Points((*_xy(scene.pixels[places]), names), AXES, "name", label=_named(words, scene))
            bokeh = {
                "size": size,
                "marker": in_bokeh,
                "line_color": outline,
                "tools": ["hover"],
                "hover_tooltips": "@name",
            }
            matplotlib = {
                "s": (POINTS * size) ** 2,
                "marker": in_matplotlib,
                "linewidth": 0.8 if scene.is_close else 0,
            }
            yield dress(
                points, bokeh, matplotlib | ({} if look == "unlike" else {"edgecolors": outline}), color=fill
            )


def _labels(scene: Scene) -> Iterator[Any]:
    for size in {label.size for label in scene.labels}:
        rows = [
            (label.at.real, -label.at.imag, plain(label.text)) for label in scene.labels if label.size == size
        ]
        bokeh = {"text_font_size": f"{size}px", "text_color": LIGHT["ink"]}
        matplotlib = {"size": POINTS * size, "color": LIGHT["ink"], "hooks": [_outline_texts]}
        yield dress(hv.Labels(rows, AXES, "text"), bokeh, matplotlib)


def _outline_texts(plot: Any, _: Any) -> None:
    """A pale box, and not a halo, which would turn the text into paths."""
    for text in plot.handles["axis"].texts:
        text.set_bbox({"facecolor": "white", "alpha": 0.6, "linewidth": 0, "pad": 0.5})

"""A scene as SVG. Its colours come from `CSS`, and so follow the reader's theme."""

import base64
import io
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Array
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H
from tame_explorer._maps.scene import Lines, Scene
from tame_explorer._markup import Markup, tag

CSS = Path(__file__).with_name("map.css").read_text("utf-8")
KINDS = {ONLY_H: "h", ONLY_G: "g", BOTH: "both"}
WIDTHS = (0.6, 1.2, 2.4)  # times the usual, for the lightest, middling and heaviest third of the weights
CROWD = 150  # edges, beyond which the long ones are faint
MOST_DOTS = 15_000  # of one look; more would only tint the picture
_masks = itertools.count()


def draw(scene: Scene, about: str, keys: bool = True) -> Markup:
    """With `keys`, each name is a button, with its place's key or its region's."""
    width, height = scene.window.size
    ground = [
        *_shades(scene),
        *_halos(scene),
        *_triangles(scene),
        *_lines(scene, scene.lines),
        *_nodes(scene, scene.looks),
    ]
    parts = [tag("g.dimmed" if len(scene.chosen) and scene.dims else "g", *ground), *_choice(scene)]
    for label in scene.labels:
        x, y = round(label.at.real, 1), round(label.at.imag + 0.35 * label.size, 1)
        key = label.key if keys else None
        parts.append(
            tag(f"text.{label.kind}", label.text, x=x, y=y, font_size=f"{label.size:.3g}", data_key=key)
        )
    return tag(
        "svg.map", *parts, viewBox=f"0 0 {width} {height}", role="group" if keys else "img", aria_label=about
    )


def _points(pixels: Array) -> list[str]:
    return [f"{x:.1f} {y:.1f}" for x, y in zip(pixels.real.tolist(), pixels.imag.tolist(), strict=True)]


def _outline(corners: Array, end: str = "") -> str:
    """A path through each row of pixels."""
    return "".join(f"M{'L'.join(row)}{end}" for row in zip(*map(_points, corners.T), strict=True))


def _shades(scene: Scene) -> Iterator[Markup]:
    width, height = scene.window.size
    for kind, ink in scene.shades.items():
        file, name = io.BytesIO(), f"ink{next(_masks)}"
        Image.fromarray(ink & 0xF8).save(file, "PNG", compress_level=1)  # fewer greys pack far smaller
        address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
        yield tag(
            "mask",
            tag("image", href=address, width=width, height=height, preserveAspectRatio="none"),
            id=name,
        )
        yield tag(f"rect.{KINDS[kind]}", width=width, height=height, mask=f"url(#{name})")


def _halos(scene: Scene) -> Iterator[Markup]:
    for _, middle, radius in scene.halos:
        yield tag("circle.halo", cx=round(middle.real, 1), cy=round(middle.imag, 1), r=round(radius, 1))


def _triangles(scene: Scene) -> Iterator[Markup]:
    """In a few layers, so that they deepen where many overlap."""
    corners = scene.pixels[scene.triangles]
    clockwise = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag > 0
    corners[clockwise] = corners[clockwise, ::-1]  # or two that overlap would cancel
    layers = min(len(corners), 6)
    for layer in range(layers):
        yield tag(
            "path.triangle",
            d=_outline(corners[layer::layers], "Z"),
            opacity=0.09 if len(corners) > 12 else 0.25,
        )


def _lines(scene: Scene, lines: Lines, stand_out: bool = False) -> Iterator[Markup]:
    problem, count = scene.layout.alignment.problem, len(lines.ends)
    if not count:
        return
    weights, thirds = np.abs(scene.arcs(lines)).max(axis=0), np.ones(count, int)
    if problem.g.weighted or problem.h.weighted:
        thirds = (
            np.digitize(weights, np.quantile(weights, [1 / 3, 2 / 3]), right=True)
            if np.ptp(weights)
            else thirds
        )
    far = (scene.fade(lines) == 0) & (count > CROWD)
    if stand_out:
        far = ~scene.window.holds(scene.pixels[lines.ends]).all(axis=1) & (count > CROWD / 5)
    usual = np.clip(14 / count**0.4, 0.6, 1.7)
    for is_far, kind, third in itertools.product((True, False), KINDS, range(3)):
        wanted = (lines.kinds == kind) & (thirds == third) & (far == is_far)
        if not wanted.any():
            continue
        name = f"{KINDS[kind]}.far" if is_far else KINDS[kind]
        width = usual * WIDTHS[third] / WIDTHS[1]
        yield tag(
            f"path.edge.{name}", d=_outline(scene.pixels[lines.ends[wanted]]), stroke_width=f"{width:.2g}"
        )
        if scene.is_close and not is_far and (problem.g.directed or problem.h.directed):
            yield tag(
                f"path.arrow.{name}", d=_outline(arrowheads(scene, lines.where(wanted), 3 + 2.5 * width), "Z")
            )


def arrowheads(scene: Scene, lines: Lines, size: float) -> Array:
    """Three corners for each, in pixels."""
    ahead, back = scene.arcs(lines)
    arcs = np.r_[lines.ends[ahead != 0], lines.ends[back != 0, ::-1]]
    start, stop = scene.pixels[arcs].T
    way = np.exp(1j * np.angle(stop - start))
    tip = stop - way * (scene.radii[arcs[:, 1]] + 1)
    return np.column_stack([tip, tip - way * size * (1.3 + 0.5j), tip - way * size * (1.3 - 0.5j)])


def _circles(pixels: Array, radii: Array) -> str:
    starts = zip(_points(pixels - radii), radii.round(1).tolist(), strict=True)
    return "".join(f"M{start}a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0" for start, r in starts)


def _nodes(scene: Scene, looks: dict[str, Array]) -> Iterator[Markup]:
    for name, places in looks.items():
        pixels, radii = scene.pixels[places], scene.radii[places]
        if not scene.is_close:
            if len(places) <= MOST_DOTS:
                dots = "".join(f"M{x} {y}h0" for x, y in np.c_[pixels.real, pixels.imag].round(1).tolist())
                yield tag(f"path.dots.{name}", d=dots, stroke_width=f"{2 * np.median(radii):.2g}")
        elif name in ("g", "h"):  # a square for G, and a diamond for H
            corners = 1.25 * np.exp(0.5j * np.pi * (np.arange(4) + 0.5 * (name == "g")))
            yield tag(f"path.node.{name}", d=_outline(pixels[:, None] + radii[:, None] * corners, "Z"))
        else:
            yield tag(f"path.node.{name}", d=_circles(pixels, radii + 2.2 * (name == "unlike")))


def _choice(scene: Scene) -> Iterator[Markup]:
    chosen = scene.chosen
    if not len(chosen):
        return
    corners = scene.triangles[np.isin(scene.triangles, chosen).sum(axis=1) >= min(len(chosen), 3)]
    if len(chosen) <= 3:
        yield tag(
            "path.triangle",
            d="".join(_outline(scene.pixels[row][None], "Z") for row in corners[:40]),
            opacity=0.25,
        )
    if scene.band and scene.marked is not None:
        ends, is_loop = (
            scene.pixels[scene.marked],
            scene.marked[0] == scene.marked[1],
        )  # partners share a place
        yield tag(
            "path.band",
            d=_circles(ends[:1], scene.radii[scene.marked[:1]] + 9) if is_loop else _outline(ends[None]),
        )
    yield from _lines(scene, scene.own, stand_out=True)
    if len(chosen) == 2 and scene.marked is None:  # a cell of X whose nodes lie apart
        yield tag("path.tie", d=_outline(scene.pixels[chosen][None]))
    near = np.union1d(scene.own.ends, chosen)
    yield from _nodes(
        scene,
        {
            name: np.intersect1d(places, near)
            for name, places in scene.looks.items()
            if np.isin(places, near).any()
        },
    )
    if scene.marked is not None or len(chosen) <= 3 or not scene.is_close:
        ringed = chosen if scene.marked is None else scene.marked
        yield tag("path.ring", d=_circles(scene.pixels[ringed], scene.radii[ringed] + 4))


def legend(scene: Scene, titles: Titles) -> list[tuple[str, Markup]]:
    """What the lines and shapes of this scene mean: words, each with a sample of 22 by 12 pixels."""
    kinds = {BOTH: "edge in both", ONLY_G: f"only in {titles.g}", ONLY_H: f"only in {titles.h}"}
    found = [
        (words, tag(f"path.edge.{KINDS[kind]}", d="M1 6h20", stroke_width=2))
        for kind, words in kinds.items()
        if kind & scene.shown
    ]
    if scene.band:
        found.insert(0, (scene.band, tag("path.band", d="M5 6h12")))
    elif scene.marked is not None:
        found.insert(0, ("listed node", tag("path.ring", d=_circles(np.array([11 + 6j]), np.array([4.5])))))
    if len(scene.triangles):
        found.append(("conserved triangle", tag("path.triangle.sample", d="M3 11L11 1L19 11Z")))
    dot, is_graded = (
        _circles(np.array([11 + 6j]), np.array([4.0])),
        scene.layout.alignment.confidence is not None,
    )
    shapes = {
        "pair": ("sure pair" if is_graded else "pair", dot),
        "doubtful": ("doubtful pair", dot),
        "placed": ("no likely pair, only placed", dot),
        "unlike": ("no similarity", _circles(np.array([11 + 6j]), np.array([5.3]))),
        "g": (f"node of {titles.g}", "M8 3h6v6h-6Z"),
        "h": (f"node of {titles.h}", "M11 2l4 4l-4 4l-4 -4Z"),
    }
    if scene.is_close:
        found += [
            (words, tag(f"path.node.{name}", d=path))
            for name, (words, path) in shapes.items()
            if name in scene.looks
        ]
    return found


def key(scene: Scene, titles: Titles) -> Markup:
    entries = (
        tag("span", tag("svg.map", sample, viewBox="0 0 22 12", aria_hidden="true"), words)
        for words, sample in legend(scene, titles)
    )
    return tag("div.map-key", *entries)

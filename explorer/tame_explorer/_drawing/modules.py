"""The map of conserved modules: a named disc for each, with its pairs and their conserved edges."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import wrap

import numpy as np

import tame
from tame_explorer._engine import Array, Module

COLUMNS, CELL_WIDTH, CELL_HEIGHT = 5, 104, 104
WIDTH = COLUMNS * CELL_WIDTH
MOST_LINKS = 12
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


@dataclass(frozen=True)
class Disc:
    """`dots` and `edges` are SVG paths. `words` are the lines of its caption, which starts at `below`."""

    number: int
    x: float
    y: float
    radius: float
    dots: str
    edges: str
    opacity: float
    words: list[str]
    below: float


@dataclass(frozen=True)
class Map:
    """`links` has an SVG path and a width for the modules with the most conserved edges between them."""

    discs: list[Disc]
    links: list[tuple[str, float]]
    height: int
    width: int = WIDTH


def title_of(module: Module, problem: tame.Problem) -> str:
    """Its enriched term, or else its best tied nodes."""
    return module.name or ", ".join(problem.g.names[i] for i in module.g[:3]) + "…" * (len(module.g) > 3)


def chart(alignment: tame.Alignment, modules: Sequence[Module], first: int = 1) -> Map:
    """Row by row, in the order given, and numbered from `first`."""
    n, edges = len(alignment.partner), alignment.edges()
    at, home = np.zeros(n, complex), np.full(n, -1)
    for k, module in enumerate(modules):
        home[module.g] = k
    ends = np.sort(home[edges], axis=1)
    discs = []
    for k, module in enumerate(modules):
        centre = complex((k % COLUMNS + 0.5) * CELL_WIDTH, k // COLUMNS * CELL_HEIGHT + 38)
        size, rank = len(module.g), np.arange(len(module.g))
        radius = 9 + 3.7 * size**0.5
        # A ring for a few; a sunflower for more, with the best tied pairs in the middle.
        ring, flower = (
            np.exp(2j * np.pi * rank / size),
            np.sqrt((rank + 0.5) / size) * np.exp(1j * _GOLDEN_ANGLE * rank),
        )
        at[module.g] = centre + (radius - 5) * (ring if size < 10 else flower)
        lines = "".join(f"M{a}L{b}" for a, b in map(_points, at[edges[(ends == k).all(axis=1)]]))
        dots = "".join(f"M{point}h0" for point in _points(at[module.g]))
        words = wrap(f"{first + k}. {title_of(module, alignment.problem)}", 18, max_lines=2, placeholder="…")
        opacity = round(float(np.clip(5 / module.edges**0.5, 0.2, 0.9)), 2)
        discs.append(
            Disc(
                first + k,
                centre.real,
                centre.imag,
                round(radius, 1),
                dots,
                lines,
                opacity,
                words,
                centre.imag + 47,
            )
        )
    between = Counter(map(tuple, ends[(ends[:, 0] >= 0) & (ends[:, 0] < ends[:, 1])].tolist()))
    links = []
    for pair, count in between.most_common(MOST_LINKS):
        a, b = (complex(discs[k].x, discs[k].y) for k in pair)
        start, bend, stop = _points(np.array([a, (a + b) / 2 + 0.12j * (b - a), b]))
        links.append((f"M{start}Q{bend} {stop}", round(min(0.6 * count**0.5, 9), 1)))
    return Map(discs, links, -(-len(modules) // COLUMNS) * CELL_HEIGHT)


def _points(places: Array) -> list[str]:
    return [f"{place.real:.1f},{place.imag:.1f}" for place in places]

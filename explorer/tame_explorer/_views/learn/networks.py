"""The lessons' small maps."""

from functools import cache

import numpy as np

import tame
from tame_explorer._maps import svg
from tame_explorer._maps.layout import ONLY_G, Layout, layout_of, places_of
from tame_explorer._maps.scene import Scene, Window
from tame_explorer._views.widgets.markup import Markup, tag

SIZE = 224, 168


@cache
def side_by_side(example: str) -> Markup:
    """Its two networks, each laid out alone, as they are before anyone has paired them."""
    problem, figures = tame.example(example), []
    unpaired = tame.Alignment(problem, np.full(problem.shape[0], -1))
    for side, network in ("G", problem.g), ("H", problem.h):
        nodes, none = np.arange(network.n_nodes), np.full(network.n_nodes, -1)
        layout = Layout(unpaired, places_of(network), *((nodes, none) if side == "G" else (none, nodes)))
        drawing = svg.draw(
            Scene(layout, Window.around(layout.bounds, SIZE)), f"A drawing of {side}", keys=False
        )
        figures.append(
            tag("div.solid", drawing, tag("div.hint", tag("b", side), f": {network.n_nodes} nodes"))
        )
    return tag("div.trials", *figures)


def small_map(alignment: tame.Alignment, name: str) -> Markup:
    layout = layout_of(alignment, still=True)
    return svg.draw(
        Scene(layout, Window.around(layout.bounds, SIZE), ONLY_G), f"G after “{name}”", keys=False
    )

"""Figures as HoloViews objects. They compose with ``+`` and ``*``, and `save` writes them for a paper."""

from tame_explorer.plots._families import families
from tame_explorer.plots._lines import curves, frontier
from tame_explorer.plots._look import load_renderers, save
from tame_explorer.plots._matrix import matrix
from tame_explorer.plots._neighbourhood import neighbourhood
from tame_explorer.plots._network import network, positions

__all__ = ["curves", "families", "frontier", "matrix", "neighbourhood", "network", "positions", "save"]

load_renderers()

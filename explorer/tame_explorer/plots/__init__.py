"""Figures as HoloViews objects. They compose with ``+`` and ``*``, and `save` writes them for a paper."""

from tame_explorer.plots._lines import curves, frontier
from tame_explorer.plots._look import load_renderers, save
from tame_explorer.plots._matrix import matrix
from tame_explorer.plots._neighbourhood import neighbourhood

__all__ = ["curves", "frontier", "matrix", "neighbourhood", "save"]

load_renderers()

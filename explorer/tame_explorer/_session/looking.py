"""Choosing what to look at: the order of X, a cell, a node."""

from functools import partial
from typing import Any

import numpy as np

from tame_explorer._drawing.names import best_match
from tame_explorer._drawing.ordering import FOLLOWING, Ordering, make_ordering
from tame_explorer._jobs.budget import Budget
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.records import Notice, Selection


class Looking(Jobs):
    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__(budget)
        self.param.watch(self._follow, ["frames", "index", "refinements", "refined"])

    def reorder(self, order: str) -> None:
        """Sort rows and columns by the X in view."""
        data = self.data

        def done(ordering: Ordering) -> None:
            if self.data is data:
                self.ordering = ordering

        self.order = order
        self.worker.look("order", partial(make_ordering, order, self.problem, self.shown), done)

    def sort_again(self) -> None:
        """For a solution, of which an order made from a step knows nothing. A zoomed view is left alone."""
        if not self.window and self.order in FOLLOWING:
            self.reorder(self.order)

    def select(self, key: str) -> None:
        """Choose a pair or a triangle by its `Selection.key`. A click on outdated rows is ignored."""
        g, h = zip(*(map(int, pair.split(":")) for pair in key.split()), strict=True)
        n, m = self.problem.shape
        if len(g) <= 3 and min(g + h) >= 0 and max(g) < n and max(h) < m:
            self.selection = Selection(g, h)

    def select_node(self, side: str, node: int) -> None:
        """Choose a node with its partner, or with its strongest cell if it has none."""
        partner, x = self.alignment.partner, self.shown.x
        if not 0 <= node < self.problem.shape[side == "h"]:
            return
        if side == "g":
            i, j = node, partner[node] if partner[node] >= 0 else x[[node]].argmax()
        else:
            owners = np.flatnonzero(partner == node)
            i, j = owners[0] if len(owners) else x[:, [node]].argmax(), node
        self.selection = Selection((int(i),), (int(j),), side)

    def find(self, name: str) -> None:
        """Open the Pairs tab on the best-named node, and zoom the matrix to it."""
        if not self.data or not (name := name.strip()):
            return
        if not (found := best_match(self.problem, name)):
            self.notice = Notice(f"Neither network has a node whose name contains “{name}”.", "warn")
            return
        self.select_node(*found)
        self.zoom_to_selection()
        self.param.update(search=name, listing="all", tab="pairs", notice=None)

    def zoom_to_selection(self) -> None:
        if chosen := self.selection:
            n_rows, n_columns = self.problem.shape
            top = max(min(int(self.ordering.row_of[chosen.g[0]]) - 10, n_rows - 21), 0)
            left = max(min(int(self.ordering.column_of[chosen.h[0]]) - 15, n_columns - 31), 0)
            self.window = (left, min(left + 31, n_columns), top, min(top + 21, n_rows))

    def _follow(self, *_: Any) -> None:
        if self.data and (chosen := self.selection) and chosen.follows:
            self.select_node(chosen.follows, getattr(chosen, chosen.follows)[0])

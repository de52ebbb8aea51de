"""The one thing that is chosen, which every view shows; and what the table of pairs lists."""

from dataclasses import replace

import numpy as np
import param

from tame_explorer._drawing.leads import Lead
from tame_explorer._drawing.lookup import Listed
from tame_explorer._drawing.partners import guesses
from tame_explorer._engine import Module
from tame_explorer._session.part import Part
from tame_explorer._session.records import Selection
from tame_explorer._session.results import Results


class Choice(Part):
    selection = param.Parameter(doc="The Selection, or None.")
    search = param.String(doc="What the table of pairs is searched for.")
    listing = param.String("all", doc="Which pairs it lists.")
    drawn_in = param.Parameter(doc="The Alignment that the drawn prediction is true of.")
    last_list = param.Parameter(doc="The nodes that were last Listed, to which a card leads back.")

    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results = results

    def select(self, key: str) -> None:
        """Choose a pair or a triangle by its `Selection.key`. A click on outdated rows is ignored."""
        g, h = zip(*(map(int, pair.split(":")) for pair in key.split()), strict=True)
        n, m = self._results.alignment.problem.shape
        if len(g) <= 3 and min(g + h) >= 0 and max(g) < n and max(h) < m:
            self.selection = Selection(g, h)

    def select_module(self, module: Module, title: str) -> None:
        self.selection = Selection(tuple(module.g.tolist()), tuple(module.h.tolist()), module=title)

    def select_list(self, listed: Listed) -> None:
        partners = self._results.partners
        pairs: dict[int, int] = {}
        for side in "gh":
            nodes = [node for own, node in listed.nodes if own == side]
            for node, standing in zip(nodes, partners.of_each(side, nodes), strict=True):
                if standing.is_answer:
                    pairs.update([(standing.partner, node) if side == "h" else (node, standing.partner)])
        chosen = Selection(tuple(pairs), tuple(pairs.values()), listed=listed)
        self.param.update(selection=chosen, last_list=listed, search="")

    def tabulate(self, wanted: bool) -> None:
        """Show what is chosen as a list of its nodes in one network; or a module again as a card."""
        if not (chosen := self.selection):
            return
        side = chosen.follows or "g"
        nodes, names = getattr(chosen, side), getattr(self._results.alignment.problem, side).names
        listed = Listed(tuple((side, k) for k in nodes), tuple(names[k] for k in nodes))
        if chosen.module:
            self.param.update(selection=replace(chosen, listed=listed if wanted else None), search="")
        elif wanted and not chosen.listed:
            self.select_list(listed)

    def select_node(self, side: str, node: int) -> None:
        """Choose a node with its partner, or with its strongest cell if it has none."""
        alignment, x = self._results.alignment, self._results.frame.x
        if not 0 <= node < alignment.problem.shape[side == "h"]:
            return
        if side == "g":
            i, j = node, alignment.partner[node] if alignment.partner[node] >= 0 else x[[node]].argmax()
        else:
            owners = np.flatnonzero(alignment.partner == node)
            i, j = owners[0] if len(owners) else x[:, [node]].argmax(), node
        self.selection = Selection((int(i),), (int(j),), side)

    def draw(self, lead: Lead | None) -> None:
        """Draw a prediction of what is chosen. If nothing is, its first node will be."""
        if lead and not self.selection:
            self.select_node(*lead.ends[0])
        if self.selection:
            self.param.update(selection=replace(self.selection, drawn=lead), drawn_in=self._results.alignment)

    def follow(self) -> None:
        """Move a chosen node to its partner in the alignment now in view. Drop a module that it doubts."""
        if self.selection and self.selection.drawn:
            if self.drawn_in is self._results.alignment:
                return
            self.draw(None)
        if (chosen := self.selection) and chosen.follows:
            self.select_node(chosen.follows, getattr(chosen, chosen.follows)[0])
        elif chosen and chosen.listed and not chosen.module:
            self.select_list(chosen.listed)
        elif chosen and chosen.module and (alignment := self._results.alignment).confidence is not None:
            g = list(chosen.g)
            if (alignment.partner[g] != chosen.h).any() or guesses(alignment)[g].any():
                self.selection = None

"""The conserved modules, as a ranked list."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import tame
from tame_explorer._drawing.names import module_title
from tame_explorer._engine import MIN_CONFIDENCE, Module
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.pairs.card import cell
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import (
    Markup,
    button,
    counted,
    empty,
    heading,
    hint,
    join,
    table,
    tag,
)

PAGE = 12


class Overview(View):
    watches = (*RESULT, "choice.selection", "uploads.biology", "results.min_confidence")

    def __init__(self, session: Session, tab: str = "", brief: bool = False) -> None:
        """`brief` is for a narrow place."""
        super().__init__(session, tab)
        self._page, self._brief = 0, brief
        self._modules: Sequence[Module] = ()  # those on the screen, which is what a click means
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        session = self.session
        state = session.alignment, session.uploads.evidence, session.results.min_confidence
        session.worker.look(self, partial(self._render, *state, session.choice.selection), self._show)

    def _show(self, answer: tuple[Sequence[Module], Markup]) -> None:
        self._modules = answer[0]
        self._html.write(answer[1])

    def _act(self, key: str) -> None:
        session, (action, _, rest) = self.session, key.partition(" ")
        if action == "page":
            self._page = int(rest)
            self.redraw()
        elif action == "tab":
            session.place.tab = rest
        elif int(key) < len(self._modules):
            module = self._modules[int(key)]
            session.choice.select_module(module, module_title(module, session.problem))
            if self.tab == "biology":  # which has no drawing of its own
                session.place.tab = "map"

    def _render(
        self, alignment: tame.Alignment, evidence: Evidence, least: float, chosen: Selection | None
    ) -> tuple[Sequence[Module], Markup]:
        modules, title = (
            modules_of(alignment, evidence, least),
            None if self._brief else heading("Conserved modules"),
        )
        sure = (
            "" if alignment.confidence is None else f" of confidence {max(least, MIN_CONFIDENCE):.0%} or more"
        )
        if not modules:
            advice = f"A module needs three pairs{sure} that are linked in both networks."
            advice += "" if sure else " Press Solve, or Step."
            return [], join([title, empty("No module yet", advice)])
        page = min(max(self._page, 0), (len(modules) - 1) // PAGE)
        listed = dict(list(enumerate(modules))[page * PAGE : (page + 1) * PAGE])
        picked = next((str(k) for k in listed if chosen and chosen.g == tuple(modules[k].g)), "")
        if "annotations" not in evidence:
            naming = hint(
                "Annotations would name them.", tag("button.link", "Add some", data_key="tab biology")
            )
        else:
            words = "" if "ontology" in evidence else " An ontology would put the terms into words."
            q = "" if self._brief else "; q is its corrected p-value"
            naming = hint(f"A name is a term enriched in both networks{q}.{words}")
        rows = [self._row(alignment, module, "annotations" in evidence) for module in listed.values()]
        groups = counted(len(modules), "tightly knit group")
        parts = [
            title,
            hint(f"{groups} of pairs{sure}, the strongest first. Click one."),
            tag(
                "div.scroll",
                table(list(rows[0]), [list(row.values()) for row in rows], map(str, listed), picked),
            ),
            _pager(page, len(modules)) if len(modules) > PAGE else None,
            naming,
        ]
        return modules, join(parts)

    def _row(self, alignment: tame.Alignment, module: Module, named: bool) -> dict[str, Any]:
        title = module_title(module, alignment.problem)
        if self._brief:
            return {"Module": title, "Pairs": len(module.g), "Edges": module.edges}
        members = tag("div.hint", module.members(alignment.problem, 3))
        row = {"Module": join([tag("b", title), members]), "Pairs": len(module.g), "Edges": module.edges}
        if alignment.confidence is not None:
            row[tag("div.number", "Confidence")] = cell("confidence", alignment.confidence[module.g].mean())
        if named:
            row["q"] = tag("span.whole", f"{module.terms[0].q:.0e}" if module.terms else "–")
        return row


def _pager(page: int, count: int) -> Markup:
    """In other words than the triangles' pager, which may stand beside it."""
    turns = ("Stronger modules", page - 1), ("Weaker modules", page + 1)
    return tag("p.spread", *(button(label, f"page {to}", 0 <= to * PAGE < count) for label, to in turns))

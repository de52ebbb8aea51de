"""The conserved modules: a map, the ranked list, and the pairs and terms of the chosen one."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import tame
from tame_explorer._drawing.modules import Map, chart, title_of
from tame_explorer._engine import MIN_CONFIDENCE, Module
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views.pairs.module import module_card
from tame_explorer._views.widgets import style
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag

PAGE = 10
_CSS = style.read(Path(__file__).with_name("overview.css"))


class Overview(View):
    watches = (*RESULT, "choice.selection", "uploads.biology", "results.min_confidence")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._page = 0
        self._modules: Sequence[Module] = ()  # those on the screen, which is what a click means
        self.layout = self._html = Html(on_key=self._act, css=_CSS)

    def refresh(self) -> None:
        session = self.session
        state = (
            session.alignment,
            session.uploads.evidence,
            session.results.min_confidence,
            session.choice.selection,
            self._page,
        )
        session.worker.look(self, partial(_render, *state), self._show)

    def _show(self, answer: tuple[Sequence[Module], Markup]) -> None:
        self._modules = answer[0]
        self._html.write(answer[1])

    def _act(self, key: str) -> None:
        session, (action, _, rest) = self.session, key.partition(" ")
        if action == "page":
            self._page = int(rest)
            self.redraw()
        elif ":" in action:
            session.choice.select(key)
            session.place.tab = session.place.tab if self.tab in ("", "triangles") else "pairs"
        elif action == "tab":
            session.place.tab = rest
        elif action == "close":
            session.choice.selection = None
        elif int(key) < len(self._modules):
            module = self._modules[int(key)]
            session.choice.select_module(module, title_of(module, session.problem))


def _render(
    alignment: tame.Alignment, evidence: Evidence, least: float, chosen: Selection | None, page: int
) -> tuple[Sequence[Module], Markup]:
    modules, title = modules_of(alignment, evidence, least), heading("Conserved modules")
    sure = f" of confidence {max(least, MIN_CONFIDENCE):.0%} or more" * (alignment.confidence is not None)
    if not modules:
        advice = f"A module needs three pairs{sure} that are linked in both networks. Press Solve, or Step."
        return [], join([title, empty("No module yet", advice)])
    page = min(max(page, 0), (len(modules) - 1) // PAGE)
    listed = dict(list(enumerate(modules))[page * PAGE : (page + 1) * PAGE])
    picked = next((k for k, module in enumerate(modules) if chosen and chosen.g == tuple(module.g)), None)
    about = (
        f"{len(modules):,} tightly knit groups of pairs{sure}, the strongest first. Click one for its pairs."
    )
    if "annotations" not in evidence:
        naming = hint("Annotations would name them.", tag("button.link", "Add some", data_key="tab biology"))
    else:
        words = "" if "ontology" in evidence else " An ontology would put the terms into words."
        naming = hint(f"A name is a term enriched in both networks; q is its corrected p-value.{words}")
    parts = [
        title,
        hint(about),
        _drawing(chart(alignment, list(listed.values()), page * PAGE + 1), listed, picked),
        hint("Grey bands are the conserved edges between modules."),
        tag("div.callout", module_card(alignment, chosen, evidence)) if chosen and chosen.module else None,
        _listing(alignment, listed, picked, "annotations" in evidence),
        _pager(page, len(modules)) if len(modules) > PAGE else None,
        naming,
    ]
    return modules, join(parts)


def _drawing(found: Map, modules: dict[int, Module], picked: int | None) -> Markup:
    parts = [tag("path.link", d=path, stroke_width=width) for path, width in found.links]
    for disc, (k, module) in zip(found.discs, modules.items(), strict=True):
        label = f"Module {k + 1}: {module.name or 'no name'}, {len(module.g)} pairs"
        words = (tag("text.name", line, x=disc.x, y=disc.below + 11 * n) for n, line in enumerate(disc.words))
        parts += [
            tag(
                "circle",
                tag("title", label),
                cx=disc.x,
                cy=disc.y,
                r=disc.radius,
                data_key=k,
                role="button",
                aria_label=label,
                aria_pressed=str(k == picked).lower(),
            ),
            tag("path.edges", d=disc.edges, opacity=disc.opacity),
            tag("path.dots", d=disc.dots),
            *words,
        ]
    view = f"0 0 {found.width} {found.height}"
    return tag("svg.modules", *parts, viewBox=view, role="group", aria_label="Map of the conserved modules")


def _listing(
    alignment: tame.Alignment, modules: dict[int, Module], picked: int | None, named: bool
) -> Markup:
    rows: list[list[Any]] = []
    for k, module in modules.items():
        title = tag("b", title_of(module, alignment.problem))
        name = tag("button.link", title, data_key=k, aria_pressed=str(k == picked).lower())
        rows.append([k + 1, join([name, tag("div.hint", module.members(alignment.problem, 3))])])
        rows[-1] += [len(module.g), module.edges]
        if alignment.confidence is not None:
            rows[-1].append(round(float(alignment.confidence[module.g].mean()), 2))
        if named:
            rows[-1].append(tag("span.q", f"{module.terms[0].q:.0e}" if module.terms else "–"))
    header = (
        ["Rank", "Module", "Pairs", "Edges"]
        + ["Confidence"] * (alignment.confidence is not None)
        + ["q"] * named
    )
    return tag("div.scroll", table(header, rows))


def _pager(page: int, count: int) -> Markup:
    """In other words than the triangles' pager, which may stand beside it."""

    def turn(label: str, to: int) -> Markup:
        return tag("button", label, data_key=f"page {to}", disabled=None if 0 <= to * PAGE < count else "")

    return tag("p.spread", turn("Stronger modules", page - 1), turn("Weaker modules", page + 1))

"""The chosen pair, triangle or module with what lies around it, in both networks at once."""

from collections.abc import Iterator
from functools import partial

from tame_explorer._drawing.partners import PLACED_AT, Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import shared_terms
from tame_explorer._jobs.findings import Evidence
from tame_explorer._maps import svg
from tame_explorer._session.focus import close_up
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.widgets import downloads
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, tag

NARROW, WIDE = (340, 290), (520, 340)
MOST_TERMS = 12
MOST_DRAWN = 24  # of a module's pairs or a list's nodes, so that each has room for its name


class Neighbourhood(View):
    watches = (*RESULT, "choice.selection", "uploads.biology")

    def __init__(self, session: Session, tab: str = "", quiet: bool = False) -> None:
        """`quiet` is for a place under the pair's card, which has the terms and says what to click."""
        super().__init__(session, tab)
        self._quiet = quiet
        self.layout = self._html = Html(on_key=lambda key: actions.act(session, key, self._html), css=svg.CSS)

    def refresh(self) -> None:
        session, chosen = self.session, self.session.choice.selection
        partners = session.results.partners
        if self._quiet:
            self.fill(
                self._html, _drawing if chosen else lambda *_: None, partners, chosen, session.titles, NARROW
            )
        else:
            render = partial(_render, partners, chosen, session.titles, session.uploads.evidence)
            self.fill_for_choice(self._html, render, None)


def _drawing(partners: Partners, chosen: Selection, titles: Titles, size: tuple[int, int]) -> Markup:
    scene, note = close_up(partners, chosen, size, MOST_DRAWN)
    picture = tag("div", svg.draw(scene, "In both networks"), style=f"max-width: {size[0] / 11}em")
    return join(
        [
            tag("div", tag("div.spread", heading("In both networks"), downloads.links("nodes", "")), picture),
            svg.key(scene, titles),
            hint(note),
        ]
    )


def _render(partners: Partners, chosen: Selection | None, titles: Titles, evidence: Evidence) -> Markup:
    if not chosen:
        return empty("Nothing is chosen", "Click a row or a module, to draw it in both networks.")
    terms = () if chosen.is_group else _shared_terms(partners, chosen, evidence)
    onward = tag("p", tag("button.link", "Show on the map", data_key="map"))
    return join([_drawing(partners, chosen, titles, WIDE), onward, *terms])


def _shared_terms(partners: Partners, chosen: Selection, evidence: Evidence) -> Iterator[Markup]:
    if "annotations" not in evidence:
        return
    problem, (in_g, in_h) = partners.alignment.problem, evidence["annotations"]
    for i, j in zip(chosen.g, chosen.h, strict=True):
        terms = shared_terms(in_g, in_h, i, j, evidence.get("ontology"))
        listed = "; ".join(terms[:MOST_TERMS]) + ("; …" if terms[MOST_TERMS:] else "")
        counts = f" share {len(terms)} of their {len(in_g.terms[i])} and {len(in_h.terms[j])} terms. "
        standing, pair = partners.of("g", i), tag("b", f"{problem.g.names[i]} and {problem.h.names[j]}")
        if standing.partner == j != standing.likely:
            where = f": {standing.caveat(problem.h)}; {PLACED_AT} {problem.h.names[j]}. It and that node"
            pair = join([tag("b", problem.g.names[i]), where])
        yield tag("p", pair, counts, tag("span.hint", listed))

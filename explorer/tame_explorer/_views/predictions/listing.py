"""The chosen list of nodes as one table: their partners, predicted edges and terms."""

from typing import Any

from tame_explorer._drawing.digest import Digest, digests
from tame_explorer._drawing.leads import Wording
from tame_explorer._drawing.lookup import MOST_NAMES, Listed
from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._drawing.words import score_text
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS
from tame_explorer._session.predicting import Outlook
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.predictions.leads import SCORES, caution
from tame_explorer._views.widgets import downloads
from tame_explorer._views.widgets.base import OUTLOOK, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import (
    Markup,
    heading,
    hint,
    join,
    pager,
    percent,
    table,
    tag,
)

PAGE = 25
SHOWN = {EDGES: 3, TERMS: 2, PARTNERS: 2}  # of each node; terms are long
MOST_MISSING = 30  # names that were not found, beyond which the rest are folded


class Listing(View):
    watches = (*OUTLOOK, "choice.selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._page, self._listed = 0, None
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        session, chosen = self.session, self.session.choice.selection
        if not (chosen and chosen.listed):
            return self.fill(self._html, join, [])
        if chosen.listed != self._listed:
            self._page, self._listed = 0, chosen.listed
        state = session.results.partners, session.predictor.outlook(), session.wording
        return self.fill(self._html, _render, chosen, chosen.listed, *state, self._page, self.tab)

    def _act(self, key: str) -> None:
        verb, _, rest = key.partition(" ")
        if verb == "page":
            self._page = max(int(rest), 0)
            self.redraw()
        elif verb == "home" and self._listed and rest in ("g", "h"):
            self.session.finder.find(self._listed.text, home=rest)
        else:
            actions.act(self.session, key, self._html)


def list_head(chosen: Selection, *links: Markup | None) -> Markup:
    title = chosen.module or chosen.title.capitalize()
    close = tag("button.link", "Close", data_key="close")
    return tag("div.spread.head", heading(title), tag("span", *links, close, style="text-align: right"))


def _render(
    chosen: Selection,
    listed: Listed,
    partners: Partners,
    outlook: Outlook,
    wording: Wording,
    page: int,
    tab: str,
) -> Markup:
    titles, start = wording.titles, page * PAGE
    shown = digests(
        listed.nodes[start : start + PAGE], partners, outlook.tables, wording, max(SHOWN.values())
    )
    kinds = [kind for kind in (EDGES, TERMS) if kind in outlook.tables]
    sides = {side for side, _ in listed.nodes}
    header = (
        ["Node", "Partner"]
        if len(sides) > 1
        else [f"In {titles.at(*sides)}", f"Partner in {titles.across(*sides)}"]
    )
    rows = [
        [
            _node(each, asked, partners, titles if len(sides) > 1 else None),
            _partner(each, partners, chosen),
            *(_leads(each, kind, chosen) for kind in kinds),
        ]
        for each, asked in zip(shown, listed.asked[start:], strict=False)
    ]
    links = [
        tag("button.link", "Its card", data_key="card") if chosen.module else None,
        tag("button.link", "Show on the map", data_key="map") if tab != "map" else None,
        downloads.links("nodes", " Download"),
    ]
    about = f"{SCORES} Click a prediction to draw it, or a node for all of its own."
    return join(
        [
            list_head(chosen, *links),
            *_notes(listed, titles),
            *(caution(outlook, kind, listed.nodes, titles) for kind in kinds),
            hint(outlook.waiting or about),
            tag(
                "div.scroll.digest",
                table([*header, *(f"Predicted {kind}, with scores" for kind in kinds)], rows),
            ),
            pager(page, PAGE, len(listed.nodes)) if len(listed.nodes) > PAGE else None,
        ]
    )


def _notes(listed: Listed, titles: Titles) -> list[Markup]:
    notes = []
    if missing := listed.missing:
        first, rest = ", ".join(missing[:MOST_MISSING]), missing[MOST_MISSING:]
        folded = tag("details", tag("summary", f"and {len(rest):,} more"), ", ".join(rest)) if rest else None
        notes.append(tag("div.callout.warn", tag("b", f"Not found ({len(missing):,}): "), first, folded))
    if listed.unread:
        words = f"Only the first {MOST_NAMES:,} names were read, and not the other {listed.unread:,}."
        notes.append(tag("p.callout.warn", words))
    if listed.twofold:
        words = (
            f"Names that both networks have ({listed.twofold:,}) are taken as in {titles.at(listed.home)}. "
        )
        key = f"home {'g' if listed.home == 'h' else 'h'}"
        notes.append(
            hint(words, tag("button.link.words", f"I meant {titles.across(listed.home)}", data_key=key))
        )
    return notes


def _node(digest: Digest, asked: str, partners: Partners, titles: Titles | None) -> Markup:
    side, node = digest.node
    network = getattr(partners.alignment.problem, side)
    name = network.names[node]
    link = tag(
        "button.link.words", tag("b", name), title=with_label(network, node), data_key=f"{side} {node}"
    )
    notes = [asked] * (asked.casefold() != name.casefold()) + ([f"in {titles.at(side)}"] if titles else [])
    return join([link, *(tag("div.hint", note) for note in notes)])


def _partner(digest: Digest, partners: Partners, chosen: Selection) -> Any:
    standing, there = digest.standing, partners.across(digest.node[0])
    if standing.is_answer:
        chance = tag("div.hint", f"confidence {percent(standing.chance)}") if partners.are_graded else None
        return join([there.names[standing.partner], chance])
    if not partners.are_graded:
        return tag("span.hint", "no partner")
    predicted = (
        [tag("div.hint", "predicted:"), _leads(digest, PARTNERS, chosen)]
        if digest.leads.get(PARTNERS)
        else []
    )
    return join([tag("div.caveat", standing.caveat(there)), *predicted])


def _leads(digest: Digest, kind: str, chosen: Selection) -> Markup:
    lines = [
        tag(
            "div.drawn" if chosen.drawn and chosen.drawn.key == lead.key else "div",
            tag("button.link.words", digest.brief(lead), title=lead.evidence, data_key=f"draw {lead.key}"),
            tag("span.score", score_text(lead.score or 0)),
        )
        for lead in digest.leads.get(kind, [])[: SHOWN[kind]]
    ]
    return tag("div.briefs", *lines) if lines else tag("span.hint", "none")

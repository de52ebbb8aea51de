"""Lists of predictions and of missing edges, each of which a click draws on the map."""

from collections.abc import Sequence

from tame_explorer._drawing.leads import MISSING, NOUNS, Lead, Wording, missing_edges
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._drawing.words import score_text
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS, Node
from tame_explorer._session.predicting import Outlook
from tame_explorer._session.records import Selection
from tame_explorer._views.widgets.markup import Markup, counted, heading, hint, join, tag

FIRST, MOST = 3, 20  # of one kind in a card: at once, and when it is unfolded
SCORES = "A score from 0 to 1 only ranks predictions: it is no probability."


def entry(lead: Lead, title: str, chosen: Selection | None, where: str = "") -> Markup:
    is_drawn = chosen and chosen.drawn and chosen.drawn.key == lead.key
    score = None if lead.score is None else tag("span.score", "score ", tag("b", score_text(lead.score)))
    words = tag("span", tag("span.what", title), tag("span.hint", f" in {where}") if where else None)
    parts = tag("div.spread", words, score), tag("div.hint", lead.evidence)
    return tag("div.lead.drawn" if is_drawn else "div.lead", *parts, data_key=f"draw {lead.key}")


def drawn_lead(lead: Lead, titles: Titles) -> Markup:
    """For under the map."""
    words = tag("span", tag("b", lead.heading(titles), ". "), lead.evidence)
    return tag(
        "p.callout.spread", words, tag("button.link", "Hide", data_key="undraw"), style="margin: 0.3em 0"
    )


def caution(outlook: Outlook, kind: str, nodes: Sequence[Node], titles: Titles) -> Markup | None:
    """Where the check found that this kind gains nothing in these nodes' networks."""
    if (check := outlook.check) is None:
        return None
    failed = check[(check.prediction == kind) & ~check.gains & check.share.notna()]
    sides = sorted(set(failed.network) & ({"g"} if kind == PARTNERS else {side for side, _ in nodes}))
    where = " and ".join(map(titles.at, sides))
    return (
        tag(
            "p.callout.warn.hint",
            f"In {where}, the check found the {NOUNS[kind]}s no better than a baseline.",
        )
        if sides
        else None
    )


def for_card(outlook: Outlook, partners: Partners, chosen: Selection, titles: Titles) -> Markup:
    """Those of a module's pairs, or of the one node that a pair's card is about."""
    wording, side = Wording(partners.alignment, titles), chosen.follows or "g"
    nodes, paired, seeks = chosen.nodes, list(chosen.g), False
    if not chosen.module:
        nodes = [(side, getattr(chosen, side)[0])]
        standing = partners.of(*nodes[0])
        seeks = standing.likely < 0
        paired = [standing.partner if side == "h" else chosen.g[0]] * standing.is_answer

    def section(kind: str, leads: list[Lead], about: Markup | None) -> Markup:
        is_plain = not chosen.module and kind != MISSING  # all are of one node, so they need not name it
        entries = [
            entry(lead, lead.brief[lead.ends.index(nodes[0])], chosen)
            if is_plain
            else entry(lead, lead.title, chosen, lead.network(titles))
            for lead in leads
        ]
        title = f"{NOUNS[kind].capitalize()}s" + f" in {titles.at(side)}" * (is_plain and kind == EDGES)
        rest = entries[FIRST:]
        folded = tag("details", tag("summary", counted(len(rest), f"more {NOUNS[kind]}")), *rest)
        return tag("section.leads", heading(title), about, *entries[:FIRST], folded if rest else None)

    parts = []
    for kind in [PARTNERS] * seeks + [EDGES, TERMS]:
        if (table := outlook.tables.get(kind)) and len(rows := table.rows(nodes)):
            leads = [wording.predicted(table, row) for row in rows[:MOST]]
            parts.append(section(kind, leads, caution(outlook, kind, nodes, titles)))
    parts.append(_note(outlook, bool(parts)))
    if paired and (missing := missing_edges(partners.alignment, paired)):
        pairs = "likely pairs" if partners.are_graded else "pairs"
        about = hint(f"{counted(len(missing), 'edge')} between {pairs} that only one network has.")
        parts.append(section(MISSING, [wording.missing(*each) for each in missing[:MOST]], about))
    return join(parts)


def _note(outlook: Outlook, has_some: bool) -> Markup:
    if outlook.waiting:
        return hint(outlook.waiting)
    words = f"{SCORES} Click one to draw it. " if has_some else "Nothing is predicted here. "
    link = "Check them" if has_some and outlook.check is None else "See all predictions"
    link = link if outlook.terms else "Add annotations, to predict terms"
    return hint(words, tag("button.link.words", link, data_key="biology"))

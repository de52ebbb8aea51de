"""All predictions of one kind, best first; and the first few, for beside the verdict."""

from dataclasses import dataclass, replace
from functools import partial

from tame_explorer._drawing.leads import Wording
from tame_explorer._engine import Array
from tame_explorer._jobs.predictions import EDGES, PARTNERS, TERMS, Ranked
from tame_explorer._session.predicting import Outlook
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._sharing.files import PREDICTED
from tame_explorer._sharing.tables import predictions_csv
from tame_explorer._views import actions
from tame_explorer._views.predictions.check import check_of
from tame_explorer._views.predictions.leads import SCORES, entry
from tame_explorer._views.widgets.base import OUTLOOK, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import save
from tame_explorer._views.widgets.markup import (
    DOWNLOAD,
    Markup,
    button,
    empty,
    heading,
    hint,
    join,
    pager,
    tag,
)

PAGE = 8  # which leaves room for the check on a small screen
# Each kind's button, and what its list is.
_KINDS = {
    EDGES: (
        "Edges to test",
        "Edges that a network seems to lack.",
    ),
    TERMS: ("What nodes might do", "Terms that a node seems to lack."),
    PARTNERS: ("Missed partners", "For nodes of {g} that the similarity misses."),
}


@dataclass(frozen=True)
class _Query:
    kind: str = EDGES
    side: str = ""
    page: int = 0

    def rows(self, table: Ranked, chosen: Selection | None) -> Array:
        nodes = chosen.nodes if chosen and chosen.is_group else None
        return table.rows(nodes, "" if self.kind == PARTNERS else self.side)


class Ranking(View):
    watches = (*OUTLOOK, "choice.selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._query = _Query()
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        session, outlook = self.session, self.session.predictor.outlook()
        if not outlook.solution:
            return self.fill(self._html, join, [heading("Predictions"), _invitation(session)])
        check = check_of(session, outlook, self._query.kind)
        state = outlook, session.wording, session.choice.selection, bool(session.predictor.halted)
        return self.fill(self._html, _render, self._query, *state, check)

    def _act(self, key: str) -> None:
        session, query, (verb, _, rest) = self.session, self._query, key.partition(" ")
        chosen = session.choice.selection
        if verb == "kind" and rest in _KINDS:
            self._query = _Query(rest, query.side)
        elif verb == "side":
            self._query = _Query(query.kind, rest)
        elif verb == "page":
            self._query = replace(query, page=max(int(rest), 0))
        elif verb == "download" and (table := session.predictor.outlook().tables.get(query.kind)):
            write = partial(predictions_csv, table, query.rows(table, chosen))
            save(session, self._html, PREDICTED[query.kind], write)
        elif verb in ("check", "stop", "forget"):
            getattr(session.predictor, verb)()
        else:
            if verb == "draw" and chosen and not chosen.is_group:
                session.choice.selection = None  # so that the prediction's own node is chosen
            actions.act(session, key)
        self.redraw()


def _invitation(session: Session) -> Markup:
    what = "which edges to test, what nodes might do, and which partners the similarity missed"
    if session.jobs.activity == "solve":
        return empty("Solving", f"The predictions follow: {what}.")
    if session.results.last_solved:
        press = tag("button.go", "Use the solution", data_key="solution")
    else:
        press = tag(
            "button.go", "Solve, and predict", data_key="solve", disabled=None if session.jobs.is_free else ""
        )
    return tag("div.empty", tag("b", "Solve gives predictions"), tag("p", f"They say {what}."), press)


def _switch(verb: str, choices: dict[str, str], current: str) -> Markup:
    buttons = (
        tag("button", words, data_key=f"{verb} {key}", aria_current="true" if key == current else None)
        for key, words in choices.items()
    )
    return tag("div.lessons.tools.networks", *buttons)


def _narrower(chosen: Selection | None, wording: Wording) -> Markup | None:
    """A pair or a triangle does not narrow the list by itself, since each click on the list chooses one."""
    if not chosen or chosen.is_group:
        return None
    side = chosen.follows or "g"
    names = ", ".join(getattr(wording.alignment.problem, side).names[k] for k in getattr(chosen, side))
    return tag("button.link.words", f"List only those of {names}", data_key="table")


def _render(
    query: _Query,
    outlook: Outlook,
    wording: Wording,
    chosen: Selection | None,
    is_halted: bool,
    check: Markup,
) -> Markup:
    titles = wording.titles
    kinds = _switch("kind", {kind: words[0] for kind, words in _KINDS.items()}, query.kind)
    sides = _switch("side", {"": "Both", **titles._asdict()}, query.side) if query.kind != PARTNERS else None
    about = hint(_KINDS[query.kind][1].format(g=titles.g), f" {SCORES} Click one to draw it.")
    top = [
        tag("div.spread", heading("Predictions"), _narrower(chosen, wording)),
        tag("div.spread.switches", kinds, sides),
        about,
    ]
    if outlook.solution and (outlook.solution.stopped or outlook.solution.failed):
        why = "was stopped early" if outlook.solution.stopped else "found no alignment to trust"
        top.append(tag("p.callout.warn", f"Solve {why}, so check these before you use them."))
    if query.kind not in outlook.kinds:
        advice = "Choose a file of annotations under “Evidence”. One network's is enough."
        return join([*top, empty("Terms are predicted from annotations", advice)])
    if not (table := outlook.tables.get(query.kind)):
        press = button("Predict again", "forget") if is_halted else button("Stop predicting", "stop")
        return join([*top, tag("p.callout.spread", outlook.waiting, press, role="status")])
    if chosen and chosen.is_group:
        words = f"Only those of {chosen.title} are listed."
        top.append(tag("p.callout", words, tag("button.link", "List all", data_key="close")))
    if not len(rows := query.rows(table, chosen)):
        return join([*top, empty("Nothing to list", "No such prediction was found."), check])
    page = min(query.page, (len(rows) - 1) // PAGE)
    leads = [wording.predicted(table, row) for row in rows[page * PAGE : (page + 1) * PAGE]]
    entries = (entry(lead, lead.title, chosen, lead.network(titles)) for lead in leads)
    return join([*top, tag("div.leads", *entries), pager(page, PAGE, len(rows), DOWNLOAD), check])


class Foretaste(View):
    """The best prediction of each kind, and the way to the rest."""

    watches = OUTLOOK

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        self.fill(self._html, _foretaste, self.session.predictor.outlook(), self.session.wording)

    def _act(self, key: str) -> None:
        if key.startswith("draw "):
            self.session.choice.selection = None
        actions.act(self.session, key)


def _foretaste(outlook: Outlook, wording: Wording) -> Markup | None:
    if not outlook.solution:
        return None
    tables = [table for kind in _KINDS if (table := outlook.tables.get(kind)) and len(table.frame)]
    facts = []
    for lead in (wording.predicted(table, 0) for table in tables):
        link = tag("button.link.words", lead.title, data_key=f"draw {lead.key}", title=lead.evidence)
        where = tag("span.hint", f" in {network}") if (network := lead.network(wording.titles)) else None
        facts += [tag("dt", lead.kind.removesuffix("s").capitalize()), tag("dd", link, where)]
    top = tag(
        "div.spread", heading("Top predictions"), tag("button.link", "See them all", data_key="biology")
    )
    waiting = hint(outlook.waiting) if outlook.waiting else None
    return tag("section.foretaste", top, tag("dl.facts", *facts) if facts else None, waiting)

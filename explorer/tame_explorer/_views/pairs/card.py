"""The chosen pair: whether it is matched, why, how surely, and what else its node could be paired with."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.partners import NO_LIKELY_PARTNER, PLACED_AT, Partners, Standing, guesses
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import SURE, shared_terms
from tame_explorer._jobs.history import Frame
from tame_explorer._session.pins import Pins
from tame_explorer._session.predicting import Outlook
from tame_explorer._session.records import SOLVED, Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.pairs.evidence import advice_of, alternatives, ranked, weigh
from tame_explorer._views.pairs.family import family_of, has_families
from tame_explorer._views.pairs.module import module_card
from tame_explorer._views.predictions.leads import for_card
from tame_explorer._views.predictions.listing import list_head
from tame_explorer._views.widgets.base import OUTLOOK, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import (
    Markup,
    counted,
    empty,
    heading,
    hint,
    join,
    number,
    percent,
    table,
    tag,
)

MOST_TERMS = 4


class Card(View):
    watches = (*OUTLOOK, "steering.pinned", "choice.selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def _act(self, key: str) -> None:
        actions.act(self.session, key, self._html)

    def refresh(self) -> None:
        session, chosen = self.session, self.session.choice.selection
        # A solution's families and doubts take seconds, which one that is about to be replaced is not worth.
        solution = None if session.jobs.activity == "solve" else session.results.solution
        what = session.results.partners, session.results.frame, solution, session.uploads.evidence
        outlook = session.predictor.outlook() if chosen else Outlook()
        title = chosen and heading(chosen.title if chosen.is_group else _title(session.alignment, chosen))
        render = partial(_render, session.problem, chosen, *what, outlook, session.titles, self.tab)
        back = None
        if (listed := session.choice.last_list) and chosen and not chosen.listed:
            back = tag(
                "button.link.words", f"Back to your {counted(len(listed.nodes), 'node')}", data_key="back"
            )
        self.fill_for_choice(self._html, lambda: join([back, render()]), title)


def _title(alignment: tame.Alignment, chosen: Selection) -> str:
    if len(chosen.g) > 1:
        return "A corner of the triangle"
    is_guess = alignment.partner[chosen.g[0]] == chosen.h[0] and guesses(alignment)[chosen.g[0]]
    return "The chosen node" if is_guess else "The chosen pair"


def cell(key: str, value: float) -> Any:
    """A value of the evidence, as tables show it."""
    if key == "confidence":
        return tag("div.number", "–" if np.isnan(value) else percent(value))
    return {0.0: "no", 1.0: "yes"}.get(value, "–") if key == "correct" else float(value)


def _render(
    problem: tame.Problem,
    chosen: Selection | None,
    partners: Partners,
    frame: Frame,
    solution: tame.Solution | None,
    evidence: dict[str, Any],
    outlook: Outlook,
    titles: Titles,
    tab: str,
) -> Markup:
    if not chosen:
        return empty(
            "No pair is chosen", "Click a row for its evidence, and for the node's other candidates."
        )
    if chosen.listed and tab == "pairs":  # where its table stands beside this
        return Markup()
    if chosen.listed:
        links = (tag("button.link", name.capitalize(), data_key=name) for name in ("map", "pairs"))
        return join([list_head(chosen), hint("Show in", *links)])
    leads = for_card(outlook, partners, chosen, titles)
    if chosen.module:
        return module_card(partners, chosen, solution, evidence, titles, tab, leads)
    i, j, side = chosen.g[0], chosen.h[0], chosen.follows or "g"
    alignment, x = partners.alignment, frame.x
    chances = x if frame.holds_probabilities else None
    node, other = _roles(chosen)
    standing = partners.of(side, node)
    partner = standing.partner
    instead = advice_of(solution).doubts.get((i, j)) if solution else None
    also = [partner, other, *([instead] if instead is not None and side == "g" else [])]
    others = alternatives(problem, x, side, node, [k for k in also if k >= 0])
    g, h = (others, np.full(len(others), j)) if side == "h" else (np.full(len(others), i), others)
    sheet = weigh(alignment, g, h, chances, evidence.get("annotations"))
    own = {key: values[others == other][0] for key, values in sheet.columns.items()}
    here, there = (problem.h, problem.g) if side == "h" else (problem.g, problem.h)

    parts = [head(_title(alignment, chosen), problem, partners, chosen, titles, tab)]
    if instead is not None:
        better = f", and for {problem.h.names[instead]}" if instead >= 0 else ""
        parts.append(
            tag("p.callout.warn", f"The other pairs speak strongly against this known pair{better}.")
        )
    facts = list(_facts(alignment.problem, i, j, own, partner == other, evidence))
    if solution and has_families(solution):
        facts.insert(1, ("Family", family_of(solution, side, node)))
    parts.append(tag("dl.facts", *(join([tag("dt", name), tag("dd", words)]) for name, words in facts)))

    columns = [key for key in ("similarity", "edges") if key in sheet.columns]
    by = "Chance" if chances is not None else "X"
    rows = [
        [
            _candidate(there, k, standing),
            cell("confidence", x[a, b]) if chances is not None else float(f"{x[a, b]:.2g}"),
            *(cell(key, sheet.columns[key][row]) for key in columns),
            actions.steering(problem, (a, b)),
        ]
        for row, (k, a, b) in enumerate(zip(others.tolist(), g.tolist(), h.tolist(), strict=True))
    ]
    header = ["Node", by, *({"similarity": "Sim.", "edges": "Edges"}[key] for key in columns)]
    keys = [f"{a}:{b}" for a, b in zip(g, h, strict=True)]
    of = "the solution" if frame.summary.index == SOLVED else f"X at step {frame.summary.index}"
    hits = ", then its best hits in the prior" * (problem.similarity is not None)
    candidates = join(
        [
            heading(f"Candidates for {here.names[node]}"),
            tag("div.scroll.tight", table([*header, tag("span.unseen", "Steer")], rows, keys, f"{i}:{j}")),
            hint(f"Ranked by {of}{hits}. Edges are those that the pair would conserve."),
        ]
    )
    # The candidates come first only where the choice among them is open.
    is_settled = partners.are_graded and partner == other and standing.chance >= SURE
    is_guess = bool(outlook.tables) and partner == other and standing.likely < 0
    return join([*parts, *((leads, candidates) if is_settled or is_guess else (candidates, leads))])


def _candidate(there: tame.Network, node: int, standing: Standing) -> Markup:
    name, title = there.names[node], with_label(there, node)
    if node == standing.partner != standing.likely:
        return tag("span.hint", f"{PLACED_AT} {name}", title=title)
    return tag("b" if node == standing.likely else "span", name, title=title)


def head(
    title: str, problem: tame.Problem, partners: Partners, chosen: Selection, titles: Titles, tab: str
) -> Markup:
    """Whether the chosen nodes are partners, with the buttons that steer and that lead on."""
    elsewhere = {"map": ("Map", "map"), "matrix": ("Matrix", "cell"), "pairs": ("Pairs", "row")}
    links = (
        tag("button.link", title, data_key=key, aria_label=f"Show in {title}")
        for name, (title, key) in elsewhere.items()
        if name != tab
    )
    buttons = actions.steering(problem, (chosen.g[0], chosen.h[0])), tag("span.hint", "Show in", *links)
    close = tag("button.link", "Close", data_key="close")
    sentence = _sentence(partners, chosen.follows or "g", *_roles(chosen), titles)
    parts = tag("div.spread", heading(title), close), tag("p", *sentence), tag("p.spread", *buttons)
    return tag("div.head", *parts)


def _roles(chosen: Selection) -> tuple[int, int]:
    """The node that is asked about, and the other chosen node."""
    return (chosen.h[0], chosen.g[0]) if chosen.follows == "h" else (chosen.g[0], chosen.h[0])


def _sentence(partners: Partners, side: str, node: int, other: int, titles: Titles) -> list[Any]:
    """What is believed of the node comes first, and a mere placement after it."""
    standing, there = partners.of(side, node), partners.across(side)
    here, home, away = getattr(partners.alignment.problem, side), titles.at(side), titles.across(side)
    subject = join([tag("b", with_label(here, node)), f" in {home} "])
    second = tag("b", with_label(there, other))
    if standing.is_answer and standing.partner == other:
        return [subject, "is paired with ", second, f" in {away}."]
    if standing.is_answer or not partners.are_graded:
        words = [subject, "is not paired with ", second, f" in {away}. "]
        if standing.partner < 0:
            return [*words, "It has no partner."]
        link = tag("button.link.words", there.names[standing.partner], data_key=f"{side} {node}")
        return [*words, "Its partner is ", link, "."]
    words = [subject, "has ", tag("b", NO_LIKELY_PARTNER), ". "]
    if standing.is_given_up:
        cell = f"{standing.likely}:{node}" if side == "h" else f"{node}:{standing.likely}"
        link = tag("button.link.words", with_label(there, standing.likely), data_key=cell)
        words = [subject, "has a likely partner, ", link, f", at {percent(standing.chance)}. "]
        words.append(tag("b", "This alignment gave it up. "))
    aside = "It is left unpaired."
    if standing.partner >= 0:
        aside = f"It is merely {PLACED_AT} {with_label(there, standing.partner)} in {away}."
    if other != standing.partner:
        aside += f" The figures below are for {there.names[other]}."
    return [*words, tag("span.hint", aside)]


def _facts(
    problem: tame.Problem, i: int, j: int, own: dict[str, float], matched: bool, evidence: dict[str, Any]
) -> Iterator[tuple[str, Any]]:
    g, h = problem.g, problem.h
    if (i, j) in Pins.of(problem).known:
        yield "Confidence", "Taken as given, since it is pinned."
    elif not np.isnan(own.get("confidence", np.nan)):
        yield (
            "Confidence",
            join([tag("b", percent(own["confidence"])), f" that {g.names[i]} goes with {h.names[j]}"]),
        )
    elif matched:
        yield "Confidence", "Not known for this result. Solve gives one."
    if (prior := problem.similarity) is not None:
        column = prior[:, [j]].T.tocsr()
        back = ranked(column, np.array([0]), np.array([i]))[1][0]
        places = f": hit {own['rank']:.0f} of {prior[[i]].nnz:,} for {g.names[i]}, "
        places += f"{back:.0f} of {column.nnz:,} for {h.names[j]}"
        listed = join([tag("b", number(own["similarity"])), places])
        yield "Similarity", "The prior does not list this pair." if np.isnan(own["similarity"]) else listed
    degrees = " and ".join(f"{net.adjacency[[node]].nnz:,}" for net, node in ((g, i), (h, j)))
    edges, triangles = (tag("b", number(own[key])) for key in ("edges", "triangles"))
    counts = join(
        [edges, f" of their {degrees} edges, and ", triangles, " triangle" + "s" * int(own["triangles"] != 1)]
    )
    yield "Conserves" if matched else "Would keep", counts
    if annotations := evidence.get("annotations"):
        terms = shared_terms(annotations[0], annotations[1], i, j, evidence.get("ontology"))
        sizes = " and ".join(
            f"{len(side.terms[node]):,}" for side, node in zip(annotations, (i, j), strict=True)
        )
        some = "; ".join(terms[:MOST_TERMS]) + "; …" * (len(terms) > MOST_TERMS)
        words = [
            tag("b", len(terms)),
            f" shared, of their {sizes}",
            tag("div.hint", some, title="; ".join(terms)),
        ]
        yield "Terms", join(words)
    if "correct" in own:
        yield "Truth", "A true pair" if own["correct"] else "Not a true pair"

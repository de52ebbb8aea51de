"""The chosen module: its pairs, its terms, and what each network has that the other lacks."""

from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.partners import NO_LIKELY_PARTNER, PLACED_AT, Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._maps.differences import companions
from tame_explorer._session.records import Selection
from tame_explorer._views.pairs.family import copies_of, has_families, node_link
from tame_explorer._views.widgets import downloads
from tame_explorer._views.widgets.markup import Markup, counted, heading, join, listed, percent, tag

MOST_TERMS = 5


def module_card(
    partners: Partners,
    chosen: Selection,
    solution: tame.Solution | None,
    evidence: Evidence,
    titles: Titles,
    tab: str,
    leads: Markup,
) -> Markup:
    alignment = partners.alignment
    problem, g, h = alignment.problem, list(chosen.g), list(chosen.h)
    same = (module for module in modules_of(alignment, evidence) if np.array_equal(module.g, g))
    terms = [
        tag(
            "li",
            term.name,
            " ",
            tag("span.hint", f"{term.in_g} in {titles.g}, {term.in_h} in {titles.h}, q {term.q:.0e}"),
        )
        for module in same
        for term in module.terms[:MOST_TERMS]
    ]
    facts = _facts(partners, g, h, titles)
    if solution and has_families(solution):
        facts["Copies"] = copies_of(solution, g, h, titles)
    to_map = tag("p", tag("button.link.words", "Show on the map", data_key="map")) if tab != "map" else None
    return join(
        [
            tag("div.spread.head", heading(chosen.module), tag("button.link", "Close", data_key="close")),
            tag("dl.facts", *(join([tag("dt", name), tag("dd", words)]) for name, words in facts.items())),
            tag(
                "p.spread",
                tag("button.link.words", "Show as a table", data_key="table"),
                downloads.links("nodes"),
            ),
            to_map,
            tag("p", listed([_pair(problem, *pair) for pair in zip(g, h, strict=True)])),
            leads,
            join([heading("Enriched terms"), tag("ul.notes", *terms)]) if terms else None,
        ]
    )


def _facts(partners: Partners, g: list[int], h: list[int], titles: Titles) -> dict[str, Any]:
    problem, near = partners.alignment.problem, companions(partners, g, h)
    in_g, in_h = problem.g.adjacency[g][:, g], problem.h.adjacency[h][:, h]
    both = (in_g * in_h).nnz // 2
    facts: dict[str, Any] = {"In both": f"{counted(len(g), 'pair')}, and {counted(both, 'edge')}"}
    also = f", and with {NO_LIKELY_PARTNER}: " if partners.are_graded else ", and "
    for side, network, edges, nodes in (
        ("g", problem.g, in_g, near.only_g),
        ("h", problem.h, in_h, near.only_h),
    ):
        links = [node_link(network, side, node) for node in nodes]
        lacking = counted(edges.nnz // 2 - both, "edge")
        facts[f"Only in {titles.at(side)}"] = join([lacking, also if links else None, listed(links)])
    if near.paired:
        facts["Perhaps too"] = _with_odds(partners, near.paired)
    for name, pairs in (titles.g, near.closer_g), (titles.h, near.closer_h):
        if pairs:
            about = tag("div.hint", f"Likely partners, tied to it in {name} alone.")
            facts[f"Closer in {name}"] = join([_with_odds(partners, pairs), about])
    return facts


def _with_odds(partners: Partners, pairs: list[tuple[int, int]]) -> Markup:
    """Likely pairs, and then those that are merely placed."""
    problem = partners.alignment.problem
    if not partners.are_graded:
        return listed([_pair(problem, i, j) for i, j in pairs])
    likely, placed = [], []
    for (i, j), standing in zip(pairs, partners.of_each("g", [i for i, _ in pairs]), strict=True):
        odds = percent(standing.chance)
        if standing.likely < 0:
            where = tag("span.hint", f" {PLACED_AT} {problem.h.names[j]}, {odds}")
            placed.append(tag("div", node_link(problem.g, "g", i), where))
        else:
            likely.append(tag("div", _pair(problem, i, j), f" {odds}", ", given up" * standing.is_given_up))
    return join([*likely, f"{NO_LIKELY_PARTNER.capitalize()}:" if placed else None, *placed])


def _pair(problem: tame.Problem, i: int, j: int) -> Markup:
    title = f"{with_label(problem.g, i)} with {with_label(problem.h, j)}"
    names = f"{problem.g.names[i]} · {problem.h.names[j]}"
    return tag("button.link.words", names, title=title, data_key=f"{i}:{j}")

"""The chosen module: its pairs, its terms, and what each network has that the other lacks."""

from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._maps.differences import companions
from tame_explorer._session.records import Selection
from tame_explorer._views.pairs.family import copies_of, has_families, node_link
from tame_explorer._views.widgets.markup import Markup, counted, heading, join, listed, tag

MOST_TERMS = 5


def module_card(
    alignment: tame.Alignment, chosen: Selection, solution: tame.Solution | None, evidence: Evidence, tab: str
) -> Markup:
    problem, g, h = alignment.problem, list(chosen.g), list(chosen.h)
    same = (module for module in modules_of(alignment, evidence) if np.array_equal(module.g, g))
    terms = [
        tag(
            "li",
            term.name,
            " ",
            tag("span.hint.whole", f"{term.in_g} in G, {term.in_h} in H, q {term.q:.0e}"),
        )
        for module in same
        for term in module.terms[:MOST_TERMS]
    ]
    facts = _facts(alignment, g, h)
    if solution and has_families(solution):
        facts["Copies"] = copies_of(solution, g, h)
    return join(
        [
            tag("div.spread.head", heading(chosen.module), tag("button.link", "Close", data_key="close")),
            tag("dl.facts", *(join([tag("dt", name), tag("dd", words)]) for name, words in facts.items())),
            tag("p", tag("button.link.words", "Show on the map", data_key="map")) if tab != "map" else None,
            tag("p", _pairs(problem, g, h)),
            tag("ul.notes", *terms) if terms else None,
        ]
    )


def _facts(alignment: tame.Alignment, g: list[int], h: list[int]) -> dict[str, Any]:
    problem, near = alignment.problem, companions(alignment, g, h)
    in_g, in_h = problem.g.adjacency[g][:, g], problem.h.adjacency[h][:, h]
    both = (in_g * in_h).nnz // 2
    facts: dict[str, Any] = {"In both": f"{counted(len(g), 'pair')}, and {counted(both, 'edge')}"}
    for side, network, edges, nodes in (
        ("g", problem.g, in_g, near.only_g),
        ("h", problem.h, in_h, near.only_h),
    ):
        links = [node_link(network, side, node) for node in nodes]
        lacking = counted(edges.nnz // 2 - both, "edge")
        facts[f"Only in {side.upper()}"] = join([lacking, ", and " if links else None, listed(links)])
    if near.paired:
        facts["Perhaps too"] = _pairs(problem, near.paired, alignment.partner[near.paired].tolist())
    return facts


def _pairs(problem: tame.Problem, g: list[int], h: list[int]) -> Markup:
    links = []
    for i, j in zip(g, h, strict=True):
        title = f"{with_label(problem.g, i)} with {with_label(problem.h, j)}"
        names = f"{problem.g.names[i]} · {problem.h.names[j]}"
        links.append(tag("button.link.words", names, title=title, data_key=f"{i}:{j}"))
    return listed(links)

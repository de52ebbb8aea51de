"""The chosen module: its pairs, its terms, and what each network has that the other lacks."""

from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._maps.differences import companions
from tame_explorer._session.records import Selection
from tame_explorer._views.widgets.markup import Markup, counted, heading, hint, join, tag

MOST_TERMS = 5


def module_card(alignment: tame.Alignment, chosen: Selection, evidence: Evidence, tab: str) -> Markup:
    problem, g, h = alignment.problem, list(chosen.g), list(chosen.h)
    in_g, in_h = problem.g.adjacency[g][:, g], problem.h.adjacency[h][:, h]
    both = (in_g * in_h).nnz // 2
    facts: list[tuple[str, Any]] = [("In both", f"{counted(len(g), 'pair')}, and {counted(both, 'edge')}")]
    for side, network, edges, nodes in zip(
        "gh", (problem.g, problem.h), (in_g, in_h), companions(alignment, g, h), strict=True
    ):
        links = [_link(network.names[node], with_label(network, node), f"{side} {node}") for node in nodes]
        lacking = counted(edges.nnz // 2 - both, "edge")
        facts.append(
            (f"Only in {side.upper()}", join([lacking, ", and " if links else None, join(links, ", ")]))
        )
    pairs = (
        _link(
            f"{problem.g.names[i]} · {problem.h.names[j]}",
            f"{with_label(problem.g, i)} with {with_label(problem.h, j)}",
            f"{i}:{j}",
        )
        for i, j in zip(g, h, strict=True)
    )
    same = (module for module in modules_of(alignment, evidence) if np.array_equal(module.g, g))
    terms = [
        tag("li", term.name, " ", tag("span.hint", f"{term.in_g} in G, {term.in_h} in H, q {term.q:.0e}"))
        for module in same
        for term in module.terms[:MOST_TERMS]
    ]
    return join(
        [
            tag("div.spread.head", heading(chosen.module), tag("button.link", "Close", data_key="close")),
            tag("dl.facts", *(join([tag("dt", name), tag("dd", words)]) for name, words in facts)),
            hint("A node named there belongs with the module in that network, and has no such partner."),
            tag("p", tag("button.link.words", "Show on the map", data_key="map")) if tab != "map" else None,
            tag("p", join(pairs, ", ")),
            tag("ul.notes", *terms) if terms else None,
        ]
    )


def _link(words: str, title: str, key: str) -> Markup:
    return tag("button.link.words", words, title=title, data_key=key)

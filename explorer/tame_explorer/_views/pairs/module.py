"""The chosen module: its pairs and its terms."""

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._session.records import Selection
from tame_explorer._views.widgets.markup import Markup, heading, join, tag

MOST_TERMS = 5


def module_card(alignment: tame.Alignment, chosen: Selection, evidence: Evidence) -> Markup:
    problem = alignment.problem
    pairs = (
        tag(
            "button.link",
            f"{problem.g.names[i]} ~ {problem.h.names[j]}",
            title=f"{with_label(problem.g, i)} with {with_label(problem.h, j)}",
            data_key=f"{i}:{j}",
        )
        for i, j in zip(chosen.g, chosen.h, strict=True)
    )
    same = (module for module in modules_of(alignment, evidence) if tuple(module.g.tolist()) == chosen.g)
    terms = [
        tag("li", term.name, " ", tag("span.hint", f"{term.in_g} in G, {term.in_h} in H, q {term.q:.0e}"))
        for module in same
        for term in module.terms[:MOST_TERMS]
    ]
    close = tag("button.link", "Close", data_key="close")
    return join(
        [
            tag("div.spread.head", heading(chosen.module), close),
            tag("p", join(pairs, " ")),
            tag("ul.notes", *terms) if terms else None,
        ]
    )

"""How tables name a node's partner, so that a guess never reads as an answer."""

from typing import Any

from tame_explorer._drawing.partners import NO_LIKELY_PARTNER, PLACED_AT, Partners, Standing
from tame_explorer._engine import Array
from tame_explorer._views.widgets.markup import Markup, join, tag


def partner_cell(partners: Partners, side: str, node: int, other: int, name: Any) -> Any:
    """The cell of `other`, in a row about `node`. Only an answer is shown by its plain `name`."""
    standing = partners.of(side, node)
    if not partners.are_graded or other == standing.partner == standing.likely >= 0:
        return name
    there = partners.across(side)
    caveat = f"paired with {there.names[standing.partner]}" if standing.is_answer else standing.caveat(there)
    if other < 0 or other == standing.likely:
        return tag("div.caveat", caveat)
    return _aside([caveat], PLACED_AT if other == standing.partner else "candidate:", there.names[other])


def corners_cell(partners: Partners, corners: Array, names: str) -> Any:
    """The cell of a triangle's nodes in H, which are called `names`."""
    g = partners.alignment.problem.g
    standings: dict[int, Standing] = dict(zip(corners.tolist(), partners.of_each("g", corners), strict=True))
    kinds = {
        NO_LIKELY_PARTNER: [g.names[i] for i, each in standings.items() if each.likely < 0],
        "partner given up": [g.names[i] for i, each in standings.items() if each.is_given_up],
    }
    caveats = [f"{words} for {', '.join(nodes)}" for words, nodes in kinds.items() if nodes]
    return _aside(caveats, PLACED_AT, names) if caveats else names


def _aside(caveats: list[str], relation: str, names: str) -> Markup:
    return join([*(tag("div.caveat", caveat) for caveat in caveats), tag("div.hint", f"{relation} {names}")])

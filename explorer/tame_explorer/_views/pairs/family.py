"""What the cards say of families: a node's own, and the copies of a module's members."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import LIKELY
from tame_explorer._jobs.findings import families_in
from tame_explorer._views.widgets.markup import Markup, join, listed, percent, tag

MOST_NAMES = 6


def has_families(solution: tame.Solution | None) -> bool:
    """Without a similarity, a family is just a pair."""
    return solution is not None and solution.alignment.problem.similarity is not None


def family_of(solution: tame.Solution, side: str, node: int) -> Any:
    found, k = families_in(solution), "gh".index(side)
    name, number = found.networks[k].names[node], found.family[k][node]
    if not number:
        return f"None was found for {name}."
    of_g, of_h = (
        _names(found, each, np.flatnonzero(found.family[each] == number).tolist()) for each in (0, 1)
    )
    chance = tag(
        "div", tag("b", percent(found.confidence[k][node])), f" that it is the right family for {name}"
    )
    members = join([of_g, " with ", of_h, chance])
    if found.confidence[k][node] < LIKELY:
        return join(["No likely family.", tag("div.hint", "The best guess is ", members)])
    return members


def copies_of(solution: tame.Solution, g: Sequence[int], h: Sequence[int], titles: Titles) -> Any:
    """The other nodes in the families of these."""
    found, parts = families_in(solution), []
    numbers = np.setdiff1d(np.r_[found.family[0][list(g)], found.family[1][list(h)]], [0])
    for k, members in enumerate((g, h)):
        others = np.setdiff1d(np.flatnonzero(np.isin(found.family[k], numbers)), members).tolist()
        count = f"{len(others):,} more in {titles[k]}"
        parts.append(tag("div", count, ": " if others else None, _names(found, k, others)))
    return join(parts)


def node_link(network: tame.Network, side: str, node: int) -> Markup:
    return tag(
        "button.link.words", network.names[node], title=with_label(network, node), data_key=f"{side} {node}"
    )


def _names(found: tame.Families, k: int, nodes: list[int]) -> Markup:
    """The surest first."""
    nodes = sorted(nodes, key=lambda node: -found.confidence[k][node])
    links = listed([node_link(found.networks[k], "gh"[k], node) for node in nodes[:MOST_NAMES]])
    return join([links, f" and {len(nodes) - MOST_NAMES:,} more" if len(nodes) > MOST_NAMES else None])

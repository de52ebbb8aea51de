"""What the map says: of the place under the pointer, and of the whole picture."""

import numpy as np

from tame_explorer._drawing.names import with_label
from tame_explorer._drawing.partners import PLACED_AT, Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._maps.layout import BOTH, ONLY_G, ONLY_H, Layout
from tame_explorer._maps.scene import Scene
from tame_explorer._views.widgets.markup import counted, number, percent


def about_place(layout: Layout, place: int, partners: Partners, titles: Titles) -> str:
    problem, i, j = layout.alignment.problem, layout.g[place], layout.h[place]
    ends, kinds = layout.edges
    counts = np.bincount(kinds[(ends == place).any(axis=1)], minlength=BOTH + 1).tolist()
    side, network, node = ("g", problem.g, i) if i >= 0 else ("h", problem.h, j)
    standing, there = partners.of(side, node), partners.across(side)
    if standing.is_answer:
        lines = [f"{with_label(network, node)} with {with_label(there, standing.partner)}"]
    else:
        lines = [f"{with_label(network, node)}: {standing.caveat(there)}"]
        if standing.partner >= 0:
            lines.append(f"Merely {PLACED_AT} {with_label(there, standing.partner)}")
    if min(i, j) < 0:
        return "\n".join([*lines, f"A node of {titles.at(side)}, with {counted(sum(counts), 'edge')}"])
    if partners.are_graded:
        lines.append(f"Confidence {percent(layout.confidence[place])}")
    if not np.isnan(similarity := layout.similarity[place]):
        lines.append(
            f"Similarity {number(similarity)}" if similarity else "No similarity: only its edges speak for it"
        )
    lines.append(
        f"Edges: {counts[BOTH]:,} in both, {counts[ONLY_G]:,} only in {titles.g}, "
        f"{counts[ONLY_H]:,} only in {titles.h}"
    )
    return "\n".join(lines)


def caption(scene: Scene, titles: Titles) -> str:
    words = ["Likely pairs share a place."]
    if scene.layout.still:
        words = [f"The nodes of {titles.g} hold still, and those of {titles.h} sit on their partners."]
    if "placed" in scene.looks:
        words.append("Grey dots are guesses.")
    if scene.is_shaded:
        words.append("Long edges fade out.")
    words.append("Click a node for its pair." if scene.is_close else "Zoom in for names.")
    return " ".join(words)

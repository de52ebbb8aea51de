"""The chosen pair or triangle in both networks, drawn side by side with partners in the same places."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import with_label
from tame_explorer._engine import shared_terms
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, tag
from tame_explorer._views.widgets.style import BLUE, INK, MUTED, ORANGE, PURPLE, SKY

MOST_NEIGHBOURS = 14
# Each kind of edge has a dash as well as a colour.
_STROKES = {
    "conserved": {"stroke": BLUE, "stroke_width": 1.6},
    "only in G": {"stroke": ORANGE, "stroke_width": 1.4, "stroke_dasharray": "5 3"},
    "only in H": {"stroke": PURPLE, "stroke_width": 1.6, "stroke_dasharray": "1.5 3"},
}
Slot = tuple[int, int]  # a node of G and the node of H drawn in the same place; -1 for none


class Neighbourhood(View):
    watches = (*RESULT, "choice.selection", "uploads.biology")

    def __init__(self, session: Session, tab: str = "", quiet: bool = False) -> None:
        """`quiet` is for a place under the pair's card, which has the terms and says what to click."""
        super().__init__(session, tab)
        self._quiet = quiet
        self.layout = self._html = Html(on_key=self._choose)

    def refresh(self) -> None:
        session = self.session
        chosen = session.choice.selection
        chosen = None if chosen and chosen.module else chosen
        render = _render if chosen or not self._quiet else lambda *_: None
        self.fill(
            self._html, render, session.alignment, chosen, {} if self._quiet else session.uploads.evidence
        )

    def _choose(self, key: str) -> None:
        self.session.choice.select(key)


def _neighbours(network: tame.Network, node: int) -> set[int]:
    if node < 0:
        return set()
    adjacency = network.adjacency
    return set(adjacency.indices[adjacency.indptr[node] : adjacency.indptr[node + 1]].tolist())


def surroundings(alignment: tame.Alignment, selection: Selection) -> tuple[list[Slot], int]:
    """The chosen slots, then the neighbours best tied to them; and how many neighbours there are."""
    problem, core = alignment.problem, list(zip(selection.g, selection.h, strict=True))
    # A chosen cell need not be matched. It is drawn as if it were, and its nodes' real partners are set free.
    partner = {
        i: j
        for i, j in enumerate(alignment.partner.tolist())
        if j >= 0 and i not in selection.g and j not in selection.h
    }
    owner = {j: i for i, j in partner.items()}
    ties: Counter[Slot] = Counter()
    pull: defaultdict[Slot, complex] = defaultdict(complex)
    for k, (i, j) in enumerate(core):
        of_g = {(a, partner.get(a, -1)) for a in _neighbours(problem.g, i) - set(selection.g)}
        of_h = {(owner.get(b, -1), b) for b in _neighbours(problem.h, j) - set(selection.h)}
        for slot in of_g | of_h:
            ties[slot] += 4 if slot in of_g and slot in of_h else 1
            pull[slot] += np.exp(2j * np.pi * k / len(core))
    ring = sorted(ties, key=lambda slot: (-ties[slot], min(slot) < 0, slot))[:MOST_NEIGHBOURS]
    # Each goes on the side of the corners that it is tied to, which spares crossings.
    return core + sorted(ring, key=lambda slot: round(np.angle(pull[slot]), 3) % (2 * np.pi)), len(ties)


def _places(n_core: int, n_ring: int) -> Iterator[tuple[float, float, float]]:
    for count, radius in ((n_core, 30 * (n_core > 1)), (n_ring, 84)):
        for k in range(count):
            angle = 2 * np.pi * (k + 0.5 * (radius > 30)) / count - np.pi / 2
            yield round(radius * np.cos(angle), 1), round(radius * np.sin(angle), 1), angle


def _drawing(problem: tame.Problem, slots: list[Slot], n_core: int, side: int) -> Markup:
    networks = (problem.g, problem.h)
    near = [[_neighbours(networks[s], slot[s]) for slot in slots] for s in (0, 1)]
    pairs = list(combinations(range(len(slots)), 2))
    edges = [{(a, b) for a, b in pairs if slots[b][s] in near[s][a]} for s in (0, 1)]
    both, places = edges[0] & edges[1], list(_places(n_core, len(slots) - n_core))
    parts = []
    for corners in combinations(range(len(slots)), 3):
        if corners[0] < n_core and both.issuperset(combinations(corners, 2)):
            points = " ".join(f"{places[k][0]},{places[k][1]}" for k in corners)
            parts.append(tag("polygon", points=points, fill=SKY, opacity=0.6 if corners[2] < n_core else 0.1))
    for a, b in sorted(edges[side]):
        stroke = _STROKES["conserved" if (a, b) in both else f"only in {'GH'[side]}"]
        ends = {"x1": places[a][0], "y1": places[a][1], "x2": places[b][0], "y2": places[b][1]}
        parts.append(tag("line", opacity=1 if a < n_core else 0.3, **ends, **stroke))
    for k, (slot, (x, y, angle)) in enumerate(zip(slots, places, strict=True)):
        if slot[side] < 0:
            continue
        name, matched = networks[side].names[slot[side]], min(slot) >= 0
        # Names on the ring run outwards, so that the two at its top or bottom cannot meet.
        upright = abs(np.cos(angle)) < 0.3
        label = tag(
            "text.name",
            name if len(name) <= 11 else "…" + name[-9:],
            x=round(x + (-40 if upright else 8) * np.cos(angle), 1),
            y=round(y + 12 * np.sin(angle) + 3.5, 1),
            text_anchor="middle" if abs(np.cos(angle)) < 0.01 else "start" if np.cos(angle) > 0 else "end",
            font_weight=700 if k < n_core else None,
        )
        fill = INK if k < n_core else MUTED if matched else "white"
        dot = tag("circle", cx=x, cy=y, r=6 if k < n_core else 4.5, fill=fill, stroke=MUTED)
        parts.append(
            tag(
                "g",
                tag("title", with_label(networks[side], slot[side])),
                dot,
                label,
                data_key=f"{slot[0]}:{slot[1]}" if matched else None,
            )
        )
    title = tag("text", "GH"[side], x=-140, y=-94, style=f"font-size: 15px; font-weight: 700; fill: {MUTED}")
    return tag(
        "svg",
        title,
        *parts,
        viewBox="-152 -110 304 216",
        style="flex: 1 1 190px; width: 190px; max-width: 440px",
        role="group",
        aria_label=f"The neighbourhood in {'GH'[side]}",
    )


def _render(alignment: tame.Alignment, selection: Selection | None, evidence: dict[str, Any]) -> Markup:
    if not selection:
        return empty(
            "Nothing is chosen",
            "Click a row of the table, or a cell of the matrix, to draw it in both networks.",
        )
    problem, n_core = alignment.problem, len(selection.g)
    slots, n_neighbours = surroundings(alignment, selection)
    keys = [
        tag("span", tag("svg", tag("line", x2=24, y1=4, y2=4, **stroke)), kind)
        for kind, stroke in _STROKES.items()
    ]
    notes = "Conserved triangles at the dark nodes are filled. A hollow node has no partner."
    if n_neighbours > MOST_NEIGHBOURS:
        notes += f" Trimmed to the {MOST_NEIGHBOURS} best conserved of {n_neighbours:,} neighbours."
    if (alignment.partner[list(selection.g)] != selection.h).any():
        notes += " The alignment in view does not match these nodes; they are drawn as if it did."
    drawings = [_drawing(problem, slots, n_core, side) for side in (0, 1)]
    return join(
        [
            heading("In both networks"),
            tag("div", *drawings, style="display: flex; flex-wrap: wrap; justify-content: center"),
            tag("div.key", *keys),
            hint(notes),
            *_shared_terms(problem, selection, evidence),
        ]
    )


def _shared_terms(problem: tame.Problem, selection: Selection, evidence: dict[str, Any]) -> Iterator[Markup]:
    if "annotations" not in evidence:
        return
    in_g, in_h = evidence["annotations"]
    for i, j in zip(selection.g, selection.h, strict=True):
        terms = shared_terms(in_g, in_h, i, j, evidence.get("ontology"))
        listed = "; ".join(terms[:12]) + "; …" * (len(terms) > 12)
        counts = f" share {len(terms)} of their {len(in_g.terms[i])} and {len(in_h.terms[j])} terms. "
        yield tag(
            "p", tag("b", f"{problem.g.names[i]} and {problem.h.names[j]}"), counts, tag("span.hint", listed)
        )

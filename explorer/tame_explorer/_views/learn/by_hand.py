"""One cell of the toy problem: its two networks, and the arithmetic of the paper's Algorithm 1."""

from typing import Any

import tame
from tame_explorer._engine import AUTO
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.markup import Markup, hint, join, table, tag
from tame_explorer._views.widgets.style import INK, MUTED, PAPER, SKY

# Where the toy's nodes are drawn, in their order in both networks.
_PLACES = ((14, 45), (54, 14), (54, 76), (94, 45), (134, 45), (174, 45))


def _corners(network: tame.Network, node: int) -> list[list[int]]:
    return [
        [other for other in triangle if other != node]
        for triangle in network.triangles.tolist()
        if node in triangle
    ]


def networks(toy: tame.Problem, chosen: tuple[int, int] | None) -> Markup:
    """G and H, with the triangles at the chosen nodes filled. A node's key is ``node <side> <position>``."""
    drawings = (
        _drawing(network, side, chosen[side] if chosen else -1) for side, network in enumerate((toy.g, toy.h))
    )
    return tag("div.toy", *drawings)


def _drawing(network: tame.Network, side: int, chosen: int) -> Markup:
    def points(nodes: list[int]) -> str:
        return " ".join("{},{}".format(*_PLACES[node]) for node in nodes)

    parts = [
        tag("polygon", points=points([chosen, *rest]), fill=SKY, opacity=0.5)
        for rest in _corners(network, chosen)
    ]
    parts += [
        tag("polyline", points=points(edge), stroke=MUTED, stroke_width=1.5)
        for edge in network.edges.tolist()
    ]
    for node, (label, (x, y)) in enumerate(zip(network.labels, _PLACES, strict=False)):
        ink, fill = (PAPER, INK) if node == chosen else (INK, PAPER)
        dot = tag("circle", cx=x, cy=y, r=12, fill=fill, stroke=INK)
        name = tag("text", label, x=x, y=y + 4.5, fill=ink, text_anchor="middle", font_size=13)
        parts.append(tag("g", dot, name, data_key=f"node {side} {node}", aria_label=f"Node {label}"))
    title = tag("text", "GH"[side], x=0, y=12, fill=MUTED, font_size=14, font_weight=700)
    return tag("svg", title, *parts, viewBox="0 0 190 90", role="group", aria_label=f"Network {'GH'[side]}")


def arithmetic(session: Session) -> Markup | None:
    used = session.steps.frame.summary.settings
    plain = used == tame.Settings(beta=used.beta) and not session.steering.pins and not session.results.top
    if not (
        session.data.example == "toy"
        and session.choice.selection
        and session.choice.selection.g
        and session.results.previous_frame
        and plain
    ):
        return None
    g, h, x = session.problem.g, session.problem.h, session.results.previous_frame.x
    i, i2 = session.choice.selection.g[0], session.choice.selection.h[0]
    rows: list[list[Any]] = [
        [
            f"{g.labels[j]}, {g.labels[k]} with {h.labels[a]}, {h.labels[b]}",
            f"2 ({x[j, a]:.2f} × {x[k, b]:.2f} + {x[j, b]:.2f} × {x[k, a]:.2f})",
            float(2 * (x[j, a] * x[k, b] + x[j, b] * x[k, a])),
        ]
        for j, k in _corners(g, i)
        for a, b in _corners(h, i2)
    ]
    beta = session.steps.frame.summary.shift if used.beta == AUTO else used.beta
    rows.append(["β times the old value", f"{beta:.4g} × {x[i, i2]:.2f}", float(beta * x[i, i2])])
    total, value = sum(row[2] for row in rows), float(session.steps.frame.x[i, i2])
    scaling = f"Dividing by {total / value:.4g}, the length of the whole new matrix, gives" if value else "So"
    return join(
        [
            table(
                [f"For {g.labels[i]} and {h.labels[i2]}", "", "Adds"], [*rows, [tag("b", "Sum"), "", total]]
            ),
            hint(f"{scaling} X = {value:.4g}. The factors are cells of step {session.steps.index - 1}."),
        ]
    )

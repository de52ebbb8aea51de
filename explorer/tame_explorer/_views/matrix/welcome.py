"""What stands beside the matrix before anything has been computed: what it shows, and the two ways on."""

from tame_explorer._drawing.titles import Titles
from tame_explorer._session.records import Data
from tame_explorer._views.widgets.markup import Markup, heading, hint, join, tag
from tame_explorer._views.widgets.style import BLUE, INK, MUTED, PAPER, SKY

# Two small networks. Their first four nodes are partners, and the first three a triangle in both.
_G = ((22, 26), (70, 12), (58, 58), (26, 92), (108, 44))
_H = ((170, 30), (222, 14), (206, 62), (176, 90), (250, 66))
_EDGES = ((0, 1), (1, 2), (0, 2), (2, 3))
_OWN_EDGES = ((1, 4), (2, 4)), ((1, 4),)
SHORT = 12  # letters of a name that fit under its network in the larger type


def _sketch(titles: Titles) -> Markup:
    def line(a: tuple[int, int], b: tuple[int, int], **look: object) -> Markup:
        return tag("line", x1=a[0], y1=a[1], x2=b[0], y2=b[1], **look)

    parts = [
        line(a, b, stroke=MUTED, stroke_dasharray="1 4", stroke_linecap="round")
        for a, b in zip(_G[:4], _H, strict=False)
    ]
    size = 14 if max(map(len, titles)) <= SHORT else 9
    for name, places, own in zip(titles, (_G, _H), _OWN_EDGES, strict=True):
        parts.append(
            tag("polygon", points=" ".join(f"{x},{y}" for x, y in places[:3]), fill=SKY, opacity=0.55)
        )
        parts += [line(places[a], places[b], stroke=BLUE, stroke_width=2.2) for a, b in _EDGES]
        parts += [line(places[a], places[b], stroke=MUTED, stroke_width=1.2) for a, b in own]
        parts += [tag("circle", cx=x, cy=y, r=5.5, fill=INK, stroke=PAPER) for x, y in places]
        parts.append(
            tag(
                "text",
                name,
                x=places[2][0],
                y=114,
                fill=MUTED,
                font_size=size,
                font_weight=700,
                text_anchor="middle",
            )
        )
    about = "Two networks, with dotted lines between partners, and a triangle that both have"
    return tag(
        "svg",
        *parts,
        viewBox="8 0 256 120",
        role="img",
        aria_label=about,
        style="max-width: 24em; margin-bottom: 0.6em",
    )


def welcome(data: Data, titles: Titles) -> Markup:
    """Its one key is the name of a tab."""
    start = "the same for every pair" if data.problem.similarity is None else "the prior, a first guess"
    conserved = (
        f"A good pairing lays the edges and triangles of {titles.g} on those of {titles.h}. They are then "
    )
    scores = f"The picture is X: a score for each node of {titles.g} against each of {titles.h}. "
    parts = [
        heading("Which node goes with which?"),
        _sketch(titles),
        tag("p", conserved, tag("i", "conserved"), "."),
        tag("p", scores, f"It starts as {start}."),
        tag("p", tag("b", "Step"), " lets the triangles reshape X, by the method of the TAME paper."),
        tag("p", tag("b", "Solve"), " goes straight to the likeliest pairs, and predicts edges to test."),
        tag("p.callout", data.advice, " Press Solve for the best answer.") if data.advice else None,
        hint("New to this?", tag("button.link", "Take the lessons", data_key="learn")),
    ]
    return join(parts)

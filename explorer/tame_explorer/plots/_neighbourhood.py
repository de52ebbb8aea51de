"""A pair with its neighbours, or a module, in both networks."""

from typing import Any

import holoviews as hv
import numpy as np

import tame
from tame_explorer._drawing.partners import PLACED_AT, Partners, guesses
from tame_explorer._drawing.titles import Titles
from tame_explorer._maps.nearby import surroundings
from tame_explorer._views.widgets.style import BLUE, ORANGE, PURPLE
from tame_explorer.plots._look import GREY, dress, framed, plain
from tame_explorer.plots._nodes import alignment_of, positions

MOST_NODES = 60
_EDGES = {"conserved": (BLUE, "solid"), "G": (ORANGE, "dashed"), "H": (PURPLE, "dotted")}


def neighbourhood(source: Any, nodes: Any) -> hv.Layout:
    """G and H side by side, with partners in the same places. A hollow node has no likely partner.

    A node of H at which one of G is merely placed has its name in brackets.

    Parameters
    ----------
    source
        An alignment, or a solution, result or step.
    nodes
        By id or symbol. One node is drawn amid its best conserved neighbours. Several, such as the ``g``
        of a row of `tame.modules`, are drawn on their own.
    """
    alignment = alignment_of(source)
    problem, rows = alignment.problem, positions(alignment, nodes)
    if len(rows) > MOST_NODES:
        raise tame.InputError(f"At most {MOST_NODES} nodes can be drawn with names, not {len(rows):,}.")
    slots: Any = np.column_stack([rows, alignment.partner[rows]])
    places = np.exp(-2j * np.pi * np.arange(len(slots)) / len(slots)) * 1j
    if len(rows) == 1:
        i, j = slots[0].tolist()
        slots = np.array(surroundings(alignment, [i], [j])[0])
        around = np.arange(len(slots) - 1) / max(len(slots) - 1, 1)
        places = np.append(0, np.exp(-2j * np.pi * around) * np.exp(0.1j))
    networks, placed = (problem.g, problem.h), guesses(alignment)[slots[:, 0]] & (slots[:, 0] >= 0)
    paired = (slots.min(axis=1) >= 0) & ~placed
    called = Titles.of(problem)
    titles = list(called)
    if len(rows) == 1:
        titles = _around(Partners(alignment, getattr(source, "x", None)), rows[0], called)
    linked = [
        np.triu(network.adjacency[column][:, column].toarray() > 0) & np.outer(column >= 0, column >= 0)
        for network, column in zip(networks, slots.T, strict=True)
    ]
    longest = max(len(each.names[k]) for each, nodes in zip(networks, slots.T, strict=True) for k in nodes)
    sides, reach = [], 1.15 + 0.09 * min(longest, 16)  # room for the names
    for side, title, network, column, edges in zip("GH", titles, networks, slots.T, linked, strict=True):
        kinds = {side: edges & ~(linked[0] & linked[1]), "conserved": linked[0] & linked[1]}
        labels = {side: plain(f"only in {called.at(side.lower())}"), "conserved": "conserved"}
        parts = [
            _edges(kind, labels[kind], places[np.argwhere(drawn)])
            for kind, drawn in kinds.items()
            if drawn.any()
        ]
        there = column >= 0
        forms = np.where(placed[there] & (side == "H"), "({})", "{}")
        names = [form.format(plain(network.names[k])) for form, k in zip(forms, column[there], strict=True)]
        parts += _nodes(places[there], names, paired[there], 8 if len(slots) < 30 else 6)
        limits = {"xlim": (-reach, reach), "ylim": (-reach, reach), "xaxis": None, "yaxis": None}
        legend = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.02), "ncol": 2, "frameon": False}
        sides.append(
            framed(
                hv.Overlay(parts),
                title,
                1,
                {"legend_position": "bottom"},
                {"legend_opts": legend, "hooks": [_turn_about_the_dots]},
                show_frame=False,
                **limits,
            )
        )
    return dress(hv.Layout(sides), None, {"sublabel_format": "", "hspace": 0.05, "fig_size": 125})


def _around(partners: Partners, node: int, called: Titles) -> list[str]:
    """The two sides' titles."""
    standing, problem = partners.of("g", node), partners.alignment.problem
    of_g, relation = f"{called.g}: around {problem.g.names[node]}", "around"
    if partners.are_graded and not standing.is_answer:
        of_g, relation = f"{of_g},\n{standing.caveat(problem.h)}", f"merely {PLACED_AT}"
    return [
        of_g,
        f"{called.h}: {relation} {problem.h.names[standing.partner]}" if standing.partner >= 0 else called.h,
    ]


def _turn_about_the_dots(plot: Any, _: Any) -> None:
    for text in plot.handles["axis"].texts:
        text.set_rotation_mode("anchor")


def _edges(kind: str, label: str, ends: Any) -> hv.Curve:
    """One curve with gaps, as that has an entry in both renderers' legends."""
    points = np.column_stack([ends, np.full(len(ends), complex(np.nan, np.nan))]).ravel()
    colour, dash = _EDGES[kind]
    width = 1.4 if len(ends) < 80 else 0.6
    return dress(
        hv.Curve((points.real, points.imag), "across", "up", label=label),
        {"line_dash": dash, "line_width": width},
        {"linestyle": dash, "linewidth": width},
        color=colour,
        alpha=0.75,
    )


def _nodes(places: Any, names: list[str], paired: Any, size: int) -> list[Any]:
    """Dots, and names that run outwards from the ring so that no two meet. The title names the centre."""
    axes = ["across", "up"]
    data = places.real, places.imag, np.array(names, object), np.where(paired, GREY, "white")
    parts = [
        dress(
            hv.Points(data, axes, ["name", "fill"]),
            {"size": 9, "line_color": GREY, "tools": ["hover"], "hover_tooltips": "@name"},
            {"s": 36, "edgecolors": GREY},
            color="fill",
            show_legend=False,
        )
    ]
    for align, sign in (("left", 1), ("right", -1)):
        if (mine := np.flatnonzero((sign * (places.real + 1e-9) > 0) & (places != 0))).size:
            at = 1.09 * places[mine]
            data = at.real, at.imag, np.array(names, object)[mine], np.angle(sign * at, deg=True)
            turn = {"rotation": "angle", "verticalalignment": "center"}
            parts.append(
                dress(
                    hv.Labels(data, axes, ["name", "angle"]),
                    {
                        "angle": "angle",
                        "text_align": align,
                        "text_color": "black",
                        "text_font_size": f"{size}pt",
                    },
                    {**turn, "horizontalalignment": align, "size": size, "color": "black"},
                )
            )
    return parts

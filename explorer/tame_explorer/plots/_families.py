"""Which families and modules each of several networks has."""

from collections import Counter
from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np

import tame
from tame_explorer._engine import copies_in, shared_modules
from tame_explorer.plots._look import dress, framed, plain

MOST_ROWS = 14
SHADES = ["#f1f3f6", "#d7e8f6", "#bad9f0", "#98c6e9", "#72b1e0"]  # all light enough to write on


def families(found: tame.Families) -> hv.Layout:
    """The commonest sets of networks that share a family; and each network's share of each module's edges.

    A module is a group of families that is tightly knit in two networks or more. `found` is what
    `tame.families` returned.
    """
    if not isinstance(found, tame.Families) or not len(found):
        raise tame.InputError("This plot needs what tame.families returned, with at least one family.")
    sets = Counter(map(tuple, (copies_in(found) > 0).tolist())).most_common(MOST_ROWS)
    counts = [f"{count:,} famil{'y' if count == 1 else 'ies'}" for _, count in sets]
    parts = [_grid(found, counts, np.array([has for has, _ in sets], float), "Networks that have a family")]
    if modules := shared_modules(found)[:MOST_ROWS]:
        frame = found.to_frame().drop_duplicates("family").set_index("family")
        names = frame["symbol" if "symbol" in frame else "node"]
        titles = [
            ", ".join(map(str, names[each.families[:2]])) + f"… ({len(each.families)})" for each in modules
        ]
        shares = np.array([each.shares for each in modules])
        parts.append(_grid(found, titles, shares, "Share of a module's edges", written=True))
    return dress(hv.Layout(parts), matplotlib={"sublabel_format": "", "hspace": 0.8})


def _grid(found: tame.Families, titles: list[str], values: Any, title: str, written: bool = False) -> Any:
    """A column for each network, and a row for each title."""
    rows, columns = values.shape
    names = [Path(network.name).name.partition(".")[0] for network in found.networks]
    if len(set(names)) < columns:
        names = [str(number + 1) for number in range(columns)]
    axes = [hv.Dimension("network", label="Network"), hv.Dimension("row", label=" ")]
    cells = [(k - 0.46, -r - 0.44, k + 0.46, -r + 0.44, value) for (r, k), value in np.ndenumerate(values)]
    tiles = hv.Rectangles(cells, [*axes, "right", "top"], "share")
    look = {"color": "share", "cmap": SHADES, "clim": (0, 1)}
    parts = [dress(tiles, {"line_color": None}, {"linewidth": 0}, **look)]
    if written:
        texts = hv.Labels([(k, -r, f"{value:.0%}") for (r, k), value in np.ndenumerate(values)], axes, "text")
        parts.append(
            dress(texts, {"text_font_size": "10px", "text_color": "black"}, {"size": 8, "color": "black"})
        )
    return framed(
        hv.Overlay(parts),
        title,
        0.9,
        xticks=list(enumerate(map(plain, names))),
        yticks=[(-r, plain(text)) for r, text in enumerate(titles)],
        xlim=(-0.5, columns - 0.5),
        ylim=(0.5 - rows, 0.5),
        xrotation=45 if max(map(len, names)) * columns > 30 else 0,
    )

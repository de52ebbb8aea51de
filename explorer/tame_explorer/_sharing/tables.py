"""What is in view, as tables for a spreadsheet."""

from collections.abc import Mapping
from math import ceil
from typing import Any

import numpy as np
from scipy import sparse

import tame
from tame_explorer._drawing.digest import Digest, digests
from tame_explorer._drawing.leads import Wording
from tame_explorer._drawing.ordering import Ordering
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.picture import Window
from tame_explorer._drawing.words import score_text
from tame_explorer._engine import LIKELY, Array, exports, has_symbols
from tame_explorer._jobs.history import Frame
from tame_explorer._jobs.predictions import KINDS, Ranked
from tame_explorer._maps.scene import Scene
from tame_explorer._session.records import Selection

MOST_LEADS = 5  # of each kind, in a node's row
MOST_CELLS = 100_000  # of the matrix, so that a spreadsheet opens the file at once
BLOCK = 4_000_000  # cells of a dense X that are looked through at a time


def _csv(columns: Any) -> bytes:
    import pandas as pd

    return exports.frame_csv(pd.DataFrame(columns, dtype=object))


def pairs_csv(problem: tame.Problem, g: Array, h: Array, columns: Mapping[str, Any]) -> bytes:
    """Rows about a node of each network, or about several, with their ids and any symbols. -1 is none."""
    named: dict[str, Any] = {}
    for side, network, nodes in ("g", problem.g, g), ("h", problem.h, h):
        lines = (
            {side: nodes} if nodes.ndim == 1 else {f"{side}{k}": line for k, line in enumerate(nodes.T, 1)}
        )
        kinds = {"": network.labels} | ({"_symbol": network.names} if has_symbols(network) else {})
        for ending, words in kinds.items():
            named |= {
                name + ending: [words[k] if k >= 0 else None for k in line] for name, line in lines.items()
            }
    return _csv(
        named | {name: list(map(_whole, np.asarray(values).tolist())) for name, values in columns.items()}
    )


def _whole(value: Any) -> Any:
    """Counts come as floats where some are missing."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def standings(alignment: tame.Alignment, g: Array, h: Array) -> Array:
    """For a file, in which a guess must not read as an answer either."""
    is_pair = (g >= 0) & (h >= 0)
    words = np.where(alignment.partner[g] == h, "paired", "not paired")
    if alignment.confidence is not None:
        words = np.where((words == "paired") & (alignment.confidence[g] < LIKELY), "merely placed", words)
    return np.where(is_pair, words, "")


def places_csv(scene: Scene) -> bytes:
    """The places in the map's window."""
    layout, places = scene.layout, scene.places
    g, h, at = layout.g[places], layout.h[places], layout.at[places]
    columns = {"standing": standings(layout.alignment, g, h), "x": at.real, "y": at.imag}
    if layout.alignment.confidence is not None:
        columns["confidence"] = np.where((g >= 0) & (h >= 0), layout.confidence[places], np.nan)
    return pairs_csv(layout.alignment.problem, g, h, columns)


def cells_csv(frame: Frame, ordering: Ordering, window: Window | None) -> bytes:
    """The cells of X in the window that are not zero, the largest first; at most `MOST_CELLS`."""
    left, right, top, bottom = window or (0, len(ordering.columns), 0, len(ordering.rows))
    rows, columns = ordering.rows[int(top) : ceil(bottom)], ordering.columns[int(left) : ceil(right)]
    x, g, h, values = frame.x, np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    for some in np.array_split(rows, 1 if sparse.issparse(x) else len(rows) * x.shape[1] // BLOCK + 1):
        block = x[some][:, columns]
        cells = sparse.coo_array(block * (block > (values[-1] if len(values) == MOST_CELLS else 0)))
        g, h, values = np.r_[g, some[cells.row]], np.r_[h, columns[cells.col]], np.r_[values, cells.data]
        best = np.argsort(-values, kind="stable")[:MOST_CELLS]
        g, h, values = g[best], h[best], values[best]
    alignment, name = frame.summary.alignment, "probability" if frame.holds_probabilities else "x"
    return pairs_csv(alignment.problem, g, h, {name: values, "standing": standings(alignment, g, h)})


def predictions_csv(table: Ranked, rows: Array | None = None) -> bytes:
    return exports.frame_csv(table.frame if rows is None else table.frame.iloc[rows])


def nodes_csv(chosen: Selection, partners: Partners, tables: Mapping[str, Ranked], wording: Wording) -> bytes:
    """A row for each chosen node, and then for each name that was not found."""
    listed, side = chosen.listed, chosen.follows or "g"
    nodes = listed.nodes if listed else [(side, node) for node in getattr(chosen, side)]
    asked = dict(zip(listed.nodes, listed.asked, strict=True)) if listed else {}
    rows = [
        {"asked": asked.get(each.node)} | _node_row(each, partners, wording)
        for each in digests(nodes, partners, tables, wording, MOST_LEADS)
    ]
    return _csv(
        rows + [{"asked": name, "standing": "not found"} for name in (listed.missing if listed else ())]
    )


def _node_row(digest: Digest, partners: Partners, wording: Wording) -> dict[str, Any]:
    """A partner is given only if it is likely."""
    (side, node), standing = digest.node, digest.standing
    here, there = getattr(partners.alignment.problem, side), partners.across(side)
    otherwise = standing.caveat(there) if partners.are_graded else "no partner"
    row = {
        "network": side,
        "network_name": wording.titles.at(side),
        "node": here.labels[node],
        "symbol": here.names[node],
        "standing": "paired" if standing.is_answer else otherwise,
        "partner": there.labels[standing.partner] if standing.is_answer else None,
        "partner_symbol": there.names[standing.partner] if standing.is_answer else None,
        "confidence": standing.chance if standing.is_answer and partners.are_graded else None,
    }
    for kind in KINDS:
        leads = digest.leads.get(kind, [])
        row[f"predicted_{kind}"] = [
            f"{digest.brief(lead)} (score {score_text(lead.score or 0)})" for lead in leads
        ]
    return row

"""What is in view, as tables for a spreadsheet."""

from collections.abc import Mapping
from typing import Any

from tame_explorer._drawing.digest import Digest, digests
from tame_explorer._drawing.leads import Wording
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.words import score_text
from tame_explorer._engine import Array, exports
from tame_explorer._jobs.predictions import KINDS, Ranked
from tame_explorer._session.records import Selection

MOST_LEADS = 5  # of each kind, in a node's row


def _csv(columns: Any) -> bytes:
    import pandas as pd

    return exports.frame_csv(pd.DataFrame(columns, dtype=object))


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

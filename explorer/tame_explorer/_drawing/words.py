"""Chances and counts, worded alike on the page, in pictures and in the report."""

from collections.abc import Mapping
from typing import Any

from tame_explorer._engine import LIKELY


def percent(share: float) -> str:
    """Rounding never claims certainty, nor rules a pair out, nor makes a guess look likely."""
    if share < LIKELY:
        return "<1%" if 0 < share < 0.005 else f"{min(share, LIKELY - 0.01):.0%}"
    return ">99%" if share >= 0.995 else f"{share:.0%}"


def conserved(scores: Mapping[str, Any], what: str) -> str:
    """The "edges" or "triangles"; with confidences, those among likely pairs first."""
    if f"likely_{what}" not in scores:
        return f"{scores[what]:,} {what}"
    return f"{scores[f'likely_{what}']:,} {what} among likely pairs ({scores[what]:,} in all)"

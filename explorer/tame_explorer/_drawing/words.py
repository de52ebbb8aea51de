"""Chances and counts, worded alike on the page, in pictures and in the report."""

from collections.abc import Mapping
from typing import Any

from tame_explorer._engine import LIKELY


def percent(share: float) -> str:
    """Rounding never claims certainty, nor rules a pair out, nor makes a guess look likely."""
    if share < LIKELY:
        return "<1%" if 0 < share < 0.005 else f"{min(share, LIKELY - 0.01):.0%}"
    return ">99%" if share >= 0.995 else f"{share:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def score_text(score: float) -> str:
    """A prediction's score only ranks it, so it is never written as a percentage."""
    return "<0.01" if score < 0.005 else f"{score:.2f}"


def conserved(scores: Mapping[str, Any], what: str) -> str:
    """The "edges" or "triangles"; with confidences, those among likely pairs first."""
    if f"likely_{what}" not in scores:
        return f"{scores[what]:,} {what}"
    return f"{scores[f'likely_{what}']:,} {what} among likely pairs ({scores[what]:,} in all)"

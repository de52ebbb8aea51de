"""The lists of pairs: which rows each has, and those of them that a search leaves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.partners import Partners
from tame_explorer._engine import Array
from tame_explorer._session.changes import moves
from tame_explorer._session.pins import Pins, as_rows
from tame_explorer._sharing import tables
from tame_explorer._views.pairs.evidence import Sheet, advice_of, weigh

# Each list's name, a line about it, and what to say when it is empty.
LISTS = {
    "all": ("All pairs", "", "No node has a partner yet. Press Step or Solve."),
    "moved": (
        "Pairs that moved",
        "Partners that the last step, solve or refinement changed. A solution's mere guesses are left out. "
        "For a rival, those that differ from the result's.",
        "The last step, solve or refinement changed no partner.",
    ),
    "guessed": (
        "Guesses that changed",
        "These were guesses before the last solve, and still are. Their chances hardly changed.",
        "No guess has changed since the solution before this one.",
    ),
    "pins": (
        "Pinned and forbidden",
        "Press a button again to release it.",
        "Press Pin or Forbid on any pair.",
    ),
    "questions": (
        "Worth checking",
        "An answer on these would settle the most. Pin or forbid them, then press Solve.",
        "This list needs a solution in view that is unsure of some pairs.",
    ),
    "doubts": (
        "Doubted known pairs",
        "The solution keeps these, but its other pairs speak strongly against them.",
        "No solution in view speaks against a known pair.",
    ),
}
MOVED = ("moved", "guessed")


@dataclass(frozen=True)
class Source:
    """All that a list is made from."""

    listing: str
    partners: Partners
    before: tame.Alignment | None
    pins: Pins
    solution: Any
    annotations: Any

    @property
    def alignment(self) -> tame.Alignment:
        return self.partners.alignment

    def sheet(self) -> Sheet:
        g, h = self._nodes()
        return weigh(self.alignment, g, h, self.partners.x, self.annotations)

    def _nodes(self) -> Array:
        partner, (n, m) = self.alignment.partner, self.alignment.problem.shape
        if self.listing == "pins":
            return np.vstack([as_rows(self.pins.known), as_rows(self.pins.forbidden)]).T
        if self.listing in MOVED:
            before = self.alignment if self.before is None else self.before
            solution = self.solution if self.solution and self.solution.alignment is self.alignment else None
            moved = moves(before, self.alignment, solution)[MOVED.index(self.listing)]
            return np.array([moved, partner[moved]])
        if self.listing == "all":
            single = np.setdiff1d(np.arange(m), partner)
            return np.hstack([[np.arange(n), partner], [np.full(len(single), -1), single]])
        pairs = getattr(advice_of(self.solution), self.listing) if self.solution else []
        return np.array(list(pairs), int).reshape(-1, 2).T


@dataclass(frozen=True)
class Query:
    search: str
    least: float
    sort: str
    falling: bool


def find_rows(source: Source, whole: Callable[[], Sheet], query: Query) -> tuple[Sheet, Query, int]:
    """The rows in order, the query with the order that was used, and how many rows are too unsure."""
    sheet, problem = whole(), source.alignment.problem
    if query.sort not in ("g", "h", *sheet.columns):
        sheet = sheet if source.listing == "questions" else sheet.sorted(problem, "triangles", True)
        first = "confidence" if "confidence" in sheet.columns else "triangles"
        query = Query(query.search, query.least, "" if source.listing == "questions" else first, True)
    if query.sort:
        sheet = sheet.sorted(problem, query.sort, query.falling)
    if query.search.strip():
        sheet = sheet.naming(problem, query.search)
    elif source.listing == "all":
        sheet = sheet[(sheet.g >= 0) & (sheet.h >= 0)]
    unsure = np.zeros(len(sheet), bool)
    if source.listing in ("all", "moved") and "confidence" in sheet.columns:
        unsure = sheet.columns["confidence"] < query.least
    return sheet[~unsure], query, int(unsure.sum())


def rows_csv(alignment: tame.Alignment, found: Callable[[], tuple[Sheet, Query, int]]) -> bytes:
    sheet = found()[0]
    columns = {"standing": tables.standings(alignment, sheet.g, sheet.h)} | sheet.columns
    return tables.pairs_csv(alignment.problem, sheet.g, sheet.h, columns)

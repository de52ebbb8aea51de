"""A searchable, paged table of triangles."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.partners import Partners
from tame_explorer._drawing.titles import Titles
from tame_explorer._drawing.words import conserved
from tame_explorer._engine import Array, shorten
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._sharing import tables
from tame_explorer._views.pairs.card import cell
from tame_explorer._views.pairs.standing import corners_cell
from tame_explorer._views.triangles.tables import Rows, triangle_rows
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import save
from tame_explorer._views.widgets.markup import DOWNLOAD, Markup, empty, hint, join, pager, table, tag

PAGE = 18
_FILE = "listed-triangles.csv"


def _kinds(titles: Titles) -> dict[str, str]:
    return {
        "conserved": "Conserved triangles",
        "only_g": f"Gapped: a triangle only in {titles.g}",
        "only_h": f"Gapped: a triangle only in {titles.h}",
        "gained": "Triangles gained",
        "lost": "Triangles lost",
    }


def _rows(alignment: tame.Alignment, before: tame.Alignment | None, kind: str) -> Rows:
    if kind not in ("gained", "lost"):
        return triangle_rows(alignment, kind)
    now, then = triangle_rows(alignment), triangle_rows(alignment if before is None else before)
    return now.without(then) if kind == "gained" else then.without(now)


def _owner(alignment: tame.Alignment, before: tame.Alignment | None, kind: str) -> tame.Alignment:
    """The alignment that has the pairs of these rows."""
    return before if kind == "lost" and before is not None else alignment


class Triangles(View):
    watches = (*RESULT, "choice.selection", "results.min_confidence")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._page = 0
        self._query: tuple[Any, ...] = ()
        self._kind = controls.select(
            "List", _kinds(Titles()), "Gained and lost look back one step or refinement."
        )
        self._search = controls.search(
            "Search", self._entered, "Parts of names; or paste a list.", on_type=self.redraw
        )
        self._group: Selection | None = None  # the last module or list chosen, whose triangles stay listed
        self._data = session.data
        self._kind.param.watch(self.redraw, "value")
        self._table = Html(on_key=self._act)
        self._found: Callable[..., Rows] | None = None
        self.layout = controls.column(controls.row(self._kind, self._search), self._table)

    def refresh(self) -> None:
        session = self.session
        controls.put(self._kind, options=controls.options(_kinds(session.titles)))
        if (chosen := session.choice.selection) and chosen.is_group:
            self._group = chosen
        elif not chosen or len(chosen.g) < 3 or self._data is not session.data:
            self._group = None
        self._data = session.data
        before = session.results.before
        against = (
            "the alignment that this one replaced"
            if session.results.top
            else f"step {session.steps.index - 1}"
        )
        kind, text = self._kind.value, self._search.text
        query = (session.alignment, before, kind, text, self._group, session.results.min_confidence)
        if query != self._query:
            self._page, self._query = 0, query
            self._found = lru_cache(1)(lambda: _find(*query))
        note = f"Against {against}." if kind in ("gained", "lost") and before is not None else ""
        if session.results.min_confidence and session.alignment.confidence is not None:
            note += f" Confidence of at least {session.results.min_confidence:g}, as set under Pairs."
        self.fill(
            self._table,
            _render,
            Partners(_owner(session.alignment, before, kind), session.results.partners.x),
            session.titles,
            kind,
            self._found,
            self._page,
            session.choice.selection,
            self._group,
            note,
        )

    def _entered(self, text: str) -> None:
        def found() -> None:
            if self.session.choice.selection.is_group:
                self._search.write("")
                self.redraw()

        self.session.find(text, found)

    def _act(self, key: str) -> None:
        if key.startswith("page "):
            self._page = int(key[5:])
            self.redraw()
        elif key == "download" and self._found:
            write = partial(_csv, _owner(*self._query[:3]), self._found)
            save(self.session, self._table, _FILE, write)
        elif key == "all":
            self.session.choice.selection = None
        else:
            self.session.choice.select(key)


def _find(
    alignment: tame.Alignment,
    before: tame.Alignment | None,
    kind: str,
    text: str,
    group: Selection | None,
    least: float,
) -> Rows:
    rows = _rows(alignment, before, kind).naming(alignment.problem, text)
    if group and group.module:
        rows = rows[np.isin(rows.g, group.g).all(axis=1)]
    elif group:
        of_g, of_h = ([node for own, node in group.nodes if own == side] for side in "gh")
        rows = rows[(np.isin(rows.g, of_g) | np.isin(rows.h, of_h)).any(axis=1)]
    if (of_pairs := _owner(alignment, before, kind).confidence) is None:
        return rows
    confidence = of_pairs[rows.g].min(axis=1)
    surest_first = np.argsort(-confidence, kind="stable")
    return rows[surest_first[confidence[surest_first] >= least]]


def _csv(alignment: tame.Alignment, found: Callable[[], Rows]) -> bytes:
    rows, confidence = found(), alignment.confidence
    columns = {} if confidence is None else {"least_confidence": confidence[rows.g].min(axis=1)}
    return tables.pairs_csv(alignment.problem, rows.g, rows.h, columns)


def _lead(alignment: tame.Alignment) -> Markup | None:
    scores = alignment.scores
    if "likely_triangles" not in scores:
        return None
    rest = " The rest have a corner that is merely placed." * (scores.triangles > scores.likely_triangles)
    return tag("p", tag("b", f"It conserves {conserved(scores, 'triangles')}."), rest)


def _render(
    partners: Partners,
    titles: Titles,
    kind: str,
    found: Callable[[], Rows],
    page: int,
    chosen: Selection | None,
    group: Selection | None,
    note: str,
) -> Markup:
    rows, alignment, problem = found(), partners.alignment, partners.alignment.problem
    only = None
    if group:
        words = "Only the chosen module is" if group.module else f"Only triangles at {group.title} are"
        only = hint(f"{words} listed.", tag("button.link", "List all", data_key="all"))
        if group.listed and (missing := group.listed.missing):
            only = join([only, hint(f"Not found ({len(missing):,}): {shorten(', '.join(missing))}")])
    if not len(rows):
        advice = "Press Step or Solve, clear the search, or choose another list."
        return join([empty("Nothing to list", advice), only])
    shown = rows[page * PAGE : (page + 1) * PAGE]

    def names(network: tame.Network, nodes: Array) -> str:
        return " · ".join(network.names[node] for node in nodes)

    header: list[Any] = [f"In {title}" for title in titles]
    lines: list[list[Any]] = [
        [names(problem.g, g), corners_cell(partners, g, names(problem.h, h))]
        for g, h in zip(shown.g, shown.h, strict=True)
    ]
    if alignment.confidence is not None:
        header.append(tag("div.number", "Least sure pair"))
        for line, corners in zip(lines, shown.g, strict=True):
            line.append(cell("confidence", alignment.confidence[corners].min()))
    keys = [
        Selection(tuple(g), tuple(h)).key for g, h in zip(shown.g.tolist(), shown.h.tolist(), strict=True)
    ]
    lead = _lead(alignment) if kind == "conserved" else None
    body = table(header, lines, keys, chosen.key if chosen else "")
    return join([lead, only, pager(page, PAGE, len(rows), join([note, DOWNLOAD])), body])

"""The pairs, as a table to sort, search and steer from."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.names import closeness
from tame_explorer._drawing.partners import PLACED_AT, guesses
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Array
from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.pairs.card import Card, cell
from tame_explorer._views.pairs.evidence import Sheet
from tame_explorer._views.pairs.lists import LISTS, MOVED, Query, Source, find_rows, rows_csv
from tame_explorer._views.pairs.neighbourhood import Neighbourhood
from tame_explorer._views.pairs.standing import partner_cell
from tame_explorer._views.predictions.listing import Listing
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import save
from tame_explorer._views.widgets.markup import DOWNLOAD, Markup, empty, hint, join, pager, table, tag

PAGE = 18
_FILE = "listed-pairs.csv"
_COLUMNS = {
    "g": ("In {g}", "The node of {g}"),
    "h": ("In {h}", "Its partner in {h}"),
    "confidence": ("Confidence", "The chance that the pair is right"),
    "similarity": ("Similarity", "The prior's raw score"),
    "rank": ("Rank", "The score's place among those of the node of {g}"),
    "edges": ("Edges", "Conserved edges at the pair"),
    "triangles": ("Triangles", "Conserved triangles at the pair"),
    "terms": ("Terms", "Annotations that both nodes have"),
    "correct": ("Correct", "Whether the truth has the pair"),
}


def least_confidence(session: Session, help: str) -> Any:
    """A box that takes 0.9, and also 90, since the tables show percentages."""

    def enter(value: float) -> None:
        session.results.min_confidence = value / 100 if value >= 2 else min(value, 1)
        controls.put(box, value=session.results.min_confidence)

    box = controls.decimal("Least confidence", f"From 0 to 1. {help}", start=0, end=100, step=0.1)
    return controls.bound(box, session.results, "min_confidence", enter)


class PairsTable(View):
    watches = (
        *RESULT,
        "steering.pinned",
        "uploads.biology",
        "choice.selection",
        "choice.search",
        "choice.listing",
        "results.min_confidence",
    )

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._page, self._sort, self._falling = 0, "", True
        self._asked: tuple[Any, ...] = ()
        self._chosen: Selection | None = None
        self._follows = False  # whether the page is that of the chosen node
        self._made_from: tuple[int, ...] = ()
        self._search = controls.search(
            "Search pairs", session.find, "A name or a module; or paste a list.", on_type=self._typed
        )
        self._listing = Listing(session, tab)
        listing = controls.select("Show", {key: words[0] for key, words in LISTS.items()}, "Which pairs.")
        self._least = least_confidence(session, "Limits downloads too.")
        self._table = Html(on_key=self._act, css=actions.CSS)
        tools = controls.row(
            self._search,
            controls.bound(listing, session.choice, "listing", lambda name: self._ask(listing=name)),
            self._least,
            wrap=10,
        )
        self.layout = controls.column(tools, self._listing, self._table)

    def refresh(self) -> None:
        session, annotations = self.session, self.session.uploads.evidence.get("annotations")
        self._least.visible = session.alignment.confidence is not None
        self._search.write(session.choice.search)
        is_listed = bool(session.choice.selection and session.choice.selection.listed)
        self._listing.layout.visible, self._table.visible = is_listed, not is_listed
        if is_listed:
            return
        listing = session.choice.listing if session.choice.listing in LISTS else "all"
        source = Source(
            listing,
            session.results.partners,
            session.results.before,
            session.steering.pins,
            session.results.solution,
            annotations,
        )
        pins = session.steering.pins if listing == "pins" else None
        parts = session.alignment, source.before, *(annotations or ())
        made_from = hash(listing), hash(pins), *map(id, parts)
        if made_from != self._made_from:
            self._made_from, self._sheet = made_from, cache(source.sheet)
        query = Query(session.choice.search, session.results.min_confidence, self._sort, self._falling)
        if (made_from, query) != self._asked:
            self._page, self._asked, self._follows = 0, (made_from, query), False
            self._found = cache(partial(find_rows, source, self._sheet, query))
        if (chosen := session.choice.selection) and chosen is not self._chosen:
            self._chosen, self._follows = chosen, True
        followed = self._chosen if self._follows else None
        self.fill(
            self._table,
            _render,
            source,
            self._found,
            session.problem,
            session.titles,
            self._page,
            followed,
            chosen,
        )

    def _typed(self, text: str) -> None:
        self._ask(search=text)

    def _ask(self, **query: str) -> None:
        """Whoever searches the pairs, or picks some, wants them back in place of a list of nodes."""
        choice = self.session.choice
        choice.param.update(
            query, selection=None if choice.selection and choice.selection.listed else choice.selection
        )

    def _act(self, key: str) -> None:
        verb, _, rest = key.partition(" ")
        if verb == "page":
            self._page, self._follows = max(0, int(rest)), False
        elif verb == "sort":
            self._sort, _, way = rest.partition(" ")
            self._falling = way == "down"
        elif verb == "download":
            write = partial(rows_csv, self.session.alignment, self._found)
            save(self.session, self._table, _FILE, write)
        else:
            return actions.act(self.session, key)
        return self.redraw()


def _render(
    source: Source,
    found: Callable[[], tuple[Sheet, Query, int]],
    steered: tame.Problem,
    titles: Titles,
    page: int,
    followed: Selection | None,
    chosen: Selection | None,
) -> Markup:
    (sheet, query, unsure), problem = found(), source.alignment.problem
    _, about, if_empty = LISTS[source.listing]
    hidden = f"The least confidence hides {unsure:,}." if unsure else ""
    if not len(sheet):
        searched = "No node in this list has such a name. For a module or several names, press Enter."
        return empty("Nothing to list", hidden or (searched if query.search.strip() else if_empty))
    if followed and len(found_at := np.flatnonzero(sheet.g == followed.g[0])):
        page = int(found_at[0]) // PAGE
    page = min(page, (len(sheet) - 1) // PAGE)
    shown = sheet[page * PAGE : (page + 1) * PAGE]
    header: list[Any] = [_heading(key, query, titles) for key in ("g", "h", *shown.columns)]
    rows, keys, marked = [], [], ""
    about_h = _is_about_h(problem, shown, query.search)
    for k, (i, j) in enumerate(zip(shown.g.tolist(), shown.h.tolist(), strict=True)):
        values = [cell(key, values[k]) for key, values in shown.columns.items()]
        buttons = actions.steering(steered, (i, j)) if min(i, j) >= 0 else ""
        rows.append([*_nodes(source, i, j, about_h[k]), *values, buttons])
        if source.listing in MOVED and source.before is not None:
            rows[-1].insert(2, _earlier(source.before, i))
        is_own = i < 0 or source.alignment.partner[i] == j
        keys.append(f"{i}:{j}" if not is_own else f"h {j}" if about_h[k] else f"g {i}")
        if chosen and _is_row(chosen, i, j):
            marked = keys[-1]
    if source.listing in MOVED:
        header.insert(2, "Before")
    body = table([*header, tag("span.unseen", "Steer")], rows, keys, marked)
    return join(
        [
            hint(about) if about else None,
            pager(page, PAGE, len(sheet), join([hidden, DOWNLOAD])),
            tag("div.scroll", body),
        ]
    )


def _is_about_h(problem: tame.Problem, shown: Sheet, search: str) -> Array:
    """A row speaks of the node that was searched for, and otherwise of its node of G."""
    if not (word := search.strip()):
        return shown.g < 0
    in_g, in_h = closeness(problem.g, word)[shown.g], closeness(problem.h, word)[shown.h]
    return (shown.g < 0) | ((shown.h >= 0) & (in_h < in_g))


def _nodes(source: Source, i: int, j: int, about_h: bool) -> list[Any]:
    problem = source.alignment.problem
    in_g, in_h = _node(problem.g, i), _node(problem.h, j)
    if source.listing == "pins":  # which are the user's word, and not the alignment's
        return [in_g, in_h]
    if about_h:
        return [partner_cell(source.partners, "h", j, i, in_g), in_h]
    return [in_g, partner_cell(source.partners, "g", i, j, in_h)]


def _earlier(before: tame.Alignment, i: int) -> Any:
    name = _node(before.problem.h, int(before.partner[i]))
    return tag("span.hint", PLACED_AT, " ", name) if guesses(before)[i] else name


def _is_row(chosen: Selection, i: int, j: int) -> bool:
    if min(i, j) >= 0:
        return chosen.key == f"{i}:{j}"
    side, node = ("h", j) if i < 0 else ("g", i)
    return chosen.follows == side and getattr(chosen, side)[0] == node


def _heading(key: str, query: Query, titles: Titles) -> Markup:
    title, about = (words.format(**titles._asdict()) for words in _COLUMNS[key])
    here = key == query.sort
    falling = not query.falling if here else key not in ("g", "h", "rank")
    arrow = tag("span", " ▾" if query.falling else " ▴", aria_hidden="true") if here else None
    key = f"sort {key} {'down' if falling else 'up'}"
    return tag(
        "button.sorted" if here else "button", title, arrow, title=f"{about}. Press to sort.", data_key=key
    )


def _node(network: tame.Network, node: int) -> Any:
    if node < 0:
        return tag("small", "no partner")
    name, label = network.names[node], str(network.labels[node])
    return name if name == label else join([name, " ", tag("small.id", tag("bdi", label), title=label)])


def pairs_tab(session: Session, tab: str) -> Any:
    inspector = Card(session, tab), Neighbourhood(session, tab, quiet=True)
    return controls.panes(
        controls.pane(PairsTable(session, tab)), controls.pane(*inspector, width="clamp(320px, 27cqw, 560px)")
    )

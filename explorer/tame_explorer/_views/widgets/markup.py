"""The page's stock pieces of HTML: hints, buttons, tables and their pagers."""

from collections.abc import Iterable, Sequence
from typing import Any

from tame_explorer._drawing.words import counted, percent
from tame_explorer._markup import Markup, join, tag

__all__ = [
    "DOWNLOAD",
    "Markup",
    "button",
    "counted",
    "empty",
    "heading",
    "hint",
    "join",
    "listed",
    "number",
    "origin",
    "pager",
    "percent",
    "table",
    "tag",
]

DOWNLOAD = tag("button.link", "Download these rows", data_key="download", title="All pages, as CSV")


def hint(*text: Any) -> Markup:
    return tag("p.hint", *text)


def heading(text: str, *more: Any) -> Markup:
    return tag("h3", text, *more)


def button(words: str, key: object, enabled: bool = True, title: str | None = None) -> Markup:
    return tag("button", words, data_key=key, disabled=None if enabled else "", title=title)


def listed(links: Sequence[Markup]) -> Markup:
    """With commas, none of which may fall to the next line alone, as it can after a button."""
    return join([*(tag("span.whole", link, ",") for link in links[:-1]), *links[-1:]], " ")


def empty(title: str, advice: str) -> Markup:
    """An empty state: what is missing, and what to do next."""
    return tag("div.empty", tag("b", title), tag("p", advice))


def origin(papers: bool) -> Markup:
    """The mark that tells the paper's parts from ours."""
    return tag("span.mark", "in the paper") if papers else tag("span.mark.ours", "not in the paper")


def number(value: Any) -> str:
    if value is None or value != value:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 1000 or value == int(value) else f"{value:.4g}"


def table(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], keys: Iterable[str] = (), chosen: str = ""
) -> Markup:
    """Numbers go to the right. With `keys`, each row can be clicked."""
    rows, keys = list(rows), iter(keys)
    numeric = [any(isinstance(row[c], int | float) for row in rows) for c in range(len(header))]

    def cells(name: str, row: Sequence[Any]) -> Markup:
        # A heading that is left empty is no heading.
        return join(
            tag(
                (name if cell != "" else "td") + ".number" * right,
                number(cell) if isinstance(cell, int | float | None) else cell,
            )
            for cell, right in zip(row, numeric, strict=True)
        )

    def line(row: Sequence[Any], key: str | None) -> Markup:
        name = "tr.chosen" if key == chosen else "tr"
        return tag(name, cells("td", row), data_key=key)

    body = join(line(row, next(keys, None)) for row in rows)
    return tag("table", tag("thead", tag("tr", cells("th", header))), tag("tbody", body))


def pager(page: int, size: int, count: int, note: Any = "") -> Markup:
    """Which rows are on show, with buttons whose keys are ``page <number>``."""

    def turn(label: str, to: int) -> Markup:
        return button(label, f"page {to}", 0 <= to * size < count)

    words = f"Rows {page * size + 1:,} to {min((page + 1) * size, count):,} of {count:,}. "
    buttons = tag(
        "span", turn("Previous", page - 1), " ", turn("Next", page + 1), style="white-space: nowrap"
    )
    return tag("p.spread", tag("span.hint", words, note), buttons)

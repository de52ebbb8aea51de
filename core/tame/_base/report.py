"""What a reader understood, guessed and left out."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any, SupportsInt

PREVIEW_ROWS = 8


@dataclass
class Report:
    """How one file was read. All text in it may come from the file: show it as plain text.

    Attributes
    ----------
    name, kind, format
        The file, what it was read as (network, similarity, ...), and its format.
    guesses
        Each choice made, under the name of the option that overrides it.
    counts
        Rows read, loops, repeats, nodes, edges, triangles, and so on.
    filters
        How many rows were left out, by reason.
    found
        Values that an option could take in this file (species, types), with their rows.
    notes, warnings
        Sentences: notes inform, warnings deserve a look.
    columns, preview
        The first rows as they were understood.
    """

    name: str
    kind: str
    format: str = ""
    guesses: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    filters: dict[str, int] = field(default_factory=dict)
    found: dict[str, dict[str, int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with the counts at the top level."""
        values = asdict(self)
        counts = values.pop("counts")
        return {key: values.pop(key) for key in ("name", "kind", "format")} | counts | values

    def lines(self) -> list[tuple[str, str]]:
        """Everything but the name and the preview, as (heading, text) rows."""
        return [
            ("format", f"{self.format}, read as {self.kind}"),
            *((key, text) for key, text in self.guesses.items() if key != "format"),
            *((key.replace("_", " "), f"{count:,}") for key, count in self.counts.items()),
            *(("left out", f"{count:,}: {reason}") for reason, count in self.filters.items()),
            *((f"{key} found", _tally(values)) for key, values in self.found.items()),
            *(("note", text) for text in self.notes),
            *(("warning", text) for text in self.warnings),
        ]

    def __str__(self) -> str:
        lines = self.lines()
        width = max(len(heading) for heading, _ in lines)
        return "\n".join([self.name, *(f"  {heading:<{width}}  {text}" for heading, text in lines)])


def leave_out(report: Report, reason: str, count: SupportsInt) -> None:
    if count:
        report.filters[reason] = report.filters.get(reason, 0) + int(count)


def reasons(filters: dict[str, int]) -> str:
    return "; ".join(f"{count:,}: {reason}" for reason, count in filters.items() if count)


def set_preview(report: Report, columns: list[str], rows: Iterable[Iterable[object]]) -> None:
    report.columns = columns
    report.preview = [[shorten(cell) for cell in row] for row in islice(rows, PREVIEW_ROWS)]


def shorten(value: object, width: int = 60) -> str:
    text = str(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def examples(values: Iterable[object], count: int = 3) -> str:
    """The first few values, quoted for a message."""
    return ", ".join(repr(shorten(value)) for value in islice(values, count)) or "nothing"


def _tally(values: dict[str, int]) -> str:
    shown = [f"{shorten(value)} ({count:,})" for value, count in islice(values.items(), 10)]
    return ", ".join(shown + ["..."] * (len(values) > 10))

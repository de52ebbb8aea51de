"""Rows and columns, whether a file or an object holds them, so that both get the same decisions."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.report import examples, leave_out, shorten
from tame.io._text import layout
from tame.io._text.cells import Row
from tame.io._text.columns import Codebook, Column, NumberReader
from tame.io._text.document import Reading
from tame.kernels.jit import Array

SAMPLE_ROWS = 300
_SIEVE_FROM = 200_000


class Table(ABC):
    """Guesses are made from the `sample`, and then the chosen columns are read.

    Attributes
    ----------
    header
        The headings, or an empty list.
    sample, width
        The first rows of data as text, and their usual number of cells.
    uneven
        After reading, the first row with another number of cells, if any.
    """

    document: Reading
    header: list[str]
    sample: list[list[str]]
    width: int
    numbers: NumberReader
    delimiter = ""
    uneven: Row | None = None

    @abstractmethod
    def chunks(self, columns: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[Any]]]]:
        """Line numbers and the wanted columns, a block at a time. Cells that a row lacks are empty."""

    @abstractmethod
    def take_header(self) -> list[str]:
        """Make the first row the header after all."""

    def rows(self) -> Iterator[Row]:
        for lines, columns in self.chunks(range(self.width)):
            yield from zip(lines, map(list, zip(*columns, strict=True)), strict=True)

    def read(
        self,
        names: Sequence[int],
        number: int | None = None,
        missing: float | None = None,
        sieve: Callable[[list[list[Any]]], Array] | None = None,
        most: int | None = None,
    ) -> tuple[list[Column], Array, Array]:
        """Whole columns of names, one column of numbers (ones, without it), and each row's line.

        Once there are very many names, only the rows that `sieve` marks are kept. A column may have `most`.
        """
        document, books = self.document, [Codebook() for _ in names]
        codes: list[list[Array]] = [[] for _ in names]
        values, places, total, kept = [], [], 0, 0
        for lines, cells in self.chunks([*names] if number is None else [*names, number]):
            total += len(lines)
            if sieve and max(map(len, books)) > _SIEVE_FROM:
                wanted = sieve(cells)
                lines, *cells = (list(compress(column, wanted)) for column in (lines, *cells))
            kept += len(lines)
            document.limit(kept, limits.MAX_ROWS, "rows")
            for book, parts, column in zip(books, codes, cells, strict=False):
                parts.append(book.encode(column))
                document.limit(len(book), most or limits.MAX_NODES, "different names")
            places.append(np.fromiter(lines, np.uint32))
            if number is not None:
                numbers = cells[-1]
                if "" in cells[0] or "" in cells[1]:  # such a row is left out, whatever else it holds
                    numbers = [
                        "0" if "" in ids else cell for cell, *ids in zip(numbers, *cells[:2], strict=True)
                    ]
                values.append(self.numbers(numbers, lines, missing))
        if not places:
            raise document.error("there are no rows of data.")
        document.report.counts["rows"] = total
        leave_out(document.report, "an id that is not in its network", total - kept)
        columns = [Column(list(book), np.concatenate(part)) for book, part in zip(books, codes, strict=True)]
        return columns, np.concatenate(values) if values else np.ones(kept), np.concatenate(places)

    def numbers_in(self, columns: Sequence[int], wanted: Array) -> Array:
        """A block of numbers, from the rows that are `wanted`. A missing one is NaN."""
        found, width = [], max(columns) + 1
        for (line, cells), keep in zip(self.rows(), wanted, strict=True):
            if len(cells) < width:
                cause = f"this row has {len(cells):,} cells, but the others have {width:,}."
                raise self.document.error(cause, line)
            if keep:
                found.append(self.numbers([cells[i] for i in columns], [line] * len(columns), np.nan))
        return np.array(found)

    def lacks_numbers(self, column: int) -> bool:
        """Whether a column is one of numbers, but every one is nan or infinite."""
        cells = {
            cell.lower().lstrip("+-") for cell in layout.cells_of(self.sample[1:] or self.sample, column)
        }
        return bool(cells) and cells <= {"nan", "inf"}

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def title(self, column: int) -> str:
        return f"column {column + 1}" + f" ({shorten(self.heading(column))})" * bool(self.heading(column))

    def find(self, *patterns: str) -> int | None:
        return find_heading(self.header, *patterns)

    def choose_columns(self, guess: Sequence[int], least: int | None = None) -> list[int]:
        """The user's columns, of which there must be `least` or more, or else the guess."""
        reading, header = self.document, self.header
        chosen, width = list(guess), max(self.width, len(header))
        if asked := reading.options.get("columns"):
            if len(asked) < (least := least or len(guess)):
                raise reading.error(f"the columns option needs {least} columns here, not {len(asked)}.")
            places = {heading.lower(): i for i, heading in reversed(list(enumerate(header)))}
            places |= {str(i + 1): i for i in range(width)}
            for name in asked:
                if name.lower() not in places:
                    known = f"1 to {width}" + (f", or {examples(header, 20)}" if header else "")
                    raise reading.error(f"there is no column {name!r}. Set the columns option from {known}.")
            chosen = [places[name.lower()] for name in asked]
        reading.choose("columns", None, lambda _: ", ".join(self.title(i).partition(" ")[2] for i in chosen))
        return chosen

    def name_columns(self) -> list[int]:
        """The two columns most likely to hold names."""
        if pair := layout.paired_headings(self.header):
            return list(pair)
        filled = [i for i in range(min(self.width, 50)) if layout.cells_of(self.sample, i)]
        if len(whole := [i for i in filled if not layout.has_fractions(self.sample, i)]) > 1:
            filled = whole
        if len(filled) > 2 and self.header and not self.header[0]:
            filled = filled[filled[0] == 0 :]
        elif len(filled) > 2 and not self.header and filled[:3] == [0, 1, 2]:
            filled = filled[layout.starts_with_row_numbers(self.sample) :]
        elif len(filled) > 2 and self.find("unnamed0|index|row|no|nr|(edge|row)?id|x|1") == 0:
            filled = filled[layout.is_row_number(self.sample, 0) :]
        if len(filled) > 2:
            other = self.find("interaction(type)?|type|relation(ship)?|weight|score")
            filled = [i for i in filled if i != other]
        return filled[:2] if len(filled) > 1 else [0, 1]

    def warn_if_uneven(self) -> None:
        if self.uneven:
            line, cells = self.uneven
            found = f"line {line:,} has {len(cells)}: {examples(cells, 5)}"
            self.document.report.warnings.append(f"Most rows have {self.width} cells, but {found}.")


def find_heading(header: Sequence[str], *patterns: str) -> int | None:
    """The first column whose heading, in lower case and without punctuation, matches the earliest pattern."""
    keys = [layout.key(heading) for heading in header]
    return next((i for pattern in patterns for i, key in enumerate(keys) if re.fullmatch(pattern, key)), None)

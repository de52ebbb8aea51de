"""From text to rows and columns: the layer that every delimited format shares."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from tame import _limits
from tame.io import _layout
from tame.io._columns import Codebook, Column, NumberReader
from tame.io._document import Document, Reading
from tame.io._options import DELIMITERS
from tame.io._report import examples, shorten
from tame.kernels.jit import Array

Row = tuple[int, list[str]]  # a line's number and its cells

_SAMPLE_ROWS = 300
_TITLE_ROWS = 12
_LINES_IN_A_CELL = 50


class Table:
    """A delimited file, read as a stream.

    Attributes
    ----------
    header
        The headings, or an empty list.
    sample, width
        The first rows of data, and their usual number of cells.
    uneven
        After reading, the first row with another number of cells, if any.
    """

    def __init__(self, document: Document, delimiter: str | None = None, plain: bool = False) -> None:
        """`plain` is for formats that have neither a title nor a header."""
        self.document = document
        self.uneven: Row | None = None
        self.header: list[str] = []
        self.width = 0
        self._start = int(document.options.get("skip", 0)) + 1
        self._comment = "#!" if document.head.startswith("!") else "#"
        lines, remarks = self._first_lines()
        self._quote = "'" if all(line.lstrip().startswith("'") for _, line in lines[-10:]) else '"'
        if document.is_workbook:
            self.delimiter, self._quote = "\t", '"'
        else:
            guess = delimiter or _layout.guess_delimiter([line for _, line in lines])
            names = {mark: name for name, mark in DELIMITERS.items()}
            self.delimiter = DELIMITERS[document.choose("delimiter", names[guess])]
        q, d = self._quote, r"\s" if self.delimiter == " " else re.escape(self.delimiter)
        inside = f"(?:[^{q}]|{q}{q})*+"
        self._cell = re.compile(rf" *+=?{q}({inside}){q} *(?:{d}|$)|([^{d}]*)(?:{d}|$)")
        self._opens = re.compile(rf"(?:^|{d}){q}{inside}$")
        self._closes = re.compile(rf"{inside}{q}(?:{d}|$)")
        self.numbers = NumberReader(document, self.delimiter)

        rows = list(self._split_lines(lines))
        if not plain:
            rows = self._pass_title_and_header(rows, remarks)
        self.sample = [cells for _, cells in rows]
        self.width = _layout.usual_width(self.sample)
        if self.header and self.width == len(self.header) + 1 and _layout.is_row_number(self.sample, 0):
            self.header.insert(0, "")  # R writes no heading above its row names

    def rows(self) -> Iterator[Row]:
        for first, text in self._blocks():
            yield from self._split_block(first, text)

    def chunks(self, columns: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        """Line numbers and the wanted columns, a block at a time. Cells that a row lacks are empty."""
        for first, text in self._blocks():
            if cells := self._split_evenly(text):
                step = self.width + 1
                lines = range(first, first + (len(cells) + 1) // step)
                yield (
                    lines,
                    [
                        [*map(str.strip, cells[i::step])] if i < self.width else [""] * len(lines)
                        for i in columns
                    ],
                )
            elif rows := list(self._split_block(first, text)):
                yield (
                    [line for line, _ in rows],
                    [[r[i] if i < len(r) else "" for _, r in rows] for i in columns],
                )

    def read(self, names: Sequence[int], number: int | None = None) -> tuple[list[Column], Array, Array]:
        """Whole columns of names, one column of numbers (ones, without it), and each row's line."""
        books = [Codebook() for _ in names]
        codes: list[list[Array]] = [[] for _ in names]
        values, places, total = [], [], 0
        for lines, cells in self.chunks([*names] if number is None else [*names, number]):
            total += len(lines)
            self.document.limit(total, _limits.MAX_ROWS, "rows")
            for book, parts, column in zip(books, codes, cells, strict=False):
                parts.append(book.encode(column))
                self.document.limit(len(book), _limits.MAX_NODES, "different names")
            places.append(np.fromiter(lines, np.uint32))
            if number is not None:
                named = (
                    [cell if name else "0" for cell, name in zip(cells[-1], cells[1], strict=True)]
                    if "" in cells[1]
                    else cells[-1]
                )
                values.append(self.numbers(named, lines))
        if not total:
            raise self.document.error(
                "there are no rows of data." + " Check the header option." * bool(self.header)
            )
        self.document.report.counts["rows"] = total
        columns = [
            Column(list(book), np.concatenate(parts)) for book, parts in zip(books, codes, strict=True)
        ]
        return columns, np.concatenate(values) if values else np.ones(total), np.concatenate(places)

    def find(self, *patterns: str) -> int | None:
        return find_heading(self.header, *patterns)

    def choose_columns(self, guess: Sequence[int], least: int | None = None) -> list[int]:
        return choose_columns(self.document, self.header, self.width, guess, least)

    def name_columns(self) -> list[int]:
        """The two columns most likely to hold names."""
        if pair := _layout.paired_headings(self.header):
            return list(pair)
        filled = [i for i in range(min(self.width, 50)) if _layout.cells_of(self.sample, i)]
        if (
            len(filled) > 2
            and self.header
            and re.fullmatch(r"|unnamed0|index|row|no|nr|(edge|row)?id", _layout.key(self.header[0]))
        ):
            filled = filled[_layout.is_row_number(self.sample, 0) or not self.header[0] :]
        if len(filled) > 2 and self.find("interaction(type)?|type|relation(ship)?|weight|score") == filled[1]:
            del filled[1]
        return filled[:2] if len(filled) > 1 else [0, 1]

    def warn_if_uneven(self) -> None:
        if self.uneven:
            line, cells = self.uneven
            self.document.report.warnings.append(
                f"Most rows have {self.width} cells, but line {line:,} has {len(cells)}: {examples(cells, 5)}."
            )

    def _first_lines(self) -> tuple[list[tuple[int, str]], list[str]]:
        """The first lines of data, and the comments above them."""
        lines: list[tuple[int, str]] = []
        remarks, size = [], 0
        for first, text in self._blocks():
            for number, line in enumerate(text.split("\n"), first):
                bare = line.strip(" \t,;\xa0")
                if (
                    not lines
                    and re.match(r'"?(#|!|%|//|sep=.?$)', bare)
                    and not re.match(r'"#[^"]*"\s*\S', bare)
                ):
                    remarks = [*remarks[-20:], line.strip().lstrip("#!%/ ")]
                    self._start = number + 1
                elif bare and bare[0] not in self._comment:
                    lines.append((number, line))
                    size += len(line)
                    if len(lines) == _SAMPLE_ROWS or (size > 1_000_000 and len(lines) > 2):
                        return lines, remarks
        if not lines:
            raise self.document.error("there are no rows of data, only comments or skipped lines.")
        return lines, remarks

    def _pass_title_and_header(self, rows: list[Row], remarks: list[str]) -> list[Row]:
        document, cells = self.document, [row for _, row in rows]
        top = 0 if "skip" in document.options else self._count_titles(cells)
        if top:
            document.report.notes.append(f"Passed over as a title: {shorten(' '.join(cells[0]).strip())!r}.")
            self._start = rows[top][0]
        document.choose("skip", self._start - 1, lambda count: f"{count:.0f} lines")
        first, below = cells[top] if cells else [""], cells[top + 1 :]
        remark = next((r for r in map(self._split, reversed(remarks)) if _layout.names_columns(r, cells)), [])
        if len(remark) not in map(len, cells) or _layout.names_columns(first, below):
            remark = []
        guess = bool(remark) or _layout.names_columns(first, below) or _layout.differs_from_data(first, below)
        if document.choose("header", guess) and rows:
            self.header = remark or first
            document.report.guesses["header"] += f": {examples(self.header, 4)}"
            if not remark:
                self._start = rows[top][0] + 1
        return [row for row in rows if row[0] >= self._start and row[1] != self.header]

    def _count_titles(self, rows: list[list[str]]) -> int:
        for at, row in enumerate(rows[:_TITLE_ROWS]):
            if _layout.names_columns(row, rows[at + 1 :]) and len(row) >= _layout.usual_width(rows[at:]) - 1:
                return at
            if sum(map(bool, row)) > 1 and not _layout.is_foreign(row, rows[at + 1 :]):
                break
        for at, row in enumerate(rows[: min(_TITLE_ROWS, len(rows) - 1)]):
            below, filled = rows[at + 1 :], [cell for cell in row if cell]
            width = _layout.usual_width(below)
            if len(filled) == 1:  # a title, unless it is a row typed with spaces, or with a cell left empty
                words = filled[0].split()
                title = (
                    _layout.is_foreign(words, below)
                    if len(words) == width
                    else len(words) > 1 or len(row) == 1
                )
            else:
                even = len(below) > 2 and all(len(other) == width for other in below[3:] or below)
                prose = not any(map(_layout.is_number, row[2:3])) or len(row) > width + 1
                fits = len(row) == width or _layout.differs_from_data(row, below)
                title = even and prose and not fits and len(row) > width and _layout.is_foreign(row, below)
            if not title:
                return at
        return max(0, min(_TITLE_ROWS, len(rows) - 1))

    def _blocks(self) -> Iterator[tuple[int, str]]:
        held: tuple[int, str] | None = None
        for first, text in self.document.blocks():
            if held:
                first, text, held = held[0], f"{held[1]}\n{text}", None
            elif text.count('"') % 2:  # a quoted cell may run on into the next block
                held = first, text
                continue
            yield from self._from_start(first, text)
        if held:
            yield from self._from_start(*held)

    def _from_start(self, first: int, text: str) -> Iterator[tuple[int, str]]:
        if first >= self._start:
            yield first, text
        elif self._start - first <= text.count("\n"):
            yield self._start, text.split("\n", self._start - first)[-1]

    def _split_evenly(self, text: str) -> list[str] | None:
        """All cells of a tidy block in one call, with a line end after each row. Most blocks are tidy."""
        d, step = self.delimiter, self.width + 1
        if self._quote in text or (d == " " and "\t" in text) or self.width < 2:
            return None
        cells = text.replace("\n", f"{d}\n{d}").split(d)
        count = text.count("\n")
        if len(cells) != (count + 1) * step - 1 or cells[self.width :: step].count("\n") != count:
            return None
        starts = {cell.lstrip()[:1] for cell in set(cells[::step])}
        untidy = not starts.isdisjoint(["", *self._comment]) or (d == " " and "" in cells)
        return None if untidy or (self.header and self.header[0] in cells[::step]) else cells

    def _split_block(self, first: int, text: str) -> Iterator[Row]:
        for line, cells in self._split_lines(list(enumerate(text.split("\n"), first))):
            if cells == self.header:  # files that were joined together repeat it
                continue
            if (
                len(cells) == 1
                and self.delimiter == "\t"
                and len(cells[0].split()) == self.width > 1
                and not self.document.is_workbook
            ):
                cells = cells[0].split()
            if not self.uneven and any(cells[self.width :]) and not cells[self.width].startswith("#"):
                self.uneven = line, cells
            yield line, cells

    def _split_lines(self, lines: list[tuple[int, str]]) -> Iterator[Row]:
        resume = 0
        for at, (number, line) in enumerate(lines):
            if at < resume or line.lstrip()[:1] in self._comment:
                continue
            if line.count(self._quote) % 2 and self._opens.search(line):
                ahead = [text for _, text in lines[at + 1 : at + _LINES_IN_A_CELL]]
                last = next((i for i, text in enumerate(ahead) if text.count(self._quote) % 2), None)
                if last is not None and self._closes.match(ahead[last]):
                    line, resume = " ".join([line, *ahead[: last + 1]]), at + last + 2
            if any(cells := self._split(line)):
                yield number, cells

    def _split(self, line: str) -> list[str]:
        q = self._quote
        if q not in line:
            return line.split() if self.delimiter == " " else [*map(str.strip, line.split(self.delimiter))]
        cells = [(bare or quoted.replace(q + q, q)).strip() for quoted, bare in self._cell.findall(line)]
        if self.delimiter == " ":
            return [cell for cell in cells if cell]
        return cells if line.endswith(self.delimiter) else cells[:-1]


def find_heading(header: Sequence[str], *patterns: str) -> int | None:
    """The first column whose heading, in lower case and without punctuation, matches the earliest pattern."""
    keys = [_layout.key(heading) for heading in header]
    return next((i for pattern in patterns for i, key in enumerate(keys) if re.fullmatch(pattern, key)), None)


def choose_columns(
    reading: Reading, header: Sequence[str], width: int, guess: Sequence[int], least: int | None = None
) -> list[int]:
    """The user's columns, of which there must be `least` or more, or else the guess."""
    chosen, width = list(guess), max(width, len(header))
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
    shown = [f"{i + 1} ({shorten(header[i])})" if i < len(header) else str(i + 1) for i in chosen]
    reading.choose("columns", None, lambda _: ", ".join(shown))
    return chosen

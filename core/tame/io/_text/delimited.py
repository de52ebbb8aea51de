"""From text to rows and columns: the layer that every delimited format shares."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from tame._base.report import examples, leave_out, shorten
from tame.io._text import layout
from tame.io._text.cells import Row, Splitter
from tame.io._text.columns import NumberReader
from tame.io._text.document import Document
from tame.io._text.options import DELIMITERS
from tame.io._text.table import SAMPLE_ROWS, Table

_SAMPLE_CHARACTERS = 1_000_000
# Comments and Excel's sep=; at the top. A quoted name that starts with # is data.
_PREAMBLE = re.compile(r'[#!%]|//|"?sep=.?"?$|"#[^"]*"?$')
# Headers that databases write as if they were comments. They count even below a title.
_MARKED_HEADER = re.compile(
    r'"?#\s*(BioGRID.?Interaction|node1\W+node2|uidA|ID\(s\)|tax_id\W+GeneID|string_protein_id)', re.I
)


class TextTable(Table):
    """A delimited file, read as a stream."""

    document: Document
    passes_over: Callable[[str], bool] | None = None  # says of a block of text that no row of it is wanted

    def __init__(self, document: Document, delimiter: str | None = None, plain: bool = False) -> None:
        """`plain` is for formats that have neither a title nor a header."""
        self.document = document
        self.header = []
        self._start = int(document.options.get("skip", 0)) + 1
        comments = "#!" if document.head.startswith("!") else "#"
        lines, remarks = self._first_lines(comments)
        quote = "'" if all(line.lstrip().startswith("'") for _, line in lines[-10:]) else '"'
        if document.is_workbook:
            self.delimiter, quote = "\t", '"'
        else:
            guess = delimiter or layout.guess_delimiter([line for _, line in lines])
            names = {mark: name for name, mark in DELIMITERS.items()}
            self.delimiter = DELIMITERS[document.choose("delimiter", names[guess])]
        self._splitter = Splitter(self.delimiter, quote, comments)
        self._splitter.bare_na = not document.is_workbook and self._splitter.quotes_all_names(
            [line for _, line in lines]
        )
        self.numbers = NumberReader(document, self.delimiter)
        rows = list(self._splitter.rows(lines))
        if rows and not plain:
            rows = self._pass_title_and_header(rows, remarks)
        if not rows:
            hint = " If the first row is data, set the header option." * bool(self.header)
            raise document.error(f"there are no rows of data.{hint}")
        self.sample = [cells for _, cells in rows]
        self.width = layout.usual_width(self.sample)
        self._top_row = list(self.header)
        numbered = self._splitter.bare_na and re.match(r'"\d+"\W+\d', lines[-1][1])
        if self.width == len(self.header) + 1 > 2 and (numbered or layout.has_row_names(self.sample)):
            self.header.insert(0, "")  # R writes no heading above its row names
        elif (
            numbered
            and not (self.header or plain)
            and self.width > 2
            and layout.is_row_number(self.sample, 0)
        ):
            self.header = ["", *(f"V{i}" for i in range(1, self.width))]

    def rows(self) -> Iterator[Row]:
        for first, text in self._blocks():
            yield from self._split_block(first, text)

    def chunks(self, columns: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        """Line numbers and the wanted columns, a block at a time. Cells that a row lacks are empty."""
        step = self.width + 1
        for index, (first, text) in enumerate(self._blocks()):
            if index and self.passes_over and self.passes_over(text):  # the first is kept, for messages
                continue
            cells = self._splitter.tidy_block(text, self.width)
            if cells and not (self.header and self.header[0] in cells[::step]):
                count = (len(cells) + 1) // step
                found = [cells[i::step] if i < self.width else [""] * count for i in columns]
                yield range(first, first + count), [[*map(str.strip, column)] for column in found]
            elif rows := list(self._split_block(first, text)):
                found = [[row[i] if i < len(row) else "" for _, row in rows] for i in columns]
                yield [line for line, _ in rows], found

    def take_header(self) -> list[str]:
        """Make the first row the header after all."""
        self.pass_rows(1)
        self._top_row = self.sample[0]
        self.document.choose("header", True)
        self.header, self.sample = self._top_row, self.sample[1:]
        return self.header

    def pass_rows(self, count: int) -> None:
        self._start = max(line for line, _ in islice(self.rows(), count)) + 1

    def _first_lines(self, comments: str) -> tuple[list[tuple[int, str]], list[str]]:
        """The first lines of data, and the last comments above them."""
        lines: list[tuple[int, str]] = []
        remarks: list[str] = []
        size = 0
        for first, text in self._blocks():
            for number, line in enumerate(text.split("\n"), first):
                bare = line.strip(" \t,;").strip()
                if len(lines) < layout.TITLE_ROWS and _MARKED_HEADER.match(bare):
                    lines.append((number, line.replace("#", "", 1)))
                elif not lines and _PREAMBLE.match(bare):
                    remarks = [*remarks[-20:], line.strip().lstrip("#!%/ ")]
                    self._start = number + 1
                elif bare and bare[0] not in comments:
                    lines.append((number, line))
                    size += len(line)
                    if len(lines) == SAMPLE_ROWS or (size > _SAMPLE_CHARACTERS and len(lines) > 2):
                        return lines, remarks
        if not lines:
            raise self.document.error("there are no rows of data, only comments or skipped lines.")
        return lines, remarks

    def _pass_title_and_header(self, rows: list[Row], remarks: list[str]) -> list[Row]:
        document, cells = self.document, [row for _, row in rows]
        top = 0 if "skip" in document.options else layout.count_titles(cells)
        if top:
            document.report.filters[f"a title, {shorten(' '.join(cells[0]).strip())!r}"] = top
            self._start = rows[top][0]
        document.choose("skip", self._start - 1, lambda count: f"{count:.0f} line{'s' * (count != 1)}")
        first, below = cells[top], cells[top + 1 :]
        by_words = layout.names_columns(first, below)
        widths = {*map(len, cells), *(sum(map(bool, row)) for row in cells)}
        commented = (row for row in map(self._splitter.cells, reversed(remarks)) if len(row) in widths)
        remark = [] if by_words else next((row for row in commented if layout.names_columns(row, cells)), [])
        if document.choose("header", by_words or bool(remark) or layout.differs_from_data(first, below)):
            self.header = remark or first
            document.report.guesses["header"] += f": {examples(self.header, 4)}"
            if not remark:
                lower = bool(below) and layout.is_lower_header(below[0], below[1:])
                leave_out(document.report, "a second row of headings", lower)
                self._start = rows[top + lower][0] + 1
        return [row for row in rows if row[0] >= self._start and row[1] != self.header]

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

    def _split_block(self, first: int, text: str) -> Iterator[Row]:
        spaces_too = self.delimiter == "\t" and self.width > 1 and not self.document.is_workbook
        for line, cells in self._splitter.rows(list(enumerate(text.split("\n"), first))):
            if cells == self._top_row:  # files that were joined together repeat their header
                continue
            if spaces_too and len(cells) == 1 and len(cells[0].split()) == self.width:
                cells = cells[0].split()
            if not self.uneven and any(cells[self.width :]) and not cells[self.width].startswith("#"):
                self.uneven = line, cells
            yield line, cells

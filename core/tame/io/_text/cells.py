"""Split lines into trimmed cells.

The csv module will not do: one stray quote makes it swallow the rows that follow, without a word.
"""

import re
from collections.abc import Iterator

Row = tuple[int, list[str]]  # a line's number and its cells

_LINES_IN_A_CELL = 50
_BARE_IN_R = re.compile(r"|NA|NaN|TRUE|FALSE|-?Inf|[-+\d.,e]+")


class Splitter:
    """A space as the delimiter stands for any run of blanks. A quote that does not enclose a cell is text."""

    def __init__(self, delimiter: str, quote: str, comments: str) -> None:
        self.delimiter, self.quote, self.comments = delimiter, quote, comments
        self.bare_na = False  # R quotes every name, so that an NA without quotes is a missing one
        mark = r"\s" if delimiter == " " else re.escape(delimiter)
        end = rf"(?:{mark}{'+' * (delimiter == ' ')}|$)"
        inside = f"(?:[^{quote}]|{quote}{quote})*+"
        self._cell = re.compile(rf" *+=?{quote}({inside}){quote} *?{end}|([^{mark}]*){end}")
        self._opens = re.compile(rf"(?:^|{mark}){quote}{inside}$")
        self._closes = re.compile(f"{inside}{quote}{end}")

    def cells(self, line: str) -> list[str]:
        quote = self.quote
        if quote not in line and not self.bare_na:
            return line.split() if self.delimiter == " " else [*map(str.strip, line.split(self.delimiter))]
        found = self._cell.findall(line)
        if self.delimiter == " ":
            found = [cell for cell in found if any(map(str.strip, cell))]
        cells = [
            "" if self.bare_na and bare.strip() == "NA" else (bare or inner.replace(2 * quote, quote)).strip()
            for inner, bare in found
        ]
        if self.delimiter == " ":
            return cells
        return cells if line.endswith(self.delimiter) else cells[:-1]

    def quotes_all_names(self, lines: list[str]) -> bool:
        """Whether the lines are as R writes them: only numbers and its own words are without quotes."""
        bare = (cell.strip() for line in lines for _, cell in self._cell.findall(line))
        return lines[0].startswith('"') and all(map(_BARE_IN_R.fullmatch, bare))

    def rows(self, lines: list[tuple[int, str]]) -> Iterator[Row]:
        """Leave out comments and blank rows, and join the lines of a quoted cell."""
        resume = 0
        for at, (number, line) in enumerate(lines):
            if at < resume or line.lstrip()[:1] in self.comments:
                continue
            if line.count(self.quote) % 2 and self._opens.search(line):
                ahead = [text for _, text in lines[at + 1 : at + _LINES_IN_A_CELL]]
                last = next((i for i, text in enumerate(ahead) if text.count(self.quote) % 2), None)
                if last is not None and self._closes.match(ahead[last]):
                    line, resume = " ".join([line, *ahead[: last + 1]]), at + last + 2
            if any(cells := self.cells(line)):
                yield number, cells

    def tidy_block(self, text: str, width: int) -> list[str] | None:
        """All cells of a block in one call, with a line end after each row; None if it needs `rows`.

        Most blocks are tidy, and this is several times quicker.
        """
        mark, step, count = self.delimiter, width + 1, text.count("\n")
        if width < 2 or (mark == " " and "\t" in text) or (self.bare_na and re.search(r"\bNA\b", text)):
            return None
        spread = self._unquoted(text.replace("\n", f"{mark}\n{mark}"))
        cells = spread.split(mark) if spread else []
        if len(cells) != (count + 1) * step - 1 or cells[width::step].count("\n") != count:
            return None
        blank_or_comment = re.search(rf"\n[^\S\n]*[\n{self.comments}]", "\n".join(["", *cells[::step], ""]))
        return None if blank_or_comment or (mark == " " and "" in cells) else cells

    def _unquoted(self, text: str) -> str | None:
        """The text without the quotes around its cells, or None if they protect something."""
        mark, quote = self.delimiter, self.quote
        if quote not in text:
            return text
        padded = f"{mark}{text}{mark}"
        if not any(before + quote in padded for before in (mark, " ", "=")):
            return text  # no cell opens with one, as in PSI-MITAB
        parts = padded.split(quote)
        enclosing = padded.count(mark + quote) == padded.count(quote + mark) == (len(parts) - 1) / 2
        return text.replace(quote, "") if enclosing and mark not in "".join(parts[1::2]) else None

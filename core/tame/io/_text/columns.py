"""Columns of names and of numbers."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from tame._base.report import shorten
from tame.io._text.document import Reading
from tame.kernels.jit import Array

MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
TRUTHS = {"false": 0.0, "true": 1.0}
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' \u202f’]*+([eE][-+]?\d+)?%?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


class Codebook(defaultdict[Any, int]):
    """Numbers values in the order in which they first appear."""

    def __init__(self) -> None:
        super().__init__(count().__next__)

    def encode(self, values: Iterable[Hashable]) -> Array:
        return np.fromiter(map(self.__getitem__, values), np.int32)


@dataclass(frozen=True)
class Column:
    """Row r holds ``values[codes[r]]``, so that work on a value is done once, however often it appears."""

    values: list[Any]
    codes: Array

    @classmethod
    def of(cls, cells: Iterable[Hashable]) -> "Column":
        book = Codebook()
        codes = book.encode(cells)
        return cls(list(book), codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def map(self, function: Callable[[Any], Hashable]) -> "Column":
        mapped = Column.of(map(function, self.values))
        return Column(mapped.values, mapped.codes[self.codes])

    def take(self, rows: Array) -> "Column":
        """Some of the rows, with only their values."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column([self.values[i] for i in used.tolist()], codes)

    def spread(self, lists: Sequence[Sequence[Hashable]]) -> tuple["Column", Array]:
        """With a list for each value: a row for each of its items, and the row that it came from."""
        sizes = np.array([len(items) for items in lists], np.int64)
        items, counts = Column.of(item for items in lists for item in items), sizes[self.codes]
        shift = (np.cumsum(sizes) - sizes)[self.codes] - (np.cumsum(counts) - counts)
        places = np.repeat(shift, counts) + np.arange(counts.sum())
        return Column(items.values, items.codes[places]), np.repeat(np.arange(len(self)), counts)

    def where(self, test: Callable[[Any], object]) -> Array:
        return np.array([bool(test(value)) for value in self.values], bool)[self.codes]

    def tally(self, rows: Array | slice = slice(None)) -> dict[Any, int]:
        """Rows for each value, the commonest first."""
        counts = np.bincount(self.codes[rows], minlength=len(self.values))
        return {self.values[i]: int(counts[i]) for i in np.argsort(-counts, kind="stable") if counts[i]}


def share_codes(first: Column, second: Column) -> tuple[list[Any], Array]:
    """The values of both columns, and a pair of positions in them for each row."""
    book = Codebook()
    pairs = np.column_stack([book.encode(column.values)[column.codes] for column in (first, second)])
    return list(book), pairs


def pair_keys(first: Array, second: Array) -> Array:
    """One integer for each pair of positions, in the pairs' order. It is negative if either is."""
    return first.astype(np.int64) << 32 | second


def distinct(keys: Array) -> Array:
    """The sorted distinct values of non-negative integers. Sorting is far quicker here than np.unique."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


class NumberReader:
    """Reads numbers as people write them, with one decimal mark for the whole file."""

    def __init__(self, reading: Reading, delimiter: str) -> None:
        self._reading, self._delimiter = reading, delimiter
        self._mark: str | None = reading.choose("decimal", "point") if "decimal" in reading.options else None

    def __call__(self, cells: Sequence[Any], lines: Sequence[int], missing: float | None = None) -> Array:
        """Each cell's value. A missing one is an error, unless `missing` stands in for it."""
        if self._mark != "comma":
            try:
                return np.fromiter(map(float, cells), np.float64, len(cells))
            except (ValueError, TypeError):
                self._mark = self._mark or self._find_mark(list(map(str, cells)), lines)
        return np.array(
            [self._read(str(cell), line, missing) for cell, line in zip(cells, lines, strict=True)]
        )

    def _find_mark(self, cells: Sequence[str], lines: Sequence[int]) -> str | None:
        commas = [cell for cell in cells if "," in cell and is_number(cell)]
        if not commas:
            return None
        if any(cell.count(",") > 1 or "." in cell.partition(",")[2] for cell in commas):
            mark = "point"
        elif not all(map(_GROUPED[","].fullmatch, commas)):
            mark = "comma"
        elif any("." in cell and is_number(cell) and not _GROUPED["."].fullmatch(cell) for cell in cells):
            mark = "point"
        elif self._delimiter == ";":
            mark = "comma"
        else:
            cause = f"the comma in {commas[0]!r} may mark decimals or thousands. Set the decimal option."
            raise self._reading.error(cause, lines[cells.index(commas[0])])
        return str(self._reading.choose("decimal", mark))

    def _read(self, cell: str, line: int, missing: float | None) -> float:
        if missing is not None and cell.lower() in MISSING:
            return missing
        if cell.lower() in TRUTHS:
            return TRUTHS[cell.lower()]
        text = re.sub(r"[' \u202f’](?=\d{3})", "", cell.replace("−", "-"))
        point, group = ",." if self._mark == "comma" else ".,"
        whole, mark, fraction = text.partition(point)
        if _GROUPED[group].fullmatch(whole):
            whole = whole.replace(group, "")
        try:
            return float(whole + "." * len(mark) + fraction)
        except ValueError:
            found = f"{shorten(cell)!r} is not a number" if cell else "a number is missing"
            cause = f"{found}. Mend the row, or set the columns option if the numbers are in another column."
            raise self._reading.error(cause, line) from None

"""Guesses about a table, made from its first rows: the delimiter, the header, what the columns hold."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from string import digits

from tame.io._text.columns import MISSING, TRUTHS, is_number

Rows = Sequence[list[str]]

TITLE_ROWS = 12
_SIDES = [
    ("source", "target"),
    ("from", "to"),
    ("bait", "prey"),
    ("query", "subject"),
    ("query", "target"),
    ("query", "hit"),
    ("qseq", "sseq"),
    ("qacc", "sacc"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("start", "end"),
    ("head", "tail"),
    ("left", "right"),
    ("first", "second"),
    ("regulator", "target"),
    ("tf", "target"),
    ("ligand", "receptor"),
    ("kinase", "substrate"),
    ("parent", "child"),
    ("presynaptic", "postsynaptic"),
    ("pre", "post"),
    ("sender", "receiver"),
]
_NOUNS = "gene|protein|prot|interactor|node|vertex|symbol|name|uniprot|entrez|ensembl|accession|orf|locus"
_WORDS = (
    f"{_NOUNS}|u?id|tax|alt|acc|ver|label|item|partner|participant|entity|entry|molecule"
    "|group|term|go|family|cluster|network|column"
)
_HEADING = re.compile(
    rf"(?:{_WORDS}|{'|'.join(word for pair in _SIDES for word in pair)})+s?[ab12gh]?|v(ar)?[12]"
)
_COMMA_IN_NAME = re.compile(r"(?<!\S)[A-Za-z]+\d+(,\d\d?[A-Z]?)+(?!\S)")
_FRACTION = re.compile(r"[.,]0*[1-9]|[eE]-")
_PHRASE = re.compile(rf"[a-z ]*\b(?:{_NOUNS}|id)s?\b[a-z ]*[12]?")


def key(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", heading[:80].lower())


def guess_delimiter(lines: Sequence[str]) -> str:
    """The mark that most lines hold. A space stands for any run of blanks."""
    lines = [re.sub(r'"[^"]*"', "q", line[:2000].strip()) for line in lines]
    # Neither NetworkX's trailing {attributes} nor a decimal comma after a space makes a file CSV.
    lines = [re.sub(r"^([^,;{]+\s)(\{.*\}|\d+,\d+(e.\d+)?)$", r"\g<1>0", line, flags=re.I) for line in lines]
    lines = lines[min(len(lines) // 3, 10) :]  # past any title
    # Nor does the comma in a name such as ARG5,6, where blanks stand between the names.
    lines = [_COMMA_IN_NAME.sub("q", line) if " " in line else line for line in lines]
    holding = {mark: sum(mark in line for line in lines) for mark in ("\t", ";", ",", " | ", " ", "|")}
    punctuation = max(";,", key=lambda mark: (holding[mark], -lines[-1].find(mark)))
    for mark in ("\t", punctuation, " | ", " ", "|"):
        if holding[mark] > len(lines) / 2 or (mark == "\t" and holding[mark] == len(lines) / 2):
            return "|" if mark == " | " else mark
    return max(("\t", punctuation, " "), key=holding.__getitem__)


def usual_width(rows: Rows) -> int:
    widths = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def cells_of(rows: Rows, column: int) -> list[str]:
    return [row[column] for row in rows if len(row) > column and row[column]]


def is_numeric(rows: Rows, column: int) -> bool:
    """Whether a column holds numbers, allowing for a few bad cells that the reader will then name."""
    cells = [cell for cell in cells_of(rows, column) if cell.lower().strip("+-") not in {*MISSING, "inf"}]
    return sum(map(is_number, cells)) > 0.6 * len(cells)


def has_no_words(rows: Rows, column: int) -> bool:
    """Whether a column could be a matrix's: it holds numbers, or only truth values and marks for gaps."""
    return is_numeric(rows, column) or {cell.lower() for cell in cells_of(rows, column)} <= {
        *MISSING,
        *TRUTHS,
    }


def has_fractions(rows: Rows, column: int) -> bool:
    """Whether a column holds measurements, which cannot be ids."""
    cells = cells_of(rows, column)
    return is_numeric(rows, column) and sum(bool(_FRACTION.search(cell)) for cell in cells) > len(cells) / 4


def holds_values(rows: Rows, column: int) -> bool:
    """Whether a column is like a matrix's: it has fractions, several zeros, or only 0 and 1."""
    cells = [cell.rstrip("0").rstrip(".") if "." in cell else cell for cell in cells_of(rows, column)]
    plain = cells.count("0") > max(1, len(rows) / 10) or set(cells) <= {"0", "1"}
    return is_numeric(rows, column) and (plain or has_fractions(rows, column))


def is_row_number(rows: Rows, column: int) -> bool:
    cells = cells_of(rows, column)
    return any(cells == [str(first + i) for i in range(len(rows))] for first in (0, 1))


def is_numbering(names: Sequence[str]) -> bool:
    """Whether names only count, as R's V1, V2, V3 and pandas' 0, 1, 2 do."""
    numbers = [name.lstrip("VX") for name in names]
    return any(numbers == [str(first + i) for i in range(len(names))] for first in (0, 1))


def has_row_names(rows: Rows) -> bool:
    """Whether the first column numbers the rows. R keeps the old numbers when rows are picked or sorted."""
    numbers, first, second = (set(cells_of(rows, i)) for i in range(3))
    if len(numbers) < len(rows) or not all(map(str.isdigit, numbers)):
        return False
    words = not is_numeric(rows, 1) and not is_numeric(rows, 2)
    return words or is_row_number(rows, 0) or len(first & second) > max(2, 2 * len(numbers & first))


def columns_sharing_names(rows: Rows, tried: Sequence[int]) -> tuple[int, int] | None:
    """One of the `tried` columns and another that has the same names, as the two ends of edges do."""
    names, enough = [], []
    for i in range(min(usual_width(rows), 20)):
        cells, numeric = set(cells_of(rows, i)), is_numeric(rows, i)
        # Numbers are shared by chance, above all the small ones.
        names.append(
            {c for c in cells if (c.isdigit() and len(c) > 3 if numeric else c.lower() not in MISSING)}
        )
        enough.append(max(2, numeric * len(cells) / 4))
    for i, j in combinations(range(len(names)), 2):
        if (i not in tried and j not in tried) or len(names[i] & names[j]) <= enough[j]:
            continue
        if sum(row[i : i + 1] == row[j : j + 1] for row in rows) < len(rows) / 2:  # not a mere copy
            return i, j
    return None


def starts_with_row_numbers(rows: Rows) -> bool:
    """Whether rows are numbered, with the names in the next two columns."""
    numbers, first, second = (set(cells_of(rows, i)) for i in range(3))
    return is_row_number(rows, 0) and numbers.isdisjoint(first) and not first.isdisjoint(second)


def paired_headings(header: Sequence[str]) -> tuple[int, int] | None:
    """The first two headings that belong together, such as source and target, or Gene A and Gene B."""
    return next((pair for pair in heading_pairs(header) if _is_heading(header[pair[0]])), None)


def heading_pairs(header: Sequence[str]) -> Iterator[tuple[int, int]]:
    keys = [key(heading) for heading in header[:100]]
    for i, heading in enumerate(keys):
        partners = [heading.replace(one, other, 1) for one, other in _SIDES if one in heading]
        for one, other in ("ab", "12"):
            partners += [heading[:at] + other + heading[at + 1 :] for at, c in enumerate(heading) if c == one]
        if partner := next((partner for partner in partners if partner in keys), None):
            yield i, keys.index(partner)


def count_titles(rows: Rows) -> int:
    """How many rows stand above the table: those above a clear header, or else those of another shape."""
    for at, row in enumerate(rows[:TITLE_ROWS]):
        below = rows[at + 1 :]
        if _spans_columns(row, below):
            continue
        wide = len(row) >= usual_width(rows[at:]) - 1
        if (
            wide
            and names_columns(row, below)
            and (paired_headings(row) or all(len(r) != len(row) or "" in r for r in rows[:at]))
        ):
            return at
        if sum(map(bool, row)) > 1 and not _is_foreign(row, below):
            break
    top = range(min(TITLE_ROWS, len(rows) - 1))
    titles = (_is_title(rows[at], rows[at + 1 :]) or _spans_columns(rows[at], rows[at + 1 :]) for at in top)
    return next((at for at, title in enumerate(titles) if not title), len(top))


def _spans_columns(row: list[str], below: Rows) -> bool:
    """Whether `row` is the upper of two header rows, with a name for each group of columns."""
    filled = [cell for cell in row if cell]
    if len(below) < 3 or len(row) < 2 or any(map(is_number, filled)) or not _is_foreign(row, below):
        return False
    fuller = len(set(filled)) < sum(map(bool, below[0])) and not any(map(is_number, below[0]))
    return (
        fuller
        and ("" in row[:-1] or len(set(filled)) < len(filled) or not names_columns(row, below))
        and (names_columns(below[0], below[1:]) or differs_from_data(below[0], below[1:]))
    )


def is_lower_header(row: list[str], below: Rows) -> bool:
    """Whether the row under a header holds units or more headings, with some above a column of numbers."""
    if len(row) < 3 or not all(cell[:1] in "([" or _is_heading(cell) for cell in row[:2]):
        return False
    worded = (i for i, cell in enumerate(row[:100]) if cell.lower() not in MISSING and is_numeric(below, i))
    return not any(map(is_number, row)) and _is_foreign(row, below) and any(i > 1 for i in worded)


def _is_title(row: list[str], below: Rows) -> bool:
    filled, width = [cell for cell in row if cell], usual_width(below)
    if len(filled) == 1:  # unless it is a row typed with spaces, or one with a cell left empty
        parts = filled[0].split()
        return _is_foreign(parts, below) if len(parts) == width else len(parts) > 1 or len(row) == 1
    even = len(below) > 2 and all(len(other) == width for other in below[3:] or below)
    weighted = len(row) == width + 1 and is_number(row[-1])
    return even and len(row) > width and not weighted and _is_foreign(row, below)


def names_columns(row: list[str], below: Rows) -> bool:
    """Whether `row` is a header by its words."""
    below = [other for other in below if other != row]
    pair = paired_headings(row) or (0, 1)
    cells = [row[i] for i in pair if i < len(row)]
    if len(cells) < 2 or not all(map(_is_heading, cells)) or any(map(is_number, row)):
        return False
    # Descriptions such as "protein kinase" also have these words, but headings come as a matching pair.
    plain = any(_HEADING.fullmatch(key(cell)) for cell in cells)
    if not (plain or paired_headings(row) or key(cells[0])[-2:] == key(cells[1])[-2:]):
        return False
    # node1 and geneA are names, not headings, if they come again or if node3 or geneC follows.
    names = {cell for i in pair for cell in cells_of(below, i)}
    stems = {cell[:-1] for cell in cells if cell[-1] in "12abAB"}
    alike = any(name.rstrip(digits) in stems or name[:-1] in stems for name in names)
    return not alike and names.isdisjoint(cells)


def differs_from_data(row: list[str], below: Rows) -> bool:
    """Whether `row` is a header by its looks: words above numbers, or above ids that all have digits."""
    below = [other for other in below if other != row]
    numbers = [cell for cell in row[:100] if is_number(cell)]
    if not below or len(set(numbers)) < 0.7 * len(numbers) > 2:  # headings do not repeat, as values do
        return False
    texts = [i for i, cell in enumerate(row[:100]) if cell.lower() not in {*MISSING, "inf", "-inf"}]
    texts = [i for i in texts if not is_number(row[i])]
    if not row[0] and len(row) > 2 and all(row[1:]) and len(cells_of(below, 0)) == len(below):
        return True  # the corner above row names
    if _repeats_row_names(row, below):
        return True
    if not _is_foreign(row, below):
        return False
    if any(is_numeric(below, i) if i > 1 else len(texts) > 2 and holds_values(below, i) for i in texts):
        return True
    if texts[:2] != [0, 1]:
        return False
    if len(below) > 2 and all(map(is_number, cells_of(below, 0) + cells_of(below, 1))):
        return True
    columns = [set(cells_of(below, i)) for i in texts]
    with_digits = sum(len(ids) for ids in columns if all(re.search(r"\d", id_) for id_ in ids))
    return with_digits >= 20 and not re.search(r"\d", "".join(row))


def _repeats_row_names(row: list[str], below: Rows) -> bool:
    """Whether `row` is the top of an adjacency table: the rows' names in order, with or without a corner."""
    size = len(below[0]) - 1
    if size < 3 or len(below) < min(size, 10) or (len(row) > size and is_number(row[0])):
        return False
    return row[-size:][: len(below)] == cells_of(below, 0) and is_numeric(below, 1)


def _is_foreign(row: list[str], below: Rows) -> bool:
    """Whether neither of the row's first two cells comes again as a name."""
    return not any(cell in other[:2] for other in below for cell in row[:2] if cell)


def is_id_heading(heading: str) -> bool:
    return re.fullmatch(rf"(?:{_NOUNS}|id|ncbi|hgnc|probe|transcript)+", key(heading)) is not None


def words(heading: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", heading[:200])).lower().strip()


def _is_heading(cell: str) -> bool:
    return len(cell) < 60 and bool(_HEADING.fullmatch(key(cell)) or _PHRASE.fullmatch(words(cell)))

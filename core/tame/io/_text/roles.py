"""Which column of a table holds the score or the weight: the one headed so, or the only one of numbers."""

import re
from collections.abc import Sequence

import numpy as np

from tame.io._text import layout
from tame.io._text.table import Table
from tame.kernels.jit import Array

EVALUE = "e|(blast|best|min)?evalues?|evals?|expect(ed)?(value)?"
BIT_SCORE = "bits?(score)?"
_IDENTITY = "[pf]ident|.*identi(ty|cal).*|(p|perc(ent)?|pct|seq)id|.*percid.*"
# Headings, the likeliest first.
SCORES = (
    *(BIT_SCORE, "combinedscore", "score", "similarity|sim", "weight", "value", ".*(score|similarity)"),
    *("(neg(ative)?|minus|[mn])?log.*|.*(?<!o)log(10|2).*", EVALUE, _IDENTITY),
    ".*(confidence|probability|(?<!mis)match(es)?|support|weight)",
)
WEIGHTS = (
    *("weights?", "combinedscore", "score", "value", ".*weights?", ".*(score|confidence)"),
    "pint(eraction)?|.*(probability|strength|synapses|count|correlation|similarity)",
)
# A word in the heading of whole numbers that name or place something, and do not measure it.
_LABEL = re.compile(
    r"(gene|tax|group)?ids?|entrez(gene)?|ncbi|hgnc|gene|protein|node|accession|key|suid|pmids?|pubmed"
    r"|tax(on|onomy)?|species|organism|(ortho)?group|h?og|cluster|family|index|idx|row|no|nr|line|unnamed"
    r"|year|date|time(stamp)?|chr(omosome)?|[qst]?(start|end|len|length)|version|mismatch(es)?|gap(s|open)?"
)
# What Ensembl lists beside an orthologue, and says nothing of how alike the two are.
_ASIDE = re.compile(
    "gocscore|wgacoverage|.*geneorderconservation.*|.*genomealignment.*|d[ns](with.*)?"
    "|.*orthologyconfidence.*|ishighconfidence"
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})++")
_LARGE_ID = 1000  # most ids are above this, and most whole scores below
_FEWEST_COUNTED = 10  # rows, from which numbers that only count up are no accident


def value_columns(table: Table, names: Sequence[int]) -> list[int]:
    """The columns of numbers, but for the `names` and those whose heading says that they are no values."""
    others = (i for i in range(min(table.width, 100)) if i not in names)
    return [i for i in others if layout.is_numeric(table.sample, i) and not is_label(table, i)]


def is_label(table: Table, column: int) -> bool:
    if column >= len(table.header):
        return False
    if _ASIDE.fullmatch(_key(table, column)):
        return True
    if is_headed_as_value(table, column) or layout.has_fractions(table.sample, column):
        return False
    words = layout.words(table.header[column]).split()
    return any(map(_LABEL.fullmatch, words)) if words else column == 0  # above R's and pandas' row numbers


def is_headed_as_value(table: Table, column: int) -> bool:
    return bool(by_heading(table, [column], [*SCORES, *WEIGHTS]))


def by_heading(table: Table, columns: Sequence[int], patterns: Sequence[str]) -> list[int]:
    """Those of `columns` that match the earliest of `patterns` that any matches."""
    matches = ([i for i in columns if re.fullmatch(pattern, _key(table, i))] for pattern in patterns)
    return next(filter(None, matches), [])


def score_columns(table: Table, names: Sequence[int]) -> list[int]:
    """The columns that could be the score of the pairs in `names`, narrowed by their headings."""
    numeric = value_columns(table, names)
    columns = by_heading(table, numeric, SCORES) or numeric
    if len(columns) < 2 or by_heading(table, columns, [_IDENTITY]) != columns:
        return columns
    # Either gene's identity will do, but not that of a third species, which heads other ids.
    words = [set(layout.words(heading).split()) for heading in table.header]
    texts = (words[i] for i in range(len(words)) if not layout.is_numeric(table.sample, i))
    foreign = set().union(*texts).difference(*(words[i] for i in names))
    return [min(columns, key=lambda i: (len(words[i] & foreign), len(_key(table, i)), _key(table, i)))]


def weight_column(table: Table, names: Sequence[int], ids: Sequence[int], needed: bool) -> int | None:
    """The edges' weights, which are none of the other `ids`. If one is `needed`, a doubt is raised."""
    columns = value_columns(table, [*names, *ids])
    columns = by_heading(table, columns, WEIGHTS) or columns
    if needed and not columns:  # so that the message names a cell that is not a number
        filled = [i for i in range(table.width) if i not in names and layout.cells_of(table.sample, i)]
        columns = by_heading(table, filled, WEIGHTS[:1])
    if len(columns) > 1 and needed:
        fractions = [i for i in columns if layout.has_fractions(table.sample, i)] or columns
        if table.header or not columns[0] == fractions[0] == max(names) + 1:
            cause = f"several columns could be the weight. {advice(names, table, columns)}"
            raise table.document.error(cause)
        warn_of_others(table, names, columns[1:])
    if columns and needed:
        doubt_labels(table, names, columns[0], "")
    return columns[0] if columns else None


def warn_of_others(table: Table, names: Sequence[int], others: Sequence[int]) -> None:
    table.document.report.warnings.append(
        f"Of several columns of numbers, the first after the names was taken. {advice(names, table, others)}"
    )


def doubt_labels(table: Table, names: Sequence[int], column: int, way_out: str) -> None:
    """Warn if the values count the rows or their groups, or are large and each belongs to one node."""
    values, rows = numbers(table, column), [row for row in table.sample if len(row) > max(*names, column)]
    if is_headed_as_value(table, column) or len(values) < 2 or (values % 1 != 0).any() or values.max() <= 1:
        return
    counting = len(values) >= _FEWEST_COUNTED and set(np.diff(values)) <= {0, 1}
    of_nodes = any(
        len({(row[i], row[column]) for row in rows}) == len({row[i] for row in rows}) for i in names
    )
    if counting or (of_nodes and np.median(values) > _LARGE_ID):
        table.document.report.warnings.append(
            f"The numbers in {table.title(column)} were taken as values, but may be ids or labels.{way_out}"
        )


def numbers(table: Table, column: int) -> Array:
    """The sample's values, roughly: NaN for whatever is not a number."""
    found = np.full(len(table.sample), np.nan)
    for i, row in enumerate(table.sample):
        if column < len(row) and layout.is_number(cell := row[column].replace("−", "-")):
            plain = cell.replace(",", "" if "." in cell or _THOUSANDS.fullmatch(cell) else ".")
            if re.fullmatch(r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?", plain):
                found[i] = float(plain)
    return np.where(np.isfinite(found), found, np.nan)


def option(*columns: int) -> str:
    return ",".join(str(i + 1) for i in columns)


def advice(names: Sequence[int], table: Table, columns: Sequence[int], none: bool = False) -> str:
    """The values of the columns option that would use each of `columns`, and perhaps `none` of them."""
    ways = [f"{option(*names, column)} for {table.title(column)}" for column in columns[:12]]
    if none:
        ways.append(f"{option(*names)} for equal scores")
    return f"Set the columns option to {', or '.join(ways)}."


def _key(table: Table, column: int) -> str:
    return layout.key(re.sub(r"%\s*id\b", "identity", table.heading(column)[:200], flags=re.I))

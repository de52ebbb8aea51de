"""Which column of a table holds the score or the weight. Headings suggest one, and the values check it."""

import re
from collections.abc import Sequence

import numpy as np

from tame.io._text import layout
from tame.io._text.table import Table
from tame.kernels.jit import Array

EVALUE = "e|(blast|best|min)?evalues?|evals?|expect(ed)?(value)?"
_IDENTITY = "[pf]ident|.*identi(ty|cal).*|(p|perc(ent)?|pct|seq)id|.*percid.*"
# Headings, the likeliest first.
SCORES = (
    *("bits?(score)?", "combinedscore", "score", "similarity|sim", "weight", "value", ".*(score|similarity)"),
    *("(neg(ative)?|minus|[mn])?log.*|.*(?<!o)log(10|2).*", EVALUE, _IDENTITY),
    ".*(confidence|probability|(?<!mis)match(es)?|support|weight)",
)
WEIGHTS = (
    *("weights?", "combinedscore", "score", "value", ".*weights?", ".*(score|confidence)"),
    "pint(eraction)?|.*(probability|strength|synapses|count|correlation|similarity)",
)
_NAMING = re.compile(
    r"(gene|tax|group)?ids?|entrez(gene)?|ncbi|hgnc|gene|protein|node|accession|key|suid|pmids?|pubmed"
    r"|tax(on|onomy)?|species|organism|(ortho)?group|h?og|cluster|family|index|idx|row|no|nr|line|unnamed"
    r"|year|date|time(stamp)?|chr(omosome)?|[qst]?(start|end|len|length)|version|mismatch(es)?|gap(s|open)?"
)
# What Ensembl lists beside an orthologue, and says nothing of how alike the two are.
_ASIDE = re.compile("gocscore|wgacoverage|.*geneorderconservation.*|.*genomealignment.*|d[ns](with.*)?")
_RELATION = re.compile(r"(1|[mn]|many):(1|[mn]|many)")


def value_columns(table: Table, names: Sequence[int]) -> list[int]:
    """The columns of numbers that could be a score: no id, row number, taxon, group number or flag."""
    numeric = [
        i for i in range(min(table.width, 100)) if i not in names and layout.is_numeric(table.sample, i)
    ]
    found = [i for i in numeric if not _ASIDE.fullmatch(_key(table, i)) and not _is_label(table, i, names)]
    return [i for i in found if not _is_doubtful(table, i)] or found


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


def is_headed_as_value(table: Table, column: int) -> bool:
    return bool(by_heading(table, [column], [*SCORES, *WEIGHTS]))


def _key(table: Table, column: int) -> str:
    return layout.key(re.sub(r"%\s*id\b", "identity", table.heading(column), flags=re.I))


def _is_label(table: Table, column: int, names: Sequence[int]) -> bool:
    """Whether a column of whole numbers names something, and does not measure it."""
    rows = table.sample
    cells = [cell for cell in layout.cells_of(rows, column) if layout.is_number(cell)]
    if any(not re.fullmatch(r"-?\d+([.,]0*)?", cell) for cell in cells):
        return False
    if table.header and column < len(table.header):
        if by_heading(table, [column], SCORES[:6]):
            return False
        if {cell[:1] if len(cell) == 1 else cell[:2] for cell in cells} <= {"0", "1", "0.", "1."}:
            return True
        if is_headed_as_value(table, column):
            return False
        words = layout.words(table.header[column]).split()
        if not words or any(map(_NAMING.fullmatch, words)) or layout.is_row_number(rows, column):
            return True
    leading, steps = column < min(names), set(np.diff(numbers(table, column)))
    if (leading or len(rows) >= 20) and layout.is_row_number(rows, column):
        return True
    if steps == {0, 1} and len(set(cells)) >= (3 if leading else 15):
        return True  # it counts groups of rows
    before = range(min(table.width, 20)) if leading else range(column)[-1:]
    if any(all(map(_RELATION.fullmatch, layout.cells_of(rows, i) or [""])) for i in before):
        return True  # OMA numbers its proteins and groups
    # Scores are seldom this large, and ids seldom smaller. A few rows are weak evidence.
    large = np.nanmedian(numbers(table, column)) > (
        2000 if len(cells) >= 20 or len(set(cells)) == 1 else 20_000
    )
    if large and len(set(cells)) <= len(cells) / 10 and table.document.report.kind != "network":
        return True  # taxa
    for name in names:  # one value for each name: it belongs to a node, not to a pair
        pairs = [(row[name], row[column]) for row in rows if len(row) > max(name, column) and row[column]]
        nodes, values = ({pair[side] for pair in pairs} for side in (0, 1))
        if len(set(pairs)) == len(nodes):
            repeated = len(pairs) - len(nodes) >= 8 and len(values) > max(3, len(nodes) / 3)
            if repeated or (large and len(pairs) > 1 and len(values) in (1, len(nodes))):
                return True
    return False


def _is_doubtful(table: Table, column: int) -> bool:
    """A constant, a count of the rows or what could be a PubMed id is a score only if nothing else is."""
    cells = layout.cells_of(table.sample, column)
    dull = all(map(str.isdigit, cells)) and (len(set(cells)) == 1 or min(map(len, cells), default=0) > 5)
    counting = layout.is_row_number(table.sample, column)
    return len(cells) > 2 and (dull or counting) and not is_headed_as_value(table, column)


def numbers(table: Table, column: int) -> Array:
    """The sample's values, roughly: NaN for whatever is not a number."""
    found = np.full(len(table.sample), np.nan)
    for i, row in enumerate(table.sample):
        if column < len(row) and layout.is_number(cell := row[column].replace("−", "-")):
            plain = cell.replace(",", "" if "." in cell or re.search(r"[1-9]\d*,\d{3}$", cell) else ".")
            found[i] = (
                float(plain) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", plain) else np.nan
            )
    return found


def evalue_column(table: Table, columns: Sequence[int]) -> int | None:
    tiny = [i for i in columns if ((values := numbers(table, i)) <= 1e-9)[values > 0].any()]
    return tiny[0] if len(tiny) == 1 else None


def bit_score_evidence(table: Table, column: int, evalue: int) -> int:
    """1 if a column follows the e-values as a bit score does, -1 if it goes against them, or else 0."""
    bits, e = numbers(table, column), numbers(table, evalue)
    known = np.isfinite(bits) & np.isfinite(e) & (e >= 0)
    if not known.any():
        return 0
    queries = np.array([row[0] for row in table.sample])[known]
    bits, e = bits[known], e[known]
    surprise = -np.log2(np.maximum(e, 1e-180))  # in bits: E is m n 2^-S
    exact = e > 1e-180
    if len(set(e[exact])) > 3 and np.ptp(bits[exact]):
        slope = np.cov(bits[exact], surprise[exact])[0, 1] / np.var(surprise[exact], ddof=1)
        if 0.5 < slope < 2 and np.corrcoef(bits[exact], surprise[exact])[0, 1] > 0.98:
            return 1
    better, higher = surprise[:, None] > surprise + 10, bits[:, None] > bits
    for pairs in (better, better & (queries[:, None] == queries)):
        if pairs.any() and higher[pairs].mean() < 0.75:
            return -1
    return -1 if bits.max() <= 100 and (bits < surprise / 2).all() else 0  # a percentage


def option(*columns: int) -> str:
    return ",".join(str(i + 1) for i in columns)


def advice(names: Sequence[int], table: Table, columns: Sequence[int], none: bool = False) -> str:
    """The values of the columns option that would use each of `columns`, and perhaps `none` of them."""
    ways = [f"{option(*names, column)} for {table.title(column)}" for column in columns]
    ways += [f"{option(*names)} for equal scores"] * none
    return f"Set the columns option to {', or '.join(ways)}."


def weight_column(table: Table, names: Sequence[int], needed: bool) -> int | None:
    """The edges' weights. If several columns could be and one is `needed`, the user is asked."""
    columns = value_columns(table, names)
    columns = by_heading(table, columns, WEIGHTS) or columns
    if len(columns) > 1 and needed:
        fractions = [i for i in columns if layout.has_fractions(table.sample, i)]
        if table.header or columns[0] != max(names) + 1 or fractions[:1] not in ([], columns[:1]):
            raise table.document.error(
                f"several columns could be the weight. {advice(names, table, columns[:4])}"
            )
        table.document.report.warnings.append(
            "Of several columns of numbers, the one after the names was taken. "
            + advice(names, table, columns[1:4])
        )
    return columns[0] if columns else None

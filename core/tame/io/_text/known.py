"""Tables that their tools write without headings. Each is known by its rows, and given its headings."""

import re

import numpy as np

from tame.io._text import layout, roles
from tame.io._text.table import Table

_ID, _NUMBER, _RELATION = r"[^\t]++", r"\d++", r"(1|[mn]|many):(1|[mn]|many)"
# A pattern for each cell, and the heading of its column. A row may end after the relation.
_TABLES = {
    "HIPPIE": {
        "Name A": r"[^\t]*+", "Entrez A": _NUMBER, "Name B": r"[^\t]*+", "Entrez B": _NUMBER,
        "score": r"[\d.]++", "evidence": "(experiments|pmids|species|sources):.*",
    },
    "NCBI's gene_orthologs": {
        "tax_id": _NUMBER, "GeneID": _ID, "relationship": "Ortholog", "Other_tax_id": _NUMBER,
        "Other_GeneID": _ID,
    },
    "OMA's pairs": {"Protein 1": _ID, "Protein 2": _ID, "relation": _RELATION, "OMA group": r"\d*"},
    "OMA standalone's pairs": {
        "index of one": _NUMBER, "index of other": _NUMBER, "Protein 1": _ID, "Protein 2": _ID,
        "relation": _RELATION, "OMA group": r"\d*",
    },
}  # fmt: skip
BLAST = (
    *("query", "subject", "identity", "length", "mismatches", "gaps"),
    *("qstart", "qend", "sstart", "send", "evalue", "bit score"),
)
_CLEARLY_BETTER = 1000  # times smaller an e-value, which no lower bit score should have
_MOSTLY = 0.75  # of such pairs of hits; composition and length explain a few exceptions


def name_known_columns(table: Table) -> None:
    if table.header or not table.document.options.keys().isdisjoint({"header", "format"}):
        return
    for name, columns in _TABLES.items():
        pattern = re.compile("\t".join(columns.values()))
        rows = ("\t".join([*row, ""][: len(columns)]) for row in table.sample)
        if (
            table.width <= len(columns)
            and sum(map(bool, map(pattern.fullmatch, rows))) > len(table.sample) / 2
        ):
            table.header = list(columns)[: table.width]
            table.document.report.notes.append(f"The columns are those of {name}.")
            return


def starts_as_blast(table: Table) -> bool:
    """Whether the first ten columns are BLAST's standard ones, and more numbers follow."""
    rows = [row for row in table.sample if len(row) >= len(BLAST)]
    if not rows or (layout.is_numeric(rows, 1) and table.header and table.find("evalue") is None):
        return False
    whole = not any(re.search(r"[.,](?!0*$|\d{3}$)", cell) for row in rows[:20] for cell in row[3:10])
    return whole and all(layout.is_numeric(rows, i) for i in range(2, len(BLAST)))


def is_blast(table: Table) -> bool:
    """Whether the e-value and the bit score follow those, as they do unless a custom order was asked for."""
    if not starts_as_blast(table):
        return False
    rows = [row for row in table.sample if len(row) >= len(BLAST)]
    evalues = any(re.fullmatch(r"0|\d[.,]\d+|.*[eE]-\d+", row[10]) for row in rows)
    if not evalues or any("e-" in row[11].lower() for row in rows):
        return False
    return not contradicts_evalues(table, 11, 10) and not _may_be_a_length(table)


def contradicts_evalues(table: Table, column: int, evalue: int) -> bool:
    """Whether a column cannot be the bit score: it does not fall as the e-value rises, or is a percentage."""
    bits, e = roles.numbers(table, column), roles.numbers(table, evalue)
    known = np.isfinite(bits) & (e >= 0)
    if not known.any():
        return False
    queries, bits, e = np.array([row[0][:100] for row in table.sample])[known], bits[known], e[known]
    surprise = -np.log2(np.maximum(e, 1e-180))  # in bits, since E is m n 2^-S
    better, higher = surprise[:, None] > surprise + np.log2(_CLEARLY_BETTER), bits[:, None] > bits
    for pairs in better, better & (queries[:, None] == queries):
        if pairs.any() and higher[pairs].mean() < _MOSTLY:
            return True
    return bool(bits.max() <= 100 and (bits < surprise / 2).all())


def _may_be_a_length(table: Table) -> bool:
    """Whether column 12 is whole, reaches past every hit's end, and is far from the bits of its e-value."""
    last, e = roles.numbers(table, 11), roles.numbers(table, 10)
    if len(set(e)) <= 5 or (last % 1 != 0).any():
        return False
    # A bit score exceeds -log2 E by the logarithm of the search space, which is well under 64.
    is_bits = (np.abs(last + np.log2(np.maximum(e, 1e-180))) < 64)[e > 0].all()
    return not is_bits and any((last >= roles.numbers(table, end)).all() for end in (7, 9))

"""Recognise a format by its content. The file's name only settles doubts."""

import re

import numpy as np

from tame.io._text import known, layout, roles
from tame.io._text.columns import MISSING, is_number
from tame.io._text.delimited import TextTable
from tame.io._text.document import Document, Reading
from tame.io._text.options import FORMATS
from tame.io._text.table import SAMPLE_ROWS, Table

_SIGNATURES = {
    "mtx": r"%%?MatrixMarket",
    "leda": r"(#.*\n\s*)*+LEDA\.GRAPH",
    "pajek": r"([%#].*\n\s*)*+\*(network|vertices)\b",
    "graphml": r"(?=<)(?s:.*?)<(\w+:)?graphml\b",
    "gml": r"((#|creator\b|version\b|comment\b).*\n\s*)*+(creator\s+\"[^\"]*\"\s*)?graph\s*\[",
    "json": r"((//|```).*\n\s*)*+(?=\{\s*\"|\[\s*\{)"
    r"(?s:.*?)\"(metaData|CXVersion|elements|nodes|edges|data)\"\s*:",
    "gct": r"\"?#1\.[23]\"?[\s,;]*\n",
    "gaf": r"(!.*\n\s*)*?!\s*gaf-version",
    "blast": r"# (T?BLAST[NPX]|PSIBLAST|DIAMOND|Fields:)",
}
_EXPORT = "Export the network as GraphML, SIF or an edge list"
_OTHERS = {
    r"(?=<)(?s:.*?)<gexf": f"GEXF (Gephi). {_EXPORT}",
    r"(?=<)(?s:.*?)(xgmml|<graph\b)": f"XGMML. {_EXPORT}",
    r"\{\s*\"|\[\s*[\[{]": f"JSON, but not CX, CX2 or Cytoscape.js. {_EXPORT}",
    r"(?=<)(?s:.*?)<entrySet": "PSI-MI XML. Download the PSI-MITAB version",
    r"(?=<)(?s:.*?)<(rdf:RDF|sbml|pathway)\b": f"a pathway in BioPAX, SBML or KGML. {_EXPORT}",
    r"(?=<)(?s:.*?)<BlastOutput|T?BLAST[NPX] \d": "a BLAST report. Run BLAST with -outfmt 6",
    r"<(!doctype html|html)": "a web page, as a failed download leaves. Download the raw file",
    r"<\?xml": f"XML of an unknown kind. {_EXPORT}",
    r"(strict\s+)?(di)?graph\b[^\n{]*+\s*\{\s": f"Graphviz DOT. {_EXPORT}",
    r"nodedef>": f"GDF. {_EXPORT}",
    r"dl[\s,]+n\s*=": f"UCINET DL. {_EXPORT}",
    r">.*\n[A-Z*]{20,}\n": "FASTA. Give a file like it for each network as the sequences, to be searched",
    r"!\s*gpad?-version": "GPAD. Download the GAF version",
    r"format-version:": "an OBO ontology, with terms but no genes. It serves only as the ontology",
    r"version https://git-lfs": "a Git LFS pointer, not the data. Download the raw file",
    r"\{\\rtf": "rich text (RTF). Save it as plain text",
}
_SIF_TYPES = re.compile(
    r"p[pdrm]|rc|cr|gl|mp|interacts.?with|in-complex-with|controls-.*|binds|activates|inhibits|-+>?", re.I
)


def detect(document: Document) -> tuple[str, TextTable | None]:
    """The format's name, and the table if one had to be opened to find it."""
    if "format" in document.options:
        return document.options["format"], None
    for name, pattern in _SIGNATURES.items():
        if re.match(pattern, document.head, re.I):
            return name, None
    for pattern, what in _OTHERS.items():
        if re.match(pattern, document.head, re.I):
            raise document.error(f"this is {what}.")
    if _is_smat(document):
        return "smat", None
    if re.search("[,;]", document.head) and is_sif_with_blanks(document, surely=document.has_suffix(".sif")):
        return "sif", None
    table = TextTable(document)
    return table_format(table), table


def open_as(document: Document) -> tuple[str, TextTable | None]:
    """Like `detect`, but records the format, and refuses one that holds another kind of data."""
    name, table = detect(document)
    return settle(document, name, table is not None), table


def settle(document: Reading, name: str, by_looks: bool = True) -> str:
    kind = document.report.kind
    if name not in FORMATS[kind]:
        # These three are told by their looks alone, which another kind of table may share.
        named_sif = kind == "similarity" and document.has_suffix(".sif")
        mixed_up = named_sif or (kind, name) == ("network", "blast")
        if by_looks and name in ("sif", "matrix", "blast") and not mixed_up:
            name = "table"
        else:
            holds = next(other for other, names in FORMATS.items() if name in names)
            raise document.error(
                f"this file is in the {holds} format {name}, but it was given as the {kind}. "
                "Check the order of the files, or set the format option."
            )
    document.report.format = document.choose("format", name)
    return document.report.format


def is_sif_with_blanks(document: Document, surely: bool) -> bool:
    """Whether most lines have a type as their second word. Then a comma is part of a name, as in ARG5,6."""
    lines = [line.split() for line in document.head.split("\n")[:300] if line.strip()]
    types = [words[1] for words in lines if len(words) > 2 and not words[0].endswith((",", ";"))]
    typed = sum(not set(word) & set(",;") if surely else bool(_SIF_TYPES.fullmatch(word)) for word in types)
    return (
        "\t" not in document.head
        and typed > sum(len(words) > 1 for words in lines) / 2
        and typed > len(lines) / 4
    )


def _is_smat(document: Document) -> bool:
    lines = [line for line in document.head.split("\n")[:300] if line.strip() and line[0] not in "#%"]
    rows = [re.split(r"[\s,;]+", line.strip(" \t,;")) for line in lines]
    if not rows or len(rows[0]) != 3 or not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in rows[0]):
        return False
    if document.has_suffix(".smat"):
        return True
    height, width, count = map(int, rows[0])
    entries = [row for row in rows[1:] if len(row) > 2]
    if not entries or not all(re.fullmatch(r"[0-9]{1,18}", cell) for row in entries for cell in row[:2]):
        return False
    if any(int(row[0]) >= height or int(row[1]) >= width for row in entries):
        return False
    # Twenty rows that all fit under the first are no accident: if the count is off, the file is cut off.
    return len(entries) >= 20 or count == sum(1 for _ in document.lines("#%")) - 1


def table_format(table: Table) -> str:
    known.name_known_columns(table)
    sample = table.sample
    if table.find("biogridinteractionid") is not None or any(
        row[12:13] in (["physical"], ["genetic"]) and len(row) >= 24 for row in sample
    ):
        return "biogrid"
    if table.find("combinedscore") is not None and table.find("(protein|node)1") is not None:
        return "string"
    if any(len(row) >= 15 and "taxid:" in (row[9] + row[10]).lower() for row in sample):
        return "mitab"
    if any(len(row) >= 15 and row[4].startswith("GO:") for row in sample):
        return "gaf"
    if any(len(row) >= 8 and row[2].startswith("GO:") and (row[0] + row[1]).isdigit() for row in sample):
        return "gene2go"
    if is_nameless(table) or is_named_once(table):
        return "matrix"
    if known.is_blast(table):
        return "blast"
    if _is_matrix(table):
        return "matrix"
    return "sif" if "columns" not in table.document.options and _is_sif(table) else "table"


def is_nameless(table: Table) -> bool:
    """Whether this is a block of numbers whose first two columns cannot be ids."""
    rows, width = table.sample, table.width
    numbered = layout.is_numbering(table.header) and len(table.header) == width > 3
    if width < 3 or (table.header and not numbered) or "columns" in table.document.options:
        return False
    if len(rows) < 3 or not all(layout.has_no_words(rows, i) for i in range(min(width - 1, 20))):
        return False
    values = np.column_stack([roles.numbers(table, i) for i in range(min(width, 300))])
    if np.isin(np.nan_to_num(values[:, :2]), (0, 1)).all():
        return len(rows) >= min(width, 100) or width > 3
    square = len(rows) == min(width, SAMPLE_ROWS) and values.shape[0] == values.shape[1]
    fractions = layout.has_fractions(rows, 0) and layout.has_fractions(rows, 1)
    if width <= 5:
        symmetric = square and (
            np.array_equal(values, values.T) or (width > 3 and not values.diagonal().any())
        )
        return bool(symmetric or (fractions and width > 3))
    return bool(
        square or fractions or width > 30 or (numbered and width > 6) or (values[:, :2] == 0).mean() > 0.3
    )


def is_named_once(table: Table) -> bool:
    """Whether this is a square block of numbers with names only above it, or only to its left."""
    rows, start = table.sample, int(not table.header)
    size = table.width - start
    if size < 5 or len(rows) != min(size, SAMPLE_ROWS) or "columns" in table.document.options:
        return False
    named = len(table.header) == size if table.header else not layout.holds_values(rows, 0)
    return named and all(layout.holds_values(rows, start + i) for i in range(3))


def _is_matrix(table: Table) -> bool:
    """Whether this is a block of numbers with names above it and to its left."""
    header, sample = table.header, table.sample
    if not header or table.width < 3 or "columns" in table.document.options:
        return False
    if not all(layout.has_no_words(sample, i) for i in range(1, min(table.width, 20))):
        return False
    if sum(row[0] in header for row in sample) > len(sample) / 2:
        return True
    if not all(is_number(cell) or cell.lower() in MISSING for cell in layout.cells_of(sample, 1)):
        return False
    could_be_ids = not layout.has_fractions(sample, 1)
    from_pandas = could_be_ids and header in (["", "0", "1"], ["", "0", "1", "2"])
    if layout.is_numbering(header[1:]) and not header[0] and table.width > 6:
        return True
    if from_pandas or layout.names_columns(header, []):
        return False
    return not could_be_ids or not header[0] or len(header) == table.width - 1


def _is_sif(table: Table) -> bool:
    """Whether the second column holds types of interaction, and so the partners are in the third."""
    rows = [row for row in table.sample if len(row) > 2 and row[2]]
    if (
        not rows
        or layout.paired_headings(table.header)
        or (table.width > 3 and layout.has_fractions(rows, 3))
    ):
        return False
    sources, types, targets = (set(layout.cells_of(rows, i)) for i in range(3))
    if layout.is_numeric(rows, 1):
        return table.document.has_suffix(".sif") and len(types) < min(4, len(targets) / 4)
    if table.document.has_suffix(".sif"):
        return types.isdisjoint(sources) or not layout.is_numeric(rows, 2)
    two_cells = any(len(row) == 2 and row[1] for row in table.sample)
    if table.header or two_cells or not types.isdisjoint(sources.union(*(row[2:] for row in rows))):
        return False
    if any(map(_SIF_TYPES.fullmatch, types)):
        return True
    verbs = all(re.fullmatch(r"[a-z][a-zA-Z _-]+", name) for name in types) and not layout.is_numeric(rows, 2)
    few = len(types) <= max(1, len(rows) // 3)
    return few and (not sources.isdisjoint(targets) or (verbs and len(types) < len(targets)))

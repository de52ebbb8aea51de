"""Recognise a format by its content. The file's name only settles doubts."""

import re

from tame.io import _layout
from tame.io._columns import is_number
from tame.io._document import Document
from tame.io._options import FORMATS
from tame.io._table import Table

_SIGNATURES = {
    "mtx": r"%%?MatrixMarket",
    "leda": r"(#.*\n\s*)*+LEDA\.GRAPH",
    "pajek": r"([%#].*\n\s*)*+\*(network|vertices)\b",
    "graphml": r"(?=<)(?s:.*?)<(\w+:)?graphml\b",
    "gml": r"((#|creator\b|version\b|comment\b).*\n\s*)*+(creator\s+\"[^\"]*\"\s*)?graph\s*\[",
    "gct": r"\"?#1\.[23]\"?[\s,;]*\n",
    "gaf": r"(!.*\n\s*)*?!\s*gaf-version",
    "blast": r"# (T?BLAST[NPX]|PSIBLAST|DIAMOND|Fields:)",
}
_EXPORT = "Export the network as GraphML, SIF or an edge list"
_OTHERS = {
    r"(?=<)(?s:.*?)(xgmml|<graph\b)(?<!<gexf)": f"XGMML. {_EXPORT}",
    r"\[\s*\{(?s:.*?)\"(numberVerification|metaData|CXVersion|nodes)\"": f"CX (NDEx, Cytoscape). {_EXPORT}",
    r"\{(?s:.*?)\"elements\"\s*:": f"Cytoscape.js JSON. {_EXPORT}",
    r"\{\s*\"|\[\s*[\[{]": f"JSON. {_EXPORT}",
    r"(?=<)(?s:.*?)<entrySet": "PSI-MI XML. Download the PSI-MITAB version",
    r"(?=<)(?s:.*?)<(rdf:RDF|sbml|pathway)\b": f"a pathway in BioPAX, SBML or KGML. {_EXPORT}",
    r"(?=<)(?s:.*?)<BlastOutput|T?BLAST[NPX] \d": "a BLAST report. Run BLAST with -outfmt 6",
    r"<(!doctype html|html)": "a web page, as a failed download leaves. Download the raw file",
    r"<\?xml": f"XML of an unknown kind. {_EXPORT}",
    r"(strict\s+)?(di)?graph\b[^\n{]*\s*\{\s": f"Graphviz DOT. {_EXPORT}",
    r"nodedef>": f"GDF. {_EXPORT}",
    r"dl[\s,]+n\s*=": f"UCINET DL. {_EXPORT}",
    r">.*\n[A-Z*]{20,}\n": "FASTA. Compare the sequences with BLAST (-outfmt 6), and use that table",
    r"format-version:": "an OBO ontology. Use an annotation file (GAF or gene2go)",
    r"version https://git-lfs": "a Git LFS pointer, not the data. Download the raw file",
    r"\{\\rtf": "rich text (RTF). Save it as plain text",
}
_SIF_TYPES = re.compile(
    r"p[pdrm]|rc|cr|gl|mp|interacts.?with|in-complex-with|controls-.*|binds|activates|inhibits|-+>?", re.I
)


def detect(document: Document) -> tuple[str, Table | None]:
    """The format's name, and the table if one had to be opened to find it."""
    if "format" in document.options:
        return document.options["format"], None
    for name, pattern in _SIGNATURES.items():
        if re.match(pattern, document.head, re.I):
            return name, None
    if re.match(r"(?=<)(?s:.*?)<gexf", document.head):
        raise document.error(f"this is GEXF (Gephi). {_EXPORT}.")
    for pattern, what in _OTHERS.items():
        if re.match(pattern, document.head, re.I):
            raise document.error(f"this is {what}.")
    if _is_smat(document):
        return "smat", None
    table = Table(document)
    return _table_format(table), table


def open_as(document: Document) -> tuple[str, Table | None]:
    """Like `detect`, but records the format, and refuses one that holds another kind of data."""
    name, table = detect(document)
    kind = document.report.kind
    if name not in FORMATS[kind]:
        if table and (
            kind in ("annotations", "expression") or (kind == "pairs" and name in ("sif", "blast"))
        ):
            name = "table"
        else:
            holds = next(other for other, names in FORMATS.items() if name in names)
            raise document.error(
                f"this file holds {'a ' * (holds == 'network')}{holds} (format {name}), but was given as {kind}. "
                "Check the order of the files, or set the format option."
            )
    document.report.format = document.choose("format", name)
    return name, table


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


def _table_format(table: Table) -> str:
    sample = table.sample
    if table.find("biogridinteractionid") is not None:
        return "biogrid"
    if table.find("combinedscore") is not None and table.find("(protein|node)1") is not None:
        return "string"
    if any(len(row) >= 15 and "taxid:" in row[9] + row[10] for row in sample):
        return "mitab"
    if any(len(row) >= 15 and row[4].startswith("GO:") for row in sample):
        return "gaf"
    if any(len(row) >= 8 and row[2].startswith("GO:") and (row[0] + row[1]).isdigit() for row in sample):
        return "gene2go"
    if _is_blast(table):
        return "blast"
    if _is_matrix(table):
        return "matrix"
    return "sif" if "columns" not in table.document.options and _is_sif(table) else "table"


def _is_blast(table: Table) -> bool:
    """Whether the first twelve columns are BLAST's standard ones."""
    rows = [row for row in table.sample if len(row) >= 12]
    if not rows or (_layout.is_numeric(rows, 1) and table.header and table.find("evalue") is None):
        return False
    standard = all(
        all(map(str.isdigit, row[3:10])) and all(map(is_number, row[10:12] + row[2:3])) for row in rows[:20]
    )
    return standard and any(not row[10].isdigit() or row[10] == "0" for row in rows)


def _is_matrix(table: Table) -> bool:
    """Whether this is a block of numbers with names above it and to its left."""
    header, sample = table.header, table.sample
    if not header or not sample or table.width < 3 or "columns" in table.document.options:
        return False
    if not all(
        _layout.is_numeric(sample, i) or not _layout.cells_of(sample, i)
        for i in range(1, min(table.width, 20))
    ):
        return False
    if all(row[0] in header for row in sample):
        return True
    if _layout.names_columns(header, []) or (
        table.width <= 4
        and header[:3] == ["", "0", "1"]
        and _layout.is_row_number(sample, 0)
        and len(sample) > 3
        and all(map(str.isdigit, _layout.cells_of(sample, 1)))
    ):
        return False
    corner = not header[0] or len(header) == table.width - 1
    return corner or not all(map(str.isdigit, _layout.cells_of(sample, 1)))


def _is_sif(table: Table) -> bool:
    if table.header and _layout.paired_headings(table.header):
        return False
    rows = [row for row in table.sample if len(row) > 2 and row[2]]
    if not rows or (
        any(len(row) == 2 and row[1] for row in table.sample) and not table.document.has_suffix(".sif")
    ):
        return False
    sources, types, targets = (set(_layout.cells_of(rows, i)) for i in range(3))
    if table.document.has_suffix(".sif") and not _layout.is_numeric(rows, 1):
        return types.isdisjoint(sources) or not _layout.is_numeric(rows, 2)
    if not types.isdisjoint(sources | targets) or any(map(is_number, types)):
        return False
    few = len(types) <= max(1, len(rows) // 3)
    return (
        all(map(_SIF_TYPES.fullmatch, types))
        or (few and len(types) < len(targets) and not _layout.is_numeric(rows, 2))
        or (few and not sources.isdisjoint(targets))
    )

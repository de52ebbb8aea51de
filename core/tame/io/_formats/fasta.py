"""Protein sequences in FASTA, and the ids that the databases put in its headers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tame._base import limits
from tame._base.report import examples, leave_out, set_preview
from tame.io._text.document import Document

FIRST_WORD = "the header's first word"
NUCLEOTIDES = 0.9  # of the letters are A, C, G, T, U or N. In proteins, under a third are.
# Gaps and the numbers of a GenBank listing go. Search programs know no selenocysteine or pyrrolysine.
_RESIDUES = str.maketrans("*UOJ", "XCKL", "-. \t\n0123456789")
_UNAVAILABLE = "Sequence unavailable"  # what BioMart writes in place of one
# GN=ORC1, gene:ENSG00000085840.13, [locus_tag=YML065W] or parent=FBgn0022772,FBtr0088953;
_FIELD = re.compile(r"(?<![^\s\[;,|])([A-Za-z_]+)(?:=|: ?)\"?([^\s\];\"]+)")
_OF_NUMBERS = re.compile("gene_?id|entrez", re.I)  # any other number, such as OX=9606, would join by chance
# What marks one product of a gene: AT1G01010.1, SPAC1002.01.1:pep, Nep3-PA, YAL001C_mRNA or 2L52.1a.
_PRODUCT = re.compile(r"(\.\d+(:pep)?|:pep|-P[A-Z]{1,2}|_mRNA|(?<=\.\d)[a-z]|(?<=\.\d\d)[a-z])$")


class Record(NamedTuple):
    header: str
    residues: str


def is_fasta(document: Document) -> bool:
    return document.array is None and bool(re.match(r"([;#].*\n\s*)*+>", document.head))


def read_fasta(document: Document) -> list[Record]:
    """The records that have a sequence, in capitals and without their final stop."""
    if not is_fasta(document):
        start = "" if document.array is not None else f" It begins {examples(document.head.splitlines(), 1)}."
        raise document.error(
            f"this is not FASTA, in which each protein starts with a line like >ORC1.{start}"
        )
    records, letters, bases, count = [], 0, 0, 0
    for line, header, text in _entries(document):
        count += 1
        if text.strip() == _UNAVAILABLE:
            continue
        text = text.upper().rstrip("*. \t\n")
        residues = text.translate(_RESIDUES)
        if odd := re.search("[^A-Z]", residues):
            raise document.error(
                f"the sequence of {examples([header])} has {odd[0]!r}, which is no amino acid.", line
            )
        letters, bases = letters + len(residues), bases + sum(map(text.count, "ACGTUN"))
        document.limit(letters, limits.MAX_RESIDUES, "residues")
        document.limit(count, limits.MAX_SEQUENCES, "sequences")
        if residues:
            records.append(Record(header, residues))
    if not records:
        raise document.error("it has headers, but no sequence.")
    if bases > NUCLEOTIDES * letters:
        raise document.error(
            "these are nucleotides, and the search needs proteins. Download the protein FASTA, "
            "whose name often has pep, protein or .faa in it."
        )
    report = document.report
    report.format = "fasta"
    report.counts |= {"sequences": count, "residues": letters}
    leave_out(report, "a header with no sequence", count - len(records))
    set_preview(report, ["header", "sequence"], ((each.header, each.residues[:40]) for each in records))
    return records


def _entries(document: Document) -> Iterator[tuple[int, str, str]]:
    """Each header's line number, its text, and the lines below it."""
    start, header, below = 0, "", list[str]()
    for number, line in document.lines(";#"):
        if not line.startswith(">"):
            below.append(line)
            continue
        if start:
            yield start, header, "".join(below)
        start, header, below = number, line[1:].strip(), []
    yield start, header, "".join(below)


def first_word(header: str) -> str:
    return (header.split(maxsplit=1) or [""])[0]


def ids_by_kind(records: list[Record]) -> dict[str, list[str]]:
    """For each place in the headers that may hold an id, what each record has there, or ""."""
    kinds: dict[str, list[str]] = defaultdict(lambda: [""] * len(records))
    for at, record in enumerate(records):
        for kind, id_ in _ids(record.header):
            if kind == FIRST_WORD or not id_.isdigit() or _OF_NUMBERS.search(kind):
                kinds[kind][at] = kinds[kind][at] or id_
    return dict(kinds)


def _ids(header: str) -> Iterator[tuple[str, str]]:
    first, second, *_ = [*header.split(maxsplit=2), "", ""]
    yield FIRST_WORD, first
    places = {FIRST_WORD: first, "the header's second word": second.rstrip(",;")}
    if "|" in first:
        places = {f"part {k} of {FIRST_WORD}": part for k, part in enumerate(first.split("|")[:8], 1)}
    for key, value in _FIELD.findall(header)[:30]:
        for k, item in enumerate(value.split(",")[:10], 1):
            database, _, id_ = item.rpartition(":")
            places.setdefault(f"the header's {key} {database or (k if k > 1 else '')}".strip(), id_)
    for place, id_ in places.items():
        yield place, id_
        if _PRODUCT.search(id_):
            yield f"{place}, less its version or isoform", _PRODUCT.sub("", id_)

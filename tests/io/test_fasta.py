import gzip
import textwrap

import pytest

import tame
from proteins import protein
from tame.io import Upload
from tame.io._sequences import read_sequences

# As each database lays its headers out, with the ids by which a network might name the protein.
HEADERS = {
    "sp|P5478{k}|ORC{k}_YEAST Origin subunit OS=Saccharomyces cerevisiae OX=559292 GN=Orc{k} PE=1 SV=1": (
        "P5478{k} ORC{k}_YEAST Orc{k} sp|P5478{k}|ORC{k}_YEAST"
    ),
    "ENSP0000036062{k}.3 pep chromosome:GRCh38:1:523:524:-1 gene:ENSG0000008584{k}.13 "
    "transcript:ENST0000037156{k}.8 gene_biotype:protein_coding gene_symbol:ORC{k} "
    "description:origin subunit [Source:HGNC Symbol;Acc:HGNC:848{k}]": (
        "ENSP0000036062{k} 9606.ENSP0000036062{k} ENSG0000008584{k} ENST0000037156{k} ORC{k}"
    ),
    "ENSP0000036062{k}.3|ENST0000037156{k}.8|ENSG0000008584{k}.13|-|-|ORC{k}-201|ORC{k}|861": (
        "ENSP0000036062{k} ENSG0000008584{k} ORC{k}"
    ),
    "NP_00414{k}.2 origin subunit isoform 1 [Homo sapiens]": "NP_00414{k} NP_00414{k}.2",
    "NP_00414{k}.2 ORC{k} [organism=Homo sapiens] [GeneID=499{k}] [isoform=1]": "499{k} ORC{k}",
    "lcl|NC_001145.3_prot_NP_01364{k}.1_7{k} [gene=ORC{k}] [locus_tag=YML06{k}W] "
    "[db_xref=SGD:S00000453{k},GeneID:85493{k}] [protein_id=NP_01364{k}.1]": (
        "ORC{k} YML06{k}W 85493{k} S00000453{k} NP_01364{k}"
    ),
    "4932.YML06{k}W": "4932.YML06{k}W YML06{k}W",
    'YML06{k}W ORC{k} SGDID:S00000453{k}, Chr XIII from 142210-144954, Verified ORF, "Largest subunit"': (
        "YML06{k}W ORC{k} S00000453{k}"
    ),
    "FBpp008801{k} type=polypeptide; loc=2R:join(1..9); ID=FBpp008801{k}; name=Orc{k}-PA; "
    "parent=FBgn002277{k},FBtr008895{k}; dbxref=FlyBase:FBpp008801{k},FlyBase_Annotation_IDs:CG1066{k}-PA;": (
        "FBgn002277{k} FBtr008895{k} Orc{k} CG1066{k}"
    ),
    "Y39A1A.1{k}a wormpep=CE1913{k} gene=WBGene0001265{k} locus=orc-{k} status=Confirmed uniprot=Q9XX1{k}": (
        "Y39A1A.1{k} WBGene0001265{k} orc-{k} Q9XX1{k}"
    ),
    "AT4G1470{k}.1 | Symbols: ORC{k}A, ATORC{k}A | subunit | LENGTH=809": "AT4G1470{k} ORC{k}A",
    "SPBC29A10.1{k}.1:pep orc{k}|origin subunit": "SPBC29A10.1{k}",
}


def read(text, labels, **options):
    network = tame.Network(labels, [])
    found = read_sequences(
        Upload("p.fasta", text if isinstance(text, bytes) else text.encode()), network, **options
    )
    return [
        (labels[node], residues) for node, residues in zip(found.nodes, found.residues, strict=True)
    ], found.report


@pytest.mark.parametrize(
    "header, id_", [(header, id_) for header, ids in HEADERS.items() for id_ in ids.split()]
)
def test_a_network_joins_by_any_id_in_a_header(header, id_):
    text = "".join(f">{header.format(k=k)}\n{protein(k)}\n" for k in range(6))
    found, report = read(text, [id_.format(k=k) for k in (4, 1, 2, 3, 9)])
    assert found == [(id_.format(k=k), protein(k)) for k in (1, 2, 3, 4)]
    assert report.counts["sequences"] == report.counts["rows_joined"] + sum(report.filters.values()) == 6
    assert any(note.startswith("1 of the 5 nodes") for note in report.notes)


@pytest.mark.parametrize(
    "written",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: "; a comment\n\n" + text.replace(">", "\n> ").rstrip(),
        lambda text: text.lower().replace("\n>", "*\n>") + "*",
        lambda text: "\n".join(textwrap.fill(line, 60) for line in text.splitlines()),
        lambda text: "\n".join(line if ">" in line else "1 " + "- ".join(line) for line in text.splitlines()),
    ],
)
def test_the_way_it_is_written_changes_nothing(written):
    assert read(written(f">a\n{protein(1)}\n>b\n{protein(2)}\n"), "ab")[0] == [
        ("a", protein(1)),
        ("b", protein(2)),
    ]


def test_a_header_without_a_sequence_is_counted_and_an_inner_stop_is_unknown():
    found, report = read(">a\n>b\nSequence unavailable\n>c\nMKW*LUPE*\n", "abc")
    assert found == [("c", "MKWXLCPE")] and report.filters == {"a header with no sequence": 2}


def test_a_gene_name_fills_the_gaps_of_an_accession_but_a_description_does_not():
    lines = [
        f">sp|P1234{k}|X{k}_HUMAN G{k + 1} binding protein GN=G{k} PE=1\n{protein(k)}\n" for k in range(9)
    ]
    aliases = {"gene": range(10), "accession": [f"P1234{k}" if k < 7 else "" for k in range(10)]}
    aliases["symbol"] = [f"G{k}" if k > 3 else "" for k in range(10)]
    table = "\n".join("\t".join(map(str, row)) for row in [aliases, *zip(*aliases.values(), strict=True)])
    network = tame.io.read_aliases(
        Upload("ids", table.encode()), tame.Network(map(str, range(10)), [])
    ).network
    found = read_sequences(Upload("p.fasta", "".join(lines).encode()), network)
    assert list(found.nodes) == list(range(9))


def test_numbers_that_are_no_gene_ids_do_not_join():
    with pytest.raises(tame.InputError, match="ids do not join"):
        read(
            "".join(f">sp|P1234{k}|X 3 OX=9606 PE={k} SV=2\n{protein(k)}\n" for k in range(4)),
            ["9606", "2", "3"],
        )


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "empty"),
        (">a\n>b\n", "no sequence"),
        (">a\nacgtnACGTTGACCA\n>b\nAUGGCCUAA\n", "nucleotides"),
        ("a\tb\n", "not FASTA"),
        ("@read\nACGT\n+\nIIII\n", "not FASTA"),
        (">a\nMKW\n>b\nMK</pre>\n", "line 3: the sequence of 'b' has '<'"),
        (">x\nMKW\n", "ids do not join"),
    ],
)
def test_what_cannot_be_searched_is_refused_by_its_cause(text, message):
    with pytest.raises(tame.InputError, match=message):
        read(text, "ab")


def test_describe_knows_it_and_other_readers_say_where_it_belongs():
    file = Upload("p.fasta", f">a\n{protein(1)}\n>b\n{protein(2)}\n".encode())
    report = tame.io.describe(file)
    assert (report.kind, report.counts["sequences"], report.counts["residues"]) == ("sequences", 2, 300)
    with pytest.raises(tame.InputError, match="as the sequences"):
        tame.Problem([("a", "b")], [("a", "b")], file)

"""Columns are chosen by what joins and by the values, whatever holds the table and however it is laid out."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from tame import InputError, TooLarge
from tame._base import limits
from tame._cli import main
from tame.io import Upload, read_aliases, read_annotations, read_network, read_pairs, read_similarity
from tame.io._text import table
from uploads import edges, links, network, upload, workbook

N = 30
HUMAN, MOUSE = [f"GEN{i}" for i in range(N)], [f"Gen{i}" for i in range(N)]


def ring(names):
    return read_network([(names[i], names[(i + step) % N]) for step in (1, 2) for i in range(N)])


G, H = ring(HUMAN), ring(MOUSE)


def rows(header, row):
    lines = (
        row.format(g=HUMAN[i], h=MOUSE[i], o=MOUSE[i - 1], i=i, id=22000 + 3 * i, x=50.5 + i)
        for i in range(N)
    )
    return upload((header + "".join(lines)).replace(" ", "\t").replace("~", " "))


def prior(source, g=G, h=H, **overrides):
    return dict(read_similarity(source, g, h, **overrides).matrix.todok())


EQUAL, SCORED = {(i, i): 1 for i in range(N)}, {(i, i): 50.5 + i for i in range(N)}
ORTHOLOGUES = {
    "OrthoFinder": ("Orthogroup fly mouse human\n", "OG{i} f{i},~ff{i} {h},~other{i} {g}\n", EQUAL),
    "Orthogroups.txt": ("OG99:~f~ff~GEN0~fff~Gen0\n", "OG{i}:~{h}~{g}\n", EQUAL),
    "BioMart": (
        "Gene~stable~ID Gene~name Mouse~gene~name Mouse~homology~type "
        "Mouse~orthology~confidence~[0~low,~1~high]\n",
        "ENSG{id} {g} {h} ortholog_one2one 0\nENSG9{id} OTHER{i}   \n",
        EQUAL,
    ),
    "Compara": (
        "gene_stable_id species identity homology_type homology_gene_stable_id homology_species "
        "homology_identity dn goc_score is_high_confidence homology_id\n",
        "{g} homo {x} ortholog_one2one {h} mus 3.5 NULL 75 1 {id}\n"
        "{g} homo 9.5 other_paralog {o} mus 3.5 NULL 0 0 7{id}\n",
        SCORED,
    ),
    "Alliance": (
        "#~Data~type:~Orthology\n"
        "Gene1ID Gene1Symbol Gene1SpeciesTaxonID Gene2ID Gene2Symbol Gene2SpeciesTaxonID "
        "AlgorithmsMatch OutOfAlgorithms IsBestScore\n"
        "HGNC:1 GEN1 NCBITaxon:9606 RGD:1 Gen7 NCBITaxon:10116 9 10 Yes\n",
        "HGNC:{i} {g} NCBITaxon:9606 MGI:{i} {h} NCBITaxon:10090 {x} 10 Yes\n"
        "MGI:{i} {h} NCBITaxon:10090 HGNC:{i} {g} NCBITaxon:9606 {x} 10 No\n",
        SCORED,
    ),
    "NCBI": (
        "#tax_id GeneID relationship Other_tax_id Other_GeneID\n" + "7955 1 Ortholog 8364 2\n" * 400,
        "9606 {g} Ortholog 10090 {h}\n",
        EQUAL,
    ),
    "OMA": ("#~Format:~Protein~1<tab>Protein~2\n", "{g} {h} 1:1 5{i}\n", EQUAL),
    "OMA standalone": ("", "{i} {i} {g}~some~protein {h}~|~another many:1 5{i}\n", EQUAL),
    "HomoloGene": ("", "7{i} 9606 {g}\n7{i} 10090 {h}\n7{i} 7955 z{i}\n", EQUAL),
    "OMA's own numbers": ("", "{i}3 2{i} {g}~a~protein,~putative {h}~another 1:1 5{i}\n", EQUAL),
    "BioMart with a third species": (
        "Gene~name Rat~gene~name %id.~target~Rat~gene Mouse~gene~name %id.~target~Mouse~gene\n",
        "{g} Rat{i} 12.5 {h} {x}\n",
        SCORED,
    ),
    "NCBI without its header": ("", "9606 {g} Ortholog 10090 {h}\n7955 z{i} Ortholog 8364 x{i}\n", EQUAL),
    "mismatches": ("query target mismatch gapopen\n", "{g} {h} 1{i} 3\n", EQUAL),
    "a group number": ("yeast human ortholog_group pident\n", "{g} {h} 4{i} {x}\n", SCORED),
}


@pytest.mark.parametrize("kind", ORTHOLOGUES)
def test_orthologue_tables_load_with_no_option(kind):
    header, row, expected = ORTHOLOGUES[kind]
    source = rows(header, row)
    assert prior(source) == expected
    assert prior(source, H, G) == expected
    assert read_pairs(source, G, H).pairs.tolist() == [[i, i] for i in range(N)]


def test_lists_of_genes_give_all_their_pairs_and_other_species_can_be_asked_for():
    assert len(prior(upload("OG\ta\tb\nOG1\tGEN1, GEN2\tGen1, Gen2, Gen3\nOG2\tGEN5\t\n"))) == 6
    assert prior(rows(*ORTHOLOGUES["Alliance"][:2]), species="9606,10116") == {(1, 7): 9}


def shuffled_table(rng):
    """A table with one score, whose columns are renamed, reordered and added to. Returns it and the prior."""
    pairs = sorted({(i, int(j)) for i in range(N) for j in [i, *rng.integers(N, size=2)]})
    g, h = np.array(pairs).T
    scores = rng.uniform(40, 900, len(pairs)).round(rng.integers(2))
    evalues = rng.random() < 0.3
    names = [("query", "subject"), ("human", "mouse"), ("Gene A", "Gene B"), ("u", "v")][rng.integers(4)]
    heading = rng.choice(["evalue", "E-value"] if evalues else ["score", "bitscore", "Similarity", "blastp"])
    columns = {names[0]: np.array(HUMAN)[g], names[1]: np.array(MOUSE)[h]}
    columns[heading] = 10 ** (-scores / 10) if evalues else scores
    extras = {
        "entrez": 5000 + 7 * g,
        "mouse_ncbi_id": 22000 + 3 * h,
        "row": np.arange(len(pairs)),
        "taxon": np.full(len(pairs), 9606),
        "orthogroup": 100 + g,
        "note": rng.choice(["checked", "new"], len(pairs)),
        "accession": [f"XP{k}" for k in h],
        "coverage": rng.random(len(pairs)).round(3),
    }
    columns |= {name: values for name, values in extras.items() if rng.random() < 0.35}
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
    return frame, dict(zip(pairs, scores / 10 if evalues else scores, strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_gives_the_same_prior_or_advice_that_does(seed):
    frame, expected = shuffled_table(np.random.default_rng(seed))
    headed = [frame, upload(frame.to_csv(index=False)), upload(frame.to_csv(sep="\t"))]
    bare = [
        list(frame.itertuples(index=False, name=None)),
        frame.to_numpy(),
        upload(frame.to_csv(index=False, header=False)),
    ]
    for source in (*headed, *bare):
        try:
            read = read_similarity(source, G, H)
            results, said = [dict(read.matrix.todok())], " ".join(read.report.warnings)
        except InputError as error:
            results, said = [], str(error)
        results += [prior(source, columns=columns) for columns in re.findall(r"(\d+,\d+,\d+) for", said)]
        assert any(result == pytest.approx(expected) for result in results)


@pytest.mark.parametrize("seed", range(15))
def test_any_layout_of_an_edge_list_gives_the_same_threshold(seed):
    rng = np.random.default_rng(seed)
    first, second = G.edges.T
    scores = rng.random(len(first)).round(3)
    columns = {"Symbol A": np.array(HUMAN)[first], "Symbol B": np.array(HUMAN)[second]}
    columns[rng.choice(["weight", "pInt", "Confidence", "mist"])] = scores
    extras = {
        "pubmed": rng.integers(10**7, size=len(first)),
        "taxid": 9606,
        "year": 2000 + first % 9,
        "method": "y2h",
    }
    columns |= {name: values for name, values in extras.items() if rng.random() < 0.6}
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
    for source in (frame, upload(frame.to_csv())):
        graph = read_network(source, threshold=0.5)
        assert edges(graph) == {frozenset([HUMAN[i], HUMAN[j]]) for i, j in G.edges[scores >= 0.5]}
        assert "The threshold applies to column" in " ".join(graph.report.notes)


def blast(ending):
    rng, lines = np.random.default_rng(0), []
    for i in range(N):
        for j in (i, i - 1):
            bits = 400.5 - 5 * i - 100 * (j != i)
            values = {"evalue": f"{2 ** (25 - bits):.2e}", "bitscore": bits, "qlen": 900 - 9 * i}
            tail = (values.get(name, rng.integers(30, 101)) for name in ending.split())
            lines.append("\t".join(map(str, [HUMAN[i], MOUSE[j], 55.1, 200, 3, 1, 1, 200, 1, 200, *tail])))
    return upload("\n".join(lines))


def test_blast_may_have_more_columns():
    assert prior(blast("evalue bitscore qlen"))[3, 3] == 385.5


@pytest.mark.parametrize(
    "ending", ["evalue qcovs bitscore", "bitscore evalue pident", "evalue qlen", "evalue qcovs"]
)
def test_blast_in_a_custom_order_gets_a_question(ending):
    with pytest.raises(InputError, match=r"columns option to 1,2,11 for column 11, or 1,2,12"):
        prior(blast(ending))


def test_columns_that_fail_get_advice_that_works():
    source = rows("id human mouse score\n", "x{i} {g} {h} {x}\n")
    with pytest.raises(InputError, match=r"columns option to 2,3,4\."):
        prior(source, columns="1,3,4")
    with pytest.raises(InputError, match=r"equally well.*1,2 for.*1,3 for"):
        prior(rows("human mouse rat\n", "{g} {h} {o}\n"))


@pytest.mark.parametrize(
    ("label", "id_", "joins"),
    [
        ("9606.ENSP00000000001", "ENSP00000000001.3", True),
        ("ENSG00000000001.2", "ENSG00000000001.5", True),
        ("P12345-2", "sp|P12345|NAME_HUMAN", True),
        ("uniprotkb:P12345", "AF-P12345-F1-model_v4.cif.gz", True),
        ("NP_000001", "gi|12|ref|NP_000001.2|", True),
        ("4932.YAL001C", "sgd:YAL001C", True),
        ("6239.C05D11.4.1", "C05D11.4", True),
        ("1abc_A", "1abc.pdb_A", True),
        ("6239.C05D11.4", "C05D11.7", False),
        ("C05D11", "C05D11.4", False),
        ("NKX2-1", "NKX2-5", False),
    ],
)
def test_the_forms_of_an_id(label, id_, joins):
    for node, name in [(label, id_), (id_, label)]:
        try:
            joined = read_pairs([(name, "Gen0")], read_network([(node, "other")]), H).pairs.tolist()
        except InputError:
            joined = []
        assert joined == [[0, 0]] * joins


def test_an_isoform_that_is_a_node_keeps_its_own_rows():
    g = read_network([("P12345", "P12345-2"), ("P12345", "Q12345-2"), ("P12345", "Q12345-3")])
    read = read_similarity(
        [("sp|P12345-2|X", "Gen0", 1), ("P12345-7", "Gen1", 2), ("Q12345", "Gen2", 3)], g, H
    )
    assert dict(read.matrix.todok()) == {(1, 0): 1, (0, 1): 2}
    assert "Ambiguous" in read.report.warnings[0]


def test_a_truth_that_fits_better_reversed_gets_a_warning():
    rng = np.random.default_rng(0)
    ends, new = rng.integers(N, size=(90, 2)), rng.permutation(N)
    g, h = read_network(ends), read_network(new[ends])
    assert not read_pairs(list(enumerate(new)), g, h).report.warnings
    assert "other way round" in read_pairs([(j, i) for i, j in enumerate(new)], g, h).report.warnings[0]


def test_a_matrix_without_names_follows_the_nodes_numbers():
    g, h = (network("".join(f"{i} {i + 1}\n" for i in reversed(range(n - 1)))) for n in (12, 14))
    scores = np.random.default_rng(0).integers(1, 99, size=(12, 14))
    frame = pd.DataFrame(scores, range(1, 13), [f"V{j + 1}" for j in range(14)])
    for text in (frame.to_csv(), frame.to_csv(index=False), frame.to_csv(index=False, header=False)):
        matrix = read_similarity(upload(text), g, h).matrix.toarray()
        assert (matrix[::-1, ::-1][:10, :12] == scores[:10, :12]).all()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('"","from","to"\n"1","a","NA"\n"2","a",NA\n"3",NA,"b"\n"4","b","a"\n', "a-NA a-b"),
        ('"from" "to"\n"1" "a" NA\n"2" "a" "b"\n', "a-b"),
        ('"V1" "V2"\n"1" 50 51\n"7" 51 52\n"4" 52 50\n', "50-51 51-52 52-50"),
        ("ARG5,6 pp a\nb pp ARG5,6\nc;d pp a,b\n", "ARG5,6-a b-ARG5,6 c;d-a,b"),
        ("ARG5,6 a\nb ARG5,6\nADE5,7 a\n", "ARG5,6-a b-ARG5,6 ADE5,7-a"),
        ("*Vertices 3\n*Matrix\n0 1.0e+00 0.0e+00\n-0 0 1\n0.00 0 0\n", "1-2 2-3"),
        (",a,b,c,m\na,,1,,2\nb,1,,3,\n", "a-b a-m b-c"),
        (
            workbook(S=[["Left", None, "Right"], ["from", "to"] * 2, *map(list, ["abxy", "bcyz", "cazx"])]),
            "a-b b-c c-a",
        ),
    ],
)
def test_the_formats_own_rules(content, expected):
    assert edges(network(content)) == links(expected)


@pytest.mark.parametrize(
    ("method", "kind", "molecule", "reason"),
    [
        ("-", 'psi-mi:"MI:1271"(enhancement)', "-", "not physical"),
        ("-", "MI:2401", "-", "not physical"),
        ("-", "MI:1110", "-", "not physical"),
        ("MI:0254", "-", "-", "not physical"),
        ("MI:0018", "MI:0915", 'psi-mi:"MI:0250"(gene)', "not a protein"),
    ],
)
def test_mitab_drops_and_counts_what_is_no_contact_of_proteins(method, kind, molecule, reason):
    def row(a, method, kind, molecule):
        cells = [
            f"uniprotkb:{a}",
            "uniprotkb:P9",
            *"----",
            method,
            *"--",
            *["taxid:1"] * 2,
            kind,
            *"-" * 8,
            molecule,
        ]
        return "\t".join(cells) + "\n"

    graph = network(row("P1", "MI:0018", "-", "-") + row("P2", method, kind, molecule))
    assert (edges(graph), graph.report.filters) == (links("P1-P9"), {reason: 1})


def test_saved_arrays_are_never_unpickled_and_damage_is_an_error(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}]))
    with pytest.raises(InputError, match="Python objects"):
        read_network(tmp_path / "objects.npy")
    scipy_io.savemat(tmp_path / "two.mat", {"A": sparse.csc_array(1 - np.eye(4)), "B": 1 - np.eye(3)})
    with pytest.raises(InputError, match=r"sheet option.*'A', 'B'"):
        read_network(tmp_path / "two.mat")
    data, rng, refused = (tmp_path / "two.mat").read_bytes(), np.random.default_rng(0), 0
    for _ in range(300):
        damaged = bytearray(data)
        damaged[rng.integers(128, len(data))] = rng.integers(256)
        try:
            assert network(bytes(damaged), sheet="A").n_nodes == 4
        except (InputError, TooLarge):
            refused += 1
    assert 0 < refused < 300


def test_tables_of_all_species_stream_past_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_UPLOAD_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_NODES", 100_000)
    monkeypatch.setattr(table, "_SIEVE_FROM", 1000)
    g, h = network("1 2\n2 3\n"), network("11 12\n12 13\n")
    others = range(1000, 151_000)
    genes = "".join(f"7\t{i}\tGO:0000009\tIDA\t-\tx\t-\tProcess\n" for i in [*others, 2])
    (tmp_path / "gene2go.gz").write_bytes(gzip.compress(genes.encode(), 1))
    read = read_annotations(tmp_path / "gene2go.gz", g)
    assert ([len(terms) for terms in read.terms], read.report.counts["rows"]) == ([0, 1, 0], 150_001)
    pairs = "".join(f"7\t{i}\tOrtholog\t8\t{i}\n" for i in others) + "9606\t2\tOrtholog\t10090\t13\n"
    assert prior(upload(f"#tax_id\tGeneID\trelationship\tOther_tax_id\tOther_GeneID\n{pairs}"), g, h) == {
        (1, 2): 1
    }


@pytest.mark.parametrize(
    ("file", "threshold", "counts"),
    [
        *((f"adj.{form}", None, (40, 111, 87)) for form in ("csv", "npy", "npz", "mat")),
        *(
            (file, cut, (37, 68, 26))
            for file, cut in [("hippie.txt", 0.7), ("bioplex.tsv", 0.7), ("string_api.tsv", 700)]
        ),
        ("r_unmapped.csv", None, (34, 93, 72)),
        ("r_table_int.txt", None, (40, 111, 87)),
        ("two_header_rows.xlsx", None, (50, 141, 157)),
        ("herm_chem_adj.csv", None, (454, 4172, 8695)),
    ],
)
def test_the_shared_networks(data, file, threshold, counts):
    path = data / "cases" / file
    for source in (path, Upload(file, path.read_bytes())):
        graph = read_network(source, threshold=threshold)
        assert (graph.n_nodes, graph.n_edges, graph.n_triangles) == counts


@pytest.mark.parametrize(
    ("words", "count"),
    [
        ("int_g.el int_h.el --similarity dense_sim.csv", 529),
        ("human.up.tsv mouse.up.tsv --truth human__v__mouse.sp.tsv", 56),
        ("human.up.tsv mouse.up.tsv --similarity foldseek.m8", 40),
        ("intact.txt mouse.up.tsv --similarity uniprot.m8", 40),
        ("human.links.txt mouse.links.txt --similarity ensp_version.m8", 40),
        (
            "human.links.txt mouse.links.txt --similarity uniprot.m8 "
            "--aliases human.aliases.txt mouse_idmapping.dat",
            40,
        ),
        ("human.sym.tsv mouse.sym.tsv --similarity sym_entrez.tsv", 40),
        ("human.sym.tsv mouse.sym.tsv --similarity alliance.tsv", 80),
        ("human.sym.tsv mouse.sym.tsv --similarity mart_export.txt", 36),
        ("human.tab3.txt mouse.tab3.txt --similarity gene_orthologs", 40),
        ("human.tab3.txt mouse.tab3.txt --known sym_pairs.tsv", 40),
    ],
)
def test_the_shared_joins_on_the_command_line(data, words, count, capsys, monkeypatch):
    monkeypatch.chdir(data / "cases")
    assert main(["align", *words.split(), "--iterations", "1", "--refine", "none"]) == 0
    assert f"{words.split()[3]}: {count} of {count} rows join" in capsys.readouterr().err


def test_the_shared_annotations_join_through_aliases(data):
    for species, aliases in [("human", "human.aliases.txt"), ("mouse", "mouse_idmapping.dat")]:
        graph = read_aliases(
            data / "cases" / aliases, read_network(data / "cases" / f"{species}.links.txt")
        ).network
        assert all(read_annotations(data / "cases" / f"{species}.gaf", graph).terms)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Gene~name Rat~gene~name %id.~Rat~gene Mouse~gene~name %id.~Mouse~gene\n", "{g} {h} 12.5 {h} {x}\n"),
        ("human rat mouse score\nGEN0 Gen1 Gen2 0\n", "{g} {h} {h} {x}\n"),
        ("", "{g} {o} {h} {x}\n"),
        ("a taxon1 b taxon2 score\n", "{g} 9606 {h} 10116 3.5\n{g} 9606 {h} 10090 {x}\n"),
    ],
)
def test_species_that_tie_and_differ_get_a_question_whose_answers_work(header, row):
    source = rows(header, row)
    with pytest.raises(InputError, match="equally well") as asked:
        prior(source)
    option = re.search(r"Set the (\w+) option", str(asked.value))[1]
    answers = [prior(source, **{option: value}) for value in re.findall(r"\d+(?:,\d+)+", str(asked.value))]
    assert len(answers) == 2
    assert answers[1] == SCORED or answers[0] == SCORED


def test_species_that_tie_and_agree_are_one_reading():
    assert prior(rows("human rat mouse score\n", "{g} {h} {h} {x}\n")) == SCORED


def test_numeric_aliases_that_tie_and_disagree_get_a_question():
    numbers = np.arange(100, 100 + N)
    aliases = pd.DataFrame({"symbol": HUMAN, "entrez": numbers, "hgnc": numbers[::-1]})
    pairs = list(zip(map(str, numbers), MOUSE, strict=True))
    with pytest.raises(InputError, match=r"equally well as .*entrez.* and as .*hgnc"):
        prior(pairs, read_aliases(aliases, G).network)
    for settled in (
        aliases[["symbol", "entrez"]],
        aliases.assign(hgnc=numbers),
        aliases.assign(hgnc=numbers + 1),
    ):
        assert prior(pairs, read_aliases(settled, G).network) == EQUAL


@pytest.mark.parametrize(
    "row",
    [
        "{i} {g} {h}\n{i} {g} other{i}\n",
        "{g} {h} {id}\n",
        "{g} {h} 562\n",
        "562 {g} 287 {h}\n",
        "{g} {h} {i}\n",
    ],
)
def test_labels_with_no_heading_get_a_warning_or_a_question_whose_advice_works(row):
    try:
        said = " ".join(read_similarity(rows("", row), G, H).report.warnings)
    except InputError as error:
        said = str(error)
    assert prior(rows("", row), columns=re.search(r"(\d,\d) for equal scores", said)[1]) == EQUAL


@pytest.mark.parametrize("form", ["records", "list", "series", "dict"])
@pytest.mark.parametrize("count", [1, 2, N])
def test_records_and_dicts_of_columns_are_read_as_their_frame(form, count):
    frame = pd.DataFrame({"evalue": 1e-20, "query": HUMAN, "subject": MOUSE})[:count]
    read = read_similarity(frame.to_dict(form), G, H)
    assert dict(read.matrix.todok()) == {(i, i): 20 for i in range(count)}
    assert read.report.warnings == read_similarity(frame, G, H).report.warnings
    assert read_pairs(frame.to_dict(form), G, H).pairs.tolist() == [[i, i] for i in range(count)]


def test_dicts_keyed_by_nodes_are_not_columns():
    assert prior({"GEN0": ["Gen1"], "GEN2": ["Gen3"]}) == {(0, 1): 1, (2, 3): 1}
    groups = {"GEN0": "x", "GEN1": "y"}
    assert read_pairs([groups, groups], G, G).pairs.tolist() == [[0, 0], [1, 1]]
    assert edges(read_network([{"from": "a", "to": "b"}, {"from": "b", "to": "c"}])) == links("a-b b-c")


def test_mitab_judges_a_row_of_no_type_by_its_method():
    interference = [254, 255, 256, 257, 439, 441]
    prediction = [24, 26, 35, 36, 37, 46, 57, 58, 63, 64, 85, 87, 100, 101, 105, 110]
    physical = [18, 19, 27, 47, 65, 84, 96, 107, 114, 440]  # the last is saturation binding
    graph = network(
        "".join(
            f"uniprotkb:P{term}\tuniprotkb:Q1\t-\t-\t-\t-\tMI:{term:04}\t-\t-\ttaxid:1\ttaxid:1\t-\t-\t-\t-\n"
            for term in interference + prediction + physical
        )
    )
    assert set(graph.labels) == {"Q1", *(f"P{term}" for term in physical)}

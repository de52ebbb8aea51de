import datetime
import gzip
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from tame import Cancelled, InputError
from tame.io import describe, read_network
from uploads import edges, links, network, upload, workbook, zipped

ROWS = [("56169", "NA"), ("NA", "007"), ("007", "56169"), ("Müller", "007")]
GRAPH = {frozenset(row) for row in ROWS}


def written(pattern, top="", end="\n"):
    return top + "".join(pattern.format(*row, i=i) + end for i, row in enumerate(ROWS))


CLEAN = written("{}\t{}")
AS_SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows code page": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "crlf": written("{}\t{}", end="\r\n"),
    "cr": written("{}\t{}", end="\r"),
    "no last line end": CLEAN.strip(),
    "blank rows": written("{},{}", "\n,\n", "\n\n,\n"),
    "stray spaces": written(" {} ,\xa0{} "),
    "runs of spaces": written("  {}   {}"),
    "last row typed with a space": CLEAN.replace("Müller\t", "Müller "),
    "semicolons and decimal commas": written("{};{};0,5", "sep=;\n"),
    "spaces and decimal commas": written("{} {} 0,5"),
    "pipes": written("{}|{}"),
    "quotes": written('"{}", "{}"'),
    "single quotes": written("'{}','{}'"),
    "excel text cells": written('="{}",="{}"'),
    "a note over two lines": written('{},{},"seen, ""twice""\nin 2020"', "from,to,note\n"),
    "title": written("{}\t{}", "Table S1. All interactions\n\n"),
    "padded title and header": written("{},{},1", "Table S1,,\nExported,2024,\n,,\nGENE A,GENE B,SCORE\n"),
    "title over spaces": written("{} {}", "Interactions of my four proteins\n"),
    "comments": written("{} {}", "# made by hand\n% 4 edges\n", "\n# more\n"),
    "header": written("{} {}", "INTERACTOR_A INTERACTOR_B\n"),
    "header in a comment": written("e{i}\t{}\t{}", "# id\tsource\ttarget\n"),
    "unknown header above numbers": written("{},{},0.5", "yeast,more,strength\n"),
    "header repeated": written("{},{}", "Source,Target\n") + "Source,Target\n",
    "extra columns first": written("x{i},physical,{},{}", "ref,kind,bait,prey\n"),
    "pandas index": written("{i},{},{}", ",0,1\n"),
    "numbered rows": written("{i} {} {}"),
    "r default header": written('"{}","{}"', '"V1","V2"\n'),
    "r row names": written('"{i}" "{}" "{}"', '"from" "to"\n'),
    "networkx attributes": written("{} {} {{'weight': 1, 'kind': 'pp'}}"),
    "weight in the middle": written("{} 0.5 {}"),
    "sif": written("{} pp {}"),
    "sif with a header": written("{}\tbinds\t{}", "source\tinteraction\ttarget\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"d/edges.tsv": CLEAN, "__MACOSX/d/._edges.tsv": "x", "d/.DS_Store": "x"}),
    "gzip in a zip": zipped({"edges.tsv.gz": gzip.compress(CLEAN.encode())}),
    "workbook": workbook(
        Notes=[["Read me"]], Data=[["Table 1"], [], ["Gene 1", "Gene 2"], [56169, "NA"], *ROWS[1:]]
    ),
    "workbook away from the corner": workbook(Data=[[], *([None, *row] for row in ROWS)]),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_every_way_of_saving_gives_the_same_graph(way):
    graph = network(AS_SAVED[way])
    assert (edges(graph), graph.n_nodes) == (GRAPH, 4)


TRIANGLE = {
    "pajek": '% c\n*VERTICES 4\n1 "a" 0.1 0.2\n2 b\n3 "c"\n4 "far off"\n*Arcs\n1 2 0.5\n*Edgeslist\n3 1 2\n',
    "leda": "LEDA.GRAPH\nstring\nint\n# old: no direction\n4\n|{a}|\n|{b}|\n|{c}|\n|{d}|\n"
    "3\n1 2 0 |{}|\n2 3 0 |{}|\n3 1 2 |{}|\n",
    "sif": "d\na\tbinds to\tb\tc\nb\tpp\tc\n",
    "gml": 'Creator "x"\ngraph\n[ node [ id 1 name "a" graphics [ id 9 ] ] '
    'node [ id 2 name "b" ] node [ id 3 name "c" ]'
    " node [ id 4 ]\n# remark\nedge[ source 1 target 2 ] edge [ source 2 target 1 ]"
    " edge [ source 2 target 3 ] edge [ target 1 source 3 ] ]",
    "graphml": '<graphml><key id="k" attr.name="name"/><graph>'
    '<edge source="101" target="102"><data key="k">e</data></edge>'
    + "".join(f'<node id="{101 + i}"><data key="k">{name}</data></node>' for i, name in enumerate("abcd"))
    + '<edge source="102" target="103"/><edge source="103" target="101"/></graph></graphml>',
    "matrix": ",b,a,c,d\na,1,0,1,0\nb,0,1,1,0\nc,1,1,0,\nd,0,0,0,0\n",
}


@pytest.mark.parametrize("name", TRIANGLE)
def test_formats_are_recognised_by_content(name):
    graph = network(TRIANGLE[name])
    assert (graph.report.format, edges(graph), graph.n_nodes) == (name, links("a-b b-c a-c"), 4)


@pytest.mark.parametrize("seed", range(3))
def test_files_written_by_networkx_and_scipy(seed, tmp_path):
    graph, path = nx.gnm_random_graph(30, 90, seed), tmp_path / "graph"
    for write in (nx.write_edgelist, nx.write_gml, nx.write_graphml, nx.write_pajek):
        write(graph, path)
        assert edges(read_network(path)) == {frozenset(map(str, edge)) for edge in graph.edges}
    matrix = nx.to_scipy_sparse_array(graph)
    for form in (matrix, matrix.toarray(), sparse.triu(matrix), np.triu(matrix.toarray())):
        scipy_io.mmwrite(tmp_path / "graph.mtx", form)
        assert edges(read_network(tmp_path / "graph.mtx")) == {
            frozenset(str(i + 1) for i in e) for e in graph.edges
        }


def test_a_matrix_may_hold_truth_values():
    assert edges(network(",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,FALSE\nc,FALSE,FALSE,FALSE\n")) == links(
        "a-b"
    )
    assert edges(network(",a,b\na,FALSE,TRUE\nb,TRUE,FALSE\n")) == links("a-b")


def test_loops_and_repeats_are_counted():
    counts = network("a b\nb a\na b\nb c\na c\nc c\n").report.counts
    assert counts == {
        "rows": 6,
        "loops": 1,
        "repeats": 2,
        "nodes": 3,
        "isolated": 0,
        "edges": 3,
        "triangles": 1,
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a#1 b\nb c\nc a#1\n", "a#1-b b-c c-a#1"),
        ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("source a\na target\nsource target\n", "source-a a-target source-target"),
        ("geneA geneB\ngeneC geneD\n", "geneA-geneB geneC-geneD"),
        ("gene1 protein1 0.5\nx y 1\n", "gene1-protein1 x-y"),
        ("0 1 2\n1 2 2\n2 3 1\n3 4 1\n", "0-1 1-2 2-3 3-4"),
        ("x y\nACC1 ALT2\nz w\n", "x-y ACC1-ALT2 z-w"),
        ("A B\nC D\n", "A-B C-D"),
        ("NA nan\n1 2\n", "NA-nan 1-2"),
        ("a b", "a-b"),
        ("1 2 1\n2 3 1\n", "1-2 2-3"),
        ("a HUB1 x\nb HUB1 y\nc HUB1 z\n", "a-HUB1 b-HUB1 c-HUB1"),
        ("a b physical\nb c physical\nc a genetic\n", "a-b b-c c-a"),
        ('"a\tb\nb\tc\nc\td\n', '"a-b b-c c-d'),
        ("gi|1|x gi|2|y\n", "gi|1|x-gi|2|y"),
        ("1.1 1.2 3\n1.2 1.3 4\n", "1.1-1.2 1.2-1.3"),
    ],
)
def test_data_is_not_mistaken_for_layout(text, expected):
    assert edges(network(text)) == links(expected)


WHEEL = [(f"g{i}x", f"g{(i + step) % 14}x") for i in range(14) for step in (1, 2)]


def wheel(header, row):
    return header + "".join(row.format(a=a, b=b, n=997 - 3 * i) for i, (a, b) in enumerate(WHEEL))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{a}\tid_{a}\t{b}\tid_{b}\tTwo-hybrid\n"),
        ("Symbol,Entrez,Symbol,Entrez\n", "{a},{n},{b},1{n}\n"),
        ("Interaction,Species,Protein,Partner\n", "I{n},{a},{b},{b}\n"),
        ("", "{a} -1 {b}\n"),
        ('"from" "to"\n', '"{n}" "{a}" "{b}"\n'),
        ("Var1,Var2\n", "{a},{b}\n"),
        ("Kinase,Substrate\n", "{a},{b}\n"),
        (",,Bait,Prey\n", ",,{a},{b}\n"),
    ],
)
def test_the_ends_of_edges_are_found_among_other_columns(header, row):
    assert edges(network(wheel(header, row))) == set(map(frozenset, WHEEL))


def test_sif_with_a_header_has_columns_and_not_more_partners():
    text = wheel("PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE\n", "{a}\tpp\t{b}\tBioGRID\n")
    assert edges(read_network(upload(text, "extended.sif"))) == set(map(frozenset, WHEEL))


@pytest.mark.parametrize("size", [4, 14])
@pytest.mark.parametrize("names", ["g{}x", "10{}"])
@pytest.mark.parametrize("corner", ["gene", False])
def test_an_adjacency_table_of_whole_numbers(size, names, corner):
    graph = nx.relabel_nodes(nx.wheel_graph(size), names.format)
    text = nx.to_pandas_adjacency(graph, dtype=int).to_csv(index_label=corner)
    assert edges(network(text)) == set(map(frozenset, graph.edges))


def test_a_row_with_an_empty_cell_is_reported():
    graph = network("56169,NA\nNA,007\nx,\n007,56169\n")
    assert graph.labels == ("56169", "NA", "007")
    assert graph.report.filters == {"an empty cell": 1}
    assert "line 3" in graph.report.warnings[0]


def test_tidy_and_untidy_blocks_agree():
    rng = np.random.default_rng(0)
    pairs = rng.integers(5000, size=(70_000, 2))
    lines = [f"gene{a}x,gene{b}x" for a, b in pairs]
    tidy = network("\n".join(lines))
    lines[65_000] += "\n# a remark\n"
    assert (
        edges(tidy)
        == edges(network("\r\n".join(lines)))
        == {frozenset(f"gene{i}x" for i in p) for p in pairs if p[0] != p[1]}
    )


def test_guesses_can_be_overridden():
    text = "junk here\nx y z\n1 2 0.9\n2 3 0.2\n"
    graph = network(text, skip=1, header=True, columns="x,Y", threshold=0.5, delimiter="space")
    assert edges(graph) == links("1-2")
    assert graph.report.guesses["columns"] == "1 (x), 2 (y) (as asked)"
    assert edges(network("source target\na b\n", header=False)) == links("source-target a-b")
    assert edges(network("a pp b\n", format="table")) == links("a-pp")
    assert edges(network("a pp b\nb pd c\n", types="pd")) == links("b-c")
    assert network("ген белок\n".encode("cp1251"), encoding="cp1251").labels == ("ген", "белок")
    assert edges(network(workbook(A=[["a", "b"]], B=[["c", "d"]]), sheet="B")) == links("c-d")
    assert network(TRIANGLE["graphml"], ids="id").labels == ("101", "102", "103", "104")


@pytest.mark.parametrize(
    ("content", "overrides", "warning"),
    [
        ("a b\n", {"species": "9606"}, "species option has no effect"),
        ("a b\n", {}, "no triangles"),
        ("a b\nü b\n".encode("cp1252"), {}, "Line 2 is not UTF-8"),
        (workbook(A=[["a", datetime.date(2020, 9, 2)]]), {}, "turned names into dates"),
        (workbook(A=[["a", "b"]], B=[["c", "d"]]), {}, "sheet option"),
        ("graph [ edge [ source 1 target 2 ]", {}, "cut off"),
        ('<graphml><graph><edge source="1" target="2"/><edge sou', {}, "cut off"),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n', {}, "kept apart"),
        ("Gene A Gene B\nGene B Gene C\n", {}, "names contain spaces"),
        ("a,b\nb,c\nc,1,a\n", {}, "line 3 has 3"),
        (wheel("u0,v0\n", "{a},{b}\n"), {}, "If it is a header"),
        (wheel("", "{a},{n},{b}\n"), {}, "1 and 3 were taken"),
        ("7,8.0\n8,7.0\n", {}, "dates or numbers ('8.0', '7.0')"),
        ("7,1e+05\n" + "7,8\n" * 5, {}, "dates or numbers ('1e+05')"),
    ],
)
def test_doubts_become_warnings(content, overrides, warning):
    assert warning in " ".join(network(content, **overrides).report.warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        (bytes(range(256)) * 4, "binary"),
        ("# nothing\n", "only comments"),
        ("source,target\n", "no rows"),
        ("a\nb\nc\n", "two names"),
        ("a a\n", "no edges"),
        ("a b\nb c\nIRAK Complex a\nc a\n", "line 3.*more than two names"),
        ("a b c d e\nb c d e\nc d e\nd e\n", "adjacency list"),
        ("a,0.5\nb,0.25\n", "holds numbers"),
        ("SUID,name,shared interaction\n71,a (pp) b,pp\n72,b (pp) c,pp\n", "Cytoscape's table"),
        ("3 4 2\n0 1 1\n1 3 1\n", "3 x 4"),
        ("40 40 30\n" + "0 1 1\n" * 25, "declares 30 entries, but only 25"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 1\n", "counts from 1"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n", "complex"),
        ("*Vertices 2\n*Partition\n1\n", "section \\*Partition"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3.*from 1 to 2"),
        (TRIANGLE["leda"][:-12], "2 of its 3 edges"),
        ("<graphml>\n<graph></node>", "line 2.*damaged"),
        ('[{"numberVerification": []}]', "JSON.*Export"),
        ('<?xml version="1.0"?><graph xmlns="http://www.cs.rpi.edu/XGMML">', "XGMML.*Export"),
        ('{"data": {}, "elements": {}}', "Cytoscape.js"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel"),
        (gzip.compress(CLEAN.encode())[:-9], "cut off"),
        (zipped({"a.txt": "a b", "b.txt": "c d"}), "2 files.*a.txt"),
        ("q\ts\t99.0\t1\t2\t3\t4\t5\t6\t7\t1e-9\t50\n", "similarity format blast"),
    ],
)
def test_refusals_name_the_file_and_the_cause(content, message):
    with pytest.raises(InputError, match=f"^file.txt.*{message}"):
        network(content)


@pytest.mark.parametrize("overrides", [{"colour": 1}, {"format": "cx"}, {"encoding": "zlib"}, {"skip": -1}])
def test_bad_overrides_are_named(overrides):
    with pytest.raises(InputError, match=next(iter(overrides))):
        network("a b\n", **overrides)


def biogrid_row(a, b, kind="physical", taxa=(9606, 9606)):
    return "\t".join(map(str, [1, a, b, *"-" * 9, kind, "-", "-", *taxa, *"-" * 7])) + "\n"


@pytest.mark.parametrize("title", [None, "", "My download\n\n"])
def test_biogrid_filters(title):
    names = {1: "Entrez Gene", 15: "Organism ID"}
    header = ["#BioGRID Interaction ID", *"x" * 11, "Experimental System Type", *"x" * 11]
    for at, name in names.items():
        header[at : at + 2] = f"{name} Interactor A", f"{name} Interactor B"
    rows = [
        (1, 2),
        (2, 3),
        (1, 3, "genetic"),
        (1, "-"),
        (1, 9, "physical", (9606, 10090)),
        (8, 9, "physical", (7, 7)),
    ]
    top = "" if title is None else title + "\t".join(header) + "\n"
    graph = network(top + "".join(biogrid_row(*row) for row in rows))
    assert edges(graph) == links("1-2 2-3")
    assert {
        "no entrez id",
        "not physical",
        "between two species",
        "not species 9606",
    } <= graph.report.filters.keys()


def test_mitab_uses_one_namespace_and_drops_what_is_no_contact():
    def row(a, b, other="-", kind='psi-mi:"MI:0915"(physical association)', negative="false"):
        cells = [a, b, other, *"-" * 6, "taxid:1(a)", "taxid:1(a)", kind, *"-" * 23, negative]
        return "\t".join(cells) + "\n"

    graph = network(
        row("uniprotkb:P1", "uniprotkb:P2")
        + row("intact:EBI-1", "uniprotkb:P3", other="x:y|uniprotkb:P1(see)")
        + row("uniprotkb:P2", "uniprotkb:P3", negative="true")
        + row("uniprotkb:P2", "uniprotkb:P4", kind='psi-mi:"MI:0403"(colocalization)')
        + row("uniprotkb:P2", 'chebi:"CHEBI:1"')
        + row("uniprotkb:P2", "-")
    )
    assert edges(graph) == links("P1-P2 P1-P3")
    assert graph.report.filters == {
        "no partner": 1,
        "negative result": 1,
        "not a protein": 1,
        "not physical": 1,
    }


def test_smat_takes_its_nodes_from_the_header_and_names_from_a_label_file():
    text = "4 4 3\n0 1 1\n1 0 1\n1 2 0.5\n"
    assert network(text).labels == ("0", "1", "2", "3")
    assert edges(network(text, labels=upload("a\nb\nc\nd\n"))) == links("a-b b-c")


def test_objects_keep_their_own_labels():
    graph = nx.MultiDiGraph([(1, (2, 3)), ((2, 3), 1), (1, "x")])
    graph.add_node(4.5)
    assert read_network(graph).labels == (1, (2, 3), "x", 4.5)
    path = nx.path_graph(3)
    frame = pd.DataFrame({"weight": [0.5, 2], "source": [0, 1], "target": [1, 2]})
    forms = [nx.to_scipy_sparse_array(path), nx.to_numpy_array(path), nx.to_pandas_adjacency(path), frame]
    for form in [*forms, list(path.edges), path.edges, np.array(path.edges), nx.to_dict_of_lists(path)]:
        assert edges(read_network(form)) == {frozenset([0, 1]), frozenset([1, 2])}


@pytest.mark.parametrize(
    "source", [None, 3, b"a b", [1, 2], [([], 1)], np.zeros((3, 4)), np.full((3, 3), np.nan), nx.Graph()]
)
def test_unusable_objects_are_refused(source):
    with pytest.raises(InputError):
        read_network(source)


def test_reading_reports_progress_and_can_be_stopped():
    cancel, seen = threading.Event(), []

    def progress(stage, fraction):
        seen.append(fraction)
        cancel.set()

    with pytest.raises(Cancelled):
        network("gene1a gene2b\n" * 300_000, progress=progress, cancel=cancel)
    assert len(seen) == 1 and 0 < seen[0] < 1


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("a b 1\nb c 2\nc a -3\n", "network"),
        ("a x 1\nb y 2\n", "similarity"),
        ("2 3 1\n0 2 0.5\n", "similarity"),
        ("a GO:0000001\n", "annotations"),
        ("gene,s,t,u\na,0.5,1,2\n", "expression"),
    ],
)
def test_describe_tells_the_kinds_apart(text, kind):
    report = describe(upload(text))
    assert report.kind == kind
    assert report.preview and all(len(row) == len(report.columns) for row in report.preview)

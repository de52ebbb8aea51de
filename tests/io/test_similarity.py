import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from tame import InputError
from tame.io import read_network, read_pairs, read_similarity
from uploads import network, upload, workbook

G = read_network([("a", "b"), ("b", "c"), ("c", "a")])
H = read_network([("x", "y"), ("y", "z"), ("z", "x"), ("z", "w")])
PRIOR = [[0, 1250.5, 0, 0], [0, 0, 80, 0], [34.5, 0, 0, 0]]
ROWS = [("a", "y", 1250.5), ("b", "z", 80), ("c", "x", 34.5)]


def prior(source, g=G, h=H, **overrides):
    return read_similarity(upload(source) if isinstance(source, str | bytes) else source, g, h, **overrides)


def blast(query, subject, identity, evalue, bits):
    return f"{query}\t{subject}\t{identity}\t43\t28\t0\t31\t73\t17\t187\t{evalue}\t{bits}\n"


BLAST = blast("a", "y", 30, "0.0", 1250.5) + blast("b", "z", 99, "1e-20", 80) + blast("c", "x", 50, 2.5, 34.5)
FORMS = {
    "table": "a y 1250.5\nb z 80\nc x 34.5\n",
    "header of species": "fly\tbakers\tscore\na\ty\t1250.5\nb\tz\t80\nc\tx\t34.5\n",
    "decimal commas": "a;y;1.250,5\nb;z;80\nc;x;34,5\n",
    "thousands": 'a,y,"1,250.5"\nb,z,80\nc,x,34.5\n',
    "score first": "score,human,yeast\n1250.5,y,a\n80,z,b\n34.5,x,c\n",
    "extra columns": "query,subject,length,evalue,bitscore\na,y,9,0,1250.5\nb,z,9,1e-9,80\nc,x,9,1,34.5\n",
    "homology": "yeast,human,homology_type,pident\na,y,one,1250.5\nb,z,one,80\nc,x,many,34.5\n",
    "melted in R": '"Var1" "Var2" "value"\n"4" "a" "y" 1250.5\n"8" "b" "z" 80\n"3" "c" "x" 34.5\n',
    "repeats": "a y 3\na y 1250.5\na y 4\nb z 80\nc x 34.5\n",
    "both directions and strangers": "y a 1250.5\na y 7\nb z 80\nx c 34.5\na b 900\nq x 1\n",
    "blast 6": BLAST,
    "blast 6 with more columns": BLAST.replace("\n", "\t700\tname\n"),
    "blast 7": "# BLASTP 2.9\n# 0 hits found\n# Fields: bit score, subject id, query id\n"
    "1250.5\ty\ta\n80\tz\tb\n# x\n34.5\tx\tc\n",
    "accessions": "sp|a|A_YEAST y.2 1250.5\nsp|b|B_YEAST z.1 80\nsp|c|C_YEAST x.1 34.5\n",
    "dense": ",w,x,y,z\nc,0,34.5,0,0\na,,,1250.5,\nb,0,0,0,80\n",
    "dense, transposed, no corner": "a b c\nx 0 0 34.5\ny 1250.5 0 0\nz 0 80 0\n",
    "dense with whole numbers first": "gene,w,x,y,z\nc,0,34.5,0,0\na,0,0,1250.5,0\nb,0,0,0,80\n",
    "dense, with no sign of a header": "a/b w x y z\nc 0 34.5 0 0\na 0 0 1250.5 0\nb 0 0 0 80\n",
    "workbook": workbook(S=[["Yeast", "Human", "Score"], *ROWS]),
    "array": np.array(PRIOR),
    "nested lists": PRIOR,
    "sparse": sparse.coo_matrix(PRIOR),
    "transposed": sparse.csr_array(PRIOR).T,
    "rows": ROWS,
    "dict": {(u, v): score for u, v, score in ROWS},
    "dict of dicts": {u: {v: score} for u, v, score in ROWS},
    "long frame": pd.DataFrame(ROWS),
    "wide frame": pd.DataFrame(PRIOR, list("abc"), list("xyzw")).iloc[::-1, ::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_prior(form):
    matrix = prior(FORMS[form]).matrix
    assert matrix.toarray().tolist() == PRIOR
    assert (matrix.nnz, matrix.indices.dtype, matrix.has_canonical_format) == (3, np.int32, True)


def test_evalues_become_scores_and_zero_is_best():
    expected = [[0, 181, 0, 0], [0, 0, 20, 0], [0, 0, 0, 0]]
    assert prior(BLAST, score="evalue").matrix.toarray().tolist() == expected
    assert prior("g h E-value\na y 0\nb z 1e-20\nc x 2.5\n").matrix.toarray().tolist() == expected
    guessed = prior("a y 0\nb z 1e-20\nc x 2.5\n")
    assert guessed.matrix.toarray().tolist() == expected
    assert "taken as e-values" in guessed.report.warnings[0]
    assert prior("a y 0\nb z 1e-300\n").matrix.data.tolist() == [301, 300]
    assert prior("a y 1e-20\n", score="score").matrix.data.tolist() == [1e-20]


def test_the_report_counts_the_rows_that_join_each_network():
    counts = prior("a y 1\na y 2\nb q 1\nq r 1\n").report.counts
    assert [counts[key] for key in ("rows", "rows_in_g", "rows_in_h", "rows_joined", "repeats")] == [
        4,
        3,
        2,
        2,
        1,
    ]


def test_swapped_sides_and_ignored_case_are_said():
    assert "swapped" in prior(BLAST, H, G).report.warnings[0]
    assert prior(BLAST, H, G).matrix.T.toarray().tolist() == PRIOR
    assert "only if case is ignored" in prior(FORMS["table"].upper()).report.warnings[0]
    assert "would join if case" in prior("a y 1\nb z 1\nC x 1\n").report.warnings[0]


def test_shared_names_never_turn_single_rows():
    h = read_network([("a", "b"), ("b", "y")])
    assert prior("a b 1\nb y 2\nb c 3\n", G, h).matrix.toarray().tolist() == [[0, 1, 0], [0, 0, 2], [0, 0, 0]]


def test_case_decides_the_sides_of_mouse_and_human():
    mouse, human = read_network([("Myc", "Max")]), read_network([("MYC", "MAX")])
    assert prior("MYC Max 5\n", mouse, human).matrix.toarray().tolist() == [[0, 0], [5, 0]]


def test_graphml_names_join():
    nodes = "".join(f'<node id="{101 + i}"><data key="name">{n}</data></node>' for i, n in enumerate("abc"))
    g = network(f'<graphml><graph>{nodes}<edge source="101" target="102"/></graph></graphml>')
    assert prior(FORMS["table"], g).matrix.toarray().tolist() == PRIOR


def test_files_join_integer_nodes_by_their_text():
    g, h = nx.Graph([(2, 0), (0, 1)]), nx.path_graph(4)
    for text in (
        "2 3 5\n",
        "3 4 1\n2 3 5\n",
        "4 3 1\n3 2 5\n",
        "%%MatrixMarket matrix coordinate real general\n3 4 1\n3 4 5\n",
    ):
        matrix = prior(text, read_network(g), read_network(h)).matrix
        assert (matrix[0, 3], matrix.nnz) == (5, 1)


def test_a_matrix_in_memory_follows_the_order_of_the_labels():
    assert read_network([(2, 0), (0, 1)]).labels == (0, 1, 2)
    assert prior(np.array(PRIOR), network("2 0\n0 1\n")).matrix.toarray().tolist() == PRIOR


def test_scores_on_a_tiny_scale_stay_scores():
    text = "".join(f"{u} {v} {k + 1}e-12\n" for k, (u, v) in enumerate((u, v) for u in "abc" for v in "xyzw"))
    assert prior(text).matrix.data.tolist() == pytest.approx(np.arange(1, 13) * 1e-12, rel=1e-9, abs=0)


def test_a_symmetric_matrix_is_mirrored():
    g = network("2 2 1\n0 1 1\n")
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 5\n"
    assert prior(text, g, g).matrix.toarray().tolist() == [[3, 5], [5, 0]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("p q 1\nr s 2\n", "'p', 'r' and 'q', 's'.*'a', 'b', 'c'.*'x', 'y', 'z'"),
        ("a x 1\nb y -2\n", "line 2.*-2.*not negative"),
        ("a x 1\nb y nan\n", "line 2.*nan"),
        ("a x inf\nb y 1\n", "line 1.*inf"),
        ("a,x,1\nb,y,\n", "line 2.*missing"),
        ("a x 1\nb y 2\nc z high\n", "line 3.*'high' is not a number"),
        ("a x 0\nb y 0\n", "every score is zero"),
        (",x,y\na,0,0\n", "every score is zero"),
        ("a x 1e-5\nb y 3e-6\n", "may be e-values"),
        ("a\tx\t1,234\n", "decimals or thousands"),
        ("a x 99.5 1e-9 200\n", "columns option.*1,2,5"),
        (blast("a", "y", 30, 80.5, "1e-20"), "columns option"),
        (blast("a", "y", 30, 80.5, 97), "columns option"),
        ("5 6 1\n0 1 1\n", "5 x 6"),
        ("3 4 1\n0 1 1\n", "does not number its nodes"),
        ("graph [ ]", "network format gml"),
        (np.zeros((3, 4)), "every score is zero"),
        (np.full((3, 4), np.nan), "nan"),
        (np.ones((2, 2)), "2 x 2"),
        ([("a", "x", 1), ("b", "y", 2), ("c", "z", "high")], "row 3.*'high' is not a number"),
        ([], "empty|no"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        prior(source)


def named(source, **overrides):
    read = read_pairs(source, G, H, **overrides)
    return {G.labels[i] + H.labels[j] for i, j in read.pairs}, read.report


@pytest.mark.parametrize(
    "source",
    [
        upload("a\tx\na\ty\nb\tz\na\tx\n"),
        upload("yeast,human,note\na,x,1\na,y,2\nb,z,3\n"),
        upload("x a\ny a\nz b\n"),
        [("a", "x"), ("a", "y"), ("b", "z")],
        {"a": ["x", "y"], "b": "z"},
        pd.DataFrame({"g": list("aabc"), "h": ["x", "y", "z", None]}),
        (upload("a FO1\nb FO2\nc -\n"), upload("x FO1\ny FO1\nz FO2\nw -\n")),
        [upload("x FO1\ny FO1\nz FO2\n"), upload("group node\nFO1 a\nFO2 b\n")],
        ({"a": 1, "b": 2, "c": 3}, {"x": 1, "y": 1, "z": 2}),
        upload("a FO1\nb FO2\nx FO1\ny FO1\nz FO2\n"),
    ],
)
def test_pair_lists_and_group_tables(source):
    assert named(source)[0] == {"ax", "ay", "bz"}


def test_a_reversed_or_partly_foreign_truth_is_reported():
    assert "swapped" in named(upload("x a\ny b\n"))[1].warnings[0]
    assert "1 of 2 rows join" in named(upload("a x\nb q\n"))[1].warnings[0]
    with pytest.raises(InputError, match="do not join"):
        named(upload("a FO1\nb FO2\n"))
    with pytest.raises(InputError, match="no group has nodes of both"):
        named((upload("a FO1\n"), upload("x FO2\n")))

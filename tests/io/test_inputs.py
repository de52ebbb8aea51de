"""Weights, directions, pins, features and aliases."""

import io
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from tame import InputError, Network, Problem
from tame.io import read_aliases, read_annotations, read_features, read_network, read_similarity
from uploads import network, upload, workbook

G = read_network([("a", "b"), ("b", "c"), ("c", "a")])
H = read_network([("x", "y"), ("y", "z"), ("z", "x"), ("z", "w")])


def arcs(graph):
    return {(str(graph.labels[i]), str(graph.labels[j])): w for (i, j), w in graph.arcs.todok().items()}


def saved(write, *content, **options):
    stream = io.BytesIO()
    write(stream, *content, **options)
    return upload(stream.getvalue())


def as_cx(graph):
    edges = list(graph.edges(data="weight"))
    return [
        {"metaData": []},
        {"edges": [{"@id": k, "s": u + 70, "t": v + 70} for k, (u, v, _) in enumerate(edges)]},
        *({"nodes": [{"@id": u + 70, "n": str(u)}]} for u in graph),
        {"edgeAttributes": [{"po": k, "n": "weight", "v": str(w)} for k, (_, _, w) in enumerate(edges)]},
    ]


def as_cx2(graph):
    declared = {"nodes": {"name": {"a": "n"}}, "edges": {"score": {"a": "s", "d": "double", "v": 2}}}
    edges = [
        {"s": u + 70, "t": v + 70, "v": {"s": w} if w != 2 else {}} for u, v, w in graph.edges(data="weight")
    ]
    nodes = [{"id": u + 70, "v": {"n": str(u)}} for u in graph]
    return [{"CXVersion": "2.0"}, {"attributeDeclarations": [declared]}, {"nodes": nodes}, {"edges": edges}]


def as_leda(graph):
    edges = "".join(f"{u + 1} {v + 1} 0 |{{{w}}}|\n" for u, v, w in graph.edges(data="weight"))
    nodes = "".join(f"|{{{u}}}|\n" for u in graph)
    return f"LEDA.GRAPH\nstring\ndouble\n-1\n{len(graph)}\n{nodes}{graph.size()}\n{edges}"


def by_networkx(write):
    return lambda graph: saved(lambda stream: write(graph, stream))


FORMS = {
    **{
        w.__name__: by_networkx(w)
        for w in (nx.write_gml, nx.write_graphml, nx.write_pajek, nx.write_edgelist)
    },
    "edge list": by_networkx(nx.write_weighted_edgelist),
    "graph": lambda graph: graph,
    "array": nx.to_numpy_array,
    "nested lists": lambda graph: nx.to_numpy_array(graph).tolist(),
    "sparse": nx.to_scipy_sparse_array,
    "wide frame": nx.to_pandas_adjacency,
    "long frame": nx.to_pandas_edgelist,
    "triples": lambda graph: list(graph.edges(data="weight")),
    "array of triples": lambda graph: np.array(list(graph.edges(data="weight"))),
    "dict of dicts": nx.to_dict_of_dicts,
    "workbook": lambda graph: upload(workbook(S=[["pre", "post", "n"], *graph.edges(data="weight")])),
    "named matrix": lambda graph: upload(nx.to_pandas_adjacency(graph).to_csv()),
    "numbered matrix": lambda graph: upload(nx.to_pandas_adjacency(graph).to_csv(index=False)),
    "savetxt": lambda graph: saved(np.savetxt, nx.to_numpy_array(graph)),
    "npy": lambda graph: saved(np.save, np.asfortranarray(nx.to_numpy_array(graph))),
    "savez": lambda graph: saved(np.savez_compressed, A=nx.to_numpy_array(graph), size=12),
    "npz": lambda graph: saved(sparse.save_npz, nx.to_scipy_sparse_array(graph)),
    "mat": lambda graph: saved(scipy_io.savemat, {"note": "mine", "A": nx.to_numpy_array(graph)}),
    "packed mat": lambda graph: saved(
        scipy_io.savemat, {"A": nx.to_scipy_sparse_array(graph)}, do_compression=True
    ),
    "leda": lambda graph: upload(as_leda(graph)),
    "cx": lambda graph: upload(json.dumps(as_cx(graph))),
    "cx2": lambda graph: upload(json.dumps(as_cx2(graph))),
    "cytoscape.js": lambda graph: upload(json.dumps(nx.cytoscape_data(graph))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_has_the_same_arcs_when_asked_and_says_so_when_not(form):
    graph, rng = nx.gnm_random_graph(12, 50, seed=1, directed=True), np.random.default_rng(0)
    nx.set_edge_attributes(graph, {edge: float(rng.integers(1, 9)) for edge in graph.edges}, "weight")
    expected = {(str(u), str(v)): w for u, v, w in graph.edges(data="weight")}
    source = FORMS[form](graph)
    assert arcs(read_network(source, weighted=True, directed=True)) == expected
    assert arcs(read_network(source, directed=True)) == dict.fromkeys(expected, 1)
    both_ways = {
        pair: max(w, expected.get((v, u), 0)) for (u, v), w in expected.items() for pair in [(u, v), (v, u)]
    }
    assert arcs(read_network(source, weighted=True)) == both_ways
    plain = read_network(source)
    assert (plain.weighted, plain.directed, arcs(plain)) == (False, False, dict.fromkeys(both_ways, 1))
    assert all(f"the {flag} option" in " ".join(plain.report.notes) for flag in ("weighted", "directed"))


def test_repeated_negative_missing_and_zero_weights():
    graph = network("a,b,2\na,b,3\nb,c,-4\nc,a,\nc,d,0\nd,a,9\n", weighted=True, directed=True)
    assert arcs(graph) == {("a", "b"): 5, ("b", "c"): -4, ("c", "a"): 2.5, ("d", "a"): 9}
    said = str(graph.report)
    assert all(words in said for words in ("were added", "negative", "median", "a weight of zero"))


def test_an_edge_listed_both_ways_keeps_the_larger_weight_with_its_sign_and_a_sum_of_zero_is_no_edge():
    graph = network("a b -3\nb a 2\nb c -1\nc b 2\nc d -1\nd a 1\nd a -1\na a -2\n", weighted=True)
    assert {pair: w for pair, w in arcs(graph).items() if pair[0] < pair[1]} == {
        ("a", "b"): -3, ("b", "c"): 2, ("c", "d"): -1,
    }  # fmt: skip
    assert graph.n_edges == 3 and graph.loops.tolist() == [-2, 0, 0, 0]


@pytest.mark.parametrize("as_graph", [False, True])
def test_with_no_column_of_weights_an_edge_weighs_as_often_as_it_is_listed(as_graph):
    rows = [("a", "b"), ("b", "a"), ("a", "b"), ("b", "c"), ("c", "c"), ("c", "c")]
    graph = read_network(nx.MultiGraph(rows) if as_graph else rows, weighted=True)
    assert (arcs(graph)["b", "a"], arcs(graph)["b", "c"], graph.loops.tolist()) == (3, 1, [0, 0, 2])
    one_way = read_network(nx.MultiDiGraph(rows) if as_graph else rows, weighted=True, directed=True)
    assert arcs(one_way) == {("a", "b"): 2, ("b", "a"): 1, ("b", "c"): 1}
    assert read_network(rows).loops.tolist() == [0, 0, 1]


def test_what_a_source_lacks_is_not_made_up():
    graph = read_network(nx.cycle_graph(3), weighted=True, directed=True)
    assert (graph.weighted, graph.directed, len(graph.report.warnings)) == (False, False, 2)
    assert not network("a b 1\nb a 1\nb c 1\nc b 1\n").report.notes
    mixed = network("*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3\n", weighted=True, directed=True)
    assert arcs(mixed) == {("1", "2"): 5, ("2", "3"): 1, ("3", "2"): 1}


@pytest.mark.parametrize("weights", [[1], [1, -np.inf], [1, np.nan], ["a", "b"]])
def test_a_network_refuses_unusable_weights(weights):
    with pytest.raises(InputError, match="weight"):
        Network("abc", [[0, 1], [1, 2]], weights=weights)


def test_pins_are_replaced_and_the_rest_is_shared():
    problem = Problem(G, H, known={"a": "y"}, forbidden=upload("b x\nb z\n"))
    assert (problem.known.tolist(), problem.forbidden.tolist()) == ([[0, 1]], [[1, 0], [1, 2]])
    other = problem.with_pins([], [("a", "y")])
    assert (other.known.shape, other.forbidden.tolist(), len(problem.known)) == ((0, 2), [[0, 1]], 1)
    assert other.g is problem.g and "known" not in other.reports
    assert pickle.loads(pickle.dumps(problem)).known.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("known", "forbidden", "message"),
    [
        ([("a", "x"), ("a", "y")], None, r"\('a', 'x'\) and \('a', 'y'\) share a node"),
        ([("a", "x"), ("c", "x")], None, r"\('a', 'x'\) and \('c', 'x'\) share a node"),
        ([("a", "x"), ("b", "y")], [("b", "y")], r"both known and forbidden: \('b', 'y'\)"),
        ([("a", "q")], None, "known pairs.*'q'"),
    ],
)
def test_contradictions_are_named(known, forbidden, message):
    with pytest.raises(InputError, match=message):
        Problem(G, H, known=known, forbidden=forbidden)


OF_G = pd.DataFrame({"size": [1.0, 3, np.nan], "kind": ["motor", "sensory", "motor"]}, list("abc"))
OF_H = pd.DataFrame({"kind": ["Sensory", "motor", "motor", "motor"], "size": [5, 6, 7, 8]}, list("zxyq"))


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index().iloc[:, ::-1],
        lambda frame: frame.to_dict("index"),
        lambda frame: upload(frame.to_csv()),
        lambda frame: upload(frame.to_csv(sep=";", decimal=",", index_label="cell", na_rep="NA")),
        lambda frame: upload(frame.rename_axis("node").reset_index().to_csv()),
        lambda frame: upload(frame[["size", "kind"]].to_csv(header=False)),
    ],
)
def test_features_are_joined_by_id_and_matched_by_column(form):
    of_g, of_h = Problem(G, H, features=(form(OF_G), form(OF_H))).features
    order = [0, 1, 2] if of_g[1, 0] == 3 else [2, 0, 1]
    np.testing.assert_array_equal(of_g[:, order], [[1, 1, 0], [3, 0, 1], [2, 1, 0]])
    np.testing.assert_array_equal(of_h[:, order], [[6, 1, 0], [7, 1, 0], [5, 0, 1], [np.nan] * 3])
    assert of_g.dtype == np.float32


def test_features_without_names_follow_the_labels_and_come_back_as_they_are():
    of_g, of_h = np.arange(6.0).reshape(3, 2), np.array([[1, 2], [np.nan, np.nan], [0, 1], [3, 4]])
    for form in (np.asarray, np.ndarray.tolist, pd.DataFrame):
        features = Problem(G, H, features=(form(of_g), form(of_h))).features
        np.testing.assert_array_equal(np.vstack(features), np.vstack([of_g, of_h]))
    assert Problem(G, H, features=(list("uvu"), list("vvuu"))).features[0].tolist() == [
        [1, 0],
        [0, 1],
        [1, 0],
    ]
    numbered = network("2 0\n0 1\n")
    features = Problem(numbered, numbered, features=[saved(np.save, of_g)] * 2).features
    assert features[0][:, 0].tolist() == [4, 0, 2]


def test_headers_and_codes_of_features():
    assert read_features(upload("cell kind\na u\nb v\nc u\n"), G).headings == ["kind"]
    assert read_features(upload("3 2\na 1 2\nb 3 4\nc 5 6\n"), G).nodes.tolist() == [0, 1, 2]
    assert (
        read_features(upload("node,cluster\na,1\nb,7\nc,1\n"), G).report.counts["columns_of_categories"] == 1
    )


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (OF_G, "two tables"),
        ((np.ones((3, 2)), np.ones((4, 3))), "same columns"),
        ((np.ones((4, 2)), np.ones((4, 2))), "4 rows for 3 nodes"),
        ((OF_H, OF_G), "do not join"),
        ((list("uuv"), list("ppqq")), "in common"),
    ],
)
def test_unusable_features_are_refused(features, message):
    with pytest.raises(InputError, match=message):
        Problem(G, H, features=features)


ALIASES = {
    "gene_info": "#tax_id\tGeneID\tSymbol\tSynonyms\tdescription\n"
    "9\ta\tTP53\tP04637|p53\tone\n9\tb\tMYC\t-\ttwo\n9\tc\tEGFR\tMYC|ERBB\tthree\n",
    "string": "#string_protein_id\talias\tsource\na\tP04637\tUniProt_AC\na\tTP53\tUniProt_GN_Name\n"
    "b\tMYC\tUniProt_GN_Name\nc\tEGFR\tUniProt_GN_Name\n",
    "idmapping": "P04637\tGene_Name\tTP53\nP04637\tSTRING\ta\nP01106\tGene_Name\tMYC\nP01106\tSTRING\tb\n"
    "P00533\tGene_Name\tEGFR\nP00533\tSTRING\tc\n",
    "plain": "P04637,TP53,a\nP01106,MYC,b\nP00533,EGFR,c\n",
}


@pytest.mark.parametrize("kind", ALIASES)
def test_aliases_join_every_input_and_name_the_nodes(kind):
    problem = Problem(
        G,
        H,
        similarity=upload("sp|P04637-2|P53_HUMAN x 5\nMYC y 7\n"),
        truth=[("MYC", "y")],
        known=[("EGFR", "z")],
        features=({"TP53": 2.5}, {"x": 1.5}),
        aliases=(upload(ALIASES[kind]), None),
    )
    assert (problem.g.names, G.names) == (("TP53", "MYC", "EGFR"), ("a", "b", "c"))
    assert dict(problem.similarity.todok()) == {(0, 0): 5, (1, 1): 7}
    assert (problem.truth.tolist(), problem.known.tolist(), problem.features[0][0, 0]) == (
        [[1, 1]],
        [[2, 2]],
        2.5,
    )
    assert read_annotations({"EGFR": "GO:0000001"}, problem.g).terms[2] == {"GO:0000001"}


def test_an_ambiguous_alias_is_reported_and_not_guessed():
    g = read_aliases({"a": ["one", "both"], "b": ["both"]}, G).network
    prior = read_similarity([("one", "x", 1), ("both", "y", 2)], g, H)
    assert (
        prior.matrix.nnz == 1
        and "Ambiguous" in prior.report.warnings[0]
        and "'both'" in prior.report.warnings[0]
    )


def test_numbers_of_two_kinds_are_not_mixed():
    g = read_aliases(upload("entrez\tmim\n1\t7\n2\t8\n3\t9\n"), network("1 2\n2 3\n")).network
    assert read_similarity(upload("1 x 1\n2 y 1\n9 z 1\n"), g, H).matrix.nnz == 2
    assert read_similarity(upload("7 x 1\n8 y 1\n9 z 1\n"), g, H).matrix.nnz == 3


def test_the_shared_gene_tables_give_symbols(data):
    folder = data / "yeast-human"
    yeast = read_aliases(folder / "genes_yeast.tsv.gz", read_network([("850289", "850290")])).network
    assert yeast.names == ("GEX1", "VBA3")

"""What pandas, R and the tools around them do to a table on its way here."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tame import InputError, InputWarning
from tame.io import (
    describe,
    read_aliases,
    read_expression,
    read_features,
    read_network,
    read_pairs,
    read_similarity,
)
from uploads import edges, upload

N = 30
LINKS = list(nx.powerlaw_cluster_graph(N, 3, 0.8, seed=1).edges)
GENES = [f"HLA-{i}" if i % 5 else f"G{i}" for i in range(N)]
NUMBERS, PROTEINS = [str(1000 + 37 * i) for i in range(N)], [f"P{20000 + i}" for i in range(N)]
MATRIX = nx.to_numpy_array(nx.Graph(LINKS), range(N))


def graph(names):
    return read_network([(names[a], names[b]) for a, b in LINKS])


def listing(header, row, names):
    lines = (
        row.format(a=names[a], b=names[b], k=k + 1, w=(k % 9 + 1) / 10) for k, (a, b) in enumerate(LINKS)
    )
    return header + "".join(lines)


def linked(network):
    return {frozenset(map(str, edge)) for edge in edges(network)}


@pytest.mark.parametrize(
    ("source", "names"),
    [
        (upload(pd.DataFrame(MATRIX, GENES, GENES).to_csv(index=False)), GENES),
        (upload(pd.DataFrame(MATRIX, GENES, GENES).to_csv(header=False)), GENES),
        (pd.DataFrame(MATRIX, columns=GENES), GENES),
        (pd.DataFrame(MATRIX, list(map(int, NUMBERS)), NUMBERS), NUMBERS),
        (upload(pd.DataFrame(MATRIX, NUMBERS, [f"X{name}" for name in NUMBERS]).to_csv()), NUMBERS),
        (upload(pd.DataFrame(MATRIX, GENES, [name.replace("-", ".") for name in GENES]).to_csv()), GENES),
        (np.array(LINKS).T, range(N)),
        (upload(listing("", '"{k}" {a} {b}\n', range(N))), range(N)),
        (upload(listing("...1,u,v\n", "{k},{a},{b}\n", range(N))), range(N)),
        (upload(listing("", "9606,{a},9606,{b}\n", NUMBERS)), NUMBERS),
        (upload(listing("", "{a}\tpp\t{b}\t{w}\n", GENES)), GENES),
        (upload(listing("", "{a} 1 {b}\n", NUMBERS), "a.sif"), NUMBERS),
        (upload(listing(f"*Vertices {N}\n*Edges\n", "{a:.1f} {b:e}\n", range(1, N + 1))), range(1, N + 1)),
        (upload(listing("From,To,Weight\n(gene),(gene),(a.u.)\n", "{a},{b},{w}\n", GENES)), GENES),
        (
            upload(
                listing("Bait,Bait,Prey,Prey,All\nName,Id,Name,Id,Score\n", "{a},x{a},{b},x{b},{w}\n", GENES)
            ),
            GENES,
        ),
    ],
)
def test_one_graph_however_it_was_saved(source, names):
    network = read_network(source)
    assert linked(network) == linked(graph(names))
    assert network.n_nodes == N


@pytest.mark.parametrize(("key", "ends"), [("id", range(N)), ("name", GENES), ("name", range(N))])
def test_links_name_nodes_or_their_places(key, ends):
    links = [{"source": ends[a], "target": ends[b], "stringdb_score": 0.5 + 0.4 * (a < 5)} for a, b in LINKS]
    text = json.dumps({"nodes": [{key: name} for name in GENES], "links": links})
    assert read_network(upload(text)).labels == tuple(GENES)
    assert read_network(upload(text), threshold=700).n_edges == sum(a < 5 for a, _ in LINKS)
    with pytest.raises(InputError, match="JSON is damaged"):
        read_network(upload(f"// from the web\n{text}"))


def test_a_weight_is_not_a_pubmed_id_and_na_among_numbers_is_doubted():
    with pytest.raises(InputError, match="or 1,2,4 for column 4"):
        read_network(upload(listing("", "{a},{b},1700{k}09,{w}\n", GENES)), weighted=True)
    network = read_network(upload(listing("from,to\nNA,1000\n", "{a},{b}\n", NUMBERS)))
    assert "'NA'" in network.report.warnings[0]


@pytest.mark.parametrize("form", ["HUMAN|HGNC=5|UniProtKB={}", "AFDB:AF-{}-F1", "{}_unrelaxed_rank_001.pdb"])
def test_an_accession_within_a_name_joins_on_either_side(form):
    long = [form.format(name) for name in PROTEINS]
    for labels, ids in [(PROTEINS, long), (long, PROTEINS)]:
        pairs = read_pairs(list(zip(ids, GENES, strict=True)), graph(labels), graph(GENES)).pairs
        assert pairs.tolist() == [[i, i] for i in range(N)]


def test_ids_filed_under_an_isoform_serve_its_protein():
    mapping = (
        f"{p}\tGene_Name\t{GENES[i]}\n{p}\tGI\t{i}\n{p}-2\tRefSeq\tNP_{i:06}.1\n"
        for i, p in enumerate(PROTEINS)
    )
    named = read_aliases(upload("".join(mapping)), graph([f"NP_{i:06}" for i in range(N)])).network
    assert named.names == graph(GENES).labels


def test_headings_count_wherever_pandas_keeps_them():
    g, h = graph(GENES), graph(PROTEINS)
    frame = pd.DataFrame({"q": GENES, "s": PROTEINS, "evalue": 1e-3})
    for source, columns in [
        (frame.set_index(["q", "s"])["evalue"], None),
        (frame.set_index("q"), "q,s,evalue"),
    ]:
        assert read_similarity(source, g, h, columns=columns).matrix.diagonal() == pytest.approx(3)
    assert read_similarity(dict(zip(GENES, PROTEINS, strict=True)), g, h).matrix.trace() == N


def test_a_heading_is_checked_and_a_question_offers_equal_scores():
    g, h = graph(GENES), graph(PROTEINS)
    frame = pd.DataFrame({"q": GENES, "s": PROTEINS, "evalue": 10.0 ** (-5 * np.arange(N))})
    wrong = frame.assign(bitscore=900 - 9 * np.arange(N))
    with pytest.warns(InputWarning, match=r"\(bitscore\) does not\. Set the columns option to 1,2,3 for"):
        assert read_similarity(wrong, g, h).matrix[0, 0] == 900
    by_evalue = read_similarity(wrong, g, h, columns="1,2,3").matrix
    assert by_evalue[g.index[GENES[2]], h.index[PROTEINS[2]]] == pytest.approx(10)
    with pytest.raises(InputError, match="or 1,2 for equal scores"):
        read_similarity(frame[["q", "s"]].assign(gc=40.5, mass=7.5), g, h)


@pytest.mark.parametrize("columns", [None, "entrez,liver,lung,skin"])
def test_a_frame_of_expression_is_read_as_its_file(columns):
    frame = pd.DataFrame(np.random.default_rng(0).random((N, 4)), columns=["liver", "lung", "skin", "gut"])
    frame = frame.assign(entrez=list(map(int, NUMBERS)), length=500)
    held, saved = (
        read_expression(source, graph(NUMBERS), graph(GENES), columns=columns)
        for source in (frame, upload(frame.to_csv() if columns is None else frame.to_csv(index=False)))
    )
    assert held.profiles.shape == (N, 3 if columns else 4)
    assert held.profiles == pytest.approx(saved.profiles)
    assert held.report.warnings == saved.report.warnings


def test_a_gene_number_is_no_feature():
    frame = pd.DataFrame({"gene": GENES, "entrez": NUMBERS, "size": np.arange(N) / 2})
    assert read_features(upload(frame.to_csv(index=False)), graph(GENES)).headings == ["size"]
    assert (
        describe(upload(frame.assign(kind="glia")[["gene", "kind", "size"]].to_csv(index=False))).kind
        == "features"
    )


def test_a_threshold_that_leaves_nothing_names_its_column_and_spares_biogrid():
    with pytest.raises(InputError, match=r"applies to column 3, which runs from 0\.1 to 0\.9"):
        read_network(upload(listing("", "{a},{b},{w}\n", GENES)), threshold=700)
    row = "\t".join(
        ["{k}", "{a}", "{b}", *"-" * 9, "physical", "-", "-", "9606", "9606", "-", "{w}", *"-" * 5]
    )
    assert read_network(
        upload(listing("", f"{row}\n", NUMBERS)), weighted=True, threshold=700
    ).n_edges == len(LINKS)


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        (
            "#tax_id\tGeneID\trelationship\tOther_tax_id\tOther_GeneID\n9606\t7157\tOrtholog\t10090\t22059\n",
            ["7157", "22059"],
        ),
        (
            "Gene1ID,Gene1SpeciesTaxonID,Gene2ID,Gene2SpeciesTaxonID,Algorithms,OutOfAlgorithms\nH:1,9606,M:2,10090,OMA,9\n",
            ["H:1", "M:2"],
        ),
        (listing("Orthogroup\thuman\tmouse\n", "OG{k}\th{k}\tm{k}\n", GENES), ["h1", "m1"]),
        (
            "Gene name,Gene type,Mouse gene name,Mouse homology type\nTP53,x,Trp53,ortholog_one2one\n",
            ["TP53", "Trp53"],
        ),
    ],
)
def test_a_table_of_orthologues_is_described_by_its_genes(text, pair):
    report = describe(upload(text))
    assert (report.kind, report.preview[0][:2]) == ("similarity", pair)

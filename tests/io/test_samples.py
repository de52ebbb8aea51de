"""Real files of each format, against the counts listed with them."""

import csv
import re

import pytest

from tame import InputError
from tame.io import describe, read_annotations, read_network, read_pairs, read_similarity
from uploads import edges


@pytest.fixture(scope="module")
def samples(data):
    with (data / "formats" / "SOURCES.tsv").open() as table:
        return [
            row | {"path": data / "formats" / row["file"]} for row in csv.DictReader(table, delimiter="\t")
        ]


def test_networks_give_their_counts_before_filters(samples):
    networks = [row for row in samples if row["nodes"]]
    assert len(networks) > 30
    for row in networks:
        counts = read_network(row["path"], filters=False).report.counts
        found = [counts[key] for key in ("nodes", "edges", "rows", "loops", "repeats")]
        listed = [int(row[key]) for key in ("nodes", "edges", "records", "self_loops", "duplicates")]
        assert found == listed, row["file"]
        assert counts["nodes"] - counts["isolated"] == int(row["nodes_with_an_edge"]), row["file"]
        filtered = describe(row["path"]).counts
        assert filtered.get("edges_before_filters", filtered["edges"]) == int(row["edges"]), row["file"]


def test_similarities_give_their_counts(samples):
    tables = [row for row in samples if "distinct pairs" in row["notes"]]
    assert len(tables) == 6
    for row in tables:
        counts = describe(row["path"]).counts
        listed = [row["records"], *re.match(r"(\d+) distinct pairs; (\d+) x (\d+)", row["notes"]).groups()]
        assert [counts[key] for key in ("rows", "pairs", "first_ids", "second_ids")] == [*map(int, listed)]


def test_string_thresholds_give_their_counts(samples):
    checked = 0
    for row in samples:
        if listed := re.search(r"at >=[\d.]+: (\d+) nodes/(\d+) edges", row["notes"]):
            for threshold in (0.7, 700):
                counts = describe(row["path"], threshold=threshold).counts
                assert (counts["nodes"], counts["edges"]) == tuple(map(int, listed.groups())), row["file"]
            checked += 1
    assert checked == 7


def test_the_rat_network_is_one_graph_in_four_formats(data):
    graphs = [read_network(path) for path in (data / "formats").glob("*_sana_rat*")]
    assert {graph.report.format for graph in graphs} == {"table", "leda", "gml", "graphml"}
    assert all(edges(graph) == edges(graphs[0]) for graph in graphs)


def test_biogrid_keeps_physical_rows_of_one_species(data):
    path = data / "formats" / "biogrid_indra.tab3.txt"
    physical = read_network(path, species="all")
    assert (physical.n_nodes, physical.n_edges, physical.report.filters) == (48, 24, {"not physical": 26})
    assert read_network(path, species=9606, physical=False).n_edges == 17
    assert "YRO2" in read_network(path, ids="symbol").labels


def test_a_file_that_its_filters_empty_says_why(data):
    with pytest.raises(InputError, match=r"no edges.*not a protein.*filters option"):
        read_network(data / "formats" / "mitab_irefindex.txt")


def test_annotation_and_expression_samples_are_recognised(samples):
    for row in samples:
        if re.search("gaf|gene2go|gct1[2]", row["file"]):
            report = describe(row["path"])
            assert report.kind == ("expression" if "gct" in row["file"] else "annotations")
            assert report.counts["rows"] == int(row["records"]), row["file"]


def test_yeast_orf_names_join_through_gaf_synonyms(data):
    graph = read_network([("YFL026W", "STE2-partner"), ("YAL019W-A", "YFL026W")])
    read = read_annotations(data / "formats" / "gaf21_yeast.gaf", graph)
    assert "GO:0000750" in read.terms[graph.index["YFL026W"]]


def test_napabench_groups_match_a_direct_join(data):
    folder = data / "napabench" / "CG_1"
    g, h = read_network(folder / "A.net"), read_network(folder / "B.net")
    a, b = ([line.split() for line in (folder / name).read_text().splitlines()] for name in ("A.fo", "B.fo"))
    members = {}
    for node, group in b:
        members.setdefault(group, []).append(node)
    pairs = read_pairs((folder / "A.fo", folder / "B.fo"), g, h).pairs
    assert {(g.labels[i], h.labels[j]) for i, j in pairs} == {
        (u, v) for u, k in a for v in members.get(k, [])
    }


def test_a_matrix_without_names_is_not_laid_over_an_edge_list(data):
    folder = data / "yeast-human"
    g, h = read_network(folder / "yeast.el"), read_network(folder / "human.el")
    with pytest.raises(InputError, match="does not number its nodes"):
        read_similarity(folder / "BioGRID_full_yeast-human.smat", g, h)

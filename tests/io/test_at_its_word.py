"""Plain input is read as it stands. A pattern in the numbers may raise a warning, and overrules nothing."""

import io
import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import tame
from tame import InputError, InputWarning
from tame._cli import main
from tame.io import read_features, read_network, read_ontology, read_pairs, read_similarity
from uploads import edges, links, network, upload

N = 12
RING = [(i, (i + step) % N) for step in (1, 2) for i in range(N)]
G, H = (read_network([(f"{side}{i}", f"{side}{j}") for i, j in RING]) for side in "gh")
NUMBERED = read_network(RING)


def table(values, header=""):
    return upload(header + "".join(f"g{i},h{i},{value}\n" for i, value in enumerate(values)))


def diagonal(source, **options):
    return read_similarity(source, G, H, **options).matrix.diagonal().tolist()


def saved(write, *content):
    write(stream := io.BytesIO(), *content)
    return upload(stream.getvalue())


@pytest.mark.filterwarnings("error::tame.InputWarning")
@pytest.mark.parametrize("heading", ["homologous", "match", "x"])
def test_a_column_of_zeros_and_ones_is_the_score(heading):
    values = [i % 2 for i in range(N)]
    assert diagonal(table(values, f"g,h,{heading}\n")) == values
    assert diagonal(upload(f"{heading},g,h\n" + "".join(f"{i % 2},g{i},h{i}\n" for i in range(N)))) == values
    assert diagonal(pd.DataFrame({"g": G.labels, "h": H.labels, heading: values})) == values


@pytest.mark.parametrize("values", [range(5000, 5000 + 70 * N, 70), [9606] * N, range(1, N + 1)])
def test_whole_numbers_are_scores_and_the_warning_says_how_to_drop_them(values):
    for source in table(values), list(zip(G.labels, H.labels, values, strict=True)):
        with pytest.warns(InputWarning, match="may be ids.*columns option to 1,2 for equal"):
            assert diagonal(source) == list(values)
        assert diagonal(source, columns="1,2") == [1] * N
    assert not read_similarity(table(values, "g,h,score\n"), G, H).report.warnings


def test_small_scores_in_python_stay_and_only_unmistakable_evalues_turn():
    pairs = list(zip(G.labels, H.labels, strict=True))
    for low, expected in (1e-12, lambda value: value), (1e-60, lambda value: -np.log10(value)):
        values = np.geomspace(low, 1e-3, N)
        rows = [(*pair, value) for pair, value in zip(pairs, values, strict=True)]
        for source in dict(zip(pairs, values, strict=True)), rows, table(values, "g,h,score\n"):
            with pytest.warns(InputWarning, match="set the score option"):
                assert diagonal(source) == pytest.approx(expected(values), abs=0)


def test_a_tuples_third_item_is_its_score():
    with pytest.warns(InputWarning, match="1,2,4 for column 4"):
        assert diagonal([("g0", "h0", 7.5, 2.5), ("g1", "h1", 3.5, 9.5)])[:2] == [7.5, 3.5]


@pytest.mark.parametrize("values", [["nan", "inf", "nan"], ["nan"] * 3, ["inf"] * 3])
def test_scores_that_are_all_nan_or_infinite_are_refused(values):
    rows = [(f"g{i}", f"h{i}", float(value)) for i, value in enumerate(values)]
    for source in (
        table(values),
        table(values, "query,subject,x\n"),
        rows,
        pd.DataFrame(rows, columns=["g", "h", "x"]),
    ):
        with pytest.raises(InputError, match="must be finite"):
            diagonal(source)


def test_a_few_negative_or_missing_scores_get_a_warning_that_says_what_became_of_them():
    with pytest.warns(InputWarning, match="negative score were left out.*'g1', 'h1'"):
        assert diagonal(table([0.5, -0.1, 0.7]))[:3] == [0.5, 0, 0.7]
    with pytest.warns(InputWarning, match="negative score were left out"):
        assert diagonal(np.eye(N) - 0.1 * np.eye(N, k=1)) == [1] * N
    with pytest.warns(InputWarning, match="no score were kept, with the lowest of the others, 40"):
        assert diagonal(table([90, "", 40], "g,h,identity\n"))[:3] == [90, 40, 40]


ROWS, COLUMNS = np.arange(N), np.roll(np.arange(N), 3)
MASK = np.eye(N, dtype=bool)[COLUMNS]
FORMS_OF_PAIRS = {
    "booleans": MASK,
    "integers": MASK.astype(int),
    "floats": MASK.astype(float),
    "nested lists": MASK.astype(int).tolist(),
    "nested truth values": MASK.tolist(),
    "sparse array": sparse.csr_array(MASK),
    "sparse matrix": sparse.coo_matrix(MASK.astype(float)),
    "frame": pd.DataFrame(MASK.astype(int)),
    "frame of truth values": pd.DataFrame(MASK),
    "text": saved(lambda stream: np.savetxt(stream, MASK, "%d", ",")),
    "text of floats": saved(lambda stream: np.savetxt(stream, MASK)),
    "pandas' text": upload(pd.DataFrame(MASK.astype(int)).to_csv()),
    "npy": saved(np.save, MASK),
    "npz": saved(sparse.save_npz, sparse.csr_array(MASK)),
    "mtx": saved(scipy_io.mmwrite, sparse.csr_array(MASK.astype(int))),
    "nonzero": np.nonzero(MASK),
    "assignment": linear_sum_assignment(MASK, maximize=True),
    "two lists": (ROWS.tolist(), COLUMNS.tolist()),
    "two tuples": [tuple(ROWS), tuple(COLUMNS)],
    "a range and a series": (range(N), pd.Series(COLUMNS)),
    "two rows": np.array([ROWS, COLUMNS]),
    "two columns": np.column_stack([ROWS, COLUMNS]),
}


@pytest.mark.filterwarnings("error::tame.InputWarning")
@pytest.mark.parametrize("form", FORMS_OF_PAIRS)
@pytest.mark.parametrize("role", ["known", "forbidden", "truth"])
def test_masks_and_sequences_give_the_pairs_that_they_mark(form, role):
    problem = tame.Problem(NUMBERED, NUMBERED, **{role: FORMS_OF_PAIRS[form]})
    assert getattr(problem, role).tolist() == np.argwhere(MASK).tolist()


def test_a_mask_with_names_joins_by_them():
    frame = pd.DataFrame(MASK, G.labels, H.labels).iloc[::-1, ::-1]
    for source in frame, frame.astype(int), upload(frame.astype(int).to_csv()), upload(frame.to_csv()):
        assert read_pairs(source, G, H).pairs.tolist() == np.argwhere(MASK).tolist()
    assert read_pairs((["g0", "g1", "g2"], ["h5", "h6", "h7"]), G, H).pairs[:, 1].tolist() == [5, 6, 7]


def test_two_pairs_stay_two_pairs_and_an_empty_mask_marks_none():
    assert read_pairs([(0, 5), (1, 6)], NUMBERED, NUMBERED).pairs.tolist() == [[0, 5], [1, 6]]
    assert read_pairs((np.array([0, 1]), np.array([5, 6])), NUMBERED, NUMBERED).pairs.tolist() == [
        [0, 5],
        [1, 6],
    ]
    assert read_pairs([(0, 5, 0.5), (1, 6, 0.7)], NUMBERED, NUMBERED).pairs.tolist() == [[0, 5], [1, 6]]
    assert not len(tame.Problem(G, H, forbidden=np.zeros((N, N), bool)).forbidden)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.eye(N - 1), "11 x 11"),
        (np.eye(N - 1).tolist(), "11 x 11"),
        (upload("0,1,0\n" * 9 + "end\n"), "line 10"),
        (np.full((N, N), 2), "only 0 and 1"),
        (sparse.eye_array(N) / 2, "only 0 and 1"),
        ((np.arange(5), np.arange(6)), "5 and 6"),
        ([[0, 1, 2], [3, 4, 5]], "two pairs with their scores, or two sequences"),
    ],
)
def test_what_could_be_other_pairs_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_pairs(source, NUMBERED, NUMBERED)


def test_a_flag_beside_pairs_gets_a_warning():
    with pytest.warns(InputWarning, match="whatever column 3"):
        read_pairs(table([1, 0, 1]), G, H)


def as_json(**content):
    return upload(json.dumps(content, ensure_ascii=False))


def test_a_link_by_number_is_a_place_unless_the_ids_are_numbers():
    pairs = [{"source": 0, "target": 1}]
    with pytest.warns(InputWarning, match="places in the list"):
        assert edges(read_network(as_json(nodes=[{"id": id_} for id_ in "201"], links=pairs))) == links("2-0")
    assert edges(read_network(as_json(nodes=[{"id": id_} for id_ in (2, 0, 1)], links=pairs))) == links("0-1")


def test_json_nodes_may_have_any_attributes_and_any_characters():
    names = ["a\u2028b", "c\x85d"]
    nodes = [{"data": {"id": name, "source": "UniProt", "target": "yes"}} for name in names]
    link = {"data": dict(zip(("source", "target"), names, strict=True))}
    flat = [*({"group": "nodes", **node} for node in nodes), link]
    for elements in {"nodes": nodes, "edges": [link]}, flat:
        assert read_network(as_json(elements=elements)).labels == tuple(names)


def test_triples_of_numbers_get_advice_that_works():
    rows = "".join(f"{i}\t{i % 3}\t{j}\n" for i, j in RING)
    with pytest.warns(InputWarning, match="a head, a relation and a tail.*1,3"):
        network(rows)
    assert network(rows, columns="1,3").n_edges == len(RING)


@pytest.mark.parametrize("mark", ["n/a", "NA", "nan", ""])
def test_a_matrix_may_lack_a_whole_row_and_column(mark):
    values = np.corrcoef(np.random.default_rng(0).normal(size=(N, 30)))
    values[1] = values[:, 1] = np.nan
    frame = pd.DataFrame(values, G.labels, G.labels).rename_axis("Node")
    for source in upload(frame.to_csv(sep="\t", na_rep=mark)), frame, values:
        graph = read_network(source, weighted=True)
        assert (graph.n_nodes, graph.n_edges) == (N, 55)


def test_the_advice_on_nodes_without_edges_works():
    features = {"a": 1.5, "b": 2.5, "lone": 3.5}
    with pytest.warns(InputWarning, match="'lone'.*an edge to itself"):
        read_features(features, network("a b\n"))
    for mended in "a b\nlone lone\n", "a pp b\nlone\n":
        assert len(read_features(features, network(mended)).nodes) == 3


@pytest.mark.parametrize("as_graph", [False, True])
def test_a_threshold_applies_to_the_final_weight(as_graph):
    rows = [
        ("a", "b", 0.4),
        ("a", "b", 0.4),
        ("b", "c", -0.9),
        ("c", "d", 0.5),
        ("d", "a", 2),
        ("d", "a", -2),
    ]
    (graph := nx.MultiGraph()).add_weighted_edges_from(rows)
    assert edges(read_network(graph if as_graph else rows, weighted=True, threshold=0.7)) == links("a-b b-c")
    assert edges(read_network([("a", "b"), ("b", "a"), ("b", "c")], weighted=True, threshold=2)) == links(
        "a-b"
    )


def test_a_threshold_that_keeps_everything_gets_a_warning():
    with pytest.warns(InputWarning, match="keeps every edge.*from 400 to 900"):
        network("a b 400\nb c 900\nc a 700\n", threshold=0.7)


def test_a_column_headed_as_the_weight_must_hold_numbers():
    with pytest.raises(InputError, match=r"line 2: '\(0.5\)' is not a number"):
        network("source,target,weight\na,b,(0.5)\nb,c,(1.5)\n", weighted=True)


def test_an_infinite_feature_gets_a_warning():
    for source in [1.0, np.inf, *range(N - 2)], upload("g0,1.5\ng1,inf\ng2,2.5\n"):
        assert any("1 values are infinite" in text for text in read_features(source, G).report.warnings)


def test_matlabs_logical_sparse_matrix_mislabels_its_values():
    matrix = sparse.csc_array(1 - np.eye(3, dtype=np.uint8)).astype(bool)
    data = saved(scipy_io.savemat, {"A": matrix}).data
    as_bytes, as_doubles = (np.array([code, 6], "<u4").tobytes() for code in (2, 9))
    assert data.count(as_bytes) == 1
    assert network(data.replace(as_bytes, as_doubles)).n_edges == 3


def test_old_terms_are_followed_to_the_end():
    terms = ["id: old\nalt_id: older\nreplaced_by: newer\nreplaced_by: b", "id: newer\nreplaced_by: a"]
    terms += ["id: a\nis_a: above", "id: b\nis_a: root", "id: above\nis_a: root", "id: root"]
    ontology = read_ontology(upload("".join(f"[Term]\n{term}\n" for term in terms)))
    assert ontology.implied(frozenset(["older"])) == {"a", "b", "above"}


def test_each_warning_is_raised_once_at_the_callers_line_and_printed_once_by_a_command(tmp_path, capsys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        prior = read_similarity(table([0.5, -0.1, 0.7]), G, H)
        features = (
            pd.DataFrame({name: 1.5, "both": 2.5}, side.labels) for name, side in (("x", G), ("y", H))
        )
        tame.Problem(G, H, prior, features=tuple(features)).with_pins([("g0", "h0")])
        (tmp_path / "path.txt").write_text("a b\nb c\n")
        assert main(["solve", *[str(tmp_path / "path.txt")] * 2]) == 0
    assert [(each.category, each.filename) for each in caught] == [(InputWarning, __file__)] * 3
    assert capsys.readouterr().err.count("There are no triangles") == 2


@pytest.mark.filterwarnings("error::tame.InputWarning")
@pytest.mark.parametrize(
    "names",
    [
        "human.sym.tsv mouse.sym.tsv sym_entrez.tsv",
        "human.sym.tsv mouse.sym.tsv sym_pairs.tsv",
        "human.sym.tsv mouse.sym.tsv alliance.tsv",
        "human.sym.tsv mouse.sym.tsv mart_export.txt",
        "human.tab3.txt mouse.tab3.txt gene_orthologs",
        "human.up.tsv mouse.up.tsv uniprot.m8",
        "hippie.txt bioplex.tsv",
    ],
)
def test_clean_files_raise_no_warning(data, names):
    tame.Problem(*(data / "cases" / name for name in names.split()))


def test_the_shared_cases_on_the_command_line(data, capsys, monkeypatch):
    def run(folder, command):
        monkeypatch.chdir(data / "cases" / folder)
        assert main([*command.split(), "--json"]) == 0
        printed = capsys.readouterr()
        return json.loads(printed.out), printed.err

    assert run("forbidden-mask", "solve g.csv h.csv --truth mask.csv")[0]["scores"]["true_pairs"] == 12
    assert run("json-links-by-position", "score g.json h.el truth.tsv")[0]["scores"]["edges"] == 38
    for name in "triples_1", "triples_2":
        assert "--columns to 1,3" in " ".join(
            run("kg-integer-triples", f"info {name} --kind network")[0]["warnings"]
        )
        assert "--columns to 1,3" in " ".join(run("kg-integer-triples", f"info {name}")[0]["warnings"])
    report = run("matrix-with-na", "info a.tsv --weighted")[0]
    assert (report["nodes"], report["edges"]) == (40, 703)
    assert (
        "no edge"
        in run("nodes-without-edges", "solve rel_triples_1 rel_triples_2 --features f1.tsv f2.tsv")[1]
    )
    assert (
        run("parallel-edges", "solve g.tsv h.tsv --weighted --truth truth.tsv")[0]["scores"]["correct"] == 30
    )
    assert run("self-loops", "solve g.el h.el --truth truth.tsv")[0]["scores"]["correct"] == 19
    found = run("small-in-large", "solve part.tsv whole.tsv --weighted --truth truth.tsv")[0]["scores"]
    assert (found["correct"], found["edges"]) == (25, 57)


def test_pairs_that_are_said_to_be_a_matrix_are_read_as_one():
    mask = ",h0,h1\ng0,0,1\ng1,1,0\n"
    assert read_pairs(upload(mask), G, H, format="matrix").pairs.tolist() == [[0, 1], [1, 0]]
    with pytest.raises(InputError, match="only 0 and 1"):
        read_pairs(upload(mask.replace("1,0", "7,0")), G, H, format="matrix")


def test_an_empty_column_is_not_the_terms():
    read = tame.io.read_annotations(upload("".join(f"g{i},,pathway {i % 2}\n" for i in range(N))), G)
    assert read.terms[:2] == ({"pathway 0"}, {"pathway 1"})

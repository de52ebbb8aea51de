import itertools
import math
import statistics

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tame
from tame._measures.biology import coexpression, shared_terms
from tame.io import read_annotations, read_expression, read_network
from uploads import upload

G = read_network([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
H = read_network([("1", "2"), ("2", "3"), ("3", "1"), ("4", "5"), ("1", "5")])
PROBLEM = tame.Problem(G, H)
PAIRS = {"a": "1", "b": "2", "c": "3", "d": "4"}


def go(*numbers):
    return {f"GO:{number:07}" for number in numbers}


def gaf(*rows):
    line = "DB\tP0\t{}\t{}\tGO:{:07}\tREF\t{}\t\tF\tname\tother|alias\tprotein\ttaxon:1\t20200101\tDB\n"
    return upload("!gaf-version: 2.2\n" + "".join(line.format(*row) for row in rows))


def test_function_prediction_by_hand():
    # a-1 makes 2 + 3 predictions, 4 of them right; b-2 makes 1 + 1, none right; 3 and d have no terms.
    of_g = {"a": go(1, 2), "b": go(3), "c": go(1, 4)}
    of_h = {"1": go(1, 2, 5), "2": go(4), "4": go(1), "5": go(9), "elsewhere": go(7, 8)}
    scores = tame.evaluate(PROBLEM, PAIRS, annotations=(of_g, of_h))
    assert (scores.p_pf, scores.r_pf) == (4 / 7, 4 / 11)
    assert scores.f_pf == pytest.approx(statistics.harmonic_mean([4 / 7, 4 / 11]))
    assert (scores.annotated_pairs, scores.annotated_g, scores.annotated_h) == (2, 3 / 4, 4 / 5)
    assert scores.pf_coverage == 4 / 9


def test_no_annotated_pair_scores_zero():
    scores = tame.evaluate(PROBLEM, PAIRS, annotations=({"a": go(1)}, {"5": go(1)}))
    assert (scores.p_pf, scores.r_pf, scores.f_pf) == (0, 0, 0)


def test_gaf_drops_not_rows_roots_and_inferred_codes():
    file = gaf(
        ("a", "NOT|enables", 1, "IDA"),
        ("a", "colocalizes_with|NOT", 2, "IDA"),
        ("a", "enables", 3, "IDA"),
        ("a", "enables", 8150, "EXP"),
        ("a", "", 4, "IEA"),
    )
    assert read_annotations(file, G).terms[0] == go(3)
    assert read_annotations(file, G, evidence="all").terms[0] == go(3, 4)
    assert read_annotations(file, G, evidence="iea").terms[0] == go(4)


@pytest.mark.parametrize(
    "text",
    [
        "1\tGO:0000001\n1\tGO:0000002\n2\tGO:0000001\n2\tGO:0003674\n",
        "GO,type,symbol,entrez\nGO:0000001,F,x,1\nGO:0000002,F,x,1\nGO:0000001,F,y,2\n",
        "Entry\tGene Ontology\n1\tone [GO:0000001]; two [GO:0000002]\n2\tone [GO:0000001]\n3\t\n",
        "1\tGO:0000001\tGO:0000002\n2\tGO:0000001\n",
        "2|GO:0000001\n" * 400 + "1|GO:0000001|GO:0000002\n",
        "Entry,Process,Component\n1,one [GO:0000001],two [GO:0000002]\n2,,one [GO:0000001]\n",
        "Entry\tGene Names\tGene Ontology\nP7\t1 ONE\tGO:0000001; GO:0000002\nP8\t2\tGO:0000001\n",
        "1 enables GO:0000001\n1 part_of GO:0000002\n2 enables GO:0000001\n2 NOT|enables GO:0000002\n",
        "1 GO:0000001 a\n1 GO:0000002 a b\n2 GO:0000001 a b c\n2 GO:0000001 a b c d\n",
        "evidence;gene;term\nIDA;1;GO:0000001\nIMP;1;GO:0000002\nEXP;2;GO:0000001\nIEA;3;GO:0000001\n",
        "#tax_id\tGeneID\tGO_ID\tEvidence\tQualifier\tGO_term\tPubMed\tCategory\n"
        + "".join(
            f"3\t{gene}\tGO:000000{term}\tIDA\t{qualifier}\tname\t4\tProcess\n"
            for gene, term, qualifier in [
                (1, 1, "-"),
                (1, 2, "enables"),
                (2, 1, "-"),
                (2, 2, "NOT enables"),
                (77, 1, "-"),
            ]
        ),
    ],
)
def test_tables_of_terms(text):
    assert read_annotations(upload(text), H).terms == (go(1, 2), go(1), set(), set(), set())


def test_other_terms_may_stand_first():
    assert read_annotations(upload("term,gene\nK1,a\nK2,a\n"), G).terms[0] == {"K1", "K2"}


def test_shared_terms_are_named_where_the_file_names_them():
    of_g = read_annotations({"a": go(1, 2)}, G)
    of_h = read_annotations(upload("9\t1\tGO:0000002\tIDA\t-\tbinding\t-\tFunction\n"), H)
    assert shared_terms(of_g, of_h, 0, 0) == ["GO:0000002 binding"]


PROFILES = {"1": [1, 2, 3, 4], "2": [2, 4, 6, 9], "3": [1, 3, 2, 5], "4": [4, 1, 2, 2], "5": [9, 7, 4, 1]}
TABLE = "gene,s,t,u,v\n" + "".join(f"{gene},{','.join(map(str, row))}\n" for gene, row in PROFILES.items())


def test_coexpression_by_hand():
    def correlations(edges):
        return [statistics.correlation(PROFILES[u], PROFILES[v]) for u, v in edges]

    conserved = correlations(["12", "23", "13"])
    background = conserved + correlations(["45", "15"])
    # The rank-sum test in its normal form, with three ties of two and the continuity correction.
    wins = sum((x > y) + (x == y) / 2 for x, y in itertools.product(conserved, background))
    spread = math.sqrt(3 * 5 / 12 * (8 + 1 - 3 * (2**3 - 2) / (8 * 7)))
    scores = tame.evaluate(PROBLEM, PAIRS, expression=upload(TABLE))
    assert scores.coexpression_conserved == pytest.approx(statistics.median(conserved))
    assert scores.coexpression_all == pytest.approx(statistics.median(background))
    assert scores.coexpression_p == pytest.approx(
        1 - statistics.NormalDist().cdf((wins - 7.5 - 0.5) / spread)
    )
    assert (scores.coexpression_edges, scores.expression_coverage) == (3, 1)


def test_forms_of_expression_agree():
    rows = "".join(
        f"ENSG{gene}.1\t{gene}\t" + "\t".join(map(str, row)) + "\n" for gene, row in PROFILES.items()
    )
    header = "Name\tDescription\ts\tt\tu\tv\n"
    for source in [
        upload(TABLE + "1,0,0,0,1\n"),
        upload(f"#1.2\n5\t4\n{header}{rows}"),
        upload(f"#1.3\n5\t4\t1\t1\n{header}tissue\tna\ta\tb\tc\td\n{rows}"),
        upload("ensembl\tentrez_id\ts\tt\tu\tv\n" + rows),
        pd.DataFrame(PROFILES).T,
        pd.DataFrame(PROFILES).T.assign(Length=2000),
        upload(pd.DataFrame(PROFILES).T.assign(Start=10**6, Length=2000).to_csv(index_label="Geneid")),
    ]:
        read = read_expression(source, G, H)
        assert (read.side, read.profiles.tolist()) == ("h", [PROFILES[label] for label in H.labels])


@pytest.mark.parametrize("seed", range(3))
def test_correlations_skip_gaps_and_constant_rows_as_pandas_does(seed):
    rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(20, 60, seed)
    values = np.where(rng.random((20, 6)) < 0.25, np.nan, rng.normal(size=(20, 6)))
    values[0], values[1] = 0.1, np.nan
    problem = tame.Problem(graph, G)
    found = coexpression(
        tame.Alignment.from_pairs(problem, {0: "a"}), read_expression(pd.DataFrame(values), problem.g, G)
    )
    expected = pd.DataFrame(values[2:].T).corr(min_periods=3).to_numpy()
    expected = np.array([expected[i - 2, j - 2] for i, j in problem.g.edges if i > 1])
    assert found.background == pytest.approx(expected[~np.isnan(expected)])
    assert found.scores()["coexpression_p"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"annotations": (upload("p GO:0000001\n"), {"1": go(1)})}, "has 'p'.*'a', 'b', 'c'"),
        ({"annotations": (gaf(("a", "", 1, "IEA")), {"1": go(1)})}, "evidence option"),
        ({"annotations": (upload("!gpa-version: 1.1\nDB\ta\n"), {"1": go(1)})}, "GPAD"),
        ({"annotations": (upload("K1 x a\nK2 x a b\nK3 x a b c\nK4 x a b c d\n"), {})}, "gene sets"),
        ({"annotations": "one.gaf"}, "a pair"),
        ({"expression": upload("p 1 2 3.5\nq 3 1 2\n")}, "has 'p', 'q'.*'a', 'b', 'c'.*'1', '2', '3'"),
        ({"expression": upload("#1.2\n1\t1\nName\tDescription\ts\nx\ta\t1\n")}, "at least 3 samples"),
        ({"expression": upload("#1.2\n2\t1\nName\tDescription\ts\nx\ta\t1\n")}, "declares 2 rows"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(tame.InputError, match=message):
        tame.evaluate(PROBLEM, PAIRS, **arguments)


def test_yeast_human_against_pandas(data):
    folder = data / "yeast-human"
    problem = tame.Problem(folder / "yeast.el", folder / "human.el")
    hits = pd.read_table(
        folder / "BioGRID_full_yeast-human.evals", names=["g", "h", "s"], dtype={"g": str, "h": str}
    )
    pairs = hits.sort_values("s", ascending=False).drop_duplicates("g").drop_duplicates("h")
    files = folder / "go_yeast.tsv.gz", folder / "go_human.tsv.gz"
    scores = tame.evaluate(problem, pairs, annotations=files, expression=folder / "expression-SMTSD.tsv.gz")

    yeast, human = (pd.read_table(file, dtype=str) for file in files)
    right = 2 * len(
        pairs.merge(yeast, left_on="g", right_on="entrez").merge(
            human, left_on=["h", "go_id"], right_on=["entrez", "go_id"]
        )
    )
    known = yeast.entrez.isin(problem.g.labels).sum() + human.entrez.isin(problem.h.labels).sum()
    assert scores.r_pf == pytest.approx(right / known)
    tissues = pd.read_table(folder / "expression-SMTSD.tsv.gz", index_col=0, dtype={"GeneID": str})
    z = tissues.sub(tissues.mean(axis=1), axis=0).div(tissues.std(axis=1, ddof=0), axis=0)
    z = z.reindex(problem.h.labels).to_numpy()[problem.h.edges.T]
    assert scores.coexpression_all == pytest.approx(np.nanmedian((z[0] * z[1]).mean(axis=1)))

"""The networks' names, and lists of nodes' names."""

import pandas as pd
import pytest

import tame
from tame_explorer._drawing import lookup
from tame_explorer._drawing.lookup import look_up
from tame_explorer._drawing.titles import Titles


@pytest.mark.parametrize(
    ("files", "given", "expected"),
    [
        (("/data/yeast.el", r"C:\data\human.tsv.gz"), ("", ""), ("yeast", "human")),
        (("a/edges.tsv", "b/edges.csv"), ("", ""), ("edges 1", "edges 2")),
        (("network", ""), ("", "  "), ("G", "H")),
        (("yeast.el", "human.el"), ("Human", ""), ("Human 1", "human 2")),
        (("yeast.el", "human.el"), ("x" * 50, "two\nlines"), ("x" * 19 + "…", "two lines")),
        (("4932.protein.links.v12.0.txt.gz", "9606.protein.links.v12.0.txt.gz"), ("", ""), ("4932", "9606")),
    ],
)
def test_networks_get_short_names_that_differ(files, given, expected):
    assert Titles.of_files(files, given) == expected


def test_the_engines_sentences_get_the_names_once():
    sentence = "16% of G's edges are also in H. H rewired. Pin G with H."
    assert (
        Titles("H", r"\1").reword(sentence) == r"16% of H's edges are also in \1. \1 rewired. Pin G with H."
    )


@pytest.fixture(scope="module")
def problem():
    g = tame.Network(["n1", "n2", "New York", "York", "Lee, Ann", "CDC6"], [[0, 1], [1, 2], [3, 4], [4, 5]])
    h = tame.Network(["ORC1", "TP53", "Cdc6"], [[0, 1], [1, 2]])
    symbols = pd.DataFrame(
        {"GeneID": ["n1", "n2"], "Symbol": ["ORC1", "ACT1"], "Synonyms": ["YML065W", "NOT"]}
    )
    return tame.Problem(g, h, aliases=(symbols, None))


def found(problem, text, home=""):
    listed = look_up(problem, text, home)
    return [f"{side} {getattr(problem, side).labels[node]}" for side, node in listed.nodes], list(
        listed.missing
    )


@pytest.mark.parametrize("separator", ["\n", "\r\n", "\t", ",", ", ", ";", " "])
def test_any_separator_parts_symbols_ids_aliases_and_names_with_spaces(problem, separator):
    text = separator.join(["act1", "New York", "YML065W", "n1", "nowhere", "TP53", "York"])
    assert found(problem, text) == (["g n2", "g New York", "g n1", "h TP53", "g York"], ["nowhere"])


def test_a_cell_is_not_cut_where_that_would_misread_it(problem):
    assert found(problem, '"Lee, Ann"\nnot a gene\nACT1 York') == (
        ["g Lee, Ann", "g n2", "g York"],
        ["not a gene"],
    )


def test_a_name_of_both_networks_goes_with_the_others_unless_it_is_spelt_apart(problem):
    assert found(problem, "ORC1 ACT1")[0] == ["g n1", "g n2"]
    assert found(problem, "ORC1 TP53")[0] == ["h ORC1", "h TP53"]
    assert found(problem, "ORC1 ACT1", "h")[0] == ["h ORC1", "g n2"]
    assert found(problem, "Cdc6 ACT1")[0] == ["h Cdc6", "g n2"]


def test_names_beyond_the_limit_are_counted(problem, monkeypatch):
    monkeypatch.setattr(lookup, "MOST_NAMES", 2)
    listed = look_up(problem, "n1 n2 York TP53 x")
    assert (len(listed.nodes), listed.unread) == (2, 3)

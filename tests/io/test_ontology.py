import gzip

import pytest

import tame
from tame.io._ontology import read_ontology
from uploads import upload

OBO = r"""format-version: 1.2
! a comment

[Term]
id: GO:0005575
name: cellular_component

[Term]
id: GO:0000001
name: complex ! says nothing
is_a: GO:0005575 ! cellular_component

[Term]
id: GO:0000002
name: the \"big\" machine\! {source="x"}
alt_id: GO:0000022
is_a: GO:0000001 {source="y"} ! complex

[Term]
id: GO:0000003
name: its lid, 5'-3'
is_a: GO:0005575
relationship: part_of GO:0000002 ! machine
relationship: regulates GO:0000004

[Term]
id: GO:0000004
name: elsewhere
is_a: GO:0005575

[Term]
id: GO:0000005
name: obsolete cap
is_obsolete: true
replaced_by: GO:0000003

[Typedef]
id: part_of
name: part of
"""


def go(*numbers):
    return frozenset(f"GO:{number:07}" for number in numbers)


@pytest.mark.parametrize(
    "data",
    [OBO.encode(), OBO.replace("\n", "\r\n").encode("utf-16"), gzip.compress(OBO.encode())],
    ids=["plain", "windows", "packed"],
)
def test_words_and_ancestors(data):
    ontology = read_ontology(tame.io.Upload("go.obo", data))
    assert [ontology.names[term] for term in sorted(go(1, 2, 3))] == [
        "complex",
        'the "big" machine!',
        "its lid, 5'-3'",
    ]
    assert ontology.implied(go(3)) == ontology.implied(go(5)) == go(1, 2, 3)
    assert ontology.implied(go(22, 99)) == go(1, 2, 99)
    assert (ontology.report.counts, ontology.report.warnings) == ({"terms": 6, "links": 5}, [])


def test_a_circle_of_terms_ends():
    ontology = read_ontology(upload("[Term]\nid: a\nis_a: b\n[Term]\nid: b\nis_a: a\nis_a: c\n"))
    assert ontology.implied(frozenset("a")) == {"a", "b"}
    assert "'c'" in ontology.report.warnings[0]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (upload('<?xml version="1.0"?>\n<rdf:RDF/>'), "not OWL"),
        (upload("[Term]\nid: a\n\n[Term]\nname: b\n"), "line 4: a .Term. needs one id"),
        ({"a": "b"}, "must be an OBO file"),
    ],
)
def test_what_is_not_an_ontology_is_named(source, cause):
    with pytest.raises(tame.InputError, match=cause):
        read_ontology(source)


def test_ancestors_give_a_score_of_their_own():
    from tame._measures.biology import measure

    alignment = tame.Alignment.from_pairs(tame.example("toy"), {"A": "a"})
    terms = {"A": go(3)}, {"a": go(2)}
    scores = measure(alignment, terms, ontology=upload(OBO))
    assert (scores["f_pf"], scores["f_pf_ancestors"]) == (0, 4 / 5)
    with pytest.raises(tame.InputError, match="give the annotations too"):
        measure(alignment, ontology=upload(OBO))
    with pytest.raises(tame.InputError, match="none of the annotations' terms"):
        measure(alignment, ({"A": "x"}, {"a": "x"}), ontology=upload(OBO))

"""Damaged or oversized input gives a result or our own error, and nothing else."""

import gzip
import io
import json
import random
import struct
import sys
import tracemalloc
import zipfile

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from tame import InputError, Problem, TameError, TooLarge
from tame._base import limits
from tame.io import (
    Upload,
    describe,
    read_aliases,
    read_annotations,
    read_expression,
    read_features,
    read_network,
    read_ontology,
    read_pairs,
    read_similarity,
)
from tame.io._text.options import FORMATS
from uploads import network, upload, workbook, zipped

G = read_network([("a", "b"), ("b", "c"), ("c", "a")])
H = network("3 3 2\n0 1 1\n1 2 1\n")
READERS = {
    "network": read_network,
    "similarity": lambda source, **options: read_similarity(source, G, H, **options),
    "pairs": lambda source, **options: read_pairs(source, G, H, **options),
    "annotations": lambda source, **options: read_annotations(source, G, **options),
    "expression": lambda source, **options: read_expression(source, G, H, **options),
    "features": lambda source, **options: read_features(source, H, **options),
    "aliases": lambda source, **options: read_aliases(source, G, **options),
}


def saved(write, *content):
    write(stream := io.BytesIO(), *content)
    return stream.getvalue()


ADJACENCY = 1 - np.eye(3)
SEEDS = {
    "table": 'Title\ngene a,gene b,score\na,0,"1,5"\nb,1,2\nc,2,3e-9\n',
    "matrix": ",0,1,2\na,1,0,2.5\nb,0,1,0\nc,1,1,3\n",
    "smat": "3 3 2\n0 1 1.5\n1 2 1\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n%\n3 3 2\n2 1 1\n3 2 1\n",
    "dense mtx": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "leda": "LEDA.GRAPH\nstring\nint\n-2\n2\n|{a}|\n|{b}|\n1\n1 2 0 |{}|\n",
    "sif": "a\tpp\tb\tc\nb\tpd\tc\nd\n",
    "pajek": '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n*Arcslist\n2 1\n*Matrix\n0 1\n1 0\n',
    "gml": 'graph [ node [ id 1 label "a&amp;" ] node [ id 2 ] edge [ source 1 target 2 ] ]',
    "graphml": '<graphml><key id="k" attr.name="name"/><graph><node id="1"><data key="k">a</data></node>'
    '<edge source="1" target="2"/></graph></graphml>',
    "biogrid": ("1\t2\t3" + "\t-" * 9 + "\tphysical\t-\t-\t7\t7" + "\t-" * 7 + "\n") * 2,
    "mitab": ("uniprotkb:a\tuniprotkb:b" + "\t-" * 7 + "\ttaxid:1\ttaxid:1" + "\t-" * 4 + "\n") * 2,
    "string": "protein1 protein2 fusion combined_score\na b 0 900\nb c 0 150\n",
    "blast": "# BLASTP 2\n# Fields: query id, subject id, evalue, bit score\na\t0\t0.0\t50\nb\t1\t1e-9\t9\n",
    "gaf": "!gaf-version: 2.2\n"
    + "DB\tP1\ta\tenables\tGO:0000001\tR\tIDA\t\tF\tn\tb|c\tp\ttaxon:1\t2020\tX\n" * 2,
    "gene2go": "9606\t1\tGO:0000001\tIDA\t-\tname\t1\tProcess\n" * 2,
    "gct": "#1.2\n2\t3\nName\tDescription\tx\ty\tz\nE1\ta\t1\t2\t3\nE2\tb\t3\t1\t2\n",
    "gzip": gzip.compress(b"a 0 1\nb 1 2\n", mtime=0),
    "zip": zipped({"a.txt": "a 0 1\nb 1 2\n"}),
    "workbook": workbook(S=[["a", 0, 1.5], ["b", 1, 2]]),
    "mask": "0,1,0\n1,0,0\n0,0,1\n",
    "groups": "OG1: a 0 1\nOG2: b c 2 x\n",
    "node-link": '{"nodes": [{"id": "a"}, {"id": 2, "name": "b"}], "links": [{"source": "a", "target": 2}]}',
    "cytoscape.js": '{"elements": [{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b", "w": 1}}]}',
    "cx": '[{"metaData": []}, {"nodes": [{"@id": 1, "n": "a"}]}, {"edges": [{"@id": 3, "s": 1, "t": 2}]}, '
    '{"edgeAttributes": [{"po": [3], "n": "weight", "v": "2"}]}]',
    "cx2": '[{"CXVersion": "2.0"}, {"attributeDeclarations": [{"edges": {"score": {"a": "s", "v": 2}}}]}, '
    '{"nodes": [{"id": 1, "v": {"name": "a"}}]}, {"edges": [{"s": 1, "t": 2, "v": {"s": 3}}]}]',
    "obo": 'format-version: 1.2\n[Term]\nid: a\nname: x y {k="v"} ! z\nalt_id: c\nis_a: b\nreplaced_by: b\n',
    "npy": saved(np.save, ADJACENCY),
    "npz": saved(np.savez, ADJACENCY),
    "sparse npz": saved(sparse.save_npz, sparse.csr_array(ADJACENCY)),
    "mat": b"MATLAB 5.0".ljust(116) + saved(savemat, {"A": ADJACENCY})[116:],
    "sparse mat": b"MATLAB 5.0".ljust(116) + saved(savemat, {"A": sparse.csc_array(ADJACENCY)})[116:],
}
SCRAPS = [
    *(bytes([c]) for c in b"\t\n\r \"',;#[]<>|-0\0\xff"),
    b"nan",
    b"1e999",
    b"9" * 25,
    b"-1",
    "²".encode(),
]


def damage(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 3, 12, len(data)])
        data = data[:start] + rng.choice([b"", data[start:stop] * 2, *rng.choices(SCRAPS, k=3)]) + data[stop:]
    return data


def outcome(reader, data, **options):
    try:
        return reader(Upload("file", data), **options)
    except TameError as error:
        assert str(error).startswith("file"), data[:500]
        return None
    except Exception as error:
        raise AssertionError(f"{data[:500]!r} with {options}") from error


@pytest.mark.parametrize("name", SEEDS)
def test_damage_gives_a_result_or_our_own_error(name, rounds=40):
    rng, whole = random.Random(name), upload(SEEDS[name]).data
    assert outcome(describe, whole) is not None
    for _ in range(rounds):
        data = damage(whole, rng)
        outcome(describe, data)
        for kind, reader in READERS.items():
            result = outcome(reader, data)
            if kind == "similarity" and result:
                assert np.isfinite(result.matrix.data).all() and (result.matrix.data > 0).all()


def calls_made(function, *arguments):
    """A measure of work that is the same on any machine."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        function(*arguments)
    finally:
        sys.setprofile(None)
    return calls


def stretched(data, rng, size):
    start = rng.randrange(len(data))
    piece = rng.choice([data[start : start + rng.choice([1, 2, 5, 30])], rng.choice(SCRAPS)])
    return data[:start] + piece * (size // len(piece)) + data[start:]


@pytest.mark.parametrize("name", SEEDS)
def test_the_work_follows_the_size_of_the_file(name, rounds=3, size=20_000):
    rng, whole = random.Random(name), upload(SEEDS[name]).data
    outcome(describe, whole)  # so that imports are not counted
    for _ in range(rounds):
        data = stretched(whole, rng, size)
        for reader in describe, read_ontology, READERS[rng.choice(list(READERS))]:
            assert calls_made(outcome, reader, data) < 1000 * size


@pytest.mark.parametrize("kind", READERS)
def test_a_wrong_override_gives_a_result_or_our_own_error(kind):
    wrong = [{"header": True}, {"header": False}, {"columns": "3,1"}, {"delimiter": "pipe"}, {"skip": 2}]
    for seed in SEEDS.values():
        for options in [*({"format": name} for name in FORMATS[kind]), *wrong]:
            outcome(READERS[kind], upload(seed).data, **options)


def with_part(book, part, change):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return zipped(
            {n: change(archive.read(n)) if n == part else archive.read(n) for n in archive.namelist()}
        )


def understated(archive):
    """Every member claims to hold a hundred bytes."""
    data = bytearray(archive)
    for mark, offset in (b"PK\x03\x04", 22), (b"PK\x01\x02", 24):
        struct.pack_into("<I", data, data.index(mark) + offset, 100)
    return bytes(data)


def with_password(archive):
    data = bytearray(archive)
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


def npy_header(shape):
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": "|b1", "fortran_order": False, "shape": shape}
    )


ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;">]>'
SHEET = "xl/worksheets/sheet1.xml"
OVERSIZED = {
    "gzip": (lambda: gzip.compress(b"a b\n" * 250_000) * 1000, "unpacks to more"),
    "zip": (lambda: zipped({"a": b"a b\n" * 15_000_000}), "unpacks to more"),
    "workbook": (
        lambda: with_part(SEEDS["workbook"], SHEET, lambda xml: xml + b" " * 60_000_000),
        "unpacks to more",
    ),
    "workbook nesting": (
        lambda: with_part(SEEDS["workbook"], SHEET, lambda _: b"<a>" * 1_000_000),
        "nesting",
    ),
    "layers": (
        lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a b")))),
        "packed more than",
    ),
    "npy cells": (lambda: npy_header((8000, 8000)), "cells"),
    "npz size": (lambda: understated(zipped({"a.npy": bytes(200_000_000)})), "damaged"),
    "npz password": (lambda: with_password(SEEDS["npz"]), "password"),
    "line": (lambda: b"a b\n" + b"a " * 3_000_000, "characters on line 2"),
    "smat nodes": (lambda: b"9000000000 9000000000 1\n0 1 1\n", "nodes"),
    "mtx cells": (lambda: b"%%MatrixMarket matrix array real general\n900000 900000\n1\n", "rows"),
    "pajek nodes": (lambda: b"*Vertices 9000000000\n", "nodes"),
    "leda nodes": (lambda: b"LEDA.GRAPH\na\nb\n-2\n9000000000\n", "nodes"),
    "gml nesting": (lambda: b"graph [ " + b"a [ " * 100_000, "nesting"),
    "graphml nesting": (lambda: b"<graphml>" + b"<a>" * 100_000, "nesting"),
    "graphml attribute": (lambda: b'<graphml><node id="' + b"a" * 9_000_000, "one element"),
    "graphml entities": (lambda: f"{ENTITIES}<graphml>&b;</graphml>".encode(), "entities"),
    "workbook entities": (lambda: with_part(SEEDS["workbook"], SHEET, ENTITIES.encode().__add__), "entities"),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_past_a_limit_the_refusal_takes_little_memory(name):
    make, message = OVERSIZED[name]
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises((TooLarge, InputError), match=message):
            network(data)
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["MAX_UPLOAD_BYTES", "MAX_NODES", "MAX_ROWS"])
def test_limits_on_uploads_nodes_and_rows(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(TooLarge, match="3"):
        network("a b\nc d\ne f\ng h\n")


def test_huge_groups_are_refused_before_they_are_paired():
    g = read_network([(i, i + 1) for i in range(10_000)])
    with pytest.raises(TooLarge, match="pairs within groups"):
        read_pairs([dict.fromkeys(g.labels, "one")] * 2, g, g)


def test_an_upload_never_leads_to_a_file(tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("hidden\nnames\n")
    assert network("a b\n", name=str(private)).labels == ("a", "b")
    with pytest.raises(InputError, match="two names"):
        network(str(private))
    with pytest.raises(InputError, match="must be an upload"):
        network("a b\n", labels=str(private))
    with pytest.raises(InputError, match="entities"):
        network(f'<!DOCTYPE g [<!ENTITY e SYSTEM "{private.as_uri()}">]><graphml>&e;</graphml>')


def test_a_long_name_in_an_ontology_is_read_whole():
    name = "a" + " " * 1_000_000 + "b!"
    assert read_ontology(upload(f"[Term]\nid: t\nname: {name} {{k=v}} ! remark\n")).names["t"] == name


def test_defaults_in_cx2_are_not_applied_to_each_node_in_turn():
    declared = {side: {f"x{k}": {"v": "y"} for k in range(2000)} for side in ("nodes", "edges")}
    nodes, links = [{"id": k} for k in range(2000)], [{"s": k, "t": 0} for k in range(2000)]
    text = json.dumps(
        [{"CXVersion": "2.0"}, {"attributeDeclarations": [declared]}, {"nodes": nodes, "edges": links}]
    )
    assert calls_made(network, text) < 1_000_000


def test_wide_sparse_features_stay_small_and_keep_their_distances():
    rng, ring = np.random.default_rng(0), read_network([(k, (k + 1) % 3000) for k in range(3000)])
    cells = np.repeat(np.arange(3000), 30), rng.integers(100_000, size=90_000)
    words = sparse.csr_array((np.ones(90_000), cells), shape=(3000, 100_000))
    tracemalloc.start()
    try:
        of_g, of_h = Problem(ring, ring, features=(words, upload(saved(sparse.save_npz, words)))).features
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()
    ratios = np.linalg.norm(of_g[1:] - of_h[:-1], axis=1) / sparse.linalg.norm(words[1:] - words[:-1], axis=1)
    assert (of_g == of_h).all() and abs(ratios - 1).mean() < 0.05
    narrow = words[:, :300]
    assert (Problem(ring, ring, features=(narrow, narrow.toarray())).features[1] == narrow.toarray()).all()


def test_a_number_may_be_of_any_length():
    assert network("1 2 " + "9" * 1_000_000 + "\n2 3 1\n3 1 1\n").n_edges == 3

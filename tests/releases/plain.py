"""Plain inputs, and what the installed version makes of them.

To record a release, run this file with that release's ``core`` on PYTHONPATH, and save what it prints as
``COMMIT.json`` beside it. An input that the release refuses is left out.
"""

import contextlib
import io
import json
import os
import tempfile
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import tame
from tame._cli import main
from tame.io import Upload, read_network, read_pairs, read_similarity

N = 24
LINKS = [(i, (i + step) % N) for step in (1, 2) for i in range(N)] + [(0, 7), (0, 9), (3, 15)]
OF_G, OF_H = [f"g{i}" for i in range(N)], [f"h{i}" for i in range(N)]
NAMED = [(OF_G[i], OF_G[j]) for i, j in LINKS]
WEIGHTS = [(k % 9 + 1) / 10 for k in range(len(LINKS))]
ADJACENCY = nx.to_numpy_array(nx.Graph(LINKS), range(N))
PAIRS = [(OF_G[i], OF_H[(i + 5) % N]) for i in range(N)]
VALUES = {
    "fractions": [(k + 1) / 25 for k in range(N)],
    "zeros and ones": [k % 2 for k in range(N)],
    "small whole numbers": [k % 5 + 1 for k in range(N)],
    "ranks": list(range(1, N + 1)),
    "thousands": [4000 + 37 * k * k for k in range(N)],
    "a constant": [50] * N,
    "small scores": [10 ** (-3 - k * 9 / 23) for k in range(N)],
    "e-values": [10.0 ** (-4 * k) for k in range(N)],
}


def text(rows, mark="\t", header=(), name="file.txt"):
    lines = (mark.join(map(str, row)) + "\n" for row in ([header, *rows] if header else rows))
    return Upload(name, "".join(lines).encode())


def written(write, graph):
    write(graph, stream := io.BytesIO())
    return Upload("file", stream.getvalue())


def networks():
    graph, weighted = nx.Graph(NAMED), [(*edge, w) for edge, w in zip(NAMED, WEIGHTS, strict=True)]
    yield from {
        "tabs": (text(NAMED), {}),
        "spaces": (text(LINKS, " "), {}),
        "commas and a header": (text(NAMED, ",", ("source", "target")), {}),
        "loops and repeats": (text([*NAMED, *NAMED[:5], ("g0", "g0")]), {}),
        "a third column": (text(weighted), {}),
        "a threshold": (text(weighted), {"threshold": 0.5}),
        "a threshold on signs": (text([(u, v, w - 0.5) for u, v, w in weighted]), {"threshold": 0.15}),
        "a threshold on thousands": (
            text([(u, v, int(9000 * w)) for u, v, w in weighted]),
            {"threshold": 4000},
        ),
        "weights": (text(weighted), {"weighted": True}),
        "weights and directions": (weighted + weighted[:3], {"weighted": True, "directed": True}),
        "chosen columns": (text([("x", *edge) for edge in NAMED]), {"columns": "2,3"}),
        "sif": (text([(u, "pp", v) for u, v in NAMED], name="a.sif"), {}),
        "smat": (text([(N, N, len(LINKS)), *((*edge, 1) for edge in LINKS)], " ", name="a.smat"), {}),
        "a matrix in a file": (Upload("a.csv", nx.to_pandas_adjacency(graph).to_csv().encode()), {}),
        "gml": (written(nx.write_gml, graph), {}),
        "graphml": (written(nx.write_graphml, graph), {}),
        "pajek": (written(nx.write_pajek, graph), {}),
        "cytoscape.js": (Upload("a.cyjs", json.dumps(nx.cytoscape_data(graph)).encode()), {}),
        "networkx": (graph, {}),
        "networkx, directed": (nx.DiGraph(NAMED), {}),
        "a list": (NAMED, {}),
        "a list of numbers": (LINKS[::-1], {}),
        "triples": (weighted, {}),
        "a dict": (nx.to_dict_of_lists(graph), {}),
        "a frame": (pd.DataFrame(NAMED), {}),
        "a wide frame": (nx.to_pandas_adjacency(graph), {}),
        "an array": (ADJACENCY, {}),
        "an array of edges": (np.array(LINKS), {}),
        "sparse": (sparse.csr_array(ADJACENCY), {}),
    }.items()


def similarities():
    for name, values in VALUES.items():
        rows = [(*pair, value) for pair, value in zip(PAIRS, values, strict=True)]
        matrix = np.roll(np.diag(values), 5, axis=1)
        yield f"{name}: a file", text(rows)
        yield f"{name}: headed", text(rows, ",", ("query", "subject", "homologous"))
        yield f"{name}: headed as a similarity", text(rows, ",", ("query", "subject", "similarity"))
        yield f"{name}: tuples", rows
        yield f"{name}: a dict", dict(zip(PAIRS, values, strict=True))
        yield f"{name}: a frame", pd.DataFrame(rows, columns=["g", "h", "score"])
        yield f"{name}: a wide frame", pd.DataFrame(matrix, OF_G, OF_H)
        yield f"{name}: an array", matrix
        yield f"{name}: sparse", sparse.csr_array(matrix)
    hits = [(*pair, 50, 90, 9, 0, 1, 90, 1, 90, f"1e-{9 + k}", 60.5 + 3 * k) for k, pair in enumerate(PAIRS)]
    yield "blast", text(hits)
    yield "no scores", text(PAIRS)
    yield "swapped", text([(h, g, 2.5) for g, h in PAIRS])
    yield "headed e-values", text([(*pair, 1e-5) for pair in PAIRS], header=("query", "subject", "evalue"))
    yield "tuples with two numbers", [(*pair, k + 1.5, 0.5) for k, pair in enumerate(PAIRS)]


def lists_of_pairs():
    yield "a file", text(PAIRS)
    yield "with scores", text([(*pair, 0.5) for pair in PAIRS], ",", ("g", "h", "score"))
    yield "a list", PAIRS
    yield "two pairs", PAIRS[:2]
    yield "two rows with scores", [(*pair, 1) for pair in PAIRS[:2]]
    yield "a dict", dict(PAIRS)
    yield "a dict of lists", {"g0": ["h0", "h1"]}
    yield "a frame", pd.DataFrame(PAIRS)
    yield (
        "groups",
        tuple(text([(name, f"FO{k // 2}") for k, name in enumerate(side)]) for side in (OF_G, OF_H)),
    )


def as_text(matrix):
    return " ".join(f"{i},{j}={value:.4g}" for (i, j), value in sorted(matrix.todok().items()))


def network_of(source, options):
    network = read_network(source, **options)
    arcs = network.arcs if options.get("weighted") else sparse.triu(network.adjacency)
    return f"{network.labels!r} {as_text(arcs)}"


def keys(value, path=""):
    if isinstance(value, dict):
        return {
            found for key, inner in value.items() for found in {f"{path}{key}", *keys(inner, f"{path}{key}.")}
        }
    return set().union(*(keys(inner, path) for inner in value)) if isinstance(value, list) else set()


def command(words):
    """The keys that it prints, and the columns that it writes."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("g.tsv").write_bytes(text(NAMED).data)
        Path("h.tsv").write_bytes(text([(OF_H[i], OF_H[j]) for i, j in LINKS]).data)
        Path("pairs.tsv").write_bytes(text(PAIRS).data)
        with contextlib.redirect_stdout(printed := io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            assert main([*words.split(), "--json"]) == 0
        columns = (
            Path("out.csv").read_text("utf-8-sig").splitlines()[0] if os.access("out.csv", os.F_OK) else ""
        )
    return {"keys": sorted(keys(json.loads(printed.getvalue()))), "columns": columns}


def cases():
    """For each name, a call that gives plain values."""
    g, h = read_network(NAMED), read_network([(OF_H[i], OF_H[j]) for i, j in LINKS])
    found = {f"network, {name}": partial(network_of, *given) for name, given in networks()}
    for name, source in similarities():
        found[f"similarity, {name}"] = lambda source=source: as_text(read_similarity(source, g, h).matrix)
    for name, source in lists_of_pairs():
        found[f"pairs, {name}"] = lambda source=source: str(read_pairs(source, g, h).pairs.tolist())
    both = "g.tsv h.tsv --similarity pairs.tsv --truth pairs.tsv"
    for words in (
        "info g.tsv",
        "info pairs.tsv --kind similarity",
        f"align {both} -o out.csv",
        f"align {both} --method balanced --refine none -o out.csv",
        f"solve {both} -o out.csv",
        "score g.tsv h.tsv pairs.tsv --truth pairs.tsv",
        f"sweep {both} --betas 0 1 --alphas 1",
    ):
        found[f"command, {words}"] = partial(command, words)
    found["align, classroom"] = lambda: str(tame.align(tame.example("classroom")).alignment.partner.tolist())
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    recorded = {}
    for name, call in cases().items():
        with contextlib.suppress(tame.TameError, SystemExit, AssertionError):
            recorded[name] = call()
    print(json.dumps(recorded, indent=0))

"""The predictions on yeast-human, against what they never saw: later edges, withheld terms, orthologues."""

import gzip
import pickle
import re
import tempfile
from copy import copy
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import tame
from benchmarks.data import Data
from benchmarks.measure import process, row, table
from tame._base.work import QUIET
from tame._predictions import check, terms
from tame._predictions.edges import score_edges
from tame._predictions.matrices import (
    Matrix,
    cells_at,
    cells_of,
    from_cells,
    largest,
    marked,
    scaled,
    symmetric,
)
from tame._predictions.transfer import both_ways, degrees, share_of_best
from tame.io._annotations import Annotations
from tame.io._ontology import Ontology
from tame.kernels.jit import Array

DEPTHS = 100, 1000, 5000
FEWEST_GENES, MOST_GENES = 3, 300  # of each species, that a judged term has
FOLDS = 6  # of about 250 orthologues
REAL_HIT = 3.0  # in the paper's table, an e-value of 0.001
TIMED = """
import pickle, sys, time, tame
solution, *sources = pickle.load(open(sys.argv[1], "rb"))
began = time.perf_counter()
rows = len(getattr(tame, sys.argv[2])(solution, *sources * (sys.argv[2] == "predict_terms")))
print(time.perf_counter() - began, rows)
"""


def run(data: Data, u: float) -> None:
    folder = data.folder / "yeast-human"
    if not (folder / "human-2018.el.gz").exists():
        print(f"\nThe predictions need human-2018.el.gz, the annotations and the orthologues in {folder}.")
        return
    problem = data.yeast_human()
    solution, ontology = tame.solve(problem), tame.io.read_ontology(folder / "go.obo.gz")
    annotations = [
        tame.io.read_annotations(folder / f"go_{name}.tsv.gz", network)
        for name, network in (("yeast", problem.g), ("human", problem.h))
    ]
    _later_edges(solution, folder)
    _withheld_terms(solution, annotations, ontology, folder)
    _hidden_orthologues(problem, tame.io.read_pairs(folder / "orthologs.tsv", problem.g, problem.h).pairs)

    checked = tame.check_predictions(solution, annotations, ontology)
    table("Their own check", "Prediction", "Network", "Hidden", "Tried", *checked.method.unique(), "Gains")
    for names, trial in checked.groupby(["prediction", "network"], sort=False):
        first = trial.iloc[0]
        row(*names, int(first.hidden), int(first.tried), *trial.found.tolist(), str(first.gains))

    table("After solve", "Call", "Rows", "Time in u", "GB of the whole process")
    with tempfile.TemporaryDirectory() as scratch:
        (saved := Path(scratch) / "solution").write_bytes(pickle.dumps((solution, annotations, ontology)))
        for call in "predict_edges", "predict_partners", "predict_terms":
            _, peak, printed = process("-c", TIMED, saved, call)
            row(call, int(printed.split()[1]), f"{float(printed.split()[0]) / u:.1f}", f"{peak:.1f}")


def _later_edges(solution: tame.Solution, folder: Path) -> None:
    """Only pairs of nodes with Entrez ids count, since the later network names no others."""
    human, (_, transfer) = solution.alignment.problem.h, both_ways(solution, QUIET)
    later = tame.io.read_network(folder / "human-2018.el.gz")
    at = np.array([later.index.get(label, -1) for label in human.labels])
    named = np.array([str(label).isdigit() for label in human.labels])
    listed = tame.predict_edges(solution).query("network == 'h'")
    ends = (listed[end].map(human.index).to_numpy(int) for end in "ab")
    rankings = {
        "predict_edges": from_cells(next(ends), next(ends), listed.score.to_numpy(), human.adjacency.shape),
        "The same formula on human alone": score_edges(transfer.alone(), QUIET).scores,
        "Human alone: paths of length three (L3)": _l3(human),
        "Interologues, by their hits' scores": check.interologues(transfer, QUIET),
    }
    table("Predicted human edges that were found by 2018", "Ranked by", *(f"First {k:,}" for k in DEPTHS))
    for name, scores in rankings.items():
        a, b, values = cells_of(scaled(scores, named, named))
        order = np.argsort(-values, kind="stable")
        found = cells_at(later.adjacency, at[a[order]], at[b[order]]) > 0
        row(name, *(float(found[:k].mean()) for k in DEPTHS))


def _l3(network: tame.Network) -> Matrix:
    """Paths of three edges, each over the root of its inner nodes' degrees (Kovács and others, 2019)."""
    edges, root = network.adjacency, np.maximum(degrees(network), 1) ** -0.5
    inner, blocks = scaled(edges, root, root), []
    for nodes in np.array_split(np.arange(network.n_nodes), network.n_nodes // 500 + 1):
        paths = (edges @ (edges[nodes] @ inner).toarray().T).T * (edges[nodes].toarray() == 0)
        paths[np.arange(len(nodes)), nodes] = 0
        least = np.partition(paths.ravel(), -4 * max(DEPTHS))[-4 * max(DEPTHS)]
        blocks.append(sparse.csr_array(paths * (paths >= least)))
    return sparse.triu(symmetric(sparse.vstack(blocks, "csr")), 1, "csr")


def _withheld_terms(
    solution: tame.Solution, annotations: list[Annotations], ontology: Ontology, folder: Path
) -> None:
    """Over processes and components, ancestors included, and the genes that have one of them."""
    text = gzip.decompress((folder / "go.obo.gz").read_bytes()).decode()
    functions = set(re.findall(r"id: (\S+)\nname: .*\nnamespace: molecular_function", text))
    implied = [list(map(ontology.implied, side.terms)) for side in annotations]
    ids = sorted(frozenset().union(*implied[0]) - functions)
    counts = np.array([terms.incidence(side, ids).sum(axis=0) for side in implied])
    ids = [
        ids[k]
        for k in np.flatnonzero((counts.min(axis=0) >= FEWEST_GENES) & (counts.max(axis=0) <= MOST_GENES))
    ]
    held = [terms.incidence(side, ids) for side in implied]

    table(f"Average precision of {len(ids):,} withheld terms", "Predicting", "By", "Term by term", "Pooled")
    for k, transfer in enumerate(both_ways(solution, QUIET)):
        given = [None if side == k else annotations[side] for side in (0, 1)]
        listed = tame.predict_terms(solution, given, ontology).query(f"network == '{transfer.side}'")
        votes = share_of_best(transfer.similarity)
        methods = {
            "predict_terms": _with_ancestors(listed, transfer.target, ontology, ids),
            "A vote of the hits": (votes @ held[1 - k]).toarray(),
            "The best hit": ((largest(transfer.similarity, 1, QUIET) > 0) @ held[1 - k]).toarray(),
        }
        truth = held[k].toarray() > 0
        judged = truth.any(axis=1)
        for name, scores in methods.items():
            each = [
                _average_precision(*column) for column in zip(scores[judged].T, truth[judged].T, strict=True)
            ]
            pooled = _average_precision(scores[judged].ravel(), truth[judged].ravel())
            row(("Yeast from human", "Human from yeast")[k], name, float(np.mean(each)), pooled)


def _with_ancestors(listed: pd.DataFrame, network: tame.Network, ontology: Ontology, ids: list[str]) -> Array:
    """Each term gets the best score of the listed terms that imply it."""
    names, which = np.unique(listed.term.to_numpy(str), return_inverse=True)
    ancestors = terms.incidence([ontology.implied(frozenset([term])) for term in names], ids)
    rows, columns, _ = cells_of(ancestors[which])
    scores = np.zeros((network.n_nodes, len(ids)), np.float32)
    nodes = listed.node.map(network.index).to_numpy(int)
    np.maximum.at(scores, (nodes[rows], columns), listed.score.to_numpy(np.float32)[rows])
    return scores


def _average_precision(scores: Array, truth: Array) -> float:
    """Equal scores are taken together."""
    levels, sizes = np.unique(-scores, return_counts=True)
    right = np.bincount(np.searchsorted(levels, -scores[truth]), minlength=len(levels))
    return float(right @ (np.cumsum(right) / np.cumsum(sizes)) / right.sum())


def _hidden_orthologues(problem: tame.Problem, pairs: Array) -> None:
    """Each one-to-one pair in turn loses its score, and its two genes lose their other real hits."""
    assert problem.similarity is not None
    pairs = pairs[(np.bincount(pairs[:, 0])[pairs[:, 0]] == 1) & (np.bincount(pairs[:, 1])[pairs[:, 1]] == 1)]
    pairs, (rows, columns, scores) = np.random.default_rng(0).permutation(pairs), cells_of(problem.similarity)
    found: dict[str, list[float]] = {}
    for hidden in np.array_split(pairs, FOLDS):
        touched = np.isin(rows, hidden[:, 0]) | np.isin(columns, hidden[:, 1])
        kept = ~(touched & (scores >= REAL_HIT)) & (
            cells_at(marked(hidden, problem.shape), rows, columns) == 0
        )
        rest = copy(problem)
        rest.similarity = from_cells(rows[kept], columns[kept], scores[kept], problem.shape)
        solution = tame.solve(rest)
        wanted = {(problem.g.labels[i], problem.h.labels[a]) for i, a in hidden}
        for name, listed in (
            ("predict_partners", tame.predict_partners(solution)),
            ("solve", solution.candidates()),
        ):
            for k in 1, 5:
                first = listed.groupby("g").head(k)
                share = len(wanted & set(zip(first.g, first.h, strict=True))) / len(wanted)
                found.setdefault(f"{name}, among the first {k}", []).append(share)
    table(f"{len(pairs):,} orthologues, hidden in {FOLDS} parts", "Found by", "Mean", "Least", "Most")
    for name, shares in found.items():
        row(name, float(np.mean(shares)), min(shares), max(shares))

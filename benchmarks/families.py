"""Families: how right, how well calibrated and how quick. All nodes are shuffled and renamed."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table, timed
from tame._base.network import listing
from tame._families.result import together

Truth = dict[tuple[int, int], sparse.csr_array]  # for each two networks, the pairs of one family


def run(data: Data, u: float) -> None:
    columns = "F-score", "Specificity", "Correct nodes", "Calibration error", "Time in u"
    table("Families on NAPAbench", "Networks", *columns)
    folders = [data.folder / "napabench" / name for name in ("DMC_1", "DMR_1", "CG_1", "CG_2", "CG_3")]
    folders += [data.folder / "families" / name for name in ("napabench2-DMC", "five-CG", "five-DMC")]
    for folder in filter(Path.is_dir, folders):
        names = sorted(path.stem for path in folder.glob("*.net"))
        networks = [tame.io.read_network(folder / f"{name}.net") for name in names]
        priors = {
            (s, t): next(folder.glob(f"{names[s]}-{names[t]}.sim*"))
            for s, t in combinations(range(len(names)), 2)
        }
        seconds, (found, labels) = timed(partial(_blind, networks, priors))
        known = [dict(map(str.split, (folder / f"{name}.fo").read_text().splitlines())) for name in names]
        groups = [[group.get(label) for label in own] for group, own in zip(known, labels, strict=True)]
        truth = _truth(groups)
        row(
            folder.name,
            _f_score(found, truth),
            *_pure(found, groups),
            _miscalibration(found, truth),
            seconds / u,
        )
    _worms(data, u)
    _yeast_human(data, u)


def _blind(networks: Sequence[tame.Network], priors: dict[Any, Any]) -> tuple[tame.Families, list[list[Any]]]:
    """The families under new names in a new order, and each network's own names in that order."""
    random = np.random.default_rng(0)
    orders, renamed = [random.permutation(network.n_nodes) for network in networks], []
    for network, order in zip(networks, orders, strict=True):
        edges, weights = listing(network)
        renamed.append(
            tame.Network(
                range(len(order)), order.argsort()[edges], weights=weights, directed=network.directed
            )
        )
    matrices = {
        (s + 1, t + 1): tame.io.read_similarity(source, networks[s], networks[t]).matrix[orders[s]][
            :, orders[t]
        ]
        for (s, t), source in priors.items()
    }
    labels = [[network.labels[i] for i in order] for network, order in zip(networks, orders, strict=True)]
    return tame.families(renamed, matrices), labels


def _truth(groups: list[list[Any]]) -> Truth:
    codes = np.split(
        pd.factorize(pd.Series([each for own in groups for each in own]))[0],
        np.cumsum(list(map(len, groups)))[:-1],
    )
    width = max(map(np.max, codes)) + 1
    members = [
        sparse.csr_array((own >= 0, (np.arange(len(own)), own.clip(0))), (len(own), width)) for own in codes
    ]
    return {(s, t): members[s] @ members[t].T for s, t in combinations(range(len(groups)), 2)}


def _matrices(found: tame.Families, truth: Truth) -> Iterator[tuple[int, int, Any, Any]]:
    """For each two networks: the pairs that share a family, and those of them that are true."""
    for (s, t), true in truth.items():
        yield s, t, (pairs := together(found, s, t)), pairs * true


def _counts(found: tame.Families, truth: Truth) -> tuple[float, float]:
    sums = np.array([(pairs.sum(), right.sum()) for _, _, pairs, right in _matrices(found, truth)]).sum(
        axis=0
    )
    return sums[0], sums[1]


def _f_score(found: tame.Families, truth: Truth) -> float:
    pairs, right = _counts(found, truth)
    return float(2 * right / (pairs + sum(true.sum() for true in truth.values())))


def _pure(found: tame.Families, groups: list[list[Any]]) -> tuple[float, int]:
    """The share of families whose annotated nodes, two or more, are of one group; and those nodes."""
    nodes = pd.DataFrame(
        {"family": np.concatenate(found.family), "group": [g for own in groups for g in own]}
    )
    sizes = (
        nodes[nodes.family > 0].dropna().groupby("family").group.agg(["size", "nunique"]).query("size > 1")
    )
    return float((sizes["nunique"] == 1).mean()), int(sizes["size"][sizes["nunique"] == 1].sum())


def _miscalibration(found: tame.Families, truth: Truth) -> float:
    """Over ten bins. A member is right if it is kin to half or more of its fellows in other networks."""
    lead = [np.zeros(len(own)) for own in found.family]
    for s, t, pairs, right in _matrices(found, truth):
        lead[s] += (2 * right - pairs).sum(axis=1)
        lead[t] += (2 * right - pairs).sum(axis=0)
    members = np.concatenate(found.family) > 0
    confidence, right = np.concatenate(found.confidence)[members], np.concatenate(lead)[members] >= 0
    return float(np.abs(np.bincount((10 * confidence).astype(int), confidence - right)).sum() / len(right))


def _worms(data: Data, u: float) -> None:
    if not (paths := sorted(data.folder.glob("families/worms/n?.el"))):
        return
    columns = "Found, sides apart", "Right, sides apart", "Found exactly", "Calibration error", "Time in u"
    table("Five worms: the pairs of cells that share a family", "Networks", *columns)
    for arcs in False, True:
        networks = [tame.io.read_network(path, weighted=arcs, directed=arcs) for path in paths]
        seconds, (found, labels) = timed(partial(_blind, networks, {}))
        exact = _truth(labels)
        sideless = _truth([[re.sub(r"[LR](\d*)$", r"\1", cell) for cell in own] for own in labels])
        (pairs, right), true = _counts(found, sideless), sum(each.sum() for each in exact.values())
        shares = right / true, right / pairs, _counts(found, exact)[1] / true
        row("Weighted and directed" if arcs else "Plain", *shares, _miscalibration(found, exact), seconds / u)


def _yeast_human(data: Data, u: float) -> None:
    if not (path := data.folder / "yeast-human" / "orthologs.tsv").exists():
        return
    problem = data.yeast_human(path)
    prior, networks = problem.similarity, [problem.g, problem.h]
    assert prior is not None and problem.truth is not None
    seconds, (found, labels) = timed(partial(_blind, networks, {(0, 1): prior}))
    true = sparse.csr_array((np.ones(len(problem.truth)), problem.truth.T), problem.shape)
    listed = prior.tocoo()
    best = (listed.data == prior.max(axis=1).toarray()[listed.row]) & (
        listed.data == prior.max(axis=0).toarray()[listed.col]
    )
    hits = 2 * true[listed.row[best], listed.col[best]].sum() / (best.sum() + true.nnz)
    rows, columns = (
        [network.index[label] for label in own] for network, own in zip(networks, labels, strict=True)
    )
    truth = {(0, 1): true[rows][:, columns]}
    table(
        "Yeast-human, against its orthologues",
        "F-score",
        "Of reciprocal best hits",
        "Calibration error",
        "Time in u",
    )
    row(_f_score(found, truth), hits, _miscalibration(found, truth), seconds / u)

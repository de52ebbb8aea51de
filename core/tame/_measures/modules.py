"""Conserved modules: groups of pairs that are dense in both networks, and small enough to be complexes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from tame._base import checks
from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.work import QUIET, Work, uneven_spans
from tame._measures.biology import read_biology
from tame._measures.clusters import clusters
from tame._measures.enrichment import Term, enriched
from tame._model.alignment import Alignment, name_columns
from tame._model.problem import Problem
from tame._model.scores import similarities
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd

MOST_PAIRS = 50
MIN_CONFIDENCE = 0.5


@dataclass(frozen=True, eq=False)
class Module:
    """`g` and `h` are the positions of its pairs, the best tied first. `edges` counts the conserved ones."""

    g: Array
    h: Array
    edges: int
    score: float
    terms: tuple[Term, ...] = ()

    @property
    def name(self) -> str:
        return self.terms[0].name if self.terms else ""

    def members(self, problem: Problem, most: int = MOST_PAIRS) -> str:
        """The first pairs, in words."""
        pairs = zip(self.g[:most], self.h, strict=False)
        named = [f"{problem.g.names[i]} ~ {problem.h.names[j]}" for i, j in pairs]
        return ", ".join(named + ["..."] * (len(self.g) > most))


def modules(
    alignment: Any, annotations: Any = None, ontology: Any = None, *, min_confidence: float = MIN_CONFIDENCE
) -> "pd.DataFrame":
    """The conserved modules: groups of 3 to 50 pairs that are tightly knit in both networks.

    Parameters
    ----------
    alignment
        An `Alignment`, or a solution, result or step.
    annotations
        Two sources of terms, for G and for H. Terms that are enriched on both sides name the modules.
    ontology
        An OBO file, which gives the terms their words and their ancestors.
    min_confidence
        Where pairs have a confidence, those below this are in no module.

    Returns
    -------
    pandas.DataFrame
        One row a module, from the highest `score`. `g` and `h` list its pairs, in the same order. With
        annotations there are also `name`, its `term`, that term's corrected p-value `q`, and all `terms`.

    Examples
    --------
    >>> import tame
    >>> tame.modules(tame.align(tame.example("toy")))[["module", "pairs", "edges", "g", "h"]]
       module  pairs  edges             g             h
    0       1      4      5  [B, C, A, D]  [b, c, a, d]
    """
    alignment = getattr(alignment, "alignment", alignment)
    if not isinstance(alignment, Alignment):
        raise InputError(
            f"alignment must be an Alignment, solution, result or step, not a {type(alignment).__name__}. "
            "For pairs from elsewhere, use tame.Alignment.from_pairs."
        )
    found = find_modules(alignment, annotations, ontology, checks.number("min_confidence", min_confidence, 1))
    return modules_frame(alignment, found, named=annotations is not None)


def modules_frame(alignment: Alignment, found: Sequence[Module], named: bool) -> "pd.DataFrame":
    import pandas as pd

    best = [module.terms[0] if module.terms else Term("", "", np.nan, 0, 0) for module in found]
    columns: dict[str, Any] = {"module": range(1, len(found) + 1)}
    if named:
        columns["name"] = [term.name for term in best]
    columns["pairs"] = [len(module.g) for module in found]
    columns["edges"] = [module.edges for module in found]
    columns["score"] = [module.score for module in found]
    if alignment.confidence is not None:
        columns["confidence"] = [alignment.confidence[module.g].mean() for module in found]
    if named:
        columns |= {"term": [term.id for term in best], "q": [term.q for term in best]}
    for key, (side, names) in name_columns(alignment.problem).items():
        columns[key] = [[names[i] for i in getattr(module, side)] for module in found]
    if named:
        columns["terms"] = [[term.name for term in module.terms] for module in found]
    return pd.DataFrame(columns)


def find_modules(
    alignment: Alignment,
    annotations: Any = None,
    ontology: Any = None,
    min_confidence: float = MIN_CONFIDENCE,
    work: Work = QUIET,
) -> list[Module]:
    """Annotations only name the modules. They choose and rank nothing, so a name is separate evidence."""
    biology = read_biology(alignment.problem, annotations, ontology=ontology)
    weights = _weights(alignment, min_confidence)
    found = []
    for nodes in clusters(weights, MOST_PAIRS, work):
        inner = weights[nodes][:, nodes]
        g = nodes[np.argsort(-inner.sum(axis=1), kind="stable")]
        found.append(Module(g, alignment.partner[g], inner.nnz // 2, float(inner.sum()) / 2))
    found.sort(key=lambda module: (-module.score, module.g[0]))
    if not biology:
        return found
    terms = enriched([(each.g, each.h) for each in found], biology["annotations"], biology.get("ontology"))
    return [replace(module, terms=its) for module, its in zip(found, terms, strict=True)]


def _weights(alignment: Alignment, min_confidence: float) -> sparse.csr_array:
    """The conserved network. An edge weighs most where its ends have the same neighbours, on both sides.

    Hubs conserve many edges by chance, and share only a small part of their neighbours with any node.
    """
    problem, partner = alignment.problem, alignment.partner
    if alignment.confidence is not None:
        trust = np.where(alignment.confidence >= min_confidence, alignment.confidence, 0)
    else:  # a pair that the prior does not name rests on one kind of evidence, not two
        trust = np.where((similarities(problem, partner) > 0) | (problem.similarity is None), 1, 0.5)
    edges = alignment.edges()
    edges = edges[trust[edges].all(axis=1)]
    weight = trust[edges].prod(axis=1) * np.sqrt(
        overlap(problem.g, edges) * overlap(problem.h, partner[edges])
    )
    half = sparse.csr_array((weight, edges.T), shape=(len(partner), len(partner)))
    return (half + half.T).tocsr()


def overlap(network: Network, edges: Array) -> Array:
    """The Jaccard index of each edge's two neighbourhoods, which include the ends themselves."""
    adjacency = network.adjacency
    degrees = np.diff(adjacency.indptr)[edges].sum(axis=1)
    parts = np.split(edges, uneven_spans(degrees, len(edges))[1:-1])
    common = np.concatenate([(adjacency[part[:, 0]] * adjacency[part[:, 1]]).sum(axis=1) for part in parts])
    return (common + 2.0) / (degrees - common)

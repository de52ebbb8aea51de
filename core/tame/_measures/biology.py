"""The paper's biological measures of an alignment: function prediction and co-expression."""

from collections import ChainMap, defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tame._base.errors import InputError
from tame._base.report import examples
from tame._base.work import spans
from tame._model.correspondence import Pairing, conserved_in, pairs_of
from tame._model.problem import Problem
from tame.io import read_annotations, read_expression
from tame.io._annotations import Annotations
from tame.io._expression import MIN_SAMPLES, Expression
from tame.io._ontology import Ontology, read_ontology
from tame.kernels.jit import Array


def read_biology(
    problem: Problem, annotations: Any = None, expression: Any = None, ontology: Any = None
) -> dict[str, Any]:
    """The sources that are given, each read once. `annotations` is a pair: one for G and one for H."""
    found: dict[str, Any] = {}
    if annotations is not None or ontology is not None:
        found["annotations"], read = read_terms(problem, annotations, ontology)
        if any(side is None for side in found["annotations"]):
            raise InputError("Comparing terms needs the annotations of both networks.")
        if read is not None:
            found["ontology"] = read
    if expression is not None:
        found["expression"] = read_expression(expression, problem.g, problem.h)
    return found


def read_terms(
    problem: Problem, annotations: Any, ontology: Any
) -> tuple[tuple[Annotations | None, ...], Ontology | None]:
    """The annotations of G and of H, of which one may be None; and any ontology."""
    if annotations is None and ontology is not None:
        raise InputError("An ontology describes the terms of annotations, so give the annotations too.")
    if not isinstance(annotations, tuple | list) or len(annotations) != 2:
        raise InputError("annotations must be a pair: one source for each network.")
    if all(source is None for source in annotations):
        raise InputError("Neither network has annotations. Give those of one at least.")
    sides = tuple(
        None if source is None else read_annotations(source, network)
        for source, network in zip(annotations, (problem.g, problem.h), strict=True)
    )
    if ontology is None:
        return sides, None
    read = read_ontology(ontology)
    used = {term for side in sides if side for terms in side.terms for term in terms}
    if used.isdisjoint(read.names) and used.isdisjoint(read.current):
        raise InputError(
            f"{read.report.name} has none of the annotations' terms. It has {examples(read.names)}, "
            f"and they have {examples(sorted(used))}."
        )
    return sides, read


def measure(
    alignment: Pairing, annotations: Any = None, expression: Any = None, ontology: Any = None
) -> dict[str, Any]:
    """The scores that the given sources allow."""
    biology = read_biology(alignment.problem, annotations, expression, ontology)
    scores: dict[str, Any] = {}
    if "annotations" in biology:
        scores |= function_scores(alignment, *biology["annotations"])
    if "ontology" in biology:
        wider = (with_ancestors(side, biology["ontology"]) for side in biology["annotations"])
        scores["f_pf_ancestors"] = function_scores(alignment, *wider)["f_pf"]
    if "expression" in biology:
        scores |= coexpression(alignment, biology["expression"]).scores()
    return scores


def with_ancestors(annotations: Annotations, ontology: Ontology | None) -> Annotations:
    """Each node also gets the broader terms that its own imply, and terms get the ontology's words."""
    if ontology is None:
        return annotations
    terms = tuple(map(ontology.implied, annotations.terms))
    return replace(annotations, terms=terms, names=annotations.names | ontology.names)


def function_scores(alignment: Pairing, of_g: Annotations, of_h: Annotations) -> dict[str, float]:
    """In each pair with both nodes annotated, predict each node's terms to be its partners'.

    Precision is right predictions over all predictions. Recall is right predictions over all annotations
    of the two networks' nodes.
    """
    pairs = [(i, j) for i, j in pairs_of(alignment).tolist() if of_g.terms[i] and of_h.terms[j]]
    foretold: list[defaultdict[int, set[str]]] = [defaultdict(set), defaultdict(set)]
    for i, j in pairs:
        foretold[0][i] |= of_h.terms[j]
        foretold[1][j] |= of_g.terms[i]
    nodes = [
        (terms, side.terms[node])
        for side, found in zip((of_g, of_h), foretold, strict=True)
        for node, terms in found.items()
    ]
    right = sum(len(terms & own) for terms, own in nodes)
    predicted = sum(len(terms) for terms, _ in nodes)
    known = sum(map(len, of_g.terms + of_h.terms))
    return {
        "p_pf": right / predicted if predicted else 0.0,
        "r_pf": right / known,
        "f_pf": 2 * right / (predicted + known),  # their harmonic mean
        "annotated_pairs": len(pairs),
        "annotated_g": sum(map(bool, of_g.terms)) / len(of_g.terms),
        "annotated_h": sum(map(bool, of_h.terms)) / len(of_h.terms),
        "pf_coverage": len(nodes) / (len(of_g.terms) + len(of_h.terms)),
    }


def shared_terms(
    of_g: Annotations, of_h: Annotations, i: int, j: int, ontology: Ontology | None = None
) -> list[str]:
    """The terms that node `i` of G and node `j` of H both have, with their names where known."""
    names = ChainMap(ontology.names if ontology else {}, of_g.names, of_h.names)
    return [f"{term} {names.get(term, '')}".strip() for term in sorted(of_g.terms[i] & of_h.terms[j])]


@dataclass(frozen=True)
class Coexpression:
    """Pearson correlations along the edges of one network: the conserved ones, and all of them.

    Edges with no correlation are left out. `coverage` is the share of the network's nodes with a profile.
    """

    side: str
    conserved: Array
    background: Array
    coverage: float

    def scores(self) -> dict[str, Any]:
        """Both medians, and the one-sided rank-sum p-value that conserved edges correlate more."""
        from scipy.stats import mannwhitneyu

        tested = len(self.conserved) > 0
        test = mannwhitneyu(self.conserved, self.background, alternative="greater") if tested else None
        return {
            "coexpression_conserved": float(np.median(self.conserved)) if tested else None,
            "coexpression_all": float(np.median(self.background)) if len(self.background) else None,
            "coexpression_p": float(test.pvalue) if test else None,
            "coexpression_edges": len(self.conserved),
            "expression_coverage": self.coverage,
        }


def coexpression(alignment: Pairing, expression: Expression) -> Coexpression:
    network = getattr(alignment.problem, expression.side)
    conserved = conserved_in(alignment, expression.side)
    profiles = expression.profiles
    coverage = float(np.mean(~np.isnan(profiles).all(axis=1)))
    return Coexpression(
        expression.side, _correlate(profiles, conserved), _correlate(profiles, network.edges), coverage
    )


def _correlate(profiles: Array, edges: Array) -> Array:
    """Pearson's r over the samples that both ends have. A constant profile has none."""
    found = [np.empty(0)]
    for part in np.split(edges, spans(len(edges), 8 * profiles.shape[1])[1:-1]):
        ends = profiles[part.T]
        shared = ~np.isnan(ends).any(axis=0)
        top = np.max(ends, axis=2, where=shared, initial=-np.inf)
        bottom = np.min(ends, axis=2, where=shared, initial=np.inf)
        usable = (shared.sum(axis=1) >= MIN_SAMPLES) & (top > bottom).all(axis=0)
        ends, shared = ends[:, usable] / (top - bottom)[:, usable, None], shared[usable]
        x, y = np.where(shared, ends - np.mean(ends, axis=2, where=shared, keepdims=True), 0)
        found.append((x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1)))
    return np.concatenate(found).clip(-1, 1)

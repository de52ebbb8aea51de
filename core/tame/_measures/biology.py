"""The paper's biological measures of an alignment: function prediction and co-expression."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tame._base.errors import InputError
from tame._base.work import spans
from tame._model.alignment import Alignment
from tame.io import read_annotations, read_expression
from tame.io._annotations import Annotations
from tame.io._expression import MIN_SAMPLES, Expression
from tame.kernels.jit import Array


def measure(alignment: Alignment, annotations: Any = None, expression: Any = None) -> dict[str, Any]:
    """The scores that the given sources allow. `annotations` is a pair: a source for G and one for H."""
    g, h = alignment.problem.g, alignment.problem.h
    scores: dict[str, Any] = {}
    if annotations is not None:
        if not isinstance(annotations, tuple | list) or len(annotations) != 2:
            raise InputError("annotations must be a pair: one source for each network.")
        scores |= function_scores(
            alignment, read_annotations(annotations[0], g), read_annotations(annotations[1], h)
        )
    if expression is not None:
        scores |= coexpression(alignment, read_expression(expression, g, h)).scores()
    return scores


def function_scores(alignment: Alignment, of_g: Annotations, of_h: Annotations) -> dict[str, float]:
    """In each pair with both nodes annotated, predict each node's terms to be its partner's.

    Precision is right predictions over all predictions. Recall is right predictions over all annotations
    of the two networks' nodes.
    """
    pairs = [(of_g.terms[i], of_h.terms[j]) for i, j in enumerate(alignment.partner.tolist()) if j >= 0]
    pairs = [(one, other) for one, other in pairs if one and other]
    right = sum(2 * len(one & other) for one, other in pairs)
    predicted = sum(len(one) + len(other) for one, other in pairs)
    known = sum(map(len, of_g.terms + of_h.terms))
    return {
        "p_pf": right / predicted if predicted else 0.0,
        "r_pf": right / known,
        "f_pf": 2 * right / (predicted + known),  # their harmonic mean
        "annotated_pairs": len(pairs),
        "annotated_g": sum(map(bool, of_g.terms)) / len(of_g.terms),
        "annotated_h": sum(map(bool, of_h.terms)) / len(of_h.terms),
        "pf_coverage": 2 * len(pairs) / (len(of_g.terms) + len(of_h.terms)),
    }


def shared_terms(of_g: Annotations, of_h: Annotations, i: int, j: int) -> list[str]:
    """The terms that node `i` of G and node `j` of H both have, with their names where known."""
    shared = sorted(of_g.terms[i] & of_h.terms[j])
    return [f"{term} {of_g.names.get(term) or of_h.names.get(term, '')}".strip() for term in shared]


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


def coexpression(alignment: Alignment, expression: Expression) -> Coexpression:
    network, conserved = alignment.problem.g, alignment.edges("conserved")
    if expression.side == "h":
        network, conserved = alignment.problem.h, alignment.partner[conserved]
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

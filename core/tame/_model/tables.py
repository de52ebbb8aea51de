"""Scores in words, and the tidy tables that results show in a notebook."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

BASELINES = {"prior": "Prior alone", "random": "Random", "scrambled": "Control"}
TITLES = {
    "pairs": "Pairs",
    "likely_edges": "Edges among likely pairs",
    "likely_triangles": "Triangles among likely pairs",
    "edges": "Conserved edges",
    "directed_edges": "Conserved arcs",
    "weighted_edges": "Conserved edges, by weight",
    "triangles": "Conserved triangles",
    "similarity": "Similarity",
    "correct": "Correct pairs",
    "f_nc": "Node correctness (F-NC)",
    "expected_precision": "Mean confidence",
    "p_pf": "Function precision (P-PF)",
    "r_pf": "Function recall (R-PF)",
    "f_pf": "Shared function (F-PF)",
    "f_pf_ancestors": "F-PF with ancestors",
    "coexpression_conserved": "Co-expression",
    "eigenvalue": "Eigenvalue",
    "participation": "Cells that carry X",
}
# Without these classes, Jupyter would typeset whatever lies between two dollar signs.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'
_MEANINGS = {
    "pairs": "aligned pairs",
    "likely_edges": "conserved edges among the pairs with a confidence of 0.5 or more",
    "likely_triangles": "conserved triangles among those pairs",
    "edges": "conserved edges",
    "directed_edges": "arcs conserved with their direction",
    "weighted_edges": "conserved edges, each counted by its two weights; an average pair counts about 1",
    "triangles": "conserved triangles",
    "motifs": "conserved motifs",
    "similarity": "the prior, summed over the pairs",
    "objective": "the paper's objective",
    "ncv": "node coverage",
    "gs3": "share of edges conserved, among aligned nodes",
    "tgs3": "the same for triangles",
    "ncv_gs3": "geometric mean of ncv and gs3",
    "ncv_tgs3": "geometric mean of ncv and tgs3",
    "precision": "{correct:,} right, of {pairs:,} aligned pairs",
    "recall": "{correct:,} found, of {true_pairs:,} true pairs",
    "f_nc": "node correctness: their harmonic mean",
    "expected_precision": "the mean confidence: the share of pairs expected to be right",
    "p_pf": "right predictions, from {annotated_pairs:,} annotated pairs ({pf_coverage:.0%} of all nodes)",
    "r_pf": "annotations recovered ({annotated_g:.0%} of G's nodes and {annotated_h:.0%} of H's have terms)",
    "f_pf": "function prediction: their harmonic mean",
    "f_pf_ancestors": "the same, with each term's ancestors in the ontology",
    "coexpression_conserved": "median correlation along {coexpression_edges:,} conserved edges",
    "coexpression_all": "the same along all edges ({expression_coverage:.0%} of its nodes have a profile)",
    "coexpression_p": "one-sided rank-sum p-value",
}


def meanings(scores: Mapping[str, Any]) -> dict[str, str]:
    """The scores worth showing, in order, each with a few words on what it is."""
    found: dict[str, str] = {}
    for key, text in _MEANINGS.items():
        try:
            found |= {key: text.format(**scores)} if key in scores else {}
        except KeyError:  # the counts that explain it were taken out
            found[key] = ""
    return found


def cell(value: object) -> str:
    """A number as every table shows it; anything else as its text."""
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return "-"
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return f"{float(value):,.1f}" if 1000 <= abs(float(value)) < 1e12 else f"{float(value):.4g}"


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> str:
    """Numbers go to the right and text to the left. All of it is escaped, as names come from users."""
    body = [list(row) for row in rows]
    columns = zip(*body, strict=True) if body else ([""] for _ in header)
    sides = ["left" if any(isinstance(value, str) for value in column) else "right" for column in columns]

    def line(kind: str, values: Sequence[object]) -> str:
        cells = zip(sides, map(escape, map(cell, values)), strict=True)
        return "<tr>" + "".join(f'<{kind} style="text-align: {s}">{c}</{kind}>' for s, c in cells) + "</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    lines = "".join(line("td", row) for row in body)
    return f"{html_text(title, bold=True)}<table {_PLAIN}>{head}<tbody>{lines}</tbody></table>"


def html_text(text: str, bold: bool = False) -> str:
    return text and f"<p {_PLAIN}>{f'<b>{escape(text)}</b>' if bold else escape(text)}</p>"


def html_scores(scores: Mapping[str, Any], title: str = "") -> str:
    return html_table([], ((key, scores[key], text) for key, text in meanings(scores).items()), title)

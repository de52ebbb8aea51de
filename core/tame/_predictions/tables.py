"""The three predictions, as tables with their evidence."""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tame._base.network import Network, has_symbols
from tame._base.work import Pace, Progress, Work
from tame._measures.biology import read_terms
from tame._predictions import terms as voting
from tame._predictions.edges import listed_edges, score_edges
from tame._predictions.evidence import edge_evidence, partner_evidence
from tame._predictions.matrices import STAGE, cells_at, cells_of
from tame._predictions.partners import anchors_of, score_partners
from tame._predictions.transfer import Transfer, both_ways, problem_of
from tame._solver.solution import Solution
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd


def predict_edges(
    solution: Solution, *, progress: Progress | None = None, cancel: threading.Event | None = None
) -> "pd.DataFrame":
    """The edges that either network seems to lack, best first: its 10,000 best, and each node's five.

    The score runs from 0 to 1. It ranks the edges, and is no probability: see `check_predictions`.

    Returns
    -------
    network, a, b, score
        "g" or "h", and the two nodes. Between directed networks, an arc runs as the other's does.
    other_a, other_b, other_edge
        Their counterparts in the other network, if those speak for the edge; and whether they have one.
    triangles, other_triangles, conserved_triangles
        The neighbours that `a` and `b` share; those that their counterparts share; and those in both.
    through
        The names of up to five of the shared neighbours, the conserved ones first.

    Where nodes have symbols, each column of nodes has a twin at the end, such as ``a_symbol``.

    Examples
    --------
    >>> import tame
    >>> edges = tame.predict_edges(tame.solve(tame.example("classroom")))
    >>> list(edges.columns[:4]), edges.score.is_monotonic_decreasing
    (['network', 'a', 'b', 'score'], True)
    """
    pace, parts = Pace(Work(progress, cancel)), []
    for number, transfer in enumerate(both_ways(solution, pace.begin(STAGE, 1, 6))):
        work = pace.begin("Predicting edges", 3, 3 - 3 * number)
        found = score_edges(transfer, work.between(0, 0.6))
        a, b, scores = listed_edges(found.scores, pace.aside)
        evidence = edge_evidence(transfer, found, a, b, work.between(0.6, 1))
        i, j, arcs = evidence.other_a, evidence.other_b, transfer.source.arcs
        backwards = (cells_at(arcs, i, j) == 0) & (cells_at(arcs, j, i) != 0)
        a, b, i, j = np.where(backwards, [b, a, j, i], [a, b, i, j])
        columns = {
            "network": transfer.side,
            "a": _Nodes(transfer.target, a),
            "b": _Nodes(transfer.target, b),
            "score": scores,
            "other_a": _Nodes(transfer.source, i),
            "other_b": _Nodes(transfer.source, j),
            "other_edge": evidence.other_edge,
            "triangles": evidence.triangles,
            "other_triangles": evidence.other_triangles,
            "conserved_triangles": evidence.conserved_triangles,
            "through": _names(transfer.target, evidence.through),
        }
        parts.append(columns)
    return _table(solution, parts)


def predict_terms(
    solution: Solution,
    annotations: Any,
    ontology: Any = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> "pd.DataFrame":
    """The terms that each node seems to lack, best first: up to 30 for each, and the most specific.

    The score, from 0 to 1, is a share of the votes of the annotated nodes around the node and around its
    counterparts. It is no probability. A term's ancestors score at least as high.

    Parameters
    ----------
    annotations
        A pair, with whatever `tame.io.read_annotations` takes for each network. Either may be None.
    ontology
        An OBO file, for the terms' words and ancestors.

    Returns
    -------
    network, node, term, score, name
        "g" or "h", the node, and the term with its words.
    source, source_network, source_node
        The annotated node that counted most, and whether it is a "counterpart", a "neighbour" or "indirect".
    """
    problem, pace, parts = problem_of(solution), Pace(Work(progress, cancel)), []
    known = voting.vocabulary(*read_terms(problem, annotations, ontology), problem.shape)
    for number, transfer in enumerate(both_ways(solution, pace.begin(STAGE, 1, 6))):
        work = pace.begin("Predicting terms", 3, 3 - 3 * number)
        votes = voting.voters(transfer, known, work.between(0, 0.3))
        scores = voting.score_terms(transfer, known, votes, work.between(0.3, 0.6))
        nodes, terms, values = cells_of(voting.most_specific(scores, known, work.between(0.6, 0.9)))
        voters = voting.main_voters(votes, voting.ballots(transfer, known), nodes, terms, pace.aside)
        columns = {
            "network": transfer.side,
            "node": _Nodes(transfer.target, nodes),
            "term": _objects(known.ids)[terms],
            "score": values,
            "name": _objects(known.names)[terms],
        }
        parts.append(columns | _sources(transfer, nodes, voters))
    return _table(solution, parts)


def _sources(transfer: Transfer, nodes: Array, voters: Array) -> dict[str, Any]:
    abroad = voters >= transfer.target.n_nodes
    is_neighbour = cells_at(transfer.target.adjacency, nodes, voters) > 0
    is_counterpart = cells_at(transfer.counterparts, nodes, voters - transfer.target.n_nodes) > 0
    return {
        "source": _objects(["indirect", "neighbour", "counterpart"])[is_neighbour + 2 * is_counterpart],
        "source_network": _objects([transfer.side, transfer.source_side])[abroad.astype(int)],
        "source_node": _Nodes(transfer.target, voters, transfer.source),
    }


def predict_partners(
    solution: Solution, *, progress: Progress | None = None, cancel: threading.Event | None = None
) -> "pd.DataFrame":
    """Up to five partners for each node of G that the similarity leaves without one, best first.

    The score, from 0 to 1, says how alike the two nodes' neighbourhoods are. It is no probability.

    Returns
    -------
    g, h, score
        The two nodes.
    confidence
        The pair's probability in the solution, which is seldom above 0 without at least a weak hit.
    conserved_edges, through
        How many neighbours of `g` have a counterpart next to `h`, and the names of the five closest.
    """
    pace = Pace(Work(progress, cancel))
    transfer, _ = both_ways(solution, pace.begin(STAGE, 1, 2))
    work = pace.begin("Predicting partners", 2)
    g, h, scores = cells_of(score_partners(transfer, problem_of(solution), work.between(0, 0.5)))
    counts, through = partner_evidence(transfer, anchors_of(transfer), g, h, work.between(0.5, 1))
    columns = {
        "g": _Nodes(transfer.target, g),
        "h": _Nodes(transfer.source, h),
        "score": scores,
        "confidence": cells_at(transfer.x, g, h),
        "conserved_edges": counts,
        "through": _names(transfer.target, through),
    }
    return _table(solution, [columns])


class _Nodes:
    """A column of nodes, by position; -1 is none. Those of a `second` network follow the first's."""

    def __init__(self, network: Network, positions: Array, second: Network | None = None) -> None:
        networks = [network, second] if second else [network]
        self.labels = _objects([*(label for each in networks for label in each.labels), None])[positions]
        self.names = _objects([*(name for each in networks for name in each.names), None])[positions]


def _names(network: Network, lists: list[list[int]]) -> Array:
    names = network.names
    return _objects([[names[node] for node in nodes] for nodes in lists])


def _objects(values: Sequence[object]) -> Array:
    """NumPy would unpack labels that are tuples."""
    return np.fromiter(values, object, len(values))


def _table(solution: Solution, parts: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    problem, sizes = problem_of(solution), [len(part["score"]) for part in parts]
    order = np.argsort(-np.hstack([part["score"] for part in parts]), kind="stable")
    columns, symbols = {}, {}
    for name, first in parts[0].items():
        cells = [part[name] for part in parts]
        if isinstance(first, _Nodes):
            columns[name] = np.hstack([each.labels for each in cells])
            symbols[f"{name}_symbol"] = np.hstack([each.names for each in cells])
        else:
            columns[name] = np.repeat(_objects(cells), sizes) if isinstance(first, str) else np.hstack(cells)
    if has_symbols(problem.g) or has_symbols(problem.h):
        columns |= symbols
    return pd.DataFrame({name: pd.Series(cells[order], dtype=cells.dtype) for name, cells in columns.items()})

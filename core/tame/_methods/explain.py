"""Why a cell of X has its value."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from tame._methods import balanced, isorank
from tame._methods.step import Step
from tame._product.hypergraph import Hypergraph
from tame._product.space import Matrix, Space, space_of
from tame.kernels.jit import Array
from tame.kernels.motifs import meet


class Contribution(NamedTuple):
    """A motif of G meeting one of H. Both start with the cell's own nodes, and are in matching order."""

    g: tuple[int, ...]
    h: tuple[int, ...]
    value: float


class Explanation(NamedTuple):
    value: float
    terms: dict[str, float]  # they add up to the value
    contributions: list[Contribution]  # the largest parts of the first term
    count: int  # type: ignore[assignment]  # how many such parts are above zero
    note: str


def explain(previous: Step | None, step: Step, i: int, j: int, top: int = 8) -> Explanation:
    """Work out one cell again from the step before, by the paper's Algorithm 1."""
    value, settings = float(step.x[i, j]), step.settings
    if previous is None:
        return Explanation(value, {"prior": value}, [], 0, "Step 0 is the prior, scaled to length 1.")
    problem = step.alignment.problem
    space = space_of(problem, settings.constraint)
    own, shift, restart = step._weights
    prior = _prior(space, i * problem.shape[1] + j)
    if space.sparse and not prior:
        return Explanation(0.0, {"prior": 0.0}, [], 0, "The constraint keeps X on the prior's pairs.")

    if settings.method == "balanced":
        x = space.matrix(balanced.carried(space, previous))
        kept = shift * float(x[i, j])
        terms = {"balanced gain": max(0.0, value - kept), "β term": kept}
        parts, count, total = _meetings(space, "edge", x, i, j, top)
        parts = [part._replace(value=part.value * terms["balanced gain"] / total) for part in parts]
        note = (
            "The gain, from edges, motifs and the prior, is exponentiated and balanced, so it is not "
            "a sum. Each pair of edges is shown with its share of the edges' support."
        )
        return Explanation(value, terms, parts, count, note)

    vector = space.unit_vector(previous)
    kept, motif = shift * float(space.matrix(vector)[i, j]), settings.motif
    if settings.method == "isorank":
        vector, motif = space.scaled(vector, *isorank.shares(space)), "edge"
    parts, count, total = _meetings(space, motif, space.matrix(vector), i, j, top)
    terms = {f"{motif}s": own * total, "β term": kept, "prior": restart * prior}
    parts = [part._replace(value=own * part.value) for part in parts]
    return Explanation(value, terms, parts, count, "")


def _prior(space: Space, cell: int) -> float:
    if not space.prior.ndim:
        return float(space.prior)
    at = min(int(np.searchsorted(space.prior_cells, cell)), len(space.prior) - 1)
    return float(space.prior[at]) if space.prior_cells[at] == cell else 0.0


def _link(side: Hypergraph, node: int) -> Array:
    ptr, faces = side.links
    return side.ends[faces[ptr[node] : ptr[node + 1]]]


def _meetings(
    space: Space, motif: str, x: Matrix, i: int, j: int, top: int
) -> tuple[list[Contribution], int, float]:
    """The largest terms of ``(T x^(m-1))[i, j]``, how many are above zero, and their sum."""
    tensor = space.tensor(motif)
    of_g, of_h = _link(tensor.g, i), _link(tensor.h, j)
    if not (len(of_g) and len(of_h)):
        return [], 0, 0.0
    (rows, in_g), (columns, in_h) = (np.unique(link, return_inverse=True) for link in (of_g, of_h))
    block = x[np.ix_(rows, columns)]
    block = (block if isinstance(block, np.ndarray) else block.toarray()).astype(float)
    ways = [list(way) for way in permutations(range(tensor.order - 1))]
    count, total, largest = meet(block, in_g, in_h, np.array(ways), top)
    found = []
    for value, f, g in largest:
        way = max(ways, key=lambda way: block[in_g[f], in_h[g, way]].prod())
        found.append(Contribution((i, *of_g[f].tolist()), (j, *of_h[g, way].tolist()), len(ways) * value))
    return found, count, len(ways) * total

"""The parts from which methods explain a cell of X."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from tame._product.hypergraph import Hypergraph
from tame._product.space import Matrix, Space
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

    def scaled(self, factor: float) -> "Explanation":
        parts = [part._replace(value=factor * part.value) for part in self.contributions]
        return self._replace(
            terms={name: factor * term for name, term in self.terms.items()}, contributions=parts
        )


class Mix(NamedTuple):
    """A new X as multiples of a contraction, the last X and the unit prior."""

    contraction: float
    last: float
    prior: float

    def explain(
        self, space: Space, motif: str, contracted: Array, last: Array, x: Matrix, i: int, j: int, top: int
    ) -> Explanation:
        """Take ``x[i, j]`` apart, by the paper's Algorithm 1 on the vector that was `contracted`."""
        parts, count, total = meetings(space, motif, space.matrix(contracted), i, j, top)
        terms = {
            f"{motif}s": self.contraction * total,
            "β term": self.last * float(space.matrix(last)[i, j]),
            "prior": self.prior * space.prior_of(i, j),
        }
        parts = [part._replace(value=self.contraction * part.value) for part in parts]
        return Explanation(float(x[i, j]), terms, parts, count, "")


def _link(side: Hypergraph, node: int) -> Array:
    ptr, faces = side.links
    return side.ends[faces[ptr[node] : ptr[node + 1]]]


def meetings(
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
    block = tensor.weigh(block, i, rows, j, columns)
    ways = [list(way) for way in permutations(range(tensor.order - 1))]
    count, total, largest = meet(block, in_g, in_h, np.array(ways), top)
    found = []
    for value, f, g in largest:
        way = max(ways, key=lambda way: block[in_g[f], in_h[g, way]].prod())
        found.append(Contribution((i, *of_g[f].tolist()), (j, *of_h[g, way].tolist()), len(ways) * value))
    return found, count, len(ways) * total

"""Two networks in one plane. A place holds a node of G, a node of H, or a pair."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

import tame
from tame_explorer._engine import LIKELY, QUIET, Array, Work, inverse
from tame_explorer._maps import forces

# The confidence from which partners share a place. It is below LIKELY, which a pair that has a rival is not.
SHARED = 0.3
STILL_MARGIN = 1.04  # room around G for the lone nodes of H
ONLY_G, ONLY_H, BOTH = 1, 2, 3  # the kinds of edges and of places, as bits
_known: WeakKeyDictionary[Any, Array] = WeakKeyDictionary()  # the places of a network, or of an alignment


@dataclass(frozen=True, eq=False)
class Layout:
    """Place k lies `at[k]`, and holds the nodes `g[k]` and `h[k]`; -1 is none."""

    alignment: tame.Alignment
    at: Array
    g: Array
    h: Array
    still: bool = False  # whether G alone shaped it

    @property
    def bounds(self) -> Array:
        """The places that a picture of the whole must hold. Where G holds still, so do they."""
        return self.at[self.g >= 0] * STILL_MARGIN if self.still else self.at

    @cached_property
    def of_g(self) -> Array:
        """Each node's place, or -1."""
        return inverse(self.g, self.alignment.problem.shape[0])

    @cached_property
    def of_h(self) -> Array:
        return inverse(self.h, self.alignment.problem.shape[1])

    @cached_property
    def kinds(self) -> Array:
        return ONLY_G * (self.g >= 0) + ONLY_H * (self.h >= 0)

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        """The places at the ends of each edge, and its kind."""
        problem = self.alignment.problem
        of_g, of_h = _among(problem.g.adjacency, self.g), _among(problem.h.adjacency, self.h)
        both = sparse.triu(ONLY_G * of_g + ONLY_H * of_h).tocoo()
        return np.column_stack([both.row, both.col]), both.data.astype(np.int8)

    @cached_property
    def degrees(self) -> Array:
        return np.bincount(self.edges[0].ravel(), minlength=len(self.at))

    @cached_property
    def confidence(self) -> Array:
        """Of each place's pair: 1 if the alignment has no confidences, and NaN if it lacks this pair."""
        if (known := self.alignment.confidence) is None:
            return np.ones(len(self.at))
        return np.where(self.alignment.partner[self.g] == self.h, known[self.g], np.nan)

    @cached_property
    def placed(self) -> Array:
        """Whether each place holds a pair that is only a guess."""
        return (self.kinds == BOTH) & (self.confidence < LIKELY)

    @cached_property
    def similarity(self) -> Array:
        """Of each place's pair; NaN for a lone node, or if the problem has none."""
        prior, pairs = self.alignment.problem.similarity, self.kinds == BOTH
        found = np.full(len(self.at), np.nan)
        if prior is not None and pairs.any():
            found[pairs] = prior[self.g[pairs], self.h[pairs]]
        return found

    def places(self, g: Sequence[int], h: Sequence[int]) -> Array:
        """Of these nodes, each once, and G's first."""
        found = dict.fromkeys([*self.of_g[list(g)].tolist(), *self.of_h[list(h)].tolist()])
        return np.array([place for place in found if place >= 0], int)

    def places_of(self, nodes: Iterable[tuple[str, int]]) -> Array:
        """Of nodes of either side, in their order."""
        return np.array([(self.of_h if side == "h" else self.of_g)[node] for side, node in nodes], int)

    def key(self, place: int) -> str:
        """What the page calls the choice of this place's node."""
        return f"g {self.g[place]}" if self.g[place] >= 0 else f"h {self.h[place]}"

    def name(self, place: int, shown: int = BOTH) -> str:
        problem = self.alignment.problem
        if shown == BOTH and self.placed[place]:
            return f"{problem.g.names[self.g[place]]} (at {problem.h.names[self.h[place]]})"
        sides = (ONLY_G, problem.g, self.g[place]), (ONLY_H, problem.h, self.h[place])
        return " · ".join(
            dict.fromkeys(net.names[node] for kind, net, node in sides if node >= 0 and kind & shown)
        )


def _among(matrix: sparse.csr_array, nodes: Array) -> sparse.csr_array:
    """A network's matrix, with a row and a column for each place."""
    held = np.flatnonzero(nodes >= 0)
    pick = sparse.csr_array(
        (np.ones(len(held), np.float32), (held, nodes[held])), (len(nodes), matrix.shape[0])
    )
    return sparse.csr_array(pick @ matrix @ pick.T)


def _affinities(network: tame.Network) -> sparse.csr_array:
    """Weights count too: in a dense network, they are most of what there is to know."""
    found = forces.affinities(network.adjacency)
    if not network.weighted or not network.n_edges:
        return found
    weights = abs(network.arcs).maximum(abs(network.arcs).T).sqrt()
    return sparse.csr_array(found * weights / weights.data.mean())


def _nodes(alignment: tame.Alignment) -> tuple[Array, Array]:
    """A place for each node of G, in order, which a likely partner shares; then those of H's other nodes."""
    (n, m), partner = alignment.problem.shape, alignment.partner
    if alignment.confidence is not None:
        partner = np.where(alignment.confidence >= SHARED, partner, -1)
    lone = np.setdiff1d(np.arange(m), partner)
    return np.r_[np.arange(n), np.full(len(lone), -1)], np.r_[partner, lone]


def layout_of(alignment: tame.Alignment, still: bool, work: Work = QUIET) -> Layout:
    """Both networks shape it; unless G is to hold `still`, whatever the alignment, as it does for steps."""
    problem, (g, h) = alignment.problem, _nodes(alignment)
    if still:
        return Layout(alignment, _around(places_of(problem.g, work), problem.h, h, work), g, h, still)
    if alignment not in _known:
        of_g, of_h = _affinities(problem.g), _affinities(problem.h)
        _known[alignment] = forces.lay_out(_among(of_g, g) + _among(of_h, h), work)
    return Layout(alignment, _known[alignment], g, h)


def places_of(network: tame.Network, work: Work = QUIET) -> Array:
    """For one network alone."""
    if network not in _known:
        _known[network] = forces.lay_out(_affinities(network), work)
    return _known[network]


def _around(fixed: Array, network: tame.Network, h: Array, work: Work) -> Array:
    """Put each lone node of H beside its closest neighbour that has a place, or else on the rim."""
    weights, n = _among(_affinities(network), h), len(fixed)
    at, placed = np.r_[fixed, np.zeros(len(h) - n)], np.arange(len(h)) < n
    while not placed.all():
        waiting = np.flatnonzero(~placed)
        ties = sparse.csr_array(weights[waiting] @ sparse.diags_array(placed.astype(np.float32)))
        tied = ties.sum(axis=1) > 0
        if tied.sum() <= len(waiting) // 100:  # long chains would need a round for each node
            turns = np.linspace(0, 2 * np.pi, len(waiting), endpoint=False)
            across, down = np.abs(fixed.real).max() + 0.3, np.abs(fixed.imag).max() + 0.3
            at[waiting] = across * np.cos(turns) + 1j * down * np.sin(turns)
            break
        beside = at[ties.argmax(axis=1)[tied]]
        aside = 0.2j * np.exp(1j * np.angle(beside))  # not on the way to the middle, where edges lie
        at[waiting[tied]], placed[waiting[tied]] = beside + aside, True
    return forces.spread(at, work, fixed=n)


def closeup(alignment: tame.Alignment, slots: Sequence[tuple[int, int]]) -> Layout:
    """Only these places, each a node of G and a node of H, laid out by themselves."""
    g, h = np.array(slots).T
    problem = alignment.problem
    links = _among(problem.g.adjacency, g) + _among(problem.h.adjacency, h)
    return Layout(alignment, forces.lay_out(links), g, h)

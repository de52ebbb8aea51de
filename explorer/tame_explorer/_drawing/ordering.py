"""The orders in which rows and columns of X are drawn."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

import tame
from tame_explorer._drawing.communities import communities
from tame_explorer._engine import Array
from tame_explorer._jobs.history import Frame

ORDERS = {
    "truth": "By truth",
    "matching": "By matching",
    "blocks": "By blocks",
    "score": "By score",
    "input": "As input",
}
FOLLOWING = ("matching", "blocks", "score")  # the orders that depend on X
_known: WeakKeyDictionary[tame.Network, tuple[Array, Array]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Ordering:
    """``rows[r]`` is the node of G drawn in row r, and ``row_of`` is the inverse. Columns are H's."""

    name: str
    rows: Array
    columns: Array
    paired: int = 0  # how many rows and columns at the start are pairs along the diagonal

    @cached_property
    def row_of(self) -> Array:
        return np.argsort(self.rows)

    @cached_property
    def column_of(self) -> Array:
        return np.argsort(self.columns)


def make_ordering(name: str, problem: tame.Problem, frame: Frame) -> Ordering:
    partner = frame.summary.alignment.partner
    matched = np.flatnonzero(partner >= 0)
    paired = 0
    if name == "input":
        rows, columns = np.arange(problem.shape[0]), np.arange(problem.shape[1])
    elif name == "score":
        rows, columns = (np.argsort(-frame.x.sum(axis=axis), kind="stable") for axis in (1, 0))
    elif name == "matching":
        values = frame.x[matched, partner[matched]] if len(matched) else np.zeros(0)
        matched = matched[np.argsort(-values, kind="stable")]
        rows, columns = _diagonal(problem, matched, partner[matched])
        paired = len(matched)
    elif name == "truth" and problem.truth is not None:
        # Of a many-to-many truth, as many pairs as can share one diagonal.
        links = sparse.csr_array((np.ones(len(problem.truth)), problem.truth.T), shape=problem.shape)
        true, nodes = maximum_bipartite_matching(links, "column"), _by_community(problem.g)[1]
        nodes = nodes[true[nodes] >= 0]
        rows, columns = _diagonal(problem, nodes, true[nodes])
        paired = len(nodes)
    else:
        rows, columns = _blocks(problem, matched, partner[matched])
    return Ordering(name, rows.astype(np.int64), columns.astype(np.int64), paired)


def _by_community(network: tame.Network) -> tuple[Array, Array]:
    """Each node's community, and the nodes sorted by community, busiest first."""
    if network not in _known:
        community = _akin_together(network, communities(network.adjacency))
        _known[network] = community, np.lexsort((-np.diff(network.adjacency.indptr), community))
    return _known[network]


def _akin_together(network: tame.Network, community: Array, most: int = 100) -> Array:
    """Renumber the largest communities so that well-connected ones are neighbours, and form one block."""
    count = min(community.max() + 1, most)
    ends = community[network.edges]
    links = np.zeros((count, count))
    np.add.at(links, tuple(ends[(ends < count).all(axis=1)].T), 1)
    links += links.T
    weight, groups = links.sum(axis=1) + 1, [[k] for k in range(count)]
    np.fill_diagonal(links, 0)
    while links.any():
        a, b = sorted(np.unravel_index((links / np.outer(weight, weight)).argmax(), links.shape))
        groups[a], groups[b] = groups[a] + groups[b], []
        links[a] += links[b]
        links[:, a], weight[a] = links[a], weight[a] + weight[b]
        links[b] = links[:, b] = links[a, a] = 0
    place = np.arange(community.max() + 1)
    place[[k for group in groups for k in group]] = np.arange(count)
    return place[community]


def _diagonal(problem: tame.Problem, in_g: Array, in_h: Array) -> tuple[Array, Array]:
    """Lay these pairs along the diagonal, then all other nodes by community."""

    def first_mentions(leading: Array, network: tame.Network) -> Array:
        nodes = np.concatenate([leading, _by_community(network)[1]])
        return nodes[np.sort(np.unique(nodes, return_index=True)[1])]

    return first_mentions(in_g, problem.g), first_mentions(in_h, problem.h)


def _blocks(problem: tame.Problem, in_g: Array, in_h: Array) -> tuple[Array, Array]:
    """Put each community of H under the community of G that most of its partners belong to."""
    (of_g, rows), (of_h, columns) = _by_community(problem.g), _by_community(problem.h)
    votes = sparse.csr_array(
        (np.ones(len(in_g)), (of_h[in_h], of_g[in_g])), shape=(of_h.max() + 1, of_g.max() + 1)
    )
    block = np.where(np.diff(votes.indptr) > 0, votes.argmax(axis=1), len(rows))[of_h]
    within = len(rows) + np.argsort(columns)
    agree = block[in_h] == of_g[in_g]
    within[in_h[agree]] = np.argsort(rows)[in_g[agree]]
    return rows, np.lexsort((within, block))

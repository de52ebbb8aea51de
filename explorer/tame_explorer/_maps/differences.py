"""Where the two networks differ, among the pairs that are sure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import tame
from tame_explorer._drawing.partners import Partners
from tame_explorer._engine import SURE, Array, Module, has_symbols

if TYPE_CHECKING:
    import pandas as pd

TIED = 0.4  # of a module's pairs, to which a node outside it must be linked to belong with it
LOYAL = 0.15  # of that node's own edges, which must lead there; hubs are linked to everything
MOST_COMPANIONS = 8


class Difference(NamedTuple):
    """The edges of a pair or within a module. `which` is its node of G, or its place in the list."""

    which: int
    only_g: int
    only_h: int
    both: int
    expected: float


def sure_pairs(alignment: tame.Alignment) -> tame.Alignment:
    """An alignment without confidences is taken whole."""
    return alignment if alignment.confidence is None else alignment.confident(SURE)


def _edges(alignment: tame.Alignment) -> list[Array]:
    return [alignment.edges(kind) for kind in ("only_g", "only_h", "conserved")]


def _ranked(only_g: Array, only_h: Array, both: Array) -> list[Difference]:
    """By how many standard deviations each conserves fewer edges than its degrees would lead one to expect.

    At most the edges of its poorer side can be conserved, and each is, with the chance that all have.
    """
    possible = both + np.minimum(only_g, only_h)
    rate = both.sum() / max(possible.sum(), 1)
    shortfall = (rate * possible - both) / np.sqrt(np.maximum(possible * rate * (1 - rate), 1e-9))
    order = np.argsort(-shortfall, kind="stable")[: np.count_nonzero(shortfall > 1e-6)].tolist()
    return [Difference(k, int(only_g[k]), int(only_h[k]), int(both[k]), rate * possible[k]) for k in order]


def of_pairs(alignment: tame.Alignment) -> list[Difference]:
    count = len(alignment.partner)
    return _ranked(*(np.bincount(edges.ravel(), minlength=count) for edges in _edges(sure_pairs(alignment))))


def of_modules(alignment: tame.Alignment, modules: Sequence[Module]) -> list[Difference]:
    home = np.full(len(alignment.partner), -1)
    for k, module in enumerate(modules):
        home[module.g] = k
    ends = (home[edges] for edges in _edges(alignment))
    within = (each[(each[:, 0] == each[:, 1]) & (each[:, 0] >= 0), 0] for each in ends)
    return _ranked(*(np.bincount(each, minlength=len(modules)) for each in within))


class Companions(NamedTuple):
    """The nodes that belong with a module without being in it. A pair is a node of G and a node of H."""

    only_g: list[int]  # these two have no likely partner, where there are confidences
    only_h: list[int]
    paired: list[tuple[int, int]]  # both nodes belong with it: likely partners, or else two without any
    closer_g: list[tuple[int, int]]  # likely partners, of which only the node of G does
    closer_h: list[tuple[int, int]]


def companions(partners: Partners, g: Sequence[int], h: Sequence[int]) -> Companions:
    problem = partners.alignment.problem
    in_g, in_h = (
        dict(zip(near, partners.of_each(side, near), strict=True))
        for side, near in (("g", _tied(problem.g, g)), ("h", _tied(problem.h, h)))
    )
    of_g = [(i, each.likely) for i, each in in_g.items() if each.likely >= 0]
    of_h = [(each.likely, j) for j, each in in_h.items() if each.likely >= 0]
    paired = [(i, j) for i, j in dict.fromkeys(of_g + of_h) if i in in_g and j in in_h]
    paired += [
        (i, each.partner)
        for i, each in in_g.items()
        if each.likely < 0 and each.partner in in_h and in_h[each.partner].likely < 0
    ]
    apart_g, apart_h = (
        [pair for pair in pairs if partners.are_graded and pair not in paired] for pairs in (of_g, of_h)
    )
    only_g = [i for i in in_g if i not in {i for i, _ in paired + apart_g}]
    only_h = [j for j in in_h if j not in {j for _, j in paired + apart_h}]
    most = MOST_COMPANIONS
    return Companions(only_g[:most], only_h[:most], paired[:most], apart_g[:most], apart_h[:most])


def _tied(network: tame.Network, members: Sequence[int]) -> list[int]:
    """The best tied first."""
    links = network.adjacency[list(members)].sum(axis=0)
    loyalty = links / np.maximum(np.diff(network.adjacency.indptr), 1)
    links[list(members)] = 0
    near = np.flatnonzero((links >= max(2, TIED * len(members))) & (loyalty >= LOYAL))
    return near[np.argsort(-(links * loyalty)[near], kind="stable")].tolist()


def edges_frame(alignment: tame.Alignment) -> "pd.DataFrame":
    """A row for each edge that only one network has between two sure pairs."""
    import pandas as pd

    sure, problem = sure_pairs(alignment), alignment.problem
    of_g, of_h = sure.edges("only_g"), sure.edges("only_h")
    ends = np.concatenate([of_g, of_h])
    columns: dict[str, object] = {"only_in": ["G"] * len(of_g) + ["H"] * len(of_h)}
    sides = ("g", problem.g, ends), ("h", problem.h, sure.partner[ends])
    for side, network, nodes in sides:
        columns |= {f"{side}{end + 1}": [network.labels[node] for node in nodes[:, end]] for end in (0, 1)}
    for side, network, nodes in sides:
        if has_symbols(network):
            columns |= {
                f"{side}{end + 1}_symbol": [network.names[node] for node in nodes[:, end]] for end in (0, 1)
            }
    return pd.DataFrame(columns)

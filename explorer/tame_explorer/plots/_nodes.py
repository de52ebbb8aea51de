"""From what a user passes to the alignment and the nodes that it means."""

from typing import Any

import numpy as np

import tame
from tame_explorer._engine import Array
from tame_explorer._maps.layout import Layout


def alignment_of(source: Any) -> tame.Alignment:
    alignment = getattr(source, "alignment", source)
    if not isinstance(alignment, tame.Alignment):
        raise tame.InputError(
            f"Give an alignment, a solution, a result or a step, not a {type(source).__name__}."
        )
    return alignment


def positions(alignment: tame.Alignment, nodes: Any) -> list[int]:
    """Positions in G, for one node or several: each an id or a symbol, of G or else of a paired node of H."""
    paired = {j: i for i, j in enumerate(alignment.partner.tolist()) if j >= 0}
    return _found(alignment.problem, paired, nodes, "nor the partner of one")


def places(layout: Layout, nodes: Any) -> Array:
    """The same for places on the map, where every node of H has one."""
    return np.array(
        _found(layout.alignment.problem, dict(enumerate(layout.of_h.tolist())), nodes, "nor of H")
    )


def _found(problem: tame.Problem, of_h: dict[int, int], nodes: Any, otherwise: str) -> list[int]:
    g, h = problem.g, problem.h
    known: dict[Any, int] = {h.names[j]: i for j, i in of_h.items()} | {
        h.labels[j]: i for j, i in of_h.items()
    }
    known |= {name: i for i, name in enumerate(g.names)} | g.index
    single = isinstance(nodes, str) or not hasattr(nodes, "__iter__")
    wanted = [nodes] if single or (isinstance(nodes, tuple) and nodes in known) else list(nodes)
    if not wanted:
        raise tame.InputError("Name at least one node.")
    found = [known.get(node, known.get(str(node), -1)) for node in wanted]
    if -1 in found:
        raise tame.InputError(
            f"{wanted[found.index(-1)]!r} is no node of G, such as {g.names[0]!r}, {otherwise}."
        )
    return list(dict.fromkeys(found))

"""From what a user passes to the alignment and the nodes that it means."""

from typing import Any

import tame


def alignment_of(source: Any) -> tame.Alignment:
    alignment = getattr(source, "alignment", source)
    if not isinstance(alignment, tame.Alignment):
        raise tame.InputError(
            f"Give an alignment, a solution, a result or a step, not a {type(source).__name__}."
        )
    return alignment


def positions(alignment: tame.Alignment, nodes: Any) -> list[int]:
    """Positions in G, for one node or several: each an id or a symbol, of G or else of a paired node of H."""
    g, h = alignment.problem.g, alignment.problem.h
    paired = [(i, j) for i, j in enumerate(alignment.partner.tolist()) if j >= 0]
    known: dict[Any, int] = {h.names[j]: i for i, j in paired} | {h.labels[j]: i for i, j in paired}
    known |= {name: i for i, name in enumerate(g.names)} | g.index
    single = isinstance(nodes, str) or not hasattr(nodes, "__iter__")
    wanted = [nodes] if single or (isinstance(nodes, tuple) and nodes in known) else list(nodes)
    if not wanted:
        raise tame.InputError("Name at least one node.")
    found = [known.get(node, known.get(str(node), -1)) for node in wanted]
    if -1 in found:
        lost = wanted[found.index(-1)]
        raise tame.InputError(f"{lost!r} is no node of G, such as {g.names[0]!r}, nor the partner of one.")
    return list(dict.fromkeys(found))

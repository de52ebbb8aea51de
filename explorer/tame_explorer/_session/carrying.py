"""A solution outlives a load that adds only what Solve never reads, such as gene symbols or a truth."""

from dataclasses import replace

import numpy as np

import tame
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Outcome


def solves_alike(old: tame.Problem, new: tame.Problem) -> bool:
    if (old.g.labels, old.h.labels) != (new.g.labels, new.h.labels) or Pins.of(old) != Pins.of(new):
        return False
    if any(
        (getattr(old, part) is None) != (getattr(new, part) is None) for part in ("similarity", "features")
    ):
        return False
    if old.similarity is not None and (old.similarity != new.similarity).nnz:
        return False
    features = zip(old.features or (), new.features or (), strict=True)
    return (
        _same_edges(old.g, new.g)
        and _same_edges(old.h, new.h)
        and all(np.array_equal(*both, equal_nan=True) for both in features)
    )


def _same_edges(old: tame.Network, new: tame.Network) -> bool:
    kinds = (old.weighted, old.directed) == (new.weighted, new.directed)
    return kinds and not (old.arcs != new.arcs).nnz and np.array_equal(old.loops, new.loops)


def carried(result: Outcome, problem: tame.Problem) -> Outcome:
    """A solved result, as one of a problem that `solves_alike`."""

    def moved(alignment: tame.Alignment) -> tame.Alignment:
        pinned = Pins.of(alignment.problem).onto(problem)
        return tame.Alignment(pinned, alignment.partner, alignment.confidence, alignment.alpha)

    old = result.solution
    assert old
    solution = replace(old, alignment=moved(old.alignment), rivals=tuple(map(moved, old.rivals)))
    return replace(result, before=moved(result.before)).solved(solution)

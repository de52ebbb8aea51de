"""The answers by which a user decides between a result and its rivals."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tame._model.alignment import Alignment
from tame.kernels.jit import Array

ABOUT_EQUAL = 0.9  # of the best question's worth


class Choice(NamedTuple):
    """No other of the rivals has all these `pairs`. Usually there is one, and its node is the same in all."""

    alignment: Alignment
    pairs: tuple[tuple[int, int], ...]


def choices(readings: Sequence[Alignment]) -> list[Choice]:
    """One for each of the result and its rivals. Empty if nothing tells them apart."""
    if (first := deciding_node(readings)) is None:
        return []
    return [Choice(own, _own_pairs(own, readings, first)) for own in readings]


def deciding_node(readings: Sequence[Alignment]) -> int | None:
    """The node whose partner tells apart the most different readings most surely. The first pairs it."""
    return _best_question(readings[0], list(combinations(readings, 2)))


def _own_pairs(own: Alignment, readings: Sequence[Alignment], first: int) -> tuple[tuple[int, int], ...]:
    """Ask about further nodes for as long as another reading would give the same answers."""
    nodes = [first] if own.partner[first] >= 0 else []
    while True:
        alike = [each for each in readings if (each.partner[nodes] == own.partner[nodes]).all()]
        node = _best_question(own, [(own, each) for each in alike if each is not own])
        if node is None:
            return tuple((i, int(own.partner[i])) for i in nodes)
        nodes.append(node)


def _best_question(own: Alignment, sides: list[tuple[Alignment, Alignment]]) -> int | None:
    """Of the nodes that `own` pairs, the one that best tells apart these `sides`. Of equals, the busiest."""
    worth = sum((_split(*each) for each in sides), np.zeros(len(own.partner))) * (own.partner >= 0)
    if not worth.any():
        return None
    degree = np.diff(own.problem.g.adjacency.indptr)
    return int(np.where(worth >= ABOUT_EQUAL * worth.max(), degree, -1).argmax())


def _split(one: Alignment, other: Alignment) -> Array:
    """For each node, how surely these two give it different partners, times how much they differ in all."""
    if one.confidence is None or other.confidence is None:
        return np.zeros(len(one.partner))
    differ = (one.partner != other.partner) * one.confidence * other.confidence
    # A node on which further rivals agree has more confidence, but decides no better for that.
    usual = np.quantile(differ[differ > 0], 0.75) if differ.any() else 0
    return np.minimum(differ, usual) * differ.sum()

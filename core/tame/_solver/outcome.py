"""What a run has found, in the terms by which runs are compared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._inference.model import Model
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame._solver.initialisations import Initialisation
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all

SINGLED_OUT = 0.6  # of a node's prior: more than either of two twins can have
FEW_PINS = 20  # with more, one reading's score is far ahead, and there is no need to ask which foresaw them
MISREAD = 0.05  # the chance that even the right reading has a given node wrong


class Run(NamedTuple):
    start: Initialisation
    x: sparse.csr_array
    partner: Array
    firmest: Array  # each node's largest probability
    score: float  # see `Model.score`
    found: float  # the mean confidence in the pairs that were to be found
    kept: float  # the larger of the two networks' shares of conserved edges; if dense, their correlation
    vouched: float  # the share of its confidence on pairs that the similarity or the features single out
    foresight: float  # the log-probability that its other pairs give to the pins
    notes: tuple[str, ...]
    cost: int  # in arcs walked, so that it is the same on any machine
    trusting: bool = False  # whether it fell back on the similarity, as any other such run does alike


def found(problem: Problem, x: sparse.csr_array) -> float:
    known = len(problem.known)
    return float(x.max(axis=1).sum() - known) / max(min(problem.shape) - known, 1)


def vouched(model: Model, x: sparse.csr_array) -> float:
    cells = x.tocoo()
    singled_out = model.given(*cells.coords) > np.log(SINGLED_OUT * x.shape[1])
    return float(cells.data[singled_out].sum() / (cells.data.sum() or 1))


def foresight(problem: Problem, released: Callable[[], sparse.csr_array]) -> float:
    """How well the beliefs agree with the pins, once those are released.

    One answer hardly moves a reading's score, but it refutes a reading that would have answered otherwise.
    """
    if not Pins(problem) or len(problem.known) > FEW_PINS:
        return 0.0
    beliefs = released().sorted_indices()
    known, forbidden = (_at(beliefs, pairs) for pairs in (problem.known, problem.forbidden))
    return float(np.log(MISREAD + (1 - MISREAD) * np.append(known, 1 - forbidden)).sum())


def _at(x: sparse.csr_array, pairs: Array) -> Array:
    return np.append(x.data, 0)[find_all(lists_of(x), *pairs.T)]

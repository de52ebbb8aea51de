"""What the model believes when it is shown no edge: the measure of what topology adds, and a safe retreat."""

from copy import copy

from scipy import sparse

from tame._base.network import Network
from tame._base.work import QUIET, Work
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame._model.indexes import cached
from tame._model.problem import Problem

STEPS = 4  # only the prices and the number of partners have to settle


def without_edges(problem: Problem, work: Work = QUIET) -> sparse.csr_array:
    """The probabilities from the similarity, the features and the pins alone."""
    return cached(problem, "without edges", lambda: _believed(problem, work))


def _believed(problem: Problem, work: Work) -> sparse.csr_array:
    bare = copy(problem)
    bare.g, bare.h = (Network(range(size), []) for size in problem.shape)
    model = Model(bare)
    beliefs = Beliefs(model.with_look_alikes() if model.similarity else model)
    for _ in range(STEPS):
        beliefs.steps = 0  # a first step fits nothing to the edges
        beliefs.step(work, damping=0)
    return beliefs.matrix()

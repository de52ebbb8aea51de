"""A method past the paper, which spreads from a foothold: belief propagation, as ``solve`` runs it.

Where softassign adds up the neighbours' probabilities, this adds up their log-likelihoods, so that a rare
coincidence counts for more than a hub's. A step reads only X, and so a node hears its own echo; ``solve``
keeps a message on each edge, which avoids that.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.vectors import dot
from tame._base.work import Work
from tame._inference.beliefs import Beliefs
from tame._inference.model import Model
from tame._methods.explain import Explanation, meetings
from tame._methods.method import Method, Update, method_of
from tame._methods.settings import Settings, kept_share
from tame._methods.step import Step, problem_of
from tame._model.scores import as_matrix
from tame._product.space import Space
from tame.kernels.jit import Array

FAINTEST = 1e-5


class Carried(NamedTuple):
    age: int  # how many steps in a row this method has made
    demand: Array  # for the columns
    matched: float


class Propagation(Method):
    name, title = "propagation", "Propagation"
    about = "Belief propagation spreads from known pairs, features or the prior, along the edges."
    formula = "X ← ( balance ( p · Π_j m_j^{alpha} ) + {beta} X ) / {total}"
    legend = (
        "p is what the prior, the features and the degrees say of a pair. Each neighbour j sends m: how much "
        "likelier its edge is if the pair is right. “balance” lets nodes compete for partners."
    )
    verdict = "Each step carries what is known one edge further, so the last counts as the best."
    beta, alpha = 0.5, 0.85
    iterations = limit = 15
    uses_motif = False
    probabilities = best_is_last = True

    def update(self, space: Space, step: Step, settings: Settings, work: Work) -> Update:
        beliefs = Beliefs(Model(problem_of(step)), _probabilities(step))
        model, carried = beliefs.model, self.state(step)
        if carried:
            beliefs.demand = np.maximum(beliefs.demand, carried.demand)
            model.matched = carried.matched
        model.power = settings.alpha
        beliefs.step(work, kept_share(settings))
        cells, x = beliefs.matrix().tocoo(), np.zeros(space.size, np.float32)
        at = space.at(*cells.coords)
        kept = (at >= 0) & space.allowed[0][cells.row] & space.allowed[1][cells.col]
        x[at[kept]] = (cells.data / np.maximum(cells.sum(axis=0), 1)[cells.col])[kept]
        demand = np.where(beliefs.pins.settled[1], 0, beliefs.demand)
        return Update(
            x,
            _on_edges(space, step, work),
            Carried(1 + (carried.age if carried else 0), demand, model.matched),
        )

    def explain(self, space: Space, previous: Step, step: Step, i: int, j: int, top: int) -> Explanation:
        value, x = float(step.x[i, j]), _probabilities(previous)
        kept = min(value, kept_share(step.settings) * float(x[i, j]))
        parts, count, total = meetings(space, "edge", x, i, j, top)
        parts = [part._replace(value=part.value * (value - kept) / total) for part in parts]
        note = (
            "The neighbours' messages are multiplied and then balanced, so the belief is not a sum. "
            "Each pair of edges is shown with its share of the neighbours' support."
        )
        return Explanation(value, {"new belief": value - kept, "β term": kept}, parts, count, note)


def _on_edges(space: Space, step: Step, work: Work) -> float:
    """The Rayleigh quotient of a step's X on edges, which stands for the eigenvalue."""
    x = space.vector(step.x)
    return dot(x, space.contract(x, "edge", work)) / (dot(x, x) or 1)


def _probabilities(step: Step) -> sparse.csr_array:
    """What a step believes. Step 0 believes only the known pairs; a power method, half of its matching."""
    shape, known = step.x.shape, problem_of(step).known
    if not step.index:
        return sparse.csr_array((np.ones(len(known)), known.T), shape=shape)
    if method_of(step.settings).probabilities:
        return sparse.csr_array(step.x * (step.x > FAINTEST))
    return 0.5 * as_matrix(step.alignment.partner, shape)

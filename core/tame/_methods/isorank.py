"""One pass of IsoRank (Singh, Xu and Berger, 2008): a random walk on pairs of nodes, along edges."""

import numpy as np

from tame._base.errors import NoSignal
from tame._base.vectors import combine, dot, moments, norm, scale
from tame._base.work import Work
from tame._methods.explain import Explanation, Mix
from tame._methods.method import Method, Update, unit_vector
from tame._methods.settings import Settings
from tame._methods.step import Step
from tame._product.space import Space
from tame.kernels.jit import Array


class IsoRank(Method):
    name, title = "isorank", "IsoRank"
    about = "The paper's baseline, which follows edges alone."
    formula = "x ← {alpha} · share ( R x + {beta} x ) + {rest} w"
    legend = "R spreads a score over the neighbours' pairs. “share” scales to a sum of 1, like the prior w."
    beta, alpha, iterations = 0.0, 0.85, 10
    uses_motif = False

    def update(self, space: Space, step: Step, settings: Settings, work: Work) -> Update:
        """``x_next = alpha * (R x + beta * x) + (1 - alpha) * w``, with each of the two parts summing to 1.

        R spreads a pair's score over the pairs of its neighbours, evenly unless edges have weights or
        directions. Beta 0 is IsoRank as published. The result is scaled to length 1, like TAME's.
        """
        alpha, beta = settings.alpha, float(settings.beta)
        x = unit_vector(space, step)
        y = space.contract(_shared_out(space, x), "edge", work)
        eigenvalue = dot(x, y)
        a, b = 1 / (1 + beta), beta / (1 + beta)
        if combine(y, a, x, b) == 0:
            raise NoSignal(
                "No edge carries signal: the prior's pairs have no neighbours. Raise beta above 0."
            )
        prior_sum = float(space.prior.mean(dtype=float)) * (
            space.prior.size if space.prior.ndim else space.size
        )
        walk, restart = alpha / moments(y)[0], (1 - alpha) / prior_sum
        space.add_prior(y, walk, restart)
        size = norm(y)
        scale(y, 1 / size)
        return Update(y, eigenvalue, Mix(a * walk / size, b * walk / size, restart / size))

    def explain(self, space: Space, previous: Step, step: Step, i: int, j: int, top: int) -> Explanation:
        x = unit_vector(space, previous)
        return self.state(step).explain(space, "edge", _shared_out(space, x), x, step.x, i, j, top)

    def describe(self, settings: Settings) -> tuple[str, bool]:
        return self.about, True


def _shared_out(space: Space, x: Array) -> Array:
    """Each pair's score over its degree: what it passes along one pair of edges of strength 1."""
    first, *others = space.edges().degrees()
    if not others:
        return space.scaled(x, *(1 / np.where(degree > 1e-15, degree, 1) for degree in first))
    degrees = sum(space.scaled(np.ones_like(x), *each) for each in (first, *others))
    return np.divide(x, degrees, out=np.zeros_like(x), where=degrees > 1e-30)

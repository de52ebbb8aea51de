"""One pass of the paper's Algorithm 2: the shifted symmetric higher-order power method."""

import numpy as np

from tame._base.errors import NoSignal
from tame._base.vectors import combine, dot, norm, scale
from tame._base.work import Work
from tame._methods.adaptive import adaptive_shift
from tame._methods.explain import Explanation, Mix
from tame._methods.method import Method, Update, unit_vector
from tame._methods.settings import AUTO, Settings
from tame._methods.step import Step
from tame._product.space import Space
from tame.kernels.jit import Array
from tame.kernels.vectors import FLOOR

FAINT = 1e-12  # a smaller score may be lost within one step


class Tame(Method):
    name, title = "tame", "TAME"
    about = "A power method on triangles."
    formula = "x ← unit ( {alpha} · unit ( T x^{power} + {beta} x ) + {rest} w )"
    legend = "x is X as a vector, w the prior, T the tensor of motif pairs. “unit” scales to length 1."
    beta, alpha, iterations = 0.1, 1.0, 3
    adapts = True

    def update(self, space: Space, step: Step, settings: Settings, work: Work) -> Update:
        """``x_next = unit(alpha * unit(T x^2 + beta * x) + (1 - alpha) * w)``; the paper has alpha = 1."""
        alpha, beta, chosen = settings.alpha, settings.beta, None
        x = unit_vector(space, step)
        y = space.contract(x, settings.motif, work)  # line 6: y = T x^2
        eigenvalue = dot(x, y)  # line 7
        if beta == AUTO:
            beta = chosen = adaptive_shift(space, settings.motif, x, y, work)
        a, b = 1 / (1 + beta), beta / (1 + beta)  # in proportion, so that no beta overflows
        size = combine(y, a, x, b)  # line 8: y = y + beta * x
        if size == 0:
            raise NoSignal(
                f"No {settings.motif} carries signal: none in G meets one in H through scores above zero. "
                "Raise beta above 0, or try another prior, motif or method."
            )
        space.add_prior(y, alpha / size, 1 - alpha)  # line 9, then our mixing with the prior
        mixed = norm(y) if alpha < 1 else 1.0
        scale(y, 1 / mixed)
        if alpha > 0:
            _keep_faint_pairs(space, step, x, y, beta)
        share = alpha / size / mixed
        return Update(y, eigenvalue, Mix(a * share, b * share, (1 - alpha) / mixed), chosen)

    def explain(self, space: Space, previous: Step, step: Step, i: int, j: int, top: int) -> Explanation:
        x = unit_vector(space, previous)
        return self.state(step).explain(space, step.settings.motif, x, x, step.x, i, j, top)

    def describe(self, settings: Settings) -> tuple[str, bool]:
        if settings.beta == AUTO:
            return f"{self.about} The shift is GEAP's.", False
        return (self.about, True) if settings.alpha == 1 else (f"{self.about} Mixing by α is ours.", False)


def _keep_faint_pairs(space: Space, step: Step, x: Array, y: Array, beta: float) -> None:
    """Lift the last matching's pairs a little above the cells that have sunk to float32's floor.

    Long after the collapse, most of X only shrinks by one factor a step, so in exact arithmetic its
    pairs would stay as they are. On the floor, they would tie with all others.
    """
    rows = np.flatnonzero(step.alignment.partner >= 0)
    at = space.at(rows, step.alignment.partner[rows])
    at = at[(at >= 0) & (x[at] > 0) & (x[at] < (np.inf if beta else FAINT))]
    y[at] = np.maximum(y[at], 100 * FLOOR)

"""A method past the paper, which keeps X doubly stochastic, so that no block can take over.

It is softassign (Gold and Rangarajan, 1996) with TAME's contraction in the gain. X[i, a] is the
probability that i goes with a. Each step works out what every pair would gain, given the others;
exponentiates that, a little more sharply than the step before; and scales rows and columns (Sinkhorn)
until none sums to more than 1. What a row lacks of 1 is the chance that its node has no partner.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tame._base.vectors import SMALL, combine, compress, dot, moments, scale
from tame._base.work import QUIET, Work, uneven_spans
from tame._methods.explain import Explanation, meetings
from tame._methods.method import Method, Update, method_of
from tame._methods.settings import Settings, kept_share
from tame._methods.step import Step
from tame._product.space import Space
from tame._product.tensor import SPARSE_SHARE
from tame.kernels import sinkhorn
from tame.kernels.jit import Array, Lists, Rows, frozen

# Gains are in conserved edges, at alpha = 0.5.
SOFT, SHARP = 0.3, 6.0  # the inverse temperature, at the first and the last step of the schedule
MOTIF = 0.1  # a conserved motif, once X is sharp; sooner, dense modules would freeze in wrong places
LIKELY = 0.01  # less likely pairs add next to nothing to motifs, and without them the contraction is sparse
LISTED, SCORE = 3.0, 0.5  # being in the prior at all, and each e-fold of its score over the median
SINGLE = 5.2  # having no partner, when there is a prior to say who might have one
SWEEPS = 10  # of Sinkhorn; the prices carry over between steps, so few are needed
SETTLED = 1e-4  # sweeps end once one moves less than this share of X
FAINT, SHARP_SHARE = (
    1e-4,
    0.98,
)  # once the cells above the first hold this much of X, edges go without the rest
NEVER = -1e6  # the gain of a pair that the pins rule out


class Carried(NamedTuple):
    age: int  # how many steps in a row this method has made
    prices: Array  # of the columns


class Balanced(Method):
    name, title = "balanced", "Balanced"
    about = "Softassign evens out rows and columns, so X cannot collapse."
    formula = "X ← ( balance ( exp ( s ( {alpha} t + {rest} p ) ) ) + {beta} X ) / {total}"
    legend = (
        "t is a pair's gain in edges and motifs, p its gain from the prior, and s rises at each step. "
        "“balance” scales rows and columns to sums of at most 1."
    )
    verdict = (
        "Balanced sharpens X at every step, so its last step counts as its best. Play runs it to the end."
    )
    beta, alpha = 1.0, 0.5
    iterations = limit = 40
    probabilities = best_is_last = True  # a run only sharpens, and its confidences are those of its end

    def update(self, space: Space, step: Step, settings: Settings, work: Work) -> Update:
        """``x_next = (balance(exp(sharpness * gain)) + beta * x) / (1 + beta)``."""
        age, prices = self.state(step) or Carried(0, np.zeros(space.shape[1], np.float32))
        along = min(1, age / (self.iterations - 1))
        sharpness = SOFT * (SHARP / SOFT) ** along
        topology, trust = 2 * settings.alpha, 2 * (1 - settings.alpha)

        x = as_probabilities(space, step)
        mass, squares, _ = moments(x)
        gain = _edges(space, x, mass, work)
        eigenvalue = dot(x, gain) / (float(squares) or 1)
        if along > 0.5 and settings.motif != "edge":
            _add_motifs(space, x, settings.motif, MOTIF * (2 * along - 1), gain, work)
        scale(gain, topology)
        single = 0.0
        if space.prior.ndim:
            scores = space.prior.astype(float)
            gain[space.prior_at] += trust * (
                LISTED + SCORE * np.log1p(scores / np.median(scores[scores > 0]))
            )
            single = trust * LISTED + topology * (SINGLE - LISTED)

        space.rule_out(gain, NEVER)
        kept = kept_share(settings)
        prices = _balance(space, gain, sharpness, single, prices, x, kept, work)
        return Update(gain, eigenvalue, Carried(age + 1, prices))

    def explain(self, space: Space, previous: Step, step: Step, i: int, j: int, top: int) -> Explanation:
        value, x = float(step.x[i, j]), space.matrix(as_probabilities(space, previous))
        kept = kept_share(step.settings) * float(x[i, j])
        gain = max(0.0, value - kept)
        parts, count, total = meetings(space, "edge", x, i, j, top)
        parts = [part._replace(value=part.value * gain / total) for part in parts]
        note = (
            "The gain, from edges, motifs and the prior, is exponentiated and balanced, so it is not "
            "a sum. Each pair of edges is shown with its share of the edges' support."
        )
        return Explanation(value, {"balanced gain": gain, "β term": kept}, parts, count, note)


def as_probabilities(space: Space, step: Step) -> Array:
    """The last X as probabilities: scaled, if it holds none, so that no row or column passes 1."""
    x = space.vector(step.x)
    if method_of(step.settings).probabilities and step.index:
        return x
    n, m = space.shape
    x = space.scaled(x, 1 / np.maximum(space.matrix(x).sum(axis=1), 1e-30), np.ones(m))
    return space.scaled(x, np.ones(n), 1 / np.maximum(space.matrix(x).sum(axis=0), 1))


def _cells_above(space: Space, x: Array, floor: float, motif: str, work: Work) -> Rows | None:
    """Those cells of a large X, if they are few enough for the sparse contraction to be the cheaper."""
    if space.sparse or space.size <= SMALL:
        return None
    rows = compress(x.reshape(space.shape), SPARSE_SHARE, floor)
    return rows if rows and space.tensor(motif, work).prefers(rows) else None


def _edges(space: Space, x: Array, mass: float, work: Work) -> Array:
    """The edges that each pair can expect to conserve."""
    rows = _cells_above(space, x, FAINT, "edge", work)
    if rows and rows[2].sum() >= SHARP_SHARE * mass:
        return space.edges().contract_rows(rows, work=work)
    return space.contract(x, "edge", work)


def _add_motifs(space: Space, x: Array, motif: str, worth: float, gain: Array, work: Work) -> None:
    tensor = space.tensor(motif, work)
    worth /= math.factorial(tensor.order - 1)  # the contraction counts a motif once for each way round
    if rows := _cells_above(space, x, LIKELY, motif, work):
        tensor.contract_rows((*rows[:2], rows[2] * math.sqrt(worth)), work=work, onto=gain)
    else:
        combine(gain, 1, space.contract(x * (x > LIKELY), motif, work), worth)


def _balance(
    space: Space,
    gain: Array,
    sharpness: float,
    single: float,
    prices: Array,
    x: Array,
    kept: float,
    work: Work,
) -> Array:
    """Turn gains into probabilities in place, with a share `kept` of x. Return the columns' new prices."""
    n, m = space.shape
    cells: Lists = space.cells if space.sparse else (np.arange(n + 1) * m, np.empty(0, np.int32))
    bounds, (peak, u) = uneven_spans(np.diff(cells[0]) + 1), np.empty((2, n), np.float32)
    exponentiate = partial(sinkhorn.exponentiate, gain, cells, sharpness, prices, peak)
    work.within("Balancing", 0).map("", exponentiate, bounds)
    slack = np.exp(np.clip(sharpness * single - peak.astype(float), -sinkhorn.DEPTH, sinkhorn.DEPTH))
    free = np.exp(np.minimum(sharpness * prices, 25))  # the factor that brings a price to zero
    v = np.ones(m, np.float32)

    def balance_rows(start: int, stop: int) -> Array:
        sinkhorn.balance_rows(gain, cells, v, slack, u, sums := np.zeros(m, np.float32), start, stop)
        return sums

    for sweep in range(SWEEPS):
        sums = np.sum(work.within("Balancing", sweep / SWEEPS).map("", balance_rows, bounds), axis=0)
        last, v = v, np.minimum(free, 1 / (sums + 1e-20)).astype(np.float32)
        if sums @ abs(v - last) < SETTLED * (sums @ last):
            break
    # Rows fit `last` and columns fit `v`, so with the smaller of the two, both do.
    factors = u * space.allowed[0] * np.float32(1 - kept), np.minimum(last, v) * space.allowed[1]
    QUIET.map("", partial(sinkhorn.mix, gain, cells, *factors, frozen(x), kept), bounds)
    return np.maximum(prices - np.log(v) / sharpness, 0).astype(np.float32)

"""The model of docs/model.md: a pairing's prior, the likelihood of the edges, and their fitted parameters."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from tame._inference.edges import Edges, Side
from tame._inference.features import Features, no_closeness
from tame._inference.look_alikes import LookAlikes
from tame._inference.loops import Loops
from tame._inference.similarity import Similarity
from tame._model.indexes import cached, shared
from tame._model.pins import Pins
from tame._model.problem import Problem
from tame.kernels.jit import Array, rows_of
from tame.kernels.lists import owners
from tame.kernels.propagation import Closeness, Mixture, Odds, Shortlist

Signature: TypeAlias = Callable[[Problem], tuple[Array, Array]]

NEVER = -1e9  # the log-odds of a forbidden pair
KNOWN = 10.0  # a known pair's weight in a fit: the others were chosen because they fit
FITTED_BELIEF = 0.02  # fainter beliefs add next to nothing to a fit
SHRINKAGE = 0.5  # found pairs overstate their degrees' correlation too, and count towards it by this share
PRIOR_CORRELATION, PRIOR_PAIRS = 0.3, 10  # before any are in: a modest one, on the word of so many pairs
MOST_CORRELATION = 0.9  # so that one edge more never rules a pair out
# The share of the smaller network's nodes that have a partner. The prior takes halfway between this and
# the fit, or else a lack of evidence would feed on itself.
MOST_MATCHED = 0.98
SAMPLED_ROWS = 512  # enough to count the look-alikes, and to compare two models, to within about 5%
DIVERGED = 0.1  # with a larger share of partners rewired, look-alikes are allowed for in every row
MOST_REWIRED = 0.999  # at 1, the kernel would take the logarithm of 0


class Model:
    """A `signature` draws rows of numbers from the networks, which then count like features."""

    def __init__(self, problem: Problem, signature: Signature | None = None) -> None:
        features, scores = problem.features, problem.similarity
        self.problem, self.pins = problem, Pins(problem)
        # The indexes are built once for all runs. The fitted parameters are each copy's own.
        self.loops = copy(shared(problem, "loops", lambda: Loops(problem.g, problem.h)))
        self.similarity: Similarity | None = None
        self.features: Features | None = None
        self.signatures: Features | None = None
        self.look_alikes: LookAlikes | None = None
        if scores is not None:
            self.similarity = copy(shared(problem, "similarity", lambda: Similarity(scores)))
        if features is not None:
            self.features = copy(shared(problem, "features", lambda: Features(*features)))
        if signature is not None:
            self.signatures = copy(
                cached(problem, signature, lambda: Features(*signature(problem), raw=True))
            )

        self.trusting = False  # whether any share of the listed partners may be rewired
        self.correlation = PRIOR_CORRELATION
        self.matched = MOST_MATCHED * min(problem.shape)

        self.narrowed, self.sampled = np.zeros((2, problem.shape[0]), bool)
        if self.similarity:
            self.narrowed = self.similarity.narrowed & ~self.pins.settled[0]
            in_random_order = np.random.default_rng(0).permutation(np.flatnonzero(self.narrowed))
            self.sampled[in_random_order[:SAMPLED_ROWS]] = True
            self._undecided = self.pins.leave_open(self.similarity.rows, self.similarity.columns)
        self._list_candidates()

    @cached_property
    def edges(self) -> Edges:
        """Dense networks never ask for them."""
        problem = self.problem
        return copy(shared(problem, "edges", lambda: Edges(Side(problem.g), Side(problem.h))))

    @cached_property
    def power(self) -> float:
        """Two edges of a triangle repeat each other, so each counts for less: a design effect."""
        return 1 / (1 + float(np.sqrt(self.edges.g.clustering.mean() * self.edges.h.clustering.mean())))

    def with_look_alikes(self) -> "Model":
        """A copy in which not every pair that shares neighbours is taken for partners."""
        assert self.similarity is not None
        model = copy(self)
        model.edges, model.features, model.loops = copy(self.edges), copy(self.features), copy(self.loops)
        model.similarity = self.similarity.among_copies()
        rows = np.array([self.sampled.sum(), self.narrowed.sum()])
        model.look_alikes = LookAlikes(self._counted_pairs(self.narrowed), rows)
        return model

    def trusting_the_similarity(self) -> "Model":
        """A copy with look-alikes, in which a lack of conserved edges never speaks against the similarity."""
        model = self.with_look_alikes()
        model.trusting = True
        return model

    def drop_signatures(self) -> None:
        """They repeat what the edges say, and would hold a run to its first mistakes."""
        if self.signatures:
            self.signatures = None
            self._list_candidates()

    def _list_candidates(self) -> None:
        """The pairs that are looked at whatever the edges say. A tiny value keeps one on the list."""
        forbidden, (n, m) = self.problem.forbidden, self.problem.shape
        cells = [(self.similarity.rows, self.similarity.columns)] if self.similarity else []
        for each in filter(None, (self.features, self.signatures)):
            cells.append((np.repeat(np.arange(n), each.near.shape[1]), each.near.ravel()))
        extra = sparse.csr_array((np.full(len(forbidden), NEVER), forbidden.T), (n, m))
        for rows, columns in cells:
            extra += sparse.csr_array((np.full(len(rows), 1e-9), (rows, columns)), (n, m))
        self._extra, self._listed = rows_of(extra), np.full(extra.nnz, -1, np.int64)
        if self.similarity:
            self._listed = self.similarity.places(owners(extra.indptr), extra.indices)

    def fit_edges(self, partners: Array, beliefs: Array) -> None:
        """The M-step for the rates of the edges and the degrees' correlation, from each node's best pair."""
        nodes, best = np.arange(len(beliefs)), beliefs.argmax(axis=1)
        partner, weight = partners[nodes, best], beliefs[nodes, best] * self._weights()
        self.edges.fit(partner, weight)
        u, v = self.edges.g.degree_score, self.edges.h.degree_score[partner]
        spread = np.sqrt((weight @ u**2) * (weight @ v**2))
        counted = weight * np.where(self.pins.settled[0], 1, SHRINKAGE)
        correlation = (counted @ (u * v) + PRIOR_PAIRS * PRIOR_CORRELATION) / (spread + PRIOR_PAIRS)
        self.correlation = float(np.clip(correlation, 0, MOST_CORRELATION))

    def fit_prior(self, partners: Array, beliefs: Array) -> None:
        """The M-step for how alike partners' features and loops are, and how often the similarity misses."""
        rows, k = np.nonzero(beliefs > FITTED_BELIEF)
        pairs = rows, partners[rows, k], beliefs[rows, k] * self._weights()[rows]
        for each in filter(None, (self.features, self.signatures)):
            each.fit(*pairs)
        self.loops.fit(*pairs)
        if self.similarity:
            self.similarity.fit_floor(*pairs)

    def fit_similarity(self, found: Shortlist) -> None:
        """Fit the similarity's odds, and the look-alikes, to what the edges said of each pair."""
        if self.similarity is None:
            return
        most_rewired = 0.0
        if self.look_alikes:
            self.look_alikes.fit(
                found.look_alikes, self._counted_pairs(self._among_look_alikes()), self.edges
            )
            # A node loses all its edges no more often than it loses two given ones.
            most_rewired = (1 - max(self.edges.mean_kept)) ** 2
        if self.trusting:
            most_rewired = MOST_REWIRED
        self.similarity.fit(found.evidence, self._undecided, most_rewired)

    def _among_look_alikes(self) -> Array:
        """The rows in which they are allowed for."""
        assert self.similarity is not None
        return ~self.pins.settled[0] if self.similarity.rewired > DIVERGED else self.narrowed

    def _counted_pairs(self, rows: Array) -> Array:
        """Those among which look-alikes are counted: the sample's unlisted pairs, and these rows' listed."""
        assert self.similarity is not None
        counts = self.similarity.counts
        return np.array([(self.problem.shape[1] - counts[self.sampled]).sum(), counts[rows].sum()])

    def _weights(self) -> Array:
        return np.where(self.pins.settled[0], KNOWN, 1.0)

    def mixture(self) -> Mixture:
        """The kernel's form of the power and the look-alikes."""
        if not (self.look_alikes and self.similarity):
            nowhere = np.zeros_like(self.sampled)
            return Mixture(np.zeros((2, 5), np.float32), nowhere, self.sampled, 0.0, self.power)
        share, rewired = self.look_alikes.share, self.similarity.rewired
        terms = np.log(share / (1 - share)), np.log(1 - share), self.look_alikes.weights(self.edges)
        return Mixture(
            terms=np.column_stack(terms).astype(np.float32),
            applies=self._among_look_alikes(),
            sampled=self.sampled,
            rewired=rewired,
            power=self.power,
        )

    def level(self) -> float:
        """A pair's odds against both its nodes being single, when nothing else is known of it."""
        (n, m), most = self.problem.shape, MOST_MATCHED * min(self.problem.shape)
        matched = (min(self.matched, most) + most) / 2
        return max(matched - len(self.problem.known), 1) / (max(n - matched, 0.5) * max(m - matched, 0.5))

    def odds(self, missed: Array, price: Array) -> tuple[Odds, Closeness, Closeness]:
        """The kernel's form of the prior and of the degrees."""
        (n, m), r = self.problem.shape, self.correlation
        level = np.full(n, self.level())
        ptr, columns, extra = self._extra
        if self.similarity:
            level[self.similarity.counts > 0] = unlisted = level[0] * self.similarity.floor
            # The fitted odds are against being single or unlisted, and leave out that columns are taken.
            free = 1 - min(self.matched, MOST_MATCHED * min(n, m)) / m
            gains = np.logaddexp(0, self.similarity.log_odds() + np.log(1 / (unlisted * free) + m))
            extra = extra + np.append(gains, 0)[self._listed]
        forms, ceiling, unseen = [], np.zeros(n), np.log(level)
        for each in (self.features, self.signatures):
            form, most, beyond = each.for_kernel() if each else (no_closeness(n, m), 0.0, 0.0)
            forms.append(form)
            ceiling, unseen = ceiling + most, unseen + beyond
        # Partners' degrees, as normal scores, follow a bivariate normal distribution.
        u, v, blank = (
            self.edges.g.degree_score,
            self.edges.h.degree_score,
            np.exp(self.power * missed.astype(float)),
        )
        odds = Odds(
            row=np.log(level) - r**2 * u**2 / (2 * (1 - r**2)) - np.log(1 - r**2) / 2,
            column=-(r**2) * v**2 / (2 * (1 - r**2)) - np.log(price),
            u=u * r / (1 - r**2),
            v=v,
            loops=(self.loops.table, self.loops.of_g, self.loops.of_h),
            extra=(ptr, columns, extra),
            listed=self._listed,
            ceiling=ceiling,
            unseen=unseen,
            log_price=np.log(price),
            room=blank / price,
            blank=float(blank.mean()),
        )
        return odds, forms[0], forms[1]

    def given(self, rows: Array, columns: Array) -> Array:
        """The log-likelihood ratio of these pairs by the similarity, the features and the loops."""
        parts = (each.log_ratio(rows, columns) for each in (self.similarity, self.features) if each)
        return sum(parts, self.loops.log_ratio(rows, columns))

    def given_rows(self, rows: Array) -> Array:
        """The same for these nodes of G, at every node of H."""
        m = self.problem.shape[1]
        total = self.loops.log_ratio(rows[:, None], np.arange(m))
        if self.similarity:
            cells = np.repeat(rows, m), np.tile(np.arange(m), len(rows))
            total += self.similarity.log_ratio(*cells).reshape(-1, m)
        if self.features:
            total += self.features.whole_rows(rows)
        return total

    def score(self, partner: Array) -> float:
        """How unlikely a matching is by chance, in nats. Runs are compared by it."""
        rows = np.flatnonzero(partner >= 0)
        return self.power * self.edges.surprise(partner) + float(self.given(rows, partner[rows]).sum())

"""The one likelihood: edges, degrees and witnesses, with a few parameters fitted to the problem."""

from collections.abc import Callable
from copy import copy
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from tame._inference.edges import Edges, Side
from tame._inference.witnesses import Alike, Similarity, no_likeness
from tame._model.problem import Problem
from tame.kernels.jit import Array, rows_of
from tame.kernels.propagation import Likeness, Odds

Portrait: TypeAlias = Callable[[Problem], tuple[Array, Array]]

KNOWN = 10.0  # a known pair's weight in a fit: the others were chosen because they fit
NEVER = -300.0  # the log-odds of what the pins rule out
TRUSTS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0, 1.2])
LEAST_TRUST = 0.63  # in the edges, unless a witness tells otherwise


def has_witness(problem: Problem) -> bool:
    """Whether anything but the edges and the pins speaks of the pairs."""
    return problem.similarity is not None or problem.features is not None


class Model:
    """A `portrait` draws rows of numbers from the networks, which then count as one more witness."""

    def __init__(self, problem: Problem, portrait: Portrait | None = None) -> None:
        def shared(name: str, make: Any, store: dict[object, Any] = problem._shared) -> Any:
            if name not in store:
                store[name] = make()
            return copy(store[name])  # the fitted parameters are this model's own

        g, h, features, scores = problem.g, problem.h, problem.features, problem.similarity
        self.problem = problem
        self.edges: Edges = shared("edges", lambda: Edges(Side(g), Side(h)))
        self.similarity: Similarity | None = None
        if scores is not None:
            self.similarity = shared("similarity", lambda: Similarity(scores))
        self.features: Alike | None = features and shared("features", lambda: Alike(*features))
        self.portraits: Alike | None = None
        if portrait:  # it may depend on the pins, so it lasts only as long as they do
            self.portraits = shared(
                portrait.__name__, lambda: Alike(*portrait(problem), raw=True), problem._cache
            )
        self.witnessed = has_witness(problem)
        # A node's edges repeat each other as far as its neighbours are linked.
        clustering = np.sqrt(self.edges.g.clustering.mean() * self.edges.h.clustering.mean())
        self.trust = self.first_trust = max(LEAST_TRUST, 1 - 1.15 * float(clustering))
        self.correlation = 0.3  # of partners' degrees
        self.matched = 0.95 * min(problem.shape)  # how many nodes have a partner
        self.tilts = [0.0, 0.0]  # how the odds of having one rise with a node's degree, in G and in H
        self._list_candidates()

    def drop_portraits(self) -> None:
        """They repeat what the edges say, and would hold a run to its first mistakes."""
        self.portraits = None
        self._list_candidates()

    def _list_candidates(self) -> None:
        problem, (n, m) = self.problem, self.problem.shape
        self._likenesses = [each for each in (self.features, self.portraits) if each]
        self._listed = sparse.csr_array((np.full(len(problem.forbidden), NEVER), problem.forbidden.T), (n, m))
        for each in self._likenesses:  # a tiny value keeps a candidate on the list
            rows = np.repeat(np.arange(n), each.near.shape[1])
            self._listed += sparse.csr_array((np.full(len(rows), 1e-9), (rows, each.near.ravel())), (n, m))

    def fit(self, partners: Array, beliefs: Array, witnesses: bool) -> None:
        """One step of expectation-maximisation, from each node's candidates and its beliefs in them."""
        weights, nodes = beliefs.astype(float), np.arange(len(beliefs))
        weights[self.problem.known[:, 0]] *= KNOWN
        partner, weight = partners[nodes, weights.argmax(axis=1)], weights.max(axis=1)
        self.edges.fit(partner, weight)
        if beliefs.max(axis=1).sum() > 20:
            u, v = self.edges.g.degree_score, self.edges.h.degree_score[partner]
            spread = np.sqrt((weight * u**2).sum() * (weight * v**2).sum())
            # Pairs that were chosen for their edges overstate it, so only known ones count in full.
            honest = (1 + KNOWN * len(self.problem.known) / weight.sum()) / 2
            self.correlation = float(np.clip(honest * (weight * u * v).sum() / (spread + 1e-9), 0, 0.9))
        rows, k = np.nonzero(beliefs > 0.02)
        for each in (self.similarity, *self._likenesses) if witnesses and len(rows) else ():
            if each:
                each.fit(rows, partners[rows, k], weights[rows, k])

    def fit_matched(self, in_g: Array, in_h: Array) -> None:
        """Fit how many nodes have a partner, and which, to each node's chance of having one."""
        most = min(self.problem.shape)
        self.matched = min(float(in_g.sum()), 0.99 * most)
        # Only a similarity can tell a node with no partner from one with few edges and little to go on.
        if not self.similarity:
            return
        for k, (side, chance) in enumerate([(self.edges.g, in_g), (self.edges.h, in_h)]):
            spread = chance.mean() * (1 - chance.mean()) + 0.02
            gap = (chance * side.degree_score).mean() / spread  # between the means of those with and without
            self.tilts[k] = float(np.clip(gap / max(side.degree_score.var() - spread * gap**2, 0.3), -2, 2))

    def odds(self, missed: Array, price: Array) -> tuple[Odds, Likeness, Likeness]:
        """The kernel's form of all but the edges."""
        (n, m), r = self.problem.shape, self.correlation
        u, v = self.edges.g.degree_score, self.edges.h.degree_score
        matched = (self.matched + 0.98 * min(n, m)) / 2  # or else a lack of evidence would feed on itself
        open_pairs = max(matched - len(self.problem.known), 1)
        level = np.log(open_pairs / max(n - matched, 0.5) / max(m - matched, 0.5))
        level -= sum(tilt**2 * (1 - matched / size) for tilt, size in zip(self.tilts, (n, m), strict=True))
        listed, forms, ceiling, unseen = self._listed, [], np.zeros(n), np.zeros(n)
        if self.similarity:
            level, listed = level + self.similarity.unlisted(), listed + self.similarity.over_floor()
        for each in self._likenesses:
            form, most, unlisted = each.for_kernel()
            forms.append(form)
            ceiling, unseen = ceiling + most, unseen + unlisted
        one, other, *_ = *forms, no_likeness(n, m), no_likeness(n, m)
        # Partners' degrees, by rank, follow a bivariate normal distribution.
        row = level - r**2 * u**2 / (2 * (1 - r**2)) - np.log(1 - r**2) / 2
        column = self.trust * missed - r**2 * v**2 / (2 * (1 - r**2))
        of_g, of_h = self.tilts[0] * u, self.tilts[1] * v
        row, column, unseen = row + of_g, column + of_h, unseen + of_g
        room = price * np.exp(self.trust * missed + of_h)
        parts = (
            row,
            column,
            u * r / (1 - r**2),
            v,
            rows_of(listed),
            ceiling,
            level + unseen,
            np.log(price),
            room,
        )
        return Odds(*parts, float(self.trust)), one, other

    def testimony(self, rows: Array) -> Array:
        """The similarity's and the features' log-ratios, for these nodes of G at every node of H."""
        total = np.zeros((len(rows), self.problem.shape[1]), np.float32)
        if self.similarity:
            total += self.similarity.over_floor()[rows].toarray() + self.similarity.unlisted()[rows, None]
        if self.features:
            total += self.features.whole_rows(rows)
        return total

    def testimony_for(self, partner: Array) -> float:
        """The same, summed over a matching."""
        rows = np.flatnonzero(partner >= 0)
        return float(
            sum(w.log_ratio(rows, partner[rows]).sum() for w in (self.similarity, self.features) if w)
        )

    def describe(self) -> str:
        """The fitted parameters, in words."""
        sides = (self.edges.kept_g, self.edges.g.density), (self.edges.kept_h, self.edges.h.density)
        in_h, in_g = (np.average(kept, weights=density) for kept, density in sides)
        words = (
            f"By the fit, about {self.matched:,.0f} nodes have a partner; among them {in_h:.0%} of "
            f"G's edges are in H and {in_g:.0%} of H's in G."
        )
        if self.witnessed:
            words += (
                f" Edges count at {self.trust:.0%} of their face value, which best predicts what was given."
            )
        return words

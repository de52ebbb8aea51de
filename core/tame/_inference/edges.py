"""What edges say. Both networks are taken for noisy views of one, with a few rates fitted to the pairs."""

import numpy as np
import scipy

from tame._base.network import Network
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.messages import FAINT, Arcs, Messages

GRADES = 4  # of weight, by rank; with both directions that makes 24 kinds, about all that 500 edges can fit
MOST_KEPT = 0.98  # so that one missing edge never rules a pair out
# Before any pairs are in, the rates are those of this many edges, of which this share is conserved.
PRIOR_EDGES, PRIOR_KEPT = 40, 0.7
# The standard normal prior of the regression's slopes: on two kinds' sizes, their squared gap and their
# cosine. Its means say that like meets like.
PRIOR_SLOPES = np.array([0, -1, 1.0])
NEWTON_STEPS = 12  # each of at most 1, so they reach any slope that the prior allows
FITTED_EDGE = 0.01  # an edge whose ends are less surely placed adds next to nothing to the fit


def ranks(values: Array) -> Array:
    """Each value's place from 0 to 1. Equal values share one."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / max(len(values), 1))[which]


def normal_scores(values: Array) -> Array:
    return scipy.special.ndtri(ranks(values))


def graded(weights: Array) -> Array:
    """Each weight's sign, times its grade by size: one of a few steps up to 1."""
    return np.sign(weights) * np.ceil(GRADES * ranks(np.abs(weights))) / GRADES


class Side:
    """One network's edges, each seen from both ends, and sorted into kinds by direction, weight and sign."""

    def __init__(self, network: Network) -> None:
        self.n = n = network.n_nodes
        ptr, ends = lists_of(network.adjacency)
        self.starts, self.degree = owners(ptr), np.diff(ptr)
        reverse, arcs = find_all((ptr, ends), ends, self.starts), network.arcs
        grades = graded(arcs.data) if network.weighted else arcs.data
        out = np.append(grades, 0)[find_all(lists_of(arcs), self.starts, ends)]
        kinds, kind = np.unique(out + 1j * out[reverse], return_inverse=True)
        self.kinds = np.column_stack([kinds.real, kinds.imag]) if len(kinds) else np.ones((1, 2))
        self.density = (np.bincount(kind, minlength=len(self.kinds)) + 1) / n**2
        # By chance an edge is there in proportion to its ends' degrees. Each network bears a root of that.
        rarity = np.sqrt((self.degree.mean() + 1) / (self.degree + 1))
        self.arcs = Arcs(ptr, ends, kind.astype(np.uint8), reverse, rarity.astype(np.float32))
        # A hub's message is weak, and the costliest to send. So it takes a firmer belief.
        self.faint = (FAINT / np.minimum(rarity, 1)).astype(np.float32)
        self.inward = self.arcs._replace(kind=self.arcs.kind[reverse])  # kinds as the far end sees them
        # Nodes that follow each other in this order share neighbours, whose data are then still in cache.
        self.order = scipy.sparse.csgraph.reverse_cuthill_mckee(network.adjacency, True).astype(np.int64)
        self.degree_score = normal_scores(self.degree)
        self.clustering = 2 * network.triangle_counts / np.maximum(self.degree * (self.degree - 1), 1)


class Edges:
    """The rates at which each kind of edge meets each other kind."""

    def __init__(self, g: Side, h: Side) -> None:
        self.g, self.h = g, h
        size_g, size_h = np.linalg.norm(g.kinds, axis=1)[:, None], np.linalg.norm(h.kinds, axis=1)
        gap, angle = ((g.kinds[:, None] - h.kinds) ** 2).sum(axis=2), g.kinds @ h.kinds.T / size_g / size_h
        traits = np.stack([size_g + size_h, gap, angle], axis=2).reshape(-1, 3)
        self._traits = np.column_stack([np.ones(len(traits)), traits - traits.mean(axis=0)])

    def meetings(self, partner: Array, weight: Array) -> tuple[Array, Array, Array]:
        """The arcs of G whose ends both have weight, its product, and their arcs in H or -1."""
        g = self.g
        both = weight[g.starts] * weight[g.arcs.ends]
        arcs = np.flatnonzero(both > FITTED_EDGE)
        return (
            arcs,
            both[arcs],
            find_all(self.h.arcs[:2], partner[g.starts[arcs]], partner[g.arcs.ends[arcs]]),
        )

    def fit(self, partner: Array, weight: Array) -> None:
        """Fit to pairs of these weights, by a Poisson regression on the kinds' sizes and likeness."""
        g, h = self.g, self.h
        arcs, both, met = self.meetings(partner, weight)
        shape, scale = (len(g.kinds), len(h.kinds)), PRIOR_EDGES / np.sqrt(g.density.sum() * h.density.sum())
        cells = g.arcs.kind[arcs[met >= 0]].astype(int) * shape[1] + h.arcs.kind[met[met >= 0]]
        in_h = np.bincount(partner[partner >= 0], weight[partner >= 0], h.n)
        of_g = np.bincount(g.arcs.kind[arcs], both, shape[0]) + scale * g.density
        of_h = np.bincount(h.arcs.kind, in_h[h.starts] * in_h[h.arcs.ends], shape[1]) + scale * h.density
        chance = np.sqrt(np.outer(of_g, h.density) * np.outer(g.density, of_h)).ravel()
        seen = np.bincount(cells, both[met >= 0], len(chance)).astype(float)
        imagined = PRIOR_KEPT * scale * min(g.density.sum(), h.density.sum())

        x, centre, ridge = self._traits, np.append(0, PRIOR_SLOPES), np.array([0, 1, 1, 1.0])
        theta = centre.copy()
        for _ in range(NEWTON_STEPS):
            rate = chance * np.exp(x @ theta)
            made_up = imagined * rate / rate.sum()
            rate *= (seen.sum() + imagined) / rate.sum()
            slope = x.T @ (seen + made_up - rate) - ridge * (theta - centre)
            theta += np.clip(np.linalg.solve((x.T * rate) @ x + np.diag(ridge), slope), -1, 1)
        self.lift = (rate / chance).reshape(shape).astype(np.float32)
        self.kept_g = np.minimum(rate.reshape(shape).sum(axis=1) / of_g, MOST_KEPT)
        self.kept_h = np.minimum(rate.reshape(shape).sum(axis=0) / of_h, MOST_KEPT)

    @property
    def mean_kept(self) -> tuple[float, float]:
        """Over all kinds: the share of G's edges that H has too, and the reverse."""
        of_g, of_h = (
            np.average(self.kept_g, weights=self.g.density),
            np.average(self.kept_h, weights=self.h.density),
        )
        return float(of_g), float(of_h)

    def misses(self, kept_g: Array | float, kept_h: Array | float) -> tuple[Array, Array]:
        """At these rates, the likelihood ratios of an edge that only G has, and of one that only H has.

        With the degrees given, either network's missing edges tell the whole story. So the two share one
        vote, in proportion to how much a missing edge says.
        """
        says_g, says_h = (-np.log1p(-kept) for kept in self.mean_kept)
        vote = says_g / (says_g + says_h)
        return np.power(1 - kept_g, vote), np.power(1 - kept_h, 1 - vote)

    def messages(self, partners: Array, beliefs: Array, cavity: Array) -> Messages:
        h = self.h
        taken = np.minimum(np.bincount(partners[partners >= 0], beliefs[partners >= 0], h.n), 1)[h.arcs.ends]
        miss_g, miss_h = self.misses(self.kept_g, self.kept_h)
        miss = 1 - (1 - miss_h[h.arcs.kind]) * taken
        factor = (h.arcs.rarity[h.arcs.ends] / miss[h.arcs.reverse]).astype(np.float32)
        missed, degree = (
            np.bincount(h.starts, each, h.n).astype(np.float32) for each in (np.log(miss), taken)
        )
        return Messages(partners, cavity, self.lift, miss_g, factor, h.faint, missed, degree)

    def surprise(self, partner: Array) -> float:
        """How unlikely, in nats, the conserved edges would be by chance.

        Of the fit it takes only how the kinds compare, so that it means the same in every run.
        """
        g, h = self.g, self.h
        arcs, _, met = self.meetings(partner, (partner >= 0).astype(float))
        arcs, met = arcs[met >= 0], met[met >= 0]
        rarity = g.arcs.rarity[g.starts[arcs]] * g.arcs.rarity[g.arcs.ends[arcs]]
        rarity *= h.arcs.rarity[h.starts[met]] * h.arcs.rarity[h.arcs.ends[met]]
        by_kind = self.lift / np.average(self.lift, weights=np.outer(g.density, h.density))
        lift = by_kind[g.arcs.kind[arcs], h.arcs.kind[met]] / np.sqrt(g.density.sum() * h.density.sum())
        return float(np.log1p(lift * rarity).sum() / 2)

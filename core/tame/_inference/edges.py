"""What edges say. Both networks are taken for noisy views of one, with a few rates fitted to the pairs."""

import numpy as np
from scipy import special

from tame._base.network import Network
from tame.kernels.jit import Array, lists_of
from tame.kernels.lists import find_all, owners
from tame.kernels.propagation import MISS, Arcs, Messages

GRADES = 4  # of weight, by rank
MOST_KEPT = 0.98  # so that one missing edge never rules a pair out
# Before any pairs are in, the rates are those of this many edges, of which this share is conserved.
IMAGINED, IMAGINED_KEPT = 40, 0.7


def ranks(values: Array) -> Array:
    """Each value's place from 0 to 1. Equal values share one."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / max(len(values), 1))[which]


def normal_scores(values: Array) -> Array:
    return special.ndtri(ranks(values))


class Side:
    """One network's edges, each seen from both ends, and sorted into kinds by direction and weight."""

    def __init__(self, network: Network) -> None:
        self.n = n = network.n_nodes
        ptr, ends = lists_of(network.adjacency)
        self.starts, self.degree = owners(ptr), np.diff(ptr)
        reverse, graded = find_all((ptr, ends), ends, self.starts), network.arcs.copy()
        graded.data = np.ceil(GRADES * ranks(graded.data)) / GRADES if network.weighted else graded.data
        out = np.asarray(graded[self.starts, ends.copy()]) if len(ends) else np.zeros(0)
        kinds, kind = np.unique(out + 1j * out[reverse], return_inverse=True)
        self.kinds = np.column_stack([kinds.real, kinds.imag]) if len(kinds) else np.ones((1, 2))
        self.density = (np.bincount(kind, minlength=len(self.kinds)) + 1) / n**2
        # Near the inverse root of the degree, but less sure of small degrees.
        rarity = ((self.degree + 3) / (self.degree.mean() + 3)) ** -0.45
        self.arcs = Arcs(ptr, ends, kind.astype(np.uint8), reverse, rarity.astype(np.float32))
        self.inward = self.arcs._replace(kind=self.arcs.kind[reverse])  # kinds as the far end sees them
        self.degree_score = normal_scores(self.degree)
        closed = np.bincount(network.triangles.ravel(), minlength=n)
        self.clustering = 2 * closed / np.maximum(self.degree * (self.degree - 1), 1)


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
        arcs = np.flatnonzero(both > 0.01)
        return (
            arcs,
            both[arcs],
            find_all(self.h.arcs[:2], partner[g.starts[arcs]], partner[g.arcs.ends[arcs]]),
        )

    def fit(self, partner: Array, weight: Array) -> None:
        """Fit to pairs of these weights, by a Poisson regression on the kinds' sizes and likeness."""
        g, h = self.g, self.h
        arcs, both, met = self.meetings(partner, weight)
        shape, scale = (len(g.kinds), len(h.kinds)), IMAGINED / np.sqrt(g.density.sum() * h.density.sum())
        cells = g.arcs.kind[arcs[met >= 0]].astype(int) * shape[1] + h.arcs.kind[met[met >= 0]]
        in_h = np.bincount(partner[partner >= 0], weight[partner >= 0], h.n)
        of_g = np.bincount(g.arcs.kind[arcs], both, shape[0]) + scale * g.density
        of_h = np.bincount(h.arcs.kind, in_h[h.starts] * in_h[h.arcs.ends], shape[1]) + scale * h.density
        chance = np.sqrt(np.outer(of_g, h.density) * np.outer(g.density, of_h)).ravel()
        seen = np.bincount(cells, both[met >= 0], len(chance)).astype(float)
        imagined = IMAGINED_KEPT * scale * min(g.density.sum(), h.density.sum())

        x, centre, ridge = self._traits, np.array([0, 0, -1, 1.0]), np.array([0, 1, 1, 1.0])
        theta = centre.copy()
        for _ in range(12):
            rate = chance * np.exp(x @ theta)
            made_up = imagined * rate / rate.sum()
            rate *= (seen.sum() + imagined) / rate.sum()
            slope = x.T @ (seen + made_up - rate) - ridge * (theta - centre)
            theta += np.clip(np.linalg.solve((x.T * rate) @ x + np.diag(ridge), slope), -1, 1)
        self.lift = (rate / chance).reshape(shape).astype(np.float32)
        self.kept_g = np.minimum(rate.reshape(shape).sum(axis=1) / of_g, MOST_KEPT)
        self.kept_h = np.minimum(rate.reshape(shape).sum(axis=0) / of_h, MOST_KEPT)

    def messages(self, partners: Array, beliefs: Array, cavity: Array) -> Messages:
        h = self.h
        taken = np.minimum(np.bincount(partners[partners >= 0], beliefs[partners >= 0], h.n), 1)
        quiet = (1 - self.kept_h[h.arcs.kind] * taken[h.arcs.ends]) ** MISS
        factor = (h.arcs.rarity[h.arcs.ends] / quiet[h.arcs.reverse]).astype(np.float32)
        missed = np.bincount(h.starts, np.log(quiet), h.n).astype(float)
        return Messages(partners, cavity, self.lift, self.kept_g, factor, missed)

    def surprise(self, partner: Array) -> float:
        """How unlikely, in nats, the conserved edges would be by chance. It needs no fitted rate."""
        g, h = self.g, self.h
        arcs, _, met = self.meetings(partner, (partner >= 0).astype(float))
        arcs, met = arcs[met >= 0], met[met >= 0]
        rarity = g.arcs.rarity[g.starts[arcs]] * g.arcs.rarity[g.arcs.ends[arcs]]
        rarity *= h.arcs.rarity[h.starts[met]] * h.arcs.rarity[h.arcs.ends[met]]
        return float(np.log1p(rarity / np.sqrt(g.density.sum() * h.density.sum())).sum() / 2)

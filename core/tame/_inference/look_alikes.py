"""Nodes that are not partners, and still share neighbours: a gene's copies, or two much-studied hubs."""

import numpy as np

from tame._inference.edges import Edges
from tame.kernels.jit import Array

# Before any are counted: halfway between a stranger and a partner, on the word of so many edges.
PRIOR_FIDELITY, PRIOR_EDGES = 0.5, 10


class LookAlikes:
    """Of the pairs that are not partners, a `share` conserves edges at `fidelity` times a partner's rate.

    Each array has an entry for the pairs that the similarity does not list, and one for those that it does.
    They are counted among so many `pairs`, in so many `rows`.
    """

    def __init__(self, pairs: Array, rows: Array) -> None:
        self.share = (rows + 0.5) / (pairs + rows + 1)  # at first, about one in each row
        self.fidelity = np.full(2, PRIOR_FIDELITY)

    def fit(self, sums: Array, pairs: Array, edges: Edges) -> None:
        """The M-step, from the expected number of look-alikes and the sums of their `Counts`."""
        count, conserved, degree_g, degree_h = sums.T
        kept_g, kept_h = edges.mean_kept
        as_partners = (kept_g * degree_g + kept_h * degree_h) / 2
        self.share = (count + 0.5) / (pairs + 1)
        self.fidelity = np.minimum(
            (conserved + PRIOR_FIDELITY * PRIOR_EDGES) / (as_partners + PRIOR_EDGES), 1
        )

    def weights(self, edges: Edges) -> Array:
        """What turns a partner's gain into a look-alike's log-ratio: see `kernels.propagation.Mixture`."""
        kept_g, kept_h = edges.mean_kept
        miss_g, miss_h = np.log(edges.misses(self.fidelity * kept_g, self.fidelity * kept_h))
        made_up_for = np.log(edges.misses(kept_g, kept_h)).sum()  # a partner's gain undoes its own two misses
        return np.column_stack([np.log(self.fidelity) + made_up_for - miss_g - miss_h, miss_g, miss_h])

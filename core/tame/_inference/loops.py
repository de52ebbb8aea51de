"""What loops say: partners tend both to have one, of like weight, or both to have none."""

import numpy as np

from tame._base.network import Network
from tame._inference.edges import GRADES, graded
from tame.kernels.jit import Array

# The fit chooses among these. None is 1, so that one loop never rules a pair out.
AGREEMENTS = 0.0, 0.25, 0.5, 0.75, 0.9
FIRST_AGREEMENT = 0.5
KINDS = 2 * GRADES + 1  # no loop, and each grade of weight with either sign


class Loops:
    """With the probability `agreement`, partners' loops are as alike as the two networks' counts allow.

    Otherwise they are independent. So if either network has no loops, every pair's ratio is 1.
    """

    def __init__(self, g: Network, h: Network) -> None:
        self.of_g, self.of_h = _kinds(g), _kinds(h)
        in_g, in_h = (np.bincount(kinds, minlength=KINDS) / len(kinds) for kinds in (self.of_g, self.of_h))
        common = np.minimum(in_g, in_h)
        left_over = np.outer(in_g - common, in_h - common) / ((in_g - common).sum() or 1)
        chance = np.outer(in_g, in_h)
        self._alike = np.divide(
            np.diag(common) + left_over, chance, out=np.ones_like(chance), where=chance > 0
        )
        self.table = self._log_ratios(FIRST_AGREEMENT)  # by the kind in G, and the kind in H

    def fit(self, rows: Array, columns: Array, weights: Array) -> None:
        counts = np.zeros((KINDS, KINDS))
        np.add.at(counts, (self.of_g[rows], self.of_h[columns]), weights)
        if weights.sum() > 1:
            self.table = max(map(self._log_ratios, AGREEMENTS), key=lambda table: (counts * table).sum())

    def log_ratio(self, rows: Array, columns: Array) -> Array:
        return self.table[self.of_g[rows], self.of_h[columns]]

    def _log_ratios(self, agreement: float) -> Array:
        return np.log(1 - agreement + agreement * self._alike)


def _kinds(network: Network) -> Array:
    grades, looped = np.zeros(network.n_nodes), network.loops != 0
    grades[looped] = graded(network.loops[looped]) if network.weighted else 1
    return np.rint(GRADES * (1 + grades)).astype(np.uint8)

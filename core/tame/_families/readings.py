"""Choose among rival readings, such as mirror images, so that all networks agree.

Two networks may fit about as well in a wrong way. That way seldom suits a third network too.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.work import Work
from tame._families.inputs import Two

Matchings = Sequence[sparse.csr_array]  # the best first


def agreed(
    networks: Sequence[Network], readings: Mapping[Two, Matchings], work: Work
) -> dict[Two, sparse.csr_array]:
    """One matching for each two networks, all by way of the one through which most edges are conserved.

    There are none unless some network was compared with all the others.
    """
    either_way = {(t, s): [each.T for each in own] for (s, t), own in readings.items()} | dict(readings)
    most, best = -1.0, {}
    for hub, network in enumerate(networks):
        work.tick("Reconciling the networks", hub / len(networks))
        either_way[hub, hub] = [sparse.eye_array(network.n_nodes, format="csr")]
        if all((hub, other) in either_way for other in range(len(networks))):
            edges, chosen = _choose(networks, [either_way[hub, other] for other in range(len(networks))])
            if edges > most:
                most, best = edges, {(s, t): sparse.csr_array(chosen[s].T @ chosen[t]) for s, t in readings}
    return best


def _choose(networks: Sequence[Network], options: Sequence[Matchings]) -> tuple[float, Matchings]:
    """Each network in turn takes the reading that shares most edges with the rest, until none changes."""
    laid = [
        [each @ network.adjacency @ each.T for each in own]
        for network, own in zip(networks, options, strict=True)
    ]
    choice, total, changed = [0] * len(laid), sum(own[0] for own in laid), True
    while changed:
        changed = False
        for k, own in enumerate(laid):
            rest = total - own[choice[k]]
            shared = [(rest * each).sum() for each in own]
            if max(shared) > shared[choice[k]]:
                choice[k], changed = int(np.argmax(shared)), True
                total = rest + own[choice[k]]
    edges = (total * total).sum() - total.sum()
    return float(edges), [own[k] for own, k in zip(options, choice, strict=True)]

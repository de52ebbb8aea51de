"""From links between the nodes of all networks to families, by average linkage."""

import heapq

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._families.links import pruned
from tame.kernels.jit import Array

DIRECT = 2  # what a link itself counts, beside 1 for a way through a third network
TRUST = 0.97  # of members whose links leave no doubt, about this share are right


def through_thirds(links: sparse.csr_array, home: Array, compared: Array) -> sparse.csr_array:
    """A weighted mean of each link, and of the ways between its nodes through each third network.

    A third network counts as far as it has kin of the two, so one that has lost a family says nothing of it.
    """
    kin = (links @ sparse.csr_array((np.ones(len(home)), (np.arange(len(home)), home)))).toarray()
    ways = sparse.triu(DIRECT * links + links @ links, k=1).tocoo()
    wanted = compared[home[ways.row], home[ways.col]] > 0
    a, b = ways.row[wanted], ways.col[wanted]
    weights = np.full(len(a), float(DIRECT))
    for third, counts in enumerate(compared):
        weights += counts[home[a]] * counts[home[b]] * (kin[a, third] + kin[b, third]) / 2
    half = pruned(sparse.csr_array((ways.data[wanted] / weights, (a, b)), links.shape))
    return sparse.csr_array(half + half.T)


def group(
    links: sparse.csr_array, home: Array, compared: Array, single: Array, least: float, work: Work
) -> Array:
    """For each node, the first node of its family.

    The two families with the highest mean link merge, for as long as that is at `least`. `home` is each
    node's network; only pairs from networks that were `compared` count; and a family has one node at most
    of each network that is `single`.
    """
    count = len(home)
    sizes = np.eye(len(compared))[home]  # each family's nodes in each network
    ties = [
        dict(zip(links.indices[start:stop].tolist(), links.data[start:stop].tolist(), strict=True))
        for start, stop in zip(links.indptr[:-1], links.indptr[1:], strict=True)
    ]
    queue = [
        (-link, a, b) for a, own in enumerate(ties) for b, link in own.items() if a < b and link >= least
    ]
    heapq.heapify(queue)
    leader, merged = np.arange(count), 0

    def mean(a: int, b: int) -> float:
        if sizes[a] @ (single * sizes[b]):
            return 0.0
        return float(ties[a][b] / (sizes[a] @ compared @ sizes[b]))

    while queue:
        queued, a, b = heapq.heappop(queue)
        if b not in ties[a] or mean(a, b) != -queued:  # one of them has merged since
            continue
        work.tick("Grouping the nodes", (merged := merged + 1) / count)
        del ties[a][b], ties[b][a]
        for other, link in ties[b].items():
            del ties[other][b]
            ties[a][other] = ties[other][a] = ties[a].get(other, 0) + link
        ties[b], leader[b] = {}, a
        sizes[a] += sizes[b]
        for other in ties[a]:
            if (link := mean(a, other)) >= least:
                heapq.heappush(queue, (-link, min(a, other), max(a, other)))
    while (leader[leader] != leader).any():
        leader = leader[leader]
    return leader


def confidences(links: sparse.csr_array, family: Array) -> Array:
    """Each node's best link to another member of its family."""
    listed, best = links.tocoo(), np.zeros(len(family))
    within = (family[listed.row] == family[listed.col]) & (family[listed.row] > 0)
    np.maximum.at(best, listed.row[within], listed.data[within])
    return TRUST * best

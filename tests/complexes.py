"""Problems whose missing edges, terms and partners are known."""

from itertools import combinations

import networkx as nx
import numpy as np

import tame

SIZE = 8  # of a complex


def complexes(seed=0, count=24, kept=(0.9, 0.6), unlisted=()):
    """Two views of one set of complexes. Node "g3.5" is subunit 5 of complex 3, and its partner is "h3.5".

    It returns the problem, and all edges of the whole. The similarity says nothing of the `unlisted` genes.
    """
    random = np.random.default_rng(seed)
    genes = [f"{k}.{unit}" for k in range(count) for unit in range(SIZE)]
    whole = nx.Graph(
        (u, v)
        for u, v in combinations(genes, 2)
        if random.random() < (0.7 if family(u) == family(v) else 0.004)
    )
    g, h = (
        tame.io.read_network(
            [(side + u, side + v) for u, v in random.permutation(whole.edges) if random.random() < share]
        )
        for side, share in zip("gh", kept, strict=True)
    )
    scores = {
        (f"g{gene}", f"h{gene}"): random.uniform(50, 100)
        for gene in genes
        if gene not in unlisted and f"g{gene}" in g.index and f"h{gene}" in h.index
    }
    return tame.Problem(g, h, scores), whole


def family(node):
    return node.lstrip("gh").partition(".")[0]


def terms_of(network):
    return {node: [f"complex {family(node)}"] for node in network.labels}


def graph_of(network):
    graph = nx.Graph((network.labels[i], network.labels[j]) for i, j in network.edges)
    graph.add_nodes_from(network.labels)
    return graph

"""Slow, literal statements of the mathematics, which share no code with the engine."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np

import tame


def random_problem(seed, sizes=None, density=0.5, prior=0.5):
    """Two random graphs on the nodes 0, 1, ..., with a prior on some pairs. Returns them too."""
    random = np.random.default_rng(seed)
    n, m = sizes or random.integers(5, 10, size=2)
    g, h = (nx.gnp_random_graph(int(size), density, seed=int(random.integers(1e6))) for size in (n, m))
    g.add_edge(0, 1)
    h.add_edge(0, 1)
    w = random.uniform(0.1, 1, (n, m)) * (random.random((n, m)) < prior)
    w[0, 0] = 1
    return tame.Problem(g, h, w if prior else None), g, h, w


def motif_tensor(graph, motif):
    """1 wherever the nodes induce the motif, in any order."""
    tensor = np.zeros((len(graph),) * len(motif))
    for nodes in combinations(graph, len(motif)):
        if nx.is_isomorphic(graph.subgraph(nodes), motif):
            for order in permutations(nodes):
                tensor[order] = 1
    return tensor


def triangle_tensor(graph):
    a = nx.to_numpy_array(graph, nodelist=sorted(graph))
    return np.einsum("ij,jk,ik->ijk", a, a, a)


def apply(tensor, x):
    """An explicit product tensor, contracted with x in all modes but one."""
    while tensor.ndim > 1:
        tensor = tensor @ x.ravel()
    return tensor.reshape(x.shape)


def unit(x):
    return x / np.linalg.norm(x)


def conserved_triangles(g, h, pairs):
    common = nx.Graph(
        (i, j) for i, j in g.edges if i in pairs and j in pairs and h.has_edge(pairs[i], pairs[j])
    )
    return [tuple(clique) for clique in nx.enumerate_all_cliques(common) if len(clique) == 3]


def swap_scores(g, h, w, pairs):
    """The paper's topological and sequence similarity, counting each triangle once from each corner."""
    topology = 0.0
    for triangle in conserved_triangles(g, h, pairs):
        for j, k in combinations(triangle, 2):
            topology += 1 + max(w[j, pairs[j]] + w[k, pairs[k]], w[j, pairs[k]] + w[k, pairs[j]])
    return topology, sum(w[pair] for pair in pairs.items())


def greedy_b_matching(x, b):
    taken, rows, columns = set(), np.zeros(x.shape[0]), np.zeros(x.shape[1])
    for i, j in sorted(zip(*np.nonzero(x), strict=True), key=lambda cell: -x[cell]):
        if rows[i] < b and columns[j] < b:
            taken.add((i, j))
            rows[i] += 1
            columns[j] += 1
    return taken


def bilateral(seed=0, size=60, kept=0.9):
    """Two noisy views of an animal whose left mirrors its right. Equal names are the same cell."""
    random = np.random.default_rng(seed)
    wiring = [(i, j, random.random() < 0.25) for i, j in nx.gnp_random_graph(size, 8 / size, seed=seed).edges]
    edges = [
        (f"{i}{own}", f"{j}{other if crosses else own}")
        for i, j, crosses in wiring
        for own, other in ("LR", "RL")
    ]
    g, h = (
        tame.io.read_network([edges[k] for k in random.permutation(len(edges)) if random.random() < kept])
        for _ in "gh"
    )
    return tame.Problem(g, h, truth=[(name, name) for name in g.labels if name in h.index])


def edge_list(network):
    return "".join(f"{network.labels[i]}\t{network.labels[j]}\n" for i, j in network.edges)


def species(count, genes=60, seed=0):
    """Networks from one ancestor, each of which has lost some genes and edges, and copied others.

    Node "b7.1" is a copy of gene 7 in the second network. The rows of scores are for all of them together.
    """
    random = np.random.default_rng(seed)
    ancestor, graphs = nx.powerlaw_cluster_graph(genes, 3, 0.6, seed=seed), []
    for letter in "abcde"[:count]:
        copies = {
            gene: [f"{letter}{gene}.{k}" for k in range(random.choice(3, p=[0.05, 0.75, 0.2]))]
            for gene in ancestor
        }
        edges = [(u, v) for one, other in ancestor.edges for u in copies[one] for v in copies[other]]
        graphs.append(nx.Graph(edges[k] for k in random.permutation(len(edges)) if random.random() < 0.9))
    rows = [
        (u, v, random.uniform(60, 100) if gene_of(u) == gene_of(v) else random.uniform(10, 70))
        for g, h in combinations(graphs, 2)
        for u in g
        for v in h
        if gene_of(u) == gene_of(v) or random.random() < 0.06
    ]
    return graphs, rows


def gene_of(node):
    return node[1:].partition(".")[0]

"""Generated problems, the same for the same seed."""

from itertools import combinations

import numpy as np
from scipy import sparse

from tame._base import checks
from tame._base.network import Network
from tame._model.problem import Problem

EXAMPLES = {
    "classroom": "300 x 400 nodes from one ancestor, with a noisy prior: the paper's story in 15 steps",
    "toy": "5 x 6 nodes, small enough to check by hand",
    "paper-size": "3,000 x 4,000 nodes, the size of the paper's NAPAbench problems",
    "no-prior": "300 x 300 nodes: a network and a noisy copy, with no similarity scores",
    "foothold": "400 x 400 nodes: two noisy views of one network, with eight known pairs to spread from",
}


def example(name: str = "classroom", seed: int = 0) -> Problem:
    """A generated problem with a known truth.

    The names are ``toy``, ``classroom``, ``paper-size``, ``no-prior`` and ``foothold``.

    Examples
    --------
    >>> import tame
    >>> tame.example("classroom").shape
    (300, 400)
    """
    checks.choice("The example", name, EXAMPLES)
    random = np.random.default_rng(checks.count("seed", seed))
    if name == "toy":
        return _toy()
    if name == "no-prior":
        return _noisy_copy(300, random)
    if name == "foothold":
        return two_views(400, links=4, kept=0.9, known=8, random=random)
    if name == "classroom":
        return descendants(200, (300, 400), modules=6, candidates=12, random=random)
    return descendants(2000, (3000, 4000), modules=20, candidates=12, random=random)


def descendants(
    shared: int, sizes: tuple[int, int], modules: int, candidates: int, random: np.random.Generator
) -> Problem:
    """Two networks grown from one ancestor. The prior scores true pairs and random others alike."""
    ancestor = _grow(_cliques(modules), shared, random)
    (g, rows), (h, columns) = (
        _shuffled(_grow(ancestor, size, random), name, random) for name, size in zip("GH", sizes, strict=True)
    )
    n, m = sizes
    true = rows[:shared] * m + columns[:shared]
    cells = np.union1d(true, random.integers(n * m, size=n * candidates))
    prior = sparse.csr_array((random.uniform(0.3, 1, len(cells)), np.divmod(cells, m)), shape=sizes)
    return Problem(g, h, prior, [(f"g{k + 1}", f"h{k + 1}") for k in range(shared)])


def two_views(size: int, links: int, kept: float, known: int, random: np.random.Generator) -> Problem:
    """Each side keeps a share of the edges of one network, whose mean degree is twice `links`."""
    graph = _grow(_cliques(6), size, random, links)
    edges, views = [(i, j) for i, near in enumerate(graph) for j in near if j < i], []
    for name in "GH":
        view: list[list[int]] = [[] for _ in graph]
        for (i, j), keep in zip(edges, random.random(len(edges)) < kept, strict=True):
            view[i] += [j] * bool(keep)
        views.append(_shuffled(view, name, random)[0])
    truth = [(f"g{k + 1}", f"h{k + 1}") for k in range(size)]
    return Problem(
        views[0], views[1], truth=truth, known=[truth[k] for k in random.permutation(size)[:known]]
    )


def _toy() -> Problem:
    """Two triangles that share an edge, and a tail. The prior alone would send A to the wrong node."""
    g = ["AB", "AC", "BC", "BD", "CD", "DE"]
    h = ["ab", "ac", "bc", "bd", "cd", "de", "ef"]
    prior = {"Aa": 1, "Af": 2, "Bb": 3, "Bc": 1, "Cb": 1, "Cc": 2, "Dd": 2, "Ee": 1}  # its length is 5
    truth = [(label, label.lower()) for label in "ABCDE"]
    networks = [
        Network(labels, [[labels.index(end) for end in edge] for edge in edges], name)
        for labels, edges, name in (("ABCDE", g, "G"), ("abcdef", h, "H"))
    ]
    return Problem(networks[0], networks[1], {tuple(pair): score for pair, score in prior.items()}, truth)


def _noisy_copy(size: int, random: np.random.Generator) -> Problem:
    original = _grow(_cliques(6), size, random)
    noisy = [list(neighbours) for neighbours in original]
    for i, j in random.integers(size, size=(size // 3, 2)).tolist():
        noisy[i].append(j)
    (g, _), (h, _) = _shuffled(original, "G", random), _shuffled(noisy, "H", random)
    return Problem(g, h, truth=[(f"g{k + 1}", f"h{k + 1}") for k in range(size)])


def _cliques(count: int) -> list[list[int]]:
    """A chain of 4-cliques, as lists of neighbours."""
    links = [(4 * k - 1, 4 * k) for k in range(1, count)]
    links += [pair for k in range(count) for pair in combinations(range(4 * k, 4 * k + 4), 2)]
    graph: list[list[int]] = [[] for _ in range(4 * count)]
    for i, j in links:
        graph[i].append(j)
        graph[j].append(i)
    return graph


def _grow(start: list[list[int]], size: int, random: np.random.Generator, links: int = 4) -> list[list[int]]:
    """Each new node joins a random node and some of its neighbours, which makes triangles and modules."""
    graph = [list(neighbours) for neighbours in start]
    for new in range(len(graph), size):
        anchor = int(random.integers(new))
        count = min(links - 1, len(graph[anchor]))
        graph.append([anchor, *random.choice(graph[anchor], count, replace=False).tolist()])
        for old in graph[new]:
            graph[old].append(new)
    return graph


def _shuffled(graph: list[list[int]], name: str, random: np.random.Generator) -> tuple[Network, np.ndarray]:
    """The network in a random order, so that positions give nothing away, and each node's position."""
    position = random.permutation(len(graph))
    edges = np.array([(i, j) for i, neighbours in enumerate(graph) for j in neighbours])
    labels = [f"{name.lower()}{k + 1}" for k in np.argsort(position)]
    return Network(labels, position[edges], name), position

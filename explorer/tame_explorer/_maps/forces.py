"""Lay a graph out in the plane, so that nodes which share many neighbours lie together.

A large graph follows UMAP's descent (McInnes, Healy and Melville, 2018) on its heaviest edges; docs/map.md
compares that with libraries. Places are complex numbers, and about 1 is the least distance between two.
"""

import numpy as np
from scipy import sparse

from tame_explorer._engine import QUIET, Array, Work, kernel

STAGE = "Laying out the map"
FEW = 60  # nodes, for which every distance can be fitted, and no kernel is worth compiling
BARE_EDGE = 0.3  # what an edge in no triangle counts, beside 1 for each triangle
HEAVIEST = 6  # edges of each node, which pull; with all of them, the result is a hairball
TETHER = 0.1  # the least strength of a node's heaviest edge, so that leaves stay near their hubs
ROUNDS = 400  # of the descent; beyond some hundreds, little changes
REPELLED = 5  # random nodes that repel, for each pull
PUSH = 4.0  # how hard they do; much harder, and nothing settles
SMOOTHING = 30  # rounds of averaging at the start
ROOM = 4  # the map's area for each node; with less, the gaps between groups close
ASPECT = 1.35  # screens are wider than high
SPREADS, NEAREST = 36, 6  # rounds of pushing apart nodes that are too near, and how many each looks at
GROWING, GENTLY = 24, 0.2  # the rounds in which nodes grow to full size, and each push's share of an overlap


@kernel
def _count_shared(indptr: Array, indices: Array, out: Array) -> None:
    marked = np.full(len(indptr) - 1, -1)
    for i in range(len(marked)):
        for e in range(indptr[i], indptr[i + 1]):
            marked[indices[e]] = i
        for e in range(indptr[i], indptr[i + 1]):
            j = indices[e]
            if (indptr[j + 1] - indptr[j], j) < (indptr[i + 1] - indptr[i], i):  # once, from the smaller end
                for f in range(indptr[j], indptr[j + 1]):
                    out[e] += marked[indices[f]] == i


def affinities(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Each edge's triangles, and a little more, over the geometric mean of its ends' degrees."""
    if adjacency.shape[0] <= FEW:
        triangles = (adjacency @ adjacency) * adjacency
    else:
        shared = np.zeros(adjacency.nnz, np.float32)
        _count_shared(adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int64), shared)
        half = sparse.csr_array((shared, adjacency.indices, adjacency.indptr), adjacency.shape)
        triangles = half + half.T
    scale = sparse.diags_array(np.maximum(np.diff(adjacency.indptr), 1) ** -0.5)
    return sparse.csr_array(scale @ (triangles + BARE_EDGE * adjacency) @ scale)


def lay_out(weights: sparse.csr_array, work: Work = QUIET) -> Array:
    """A place for each node, around 0, from a symmetric matrix of affinities."""
    if weights.shape[0] <= FEW:
        return spread(_by_distances(weights), work)
    pulls = _strengths(weights)
    xy = _start(pulls)
    edges = pulls.row.astype(np.int32), pulls.col.astype(np.int32), pulls.data.astype(np.float32)
    for done in range(ROUNDS):
        work.tick(STAGE, 0.7 * done / ROUNDS)
        _descend(xy, *edges, done, 1 - done / ROUNDS)
    return spread(_into_ellipse(xy.astype(float) @ [1, 1j], np.diff(weights.indptr) == 0), work)


def _by_distances(weights: sparse.csr_array) -> Array:
    import networkx as nx

    n, hops = weights.shape[0], sparse.csgraph.shortest_path(weights, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    distances = {i: dict(enumerate(row)) for i, row in enumerate(hops)}
    found = nx.kamada_kawai_layout(nx.empty_graph(n), distances, scale=np.sqrt(n))
    return _level(np.array([complex(*found[i]) for i in range(n)]))


def _strengths(weights: sparse.csr_array) -> sparse.coo_array:
    """From 0 to 1, for each node's heaviest edges. One is strong if it is among the best of both its ends."""
    listed = weights.tocoo()
    order = np.lexsort((-listed.data, listed.row))
    rows, columns, values = listed.row[order], listed.col[order], listed.data[order]
    rank = np.arange(len(rows)) - weights.indptr[rows]
    best = np.ones(weights.shape[0])
    best[rows[rank == 0]] = values[rank == 0]
    strengths = np.maximum((values**2 / best[rows] / best[columns]) ** 2, TETHER * (rank == 0))
    kept = rank < HEAVIEST
    half = sparse.csr_array((strengths[kept], (rows[kept], columns[kept])), weights.shape)
    return (half + half.T - half * half.T).tocoo()


def _start(pulls: sparse.coo_array) -> Array:
    """Random places, averaged over neighbours again and again, as on the way to a spectral layout."""
    xy = np.random.default_rng(0).normal(size=(pulls.shape[0], 2))
    lazy = sparse.csr_array(pulls) + sparse.eye_array(len(xy))
    walk = sparse.diags_array(1 / lazy.sum(axis=1)) @ lazy
    for _ in range(SMOOTHING):
        xy = walk @ xy
    evenly = xy.argsort(axis=0).argsort(axis=0) / len(xy)
    return np.ascontiguousarray(20 * evenly - 10, np.float32)  # the square in which UMAP starts


@kernel
def _descend(xy: Array, rows: Array, columns: Array, strengths: Array, done: int, rate: float) -> None:
    """One round. An edge of strength s pulls in a share s of the rounds."""
    state, n = np.uint64(done + 1) * np.uint64(0x9E3779B97F4A7C15), np.uint64(len(xy))
    for e in range(len(rows)):
        phase = 0.618034 * e + done * strengths[e]  # the golden ratio staggers the edges
        if int(phase + strengths[e]) == int(phase):
            continue
        i, j = rows[e], columns[e]
        dx, dy = xy[i, 0] - xy[j, 0], xy[i, 1] - xy[j, 1]
        pull = rate / (1 + dx * dx + dy * dy)
        x, y = xy[i, 0] - pull * dx, xy[i, 1] - pull * dy
        xy[j, 0] += pull * dx
        xy[j, 1] += pull * dy
        for _ in range(REPELLED):
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)  # Knuth's LCG
            k = ((state >> np.uint64(32)) * n) >> np.uint64(32)
            dx, dy = x - xy[k, 0], y - xy[k, 1]
            squared = dx * dx + dy * dy
            push = PUSH * rate / ((0.05 + squared) * (1 + squared))  # finite where two nodes meet
            x, y = x + push * dx, y + push * dy
        xy[i, 0], xy[i, 1] = x, y


def _level(places: Array) -> Array:
    """Centred, and turned so that the longer axis is level."""
    places = places - places.mean()
    return places * np.exp(-0.5j * np.angle((places**2).sum()))


def _into_ellipse(places: Array, alone: Array) -> Array:
    """Draw stray parts in, thin the middle out, and put the nodes that are `alone` around the rim."""
    n, places = len(places), _level(places)
    places[alone] = (np.abs(places).max() + 1) * np.exp(2j * np.pi * np.linspace(0, 1, alone.sum(), False))
    radii = np.abs(places) + 1e-9
    even = np.sqrt((radii.argsort().argsort() + 0.5) / n)  # the radii in a disc that is evenly filled
    own = np.minimum(radii / np.quantile(radii, 0.97), 1)
    places *= (even + own) / 2 / radii * np.sqrt(ROOM * n / np.pi)
    return places.real * ASPECT**0.5 + 1j * places.imag / ASPECT**0.5


def spread(places: Array, work: Work = QUIET, fixed: int = 0) -> Array:
    """Push nodes apart, so that a tight group can be read. The `fixed` first ones stay.

    It is done slowly, since hard pushes would shuffle the nodes within a group.
    """
    from scipy.spatial import KDTree  # slow to import, and the first picture needs no map

    places, n = places.copy(), len(places)
    places[fixed:] += 0.01 * np.exp(1j * np.arange(n - fixed))  # no two in one spot
    for done in range(SPREADS):
        work.tick(STAGE, 0.7 + 0.3 * done / SPREADS)
        xy, size = np.column_stack([places.real, places.imag]), min(1, (done + 1) / GROWING)
        tree = KDTree(xy, balanced_tree=False)
        distances, near = tree.query(xy[fixed:], NEAREST, distance_upper_bound=size)
        close = np.isfinite(distances) & (distances > 0)
        nodes, others = fixed + np.nonzero(close)[0], near[close]
        pushes = GENTLY * (places[nodes] - places[others]) * (size / distances[close] - 1)
        moves = np.zeros(n, complex)
        np.add.at(moves, np.r_[nodes, others], np.r_[pushes, -pushes])
        places[fixed:] += moves[fixed:]
    return places


def warm_up() -> None:
    path = sparse.eye_array(FEW + 1, k=1, dtype=np.float32)
    lay_out(affinities(sparse.csr_array(path + path.T)))

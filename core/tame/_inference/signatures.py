"""Signatures: rows of numbers that topology alone gives each node. Partners' rows tend to be alike."""

import numpy as np

from tame._base.network import Network, signed_power
from tame._inference.edges import normal_scores
from tame._model.problem import Problem
from tame.kernels.jit import Array

LANDMARKS = 256  # the most known pairs that positions are measured from


def shapes(problem: Problem) -> tuple[Array, Array]:
    return _shape(problem.g), _shape(problem.h)


def positions(problem: Problem) -> tuple[Array, Array]:
    in_g, in_h = problem.known[np.random.default_rng(0).permutation(len(problem.known))[:LANDMARKS]].T
    return _position(problem.g, in_g), _position(problem.h, in_h)


def _position(network: Network, landmarks: Array) -> Array:
    """Which landmarks reach a node in a random walk of one or two steps, against what they do on average."""
    graph, degree = network.adjacency, np.maximum(np.diff(network.adjacency.indptr), 1)[:, None]
    near = graph[:, landmarks].toarray() / degree[landmarks, 0].astype(np.float32)
    reach = np.sqrt(near + graph @ (near / degree.astype(np.float32)))
    reach[reach.sum(axis=1) == 0] = reach[landmarks] = np.nan
    reach /= reach.mean(axis=1, keepdims=True)
    reach -= np.nansum(reach, axis=0) / max(np.isfinite(reach[:, 0]).sum(), 1)
    return reach / (np.linalg.norm(reach, axis=1, keepdims=True) + np.float32(1e-9))


def _shape(network: Network) -> Array:
    """What a node looks like from where it stands: its edges and triangles, and those of the nodes around."""
    graph = network.adjacency
    degree = np.maximum(np.diff(graph.indptr), 1)
    triangles = network.triangle_counts
    strengths = signed_power(network.arcs, 0.5)
    counts = degree, triangles, strengths.sum(axis=0), strengths.sum(axis=1)
    own = np.column_stack([normal_scores(each) for each in counts])
    own[:, 2:] *= network.weighted or network.directed  # or else they only repeat the degree
    near = graph @ own / degree[:, None]
    spread = np.sqrt(np.maximum(graph @ own**2 / degree[:, None] - near**2, 0))
    clustering = normal_scores(triangles / np.maximum(degree * (degree - 1.0), 1))
    shape = np.column_stack([own, near, graph @ near / degree[:, None], spread, clustering])
    return ((shape - shape.mean(axis=0)) / (shape.std(axis=0) + 1e-6)).astype(np.float32)

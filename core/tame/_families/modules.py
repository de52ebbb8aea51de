"""Modules across several networks: groups of families that are tightly knit in two networks or more."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._families.result import Families, members_in
from tame._measures.clusters import clusters
from tame._measures.modules import MOST_PAIRS, overlap
from tame.kernels.jit import Array


class SharedModule(NamedTuple):
    families: Array  # their numbers, the best tied first
    shares: Array  # of its edges, that each network has


def shared_modules(found: Families) -> list[SharedModule]:
    """The most edges first. Two families have an edge in a network if any of their members have."""
    members = [members_in(found, k) for k in range(len(found.networks))]
    graphs = [
        sparse.triu(own.T @ network.adjacency @ own > 0, k=1, format="csr").astype(int)
        for own, network in zip(members, found.networks, strict=True)
    ]
    conserved = sparse.csr_array(sum(graphs) > 1)
    if not conserved.nnz:
        return []
    edges = np.column_stack(conserved.nonzero())
    anywhere = Network(range(len(found)), np.column_stack(sparse.csr_array(sum(graphs)).nonzero()))
    half = sparse.csr_array((overlap(anywhere, edges), edges.T), conserved.shape)
    weights, modules = sparse.csr_array(half + half.T), []
    for group in clusters(weights, MOST_PAIRS):
        within = conserved[group][:, group]
        shares = np.array([(graph[group][:, group] * within).sum() / within.nnz for graph in graphs])
        order = np.argsort(-weights[group][:, group].sum(axis=1), kind="stable")
        modules.append((within.nnz, SharedModule(group[order] + 1, shares)))
    return [module for _, module in sorted(modules, key=lambda each: -each[0])]

"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) of a matching: its state and its schedule."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.work import Work, uneven_spans
from tame._model.motifs import is_copy
from tame._model.problem import Problem
from tame._model.scores import as_matrix, edge_worth
from tame._model.strengths import has_strengths, strengths
from tame._product.hypergraph import Hypergraph
from tame._product.space import space_of
from tame._refinement.refinement import scaled_prior
from tame.kernels import anneal as kernels
from tame.kernels.anneal import NEVER
from tame.kernels.jit import Array, Lists, rows_of
from tame.kernels.lists import find_all, group, owners

# A node's heat is one of these times the square root of its worth, which is the scale of its noise.
CORE_HEAT, FULL_HEAT = (0.9, 0.25), (0.4, 0.07)
CORE = 0.96  # the core is the busiest nodes, which hold this share of all corners of triangles
HUBS = 64  # the most whose neighbours are kept as whole rows
SWEEP_BUDGET, SWEEPS = 3e9, (40, 200)  # operations at effort 1, and the range of sweeps that they buy


class Weights(NamedTuple):
    """What an edge, and the prior's largest score, are worth in triangles.

    `rewards`, if given, says what each pair is worth, in place of `similarity` and the prior.
    """

    edges: float
    similarity: float = 0.0
    rewards: sparse.csr_array | None = None

    def of_pairs(self, problem: Problem) -> sparse.csr_array:
        return scaled_prior(problem) * self.similarity if self.rewards is None else self.rewards


class Candidate(NamedTuple):
    value: float
    partner: Array


def objective(problem: Problem, partner: Array, weights: Weights) -> float:
    g, h = problem.g, problem.h
    triangles = is_copy(h, partner[g.triangles], "triangle").sum()
    edges = edge_worth(problem, partner)
    pairs = weights.of_pairs(problem).multiply(as_matrix(partner, problem.shape)).sum()
    return float(triangles + weights.edges * edges + pairs)


class Numbering:
    """A network's nodes from the busiest down, so that the gains that are added to most stay in cache."""

    def __init__(self, network: Network, side: Hypergraph, weighted: bool) -> None:
        self.network, self.side, self.weighted = network, side, weighted
        self.nodes = np.lexsort((-np.diff(network.adjacency.indptr), -side.degree))
        self.number = np.full(side.n + 1, -1, np.int32)  # the last is for "no node"
        self.number[self.nodes] = np.arange(side.n)

    def half(self, rewards: sparse.csr_array, other: "Numbering") -> kernels.Half:
        side, n, graph = self.side, self.side.n, self.network.adjacency
        neighbours = self._rows(graph.indptr, self.number[graph.indices])
        here, there = self.nodes[owners(neighbours[0])], self.nodes[neighbours[1]]
        rewards = sparse.csr_array(rewards)[self.nodes][:, other.nodes].sorted_indices()
        rewards.eliminate_zeros()
        size, degrees = n + -n % kernels.BLOCK, np.diff(neighbours[0])
        hubs = np.argsort(-degrees, kind="stable")[: min(HUBS, np.count_nonzero(degrees > size / 16))]
        strength = np.empty((0, 2), np.float32)
        if self.weighted and len(here):
            arcs, hubs = strengths(self.network) * np.float32(0.5**0.5), hubs[:0]
            strength = np.column_stack([arcs[here, there], arcs[there, here]])
        hub, rows = np.full(n, -1, np.int32), np.zeros((len(hubs), size), bool)
        hub[hubs], rows[:, :n] = np.arange(len(hubs)), graph[self.nodes[hubs]].toarray()[:, self.nodes]
        return kernels.Half(
            partner=np.full(n, -1, np.int32),
            image=np.full(len(side.faces), -1, np.int32),
            neighbours=neighbours,
            face=np.append(side.around[2], np.int32(-1))[find_all(side.around[:2], here, there)],
            strength=strength,
            hub=hub,
            hubs=rows,
            links=self._rows(*side.links),
            closers=(side.closers[0], self.number[side.closers[1]]),
            rewards=rows_of(rewards),
            gain=np.zeros(size, np.float32),
            touched=np.zeros(2 * n + 8, np.int32),
        )

    def _rows(self, ptr: Array, items: Array) -> Lists:
        return group(self.number[owners(ptr)], items, self.side.n)


class Annealer:
    """A matching, with the running scores that moves are drawn by. Nodes of G that are `held` never move."""

    def __init__(
        self, problem: Problem, partner: Array, weights: Weights, work: Work, held: Array | bool = False
    ) -> None:
        space, weighted = space_of(problem), has_strengths(problem)
        tensor, pins, partner = space.tensor("triangle"), space.pins, space.pins.obeyed(partner)
        barred = sparse.csr_array(
            (np.full(len(pins.forbidden), NEVER), pins.forbidden.T), shape=problem.shape
        )
        rewards = weights.of_pairs(problem) - barred
        self.work, self.edge_weight = work, float(weights.edges)
        self._in_g = of_g = Numbering(problem.g, tensor.g, weighted)
        self._in_h = of_h = Numbering(problem.h, tensor.h, weighted)
        self.g, self.h = of_g.half(rewards, of_h), of_h.half(rewards.T, of_g)
        (n, m), load = problem.shape, tensor.g.degree[of_g.nodes]
        self.tally = kernels.Tally(
            worth=np.zeros(n),
            ends=of_g.number[tensor.g.ends],
            shared=np.zeros(n, np.int32),
            entry=np.full(m + 1, -1, np.int64),
            offset=np.zeros(len(self.h.gain) + 1, np.float32),
        )
        self.value, nodes, places = 0.0, np.arange(n, dtype=np.int32), of_h.number[partner[of_g.nodes]]
        move = partial(kernels.move, self.g, self.h, self.tally)
        for start, stop in pairwise(uneven_spans(load + 10)):
            work.tick("Annealing", 0)
            self.value += move(nodes[start:stop], places[start:stop], self.edge_weight)
        # A known or held pair is never visited, and seems worth so much that no node would take its place.
        settled = (pins.settled[0] | held)[of_g.nodes]
        self.tally.worth[settled] += NEVER
        self.nodes = nodes[~settled]
        self.core = nodes[~settled & (np.cumsum(load) <= CORE * load.sum()) & (load > 0)]

    @property
    def partner(self) -> Array:
        return np.append(self._in_h.nodes, -1)[self.g.partner[self._in_g.number[:-1]]].astype(np.int32)

    def cool(
        self,
        effort: float,
        seed: int,
        core_heat: tuple[float, float] | None = CORE_HEAT,
        full_heat: tuple[float, float] = FULL_HEAT,
    ) -> Iterator[tuple[float, Candidate]]:
        """Sweep over the core while hot, then over all nodes at falling heat, and last with none.

        The core decides which modules meet. The other nodes would only drift while it does.
        After each sweep, yield how far the schedule is, and the matching.
        """
        g, h, random, m = self.g, self.h, np.random.default_rng(seed), len(self.h.gain)
        sweeps = round(effort * np.clip(SWEEP_BUDGET / self._operations(), *SWEEPS))
        schedule = [(self.core, heat) for heat in np.geomspace(*core_heat, sweeps)] if core_heat else []
        schedule += [(self.nodes, heat) for heat in [*np.geomspace(*full_heat, sweeps), 0.0, 0.0]]
        longest = max(np.diff(lists[0]).max() for half in (g, h) for lists in (half.links, half.neighbours))
        found = np.empty((longest + 1, 2), np.int32)
        for number, (nodes, heat) in enumerate(schedule):
            order, noise = random.permutation(nodes), random.gumbel(size=5 * m + 8).astype(np.float32)
            heats = (heat * np.sqrt(1 + self.tally.worth[order].clip(0))).astype(np.float32)
            offsets = random.integers(3 * m, size=len(order))
            for start in range(0, len(order), 512):
                self.work.tick("Annealing", (number + start / len(order)) / len(schedule))
                at = slice(start, start + 512)
                self.value += kernels.visit(
                    g, h, self.tally, order[at], self.edge_weight, heats[at], noise, offsets[at], found
                )
            yield number / len(schedule), Candidate(self.value, self.partner)

    def _operations(self) -> float:
        """About what one sweep costs. Counting, not timing, keeps the result the same on any machine."""
        g, h, total = self.g, self.h, 4000.0 * len(self.g.partner)
        for onto, here, there in (g.image, g.closers, h.closers), (g.partner, g.neighbours, h.neighbours):
            total += 2.0 * int(np.diff(here[0])[onto >= 0] @ np.diff(there[0])[onto[onto >= 0]])
        return total

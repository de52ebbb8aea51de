"""Each node's few likeliest partners, improved a step at a time. The cost follows the edges."""

import numpy as np
from scipy import sparse

from tame._base.work import Work, spans, uneven_spans
from tame._inference.model import NEVER, TRUSTS, Model
from tame._model.pins import Pins
from tame.kernels import propagation as kernels
from tame.kernels.jit import Array
from tame.kernels.lists import owners

WIDTH, MOST_MESSAGES = (8, 56), 6_000_000  # candidates that a node keeps, and about how many on all arcs
ECHO, ROUNDS = 0.02, 24  # see `kernels.compete`
SAMPLE_CELLS = 2_000_000  # of the whole rows by which the edges are weighed
STAGE = "Weighing candidates"


def strongest(x: sparse.csr_array, count: int) -> tuple[Array, Array, Array, Array]:
    """The largest `count` cells of each row: their rows, ranks from 0, columns and values."""
    rows = owners(x.indptr)
    order = np.lexsort((-x.data, rows))
    ranks = np.arange(len(order)) - x.indptr[rows]
    kept = (ranks < count) & (x.data[order] > 0)
    return rows[kept], ranks[kept], x.indices[order[kept]], x.data[order[kept]]


def left_open(pins: Pins, x: sparse.csr_array) -> sparse.csr_array:
    """The cells of x that are still to be decided."""
    cells = x.tocoo()
    kept = pins.leave_open(*cells.coords) & (cells.data > 0)
    return sparse.csr_array((cells.data[kept], (cells.row[kept], cells.col[kept])), shape=x.shape)


class Beliefs:
    """`values[i, k]` is the probability that i goes with ``partners[i, k]``. `start` holds the first."""

    def __init__(self, model: Model, start: sparse.csr_array | None = None) -> None:
        self.model, self.pins, n = model, Pins(model.problem), model.problem.shape[0]
        self._g, self._h = model.edges.g, model.edges.h
        width = int(np.clip(MOST_MESSAGES // max(len(self._g.starts), 1), *WIDTH))
        self.partners, self.values = np.full((n, width), -1, np.int32), np.zeros((n, width), np.float32)
        if start is not None:
            rows, k, columns, values = strongest(left_open(self.pins, start), width)
            self.partners[rows, k], self.values[rows, k] = columns, values
        self._pin(self.partners, self.values)
        self.cavity = self.values[self._g.starts]
        self.pressure = np.where(self.pins.settled[1], np.exp(-NEVER), 0.0)  # of the claims on each column
        self.steps = self.looked = 0
        self._open = np.flatnonzero(~self.pins.settled[0])

    def matrix(self) -> sparse.csr_array:
        rows, k = np.nonzero(self.values > 1e-6)
        cells = rows, self.partners[rows, k]
        return sparse.csr_array((self.values[rows, k], cells), shape=self.model.problem.shape)

    def step(self, work: Work, memory: float = 0.3, deaf: Array | None = None) -> None:
        """Fit the model, hear the neighbours, and compete for the columns. `deaf` arcs carry no message."""
        model, (n, m) = self.model, self.model.problem.shape
        model.fit(self.partners, self.values, witnesses=self.steps > 0)
        if deaf is not None:
            self.cavity[deaf] = 0
        messages = model.edges.messages(self.partners, self.values, self.cavity)
        if self.steps in (1, 3, 6) or self.steps % 10 == 9:
            self._weigh(messages, work)
        price = 1 / (1 + self.pressure)
        odds, one, other = model.odds(messages.missed, price)
        partners, weights = np.full_like(self.partners, -1), np.zeros(self.values.shape)
        told, tail = np.zeros_like(self.cavity), np.zeros(n)

        def hear(start: int, stop: int) -> tuple[int, Array]:
            crowding, nodes = np.zeros(m + 1), self._open[start:stop]
            looked = kernels.shortlist(
                self._g.arcs, self._h.inward, messages, odds, one, other, self._scratch(), nodes,
                partners, weights, told, tail, crowding,
            )  # fmt: skip
            return looked, crowding

        costs = 10 * self._costs()[self._open]
        looked, crowds = zip(
            *work.map(STAGE, hear, uneven_spans(costs, most=48) if len(costs) else [0, 0]), strict=True
        )
        crowding = np.sum(crowds, axis=0)
        values = self._compete(partners, weights, tail, crowding[:m] + crowding[m] * odds.room, price)
        self._pin(partners, values)
        arguments = self._g.arcs.ptr, self.partners, self.values, self.cavity, partners, values, told, memory
        work.map(STAGE, lambda a, b: kernels.listen(*arguments, a, b), spans(n, 20 * told.size / n))
        self.partners, self.values, self.cavity = partners, values, told
        self.steps, self.looked = self.steps + 1, self.looked + int(costs.sum() / 10) + 4 * sum(looked)
        self.looked += 2 * ROUNDS * int(np.count_nonzero(values)) + 2 * told.size

    def support(self, rows: Array, messages: kernels.Messages | None = None) -> Array:
        """The log-likelihood ratio of these nodes' edges, at every node of H."""
        messages = messages or self.model.edges.messages(self.partners, self.values, self.cavity)
        out = np.zeros((len(rows), self._h.n), np.float32)
        kernels.whole_rows(
            self._g.arcs, self._h.inward, messages, self._scratch(), np.array(rows, np.int64), out
        )
        return out

    def _weigh(self, messages: kernels.Messages, work: Work) -> None:
        """Trust the edges as far as they predict what is known without them.

        In a clustered network edges repeat each other, so that their likelihood overstates its case: any two
        cliques look made for each other. A node's own scores and features are an independent check.
        """
        model, (n, m) = self.model, self.model.problem.shape
        rows = np.random.default_rng(self.steps).permutation(self._open)[: max(32, SAMPLE_CELLS // m)]
        if not model.witnessed or not len(rows) or self.pins.settled[1].all():
            return
        free, self.looked = ~self.pins.settled[1], self.looked + 8 * len(rows) * m
        support, said = self.support(rows, messages)[:, free], np.exp(model.testimony(rows))[:, free]
        support -= support.max(axis=1, keepdims=True)
        fits, single = -8 * np.log(TRUSTS / model.first_trust) ** 2, 1 - model.matched / n
        for k, trust in enumerate(TRUSTS):
            work.tick(STAGE, 0)
            belief = np.exp(np.maximum(np.float32(trust) * support, -60))
            predicted = (belief * said).sum(axis=1) / belief.sum(axis=1)
            fits[k] += np.log(single + (1 - single) * predicted).sum()
        model.trust = float(TRUSTS[fits.argmax()])

    def _compete(self, partners: Array, weights: Array, tail: Array, crowding: Array, price: Array) -> Array:
        """The tails of all rows are taken to be spread over the columns alike, as `crowding` was."""
        share = (crowding + 1e-200) / (crowding + 1e-200).sum()
        spread = np.where(self.pins.settled[1], 0, share / price)
        claims, values, single = np.zeros(weights.shape), np.zeros(weights.shape), np.zeros(len(tail))
        for number in range(ROUNDS):
            worth = max((spread / (1 + self.pressure)).sum(), 1e-200)
            pressure = np.where(self.pins.settled[1], np.exp(-NEVER), 0.0)
            in_tails = kernels.compete(
                partners,
                weights,
                tail * worth,
                self.pressure,
                ECHO,
                not number,
                claims,
                values,
                single,
                pressure,
            )
            self.pressure = np.minimum(pressure + spread * (in_tails / worth), np.exp(-NEVER))
        single[self.pins.settled[0]] = 0
        claimed = np.bincount(partners[partners >= 0], values[partners >= 0], len(price))
        in_tail = spread / (1 + self.pressure) * (in_tails / worth)
        self.model.fit_matched(1 - single, np.minimum(claimed + in_tail + self.pins.settled[1], 1))
        return values.astype(np.float32)

    def _costs(self) -> Array:
        """For each node, about how many arcs of H its neighbours' messages run along."""
        reach = (self._h.degree[self.partners] * (self.values > kernels.FAINT)).sum(axis=1)
        return np.bincount(self._g.starts, reach[self._g.arcs.ends], self._g.n) + 100

    def _pin(self, partners: Array, values: Array) -> None:
        rows, columns = self.pins.known.T
        partners[rows, 0], values[rows, 0] = columns, 1

    def _scratch(self) -> kernels.Scratch:
        m = self._h.n
        sums, by_kind = np.zeros((4, m), np.float32), np.zeros((m, len(self._h.kinds)), np.float32)
        marks, lists = np.full((3, m), -1, np.int32), np.empty((3, m + WIDTH[1] + 1), np.int32)
        return kernels.Scratch(sums, marks, lists, by_kind, np.empty(m))

"""Each node's few likeliest partners, improved a step at a time. The cost follows the edges."""

from copy import copy

import numpy as np
from scipy import sparse

from tame._base.work import Work, spans, uneven_spans
from tame._inference.model import Model
from tame._model.pins import Pins
from tame.kernels import competition, messages
from tame.kernels import propagation as kernels
from tame.kernels.jit import Array
from tame.kernels.lists import owners

# The candidates that a node keeps: as many as so many messages on all arcs allow, which bounds the memory.
FEWEST_CANDIDATES, MOST_CANDIDATES, MOST_MESSAGES = 8, 56, 6_000_000
DAMPING = 0.3  # the share of the old messages that a step keeps; without it, neighbours swing in turn
ECHO = 0.02  # see `competition.compete`
ROUNDS = 24  # of competing in a step; prices carry over between steps, so few are needed
TAKEN = np.exp(kernels.LOG_HUGE)  # the demand for a column of a known pair
TINY = 1 / TAKEN  # in place of zero, under a fraction
DECIDED = 0.9999  # a belief that later steps hardly ever overturn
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
    """`values[i, k]` is the probability that i goes with ``partners[i, k]``. `start` holds the first.

    `cost` counts the work done, in arcs walked, so that it is the same on any machine.
    """

    def __init__(self, model: Model, start: sparse.csr_array | None = None) -> None:
        self.model, self.pins, n = model, model.pins, model.problem.shape[0]
        self._g, self._h = model.edges.g, model.edges.h
        width = int(np.clip(MOST_MESSAGES // max(len(self._g.starts), 1), FEWEST_CANDIDATES, MOST_CANDIDATES))
        self.partners, self.values = np.full((n, width), -1, np.int32), np.zeros((n, width), np.float32)
        if start is not None:
            rows, k, columns, values = strongest(left_open(self.pins, start), width)
            self.partners[rows, k], self.values[rows, k] = columns, values
        self._pin(self.partners, self.values)
        self.cavity = self.values[self._g.starts]
        self.demand = TAKEN * self.pins.settled[1]
        self.single = np.ones(n)  # each node's probability of having no partner
        self.predicted = np.zeros(0)  # see `Similarity.predicted`; for the sampled rows
        self.steps = self.cost = self.step_cost = 0
        self._open = self._g.order[~self.pins.settled[0][self._g.order]]
        # On the largest problems, a node with one candidate left is decided: it keeps that, and its weight.
        self._may_decide = width == FEWEST_CANDIDATES and model.similarity is None
        self._decided = np.zeros(n)

    def under(self, model: Model) -> "Beliefs":
        """A copy that goes on under another model."""
        beliefs = copy(self)
        beliefs.model, beliefs.demand = model, TAKEN * self.pins.settled[1]  # the prices were the old model's
        beliefs._decided = np.zeros_like(self._decided)
        return beliefs

    def matrix(self) -> sparse.csr_array:
        rows, k = np.nonzero(self.values > kernels.NEGLIGIBLE)
        cells = rows, self.partners[rows, k]
        return sparse.csr_array((self.values[rows, k], cells), shape=self.model.problem.shape)

    def step(self, work: Work, damping: float = DAMPING, dropped: Array | None = None) -> None:
        """One round of expectation-maximisation. The `dropped` arcs carry no message."""
        self.model.fit_edges(self.partners, self.values)
        before, found = self.cost, self.propagate(work, damping, dropped)
        self.step_cost = self.cost - before
        self.model.matched = min(float((1 - self.single).sum()), *self.model.problem.shape)
        self.model.fit_prior(self.partners, self.values)
        if self.steps > 1:  # the first step has no messages to learn from
            self.model.fit_similarity(found)

    def propagate(
        self, work: Work, damping: float = DAMPING, dropped: Array | None = None
    ) -> kernels.Shortlist:
        """The E-step: gather the neighbours' messages, compete for the columns, and send new messages."""
        model, n = self.model, len(self.values)
        cavity = self.cavity if dropped is None else self.cavity * ~dropped[:, None]
        sent, price = model.edges.messages(self.partners, self.values, cavity), 1 + self.demand
        odds, *closeness = model.odds(sent.missed, price)
        found = self._shortlist(sent, odds, closeness, work)
        values = self._compete(found, found.crowding[:-1] + found.crowding[-1] * odds.room, price)
        self._pin(found.partners, values)
        if self._may_decide and not model.signatures:
            alone = (found.partners[:, 1] < 0) & (values[:, 0] > DECIDED)
            self._decided = np.where(alone, found.weights[:, 0], 0)
        old, new = (self.partners, self.values, cavity), (found.partners, values, found.told)
        work.within(STAGE, 1).map(
            STAGE,
            lambda start, stop: competition.update_cavities(
                self._g.arcs.ptr, *old, *new, damping, start, stop
            ),
            spans(n, 20 * cavity.size / n),
        )
        self.partners, self.values, self.cavity = new
        if model.similarity:
            self.predicted = model.similarity.predicted(found.blind, found.mean_ratio, model.sampled)
        self.steps += 1
        self.cost += 2 * ROUNDS * int(np.count_nonzero(values)) + 2 * cavity.size
        return found

    def log_ratios(self, rows: Array) -> Array:
        """The log-likelihood ratio of these nodes' edges, partners against strangers, at every node of H."""
        sent = self.model.edges.messages(self.partners, self.values, self.cavity)
        out, rows = np.zeros((len(rows), self._h.n), np.float32), np.array(rows, np.int64)
        messages.whole_rows(self._g.arcs, self._h.inward, sent, self._scratch()[0], rows, out)
        return out

    def _shortlist(
        self, sent: messages.Messages, odds: kernels.Odds, closeness: list[kernels.Closeness], work: Work
    ) -> kernels.Shortlist:
        (n, m), similarity, mixture = self.model.problem.shape, self.model.similarity, self.model.mixture()
        found = kernels.Shortlist(
            partners=np.full_like(self.partners, -1),
            weights=np.zeros(self.values.shape),
            told=np.zeros_like(self.cavity),
            tail=np.zeros(n),
            evidence=np.zeros(len(similarity.rows) if similarity else 0),
            blind=np.zeros(len(similarity.rows) if similarity else 0),
            mean_ratio=np.ones(n),
            crowding=np.zeros(m + 1),
            look_alikes=np.zeros((2, 4)),
        )

        decided = self._decided > 0
        found.partners[decided, 0], found.weights[:, 0] = self.partners[decided, 0], self._decided
        nodes = self._open[~decided[self._open]]

        def weigh(start: int, stop: int) -> tuple[int, Array, Array]:
            # A row has one owner. What all rows add to, each task sums for itself.
            own = found._replace(crowding=np.zeros(m + 1), look_alikes=np.zeros((2, 4)))
            looked = kernels.shortlist(
                self._g.arcs, self._h.inward, sent, mixture, odds, closeness[0], closeness[1],
                *self._scratch(), nodes[start:stop], own,
            )  # fmt: skip
            return looked, own.crowding, own.look_alikes

        walks = self._walks()[nodes]
        for looked, crowding, look_alikes in work.map(STAGE, weigh, uneven_spans(10 * walks, most=48)):
            found.crowding[:] += crowding
            found.look_alikes[:] += look_alikes
            self.cost += 4 * looked
        self.cost += int(walks.sum())
        return found

    def _compete(self, found: kernels.Shortlist, crowding: Array, price: Array) -> Array:
        """The tails of all rows are taken to be spread over the columns alike, as `crowding` was."""
        taken = self.pins.settled[1]
        spread = np.where(taken, 0, price * (crowding + TINY) / (crowding + TINY).sum())
        claims, values, single = (
            np.zeros(found.weights.shape),
            np.zeros(found.weights.shape),
            np.zeros_like(found.tail),
        )
        for number in range(ROUNDS):
            worth, demand = max((spread / (1 + self.demand)).sum(), TINY), TAKEN * taken
            in_tails = competition.compete(
                found.partners, found.weights, found.tail * worth, self.demand, ECHO, number == 0,
                claims, values, single, demand,
            )  # fmt: skip
            self.demand = np.minimum(demand + spread * (in_tails / worth), TAKEN)
        self.single = np.where(self.pins.settled[0], 0, single)
        return values.astype(np.float32)

    def _walks(self) -> Array:
        """For each node, about how many arcs of H its neighbours' messages run along."""
        reach = (self._h.degree[self.partners] * (self.values > self._h.faint[self.partners])).sum(axis=1)
        return np.bincount(self._g.starts, reach[self._g.arcs.ends], self._g.n) + 100

    def _pin(self, partners: Array, values: Array) -> None:
        rows, columns = self.pins.known.T
        partners[rows, 0], values[rows, 0] = columns, 1

    def _scratch(self) -> tuple[messages.Inbox, kernels.Table]:
        m, width = self._h.n, self.partners.shape[1]
        inbox = messages.Inbox(
            sums=np.zeros((len(messages.SUMS), m + width), np.float32),
            marks=np.full((len(messages.MARKS), m + width), -1, np.int32),
            by_kind=np.zeros((m, len(self._h.kinds)), np.float32),
        )
        cells = np.empty((len(kernels.CELLS), m + width), np.float32)
        return inbox, kernels.Table(cells, np.empty((2, width), np.int32))

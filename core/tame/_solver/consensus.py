"""Combining runs: those that agree make one reading, and readings that fit alike share the confidence."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tame._inference.beliefs import strongest
from tame._model.scores import LIKELY
from tame._solver.outcome import Run
from tame.kernels.jit import Array

# The share of their confident pairs on which two readings differ: under a half, so that half a mirror counts.
CONFLICT = 0.3
# The model misfits real data, so a lead of a few percent proves nothing: a worm's mirror image leads or
# trails the truth by up to 2%. This far behind a sure run, one that differs from it throughout counts 1/e.
MISFIT = 0.03
ALIKE = 0.1  # the share of their confident pairs by which two runs may differ, and still say the same thing
RIVAL = 0.5  # of the best reading's weight, from which another fits about as well
MOST_READINGS = 5  # with more that fit alike, none is to be relied on, and no one question would decide
# Where there are rivals, there may be one that no run reached. It counts as this much of one that was.
UNSEEN = 1 / 3
# A run's mean confidence, below which it has found nothing to be a rival to. Unrelated networks reach 0.3.
FOUND = 0.4
DOUBTED = LIKELY - 0.01  # the most for a pair that must not read as likely
KEPT, FAINTEST = 12, 1e-4  # the candidates of each node that a solution holds


class Reading(NamedTuple):
    runs: list[Run]  # the best first
    weight: float  # the best reading's is 1

    @property
    def x(self) -> sparse.csr_array:
        """Runs that say the same share one weight. How many of them there are is only luck."""
        alike = np.exp(-((np.array([differences(run, self.runs) for run in self.runs]) / ALIKE) ** 2))
        own = weights(self.runs) + np.finfo(float).tiny
        return mean([run.x for run in self.runs], own * ((alike * own).max(axis=1) / (alike @ own)))


class Consensus(NamedTuple):
    x: sparse.csr_array  # the confidences
    readings: tuple[sparse.csr_array, ...]  # the probabilities within the best reading, and within each rival
    notes: tuple[str, ...]
    exact: tuple[Array, ...] = ()  # the partners of the result and of each rival, if they keep every edge
    fitted: tuple[str, ...] = ()  # notes on what the best run fitted, which is only luck if it has failed
    lost: tuple[str, ...] = ()  # a note on the runs that an executor lost


def weights(runs: Sequence[Run]) -> Array:
    """About 1 for a run whose score is within the misfit of the best, and about 0 beyond.

    The less sure the best run is, the more of its lead is luck. Two runs share the misfit of the pairs on
    which they agree, and that of the others adds up as errors do, by its root.
    """
    best = max(runs, key=lambda run: run.score)
    shortfall = np.array([best.score - run.score for run in runs]) / max(abs(best.score), 1)
    misfit = MISFIT * np.sqrt(np.maximum(differences(best, runs), ALIKE))
    return np.exp(-((shortfall * best.found / misfit) ** 4))


def differences(one: Run, others: Sequence[Run]) -> Array:
    """For each of the others, the share of the two runs' confident pairs on which they differ."""
    both = one.firmest * np.array([run.firmest for run in others])
    differ = one.partner != np.array([run.partner for run in others])
    return (both * differ).sum(axis=1) / np.maximum(both.sum(axis=1), FAINTEST**2)


def readings(runs: Sequence[Run]) -> list[Reading]:
    """The heaviest first. Each counts once, however many runs reached it, as far as it foresaw the pins."""
    groups: list[list[Run]] = []
    for run in sorted(runs, key=lambda run: -run.score):
        for group in groups:
            if differences(run, group[:1])[0] <= CONFLICT:
                group.append(run)
                break
        else:
            groups.append([run])
    leaders = [group[0] for group in groups]
    foresight = np.array([run.foresight for run in leaders])
    shares = (weights(leaders) + np.finfo(float).tiny) * np.exp(foresight - foresight.max())
    found = [Reading(group, float(share)) for group, share in zip(groups, shares / shares.max(), strict=True)]
    return sorted(found, key=lambda reading: -reading.weight)


def combine(runs: Sequence[Run]) -> Consensus:
    found = readings(runs)
    matrices = [each.x for each in found]
    x = mean(matrices, [each.weight for each in found])
    alike = [
        matrix
        for matrix, each in zip(matrices, found, strict=True)
        if each.weight >= RIVAL and each.runs[0].found >= FOUND
    ]
    notes, fitted = (_searched(found),), found[0].runs[0].notes
    if len(alike) < 2 or found[0].runs[0].found < FOUND:
        return Consensus(x, (x,), notes, fitted=fitted)
    if sum(each.weight >= RIVAL for each in found) > MOST_READINGS:
        return Consensus(x, (alike[0],), notes, fitted=fitted)
    return Consensus(_shared(x, alike), tuple(alike), notes, fitted=fitted)


def _shared(x: sparse.csr_array, rivals: list[sparse.csr_array]) -> sparse.csr_array:
    """Divide each node's probability in x among the partners that the rivals give it.

    A partner counts once, however many rivals agree on it: some are only variants of one another. It is
    likely only if it is so in every rival, or else one rival's pairs would be forced on the others.
    """
    most = reduce(lambda one, other: one.maximum(other), rivals)
    common = reduce(lambda one, other: one.minimum(other), rivals)
    totals = most.sum(axis=1) + UNSEEN * x.sum(axis=1)
    scaled = (most + UNSEEN * common) * (x.sum(axis=1) / np.maximum(totals, FAINTEST))[:, None]
    disputed = (scaled > DOUBTED) > (common >= LIKELY)
    return mean([sparse.csr_array(scaled - scaled * disputed + DOUBTED * disputed)], [1])


def disagreement(runs: Sequence[Run]) -> float:
    """The share of the best run's probability that the others put elsewhere. If none compares with it, 1."""
    best = max(runs, key=lambda run: run.score)
    others = [
        run for run, weight in zip(runs, weights(runs), strict=True) if run is not best and weight >= RIVAL
    ]
    if not others:
        return 1.0
    return float(np.mean([abs(run.x - best.x).sum() for run in others]) / (2 * best.x.sum() or 1))


def mean(
    matrices: Sequence[sparse.csr_array], shares: Sequence[float] | Array, kept: int = KEPT
) -> sparse.csr_array:
    """The likeliest cells of a weighted mean, with no column above 1."""
    x = sparse.csr_array(matrices[0].shape)
    for matrix, share in zip(matrices, shares, strict=True):
        x += matrix * (share / sum(shares))
    rows, _, columns, values = strongest(x, kept)
    values = np.minimum(values / np.maximum(np.bincount(columns, values, x.shape[1]), 1)[columns], 1)
    held = values >= FAINTEST
    return sparse.csr_array((values[held].astype(np.float32), (rows[held], columns[held])), shape=x.shape)


def _searched(found: list[Reading]) -> str:
    runs, best = [run for each in found for run in each.runs], found[0].runs[0]
    if len(runs) == 1:
        check = "" if best.trusting else " No second search has checked it."
        return f"It searched once, starting from {best.start.words}.{check}"
    *starts, last = dict.fromkeys(run.start.words for run in runs)
    listed = f"{', '.join(starts)} and {last}" if starts else last
    same = int(np.count_nonzero(weights(found[0].runs) >= RIVAL))
    agreeing = f"{'All' if same == len(runs) else same} of them came to much the same pairs"
    if same == 1:
        agreeing = "Only one of them came to these pairs"
    return f"It searched {len(runs)} times, starting from {listed}. {agreeing}."

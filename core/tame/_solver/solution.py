"""What ``solve`` returns: pairs, their probabilities, and what to make of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from tame._base import checks
from tame._inference.beliefs import Beliefs, strongest
from tame._inference.model import Model
from tame._inference.without_edges import without_edges
from tame._methods.step import confidences
from tame._model.alignment import Alignment
from tame._model.scores import LIKELY, Scores, is_isomorphism
from tame._model.tables import html_scores, html_text
from tame._solver import words
from tame._solver.choices import Choice, choices, deciding_node
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd

# It has failed below both this mean confidence, and this share of pairs that are likely or sure. Searches of
# unrelated networks stay under both, since they do not agree.
FAILED_MEAN, FAILED_SHARE = 0.2, 0.05
WORTH_ASKING = 0.01  # the least doubt that an answer must settle
ROUNDING = 1e-4  # by which two sums of the same probabilities may differ
AGAINST = 7.0  # nats by which another partner must beat a known one: about a thousand to one
CELLS_AT_ONCE = 10_000_000  # of the rows in which known pairs are checked


@dataclass(frozen=True, eq=False)
class Solution:
    """An alignment in which every pair has a confidence: the probability that it is right.

    Attributes
    ----------
    x
        A sparse array of the probabilities of each node's few likeliest partners.
    alpha
        Where the dial stood, or None without a similarity.
    notes
        What was tried, and why this was chosen.
    stopped
        Whether this is only the best that had been found when the work was stopped.
    rivals
        Whole other alignments that fit about as well, such as a mirror image; usually none. They share the
        confidence with `alignment`, and the first of `questions` decides between them.
    """

    alignment: Alignment
    x: sparse.csr_array = field(repr=False)
    alpha: float | None
    notes: tuple[str, ...] = field(repr=False)
    stopped: bool = False
    rivals: tuple[Alignment, ...] = field(default=(), repr=False)

    @cached_property
    def scores(self) -> Scores:
        """The alignment's, and ``expected_precision``: the mean confidence."""
        return Scores(self.alignment.scores, expected_precision=expected_precision(self.alignment))

    @property
    def failed(self) -> bool:
        """Whether the pairs, known ones apart, are little better than guesses. Never for exact copies."""
        found = _found(self.alignment)
        if not len(found):
            return len(self.alignment) < min(self.alignment.problem.shape)
        unsure = found.mean() < FAILED_MEAN and np.mean(found >= LIKELY) < FAILED_SHARE
        return bool(unsure and not self.rivals and not _copies(self.alignment))

    @cached_property
    def verdict(self) -> str:
        """How many pairs are sure, likely and merely placed; and what else a reader must know."""
        problem, found = self.alignment.problem, _found(self.alignment)
        other = "other " if len(problem.known) else ""
        if not len(found):
            return f"Nothing points to any {other}pair." if self.failed else "Every pair is known."
        sentences = [words.counted(found, f"{other}pairs", self.failed)]
        if _copies(self.alignment):
            sentences.append(words.copied(found))
        elif not self.failed:
            sentences.append(words.conserved(self.alignment))
        if (node := deciding_node([self.alignment, *self.rivals])) is not None:
            sentences.append(words.rivalry(self.alignment, self.rivals, node))
        if problem.similarity is not None and not self.failed:
            added = added_by_topology(self)
            sentences.append(words.what_topology_added(added, words.UNRELATED in self.notes and not added))
        sentences.append(words.what_might_help(problem, found, self.failed))
        return " ".join(filter(None, sentences))

    def candidates(self, k: int = 5) -> "pd.DataFrame":
        """Each node's likeliest partners, at most `k` of them: ``g``, ``rank``, ``h`` and ``confidence``."""
        rows, ranks, columns, values = strongest(self.x, checks.count("k", k))
        frame = self._frame(rows, columns, confidence=values.astype(float))
        frame.insert(1, "rank", ranks + 1)
        return frame

    def questions(self, k: int = 5) -> "pd.DataFrame":
        """The uncertain pairs whose answer would settle the most: ``g``, ``h`` and ``confidence``.

        With rivals, the first is the pair that decides between them. Any other counts by its own doubt, times
        the doubt in it and around it. No two are neighbours.
        """
        graph, doubt = self.alignment.problem.g.adjacency, 1 - self.x.max(axis=1).toarray()
        rows, _, columns, values = strongest(self.x, 1)
        worth = values * (1 - values) * (doubt + graph @ doubt)[rows]
        if (node := deciding_node([self.alignment, *self.rivals])) is not None:
            at = int(np.searchsorted(rows, node))
            columns[at], worth[at] = self.alignment.partner[node], np.inf
            values[at] = self.x[node, columns[at]]
        chosen: list[int] = []
        while len(chosen) < checks.count("k", k) and worth.max(initial=0) > WORTH_ASKING:
            chosen.append(at := int(worth.argmax()))
            near = np.append(graph[[rows[at]]].indices, rows[at])
            worth[np.isin(rows, near) | (columns == columns[at])] = 0
        return self._frame(rows[chosen], columns[chosen], confidence=values[chosen].astype(float))

    def doubts(self) -> "pd.DataFrame":
        """Known pairs that the result speaks strongly against: ``g``, ``h``, and who fits ``instead``."""
        rows, columns, instead = self._doubted
        labels = self.alignment.problem.h.labels
        return self._frame(rows, columns, instead=[labels[a] for a in instead])

    @cached_property
    def _doubted(self) -> Array:
        problem, found = self.alignment.problem, [np.empty((3, 0), np.int64)]
        # A pair that keeps most of its edges needs no look at the whole of its row.
        kept = np.bincount(self.alignment.edges().ravel(), minlength=problem.shape[0])
        suspects = problem.known[(2 * kept <= np.diff(problem.g.adjacency.indptr))[problem.known[:, 0]]]
        if len(suspects):
            beliefs = Beliefs(Model(problem), self.x)
            beliefs.model.fit_edges(beliefs.partners, beliefs.values)
            beliefs.model.fit_prior(beliefs.partners, beliefs.values)
            for part in np.array_split(suspects, len(suspects) * problem.shape[1] // CELLS_AT_ONCE + 1):
                rows, columns = part.T
                evidence = beliefs.log_ratios(rows) + beliefs.model.given_rows(rows)
                own = evidence[np.arange(len(rows)), columns]
                # The best of so many others would reach about log m by chance.
                lead = evidence.max(axis=1) - np.log(problem.shape[1])
                against = (own < 0) & (lead > np.maximum(own + AGAINST, 0))
                found.append(np.array([rows, columns, evidence.argmax(axis=1)])[:, against])
        return np.hstack(found)

    def _frame(self, rows: Array, columns: Array, **more: Any) -> "pd.DataFrame":
        import pandas as pd

        g, h = self.alignment.problem.g.labels, self.alignment.problem.h.labels
        names = {"g": [g[i] for i in rows], "h": [h[a] for a in columns]}
        return pd.DataFrame(names, dtype=object).assign(**more)

    def _repr_html_(self) -> str:
        return (
            html_text(self.verdict, bold=True)
            + html_scores(self.scores)
            + "".join(map(html_text, self.notes))
        )


def expected_precision(alignment: Alignment) -> float:
    return 0.0 if alignment.confidence is None else float(alignment.confidence.sum() / max(len(alignment), 1))


def added_by_topology(solution: Solution) -> int:
    """How many of its likely pairs the same model would not call likely if it saw no edge."""
    alignment = solution.alignment
    assert alignment.confidence is not None
    without = confidences(without_edges(alignment.problem), alignment.partner)
    return int(np.count_nonzero((alignment.confidence >= LIKELY) & (without < LIKELY - ROUNDING)))


def grades_of(solution: Solution) -> words.Grades:
    """Known pairs are not counted."""
    return words.grades(_found(solution.alignment))


def choices_of(solution: Solution) -> list[Choice]:
    """The result and each rival, with the pairs that would decide for it. Empty without rivals."""
    return choices([solution.alignment, *solution.rivals])


def _copies(alignment: Alignment) -> bool:
    return is_isomorphism(alignment.problem, alignment.partner)


def _found(alignment: Alignment) -> Array:
    """The confidences of the pairs that were not given."""
    new = alignment.partner >= 0
    new[alignment.problem.known[:, 0]] = False
    return np.zeros(0) if alignment.confidence is None else alignment.confidence[new]

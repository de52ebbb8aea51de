"""What ``solve`` returns: pairs, their probabilities, and what to make of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from tame._base import checks
from tame._inference.beliefs import Beliefs, strongest
from tame._inference.model import Model
from tame._model.alignment import Alignment
from tame._model.scores import Scores
from tame._model.tables import html_scores, html_text
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd

SURE = 0.9
FAILED = 0.2, 0.05  # it has failed below both this mean confidence, and this share of sure pairs
AGAINST = 7.0  # nats by which another partner must beat a known one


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
    """

    alignment: Alignment
    x: sparse.csr_array = field(repr=False)
    alpha: float | None
    notes: tuple[str, ...] = field(repr=False)
    stopped: bool = False

    @cached_property
    def scores(self) -> Scores:
        """The alignment's, and ``expected_precision``: the mean confidence."""
        return Scores(self.alignment.scores, expected_precision=expected_precision(self.alignment))

    @property
    def failed(self) -> bool:
        """Whether the pairs, known ones apart, are little better than guesses."""
        found = self._found
        if not len(found):
            return len(self.alignment) < min(self.alignment.problem.shape)
        return bool(found.mean() < FAILED[0] and np.mean(found >= SURE) < FAILED[1])

    @property
    def verdict(self) -> str:
        found, other = self._found, "other " * bool(len(self.alignment.problem.known))
        if not len(found):
            return f"Nothing points to any {other}pair." if self.failed else "Every pair is known."
        right = f"{found.sum():,.0f} of the {len(found):,} {other}pairs ({found.mean():.0%})"
        sure = f"{np.count_nonzero(found >= SURE):,} have a confidence of {SURE} or more"
        if self.failed:
            return (
                f"No reliable alignment was found: only about {right} are likely to be right, and {sure}, "
                "however many edges they conserve. Known pairs, features or a better similarity would help."
            )
        return f"About {right} are likely to be right, and {sure}."

    def candidates(self, k: int = 5) -> "pd.DataFrame":
        """Each node's likeliest partners, at most `k` of them: ``g``, ``rank``, ``h`` and ``confidence``."""
        rows, ranks, columns, values = strongest(self.x, checks.count("k", k))
        frame = self._frame(rows, columns, confidence=values.astype(float))
        frame.insert(1, "rank", ranks + 1)
        return frame

    def questions(self, k: int = 5) -> "pd.DataFrame":
        """The uncertain pairs whose answer would settle the most: ``g``, ``h`` and ``confidence``.

        A pair counts by its own doubt, times the doubt in it and around it. No two are neighbours.
        """
        graph, doubt = self.alignment.problem.g.adjacency, 1 - self.x.max(axis=1).toarray()
        rows, _, columns, values = strongest(self.x, 1)
        worth = values * (1 - values) * (doubt + graph @ doubt)[rows]
        chosen: list[int] = []
        while len(chosen) < checks.count("k", k) and worth.max(initial=0) > 0.01:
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
        if len(problem.known):
            beliefs = Beliefs(Model(problem), self.x)
            beliefs.model.fit(beliefs.partners, beliefs.values, witnesses=True)
            for part in np.array_split(problem.known, len(problem.known) * problem.shape[1] // 10**7 + 1):
                rows, columns = part.T
                evidence = beliefs.support(rows) + beliefs.model.testimony(rows)
                own = evidence[np.arange(len(rows)), columns]
                # The best of so many others would reach about log m by chance.
                lead = evidence.max(axis=1) - np.log(problem.shape[1])
                against = (own < 0) & (lead > np.maximum(own + AGAINST, 0))
                found.append(np.array([rows, columns, evidence.argmax(axis=1)])[:, against])
        return np.hstack(found)

    @cached_property
    def _found(self) -> Array:
        """The confidences of the pairs that were not given."""
        new = self.alignment.partner >= 0
        new[self.alignment.problem.known[:, 0]] = False
        return np.zeros(0) if self.alignment.confidence is None else self.alignment.confidence[new]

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

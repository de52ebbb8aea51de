"""What a score should be read against: the prior alone, and chance."""

from collections.abc import Mapping
from statistics import median_low
from typing import Any

import numpy as np

from tame._base.work import QUIET, Work
from tame._measures.biology import measure, read_biology
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import Scores, score
from tame._rounding.matching import match

DRAWS = 5
WORSE = 0.9  # of the prior's value. Two good alignments of one problem differ by a few percent.


def baselines(problem: Problem, alpha: float = 1.0, work: Work = QUIET, **biology: Any) -> dict[str, Scores]:
    """The scores of ``"prior"``, where there is a similarity, and of ``"random"``.

    `biology` holds the annotations, expression and ontology that `tame.evaluate` takes. A random score is
    the median of a few alignments that pair as many nodes as possible. Neither baseline uses known pairs.
    """
    biology = read_biology(problem, **biology)
    groups = {"prior": [prior_alone(problem, work)]} if problem.similarity is not None else {}
    groups["random"] = [_random(problem, seed) for seed in range(DRAWS)]
    found = {}
    for name, alignments in groups.items():
        draws: list[dict[str, Any]] = []
        for alignment in alignments:
            work.tick("Scoring the baselines", len(draws) / len(alignments))
            draws.append(score(problem, alignment.partner, alpha) | measure(alignment, **biology))
        found[name] = Scores({key: _median([draw[key] for draw in draws]) for key in draws[0]})
    return found


def prior_alone(problem: Problem, work: Work = QUIET) -> Alignment:
    """The heaviest matching of the similarity, rounded as step 0 is, so that the two agree."""
    assert problem.similarity is not None
    unit = problem.similarity / problem.similarity.data.max()
    return Alignment(problem, match((unit / np.linalg.norm(unit.data)).astype(np.float32), work))


def biology_warning(scores: Mapping[str, Any], against: Mapping[str, Mapping[str, Any]]) -> str:
    """A sentence if these scores show less biology than the baselines do, and otherwise nothing.

    Both precision and recall must fall: keeping only the surest pairs lowers the recall alone, and
    pairing nodes that the prior leaves out lowers the precision alone.
    """

    def below(name: str, factor: float) -> bool:
        keys, other = ("p_pf", "r_pf"), against.get(name, {})
        return all(key in scores and key in other and scores[key] <= factor * other[key] for key in keys)

    if below("prior", WORSE) and against["prior"]["f_pf"]:
        now, before = scores["f_pf"], against["prior"]["f_pf"]
        return (
            f"Biology got worse: partners share {1 - now / before:.0%} less of their annotations than with "
            f"the prior alone (F-PF {now:.3g} against {before:.3g}). Give the similarity more weight."
        )
    if below("random", 1 / WORSE):
        return (
            "Partners share about as few annotations as random pairs do "
            f"(F-PF {scores['f_pf']:.3g} against {against['random']['f_pf']:.3g})."
        )
    return ""


def _random(problem: Problem, seed: int) -> Alignment:
    n, m = problem.shape
    # A stream of its own: data shuffled with a plain small seed would be unshuffled by the same one.
    partner = np.random.default_rng([seed, n, m]).permutation(max(n, m))[:n]
    return Alignment(problem, np.where(partner < m, partner, -1))


def _median(values: list[Any]) -> Any:
    known = [value for value in values if value is not None]
    return median_low(known) if known else None

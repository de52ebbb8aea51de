"""An alignment's biological scores, modules and families, found once however many views want them."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import tame
from tame_explorer._engine import MIN_CONFIDENCE, Module, families_of, find_modules, measure

T = TypeVar("T")
Evidence = dict[str, Any]  # as `Uploads.evidence` gives it
_known: weakref.WeakKeyDictionary[tame.Alignment, dict[str, tuple[Any, ...]]] = weakref.WeakKeyDictionary()


def scores_of(alignment: tame.Alignment, evidence: Evidence) -> dict[str, Any]:
    found = _once(alignment, "scores", evidence, None, lambda: measure(alignment, **evidence))
    if alignment.confidence is not None and len(alignment):
        found = found | {"expected_precision": float(alignment.confidence[alignment.partner >= 0].mean())}
    return alignment.scores | found


def modules_of(alignment: tame.Alignment, evidence: Evidence, min_confidence: float = 0) -> list[Module]:
    terms: Evidence = {key: evidence[key] for key in ("annotations", "ontology") if key in evidence}
    least = max(min_confidence, MIN_CONFIDENCE)
    return _once(
        alignment, "modules", terms, least, lambda: find_modules(alignment, **terms, min_confidence=least)
    )


def families_in(solution: tame.Solution) -> tame.Families:
    return _once(solution.alignment, "families", {}, None, lambda: families_of(solution))


def _once(
    alignment: tame.Alignment, what: str, evidence: Evidence, option: Any, compute: Callable[[], T]
) -> T:
    """Visitors can share an alignment, so it must not keep their files alive."""
    files = [*evidence.get("annotations", ()), *(evidence[key] for key in evidence if key != "annotations")]
    known = _known.setdefault(alignment, {})
    if (last := known.get(what)) and (last[1], [id(file()) for file in last[0]]) == (
        option,
        [*map(id, files)],
    ):
        return last[2]
    found = compute()
    known[what] = [*map(weakref.ref, files)], option, found
    return found

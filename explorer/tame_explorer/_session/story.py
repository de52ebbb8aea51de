"""What a run of steps shows, in numbers and in words."""

from collections.abc import Sequence

import tame
from tame_explorer._engine import best_step, method_of
from tame_explorer._session.pins import Pins

# X has collapsed once it rests on less than this share of the most cells that ever carried it.
COLLAPSED = 0.25
FEWER = 0.9  # of any other step's correct pairs: with less, a step is not praised without a word on that


def measures(summary: tame.StepSummary) -> dict[str, float]:
    """A step's point on each curve."""
    point = {"eigenvalue": summary.eigenvalue, "participation": summary.participation, **summary.scores}
    point["shift"] = summary.shift
    return {key: float(value) for key, value in point.items() if value is not None}


def under_last_pins(steps: Sequence[tame.StepSummary]) -> list[tame.StepSummary]:
    """The steps that can be set against the last one. An earlier best step may break a newer pin."""
    pins = Pins.of(steps[-1].alignment.problem)
    return [step for step in steps if Pins.of(step.alignment.problem) == pins]


def has_collapsed(steps: Sequence[tame.StepSummary]) -> bool:
    """Whether X has narrowed and the alignment has paid for it, by the last of these steps."""
    last, best = steps[-1], best_step(under_last_pins(steps))
    narrow = last.participation < COLLAPSED * max(step.participation for step in steps)
    return (
        narrow
        and not method_of(last.settings).probabilities
        and last.scores.triangles < 0.7 * best.scores.triangles
    )


def verdict(steps: Sequence[tame.StepSummary], index: int, refined: bool = False) -> str:
    """A sentence on the step at `index`. `refined` says whether its pairs have been refined already."""
    step, best = steps[index], best_step(under_last_pins(steps))
    praise = f"Step {best.index} was best, with {best.scores.triangles:,} triangles."
    if has_collapsed(steps[: index + 1]):
        most = max(earlier.participation for earlier in steps[: index + 1])
        cells = f"about {step.participation:,.0f} cells carry it, down from {most:,.0f}"
        return f"X has collapsed: {cells}. {praise}"
    if own := method_of(step.settings).verdict:
        return own
    if index > best.index:
        return (
            f"X is narrowing onto its richest blocks. {praise}"
            if step.participation < best.participation
            else praise
        )
    if index == best.index:
        more = "" if refined else " Step on, or let Refine look for more."
        return f"This step conserves the most so far.{_fewer_correct(steps, step) or more}"
    return praise


def _fewer_correct(steps: Sequence[tame.StepSummary], step: tame.StepSummary) -> str:
    truest = max(steps, key=lambda each: each.scores.get("correct", 0))
    if step.scores.get("correct", 0) >= FEWER * truest.scores.get("correct", 0):
        return ""
    return f" But step {truest.index} has more correct pairs: {truest.scores.correct:,}."

"""How far to trust the solution in view, and what Solve tried."""

from typing import Any

import numpy as np

import tame
from tame_explorer._engine import SURE, biology_warning, correct, measure
from tame_explorer._session.records import Outcome
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.pairs.evidence import advice_of
from tame_explorer._views.predictions.ranking import Foretaste
from tame_explorer._views.solve.frontier import Frontier
from tame_explorer._views.solve.rivals import rivals_table
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, hint, join, tag
from tame_explorer._views.widgets.style import BLUE, MUTED

OVERSTATED = 0.05  # of the pairs expected to be right: a smaller shortfall gets no warning


class Verdict(View):
    watches = (*RESULT, "jobs.activity", "comparison.baselines")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=lambda key: actions.act(session, key), css=actions.CSS)

    def refresh(self) -> None:
        session = self.session
        running = session.jobs.activity == "solve"
        self.fill(
            self._html,
            _render,
            session.results.current,
            running,
            session.uploads.evidence,
            session.comparison.baselines,
        )


def _render(result: Outcome, running: bool, evidence: dict[str, Any], baselines: Any) -> Markup:
    if not (solution := result.solution):
        return empty("No solution is in view", "Press Solve.")
    if running:
        return tag("p.callout", "Still solving. This is the best so far, and Stop keeps it.")
    advice, (lead, stop, rest) = advice_of(solution), solution.verdict.partition(". ")
    words: list[str] = [tag("b", lead, stop), rest]
    if solution.stopped:
        words.insert(0, "Solve was stopped early, by Stop or a reload, and may be too sure. Press it again. ")
    if result.rival:
        words.insert(0, "The verdict on the result: ")
    if not result.is_solved:
        words.append(" That was before refinement, which leaves the pairs that it moves without confidence.")
    callout = "p.callout.warn" if solution.failed or solution.rivals or solution.stopped else "p.callout"
    parts = [tag(callout, *words, role="status"), rivals_table(result) or _histogram(result.alignment)]
    parts.append(_against_truth(result.alignment if result.rival else solution.alignment))
    parts.append(_biology(result.alignment, evidence, baselines))
    if count := len(advice.doubts):
        doubt = f"The result speaks against {count:,} known pair{'s' * (count > 1)}. "
        parts.append(tag("p.callout.warn", doubt, actions.to_list("See which", "doubts")))
    links = [actions.to_list("See the pairs", "all")]
    if count := len(advice.questions):
        links.append(actions.to_list(f"{count} worth checking", "questions"))
    control = tag("button.link.words", "Is it more than chance?", data_key="compare")
    return join([*parts, tag("p.spread", *links), tag("p", control)])


def _histogram(alignment: tame.Alignment) -> Markup:
    """How many pairs have each tenth of confidence."""
    if alignment.confidence is None or not len(alignment):
        return Markup()
    counts = np.histogram(alignment.confidence[alignment.partner >= 0], np.linspace(0, 1, 11))[0].tolist()
    parts = []
    for tenth, count in enumerate(counts):
        height, x = 52 * count / max(counts), 28 * tenth
        parts.append(
            tag(
                "rect", x=x + 1, y=66 - height, width=26, height=height, fill=BLUE, opacity=0.3 + 0.07 * tenth
            )
        )
        parts.append(
            tag(
                "text",
                f"{count:,}" if count else "",
                x=x + 14,
                y=63 - height,
                text_anchor="middle",
                font_size=9,
            )
        )
    for x, words, anchor in (
        (0, "guesses", "start"),
        (140, "Pairs by confidence", "middle"),
        (280, "sure", "end"),
    ):
        parts.append(tag("text", words, x=x, y=80, text_anchor=anchor, fill=MUTED))
    about = f"Pairs in each tenth of confidence, from the lowest: {', '.join(map(str, counts))}"
    return tag("svg", *parts, viewBox="0 0 280 90", role="img", aria_label=about, style="max-width: 28em")


def _against_truth(alignment: tame.Alignment) -> Markup:
    """How the confidences held up, for the nodes whose true partners are known."""
    truth, confidence = alignment.problem.truth, alignment.confidence
    if truth is None or confidence is None:
        return hint("Confidences come from a model of the networks. On real data they can run high.")
    nodes = np.unique(truth[:, 0])
    right, chances = correct(truth, alignment.partner)[nodes], confidence[nodes]
    sure = chances >= SURE
    words = (
        f"Where the truth is known, {right.sum():,} pairs are right, against {chances.sum():,.0f} expected; "
        f"of the {sure.sum():,} sure ones, {right[sure].sum():,} are."
    )
    by_chance = 2 * np.sqrt((chances * (1 - chances)).sum())  # two standard deviations
    if chances.sum() - right.sum() > max(by_chance, OVERSTATED * chances.sum()):
        return tag("p.callout.warn", tag("b", "The confidences run high here. "), words)
    return hint(words)


def _biology(alignment: tame.Alignment, evidence: dict[str, Any], baselines: Any) -> Markup:
    if "annotations" not in evidence:
        return Markup()
    scores = measure(alignment, evidence["annotations"], ontology=evidence.get("ontology"))
    if warning := biology_warning(scores, baselines):
        return tag("p.callout.warn", warning)
    against = "".join(f", {name} {other['f_pf']:.3f}" for name, other in baselines.items() if "f_pf" in other)
    return hint("Shared function: ", tag("b", f"{scores['f_pf']:.3f}"), against, ".")


class Notes(View):
    watches = (*RESULT, "jobs.activity")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(css=actions.CSS)

    def refresh(self) -> None:
        if not (solution := self.session.results.solution) or self.session.jobs.activity == "solve":
            return self._html.write()
        notes = tag(
            "ul.notes.hint", *(tag("li", self.session.titles.reword(note)) for note in solution.notes)
        )
        return self._html.write(tag("details", tag("summary", "What Solve did"), notes))


class SolutionPanel(View):
    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        parts = (part(session, tab) for part in (Verdict, Foretaste, Frontier, Notes))
        self.layout = controls.column(*parts, gap=6)

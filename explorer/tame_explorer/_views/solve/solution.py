"""How far to trust the solution in view, what Solve tried, and its one dial."""

from typing import Any

import tame
from tame_explorer._engine import ALPHA, biology_warning, choices_of, measure
from tame_explorer._session.estimates import in_words, seconds
from tame_explorer._session.records import FRONTIER, SOLVE, Outcome
from tame_explorer._session.session import Session
from tame_explorer._views.pairs import actions
from tame_explorer._views.pairs.evidence import advice_of
from tame_explorer._views.solve.frontier import Frontier
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, hint, join, origin, tag


class Verdict(View):
    watches = (*RESULT, "activity", "baselines")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=lambda key: actions.act(session, key), css=actions.CSS)

    def refresh(self) -> None:
        session = self.session
        running = session.activity == "solve"
        self.fill(self._html, _render, session.result, running, session.evidence, session.baselines)


def _render(result: Outcome, running: bool, evidence: dict[str, Any], baselines: Any) -> Markup:
    if not (solution := result.solution):
        return empty("No solution is in view", "Press Solve.")
    if running:
        return tag("p.callout", "Still solving. This is the best so far, and Stop keeps it.")
    advice, (lead, stop, rest) = advice_of(solution), solution.verdict.partition(". ")
    words: list[str] = [tag("b", lead, stop), rest]
    if solution.stopped:
        words.insert(0, "Solve was stopped early. ")
    if not result.is_solved:
        words.append(" That was before refinement, which leaves the pairs that it moves without confidence.")
    callout = "p.callout.warn" if solution.failed or solution.rivals else "p.callout"
    parts = [tag(callout, *words, role="status"), _rivals(solution)]
    parts.append(_biology(result.alignment, evidence, baselines))
    if count := len(advice.doubts):
        doubt = f"The result speaks against {count:,} known pair{'s' * (count > 1)}. "
        parts.append(tag("p.callout.warn", doubt, actions.to_list("See which", "doubts")))
    links = [actions.to_list("See the pairs", "all")]
    if count := len(advice.questions):
        links.append(actions.to_list(f"{count} worth checking", "questions"))
    return join([*parts, tag("p.spread", *links)])


def _rivals(solution: tame.Solution) -> Markup:
    """A row for the result and for each rival, with a button that takes its side."""
    if not (choices := choices_of(solution)):
        return Markup()
    problem, rows = solution.alignment.problem, []
    for number, (alignment, i, j) in enumerate(choices):
        name, edges = f"Rival {number}" if number else "In view", f"{alignment.scores.edges:,}"
        answer = actions.answer(problem, (i, j)) if j >= 0 else "No partner"
        rows.append(tag("tr", tag("th", name, scope="row"), tag("td", edges), tag("td", answer)))
    head = tag("tr", *(tag("th", title, scope="col") for title in ("Pairs", "Edges", "Which is right?")))
    table = tag("table.rivals", tag("thead", head), tag("tbody", *rows))
    return join([table, hint("Your answer pins that pair, and solves again.")])


def _biology(alignment: tame.Alignment, evidence: dict[str, Any], baselines: Any) -> Markup:
    if "annotations" not in evidence:
        return Markup()
    scores = measure(alignment, evidence["annotations"], ontology=evidence.get("ontology"))
    if warning := biology_warning(scores, baselines):
        return tag("p.callout.warn", warning)
    against = "".join(f", {name} {other['f_pf']:.3f}" for name, other in baselines.items() if "f_pf" in other)
    return hint("Shared function (F-PF): ", tag("b", f"{scores['f_pf']:.3f}"), against, ".")


class Dial(View):
    watches = (*RESULT, "activity", "solve_alpha", "solve_effort")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._words, self._again = Html(on_key=self._act), Html(on_key=self._act)
        self._slider = controls.slider("", 100, "Solve's α")
        controls.on_input(self._slider, lambda stop: setattr(session, "solve_alpha", stop / 100))
        effort = controls.decimal("Solve's effort", "More tries take longer.", start=0.1, end=100, step=0.5)
        more = controls.fold("Effort", controls.bound(effort, session, "solve_effort"))
        self.layout = controls.column(self._words, self._slider, self._again, more, gap=2)

    def refresh(self) -> None:
        session, chosen = self.session, self.session.solve_alpha
        alpha, dialled = ALPHA if chosen is None else chosen, session.problem.similarity is not None
        self._words.visible = self._slider.visible = dialled
        controls.put(self._slider, value=round(100 * alpha))
        auto = tag("button.link", "Use the default", data_key="auto")
        self._words.write(
            tag(
                "div.spread",
                tag("b", f"Solve's α = {alpha:.2g}"),
                tag("span.hint", "the default") if chosen is None else auto,
            )
        )
        ends = tag("div.spread.hint", tag("span", "0: the prior alone"), tag("span", "1: topology alone"))
        solution, result = session.solution, session.result
        efforts = [
            options.get("effort") for options in result.passes if options["method"] in (SOLVE, FRONTIER)
        ]
        differs = solution and (
            efforts[-1:] != [session.solve_effort] or (dialled and solution.alpha != alpha)
        )
        takes = in_words(seconds(session.problem, SOLVE, session.solve_effort))
        again = tag("button.go", "Solve again", takes and f" ({takes})", data_key="solve")
        self._again.write(
            ends if dialled else None, hint(again) if differs and not session.activity else None
        )

    def _act(self, key: str) -> None:
        if key == "auto":
            self.session.solve_alpha = None
        else:
            self.session.solve()


class Notes(View):
    watches = (*RESULT, "activity")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(css=actions.CSS)

    def refresh(self) -> None:
        if not (solution := self.session.solution) or self.session.activity == "solve":
            return self._html.write()
        notes = tag("ul.notes.hint", *(tag("li", note) for note in solution.notes))
        return self._html.write(tag("b", "What Solve did"), origin(False), notes)


class SolutionPanel(View):
    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        parts = (part(session, tab) for part in (Verdict, Dial, Frontier, Notes))
        self.layout = controls.column(*parts, gap=6)

"""What a refinement or a turn of the dial gained and gave up, beside Undo."""

from tame_explorer._session.changes import Change, trade
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, number, tag


class Trade(View):
    watches = (*RESULT, "comparison.baselines", "jobs.activity")
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html(on_key=lambda _: session.undo())

    def refresh(self) -> None:
        results = self.session.results
        top, earlier = results.top, results.replaced
        if top and top.rounds and not top.is_solved:
            self._html.write(self._render("Refining", trade(top.before, top.alignment)))
        elif top and top.solution and earlier and earlier.solution and self.session.jobs.activity != "solve":
            turned = earlier.solution.alpha != top.solution.alpha and not (top.rival or earlier.rival)
            self._html.write(
                self._render("The dial", trade(earlier.alignment, top.alignment)) if turned else None
            )
        else:
            self._html.write()

    def _render(self, cause: str, changes: dict[str, Change]) -> Markup:
        prior = self.session.comparison.baselines.get("prior")

        def row(key: str, change: Change) -> Markup:
            shown = (
                f"{value / prior.similarity:.0%}" if key == "similarity" and prior else number(value)
                for value in (change.before, change.after)
            )
            return tag("div.spread", change.name, tag("b" if change.is_loss else "span", " → ".join(shown)))

        rows = [row(key, change) for key, change in changes.items()]
        if likely := sum(key.startswith("likely_") for key in changes):
            groups = tag("div.hint", "Among likely pairs"), tag("div.hint", "Among all pairs")
            rows = [groups[0], *rows[:likely], groups[1], *rows[likely:]]
        lost = [key for key in ("similarity", "confidence") if key in changes and changes[key].is_loss]
        if lost:
            title = f"{cause} gave up {' and '.join(lost)}."
        elif all(change.before == change.after for change in changes.values()):
            title = f"{cause} changed no score."
        else:
            title = f"{cause} changed this:"
        return tag(
            "div.callout.warn" if lost else "div.callout",
            tag("div.spread", tag("b", title), button("Undo", "undo"), style="margin-bottom: 0.25em"),
            *rows,
            role="status",
            style="margin: 0 0 0.7em",
        )

"""The button that runs a control, and its result beside the real one."""

from functools import partial

from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import TITLES
from tame_explorer._jobs.findings import Evidence, scores_of
from tame_explorer._session.controlling import Trial
from tame_explorer._session.estimates import in_words
from tame_explorer._session.repeating import seconds_to_repeat
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, heading, hint, join, table, tag

_MEASURES = ("likely_triangles", "triangles", "likely_edges", "edges", "correct", "f_pf")
_HEADING = heading("Is it more than chance?")


class Control(View):
    watches = (*RESULT, "controller", "steering.pinned", "jobs.activity", "uploads.biology")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._asked = False  # whether the next result is one that the visitor is waiting for
        self.layout = self._html = Html(on_key=self._run)

    def refresh(self) -> None:
        session = self.session
        if trial := session.controller.trial_of(session.alignment):
            name = session.results.current.title.capitalize()
            session.worker.look(
                self._html,
                partial(_render, trial, name, session.uploads.evidence, session.titles),
                self._show,
            )
        else:
            self.fill(self._html, join, [_HEADING, self._offer()])

    def _offer(self) -> Markup:
        session, result = self.session, self.session.results.current
        if obstacle := session.controller.obstacle(result):
            return hint(obstacle)
        if session.jobs.activity == "control":
            return hint("A control is running. Its progress and Stop are in the header.")
        how = "each node's similarity scores dealt to another node"
        if session.problem.similarity is None:
            how = f"the edges of {session.titles.h} rewired at random"
        about = f"It repeats the method of {result.title} with {how}. A result should beat that."
        if takes := in_words(seconds_to_repeat(result)):
            about += f" It takes {takes}."
        run = button("Run a control", "run", session.jobs.is_free)
        return tag("p.spread", run, tag("span.hint", about, style="flex: 1"))

    def _run(self, _: str) -> None:
        self._asked = True
        self.session.controller.run(self.session.results.current)

    def _show(self, markup: Markup) -> None:
        self._html.write(markup)
        if self._asked and self.tab:
            self._html.reveal()
        self._asked = False


def _render(trial: Trial, name: str, evidence: Evidence, titles: Titles) -> Markup:
    real, control = (scores_of(each, evidence) for each in (trial.real, trial.control))
    rows = [[TITLES[key], round(real[key], 3), round(control[key], 3)] for key in _MEASURES if key in real]
    meaning = tag("p.callout", titles.reword(trial.meaning), role="status")
    return tag(
        "div",
        _HEADING,
        meaning,
        table(["Measure", name, titles.reword(trial.title)], rows),
        style="max-width: 46em",
    )

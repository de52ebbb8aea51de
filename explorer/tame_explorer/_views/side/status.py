"""What is always in view: the step, its scores, what is running, and any message."""

from tame_explorer._engine import shorten
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, number, tag


class Status(View):
    watches = (*RESULT, "activity", "progress", "notice")
    needs_data = False

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._bar = Html()
        self._notice = Html(on_key=self._answer)
        self.layout = controls.column(self._bar, self._notice, gap=0)

    def refresh(self) -> None:
        session = self.session
        stage, fraction = session.progress
        bar = tag("progress", value=fraction and round(fraction, 2)) if session.activity else None
        activity = tag("div.activity", stage if session.activity else "Ready", bar, role="status")
        title = tag("h1", "TAME ", tag("span", "Explorer"))
        self._bar.write(tag("header", title, *(self._tiles() if session.data else ()), activity))

        if notice := session.notice:
            buttons = [tag("button", notice.button, data_key="act")] if notice.button else []
            buttons.append(tag("button.link", "Dismiss", data_key="dismiss"))
            name = f"div.callout.notice.spread.{notice.kind}"
            text = tag("span", notice.text, style="flex: 1")
            self._notice.write(tag(name, text, *buttons, role="alert"))
        else:
            self._notice.write()

    def _tiles(self) -> list[Markup]:
        session = self.session
        summary, scores = session.frame.summary, session.alignment.scores
        tiles = [(number(summary.eigenvalue), "eigenvalue")]
        if session.refined:
            tiles.append((shorten(session.result.title, 26), "alignment in view"))
        tiles += [
            (number(scores.triangles), "conserved triangles"),
            (number(scores.edges), "conserved edges"),
        ]
        if "motifs" in scores:
            tiles.append((number(scores.motifs), "conserved motifs"))
        if "correct" in scores:
            tiles.append((number(scores.correct), f"correct of {scores.true_pairs:,} true pairs"))
        return [
            tag("div.iteration", f"Step {session.index}"),
            *(tag("div.tile", tag("b", value), tag("small", name)) for value, name in tiles),
        ]

    def _answer(self, key: str) -> None:
        notice, self.session.notice = self.session.notice, None
        if key == "act" and notice and notice.action:
            notice.action()

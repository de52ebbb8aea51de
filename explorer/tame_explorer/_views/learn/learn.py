"""The guided lesson. Its buttons work the same session as the side bar does."""

from functools import partial
from typing import Any

import numpy as np

import tame
from tame_explorer._drawing.picture import Style, thumbnail
from tame_explorer._session import inputs
from tame_explorer._session.records import Selection, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._views.learn.lessons import LESSONS, Trial
from tame_explorer._views.matrix.rule import Rule
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, join, origin, table, tag


class Learn(View):
    watches = ("data", "frames", "index", "selection")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._number = 0
        self._outcomes: dict[Trial, Markup] = {}
        self._html = Html(on_key=self._act)
        self.layout = controls.column(self._html, Rule(session, tab))

    def refresh(self) -> None:
        session, lesson = self.session, LESSONS[self._number]
        pages = [
            tag(
                "button",
                k + 1,
                data_key=f"lesson {k}",
                title=other.title,
                aria_label=other.title,
                aria_current="true" if other is lesson else None,
            )
            for k, other in enumerate(LESSONS)
        ]
        trials = (
            tag("div", tag("button.go", trial.label, data_key=f"trial {k}"), self._outcomes.get(trial))
            for k, trial in enumerate(lesson.trials)
        )
        own_data = session.data.example not in inputs.EXAMPLES
        self._html.write(
            tag("div.lessons", *pages),
            tag("h2", lesson.title, None if lesson.in_paper else origin(False)),
            tag("div.prose", *(tag("p", paragraph) for paragraph in lesson.text)),
            tag(
                "p.callout.warn",
                "These buttons load an example in place of your data. Save your project first.",
            )
            if own_data
            else None,
            tag("div.trials", *trials),
            _by_hand(session) if lesson.trials[0].then == "explain" else None,
        )

    def _act(self, key: str) -> None:
        kind, number = key.split()
        if kind == "lesson":
            self._number = int(number) % len(LESSONS)
            self.redraw()
            return
        session, trials = self.session, LESSONS[self._number].trials
        trial = trials[int(number) % len(trials)]
        if session.data.example == trial.example:
            self._begin(trial)
        else:
            session.load(inputs.example(trial.example), partial(self._begin, trial))

    def _begin(self, trial: Trial) -> None:
        session = self.session
        session.param.update(
            selection=None,
            window=None,
            change=False,
            show_truth=False,
            show_matching=trial.then == "match",
        )
        session.replay([checked_settings(trial.settings)] * trial.steps, partial(self._finish, trial))

    def _finish(self, trial: Trial) -> None:
        session = self.session
        if trial.then == "explain":
            i, j = np.unravel_index(session.frame.x.argmax(), session.problem.shape)
            session.selection = Selection((int(i),), (int(j),))
        elif trial.refine:
            session.param.update(refine_method=trial.refine, refine_from=trial.steps)
            session.refine(partial(self._record, trial))
            session.refine_from = "best"
        else:
            self._record(trial)

    def _record(self, trial: Trial) -> None:
        """Leave the outcome under its button, so that the trials of a lesson stand side by side."""
        session, scores = self.session, self.session.alignment.scores

        def done(picture: str) -> None:
            words = tag(
                "div.hint", f"{scores.triangles:,} triangles", tag("div", f"{scores.correct:,} correct")
            )
            self._outcomes[trial] = join([tag("img", src=picture, alt=f"X after {trial.label}"), words])
            self.redraw()

        session.worker.look(trial, partial(thumbnail, session.frame, Style(session.ordering), 2), done)


def _corners(network: tame.Network, node: int) -> list[list[int]]:
    return [
        [other for other in triangle if other != node]
        for triangle in network.triangles.tolist()
        if node in triangle
    ]


def _by_hand(session: Session) -> Markup | None:
    """The chosen cell of the toy problem, in the arithmetic of the paper's Algorithm 1."""
    used = session.frame.summary.settings
    plain = used == tame.Settings(beta=used.beta)
    if not (session.data.example == "toy" and session.selection and session.previous and plain):
        return None
    g, h, x = session.problem.g, session.problem.h, session.previous.x
    i, i2 = session.selection.g[0], session.selection.h[0]
    rows: list[list[Any]] = [
        [
            f"{g.labels[j]}, {g.labels[k]} with {h.labels[a]}, {h.labels[b]}",
            f"2 ({x[j, a]:.2f} × {x[k, b]:.2f} + {x[j, b]:.2f} × {x[k, a]:.2f})",
            float(2 * (x[j, a] * x[k, b] + x[j, b] * x[k, a])),
        ]
        for j, k in _corners(g, i)
        for a, b in _corners(h, i2)
    ]
    rows.append(["β times the old value", f"{used.beta:g} × {x[i, i2]:.2f}", float(used.beta * x[i, i2])])
    total, value = sum(row[2] for row in rows), float(session.frame.x[i, i2])
    scaling = f"Dividing by {total / value:.4g}, the length of the whole new matrix, gives" if value else "So"
    return join(
        [
            table(
                [f"For {g.labels[i]} and {h.labels[i2]}", "", "Adds"], [*rows, [tag("b", "Sum"), "", total]]
            ),
            hint(f"{scaling} X = {value:.4g}."),
        ]
    )

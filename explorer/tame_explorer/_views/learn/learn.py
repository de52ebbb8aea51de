"""The guided lesson. Its buttons work the same session as the side bar does."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np

import tame
from tame_explorer._drawing.ordering import Ordering
from tame_explorer._drawing.picture import Style, thumbnail
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import AUTO, Array
from tame_explorer._jobs.history import Frame
from tame_explorer._maps import svg
from tame_explorer._session import inputs
from tame_explorer._session.pins import Pins
from tame_explorer._session.records import Selection, checked_settings
from tame_explorer._session.session import Session, Snapshot
from tame_explorer._views.learn import by_hand
from tame_explorer._views.learn.lessons import LESSONS, Trial
from tame_explorer._views.learn.networks import side_by_side, small_map
from tame_explorer._views.map.map import Map
from tame_explorer._views.matrix.matrix import Matrix
from tame_explorer._views.matrix.rule import Rule
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import Parts, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, hint, join, origin, tag
from tame_explorer._views.widgets.style import ORANGE, read

_CSS = read(Path(__file__).with_name("learn.css"))
_toy = cache(partial(tame.example, "toy"))


class LessonPicture(Parts):
    watches = ("place.lesson",)
    fills = True

    def wanted(self) -> dict[Callable[..., View], bool]:
        on_map = LESSONS[min(self.session.place.lesson, len(LESSONS) - 1)].on_map
        return {_bare_matrix: not on_map, _bare_map: on_map}


_bare_matrix, _bare_map = partial(Matrix, tools=False), partial(Map, tools=False)


class Learn(View):
    watches = ("steering.data", "steps.frames", "steps.index", "choice.selection", "place.lesson")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._outcomes: dict[Trial, Markup] = {}
        self._networks: Markup | None = None  # the first lesson's
        self._put_aside: Snapshot | None = None  # the visitor's own work, while a lesson's example is loaded
        self._html = Html(on_key=self._act, css=_CSS + svg.CSS)
        self._rule = controls.column(Rule(session, tab))
        self.layout = controls.column(self._html, self._rule)

    @property
    def _number(self) -> int:
        return min(self.session.place.lesson, len(LESSONS) - 1)

    def refresh(self) -> None:
        session, number = self.session, self._number
        lesson = LESSONS[number]
        trials = (
            tag("div", tag("button.go", trial.label, data_key=f"trial {k}"), self._outcomes.get(trial))
            for k, trial in enumerate(lesson.trials)
        )
        if number == 0 and self._networks is None:
            session.worker.look(self, partial(side_by_side, lesson.trials[0].example), self._drawn)
        self._rule.visible = lesson.shows_rule
        self._html.write(
            _contents(number),
            tag("h2", lesson.title, None if lesson.in_paper else origin(False)),
            tag("div.prose", *(tag("p", paragraph) for paragraph in lesson.text)),
            self._about_own_data(),
            hint(f"In the data that is loaded, G is {session.titles.g} and H is {session.titles.h}.")
            if session.titles != Titles()
            else None,
            by_hand.networks(_toy(), self._chosen) if self._by_hand else None,
            self._networks if number == 0 else None,
            tag("div.trials", *trials),
            by_hand.arithmetic(session) if self._by_hand else None,
            _turn(number),
        )

    @property
    def _has_own_data(self) -> bool:
        return self.session.data.example not in inputs.EXAMPLES

    def _about_own_data(self) -> Markup | None:
        if self._has_own_data:
            self._put_aside = None
            return tag(
                "p.callout", "These buttons load an example. Your data and results are put aside meanwhile."
            )
        if self._put_aside:
            return tag("p.callout.spread", "Your data is put aside.", button("Return to it", "return"))
        return None

    def _drawn(self, networks: Markup) -> None:
        self._networks = networks
        self.redraw()

    @property
    def _by_hand(self) -> bool:
        return LESSONS[self._number].trials[0].then == "explain"

    @property
    def _chosen(self) -> tuple[int, int] | None:
        chosen = self.session.choice.selection
        return (
            (chosen.g[0], chosen.h[0]) if chosen and chosen.g and self.session.data.example == "toy" else None
        )

    def _act(self, key: str) -> None:
        kind, *numbers = key.split()
        if kind == "trial":
            self._run(int(numbers[0]))
        elif kind == "return":
            self._return()
        elif kind == "node" and self._chosen:
            pair = dict(enumerate(self._chosen)) | {int(numbers[0]): int(numbers[1])}
            self.session.choice.select(f"{pair[0]}:{pair[1]}")
        elif kind == "node":
            self._run(0)
        else:
            moved = {"next": self._number + 1, "previous": self._number - 1}
            self.session.place.lesson = (int(numbers[0]) if numbers else moved[kind]) % len(LESSONS)
            self._html.reveal()

    def _return(self) -> None:
        if self._put_aside:
            self.session.restore(self._put_aside)
            self.session.place.tab = "matrix"

    def _run(self, number: int) -> None:
        session, trials = self.session, LESSONS[self._number].trials
        trial = trials[number % len(trials)]
        if session.data.example == trial.example:
            self._begin(trial)
            return
        own = session.snapshot() if self._has_own_data else self._put_aside

        def loaded() -> None:
            self._put_aside = own
            self.redraw()
            self._begin(trial)

        session.load(inputs.example(trial.example), loaded)

    def _begin(self, trial: Trial) -> None:
        session, given = self.session, Pins.of(self.session.data.problem)
        session.steering.set_pins(given.known, given.forbidden)
        session.choose_path(answering=False)
        session.choice.selection = None
        session.display.clear("window", "change", "show_truth")
        session.atlas.shown = "g" if LESSONS[self._number].on_map else session.atlas.shown
        session.display.show_matching = trial.then == "match"
        session.steps.replay([checked_settings(trial.settings)] * trial.steps, partial(self._finish, trial))

    def _finish(self, trial: Trial) -> None:
        session = self.session
        if trial.then == "explain":
            i, j = np.unravel_index(session.steps.frame.x.argmax(), session.problem.shape)
            session.choice.selection = Selection((int(i),), (int(j),))
        elif trial.refine:
            session.refiner.param.update(method=trial.refine, start=trial.steps)
            session.refiner.refine(partial(self._record, trial))
            session.refiner.start = "best"
        else:
            self._record(trial)

    def _record(self, trial: Trial) -> None:
        """Leave the outcome under its button, so that the trials of a lesson stand side by side."""
        session, scores = self.session, self.session.alignment.scores

        eigenvalue = session.steps.frame.summary.eigenvalue
        climbed = tag("div", f"eigenvalue {eigenvalue:.4g}") if trial.settings.get("beta") == AUTO else None

        def done(picture: Markup) -> None:
            words = tag(
                "div.hint",
                f"{scores.triangles:,} triangles",
                tag("div", f"{scores.correct:,} correct"),
                climbed,
            )
            self._outcomes[trial] = join([picture, words])
            self.redraw()

        if LESSONS[self._number].on_map:
            session.worker.look(trial, partial(small_map, session.alignment, trial.label), done)
            return
        marked = session.alignment.confident(0.5) if trial.then == "believe" else session.alignment
        partner = marked.partner if trial.then else None
        session.worker.look(
            trial,
            partial(_picture, session.steps.frame, session.display.ordering, partner, trial.label),
            done,
        )


def _contents(number: int) -> Markup:
    titles = (
        tag(
            "button",
            f"{k + 1}. {lesson.title}",
            data_key=f"lesson {k}",
            aria_current="true" if k == number else None,
        )
        for k, lesson in enumerate(LESSONS)
    )
    # It closes when a lesson is chosen, since its summary then changes.
    return tag(
        "details.contents", tag("summary", f"Lesson {number + 1} of {len(LESSONS)} (all lessons)"), *titles
    )


def _turn(number: int) -> Markup:
    after = f"Next: {LESSONS[number + 1].title}" if number + 1 < len(LESSONS) else "Back to the first lesson"
    before = tag("button", "Previous", data_key="previous") if number else None
    return tag("p.spread.turn", before, tag("button", after, data_key="next"))


def _picture(frame: Frame, ordering: Ordering, partner: Array | None, name: str) -> Markup:
    """X in small, with a dot for each pair if there are partners."""
    parts = [tag("image", href=thumbnail(frame, Style(ordering), 2), width=224, height=168)]
    if partner is not None:
        nodes = np.flatnonzero(partner >= 0)
        across = 224 * (ordering.column_of[partner[nodes]] + 0.5) / len(ordering.columns)
        down = 168 * (ordering.row_of[nodes] + 0.5) / len(ordering.rows)
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in zip(across, down, strict=True))
        parts.append(tag("path", d=dots, stroke=ORANGE, stroke_width=2.5, stroke_linecap="round"))
    return tag("svg", *parts, viewBox="0 0 224 168", role="img", aria_label=f"X after “{name}”")

"""What is always in view: the step, its scores, what is running, and any message."""

from dataclasses import replace

import tame
from tame_explorer._engine import grades_of, shorten
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.side.pins import pins_line
from tame_explorer._views.solve.rivals import rival_line
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, number, tag

_BRAND = tag(
    "div.brand",
    tag("h1", "TAME ", tag("span", "Explorer")),
    tag("small", "Pairs the nodes of two networks, so that edges and triangles line up."),
)


class Status(View):
    watches = (
        *RESULT,
        "steering.pinned",
        "comparison.baselines",
        "jobs.activity",
        "jobs.progress",
        "jobs.notice",
        "place.answering",
    )
    needs_data = False

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._bar = Html(on_key=lambda _: session.jobs.stop())
        self._notice = Html(on_key=self._answer, css=actions.CSS)
        self.layout = controls.column(self._bar, self._notice, gap=0)

    def refresh(self) -> None:
        session = self.session
        stage, fraction = session.jobs.progress
        bar = tag("progress", value=fraction and round(fraction, 2)) if session.jobs.activity else None
        words = tag("span", stage, title=stage) if session.jobs.activity else "Ready"
        activity = tag("div.activity", words, bar, role="status")
        stop = tag("button.stop", "Stop", data_key="stop") if session.jobs.activity else None
        self._bar.write(tag("header", _BRAND, *(self._tiles() if session.data else ()), activity, stop))

        lines = pins_line(session), rival_line(session.results.top)
        if notice := session.jobs.notice:
            buttons = [tag("button", notice.button, data_key="act")] if notice.button else []
            buttons.append(tag("button.link", "Dismiss", data_key="dismiss"))
            name = f"div.callout.notice.spread.{notice.kind}"
            text = tag("span", notice.text, style="flex: 1")
            self._notice.write(tag(name, text, *buttons, role="alert"), *lines)
        else:
            self._notice.write(*lines)

    def _tiles(self) -> list[Markup]:
        session, scores = self.session, self.session.alignment.scores
        tiles: list[tuple[str, str, str]] = []
        if session.results.top and not session.results.current.is_solved:
            tiles.append((shorten(session.results.current.title, 26), "in view", ""))
        elif solution := session.results.solution:
            tiles.append(
                _trust(
                    replace(solution, alignment=session.alignment), finished=session.jobs.activity != "solve"
                )
            )
        elif previous := session.results.previous_frame:
            was = previous.summary.eigenvalue
            now = number(session.steps.frame.summary.eigenvalue)
            tiles.append((now, "eigenvalue", "" if was is None else f"last step {number(was)}"))
        names = {key: f"conserved {key}" for key in ("triangles", "edges", "motifs")}
        names |= (
            {"weighted_edges": "edges, by weight"}
            if "weighted_edges" in scores
            else {"directed_edges": "arcs conserved"}
        )
        names["correct"] = f"correct of {scores.get('true_pairs', 0):,} true pairs"
        tiles += [self._tile(key, name) for key, name in names.items() if key in scores]
        if "correct" not in scores and (prior := session.comparison.baselines.get("prior")):
            kept = [
                f"{each.similarity / prior.similarity:.0%}"
                for each in (scores, session.comparison.baselines["random"])
            ]
            tiles.append((kept[0], "similarity kept", f"prior 100%, random {kept[1]}"))
        return [
            tag("div.iteration", self._title()),
            *(
                tag(
                    "div.tile",
                    tag("b", value),
                    tag("small", name),
                    tag("small", against or "\xa0", style="opacity: 0.85"),
                )
                for value, name, against in tiles
            ),
        ]

    def _title(self) -> str:
        if not ((top := self.session.results.top) and top.solution):
            return f"Step {self.session.steps.index}"
        return f"Rival {top.rival}" if top.rival else "Solution"

    def _tile(self, key: str, name: str) -> tuple[str, str, str]:
        """The baselines have no confidences, so they stand beside the total, and not the likely pairs'."""
        scores, known = self.session.alignment.scores, self.session.comparison.baselines.items()
        against = ", ".join(f"{baseline} {number(other[key])}" for baseline, other in known if key in other)
        if (likely := scores.get(f"likely_{key}")) is None:
            return number(scores[key]), name, against
        total = f"{number(scores[key])} in all" + f" ({against})" * bool(against)
        return number(likely), f"{key} among likely pairs", total

    def _answer(self, key: str) -> None:
        if key == "undo":
            self.session.undo_pin()
        elif key in ("act", "dismiss"):
            notice, self.session.jobs.notice = self.session.jobs.notice, None
            if key == "act" and notice and notice.action:
                notice.action()
        else:
            actions.act(self.session, key)


def _trust(solution: tame.Solution, finished: bool) -> tuple[str, str, str]:
    sure, likely, placed = grades_of(solution)
    rest = f"{likely:,} likely, {placed:,} merely placed"
    if finished and solution.failed:
        rest = "⚠ no reliable alignment"
    elif finished and solution.rivals:
        rest = "⚠ a rival fits about as well"
    return number(sure), "sure pair" if sure == 1 else "sure pairs", rest

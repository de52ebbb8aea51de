"""Downloads, the code that repeats the result, and the link that opens it."""

from typing import Any

from tame_explorer._drawing.partners import guesses
from tame_explorer._engine import LIKELY, has_symbols
from tame_explorer._session.session import Session
from tame_explorer._sharing.figures import FIGURES
from tame_explorer._sharing.files import FILES, offered
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.pairs.pairs import least_confidence
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import formats, send
from tame_explorer._views.widgets.markup import Markup, heading, hint, percent, tag

_HANDED = (*RESULT, "results.min_confidence", "results.insisted", "steering.pinned", "place.answering")


def _contents(session: Session) -> str:
    return f"{len(session.results.exported):,} pairs of {session.results.handed.title}."


def _caveat(session: Session) -> list[Any]:
    """Why the files may not be what their owner expects, with the way to the others."""
    results = session.results
    if results.spoilt:
        anyway = tag("button.link", f"Use step {session.steps.index} anyway", data_key="insist")
        return [f"Step {session.steps.index} has collapsed, so you get the best one.", anyway]
    if not session.steering.is_current(session.alignment):
        return ["They date from before the last change of pins."]
    if results.last_solved and not results.solution:
        return ["They are not Solve's answer.", tag("button.link", "Use the solution", data_key="solution")]
    if session.place.answering and not results.top:
        return ["For an answer, press Solve first."]
    return _unsure(session) if session.alignment.confidence is not None else []


def _unsure(session: Session) -> list[Any]:
    least, alignment = session.results.min_confidence, session.alignment
    if least:
        return [f"Pairs under {percent(least)} are left out.", tag("button.link", "Keep all", data_key="all")]
    if count := guesses(alignment).sum():
        leave = tag("button.link", "Leave them out", data_key="likely")
        return [f"They include {count:,} merely placed.", leave]
    return []


def _heed(session: Session, key: str) -> None:
    if key == "insist":
        session.results.insisted = session.steps.frame
    elif key == "solution":
        session.choose_path(answering=True)
    elif key in ("likely", "all"):
        session.results.min_confidence = LIKELY if key == "likely" else 0.0


def _in_view(session: Session) -> Markup:
    rows = (
        tag(
            "p.spread",
            tag("span", tag("b", title), " ", tag("span.hint", about)),
            tag("span.buttons", *formats(name, "button")),
        )
        for name, (title, about) in FIGURES.items()
        if name != "nodes" or session.choice.selection
    )
    return tag("div", heading("What is in view, as a figure or a table"), *rows, style="margin-bottom: 1.4em")


class PairsButton(View):
    watches = _HANDED
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._html = Html(on_key=self._act)
        button = controls.button("Download pairs", self._download)
        self.layout = controls.column(button, self._html, gap=4)

    def refresh(self) -> None:
        more, caveat = tag("button.link", "More downloads", data_key="export"), _caveat(self.session)
        words = tag("span", _contents(self.session))
        self._html.write(tag("div.spread.hint", words, more), hint(*caveat) if caveat else None)

    def _download(self) -> None:
        """Where nodes have symbols, ids alone would tell their owner nothing."""
        problem = self.session.data and self.session.problem
        symbols = problem and (has_symbols(problem.g) or has_symbols(problem.h))
        send(self.session, self._html, "pairs.csv" if symbols else "pairs.tsv")

    def _act(self, key: str) -> None:
        if key == "export":
            self.session.place.tab = key
        else:
            _heed(self.session, key)


class Export(View):
    watches = (*_HANDED, "choice.selection", "uploads.biology")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._files, self._code = Html(on_key=self._act), Html(on_key=self._act)
        self._copied = ""
        self._confidence = least_confidence(session, "Leaves out less sure pairs.")
        self.layout = controls.panes(
            controls.pane(self._files, self._confidence),
            controls.pane(self._code),
        )

    def refresh(self) -> None:
        session = self.session
        self._confidence.visible = session.results.handed.alignment.confidence is not None

        def offer(name: str, label: str, help: str) -> Markup:
            button = tag(
                "button",
                label,
                data_key=name,
                style="flex: 0 0 min(16.5em, 55%); padding: 0.54em; white-space: normal",
            )
            return tag("p.spread", button, tag("span.hint", help, style="flex: 1"))

        files = (offer(name, *FILES[name]) for name in offered(session))
        # On the page, the side bar has its button.
        caveat = (
            tag("p.callout.warn", *words[: 1 if self.tab else 2]) if (words := _caveat(session)) else None
        )
        self._files.write(heading("Download"), hint(f"The alignment: {_contents(session)}"), caveat, *files)
        code = self._snippet()
        link = "The page's address holds the example and the way to this result. Copy it to share this view."
        self._code.write(
            _in_view(session),
            tag(
                "p.spread",
                tag("b", "The same in Python"),
                tag("button.go", "Copy as Python", data_key="copy"),
            ),
            tag("pre", code),
            hint("Copied.") if code == self._copied else None,
            tag("div.gap", heading("Share")),
            hint(
                link
                if session.data.example
                else "A link cannot hold your own data. Save the project, and send that."
            ),
        )

    def _snippet(self) -> str:
        return snippet(self.session.data, self.session.results.handed, self.session.results.min_confidence)

    def _act(self, key: str) -> None:
        if key == "copy":
            self._copied = self._snippet()
            self._code.copy(self._copied)
            self.redraw()
        elif key in FILES or key.startswith("file "):
            send(self.session, self._files, key.removeprefix("file "))
        else:
            _heed(self.session, key)

"""Downloads, the code that repeats the result, and the link that opens it."""

from collections.abc import Callable
from functools import partial

from tame_explorer._drawing import picture
from tame_explorer._drawing.picture import Style
from tame_explorer._engine import exports, pairs_tsv
from tame_explorer._session.session import Session
from tame_explorer._sharing import project
from tame_explorer._sharing.snippet import snippet
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, heading, hint, tag

_FILES = {
    "pairs.tsv": ("Pairs (TSV)", "Two columns of names, as other aligners' tools expect."),
    "pairs.csv": ("Pairs with scores (CSV)", "Safe to open in a spreadsheet."),
    "triangles.csv": ("Triangles (CSV)", "Each conserved triangle, with both networks' names."),
    "conserved.graphml": ("Conserved network (GraphML)", "For Cytoscape."),
    "matrix.png": ("Matrix picture (PNG)", "As it is ordered, coloured and zoomed now."),
    "film.png": ("Film strip (PNG)", "Every step on one sheet."),
    "film.gif": ("Film (GIF)", "The steps as an animation, for slides."),
    "project.tame": ("Save the project", "Inputs, settings and alignments. Open it on the Data tab."),
}


def exporter(session: Session, name: str) -> Callable[[], bytes]:
    """Takes what the file needs from the session now; the function that it returns may run on any thread."""
    style, alignment = Style(session.ordering, session.colour, session.locked), session.exported
    previous = session.previous if session.change else None
    writers: dict[str, Callable[[], bytes]] = {
        "pairs.tsv": partial(pairs_tsv, alignment),
        "pairs.csv": partial(exports.pairs_csv, alignment),
        "triangles.csv": partial(exports.triangles_csv, alignment),
        "conserved.graphml": partial(exports.conserved_graphml, alignment),
        "matrix.png": partial(picture.matrix_png, session.frame, style, session.window, previous),
        "film.png": partial(picture.film_png, session.frames, style),
        "film.gif": partial(picture.film_gif, session.frames, style),
        "project.tame": partial(project.write, project.Project.of(session)),
    }
    return writers[name]


def _download(session: Session, html: Html, name: str) -> None:
    if session.data:
        session.worker.look(name, exporter(session, name), partial(html.download, name))


def _contents(session: Session) -> str:
    return f"{len(session.exported):,} pairs of {session.result.title}."


class PairsButton(View):
    watches = (*RESULT, "min_confidence")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._html = Html(on_key=partial(setattr, session, "tab"))
        button = controls.button("Download pairs", partial(_download, session, self._html, "pairs.tsv"))
        self.layout = controls.column(button, self._html, gap=4)

    def refresh(self) -> None:
        self._html.write(hint(_contents(self.session), tag("button.link", "More", data_key="export")))


class Export(View):
    watches = (*RESULT, "min_confidence")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._files, self._code = Html(on_key=self._act), Html(on_key=self._act)
        self._copied = ""
        self._confidence = controls.decimal(
            "Minimum confidence",
            "Leaves out less sure pairs. Not every method gives a confidence.",
            start=0,
            end=1,
            step=0.05,
        )
        self.layout = controls.panes(
            controls.pane(self._files, controls.bound(self._confidence, session, "min_confidence")),
            controls.pane(self._code),
        )

    def refresh(self) -> None:
        session = self.session
        self._confidence.disabled = session.alignment.confidence is None

        def offer(name: str, label: str, help: str) -> Markup:
            button = tag("button", label, data_key=name, style="flex: 0 0 215px; padding: 7px")
            return tag("p.spread", button, tag("span.hint", help, style="flex: 1"))

        files = (offer(name, *words) for name, words in _FILES.items())
        self._files.write(heading("Download"), hint(f"The alignment in view: {_contents(session)}"), *files)
        code = self._snippet()
        link = "The page's address holds the example, the settings and the step. Copy it to share this view."
        self._code.write(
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
        return snippet(self.session.data, self.session.result, self.session.min_confidence)

    def _act(self, key: str) -> None:
        if key == "copy":
            self._copied = self._snippet()
            self._code.copy(self._copied)
            self.redraw()
        elif key in _FILES:
            _download(self.session, self._files, key)

"""Handing a file to the browser, from wherever its subject is on show."""

from collections.abc import Callable

from tame_explorer._jobs.predictions import TERMS
from tame_explorer._session.records import Notice
from tame_explorer._session.session import Session
from tame_explorer._sharing.figures import FIGURES
from tame_explorer._sharing.files import FILES, PREDICTED, exporter
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, tag

_FORMATS = ("svg", "png", "csv")
_PATIENCE = Notice("Writing the predicted terms. With up to 30 for each node, that can take a while.", "note")


def send(session: Session, html: Html, name: str) -> None:
    stem, _, extension = name.partition(".")
    is_figure = stem in FIGURES and extension in _FORMATS
    if session.data and (is_figure or name in FILES):
        is_painted = is_figure and extension == "png"
        write = exporter(session, f"{stem}.svg" if is_painted else name)
        save(session, html, name, write, is_painted)


def save(session: Session, html: Html, name: str, write: Callable[[], bytes], paint: bool = False) -> None:
    """`write` runs off the page's thread. See `Html.download` for `paint`."""

    def done(data: bytes) -> None:
        html.download(name, data, paint)
        if session.jobs.notice is _PATIENCE:
            session.jobs.notice = None

    if name == PREDICTED[TERMS]:
        session.jobs.notice = _PATIENCE
    session.worker.look(name, write, done)


def formats(figure: str, element: str = "button.link") -> list[Markup]:
    """A button for each file of one of the `FIGURES`. Their keys are ``file <name>``."""
    title, about = FIGURES[figure]
    return [
        tag(
            element,
            name.upper(),
            data_key=f"file {figure}.{name}",
            aria_label=f"{title} ({name.upper()})",
            title=about,
        )
        for name in _FORMATS
    ]


def links(figure: str, words: str = "Download") -> Markup:
    return tag("span.hint.whole", words, *formats(figure))

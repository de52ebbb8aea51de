"""Handing a file to the browser, from wherever its subject is on show."""

from functools import partial

from tame_explorer._session.session import Session
from tame_explorer._sharing.figures import FIGURES
from tame_explorer._sharing.files import FILES, exporter
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, tag

_FORMATS = ("svg", "png", "csv")


def send(session: Session, html: Html, name: str) -> None:
    stem, _, extension = name.partition(".")
    is_figure = stem in FIGURES and extension in _FORMATS
    if session.data and (is_figure or name in FILES):
        is_painted = is_figure and extension == "png"
        write = exporter(session, f"{stem}.svg" if is_painted else name)
        session.worker.look(name, write, partial(html.download, name, paint=is_painted))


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

"""Handing a file to the browser, from wherever its subject is on show."""

from functools import partial

from tame_explorer._session.session import Session
from tame_explorer._sharing.files import FILES, exporter
from tame_explorer._views.widgets.components import Html


def send(session: Session, html: Html, name: str) -> None:
    if session.data and name in FILES:
        session.worker.look(name, exporter(session, name), partial(html.download, name))

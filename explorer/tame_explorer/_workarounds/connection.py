"""The websocket between a served page and its session."""

import logging
import uuid
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS
from panel.io import document as panel_document
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

_RECONNECT = Path(__file__).with_name("reconnect.js").read_text(encoding="utf-8")


def keep_reconnecting(document: Document, banner_style: str) -> None:
    """Bokeh 3.9 opens a new socket after a drop, but cannot bring the page up to date through it."""
    pn.config.reconnect = True
    script = CustomJS(code=_RECONNECT, args={"style": banner_style, "visit": uuid.uuid4().hex})
    document.js_on_event("connection_lost", script)


def send_stranded(document: Document) -> None:
    """Panel 1.9 leaves an update queued until the next one, if it comes just as another has been written."""
    if getattr(panel_document, "_WRITE_MSGS", {}).get(document):
        panel_document.schedule_write_events(document, [], [])


@cache
def forgive_closed_tabs() -> None:
    """Panel 1.9 drops the futures of writes to a tab that has just closed, and asyncio logs each one."""

    def is_news(record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        closed = isinstance(error, WebSocketClosedError | StreamClosedError)
        return not (closed or record.msg == "Failed sending message as connection was closed")

    for name in ("asyncio", "tornado.application", "bokeh.server.views.ws", "panel.io.document"):
        logging.getLogger(name).addFilter(is_news)


def is_open(document: Document) -> bool:
    served = _server_session(document)
    return bool(served and served.connection_count)


def expire(document: Document) -> None:
    """End the session at the server's next check, without the usual wait for a reconnection."""
    if served := _server_session(document):
        served.request_expiration()


def _server_session(document: Document) -> Any:
    """Bokeh 3.9's `SessionContext` can neither count a session's connections nor end it."""
    return getattr(document.session_context, "session", None)

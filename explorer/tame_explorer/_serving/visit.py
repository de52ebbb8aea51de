"""Ties a session to the browser tab that it is served to."""

import asyncio
import threading
import uuid
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS
from panel.io import document as panel_document

from tame._runs.warmup import warm_up
from tame_explorer._drawing import raster
from tame_explorer._session.session import Session
from tame_explorer._sharing import link
from tame_explorer._views.widgets.style import FONT

# How long a page whose connection has dropped may take to come back.
GRACE_SECONDS = 120

_RECONNECT = Path(__file__).with_name("reconnect.js").read_text(encoding="utf-8")
_BANNER = (
    f"position: fixed; inset: 0 0 auto; z-index: 9; padding: 19px; background: #fdf4e0; font: 15px {FONT}"
)


def attend(session: Session) -> None:
    location, document = pn.state.location, pn.state.curdoc
    assert document is not None
    warm_up_once()
    pn.config.reconnect = True
    reconnect = CustomJS(code=_RECONNECT, args={"style": _BANNER, "visit": uuid.uuid4().hex})
    document.js_on_event("connection_lost", reconnect)
    pn.state.on_session_destroyed(lambda _: session.close())
    pn.state.onload(lambda: _send_stranded(session, document))

    def forget_page(_: Any) -> None:
        # The tab has said farewell, so there is no reconnection to wait for.
        if served := getattr(document.session_context, "session", None):
            served.request_expiration()

    def write_address(*_: Any) -> None:
        if location and session.data and not session.activity:
            location.search = link.query(session)

    session.param.watch(forget_page, "closed")
    session.param.watch(write_address, [*link.WATCHES, "activity"])


def _send_stranded(session: Session, document: Document) -> None:
    """Twice a second, send what waited for a reconnection, and what Panel has left in its queue.

    Panel 1.9 strands an update there until the next one, if it comes just as another has been written.
    """
    if not session.closed:
        session.worker.wake()
        if getattr(panel_document, "_WRITE_MSGS", {}).get(document):
            panel_document.schedule_write_events(document, [], [])
        asyncio.get_running_loop().call_later(0.5, _send_stranded, session, document)


@cache
def warm_up_once() -> None:
    """Compile the kernels and import the slow libraries in the background."""

    def work() -> None:
        warm_up()
        raster.warm_up()
        import holoviews.plotting.bokeh  # noqa: F401

    threading.Thread(target=work, name="tame-warm-up", daemon=True).start()

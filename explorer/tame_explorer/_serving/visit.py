"""Ties a session to the browser tab that it is served to."""

import asyncio
import threading
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document

from tame_explorer._drawing import raster
from tame_explorer._engine import warm_up
from tame_explorer._session.session import Session
from tame_explorer._sharing import link
from tame_explorer._views.widgets.style import FONT
from tame_explorer._workarounds import connection

# How long a page whose connection has dropped may take to come back.
GRACE_SECONDS = 120

# The page is as wide as a phone's screen, and its text grows on a projector.
_HEAD = """{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<style>html { --size: clamp(0.8125rem, min(0.86vw, 1.7vh), 2.2rem) }</style>
{% endblock %}"""
_BANNER = "position: fixed; inset: 0 0 auto; z-index: 9; padding: 19px; "
_BANNER += f"background: #fdf4e0; color: black; font: 15px {FONT}"


def attend(session: Session) -> None:
    location, document = pn.state.location, pn.state.curdoc
    assert document is not None
    warm_up_once()
    document.template = _HEAD  # type: ignore[assignment]
    connection.keep_reconnecting(document, _BANNER)
    pn.state.on_session_destroyed(lambda _: session.close())
    pn.state.onload(lambda: _send_waiting(session, document))

    def forget_page(_: Any) -> None:
        # The tab has said farewell, so there is no reconnection to wait for.
        connection.expire(document)

    def write_address(*_: Any) -> None:
        if location and session.data and not session.activity:
            location.search = link.query(session)

    session.param.watch(forget_page, "closed")
    session.param.watch(write_address, [*link.WATCHES, "activity"])


def _send_waiting(session: Session, document: Document) -> None:
    """Twice a second, send what waited for a reconnection, and what Panel has left in its queue."""
    if not session.closed:
        session.worker.wake()
        connection.send_stranded(document)
        asyncio.get_running_loop().call_later(0.5, _send_waiting, session, document)


@cache
def warm_up_once() -> None:
    """Compile the kernels and import the slow libraries in the background."""

    def work() -> None:
        warm_up()
        raster.warm_up()
        import holoviews.plotting.bokeh  # noqa: F401

    threading.Thread(target=work, name="tame-warm-up", daemon=True).start()

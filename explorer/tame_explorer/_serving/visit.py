"""Ties a session to the browser tab that it is served to."""

import asyncio

import panel as pn
from bokeh.document import Document

from tame_explorer._serving import warming
from tame_explorer._serving.tab import Tab
from tame_explorer._session.session import Session
from tame_explorer._sharing import link
from tame_explorer._views.widgets.style import FONT
from tame_explorer._workarounds import connection, speed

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


def attend(session: Session, default: link.Default) -> Tab | None:
    """Open what the address asks for. The `Tab` must be put on the page."""
    document = pn.state.curdoc
    assert document is not None and document.session_context
    speed.remember_defaults()
    # For --warm and --dev, Panel builds a page that nobody sees. It may fork next, so no thread starts.
    if document.session_context.server_context is None:
        if not pn.config.autoreload:
            warming.compile_elsewhere()
        return None
    warming.put_off(5)
    warming.start()
    document.template = _HEAD  # type: ignore[assignment]
    connection.keep_reconnecting(document, _BANNER)
    connection.forgive_closed_tabs()
    tab = Tab(session, default)
    pn.state.on_session_destroyed(lambda _: tab.leave())
    # After a farewell there is no reconnection to wait for.
    session.watch(lambda _: connection.expire(document), ["place.closed"])
    # With --num-threads, onload runs off the event loop. The mail is delivered on it, once the page shows.
    pn.state.onload(lambda: session.worker.post(lambda: _shown(session, document)))
    fields = {name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items()}
    link.follow(session, fields, default)
    return tab


def _shown(session: Session, document: Document) -> None:
    warming.put_off(0.5)
    asyncio.get_running_loop().call_later(0.5, _send_waiting, session, document)


def _send_waiting(session: Session, document: Document) -> None:
    """Twice a second, send what waited for a reconnection, and what Panel has left in its queue."""
    if not session.place.closed:
        session.worker.wake()
        connection.send_stranded(document)
        asyncio.get_running_loop().call_later(0.5, _send_waiting, session, document)

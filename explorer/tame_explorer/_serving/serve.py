"""The server behind ``tame explore``."""

import errno
import ipaddress
import re
import socket
import warnings
import webbrowser
from collections.abc import Callable, Sequence
from functools import cache

import panel as pn
from bokeh.settings import settings

import tame
from tame_explorer._serving import warming
from tame_explorer._serving.explorer import Explorer
from tame_explorer._serving.visit import GRACE_SECONDS
from tame_explorer._session import inputs
from tame_explorer._workarounds import hosts

_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


def serve(
    problem: tame.Problem | None,
    example: str | None,
    *,
    port: int,
    address: str,
    browser: bool,
    allowed: Sequence[str] = (),
    read_again: Callable[..., tame.Problem] | None = None,
) -> None:
    """Serve until interrupted. Each visitor gets an explorer of their own.

    `read_again` makes the `problem` from its files once more, given ``weighted`` and ``directed``.
    """
    if problem and read_again:
        inputs.READERS[problem] = cache(read_again)

    def page() -> pn.viewable.Viewable:
        return Explorer(problem or example or "classroom").__panel__()

    address, others = address.strip("[]"), [_host_name(name) for name in allowed]
    # Bokeh's browser half describes a new component in full with its first event, which does no harm.
    warnings.filterwarnings("ignore", "reference already known")
    settings.perform_document_validation.set_value(False)  # every page is the same, and tested
    try:
        server = pn.serve(
            page,
            port=port,
            address=address,
            title="TAME Explorer",
            show=False,
            start=False,
            verbose=False,
            location=False,
            websocket_origin="localhost",
            unused_session_lifetime_milliseconds=1000 * GRACE_SECONDS,
            session_token_expiration=24 * 3600,  # a page needs its token again to reconnect
            check_unused_sessions_milliseconds=3000,
        )
    except OSError as error:
        way_out = (
            "Choose another with --port."
            if error.errno == errno.EADDRINUSE
            else "Check --address and --port."
        )
        where = f"{_bracketed(address)}:{port}"
        raise tame.InputError(f"Cannot listen on {where}: {error.strerror}. {way_out}") from None
    everywhere = _is_everywhere(address)
    host = (socket.gethostname() if everywhere else _bracketed(address)).lower()
    # A server on every interface is reached under names that it cannot know, unless it is told them.
    hosts.restrict(server, (host, *_LOOPBACK), None if everywhere and not others else others)
    warming.tune_interpreter()
    print(f"TAME Explorer is at http://{host}:{server.port}/ (Ctrl-C stops it)", flush=True)
    warming.put_off(5 if browser else 1)
    warming.start()
    if browser:
        here = "localhost" if everywhere else host
        server.io_loop.run_in_executor(None, webbrowser.open, f"http://{here}:{server.port}/")
    server.run_until_shutdown()


def _is_everywhere(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_unspecified
    except ValueError:
        return not address


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address


def _host_name(text: str) -> str:
    """The name in what was given to --allow-host, which may be a whole address."""
    found = re.fullmatch(
        r"(?:https?://)?((?:\*\.)?[\w-]+(?:\.[\w-]+)*|\[[\da-f:]+\])(?::\d+)?(?:/.*)?", text.lower()
    )
    if not found:
        raise tame.InputError(
            f"--allow-host takes a name such as lab.example.org or *.example.org, not {text!r}."
        )
    return found[1]

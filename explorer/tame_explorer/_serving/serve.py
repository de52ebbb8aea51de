"""The server behind ``tame explore``."""

import errno
import ipaddress
import socket
import warnings

import panel as pn

import tame
from tame_explorer._serving.explorer import Explorer
from tame_explorer._serving.visit import GRACE_SECONDS, warm_up_once


def origins(address: str, port: int) -> list[str]:
    """The hosts whose pages may open a websocket."""
    try:
        everywhere = ipaddress.ip_address(address).is_unspecified
    except ValueError:
        everywhere = False
    # A server on every interface is reached under names that it cannot know.
    return (
        ["*"]
        if everywhere
        else [f"{host}:{port}" for host in dict.fromkeys([address, "localhost", "127.0.0.1"])]
    )


def serve(
    problem: tame.Problem | None, example: str | None, *, port: int, address: str, browser: bool
) -> None:
    """Serve until interrupted. Each visitor gets an explorer of their own."""

    def page() -> pn.viewable.Viewable:
        return Explorer(problem or example or "classroom").__panel__()

    # Bokeh's browser half describes a new component in full with its first event, which does no harm.
    warnings.filterwarnings("ignore", "reference already known")
    try:
        if not port:
            with socket.create_server((address, 0)) as probe:
                port = probe.getsockname()[1]
        server = pn.serve(
            page,
            port=port,
            address=address,
            websocket_origin=origins(address, port),
            title="TAME Explorer",
            show=False,
            start=False,
            verbose=False,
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
        raise tame.InputError(f"Cannot listen on {address}:{port}: {error.strerror}. {way_out}") from None
    host = socket.gethostname() if "*" in origins(address, port) else address
    print(f"TAME Explorer is at http://{host}:{port}/ (Ctrl-C stops it)", flush=True)
    warm_up_once()
    if browser:
        server.io_loop.add_callback(server.show, "/")
    server.run_until_shutdown()

"""The names that a server answers to."""

import re
from collections.abc import Collection
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.views.ws import WSHandler
from tornado.web import RequestHandler

_is_listed = WSHandler.check_origin


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish("This server does not answer to that name. `tame explore --allow-host NAME` lets it.\n")


def restrict(server: Any, own: Collection[str], others: Collection[str] | None) -> None:
    """Answer to `own` names, and to the `others` of a proxy or a tunnel, at any port. None allows all.

    Bokeh 3.9 checks only a websocket's Origin, and cannot parse an IPv6 address in its list. Tornado 6.6
    skips even that check when Origin equals Host, as it does for any name that is pointed at this machine.
    Earlier ones do not, and would refuse a forwarded port. Once the name is known, such a page is our own.
    """
    application = server._tornado
    if others is None:
        application._websocket_origins = {"*"}
        return
    application._websocket_origins = {
        *(f"{name}:{server.port}" for name in own),
        *(f"{name}:*" for name in others),
    }
    known = "|".join(re.escape(name).replace(r"\*", "[^.]+") for name in (*own, *others))
    application.add_handlers(f"(?!(?:{known})$).*", [(".*", _Refusal)])
    WSHandler.check_origin = _is_own_or_listed  # type: ignore[method-assign,assignment]


def _is_own_or_listed(handler: WSHandler, origin: str) -> bool:
    return urlsplit(origin).netloc.lower() == handler.request.host.lower() or _is_listed(handler, origin)

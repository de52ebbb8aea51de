"""Get one file's bytes from a server or a folder, and say truly why if that fails.

Pooch cannot be stopped, and does not tell a proxy's fault from a server's.
"""

import hashlib
import time
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from tame._base import limits
from tame._base.work import Work

_PAUSES = (0.2, 1.0, 3.0)  # seconds before each further attempt
_TIMEOUT = 15
_BUSY = (429, 500, 502, 503, 504)


class Failure(Exception):
    """Why a file did not arrive. It may be `passing`, or the file may be `absent` from that place only."""

    def __init__(self, cause: str, passing: bool = False, absent: bool = False) -> None:
        super().__init__(cause)
        self.passing, self.absent = passing, absent


def is_intact(data: bytes, sha256: str) -> bool:
    return hashlib.sha256(data).hexdigest() == sha256


def download(address: str, sha256: str, work: Work) -> bytes:
    """The bytes at a URL or a path, which have that hash."""
    if not address.lower().startswith(("http://", "https://")):
        try:
            data = _local_path(address).expanduser().read_bytes()
        except OSError as error:
            raise Failure(
                f"{address}: {error.strerror}", absent=isinstance(error, FileNotFoundError)
            ) from None
        return _verified(data, sha256)
    for pause in _PAUSES:
        try:
            return _attempt(address, sha256, work)
        except Failure as failure:
            if not failure.passing:
                raise
        work.tick("", 0)
        time.sleep(pause)
    try:
        return _attempt(address, sha256, work)
    except Failure as failure:
        raise Failure(f"{failure}, after {len(_PAUSES) + 1} attempts") from None


def _local_path(address: str) -> Path:
    if not address.lower().startswith("file:"):
        return Path(address)
    from urllib.request import url2pathname

    parts = urlsplit(address)
    host = "" if parts.netloc in ("", "localhost") else parts.netloc
    return Path(host + url2pathname(parts.path))


def _attempt(url: str, sha256: str, work: Work) -> bytes:
    import requests
    import urllib3

    work.tick("", 0)
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    via = f"the proxy {proxy.rpartition('@')[2]}" if proxy else ""  # without its password
    data = bytearray()
    try:
        with requests.get(
            url, headers={"Accept-Encoding": "identity"}, stream=True, timeout=_TIMEOUT
        ) as reply:
            if (status := reply.status_code) != 200:
                who = (
                    via
                    if via and status == 407
                    else f"{via}, or the server behind it,"
                    if via
                    else "the server"
                )
                raise Failure(f"{who} answered {status}", status in _BUSY, absent=status in (403, 404))
            for piece in reply.raw.stream(1 << 16, decode_content=False):
                work.tick("", 0)
                data += piece
                if len(data) > limits.MAX_UPLOAD_BYTES:
                    raise Failure("what arrives is far larger than the published file")
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        raise _explained(error, url, via) from None
    return _decoded(bytes(data), sha256, reply.headers, via)


def _explained(error: Exception, url: str, via: str) -> Failure:
    from requests import exceptions
    from urllib3.exceptions import ProtocolError, ReadTimeoutError, SSLError

    root: Any = error
    while inner := root.__cause__ or root.__context__:
        root = inner
    detail = getattr(root, "verify_message", None) or getattr(root, "strerror", None) or type(root).__name__
    if isinstance(error, exceptions.ProxyError) or (via and isinstance(error, ValueError)):
        detail = str(root) if "Tunnel" in str(root) or "SOCKS" in str(root) else detail
        return Failure(
            f"{via or 'the proxy'} cannot be used: {detail}. Check HTTPS_PROXY, HTTP_PROXY and NO_PROXY"
        )
    if isinstance(error, exceptions.SSLError) or "CA certificate" in str(error):
        detail = detail if isinstance(error, exceptions.SSLError) else error
        return Failure(
            f"the TLS connection failed: {detail}. If your network has its own certificates, "
            "set REQUESTS_CA_BUNDLE to their file"
        )
    if isinstance(error, ValueError):
        return Failure("this is not a valid address")
    dropped = (ProtocolError, ReadTimeoutError, SSLError, exceptions.ReadTimeout)
    if isinstance(error, dropped) or any(isinstance(part, dropped) for part in error.args):
        return Failure("the transfer was cut off" + f" on its way through {via}" * bool(via), passing=True)
    return Failure(f"there is no connection to {urlsplit(url).hostname}: {detail}")


def _decoded(data: bytes, sha256: str, headers: Any, via: str) -> bytes:
    """A server may call a .gz file's own packing a Content-Encoding, or really pack what it sends."""
    encoding = headers.get("Content-Encoding", "identity").lower()
    if is_intact(data, sha256):
        return data
    if encoding != "identity":
        try:
            window = -15 if encoding == "deflate" and data[:1] != b"x" else 47  # bare, or with either header
            data = zlib.decompressobj(window).decompress(data, limits.MAX_UPLOAD_BYTES)
        except zlib.error:
            raise Failure(
                f"it came with the Content-Encoding {encoding!r}, which could not be undone"
            ) from None
    if data.lstrip()[:9].lower().startswith((b"<!doctype", b"<html")):
        raise Failure(f"a web page came in its place, perhaps the login or the refusal of {via or 'a proxy'}")
    # Without a stated length, a dropped transfer looks like a short file.
    return _verified(
        data, sha256, passing="Content-Length" not in headers and "Transfer-Encoding" not in headers
    )


def _verified(data: bytes, sha256: str, passing: bool = False) -> bytes:
    if not is_intact(data, sha256):
        raise Failure("what arrived is not the published file: its SHA-256 differs", passing)
    return data

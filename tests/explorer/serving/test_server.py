"""Real servers on loopback: the names they answer to, Panel's options, and visitors who leave abruptly."""

import asyncio
import http.client
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

import tame
from benchmarks.classroom import Visitor
from tame_explorer._serving.serve import serve

pytestmark = pytest.mark.slow

APP = Path(__file__).resolve().parents[3] / "explorer" / "app.py"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE |= {"Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}


def status(url, host, origin=None):
    """The answer to a request that names `host`; with an `origin`, to one for a websocket."""
    ours = urlparse(url)
    connection = http.client.HTTPConnection(ours.hostname, ours.port, timeout=60)
    headers = {"Host": host.format(ours.port)} | (
        UPGRADE | {"Origin": origin.format(ours.port)} if origin else {}
    )
    try:
        if origin:
            connection.request("GET", "/")
            token = re.findall(r'"token":\s*"([^"]+)"', connection.getresponse().read().decode())[0]
            headers["Sec-WebSocket-Protocol"] = f"bokeh, {token}"
        connection.request("GET", "/ws" if origin else "/favicon.ico", headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("host", "origin", "expected"),
    [
        ("localhost:{}", None, 200),
        ("LOCALHOST:9000", None, 200),
        ("other.test:{}", None, 403),
        ("localhost.other.test", None, 403),
        ("other.test:{}", "http://other.test:{}", 403),
        ("localhost:{}", "http://other.test", 403),
        ("localhost:{}", "http://localhost:{}", 101),
        ("localhost:9000", "http://localhost:9000", 101),
        ("localhost:{}", "http://localhost:9000", 403),
    ],
)
def test_a_loopback_server_answers_to_its_own_names(address, host, origin, expected):
    assert status(address, host, origin) == expected


def _has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def test_a_proxy_is_let_in_by_name_also_on_ipv6(launch):
    where = "::1" if _has_ipv6() else "127.0.0.1"
    flags = ("--address", where, "--allow-host", "https://Lab.test/", "--allow-host", "*.tunnel.test")
    with launch("-m", "tame", "explore", "--no-browser", "--port", "{port}", *flags, host=where) as url:
        assert status(url, "[::1]:{}", "http://[::1]:{}") == 101
        assert (
            status(url, "lab.test", "https://lab.test")
            == status(url, "localhost:{}", "https://lab.test")
            == 101
        )
        assert (status(url, "a.tunnel.test"), status(url, "tunnel.test"), status(url, "labxtest")) == (
            200,
            403,
            403,
        )


def test_a_senseless_host_name_is_refused():
    with pytest.raises(tame.InputError, match="--allow-host"):
        serve(None, None, port=0, address="127.0.0.1", browser=False, allowed=["a b"])


def test_tabs_that_close_in_the_middle_of_an_update_leave_no_traceback(address, server_logs):
    async def come_and_go(pause):
        visitor = Visitor(urlparse(address).port, "step=0")
        await visitor.arrive()
        for _ in range(4):
            visitor.press_step()
        await asyncio.sleep(pause)
        visitor.vanish()

    async def visits():
        await asyncio.gather(*map(come_and_go, (0, 0.02, 0.05, 0.1, 0.2)))
        last = Visitor(urlparse(address).port)
        await last.arrive()
        await last.step(1)
        last.leave()

    with ThreadPoolExecutor(1) as pool:  # Playwright may have an event loop running in this thread
        pool.submit(asyncio.run, visits()).result()
    assert "Traceback" not in server_logs[address].read_text()


@pytest.mark.browser
@pytest.mark.parametrize("flags", ["--warm --num-threads 3", "--dev", "--warm --num-procs 2"])
def test_panel_serve(launch, visit, flags):
    where = ("--address", "127.0.0.1", "--port", "{port}", "--allow-websocket-origin", "127.0.0.1:{port}")
    with launch("-m", "panel", "serve", APP, *where, *flags.split(), path="/app") as url:
        user = visit(url + "/app?step=1")
        user.drawn(1)
        user.enter("β, the shift", "7")
        user.press("Step")
        user.drawn(2)
        user.page.wait_for_url("**beta=0.1,7,7&*")
        user.context.close()


CROWDED = """
from tame._cli import main
from tame_explorer._jobs.budget import Budget
Budget.is_crowded = True
main(["explore", "--no-browser", "--port", "{port}"])
"""


@pytest.mark.browser
def test_a_crowded_server_draws_the_film_late_but_answers_it_at_once(launch, visit):
    with launch("-c", CROWDED) as url:
        user = visit(url)
        user.drawn(0)
        for index in 1, 2, 3:
            user.press("Step")
            user.drawn(index)
        expect(user.button("Show step 3")).to_be_visible()
        user.press("Show step 1")
        user.drawn(1)
        user.page.get_by_role("slider", name="Step in view").press("ArrowRight")
        user.rests_at(2)

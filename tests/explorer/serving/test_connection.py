"""A page whose connection fails at awkward moments comes back showing what the server holds."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

# While `stalled` is set, a new socket neither opens nor fails, as on a network that has gone quiet.
FAULTY_NETWORK = """
window.sockets = [];
window.WebSocket = new Proxy(WebSocket, {
  construct(Real, given) {
    const stuck = { readyState: Real.CONNECTING, send() { throw new Error("Still in CONNECTING state") } };
    sockets.push(window.stalled ? stuck : new Real(...given));
    return sockets.at(-1);
  },
});
"""
LOST = "The connection was lost"


@pytest.fixture
def connect(visit):
    def open_page(url):
        user = visit(url, prepare=lambda page: page.add_init_script(FAULTY_NETWORK))
        user.rests_at(0)
        return user

    return open_page


def cut(user):
    user.page.evaluate("window.stalled = true; sockets.at(-1).close()")
    user.sees(LOST)
    user.page.wait_for_function("() => sockets.at(-1).readyState === WebSocket.CONNECTING")


def mend(user):
    user.page.evaluate("window.stalled = false; sockets.at(-1).onclose({ code: 1006 })")
    expect(user.page.get_by_text(LOST)).to_have_count(0)


def test_play_goes_on_after_a_drop(connect, address):
    user = connect(address)
    user.press("Play")
    expect(user.button("Show step 1")).to_be_visible()
    cut(user)
    mend(user)
    user.rests_at(15)
    user.press("Step")
    user.drawn(16)


def test_controls_used_while_it_is_down_go_back_to_what_the_server_holds(connect, address):
    user = connect(address)
    user.drawn(0)
    cut(user)
    user.page.mouse.move(*user.point(100, 100), steps=5)
    user.enter("β, the shift", "7")
    user.press("Step")
    mend(user)
    expect(user.page.get_by_label("β, the shift")).to_have_value("0.1")
    user.press("Step")
    user.rests_at(1)


@pytest.mark.parametrize("heard", [0, 1], ids=["nothing", "part of a message"])
def test_updates_lost_on_the_way_are_made_up(connect, address, heard):
    user = connect(address + "/?tab=biology")
    user.page.evaluate(
        """(heard) => {
        const socket = sockets[0], deliver = socket.onmessage;
        window.missed = "";
        socket.onmessage = (event) => (heard-- > 0 ? deliver(event) : (missed += event.data));
        }""",
        heard,
    )
    user.tab_button("Matrix").click()
    user.press("Step")
    user.page.wait_for_function(r"() => missed.includes('data-drawn=\\\"1\\\"')")
    cut(user)
    mend(user)
    user.rests_at(1)
    user.drawn(1)
    before = user.checksum()
    user.press("Step")
    user.drawn(2)
    assert user.checksum() != before


def test_an_upload_goes_on_after_a_drop(connect, address):
    user = connect(address + "/?tab=data")
    user.page.evaluate(
        """() => {
        const socket = sockets[0], send = socket.send.bind(socket);
        let pieces = 0;
        socket.send = (frame) => (frame.length > 1e6 && ++pieces == 2 ? socket.close() : send(frame));
        }"""
    )
    edges = "".join(f"node_{k:020}\tnode_{k + 1:020}\n" for k in range(1000)).encode() * 150
    user.upload("Network G", {"name": "large.tsv", "mimeType": "text/plain", "buffer": edges})
    expect(user.page.get_by_role("row", name="rows 150,000")).to_be_visible()
    assert user.page.evaluate("sockets.length") == 2


def test_a_page_that_outlives_its_session_says_so(connect, launch):
    serve = ("-m", "tame", "explore", "--no-browser", "--port", "{port}")
    with launch(*serve) as url:
        user = connect(url)
    user.sees(LOST)
    with launch(*serve, port=int(url.rpartition(":")[2])):
        user.sees("The server no longer has this session")
        user.page.reload()
        user.drawn(0)

"""Sessions without a page, and pages in Chromium against a real server on loopback."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect, sync_playwright

from tame_explorer._session import inputs
from tame_explorer._session.session import Session

ROOT = Path(__file__).resolve().parents[2]
# Long enough for a slow machine to compile the kernels. Nothing waits this long unless it is failing.
PATIENCE = 180
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def open_session():
    """Makes sessions with an example loaded, and closes them."""
    sessions = []

    def make(example="classroom", budget=None):
        sessions.append(session := Session(budget))
        session.load(inputs.example(example))
        session.worker.wait()
        return session

    yield make
    for session in sessions:
        session.close()


@pytest.fixture
def session(open_session):
    return open_session()


@pytest.fixture(scope="session")
def server_logs():
    """The log file of each server, by its address."""
    return {}


@pytest.fixture(scope="session")
def launch(tmp_path_factory, server_logs):
    """Runs ``python <arguments>`` as a server, with ``{port}`` filled in, and gives its address."""

    @contextmanager
    def server(*arguments, path="/", env=None, cwd=None, port=0, host="127.0.0.1"):
        with socket.create_server(("127.0.0.1", port)) as probe:
            port = probe.getsockname()[1]
        folder = tmp_path_factory.mktemp("server")
        # The paper's data may come only from an empty local folder.
        settings = {"TAME_DATA_URL": str(folder), "TAME_CACHE": str(folder / "cache")} | (env or {})
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log = server_logs[url] = folder / "log"
        with log.open("w") as stream:
            command = [sys.executable, *(str(word).format(port=port) for word in arguments)]
            process = subprocess.Popen(
                command,
                cwd=cwd or folder,
                env=os.environ | settings,
                stdout=stream,
                stderr=stream,
                start_new_session=True,
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while not _answers(url + path):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            yield url
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)  # with the workers that it has forked
            try:
                process.wait(20)
            finally:
                process.kill()
        # Jupyter's own server logs one when a tab closes early. A kernel's go to the notebook.
        assert "Traceback" not in log.read_text() or "jupyterlab" in arguments, log.read_text()

    return server


def _answers(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE):
            return True
    except OSError:
        return False


@pytest.fixture(scope="session")
def address(launch):
    with launch("-m", "tame", "explore", "--no-browser", "--port", "{port}") as url:
        yield url


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


class Visitor:
    """A browser tab, which may ask for nothing outside loopback and may raise no script error."""

    CHECKSUM = (
        "Bokeh.documents.flatMap(d => [...d.all_models]).find(m => m.name === 'X')"
        ".data_source.data.image[0].reduce((sum, pixel) => (sum * 31 + pixel) % 1000000007, 0)"
    )

    def __init__(self, browser, size):
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(1000 * PATIENCE)
        self.outside, self.errors = [], []
        self.context.route(lambda url: urlparse(url).hostname != "127.0.0.1", self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def tab_button(self, name):
        return self.page.get_by_role("tab", name=name, exact=True)

    def tab(self, name):
        self.tab_button(name).click()
        expect(self.tab_button(name)).to_have_attribute("aria-selected", "true")

    def enter(self, label, text):
        box = self.page.get_by_label(label, exact=True).filter(visible=True)
        box.fill(text)
        box.press("Enter")

    def choose(self, label, words):
        self.page.get_by_role("combobox", name=label).select_option(label=words)

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def rests_at(self, index):
        expect(self.page.locator("header .iteration")).to_have_text(f"Step {index}")
        expect(self.page.locator("header [role=status]")).to_have_text("Ready")

    def settles(self):
        """Wait until the page has stopped changing."""
        self.page.wait_for_function("() => Bokeh.documents[0].is_idle")
        self.page.evaluate(
            """() => new Promise((done) => {
            let timer = setTimeout(done, 500);
            Bokeh.documents[0].on_change(() => { clearTimeout(timer); timer = setTimeout(done, 500) });
            })"""
        )

    def drawn(self, index):
        expect(self.page.locator(f"[data-drawn='{index}']").filter(visible=True)).to_be_visible()

    def tile(self, name):
        return self.page.locator("header .tile", has_text=name).locator("b")

    def upload(self, label, *files):
        self.page.get_by_label(label, exact=True).set_input_files(files)
        expect(self.page.locator("label.upload", has_text=re.compile(f"^{label}"))).to_contain_text(
            re.compile("[✓✗…]")
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return Path(download.value.path()).read_bytes()

    def plot(self, expression):
        """Evaluate JavaScript with `plot`, the matrix's figure, and `image`, the data of its picture."""
        return self.page.evaluate(
            """() => {
            const glyph = Bokeh.documents.flatMap(d => [...d.all_models]).find(m => m.name === "X");
            const plot = [...glyph.document.all_models].find(m => m.renderers?.includes?.(glyph));
            const image = glyph.data_source.data, view = Bokeh.index.find_one(plot);
            return """
            + expression
            + "}"
        )

    def checksum(self):
        return self.page.evaluate(self.CHECKSUM)

    def point(self, column, row):
        """Where a place in the matrix is on the screen."""
        return self.plot(
            f"[view.el.getBoundingClientRect().x + view.frame.x_scale.compute({column}),"
            f" view.el.getBoundingClientRect().y + view.frame.y_scale.compute({row})]"
        )


@pytest.fixture
def visit(browser):
    visitors = []

    def open_page(url, size=(1366, 768), prepare=None):
        visitors.append(visitor := Visitor(browser, size))
        if prepare:
            prepare(visitor.page)
        visitor.page.goto(url)
        return visitor

    yield open_page
    for visitor in visitors:
        visitor.context.close()
        assert (visitor.outside, visitor.errors) == ([], [])


@pytest.fixture
def user(visit, address):
    visitor = visit(address)
    visitor.rests_at(0)
    visitor.drawn(0)
    return visitor

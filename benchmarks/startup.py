"""How soon the dashboard is of use, with no compiled kernels and with them cached. Needs Chromium."""

import os
import shutil
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import Page, sync_playwright

from benchmarks.data import Data
from benchmarks.measure import process, row, table


def run(_: Data, __: float) -> None:
    table("Seconds from starting `tame explore`", "Kernels", "Listening", "First picture", "First step")
    if not (chromium := shutil.which("chromium")):
        print("Skipped: chromium is not on the path.")
        return
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with tempfile.TemporaryDirectory() as cache, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        row("Not yet compiled", *_visit(browser.new_page(), cache))
        # That server was stopped before it had compiled the rest.
        process("-c", "from tame._runs.warmup import warm_up; warm_up()", NUMBA_CACHE_DIR=cache)
        row("Cached", *_visit(browser.new_page(), cache))


def _visit(page: Page, cache: str) -> list[str]:
    command = [sys.executable, "-u", "-m", "tame", "explore", "--no-browser", "--port", "0"]
    environment, began = {**os.environ, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
    with subprocess.Popen(
        command, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as server:
        try:
            assert server.stdout is not None
            address = next(
                word for line in server.stdout for word in line.split() if word.startswith("http://")
            )
            moments = [time.perf_counter()]
            page.set_default_timeout(300_000)
            page.goto(address)
            page.locator("[data-drawn='0']").first.wait_for()
            moments.append(time.perf_counter())
            page.get_by_role("button", name="Step", exact=True).click()
            page.locator("[data-drawn='1']").first.wait_for()
            moments.append(time.perf_counter())
        finally:
            page.close()
            server.kill()
    return [f"{moment - began:.1f}" for moment in moments]

"""Take the README's picture from the real page: ``python assets/make_dashboard.py``. Needs Chromium."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]


def photograph(url: str, target: Path) -> None:
    expect.set_options(timeout=180_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1440, "height": 810}, device_scale_factor=1.5)
        page.goto(f"{url}?example=classroom&step=15")
        expect(page.locator(".film img")).to_have_count(16)
        page.get_by_role("button", name="Show step 2").click()
        expect(page.locator("[data-drawn='2']")).to_be_visible()
        page.wait_for_function("() => Bokeh.documents[0].is_idle")
        page.screenshot(path=target)


def main() -> None:
    command = [sys.executable, "-m", "tame", "explore", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            url = re.findall(r"http://\S+", server.stdout.readline())[0]
            photograph(url, Path(__file__).with_name("dashboard.png"))
        finally:
            server.terminate()
            server.communicate()


if __name__ == "__main__":
    main()

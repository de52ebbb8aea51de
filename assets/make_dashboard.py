"""Take the README's pictures from the real page: ``python assets/make_dashboard.py [PROJECT]``.

It needs Chromium. The map needs a project: yeast-human, solved, with its aliases, annotations and ontology.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]


def photograph(url: str, folder: Path) -> None:
    expect.set_options(timeout=180_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1440, "height": 810}, device_scale_factor=1.5)
        page.goto(f"{url}?example=classroom&step=15")
        expect(page.locator(".film img")).to_have_count(16)
        page.get_by_role("button", name="Show step 2").click()
        expect(page.locator("[data-drawn='2']")).to_be_visible()
        page.wait_for_function("() => Bokeh.documents[0].is_idle")
        page.screenshot(path=folder / "dashboard.png")
        if len(sys.argv) > 1:
            page.emulate_media(color_scheme="dark")
            page.goto(f"{url}?tab=data")
            page.get_by_label("Open a project").set_input_files(sys.argv[1])
            expect(page.locator("header").get_by_text("sure pairs")).to_be_visible()
            page.get_by_role("tab", name="Map", exact=True).click()
            expect(page.locator("text.region").nth(10)).to_be_visible()
            page.screenshot(path=folder / "map.png")


def main() -> None:
    command = [sys.executable, "-m", "tame", "explore", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            url = re.findall(r"http://\S+", server.stdout.readline())[0]
            photograph(url, Path(__file__).parent)
        finally:
            server.terminate()
            server.communicate()


if __name__ == "__main__":
    main()

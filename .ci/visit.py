"""Start the server command given as arguments, open its page in Chromium, and press Step."""

import shutil
import socket
import subprocess
import sys
import time

from playwright.sync_api import expect, sync_playwright

PATIENCE = 300  # seconds; a new environment compiles every kernel


def wait_for(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    sys.exit("The server did not start.")


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with subprocess.Popen([*sys.argv[1:], "--port", str(port)]) as server, sync_playwright() as playwright:
        try:
            wait_for(server, port)
            flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
            page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
            page.set_default_timeout(PATIENCE * 1000)
            page.goto(f"http://localhost:{port}/")
            page.get_by_role("button", name="Step", exact=True).click()
            expect(page.get_by_text("Step 1", exact=True).first).to_be_visible(timeout=PATIENCE * 1000)
            print("Served and stepped:", *sys.argv[1:3])
        finally:
            server.terminate()


if __name__ == "__main__":
    main()

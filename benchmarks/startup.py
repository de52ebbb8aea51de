"""How soon the dashboard is of use, to one visitor and to a hall. Needs Chromium."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks import classroom
from benchmarks.data import Data
from benchmarks.measure import row, table

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-gpu"]
_MEMORY = "A hundred stepping: server's memory"


def run(_: Data, u: float) -> None:
    if not shutil.which("chromium"):
        print("Skipped: chromium is not on the path.")
        return
    with tempfile.TemporaryDirectory() as empty:
        found = _measure({"NUMBA_CACHE_DIR": empty})
    table("The dashboard, from starting `tame explore`", "Measure", "Value", "In u")
    for name, value in found.items():
        row(name, *((f"{value:.2f} GB", "") if name == _MEMORY else (f"{value:.2f} s", f"{value / u:.2f}")))


def _measure(environment: dict[str, str]) -> dict[str, float]:
    found: dict[str, float] = {}
    for kernels in ("nothing compiled", "cached"):
        with _first_visit(environment) as (port, server, moments):
            found |= {f"{name}, {kernels}": seconds for name, seconds in moments.items()}
            classroom.wait_until_idle(server)  # the rest of the kernels are compiled meanwhile
            if kernels == "cached":
                found |= asyncio.run(_hall(port, server))
    return found


@contextmanager
def _first_visit(environment: dict[str, str]) -> Iterator[tuple[int, psutil.Process, dict[str, float]]]:
    command = [sys.executable, "-u", "-m", "tame", "explore", "--no-browser", "--port", "0"]
    server = None
    try:
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=_QUIET
            ).new_page()
            page.set_default_timeout(300_000)
            began = time.perf_counter()
            server = subprocess.Popen(
                command, env=os.environ | environment, text=True, stdout=subprocess.PIPE
            )
            assert server.stdout
            port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])
            page.goto(f"http://127.0.0.1:{port}/", wait_until="commit")
            page.locator("[data-drawn='0']").first.wait_for()
            moments = {"First picture": time.perf_counter() - began}
            page.get_by_role("button", name="Step", exact=True).click()
            page.locator("[data-drawn='1']").first.wait_for()
            moments["First step"] = time.perf_counter() - began
        yield port, psutil.Process(server.pid), moments
    finally:
        if server:
            server.kill()
            server.communicate()


async def _hall(port: int, server: psutil.Process) -> dict[str, float]:
    """Every answer is checked against the engine, and a wrong one ends the run."""
    first, thirty = await classroom.open_pages(port, range(30))
    others, seventy = await classroom.open_pages(port, range(30, 100))
    waits = await classroom.take_steps(first + others, steps=3, every=3)
    return {
        "Thirty pages opened at once, all drawn": thirty,
        "Seventy more at once": seventy,
        "A hundred stepping every 3 s: median wait": float(np.median(waits)),
        "A hundred stepping: 95% of waits": float(np.percentile(waits, 95)),
        _MEMORY: server.memory_info().rss / 1e9,
    }

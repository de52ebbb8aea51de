"""A class at work: visitors step `classroom` on a real server on loopback, and each answer is checked.

    python benchmarks/classroom.py [--visitors 30] [--steps 5] [--visits 50]

A visitor here is a websocket that says what the page's scripts would say, so thirty fit on a laptop.
Each has a β of its own, and so results of its own. Drawing in the browser is not part of the times.
"""

import argparse
import asyncio
import json
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import tame

PATIENCE = 300


class Visitor:
    def __init__(self, port: int, query: str = "") -> None:
        self._host, self._query = f"127.0.0.1:{port}", query
        self._heard = ""

    async def arrive(self) -> None:
        page = await AsyncHTTPClient().fetch(
            f"http://{self._host}/?{self._query}", connect_timeout=PATIENCE, request_timeout=PATIENCE
        )
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        self._socket = await websocket_connect(
            f"ws://{self._host}/ws", subprotocols=["bokeh", token], max_message_size=2**28
        )
        await self._hear("ACK")
        self._say("PULL-DOC-REQ", {})
        await self._hear('"roots"')
        models = list(_models(json.loads(self._last)))
        self._step = next(m["id"] for m in models if m["attributes"].get("label") == "Step")
        data = next(m for m in models if m["attributes"].get("farewell"))
        self._tabs = next(m["id"] for m in models if m["attributes"].get("data") is data)
        self._event("document_ready")
        await self._hear('data-drawn=\\"0')

    async def step(self, index: int) -> int:
        """Press Step, wait for its picture, and return the triangles that the header shows."""
        self._heard = ""
        self._event("button_click", model={"id": self._step})
        await self._hear(f'data-drawn=\\"{index}\\"')
        shown = re.findall(r"<b>([\d,]+)</b><small>conserved triangles", self._heard)
        return int(shown[-1].replace(",", ""))

    def leave(self) -> None:
        self._event("data_event", model={"id": self._tabs}, data="farewell")
        self._socket.close()

    async def _hear(self, text: str) -> None:
        while text not in self._heard:
            message = await asyncio.wait_for(self._socket.read_message(), PATIENCE)
            if message is None:
                raise ConnectionError("The server closed the websocket.")
            if isinstance(message, str):
                self._heard, self._last = self._heard + message, message

    def _say(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name: str, **values: Any) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._say(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )


def _models(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and "attributes" in node:
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _models(child)


@contextmanager
def server() -> Iterator[tuple[int, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "tame", "explore", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout and process.stdout.readline(), "The server did not start."
            yield port, psutil.Process(process.pid)
        finally:
            process.terminate()
            process.communicate()


def _spread(seconds: list[float]) -> str:
    return "median {:.2f} s, 95% {:.2f} s, slowest {:.2f} s".format(*np.percentile(seconds, [50, 95, 100]))


async def lesson(port: int, visitors: int, steps: int, pause: float) -> str:
    """All arrive at once. Each then presses Step, after a random pause of up to `pause` seconds."""
    problem, rng = tame.example("classroom"), np.random.default_rng(0)
    betas = [round(0.1 * k, 1) for k in range(visitors)]
    right = [
        [step.scores.triangles for step in tame.iterate(problem, beta=beta, iterations=steps, tolerance=0)]
        for beta in betas
    ]
    people, waits = [Visitor(port, f"beta={beta}") for beta in betas], []
    began = time.perf_counter()
    await asyncio.gather(*(person.arrive() for person in people))
    arrival = time.perf_counter() - began

    async def work(person: Visitor, expected: list[int]) -> None:
        for index in range(1, steps + 1):
            await asyncio.sleep(rng.uniform(0, pause))
            pressed = time.perf_counter()
            shown = await person.step(index)
            waits.append(time.perf_counter() - pressed)
            if shown != expected[index]:
                raise SystemExit(f"A visitor saw {shown} triangles at step {index}, not {expected[index]}.")

    await asyncio.gather(*map(work, people, right))
    for person in people:
        person.leave()
    return f"all drawn in {arrival:.1f} s; {len(waits)} steps, all right; {_spread(waits)}"


async def hog(port: int) -> None:
    """Step a problem of the paper's size until cancelled."""
    person = Visitor(port, "example=paper-size&beta=100")
    await person.arrive()
    try:
        for index in range(1, 200):
            await person.step(index)
    finally:
        person.leave()


async def measure(port: int, process: psutil.Process, options: argparse.Namespace) -> None:
    def memory() -> str:
        return f"{process.memory_info().rss / 2**20:,.0f} MB"

    async def settle() -> None:
        """Wait until the server has nothing left to compile or to clear away."""
        await asyncio.sleep(12)
        while process.cpu_percent(1) > 10:
            pass

    await lesson(port, 1, 1, 0)
    await settle()
    print(f"One visitor: {await lesson(port, 1, options.steps, 0)}; server {memory()}")
    for visit in range(1, options.visits + 1):
        await lesson(port, 1, options.steps, 0)
        if visit % 10 == 0:
            await settle()
            print(f"After {visit} visits: server {memory()}, {process.num_threads()} threads")
    rounds = {
        "a step every 3 s or so": (6, False),
        "all pressing without pause": (0, False),
        "a step every 3 s or so, beside one who steps paper-size without pause": (6, True),
    }
    for words, (pause, crowded) in rounds.items():
        large = asyncio.create_task(hog(port)) if crowded else None
        outcome = await lesson(port, options.visitors, options.steps, pause)
        print(f"{options.visitors} visitors, {words}: {outcome}; server {memory()}")
        if large and not large.cancel():
            large.result()
        await settle()


def main() -> None:
    parser = argparse.ArgumentParser(description="Load a local explorer as a class would.")
    parser.add_argument("--visitors", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--steps", type=int, default=5, choices=range(1, 16), metavar="1..15")
    parser.add_argument("--visits", type=int, default=50, choices=range(501), metavar="0..500")
    options = parser.parse_args()
    with server() as (port, process):
        asyncio.run(measure(port, process, options))


if __name__ == "__main__":
    main()

"""A class at work: visitors step `classroom` on a real server on loopback, and each answer is checked.

    python benchmarks/classroom.py [--visitors 100] [--steps 5] [--visits 50]

A visitor here is a websocket that says what the page's scripts would say, so a hundred fit on a laptop.
Each has a β of its own, so that no step is shared. Drawing in the browser is not part of the times.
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
from functools import cache
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import tame

PATIENCE = 300


class Visitor:
    def __init__(self, port: int, query: str = "") -> None:
        self._host, self._query = f"127.0.0.1:{port}", query
        self._heard = ""

    async def arrive(self) -> None:
        page = await AsyncHTTPClient(max_clients=100).fetch(
            f"http://{self._host}/?{self._query}", connect_timeout=PATIENCE, request_timeout=PATIENCE
        )
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(f"ws://{self._host}/ws", connect_timeout=PATIENCE, request_timeout=PATIENCE)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token], max_message_size=2**28)
        await self._hear("ACK")
        self._say("PULL-DOC-REQ", {})
        await self._hear('"roots"')
        models = list(_models(json.loads(self._last)))
        self._step = next(m["id"] for m in models if m["attributes"].get("label") == "Step")
        self._tab = next(m["id"] for m in models if m["attributes"].get("class_name") == "Tab")
        self._tell_tab({"hello": {}})
        self._event("document_ready")
        await self._hear('data-drawn=\\"0')

    async def step(self, index: int) -> int:
        """Press Step, wait for its picture, and return the triangles that the header shows."""
        self._heard = ""
        self.press_step()
        await self._hear(f'data-drawn=\\"{index}\\"')
        shown = re.findall(r"<b>([\d,]+)</b><small>conserved triangles", self._heard)
        return int(shown[-1].replace(",", ""))

    def press_step(self) -> None:
        self._event("button_click", model={"id": self._step})

    def leave(self) -> None:
        self._tell_tab({"farewell": True})
        self._socket.close()

    def vanish(self) -> None:
        """Drop the connection without a word."""
        self._socket.stream.close()

    def _tell_tab(self, message: dict[str, Any]) -> None:
        self._event("data_event", model={"id": self._tab}, data=message)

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


def wait_until_idle(process: psutil.Process) -> None:
    """For two quiet seconds, but no longer than `PATIENCE`."""
    for _ in range(PATIENCE // 2):
        if process.cpu_percent(2) < 10:
            return


def _spread(seconds: list[float]) -> str:
    return "median {:.2f} s, 95% {:.2f} s, slowest {:.2f} s".format(*np.percentile(seconds, [50, 95, 100]))


def shift(k: int) -> float:
    return round(0.1 * (k + 1), 1)


async def open_pages(port: int, numbers: range) -> tuple[list[Visitor], float]:
    """These visitors arrive in the same instant. Also gives the seconds until the last has a picture."""
    people, began = [Visitor(port, f"beta={shift(k)}") for k in numbers], time.perf_counter()
    await asyncio.gather(*(person.arrive() for person in people))
    return people, time.perf_counter() - began


@cache
def _right(beta: float, steps: int) -> list[int]:
    run = tame.iterate(tame.example("classroom"), beta=beta, iterations=steps, tolerance=0)
    return [step.scores.triangles for step in run]


async def take_steps(people: list[Visitor], steps: int, every: float) -> list[float]:
    """Each presses Step once in `every` seconds, or once they have their last answer. Gives the waits."""
    right = [_right(shift(k), steps) for k in range(len(people))]
    offsets, waits, began = np.random.default_rng(0).uniform(0, every, len(people)), [], time.perf_counter()

    async def work(person: Visitor, expected: list[int], offset: float) -> None:
        for index in range(1, steps + 1):
            await asyncio.sleep(began + offset + (index - 1) * every - time.perf_counter())
            pressed = time.perf_counter()
            shown = await person.step(index)
            waits.append(time.perf_counter() - pressed)
            if shown != expected[index]:
                raise SystemExit(f"A visitor saw {shown} triangles at step {index}, not {expected[index]}.")

    await asyncio.gather(*map(work, people, right, offsets))
    return waits


async def lesson(port: int, visitors: int, steps: int, every: float) -> str:
    people, arrival = await open_pages(port, range(visitors))
    waits = await take_steps(people, steps, every)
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
        wait_until_idle(process)

    await lesson(port, 1, 1, 0)
    await settle()
    print(f"One visitor: {await lesson(port, 1, options.steps, 0)}; server {memory()}")
    for visit in range(1, options.visits + 1):
        await lesson(port, 1, options.steps, 0)
        if visit % 10 == 0:
            await settle()
            print(f"After {visit} visits: server {memory()}, {process.num_threads()} threads")
    rounds = {
        "a step every 3 s": (3, False),
        "all pressing without pause": (0, False),
        "a step every 3 s, beside one who steps paper-size without pause": (3, True),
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
    parser.add_argument("--visitors", type=int, default=100, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--steps", type=int, default=5, choices=range(1, 16), metavar="1..15")
    parser.add_argument("--visits", type=int, default=50, choices=range(501), metavar="0..500")
    options = parser.parse_args()
    with server() as (port, process):
        asyncio.run(measure(port, process, options))


if __name__ == "__main__":
    main()

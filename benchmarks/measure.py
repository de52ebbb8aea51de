"""Timing, peak memory and tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
# A child's peak memory starts at its parent's, so a small go-between starts the command and reports.
GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(call: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time of a call, and its result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - began)
    return sorted(times)[repeats // 2], result


def process(*arguments: object, **environment: str) -> tuple[float, float, str]:
    """Run Python with these arguments. Give its seconds, its peak memory in GB, and what it printed."""
    command = [sys.executable, "-c", GO_BETWEEN, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **environment})
    if done.returncode:
        raise RuntimeError(done.stderr)
    *lines, last = done.stdout.splitlines()
    seconds, peak = map(float, last.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, "\n".join(lines)


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    texts = (
        f"{c:,}" if isinstance(c, int) else f"{c:.3f}" if isinstance(c, float) else c or "" for c in cells
    )
    print("|", " | ".join(map(str, texts)), "|", flush=True)

"""Compiles the kernels and imports the slow libraries before anyone needs them.

That holds Python's lock, so it stands back while pages are opening.
"""

import gc
import subprocess
import sys
import threading
import time
from functools import cache

from tame_explorer._drawing import raster
from tame_explorer._engine import warm_up
from tame_explorer._maps import forces, shading

_not_before = 0.0


def put_off(seconds: float) -> None:
    global _not_before
    _not_before = time.monotonic() + seconds


@cache
def start() -> None:
    threading.Thread(target=_work, name="tame-warm-up", daemon=True).start()


def compile_elsewhere() -> None:
    """Fill the kernels' cache on disk from another process, which leaves this one safe to fork."""
    subprocess.run(
        [sys.executable, "-c", f"from {warm_up.__module__} import warm_up; warm_up()"], check=False
    )


def _work() -> None:
    for stage in (warm_up, raster.warm_up, forces.warm_up, shading.warm_up, _import_charts):
        while time.monotonic() < _not_before:
            time.sleep(0.05)
        stage()


def _import_charts() -> None:
    import holoviews.plotting.bokeh  # noqa: F401


def tune_interpreter() -> None:
    """For a process that only serves pages."""
    gc.set_threshold(50_000, 20, 50)  # a page is tens of thousands of objects that last
    # A small step lets go of Python's lock at every kernel, and would wait 5 ms each time to get it back.
    sys.setswitchinterval(0.0003)

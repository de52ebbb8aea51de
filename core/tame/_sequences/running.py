"""Run another program so that, however the work ends, neither it nor any child of its is left."""

import atexit
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from tame._base.errors import TameError
from tame._base.report import shorten

POLL = 0.1  # seconds between looks at Stop


class ProgramFailed(TameError):
    """A search program could not be run, or did not finish."""


def run(name: str, command: Sequence[str], folder: Path, watch: Callable[[str], None]) -> str:
    """Return what it printed. Meanwhile `watch` gets the same so far, and may raise to stop it."""
    log = folder / "log"
    try:
        with log.open("wb") as stream:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"TMPDIR": ".", "TTY": "0"},  # MMseqs2 then draws plain bars
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
    except OSError as error:
        raise ProgramFailed(f"{name} could not be started: {error.strerror}. Install it again.") from None
    stop = atexit.register(partial(_stop, process))  # a server's threads do not unwind when it exits
    try:
        while process.returncode is None:
            watch(log.read_text("utf-8", "replace"))
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL)
    finally:
        stop()
        atexit.unregister(stop)
    printed = log.read_text("utf-8", "replace")
    if process.returncode:
        raise ProgramFailed(f"{name} failed{_cause(process.returncode, printed)}")
    return printed


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _cause(status: int, printed: str) -> str:
    lines = [line.strip() for line in printed.splitlines() if line.strip()]
    said = [line for line in lines if re.search(r"(?i)\b(error|killed|illegal|cannot|fault)\b", line)]
    words = f" It said: {shorten(' '.join((said or lines)[-3:]), 400)}" if lines else ""
    if status == -9 or "Killed" in words:
        return f": it was killed, most likely for lack of memory.{words}"
    if status == -4 or "Illegal instruction" in words:
        return f": it was built for another kind of processor. Install a build for this machine.{words}"
    return f", with status {status}.{words}"


@contextmanager
def unwinding() -> Iterator[None]:
    """Let `kill` or a closed terminal end Python by an exception, so that what it has started is cleared."""
    signals = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in signals if in_main and signal.getsignal(each) == signal.SIG_DFL]
    for each in taken:
        signal.signal(each, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)

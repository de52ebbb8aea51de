"""Work that no page shows now, kept in case its visitor comes back. It gives way to work that is in use."""

import gc
import threading
import time
from dataclasses import dataclass, field
from typing import Any

KEEP_SECONDS = 30 * 60
MOST_KEPT = 100


@dataclass(frozen=True, eq=False)
class Work:
    """The values of a session, and the accounts that its steps and its uploads are charged to."""

    values: dict[str, Any]
    history: Any
    inputs: Any
    since: float = field(default_factory=time.monotonic)


class Shelf:
    def __init__(self) -> None:
        self._kept: dict[str, Work] = {}
        self._lock = threading.RLock()

    def put(self, key: str, work: Work) -> None:
        with self._lock:
            self._kept.pop(key, None)
            self._kept[key] = work
            if len(self._kept) > MOST_KEPT:
                # A link brings back an example's steps, so uploads are the last to go.
                del self._kept[min(self._kept, key=lambda key: self._kept[key].inputs.used > 0)]

    def __contains__(self, key: str) -> bool:
        return key in self._kept

    def take(self, key: str) -> Work | None:
        with self._lock:
            return self._kept.pop(key, None)

    def clear_expired(self) -> None:
        with self._lock:
            oldest = time.monotonic() - KEEP_SECONDS
            self._kept = {key: work for key, work in self._kept.items() if work.since > oldest}

    def make_room(self, pool: Any) -> bool:
        """Drop the oldest work that draws on `pool`, and say whether there was any."""
        with self._lock:
            keys = [
                key
                for key, work in self._kept.items()
                if any(
                    share.used and pool in (share, share.parent) for share in (work.inputs, work.history.disk)
                )
            ]
            if keys:
                del self._kept[keys[0]]
        if keys:
            gc.collect()  # bytes are given back when their holders are freed
        return bool(keys)

"""The memory and processors that this process may use, which under Slurm or in a container are not all."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

PROCESS = Path("/proc/self")
# For control groups v2 and v1: the limit, the usage, and the prefix of the totals in memory.stat.
MEMORY_FILES = [
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]


def cpus() -> int:
    """How many processors this process can keep busy: those it may run on, within any quota of time."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _groups("cpu"):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):  # no quota is "max" in v2, and -1 in v1
                quota, period = (int(word) for name in names for word in (group / name).read_text().split())
                if quota > 0:
                    counts.append(math.ceil(quota / period))
    return min(counts)


def free_memory() -> int:
    """The bytes that this process could still take, within every limit on it and on its control groups."""
    room = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        for limit, usage, prefix in MEMORY_FILES:
            with suppress(OSError, ValueError):
                left = int((group / limit).read_text()) - int((group / usage).read_text())
                room.append(left + _file_cache(group, prefix))
    with suppress(AttributeError):  # only some systems have this limit
        if (cap := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
            room.append(cap - psutil.Process().memory_info().vms)
    return max(0, min(room))


def _file_cache(group: Path, prefix: str) -> int:
    """The part of a group's usage that the system takes back before it kills anything."""
    with suppress(OSError, ValueError):
        counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return sum(int(counts.get(f"{prefix}{kind}_file", 0)) for kind in ("active", "inactive"))
    return 0


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, any of which may set a limit."""
    try:
        memberships, mounts = (
            (PROCESS / name).read_text(errors="replace").splitlines() for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    # A line is "id:controllers:path", and names no controller in v2.
    paths = {c: path for _, names, path in (m.split(":", 2) for m in memberships) for c in names.split(",")}
    for mount in mounts:
        fields = mount.split(" ")
        kind, options = fields[fields.index("-") + 1], fields[-1].split(",")
        key = "" if kind == "cgroup2" else controller if kind == "cgroup" and controller in options else None
        if key in paths:
            root, folder = (re.sub(r"\\(\d{3})", lambda code: chr(int(code[1], 8)), f) for f in fields[3:5])
            own = PurePosixPath(paths[key])
            # A container may see only its own part of the tree, mounted as if it were the whole.
            inner = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
            yield from (Path(folder, part) for part in (inner, *inner.parents))

"""Control groups, as files in a temporary folder."""

import os
from types import SimpleNamespace

import psutil
import pytest

import tame
from tame._base import machine

MB = 1_000_000


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=900 * MB))

    def write(membership, root, kind, files):
        folder = tmp_path / "control groups"
        (tmp_path / "cgroup").write_text(f"9:name=systemd:/other\n{membership}\n")
        escaped = str(folder).replace(" ", r"\040")
        (tmp_path / "mountinfo").write_text(
            f"1 0 8:1 / / rw - ext4 /dev/sda rw\n2 1 0:2 {root} {escaped} rw shared:4 - {kind}\n"
        )
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(f"{text}\n")

    return write


def test_v2_takes_the_tightest_group_above_the_process_less_its_usage(lay_out):
    files = {
        "job/step/memory.max": "max",
        "job/step/memory.current": 50 * MB,
        "job/step/cpu.max": "max 100000",
        "job/memory.max": 500 * MB,
        "job/memory.current": 480 * MB,
        "job/memory.stat": f"anon 1\nactive_file {10 * MB}\ninactive_file {30 * MB}",
        "job/cpu.max": "250000 100000",
        "neighbour/memory.max": 1,
        "neighbour/memory.current": 0,
    }
    lay_out("0::/job/step", "/", "cgroup2 cgroup2 rw", files)
    assert (machine.free_memory(), machine.cpus()) == (60 * MB, 3)
    with pytest.raises(tame.TooLarge, match=r"0\.1 GB is free"):
        tame.iterate(tame.example("paper-size"))


@pytest.mark.parametrize(("root", "inner"), [("/", "slurm/job/"), ("/slurm/job", "")])
def test_v1_on_a_host_and_in_a_container(lay_out, root, inner):
    files = {
        "memory.limit_in_bytes": 300 * MB,
        "memory.usage_in_bytes": 120 * MB,
        "memory.stat": f"inactive_file 7\ntotal_inactive_file {20 * MB}",
        "cpu.cfs_quota_us": 50_000,
        "cpu.cfs_period_us": 100_000,
    }
    files = {inner + name: text for name, text in files.items()}
    lay_out("4:cpu,memory:/slurm/job", root, "cgroup cgroup rw,cpu,memory", files)
    assert (machine.free_memory(), machine.cpus()) == (200 * MB, 1)


def test_without_limits_the_machine_and_the_affinity_decide(lay_out):
    assert (machine.free_memory(), machine.cpus()) == (900 * MB, 8)
    files = {"memory.limit_in_bytes": 2**63 - 4096, "memory.usage_in_bytes": MB}
    files |= {"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 100_000}
    lay_out("4:cpu,memory:/", "/", "cgroup cgroup rw,cpu,memory", files)
    assert (machine.free_memory(), machine.cpus()) == (900 * MB, 8)

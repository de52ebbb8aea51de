import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import dask
import pytest
from dask.distributed import Client, LocalCluster

import tame
from tame._solver import runs

pytestmark = pytest.mark.slow
PROBLEM = tame.example("foothold")


@contextmanager
def cluster():
    """One worker in a process of its own. A task is given up when its worker dies, and not tried again."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_stop_reaches_a_run_on_dask():
    def never_finish():
        def run(problem, start, seed, effort, work):
            while True:
                work.tick("", 0)
                time.sleep(0.01)

        runs.run = run

    with cluster() as client:
        client.run(never_finish)
        cancel = threading.Event()

        def running():
            return any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

        solution = tame.solve(
            PROBLEM,
            executor=client.get_executor(),
            cancel=cancel,
            progress=lambda *_: running() and cancel.set(),
        )
        assert solution.stopped and solution.scores.recall > 0.9
        eventually(lambda: not running())


def test_stop_reaches_a_run_on_a_thread(monkeypatch, tmp_path):
    cancel = threading.Event()

    def run(problem, start, seed, effort, work):
        cancel.set()
        eventually(lambda: work.tick("", 0))

    monkeypatch.setattr(runs, "run", run)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with ThreadPoolExecutor(1) as executor:
        futures, submit = [], executor.submit
        monkeypatch.setattr(executor, "submit", lambda *job: futures.append(submit(*job)) or futures[-1])
        assert tame.solve(PROBLEM, executor=executor, cancel=cancel).stopped
    assert isinstance(futures[0].exception(), tame.Cancelled) and not list(tmp_path.iterdir())


def test_a_dask_worker_that_dies_costs_only_its_run():
    def die_in_the_next_run():
        runs.run = lambda *_: os._exit(1)

    with cluster() as client:
        client.run(die_in_the_next_run)
        solution = tame.solve(PROBLEM, effort=0.5, executor=client.get_executor())
    assert solution.scores.recall > 0.9 and not solution.stopped
    assert "lost on the executor (KilledWorker)" in " ".join(solution.notes)
    assert "searched once" not in solution.notes[0]


def test_a_broken_pool_of_processes_leaves_the_first_run():
    with ProcessPoolExecutor(1, get_context("spawn"), os._exit, (1,)) as executor:
        solution = tame.solve(PROBLEM, effort=0.5, executor=executor)
    assert solution.scores.recall > 0.9 and "lost on the executor (BrokenProcessPool)" in " ".join(
        solution.notes
    )

"""Whatever becomes of an executor, no call hangs or loses finished work, and each says what was lost."""

import asyncio
import json
import subprocess
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from types import SimpleNamespace

import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster

import tame
from oracles import species
from tame._base.work import QUIET
from tame._cli import main
from tame._runs import remote

PROBLEM, EFFORT, LOST = tame.example("classroom"), 0.5, "lost on the executor"


class Failing(Executor):
    """Does so many jobs, and then meets its `fate` with the future of each other one."""

    def __init__(self, fate, good=0):
        self.fate, self.good, self._client = fate, good, SimpleNamespace(status="running")

    def submit(self, call, *job):
        future, self.good = Future(), self.good - 1
        if self.good >= 0:
            future.set_result(call(*job))
        else:
            self.fate(self, future)
        return future


def refuse(*_):
    raise LookupError("Closed.")


FATES = {
    "submit raises": refuse,
    "cancelled": lambda _, future: future.cancel(),
    "cancelled by asyncio": lambda _, future: future.set_exception(asyncio.CancelledError()),
    "the worker exits": lambda _, future: future.set_exception(SystemExit(1)),
    "never ends": lambda executor, _: setattr(executor._client, "status", "closed"),
}
every_fate = pytest.mark.parametrize("fate", FATES.values(), ids=FATES)


@every_fate
def test_solve_and_frontier_keep_their_finished_runs(fate):
    solution = tame.solve(PROBLEM, effort=EFFORT, executor=Failing(fate, good=1))
    assert solution.scores.recall > 0.9 and LOST in " ".join(solution.notes) and not solution.stopped
    assert LOST in " ".join(next(tame.frontier(PROBLEM, EFFORT, executor=Failing(fate))).notes)


@every_fate
def test_a_sweep_runs_only_the_lost_settings_itself(fate):
    with pytest.warns(UserWarning, match=f"2 settings were {LOST}"):
        table = tame.sweep(PROBLEM, [0, 1, 10], [1], Failing(fate, good=1))
    pd.testing.assert_frame_equal(table, tame.sweep(PROBLEM, [0, 1, 10], [1]))


@every_fate
def test_families_say_what_was_lost(fate):
    graphs, rows = species(3, genes=30)
    found = tame.families(graphs, rows, EFFORT, executor=Failing(fate, good=1))
    assert f"2 comparisons were {LOST}" in found.verdict
    assert found.to_frame().equals(tame.families(graphs, rows, EFFORT).to_frame())
    two = tame.families([PROBLEM.g, PROBLEM.h], PROBLEM.similarity, EFFORT, executor=Failing(fate))
    assert len(two) and LOST in two.verdict


def test_a_pool_that_cancels_its_futures_ends_the_wait():
    release = Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(release.wait)

        def shut_down(stage, _):
            if stage.startswith("Run 2") and pool._work_queue.qsize():
                pool.shutdown(wait=False, cancel_futures=True)

        try:
            solution = tame.solve(PROBLEM, effort=EFFORT, executor=pool, progress=shut_down)
        finally:
            release.set()
    assert solution.scores.recall > 0.9 and f"{LOST} (CancelledError)" in " ".join(solution.notes)


def test_results_come_in_order_whichever_ends_first():
    second_ended = Event()

    def job(number, _):
        second_ended.set() if number == 2 else second_ended.wait()
        return number

    with ThreadPoolExecutor(2) as pool:
        assert list(remote.results(pool, job, [(1,), (2,)], QUIET)) == [1, 2]


SCHEDULER = """
from dask.distributed import LocalCluster
cluster = LocalCluster(n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None)
print(cluster.scheduler_address, flush=True)
input()
"""


@contextmanager
def scheduler():
    """In a process of its own, and with no worker, so that whatever is submitted waits."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


def once_submitted(monkeypatch, act):
    submit, acts = remote._submit, [act]

    def submit_and_act(*job):
        future = submit(*job)
        while acts:
            acts.pop()()
        return future

    monkeypatch.setattr(remote, "_submit", submit_and_act)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["cluster closed", "client closed", "executor shut down"])
def test_solve_outlives_a_dask_cluster(how, monkeypatch):
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, **options) as cluster,
        Client(cluster.scheduler_address, timeout=3, set_as_default=False) as client,
    ):
        executor = client.get_executor()
        acts = {"cluster closed": cluster.close, "client closed": client.close}
        once_submitted(monkeypatch, acts.get(how, lambda: executor.shutdown(wait=False)))
        solution = tame.solve(PROBLEM, effort=EFFORT, executor=executor)
    assert solution.scores.recall > 0.9 and LOST in " ".join(solution.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [["solve"], ["sweep", "--betas", "0,1", "--alphas", "1"]], ids=lambda c: c[0]
)
def test_a_command_outlives_a_scheduler_that_is_killed(command, monkeypatch, capsys):
    with scheduler() as (address, process):
        once_submitted(monkeypatch, process.kill)
        assert main([*command, "--example", "classroom", "--scheduler", address, "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out) and LOST in printed.out + printed.err


def test_a_client_that_fails_to_close_costs_no_result(monkeypatch, capsys):
    client = SimpleNamespace(get_executor=lambda: Failing(refuse, good=100), close=refuse)
    monkeypatch.setattr("distributed.Client", lambda *_, **__: client)
    assert main(["solve", "--example", "toy", "--scheduler", "tcp://127.0.0.1:1", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["scores"]["pairs"] and "did not close" in printed.err

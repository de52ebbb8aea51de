from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import networkx as nx
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster

import tame


@contextmanager
def dask_executor():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster, Client(cluster) as client:
        yield client.get_executor()


def test_rows_are_the_best_steps_of_separate_runs():
    problem = tame.example("classroom")
    table = tame.sweep(problem, [0.1, 100], [0.5, 1])
    assert list(zip(table.beta, table.alpha, strict=True)) == [(0.1, 0.5), (0.1, 1), (100, 0.5), (100, 1)]
    for row in table.itertuples():
        triangles = [
            s.scores.triangles for s in tame.iterate(problem, beta=row.beta, alpha=row.alpha, iterations=3)
        ]
        assert (row.triangles, row.best_step) == (max(triangles), triangles.index(max(triangles)))


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda: ProcessPoolExecutor(1, get_context("spawn")), dask_executor],
    ids=["threads", "processes", "dask"],
)
def test_any_executor_gives_the_same_table(make):
    problem, rows = tame.example("classroom"), []
    with make() as executor:
        table = tame.sweep(problem, [0, 10], [0.5, 1], executor, callback=rows.append)
    pd.testing.assert_frame_equal(table, tame.sweep(problem, [0, 10], [0.5, 1]))
    assert len(rows) == 4


def test_the_default_betas_are_the_papers_and_a_dead_setting_loses_nothing():
    table = tame.sweep(tame.Problem(nx.path_graph(3), nx.path_graph(3)), alphas=[1])
    assert table.beta.tolist() == [0, 0.001, 0.01, 0.1, 1, 10, 100, 1000]

"""Dense networks that cannot fit are refused beforehand, with advice that holds for the command in use."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

import tame
from tame._base.work import QUIET
from tame._cli import main
from tame._inference import dense
from tame._product import memory
from tame._solver import runs
from tame._solver.initialisations import worth_trying
from tame.kernels import triangles

REFUSAL = r"dense networks of [\d,]+ x [\d,]+ nodes needs about [\d.]+ GB"


def unrelated(n, density, directed=False, scale=1.0, **given):
    def network(seed):
        random = np.random.default_rng(seed)
        cells = random.random((n, n)) < density
        edges = np.argwhere(cells if directed else np.triu(cells, 1))
        return tame.Network(
            range(n), edges, weights=scale * random.normal(9, 1, len(edges)), directed=directed
        )

    return tame.Problem(network(0), network(1), **given)


@pytest.mark.parametrize(
    ("density", "directed", "scale"), [(0.35, False, 1), (1, False, 1), (1, True, 1), (1, True, 1e-60)]
)
def test_the_estimate_covers_a_run_and_is_not_far_above_it(density, directed, scale, monkeypatch):
    n = 600
    monkeypatch.setattr(dense, "STEPS", 4)
    problem = unrelated(n, density, directed, scale, similarity=sparse.eye_array(n, format="csr"))
    start = worth_trying(problem, 1)[0]
    runs.run(problem, start, [0], 1, QUIET)  # so that compiling is not measured
    problem._shared.clear()
    tracemalloc.start()
    try:
        runs.run(problem, start, [0], 1, QUIET)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < memory.solving_estimate(problem, whole=True, profiles=True) < 2 * peak


@pytest.mark.parametrize(
    "given", [{}, {"similarity": sparse.eye_array(1500, format="csr")}], ids=["whole", "profiles"]
)
def test_solve_and_families_refuse_before_any_run(given, monkeypatch):
    problem = unrelated(1500, 0.12, **given)
    monkeypatch.setattr(memory, "available", lambda: 10_000_000)
    monkeypatch.delattr(runs, "steps")
    with pytest.raises(tame.TooLarge, match=REFUSAL) as refusal:
        tame.solve(problem)
    assert "constraint" not in str(refusal.value)
    with pytest.raises(tame.TooLarge, match=REFUSAL):
        tame.families([problem.g, problem.h], problem.similarity, effort=2)


LIMITED = """
import resource, psutil, tame
from test_memory import unrelated
problem = unrelated(1500, 0.12)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 100_000_000,) * 2)
try:
    tame.solve(problem)
except tame.TooLarge as refusal:
    print(refusal)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_limit_on_the_address_space_gets_the_refusal(request):
    done = subprocess.run(
        [sys.executable, "-c", LIMITED], cwd=request.path.parent, capture_output=True, text=True
    )
    assert "0.1 GB is free" in done.stdout, done.stderr


def no_memory(*_, **__):
    raise MemoryError


@pytest.mark.parametrize(
    ("command", "advised"),
    [
        ("solve", False),
        ("families", False),
        ("align", True),
        ("sweep", True),
        ("align --constraint pairs", False),
    ],
)
def test_a_command_advises_only_a_flag_that_might_help(command, advised, monkeypatch, capsys, tmp_path):
    (path := tmp_path / "edges").write_text("a b\n")
    monkeypatch.setattr(tame.io, "read_network", no_memory)
    assert main([*command.split(), str(path), str(path)]) == 2
    error = capsys.readouterr().err
    assert "not enough memory" in error and ("--constraint" in error) == advised


def test_triangles_are_walked_if_whole_matrices_do_not_fit(monkeypatch):
    tried = []
    monkeypatch.setattr(triangles, "_multiplied", lambda *_: tried.append(True) or no_memory())
    assert unrelated(300, 1).g.n_triangles == 300 * 299 * 298 // 6 and tried

"""The adaptive shift against the eigenvalues of an explicit Hessian."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import tame
from oracles import apply, motif_tensor, random_problem, unit
from tame._cli import main

MOTIFS = {"edge": nx.path_graph(2), "triangle": nx.complete_graph(3), "square": nx.cycle_graph(4)}


def least_convex_shift(tensor, x, cells):
    order, matrix = tensor.ndim, tensor
    while matrix.ndim > 2:
        matrix = matrix @ x.ravel()
    hessian = order * (order - 1) * matrix[np.ix_(cells, cells)]
    return max(0, (1e-6 - np.linalg.eigvalsh(hessian)[0]) / order)


@pytest.mark.parametrize("constraint", ["none", "pairs"])
@pytest.mark.parametrize("motif", MOTIFS)
@pytest.mark.parametrize("seed", range(3))
def test_each_step_takes_the_shift_of_the_explicit_hessian(seed, motif, constraint):
    problem, g, h, w = random_problem(seed, (7, 8), 0.55)
    tensor = np.kron(motif_tensor(g, MOTIFS[motif]), motif_tensor(h, MOTIFS[motif]))
    used = w > 0 if constraint == "pairs" else np.ones(w.shape, bool)
    steps = list(
        tame.iterate(problem, beta="auto", motif=motif, constraint=constraint, iterations=4, tolerance=0)
    )
    assert steps[0].shift is None
    for before, after in pairwise(steps):
        x, new = (step.x.toarray() if constraint == "pairs" else step.x for step in (before, after))
        shift = least_convex_shift(tensor, x, np.flatnonzero(used))
        assert after.shift == pytest.approx(shift, rel=0.01)
        np.testing.assert_allclose(new, unit(used * apply(tensor, x) + after.shift * x), atol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_eigenvalue_never_falls(seed):
    problem = random_problem(seed, (9, 11), 0.4)[0]
    steps = list(tame.iterate(problem, beta="auto", iterations=12, tolerance=0))[1:]
    assert all(b.eigenvalue >= (1 - 1e-4) * a.eigenvalue for a, b in pairwise(steps))


def test_it_settles_where_no_shift_goes_round_in_circles():
    triangle = nx.complete_graph(3)
    problem = tame.Problem(triangle, triangle, np.diag([1, 1, 0.2]))

    def eigenvalues(beta):
        return [step.eigenvalue for step in tame.iterate(problem, beta=beta, iterations=40, tolerance=0)][1:]

    assert np.ptp(eigenvalues(0)[-4:]) > 0.05
    assert eigenvalues("auto")[-1] == pytest.approx(2 / np.sqrt(3), rel=1e-4)


def test_auto_is_kept_until_a_number_or_another_method_replaces_it():
    problem = tame.example("toy")
    *_, step = tame.iterate(problem, beta="auto", iterations=1)
    assert next(tame.iterate(problem, start=step)).shift > 0
    assert next(tame.iterate(problem, start=step, beta=2)).shift is None
    assert next(tame.iterate(problem, start=step, method="balanced")).settings.beta == 1
    with pytest.raises(tame.InputError, match="only for tame"):
        tame.align(problem, method="isorank", beta="auto")


def test_the_command_reports_each_shift(capsys):
    assert main(["align", "--example", "toy", "--beta", "auto", "--json"]) == 0
    expected = [step.shift for step in tame.align(tame.example("toy"), beta="auto").steps]
    assert [step["shift"] for step in json.loads(capsys.readouterr().out)["steps"]] == expected

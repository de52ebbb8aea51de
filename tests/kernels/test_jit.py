import json
import os
import subprocess
import sys

import numpy as np

import tame
from tame.kernels import jit

FIRST_STEPS = """
import json, tame
from tame.kernels import jit
problem = tame.example("classroom")
first = next(tame.iterate(problem))
first.scores
compiled = [each.__name__ for each in jit._KERNELS if each.signatures]
y = tame.contract(problem, problem.similarity)
print(json.dumps([compiled, first.alignment.partner.tolist(), y.sum(axis=0).tolist()]))
"""


def test_a_small_prior_is_matched_with_no_compiling_and_to_the_same_bits(tmp_path, monkeypatch):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", FIRST_STEPS], env=environment, capture_output=True, check=True
    )
    compiled, partner, sums = json.loads(done.stdout)
    assert compiled == []
    monkeypatch.setattr(jit, "PLAIN_STEPS", 0)
    problem = tame.example("classroom")
    assert next(tame.iterate(problem)).alignment.partner.tolist() == partner
    np.testing.assert_array_equal(tame.contract(problem, problem.similarity).sum(axis=0), sums)

"""Compile the kernels, or load them from the cache, before anyone waits for them."""

import numpy as np

from tame._base import vectors
from tame._methods.method import explain
from tame._methods.settings import METHODS
from tame._model.examples import example
from tame._refinement.refinement import REFINEMENTS
from tame._runs.iterate import iterate
from tame._runs.refine import refine
from tame.kernels.jit import stop_interpreting


def warm_up() -> None:
    """Run each kernel once on a small problem, in the order that a visitor is likely to need them."""
    problem = example("classroom")
    steps = list(iterate(problem, iterations=3))
    explain(steps[0], steps[1], 0, 0)
    for name in REFINEMENTS:
        list(refine(problem, steps[2], name, rounds=1, effort=0.01))
    for name in METHODS:
        list(iterate(problem, method=name, iterations=2))
    list(iterate(problem, motif="clique4", iterations=1))
    stop_interpreting()  # and now those that only a larger problem needs
    for motif in "triangle", "edge":
        list(iterate(example("classroom"), motif=motif, constraint="pairs", iterations=1))
    vectors.moments(large := np.zeros(vectors.SMALL + 1, np.float32))
    vectors.compress(large[None], 1)

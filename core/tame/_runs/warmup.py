"""Compile the kernels, or load them from the cache, before anyone waits for them."""

from tame._methods.explain import explain
from tame._model.examples import example
from tame._refinement.refine import refine
from tame._runs.iterate import iterate


def warm_up() -> None:
    """Run each kernel once on a small problem, in the order that a visitor is likely to need them."""
    problem = example("classroom")
    steps = list(iterate(problem, iterations=3))
    list(refine(problem, steps[2], rounds=1))
    explain(steps[0], steps[1], 0, 0)
    list(iterate(problem, method="balanced", iterations=2))
    list(refine(problem, steps[2], "anneal", rounds=1, effort=0.01))
    list(iterate(problem, method="isorank", iterations=1))
    list(iterate(problem, motif="clique4", iterations=1))

"""Estimate memory before allocating it."""

from tame._base.errors import TooLarge
from tame._base.machine import free_memory
from tame._model.prior import prior_size
from tame._model.problem import Problem

# X, the next X, the best X so far, and the matching's two sorted copies with their ceilings.
BYTES_PER_CELL = 21
ADAPTIVE_BYTES_PER_CELL = 36  # those of the adaptive shift's vectors, in place of the matching's
BYTES_PER_PAIR = 120
BYTES_PER_TRIANGLE = 400  # while the kernels' indexes are built
# `solve` on dense networks, as measured with float32 weights. Whole matrices peak while they are whitened,
# and profiles while they shuffle and multiply the arcs of both networks. The two never overlap.
WHOLE_BYTES_PER_CELL, PROFILE_BYTES_PER_ARC = 75, 85
WIDE_WEIGHTS = 1.3  # times as much, with float64 weights
LIBRARIES = 300_000_000  # bytes that BLAS, the compiled kernels and their threads map when first used
UNCHECKED = 32_000_000  # bytes; looking up the free memory would be a fair part of so small a step


def estimate(problem: Problem, constraint: str, adaptive: bool = False) -> int:
    """About the most bytes that a run holds at once."""
    n, m = problem.shape
    indexes = BYTES_PER_TRIANGLE * (problem.g.n_triangles + problem.h.n_triangles)
    pairs = prior_size(problem)
    cells = 0 if constraint == "pairs" else n * m
    return (
        indexes + BYTES_PER_PAIR * pairs + (ADAPTIVE_BYTES_PER_CELL if adaptive else BYTES_PER_CELL) * cells
    )


available = free_memory


def require(problem: Problem, constraint: str, adaptive: bool = False) -> None:
    """Refuse at once a run that cannot fit."""
    n, m = problem.shape
    if constraint == "pairs":
        advice = "Keep fewer pairs in the prior, or fewer edges."
    else:
        advice = (
            "The constraint 'pairs' (--constraint pairs) keeps X on the pairs of a similarity table, "
            "so its memory follows their number."
        )
    _require(estimate(problem, constraint, adaptive), f"Aligning {n:,} x {m:,} nodes", advice)


def require_dense(shape: tuple[int, int], what: str, advice: str = "") -> None:
    """Refuse work that needs a few whole matrices, whatever the constraint."""
    n, m = shape
    _require(12 * n * m, f"{what} {n:,} x {m:,} nodes", advice)


def solving_estimate(problem: Problem, whole: bool, profiles: bool) -> int:
    """About the most bytes that one run of `solve` holds, with whole matrices, profiles of edges, or both."""
    sides = problem.g.arcs, problem.h.arcs
    most = max(
        whole * WHOLE_BYTES_PER_CELL * max(problem.shape) ** 2,
        profiles * PROFILE_BYTES_PER_ARC * sum(arcs.nnz for arcs in sides),
    )
    return round(most * (WIDE_WEIGHTS if any(arcs.dtype.itemsize > 4 for arcs in sides) else 1))


def require_solving(problem: Problem, whole: bool, profiles: bool) -> None:
    """Refuse at once dense networks that cannot fit."""
    if (needed := solving_estimate(problem, whole, profiles)) > UNCHECKED:
        n, m = problem.shape
        advice = "Keep fewer nodes, or only the strongest edges: sparse networks need far less."
        _require(needed + LIBRARIES, f"Solving dense networks of {n:,} x {m:,} nodes", advice)


def _require(needed: int, what: str, advice: str) -> None:
    if needed > UNCHECKED and needed > (room := available()):
        sizes = f"about {needed / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB is free"
        raise TooLarge(f"{what} needs {sizes}. {advice}".rstrip())

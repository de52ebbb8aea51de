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


def _require(needed: int, what: str, advice: str) -> None:
    if needed > UNCHECKED and needed > (room := available()):
        raise TooLarge(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB is free. {advice}"
        )

"""The decorators that kernels wear, and the few argument types that kernels take.

Compiling is most of a first run. Numba compiles again for each new integer width, and for a read-only
array; it compiles each NumPy function that a kernel calls; and it passes a tuple of arrays as all of
their fields. So kernels keep to a few types, take their scratch from the caller, and give a helper
only what it reads.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Lists: TypeAlias = tuple[Array, Array]  # int64 bounds and int32 items: list r is items[ptr[r]:ptr[r + 1]]
Rows: TypeAlias = tuple[Array, Array, Array]  # the same, with a value for each item
index: Any = np.intp  # casts an argument, so that a helper is not compiled again for each kind of integer
F = TypeVar("F", bound=Callable[..., Any])
_REGROUPED = {"reassoc", "contract", "nsz", "nnan"}

PLAIN_STEPS = 500_000  # Python takes these in less time than Numba takes to compile a short loop
LARGE_JOB = 50_000  # steps; a problem with such a job will soon need Numba anyway
_KERNELS: list[Any] = []
_steps_taken: Counter[Any] = Counter()


def kernel(function: F, **options: Any) -> F:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable."""
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        _KERNELS.append(numba.njit(function, cache=True, **options))
    except RuntimeError:
        _KERNELS.append(numba.njit(function, **options))
    return cast(F, _KERNELS[-1])


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so can do without Numba's reference counts.

    They are atomic, one for each array in each argument, and cost far more than a small function's work.
    """
    return kernel(function, _nrt=False)


def summing_kernel(function: F) -> F:
    """A lean kernel whose sums may be regrouped, which lets them use SIMD lanes."""
    return kernel(function, _nrt=False, fastmath=_REGROUPED)


def helper(function: F, **options: Any) -> F:
    """A part of kernels, which allocates nothing. To Python it stays a plain function."""
    options.update(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    return cast(F, register_jitable(**options)(function))


def summing_helper(function: F) -> F:
    """A helper whose sums may be regrouped. It is always inlined.

    Otherwise a process that has just compiled it would call its own copy, and one that loads the kernel from
    the cache another, with other groups. A first run would then give other pairs than a second.
    """
    return helper(function, fastmath=_REGROUPED, forceinline=True)


def sized(function: F, steps: float) -> F:
    """A kernel for a job of about so many steps: as plain Python, while that is quicker than compiling.

    Only for kernels that give the same bits either way, which those in integers and float64 do.
    """
    compiled: Any = function
    if compiled.overloads:
        return function
    # Loading a kernel from disk is quick, but the first also starts Numba up.
    worth_loading = steps > LARGE_JOB or any(each.overloads for each in _KERNELS)
    if worth_loading and _is_on_disk(compiled):
        return function
    _steps_taken[function] += int(steps)
    return cast(F, compiled.py_func) if _steps_taken[function] < PLAIN_STEPS else function


@cache
def _is_on_disk(compiled: Any) -> bool:
    folder, file = compiled.stats.cache_path, compiled.__module__.rpartition(".")[2]
    return folder is not None and any(Path(folder).glob(f"{file}.{compiled.__name__}-*.nbi"))


def stop_interpreting() -> None:
    """From now on, `sized` compiles."""
    _steps_taken.update(dict.fromkeys(_KERNELS, PLAIN_STEPS))


def frozen(array: Array) -> Array:
    """A read-only view."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def lists_of(matrix: sparse.csr_array) -> Lists:
    return np.array(matrix.indptr, np.int64), np.array(matrix.indices, np.int32)


def rows_of(matrix: sparse.csr_array) -> Rows:
    return *lists_of(matrix), np.array(matrix.data, np.float64)

"""The decorator that every kernel wears, and the few argument types that kernels take.

Numba compiles again for each new integer width, and for a read-only array. The helpers here keep
every kernel to one compilation.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Lists: TypeAlias = tuple[Array, Array]  # int64 bounds and int32 items: list r is items[ptr[r]:ptr[r + 1]]
Rows: TypeAlias = tuple[Array, Array, Array]  # the same, with a value for each item
index: Any = np.intp  # casts an argument, so that a helper is not compiled again for each kind of integer
F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable."""
    options.update(nogil=True, error_model="numpy")
    try:
        return cast(F, numba.njit(function, cache=True, **options))
    except RuntimeError:
        return cast(F, numba.njit(function, **options))


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be regrouped, which lets them use SIMD lanes."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz", "nnan"})


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so can do without Numba's reference counts.

    They are atomic, one for each array in each argument, and cost far more than a small function's work.
    """
    return kernel(function, _nrt=False)


def frozen(array: Array) -> Array:
    """A read-only view."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def lists_of(matrix: sparse.csr_array) -> Lists:
    return np.array(matrix.indptr, np.int64), np.array(matrix.indices, np.int32)


def rows_of(matrix: sparse.csr_array) -> Rows:
    return *lists_of(matrix), np.array(matrix.data, np.float64)

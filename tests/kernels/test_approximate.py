import numba
import numpy as np
import pytest

from tame.kernels.approximate import exp, log, log_add


def test_they_are_as_close_as_they_say():
    at = numba.njit(lambda x: (log(x), exp(-x), log_add(np.float32(1), x)))
    x = np.geomspace(1e-6, 55, 2000).astype(np.float32)
    logs, exponentials, sums = np.array([at(each) for each in x]).T
    assert logs == pytest.approx(np.log(x), abs=1e-3) and at(np.float32(1))[0] == 0
    assert exponentials == pytest.approx(np.exp(-x), rel=2e-4, abs=0)
    assert sums == pytest.approx(np.logaddexp(1, x), abs=1.2e-3)
    assert 0 < at(np.float32(1e9))[1] < 1e-25

import numpy as np
import pytest
from scipy import sparse

from tame._base.work import QUIET
from tame._predictions import matrices


@pytest.fixture(params=["compiled", "interpreted"], autouse=True)
def either_way(request, monkeypatch):
    monkeypatch.setattr(matrices, "sized", lambda f, _: f if request.param == "compiled" else f.py_func)


@pytest.mark.parametrize("seed", range(8))
def test_the_largest_products_are_those_of_the_whole(seed):
    random = np.random.default_rng(seed)
    u, v, without = (
        sparse.random_array(s, density=0.3, rng=random).tocsr() for s in [(9, 12), (12, 30), (9, 30)]
    )
    if seed % 2:  # many ties
        u, v = (u > 0).astype(float), (v > 0).astype(float)
    count, whole = int(random.integers(1, 12)), (u @ v).toarray() * (without.toarray() == 0)
    whole[whole <= 0.2] = 0
    found = matrices.largest_products(u, v, count, QUIET, 0.2, without).toarray()
    assert np.allclose(found[found > 0], whole[found > 0]) and (found > 0).sum(axis=1).max() <= count
    assert np.allclose(np.sort(found)[:, -count:], np.sort(whole)[:, -count:])


@pytest.mark.parametrize("seed", range(4))
def test_row_products_are_cells_of_the_square(seed):
    random = np.random.default_rng(seed)
    matrix = sparse.random_array((20, 15), density=0.3, rng=random).tocsr()
    a, b = random.integers(20, size=(2, 100))
    assert np.allclose(matrices.row_products(matrix, a, b, QUIET), (matrix @ matrix.T).toarray()[a, b])

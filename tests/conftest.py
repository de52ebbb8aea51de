from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The reference data, which is kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not in ../shared/data")
    return folder


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time, so their bytes would name a test differently in each worker."""
    return argname if isinstance(val, bytes) else None

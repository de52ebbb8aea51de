from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The reference data, which is kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not in ../shared/data")
    return folder


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test reads or fills the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAME_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time, so their bytes would name a test differently in each worker."""
    return argname if isinstance(val, bytes) else None

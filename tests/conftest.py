import os
import signal
from pathlib import Path

import pytest

REAL_DATA = Path(os.environ.get("HAZMAT_GIS_TEST_DATA") or Path(__file__).parents[2] / "shared")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HAZMAT_GIS_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, which its children would inherit."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real cities and reference results, which is no part of the project."""
    if not (REAL_DATA / "cities").is_dir():
        pytest.skip("the real cities are absent; set HAZMAT_GIS_TEST_DATA to their folder")
    return REAL_DATA

import gc
import os
import signal
from pathlib import Path

import pytest

REAL_DATA = Path(os.environ.get("HAZMAT_GIS_TEST_DATA") or Path(__file__).parents[2] / "shared")
QUICK_FOLDERS = {"city", "download", "model", "paths", "scenario"}

gc.set_threshold(100_000)  # As the command does. Numba leaves so many objects that each collection is slow.


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The quick files come last, so that the workers finish together."""
    items.sort(key=lambda item: item.path.parent.name in QUICK_FOLDERS)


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

import gc
import os
from functools import cache
from pathlib import Path

import pyproj.database
import pytest

ROOT = Path(__file__).parent.parent

# These only save time. The tests run side by side, so a thread for each core would just spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
pyproj.database.query_utm_crs_info = cache(pyproj.database.query_utm_crs_info)
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Keep the tests out of the user's cache. Parallel workers share one folder."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "DRMTP_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")
        )
        yield


@pytest.fixture(scope="session")
def shared_data():
    """Maps and published instances that are not ours to distribute."""
    folder = Path(os.environ.get("DRMTP_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the outside test data is absent; set DRMTP_TEST_DATA to its folder")
    return folder

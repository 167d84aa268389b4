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


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    """Files with slow tests go first, so that no worker is left with one at the end."""
    slow = {item for item in items if item.get_closest_marker("slow") or "browser" in item.path.parts[-2:]}
    if config.getoption("--all") or config.getoption("file_or_dir"):
        first = {item.path for item in slow}
        items.sort(key=lambda item: item.path not in first)
    else:
        for item in slow:
            item.add_marker(pytest.mark.skip(reason="slow: add --all to run it"))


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

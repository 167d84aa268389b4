"""The processes that run designs, so that the server stays free to answer."""

from __future__ import annotations

import os

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from ..study.workers import start_worker

WORKERS = min(cpu_count(), 4)  # each takes about 300 MB


def start_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(
        WORKERS,
        initializer=start_worker,
        initargs=(os.getpid(),),
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )

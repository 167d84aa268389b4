"""Runs on a Dask cluster."""

from __future__ import annotations

import logging
import pickle
import time
import warnings
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from ..city.layout import Layout
from ..support.messages import InputError
from .resume import Row, model_version
from .workers import Remote, Task, work

CONNECT_S = 5
COUNT_WORKERS_EVERY_S = 5

log = logging.getLogger(__name__)


class Cluster(Remote):
    def __init__(self, cluster: Any) -> None:
        """`cluster` is a scheduler's address, or a Dask cluster or client, which is left running."""
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A cluster needs Dask. In the checkout: pip install ".[cluster]"') from None
        super().__init__()
        address = getattr(cluster.scheduler, "address", "") if isinstance(cluster, Client) else cluster
        if not address or not isinstance(getattr(address, "scheduler_address", address), str):
            raise InputError(
                f"cluster = {cluster!r} cannot be used. Give an address such as tcp://HOST:8786."
            )
        security = {"security": cluster.security} if isinstance(cluster, Client) else {}
        try:
            self.client = Client(address, timeout=CONNECT_S, set_as_default=False, **security)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at cluster = {cluster!r}: {error}. "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None
        self._check_installed()
        threads = sum(self.client.nthreads().values())
        if not threads:
            log.warning("The cluster has no workers yet. Start some with `dask worker`; the study waits.")
        self.has_workers, self.counted = threads > 0, time.monotonic()
        self.ahead = max(32, 4 * threads)  # with room for workers that join later
        self.executor = self.client.get_executor(pure=False)

    def _check_installed(self) -> None:
        def is_installed() -> bool:  # an inner function travels whole, and needs no import to arrive
            from importlib.util import find_spec

            return find_spec("drmtp_abm") is not None

        found = self.client.run(is_installed, on_error="ignore")
        with suppress(ValueError):  # a scheduler may be set to run no such function
            found["the scheduler"] = self.client.run_on_scheduler(is_installed)
        if lacking := [name for name, installed in found.items() if not installed]:
            self.client.close()
            raise InputError(
                f"drmtp-abm is not installed on {', '.join(lacking)}. "
                "Install the same version on the scheduler and on every worker, and restart them."
            )

    def send(self, part: object) -> Any:
        content = pickle.dumps(part, pickle.HIGHEST_PROTOCOL)
        # Scattered data would die with its workers. As a task, the scheduler keeps it and can send it again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(_receive, content, model_version(), pure=False)

    def submit(self, task: Task, layout: Layout) -> Future[list[Row]]:
        return self.executor.submit(work, *self.pack(task, layout))

    def watch(self, done: Iterable[Future[list[Row]]]) -> None:
        from distributed import KilledWorker

        for future in done:
            if isinstance(error := future.exception(), KilledWorker):
                raise InputError(
                    f"The cluster's workers keep dying, most lately {error.last_worker.address}. The usual "
                    "cause is too little memory, and their logs will tell. Start them with a higher "
                    "--memory-limit or a lower --nthreads, or run the study here, with no cluster."
                ) from None
        if time.monotonic() > self.counted + COUNT_WORKERS_EVERY_S:
            with suppress(OSError):  # if the scheduler has gone, the tasks are cancelled
                had_workers, self.has_workers = self.has_workers, bool(self.client.nthreads())
                if had_workers and not self.has_workers:
                    log.warning(
                        "Every worker has left the cluster, perhaps for lack of memory; their logs will "
                        "tell. The study waits. Start new ones with `dask worker`, or stop it with Ctrl-C."
                    )
            self.counted = time.monotonic()

    def close(self, *, cancel: bool) -> None:
        self.executor.shutdown(wait=False)
        self.client.close()


def _receive(content: bytes, version: str) -> Any:
    if version != model_version():
        raise InputError(
            "A worker has other model code than this machine, so its results could differ. "
            "Install the same drmtp-abm on every worker, and restart them."
        )
    return pickle.loads(content)

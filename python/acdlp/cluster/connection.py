"""The way to the workers: processes on this machine, or a scheduler that is running already."""

from __future__ import annotations

import contextlib
import logging
import tempfile
from typing import TYPE_CHECKING

from .errors import ClusterError, complain

if TYPE_CHECKING:
    from distributed import Client

LOOPBACK = "127.0.0.1"


class Connection(contextlib.ExitStack):
    """It connects at the first use, since Dask takes seconds to start and an easy query needs no worker."""

    def __init__(self, workers: int, scheduler: str | None) -> None:
        super().__init__()
        self.workers = workers
        self.scheduler = scheduler
        self._client: Client | None = None

    def client(self) -> Client:
        if self._client is None:
            self._client = self._start_workers() if self.scheduler is None else self._connect(self.scheduler)
        return self._client

    def _connect(self, address: str) -> Client:
        from distributed import Client

        try:
            client = self.enter_context(Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise ClusterError(f"cannot reach the scheduler at {address}: {error}") from error
        if not client.nthreads():
            complain(f"warning: the scheduler at {address} has no worker yet")
        return client

    def _start_workers(self) -> Client:
        from distributed import Client, LocalCluster

        # Dask serves HTTP even without a dashboard, and by default on every address.
        any_port = f"{LOOPBACK}:0"
        cluster = LocalCluster(
            n_workers=self.workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=any_port,
            worker_dashboard_address=any_port,
            scheduler_kwargs={"dashboard": False},
            # Dask would pause a worker for memory that it cannot free. The solver has a limit of its own.
            memory_limit=0,
            local_directory=self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)),
            silence_logs=logging.CRITICAL,
        )
        return self.enter_context(Client(self.enter_context(cluster), set_as_default=False))

"""A Dask cluster as an executor, and what happens when it fails."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from condsim.core.errors import InputError
from condsim.parallel.executors import POLL_SECONDS, Executor, run_task

_CONNECT_SECONDS, _CENSUS_SECONDS = 10, 2.0
# Time enough for Dask to restart a worker that died.
_PATIENCE_SECONDS = 30.0
_RESUME = "then repeat the run: any batches that it saved are kept."

log = logging.getLogger("condsim")


class ClusterLost(ConnectionError):
    """The scheduler, or its last worker, went away in mid-run."""


class Cluster:
    """A connection to a scheduler, which the next run makes again if it was lost."""

    def __init__(self, address: str) -> None:
        self.address, self.has_had_workers = address, False
        self._lock = threading.Lock()
        self._client = _connect(address)

    def executor(self, stop: threading.Event | None = None) -> Executor:
        with self._lock:
            if self._client.status != "running":
                self.close()
                self._client = _connect(self.address)
            return DaskExecutor(self, self._client, stop)

    def close(self) -> None:
        # Dask logs its failed goodbyes with their tracebacks, which would bury our one line.
        with _quiet("distributed.client", "distributed.batched", "distributed.utils"):
            self._client.close()


class DaskExecutor(Executor):
    """Tasks are functions of their arguments alone, so Dask can repeat one whose worker died."""

    def __init__(self, cluster: Cluster, client: Any, stop: threading.Event | None) -> None:
        super().__init__(stop)
        self._cluster, self._client = cluster, client
        self._counted = time.monotonic()
        self._deserted: float | None = None
        self.width = max(1, self._threads())

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._connected():
            return self._client.submit(run_task, function, *arguments, pure=False)

    def wait(self, task: Any) -> None:
        self.result(self.submit(bool, task))

    def close(self) -> None:
        """Dask drops a task once nothing refers to it."""

    def _await(self, task: Any) -> None:
        with self._connected():
            self.stop.wait(POLL_SECONDS / 10)
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._check_workers()

    def _fetch(self, task: Any) -> Any:
        """With no timeout: one that fires while Dask fetches a result breaks the next fetch too."""
        with self._connected():
            return task.result()

    def _threads(self) -> int:
        with self._connected():
            count = sum(self._client.nthreads().values())
        self._cluster.has_had_workers |= count > 0
        return count

    def _check_workers(self) -> None:
        """A cluster that has never had a worker may be waiting in a batch queue, so it gets no deadline."""
        self._counted, address = time.monotonic(), self._cluster.address
        if self._threads():
            self._deserted = None
        elif self._deserted is None:
            self._deserted = self._counted
            log.warning("The Dask scheduler at %s has no worker. The run goes on when one joins.", address)
        elif self._cluster.has_had_workers and self._counted - self._deserted > _PATIENCE_SECONDS:
            raise ClusterLost(f"The Dask scheduler at {address} lost its last worker. Start one, {_RESUME}")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        from distributed.comm import CommClosedError

        lost = ClusterLost(
            f"The Dask scheduler at {self._cluster.address} was lost. Start it again, {_RESUME}"
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (CancelledError, CommClosedError):
            raise lost from None
        except Exception:
            if self._client.status != "running":
                raise lost from None
            raise


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install condsim with its extra, "[distributed]".') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, or leave it out."
        ) from None


@contextmanager
def _quiet(*names: str) -> Iterator[None]:
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)

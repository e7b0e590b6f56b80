"""Where a run's tasks go: to threads here, or to a Dask cluster."""

import os
import sys
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from condsim.core.checks import whole_number
from condsim.parallel.blas import single_threaded_blas

if TYPE_CHECKING:
    from condsim.parallel.cluster import Cluster

POLL_SECONDS = 0.05


class Stopped(Exception):
    """Raised by work that was asked to stop, through its `stop` event, before it had a result.

    Examples:
        >>> issubclass(condsim.Stopped, condsim.InputError)
        False
    """


def worker_count(workers: int | None) -> int:
    if workers is not None:
        return whole_number(workers, "workers", 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_task(function: Callable[..., Any], *arguments: Any) -> Any:
    with single_threaded_blas:
        return function(*arguments)


class Executor(ABC):
    """One run's view of the workers. An argument of a task may be an earlier task that has finished."""

    width: int

    def __init__(self, stop: threading.Event | None) -> None:
        self.stop = stop or threading.Event()
        self.between_tasks: Callable[[], None] = lambda: None

    @abstractmethod
    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any: ...

    @abstractmethod
    def close(self) -> None:
        """Drop the tasks that have not started."""

    def result(self, task: Any) -> Any:
        self.between_tasks()
        while not self.stop.is_set():
            if task.done():
                return self._fetch(task)
            self._await(task)
        raise Stopped

    def wait(self, task: Any) -> None:
        """Like `result`, for a value that only other tasks need."""
        self.result(task)

    def _await(self, task: Any) -> None:
        """Return when the task is done, or after a moment."""
        wait([task], POLL_SECONDS)

    def _fetch(self, task: Any) -> Any:
        return task.result()


Task = tuple[Future[Any], Callable[..., Any], tuple[Any, ...]]


class Threads:
    """Threads that serve their clients' queues in turn, one task each, so that no run starves another.

    `background` threads give way to the rest of the process, such as a server's event loop.
    """

    def __init__(self, size: int, background: bool = False) -> None:
        self.size, self._background = size, background
        self._queues: dict[object, deque[Task]] = {}
        self._changed, self._closed = threading.Condition(), False
        self._threads = [
            threading.Thread(target=self._work, name="condsim-worker", daemon=True) for _ in range(size)
        ]
        for thread in self._threads:
            thread.start()

    def executor(self, stop: threading.Event | None = None) -> Executor:
        return ThreadExecutor(self, stop)

    def put(self, client: object, task: Task) -> None:
        with self._changed:
            self._queues.setdefault(client, deque()).append(task)
            self._changed.notify()

    def forget(self, client: object) -> None:
        with self._changed:
            self._queues.pop(client, None)

    def close(self) -> None:
        """Wait for the tasks under way: a thread still in a kernel could crash the interpreter's exit."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join()

    def _work(self) -> None:
        if self._background and sys.platform == "linux":  # elsewhere this would lower the whole process
            with suppress(OSError):
                os.nice(10)
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._queues or self._closed)
            if self._closed:
                return False
            client = next(iter(self._queues))
            queue = self._queues.pop(client)
            future, function, arguments = queue.popleft()
            if queue:
                self._queues[client] = queue
        try:
            future.set_result(
                run_task(function, *(a.result() if isinstance(a, Future) else a for a in arguments))
            )
        except BaseException as error:
            future.set_exception(error)
        return True


class ThreadExecutor(Executor):
    def __init__(self, threads: Threads, stop: threading.Event | None = None) -> None:
        super().__init__(stop)
        self._threads, self.width = threads, threads.size

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._threads.put(self, (future, function, arguments))
        return future

    def close(self) -> None:
        self._threads.forget(self)


def open_backend(workers: int | None, scheduler: str | None, background: bool = False) -> "Threads | Cluster":
    from condsim.parallel.cluster import Cluster

    return Cluster(scheduler) if scheduler else Threads(worker_count(workers), background)


@contextmanager
def open_executor(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    """Workers for one run."""
    with closing(open_backend(workers, scheduler)) as backend:
        yield backend.executor()

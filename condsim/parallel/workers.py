"""A bounded pool of workers that many users share fairly."""

import atexit
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any

from condsim.parallel.executors import (
    Executor,
    Stopped,
    open_backend,
    open_executor,
    worker_count,
)

# After this long, a job that can pause goes to the back of the queue if others are waiting.
_TURN_SECONDS = 10.0


class Job:
    """Work in a thread of its own. `state` is "waiting", "running", "finished", "stopped" or "failed"."""

    def __init__(self, pool: "WorkerPool") -> None:
        self.state = "waiting"
        self.result: Any = None
        self.error: BaseException | None = None
        self._pool, self._stop, self._ended = pool, threading.Event(), threading.Event()
        self._turn_started = 0.0

    @property
    def place(self) -> int:
        """The job's place in the queue, from 1; 0 when it is not waiting."""
        return self._pool._place(self)

    def stop(self) -> None:
        self._stop.set()
        self._pool._wake()

    def wait(self, timeout: float | None = None) -> bool:
        return self._ended.wait(timeout)

    def _start(self, function: Callable[[threading.Event], Any]) -> None:
        self._pool._join(self)
        threading.Thread(target=self._run, args=(function,), name="condsim-job", daemon=True).start()

    def _run(self, function: Callable[[threading.Event], Any]) -> None:
        try:
            self._take_turn()
            self.result = function(self._stop)
            ending = "stopped" if self._stop.is_set() else "finished"
        except Exception as error:
            ending = "stopped" if self._stop.is_set() else "failed"
            self.error = None if self._stop.is_set() else error
        self._pool._leave(self)
        self.state = ending
        self._ended.set()

    def _take_turn(self) -> None:
        self._pool._await_turn(self)
        if self._stop.is_set():
            raise Stopped
        self.state, self._turn_started = "running", time.monotonic()

    def _offer_turn(self) -> None:
        if time.monotonic() - self._turn_started > _TURN_SECONDS and self._pool._requeue(self):
            self.state = "waiting"
            self._take_turn()


class WorkerPool:
    """Up to two jobs for each worker run at once and share the workers task by task; the others queue."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        self.workers, self.scheduler = worker_count(workers), scheduler
        self._backend = open_backend(workers, scheduler, background=True)
        self._slots = 2 * self.workers
        self._jobs: list[Job] = []
        self._changed = threading.Condition()
        atexit.register(self.close)

    def submit(self, function: Callable[[threading.Event], Any]) -> Job:
        """Run `function(stop)`, which should return soon after the event is set."""
        job = Job(self)
        job._start(function)
        return job

    def executor(self, stop: threading.Event) -> Executor:
        return self._backend.executor(stop)

    def close(self) -> None:
        atexit.unregister(self.close)
        for job in list(self._jobs):
            job.stop()
        self._backend.close()

    def _join(self, job: Job) -> None:
        with self._changed:
            self._jobs.append(job)

    def _leave(self, job: Job) -> None:
        with self._changed:
            self._jobs.remove(job)
            self._changed.notify_all()

    def _requeue(self, job: Job) -> bool:
        with self._changed:
            crowded = len(self._jobs) > self._slots
            if crowded:
                self._leave(job)
                self._join(job)
            return crowded

    def _place(self, job: Job) -> int:
        with self._changed:
            return max(0, self._jobs.index(job) + 1 - self._slots) if job in self._jobs else 0

    def _await_turn(self, job: Job) -> None:
        with self._changed:
            self._changed.wait_for(lambda: job._stop.is_set() or not self._place(job))

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify_all()


def ordered_map(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[Any, None, None]:
    """`function` of each item, in order, computed a few ahead. Stop iterating to stop the work."""
    with open_executor(workers, scheduler) as executor:
        tasks: deque[Any] = deque()
        for item in items:
            tasks.append(executor.submit(function, item))
            if len(tasks) > 2 * executor.width:
                yield executor.result(tasks.popleft())
        while tasks:
            yield executor.result(tasks.popleft())

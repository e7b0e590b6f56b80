"""Work done away from the server's event loop, with its result handed back to one tab."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from bokeh.document import Document

from condsim.parallel.workers import WorkerPool

Guard = Callable[[Callable[..., Any]], Callable[..., Any]]

ACTIVE = ("waiting", "running")

# Redrawing a plot must not queue behind other people's simulations, so it has threads of its own.
_QUICK_THREADS = ThreadPoolExecutor(max_workers=2, thread_name_prefix="condsim-quick")
_pool: WorkerPool | None = None


def shared_pool(workers: int | None = None, scheduler: str | None = None) -> WorkerPool:
    """The server's one pool of workers. The first call sets its size."""
    global _pool
    if _pool is None:
        _pool = WorkerPool(workers=workers, scheduler=scheduler)
    return _pool


class Jobs:
    """One tab's background work. Every callback runs on the event loop, guarded.

    Without a document, as in a script or a test, short work is done at once.
    """

    def __init__(self, document: Document | None, guard: Guard) -> None:
        self._document = document
        self._guard = guard
        self._closed = False
        self.long: list[tuple[Any, Callable[[Any], Any], Callable[[Any], Any] | None]] = []
        self._computing: set[str] = set()
        self._next: dict[str, tuple[Callable[[], Any], Callable[[Any], Any]]] = {}

    @property
    def computing(self) -> bool:
        """Whether the result of some short work is still to come."""
        return bool(self._computing)

    def start(
        self,
        function: Callable[[threading.Event], Any],
        on_done: Callable[[Any], Any],
        on_tick: Callable[[Any], Any] | None = None,
    ) -> Any:
        """Queue long work, `function(stop)`, on the shared pool, and return its job.

        `on_done(result)` runs if it finishes; a failure is shown to the user. `on_tick(job)` runs
        several times a second, and once more when the job has ended in any way.
        """
        job = shared_pool().submit(function)
        self.long.append((job, on_done, on_tick))
        return job

    def compute(self, key: str, function: Callable[[], Any], on_done: Callable[[Any], Any]) -> None:
        """Run short work in a thread. Of the requests made under `key` meanwhile, only the last follows."""
        if self._closed:
            return
        if self._document is None:
            self._guard(lambda: on_done(function()))()
        elif key in self._computing:
            self._next[key] = function, on_done
        else:
            self._computing.add(key)
            future = _QUICK_THREADS.submit(function)
            future.add_done_callback(lambda _: self.soon(partial(self._deliver, key, future, on_done)))

    def soon(self, callback: Callable[[], Any], milliseconds: int = 0) -> None:
        """Run `callback` on the event loop, unless the tab has closed. With no delay, any thread may ask."""
        document = self._document

        def run() -> None:
            if not self._closed:
                self._guard(callback)()

        if self._closed:
            return
        if document is None:
            self._guard(callback)()
        elif milliseconds:
            document.add_timeout_callback(run, milliseconds)
        else:
            document.add_next_tick_callback(run)

    def poll(self) -> None:
        for entry in list(self.long):
            job, on_done, on_tick = entry
            ended = job.state not in ACTIVE
            if ended:
                self.long.remove(entry)
            if on_tick is not None:
                self._guard(on_tick)(job)
            if ended:
                self._guard(self._finish)(job, on_done)

    def stop(self) -> None:
        for job, _, _ in self.long:
            job.stop()

    def close(self) -> None:
        self.stop()
        self._closed = True
        self.long.clear()
        self._next.clear()

    @staticmethod
    def _finish(job: Any, on_done: Callable[[Any], Any]) -> None:
        if job.state == "failed":
            raise job.error
        if job.state == "finished":
            on_done(job.result)

    def _deliver(self, key: str, future: Future, on_done: Callable[[Any], Any]) -> None:
        self._computing.discard(key)
        if key in self._next:
            self.compute(key, *self._next.pop(key))
        on_done(future.result())

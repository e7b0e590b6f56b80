"""While any task runs, BLAS keeps to one thread: its own threads would compete with ours, and reorder sums."""

import threading
from functools import cache
from typing import Any


class _SingleThreadedBlas:
    """Tasks overlap, but threadpoolctl lets only the thread that set a limit lift it. So a keeper does both."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                limited, self._finished = threading.Event(), threading.Event()
                self._keeper = threading.Thread(
                    target=_keep_limit, args=(_controller(), limited, self._finished), daemon=True
                )
                self._keeper.start()
                limited.wait()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._finished.set()
                self._keeper.join()


def _keep_limit(controller: Any, limited: threading.Event, finished: threading.Event) -> None:
    try:
        with controller.limit(limits=1, user_api="blas"):
            limited.set()
            finished.wait()
    finally:
        limited.set()


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the controller finds it)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


single_threaded_blas = _SingleThreadedBlas()

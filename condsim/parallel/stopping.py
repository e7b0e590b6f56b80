"""Ending long work from another thread."""

from collections.abc import Callable
from threading import Event

from condsim.parallel.executors import Stopped

Progress = Callable[[int, int], None]


def check_stop(stop: Event | None) -> None:
    if stop is not None and stop.is_set():
        raise Stopped("Stopped before there was a result.")

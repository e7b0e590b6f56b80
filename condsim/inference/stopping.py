"""Ending long work from another thread."""

from collections.abc import Callable
from threading import Event

Progress = Callable[[int, int], None]


class Stopped(Exception):
    """The caller set its ``stop`` event before there was a result."""


def check_stop(stop: Event | None) -> None:
    if stop is not None and stop.is_set():
        raise Stopped("Stopped before there was a result.")

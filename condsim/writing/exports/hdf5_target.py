"""A file for HDF5 to write to, which keeps the disk's errors from it.

HDF5 cannot close a file on a full disk, and crashes the process when it tries again later.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from condsim.core.atomic import atomic_path


class ShieldedFile:
    """After its first failure it does nothing more, and `check` raises that failure."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._failure: OSError | None = None
        self.read, self.tell = file.read, file.tell

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def write(self, data: Any) -> None:
        self._attempt(self._file.write, data)

    def seek(self, *position: int) -> None:
        self._attempt(self._file.seek, *position)

    def truncate(self, size: int) -> None:
        self._attempt(self._file.truncate, size)

    def flush(self) -> None:
        self._attempt(self._file.flush)

    def readinto(self, buffer: Any) -> None:
        self._attempt(self._file.readinto, buffer)  # type: ignore[attr-defined]

    def _attempt(self, operation: Any, *arguments: Any) -> None:
        try:
            if not self._failure:
                operation(*arguments)
        except OSError as failure:
            self._failure = failure


@contextmanager
def hdf5_target(place: str | os.PathLike[str] | IO[bytes]) -> Iterator[ShieldedFile]:
    """A path is written atomically. An open file has to be readable too."""
    with ExitStack() as stack:
        if isinstance(place, str | os.PathLike):
            place = stack.enter_context(stack.enter_context(atomic_path(place)).open("w+b"))
        target = ShieldedFile(place)
        try:
            yield target
        finally:
            target.check()  # the cause of whatever else went wrong

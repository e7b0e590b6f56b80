"""Writing a file so that a failure leaves the earlier one whole."""

import glob
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from condsim.core.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary file to fill, which takes the place of `path` only if the block succeeds.

    A new file gets the usual permissions, an existing one keeps its own, and a symbolic link is followed.
    """
    path = Path(path).expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Choose another name, or make it writable.")
    try:
        with _copied_to(path) if path.exists() and not path.is_file() else _moved_to(path.resolve()) as draft:
            yield draft
    except OSError as error:
        if error.errno is None:
            raise
        raise InputError(
            f"{path} could not be written: {os.strerror(error.errno)}. Check that its folder exists, can be "
            "written to and has room, and that no other program has the file open."
        ) from error


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Text is written as UTF-8."""
    with atomic_path(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def remove_drafts(path: Path) -> None:
    """Delete what a process left beside `path` when it was killed in the middle of writing it."""
    path = path.resolve()
    for draft in path.parent.glob(f".{glob.escape(path.name[:50])}.{'[0-9a-f]' * 8}.part"):
        draft.unlink(missing_ok=True)


@contextmanager
def _moved_to(path: Path) -> Iterator[Path]:
    # Beside the target, since a rename is atomic only within one file system.
    draft = path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}.part")
    draft.touch(exist_ok=False)
    try:
        if path.exists():
            with suppress(OSError):  # some network and FAT drives have no permissions to set
                shutil.copymode(path, draft)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _copied_to(device: Path) -> Iterator[Path]:
    """A pipe, or a device such as /dev/null, is written to and never replaced."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft")
        yield draft
        with draft.open("rb") as source, device.open("wb") as target:
            shutil.copyfileobj(source, target)

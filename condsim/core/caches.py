"""Where condsim keeps what it can make or fetch again, also for a user with no writable home."""

import atexit
import os
import shutil
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs


def cache_folder() -> Path:
    """The user's cache if it can be written to; otherwise a private folder among the temporary files."""
    folder = platformdirs.user_cache_path("condsim")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return _private_folder()


@cache
def _private_folder() -> Path:
    """Cached kernels are code, so a folder that someone else could write to is never used."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"condsim-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="condsim-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit(cache=True)`, which by itself fails when neither the package nor the home is writable."""
    import numba

    def decorate(function: Callable[..., Any]) -> Any:
        with suppress(RuntimeError):
            return numba.njit(cache=True, **options)(function)
        numba.config.CACHE_DIR = str(_private_folder() / "kernels")  # type: ignore[attr-defined]
        return numba.njit(cache=True, **options)(function)

    return decorate

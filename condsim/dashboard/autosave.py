"""Carries a tab's work over a reload, a closed tab, a dropped connection or a restart of the server.

The browser keeps only random tokens and titles. Under a token the server has a study file, for a week. Every
page load takes a new token and a copy of the study, so a duplicated tab shares nothing with its original.
"""

import hashlib
import os
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from condsim.core.atomic import write_atomically
from condsim.core.caches import cache_folder
from condsim.core.errors import InputError
from condsim.dashboard.state import State, log
from condsim.study.study import Study
from condsim.writing.study_file import SUFFIX, study_from_bytes, study_to_bytes

KEEP_SECONDS = 7 * 24 * 3600
SAVE_EVERY_SECONDS = 3

_open_tabs: dict[Path, "Autosave"] = {}
_DISK = ThreadPoolExecutor(max_workers=1, thread_name_prefix="condsim-autosave")  # one: writes stay in order


class Autosave:
    """`user` is the login, if any: on a shared computer, a token opens nothing for anyone else."""

    def __init__(self, state: State, user: str, is_connected: Callable[[], bool], recent: Any) -> None:
        self.state, self.user, self.is_connected = state, user, is_connected
        self.token, self.replaces = "", ""
        self.recent = [entry for entry in recent if self.has(entry["token"])]
        self._unsaved: tuple[Path, Study] | None = None
        self._next_save = 0.0
        state.watch(self._on_change, "study", "opened")

    def has(self, token: str) -> bool:
        return self._path(token) in _open_tabs or self._path(token).exists()

    def restore(self, token: str) -> None:
        """Carry on with the study that was kept under `token`, and with its run if that still exists."""
        state, other = self.state, _open_tabs.get(self._path(token))
        in_use = other is not None and other.is_connected()

        def carry_on(study: Study, *run: Any) -> None:
            state.resume(study, *run) if not state.opened else state.open(study)
            self.replaces = "" if in_use else token
            self._list()

        if other is None:
            state.jobs.compute("open", lambda: _DISK.submit(_read, self._path(token)).result(), carry_on)
        else:
            carry_on(other.state.study, *(() if in_use or state.opened else other.state.give_up_run()))

    def tick(self) -> None:
        if time.monotonic() >= self._next_save:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            _DISK.submit(partial(_write, *self._unsaved))
            self._unsaved, self._next_save = None, time.monotonic() + SAVE_EVERY_SECONDS

    def close(self) -> None:
        self.save()
        _open_tabs.pop(self._path(self.token), None)

    def _on_change(self, changed: set[str]) -> None:
        if "opened" in changed:  # the former study stays among the recent ones
            self.close()
            self.token, self.replaces = secrets.token_hex(16), ""
            _open_tabs[self._path(self.token)] = self
        self._unsaved = self._path(self.token), self.state.study
        self._list()

    def _list(self) -> None:
        """An example that has only been looked at is not worth offering again."""
        others = [entry for entry in self.recent if entry["token"] not in (self.token, self.replaces)]
        if self.state.touched or not self.state.study.credit or len(others) < len(self.recent):
            entry = {"token": self.token, "title": self.state.study.title, "time": time.time() // 60 * 60}
            self.recent = [entry, *others]

    def _path(self, token: str) -> Path:
        return folder() / f"tab-{hashlib.sha256(ascii((self.user, token)).encode()).hexdigest()[:32]}{SUFFIX}"


def save_open_tabs() -> None:
    """Write what is still unsaved, and wait for it. For a server that is shutting down."""
    for tab in _open_tabs.values():
        tab.save()
    _DISK.submit(lambda: None).result()


def folder() -> Path:
    return Path(os.environ.get("CONDSIM_AUTOSAVE_DIR") or cache_folder() / "autosave")


def delete_expired() -> None:
    for path in folder().glob("tab-*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEEP_SECONDS:
                path.unlink()


def _read(path: Path) -> Study:
    if not path.exists():
        raise InputError("That study is no longer kept. Open its saved file.")
    return study_from_bytes(path.read_bytes())


def _write(path: Path, study: Study) -> None:
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, study_to_bytes(study))
        delete_expired()
    except OSError as error:
        log.warning(
            "A tab's study could not be kept (%s). Set CONDSIM_AUTOSAVE_DIR to a writable folder.", error
        )
    except Exception:
        log.exception("A tab's study could not be kept")

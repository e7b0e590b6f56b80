"""Carries a tab's work over a reload, a dropped connection or a restart of the server.

The browser keeps only a random token, in storage that belongs to the one tab. Under that token the server
has the tab's state while it is open, and a study file for a day afterwards. Every page load takes a new
token and a copy of the study, so a duplicated tab shares nothing with its original.
"""

import logging
import os
import re
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import panel as pn
import param

from condsim.core.atomic import write_atomically
from condsim.dashboard.state import VIEW_NAMES, State
from condsim.study.study import Study
from condsim.writing.study_file import SUFFIX, study_from_bytes, study_to_bytes

log = logging.getLogger("condsim")

KEEP_SECONDS = 24 * 3600
SAVE_EVERY_SECONDS = 3

_open_tabs: dict[str, "Autosave"] = {}
_DISK = ThreadPoolExecutor(max_workers=1, thread_name_prefix="condsim-autosave")  # one: writes stay in order


class TabMemory(pn.custom.JSComponent):
    """What the browser remembers for this tab. It reloads the page once a lost server is back."""

    found = param.Dict(default=None, allow_None=True)
    keep = param.Dict()

    _esm = Path(__file__).with_name("tab_memory.js").read_text(encoding="utf-8")

    def _handle_msg(self, data: Any) -> None:
        if self.found is None:
            self.found = dict(data)


class Autosave:
    def __init__(self, state: State, is_connected: Callable[[], bool], on_ready: Callable[[], None]) -> None:
        self.state = state
        self.is_connected = is_connected
        self.token = secrets.token_hex(16)
        self.memory = TabMemory(width=0, height=0, margin=0)
        self._on_ready = on_ready
        self._unsaved = False
        self._next_save = 0.0
        self.memory.param.watch(self._on_found, "found")
        state.param.watch(self._mark_unsaved, "study")
        _open_tabs[self.token] = self

    def tick(self) -> None:
        if time.monotonic() >= self._next_save:
            self.save()

    def close(self) -> None:
        self.save()
        del _open_tabs[self.token]

    def restore(self, found: dict[str, Any]) -> None:
        token, state = str(found.get("token")), self.state
        if not re.fullmatch("[0-9a-f]{32}", token):
            return
        if previous := _open_tabs.get(token):
            run = () if previous.is_connected() else previous.state.give_up_run()
            state.resume(previous.state.study, *run)
        elif study := _DISK.submit(_read, token).result():
            state.resume(study)
        state.dark = found.get("dark") is True
        if found.get("view") in VIEW_NAMES:
            state.view = found["view"]

    def _on_found(self, event: Any) -> None:
        self.state.guard(self.restore)(event.new)
        self.state.param.watch(self._tell_browser, ["view", "dark"])
        self._tell_browser()
        self._on_ready()

    def _tell_browser(self, *_: Any) -> None:
        self.memory.keep = {"token": self.token, "view": self.state.view, "dark": self.state.dark}

    def _mark_unsaved(self, *_: Any) -> None:
        self._unsaved = True

    def save(self) -> None:
        if self._unsaved:
            self._unsaved, self._next_save = False, time.monotonic() + SAVE_EVERY_SECONDS
            _DISK.submit(_write, self.token, self.state.study)


def save_open_tabs() -> None:
    """Write what is still unsaved, and wait for it. For a server that is shutting down."""
    for tab in _open_tabs.values():
        tab.save()
    _DISK.submit(lambda: None).result()


def folder() -> Path:
    if chosen := os.environ.get("CONDSIM_AUTOSAVE_DIR"):
        return Path(chosen)
    import pooch

    return pooch.os_cache("condsim") / "autosave"


def delete_expired() -> None:
    for path in folder().glob("tab-*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEEP_SECONDS:
                path.unlink()


def _path(token: str) -> Path:
    return folder() / f"tab-{token}{SUFFIX}"


def _read(token: str) -> Study | None:
    return study_from_bytes(_path(token).read_bytes()) if _path(token).exists() else None


def _write(token: str, study: Study) -> None:
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(_path(token), study_to_bytes(study))
        delete_expired()
    except Exception:
        log.exception("A tab's study could not be saved in %s", folder())

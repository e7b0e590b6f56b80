"""One tab: the header, the strip that says what is on show, and the views."""

import ctypes
import gc
import threading
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import panel as pn

from condsim.dashboard import charts, first_run, steps
from condsim.dashboard.autosave import Autosave
from condsim.dashboard.opening.dialog import Opener
from condsim.dashboard.page import Page
from condsim.dashboard.settings import Settings
from condsim.dashboard.state import VIEW_NAMES, State
from condsim.dashboard.strip import Strip, Toasts
from condsim.dashboard.ui import Button, Dialog, Element, Node, Upload, h
from condsim.dashboard.view import View
from condsim.examples import OPENING, load_example
from condsim.geo.atlas import bundled
from condsim.study import warming
from condsim.study.study import Study
from condsim.writing.study_file import SUFFIX, study_to_bytes

BUSY_TICK_MS, IDLE_TICK_MS = 50, 250
# A tick holds the interpreter for a few ms, so in a class they are spaced out, or the workers would starve.
TICK_MS_FOR_EACH_TAB = 20
# A tab that has gone may only be reloading, so its run and its memory are kept for a moment.
STOP_AFTER_SECONDS, FREE_AFTER_SECONDS = 5, 20


@cache
def opening_study() -> Study:
    """The example that a new tab shows. Tabs can share it, since a study's values are never changed."""
    return load_example(OPENING)


def view_class(name: str) -> type[View]:
    return getattr(import_module(f"{__package__}.views.{name.lower()}.view"), f"{name}View")


def warm_up() -> None:
    """Whatever the first maps can do without, but would make a later click slow."""
    bundled.load_all()
    charts.holoviews()
    for name in VIEW_NAMES:
        view_class(name)
    warming.warm_up()
    import_module(f"{__package__}.views.learn.view").warm_up()


class App(Element):
    """`hello` is what the browser remembers: its theme and recent studies, and this tab's token and view."""

    open_tabs = 0

    def __init__(self, page: Page, document: Any, hello: dict[str, Any], study: Study | None) -> None:
        self.page, self.document = page, document
        self.state = state = State(document=document)
        self.autosave = Autosave(state, str(pn.state.user or ""), self._is_connected, hello.get("recent", []))
        self.opener = opener = Opener(state, self.autosave)
        self.settings = Dialog("Settings", Settings(state))
        self.views: dict[str, View] = {}
        self.buttons = [
            Button("Open", opener.show, "quiet", "Your files, a recent study, an example or an empty map"),
            Button("Save", self._save, "quiet", "Download the study as one file", "Control+S"),
            undo := Button("Undo", state.undo, "quiet", keys="Control+Z"),
            redo := Button("Redo", state.redo, "quiet", keys="Control+Y Control+Shift+Z"),
            Button("Settings", lambda: setattr(self.settings, "visible", True), "quiet"),
            Button("Simulate", self._simulate, "main"),
        ]
        self.undo, self.redo, self.strip, self.toasts = undo, redo, Strip(state, opener.offer), Toasts(state)
        self.dropped = Upload("Dropped files", opener.upload)
        self._last_seen = time.monotonic()
        self._remembered: dict[str, Any] = {}
        state.dark = hello.get("dark") is True
        state.view = hello["view"] if hello.get("view") in VIEW_NAMES else VIEW_NAMES[0]
        state.after_action, state.send_file, state.upload = self._draw, page.download, opener.upload
        state.watch(lambda _: state.jobs.soon(lambda: steps.answer(state)), "opened")
        state.watch(lambda _: steps.validate(state), "running")
        page.on_message = state.guard(page.deliver)
        document.on_session_destroyed(self._close)
        App.open_tabs += 1
        if self.autosave.has(token := str(hello.get("token"))):
            self.autosave.restore(token)
        else:
            first_run.start_from(state, study or opening_study())
            opener.offer_latest()
        self._tick()

    def render(self) -> Node:
        state = self.state
        # A reload shows nothing until its own study is back.
        if state.view not in self.views and (state.opened or not state.jobs.computing):
            self.views[state.view] = view_class(state.view)(state)
            self.views[state.view].tag = "div.view"
        for name, view in self.views.items():
            view.visible = name == state.view
        self.strip.visible = bool(self.views) and state.view != "Learn"
        self.undo.disabled, self.redo.visible = not state.can_undo, state.can_redo
        tabs = (
            h("button", name, role="tab", data_click=name, aria_selected=str(chosen := name == state.view).lower(),
              tabindex=None if chosen else -1)
            for name in VIEW_NAMES
        )  # fmt: skip
        return h(
            "div.app.stale" if state.stale else "div.app",
            h("header", h("span.brand", "condsim"), h("nav", *tabs, role="tablist"), *self.buttons),
            h("div.body", self.strip, h("main", *self.views.values())),
            *(self.opener.dialog, self.opener.preview.dialog, self.settings, self.toasts),
            h("div.anywhere", self.dropped),
            data_theme="dark" if state.dark else "light",
            data_title=f"{state.study.title} · condsim" if state.opened else None,
        )

    def handle(self, value: Any, part: str | None = None) -> None:
        self.state.view = value

    def _simulate(self) -> None:
        steps.simulate(self.state, then=self._show_maps)

    def _show_maps(self) -> None:
        if self.state.view in ("Data", "Model", "Learn"):
            self.state.view = "Maps"

    def _save(self) -> None:
        study = self.state.study
        self.state.download(SUFFIX, lambda file: file.write(study_to_bytes(study)))

    def _draw(self) -> None:
        self.page.draw(self)
        autosave = self.autosave
        memory = {
            "tab": {"token": autosave.token, "view": self.state.view, "dark": self.state.dark},
            "study": next((entry for entry in autosave.recent if entry["token"] == autosave.token), None),
            "replaces": autosave.replaces,
        }
        if autosave.token and memory != self._remembered:
            self._remembered = memory
            self.page.send(**memory)

    def _is_connected(self) -> bool:
        session = self.document.session_context.session
        return session is not None and session.connection_count > 0

    def _tick(self) -> None:
        state = self.state
        if self._is_connected():
            self._last_seen = time.monotonic()
        if (away := time.monotonic() - self._last_seen) > STOP_AFTER_SECONDS:
            state.stop()
            state.jobs.stop()
        self.autosave.tick()
        if away > FREE_AFTER_SECONDS:
            self.document.session_context.session.request_expiration()
        else:
            pause = BUSY_TICK_MS if state.busy else IDLE_TICK_MS
            state.jobs.soon(self._tick, max(pause, TICK_MS_FOR_EACH_TAB * App.open_tabs))
        state.guard(state.tick)()

    def _close(self, session_context: Any) -> None:
        App.open_tabs -= 1
        self.autosave.close()
        self.state.close()
        self.views.clear()
        _give_back_memory_soon()


_sweep: threading.Timer | None = None


def _give_back_memory_soon() -> None:
    """Once tabs have stopped closing. The C library would otherwise keep what Python has freed."""
    global _sweep

    def give_back() -> None:
        gc.collect()
        with suppress(OSError, AttributeError, TypeError):  # only glibc needs it, and has it
            ctypes.CDLL(None).malloc_trim(0)

    if _sweep is not None:
        _sweep.cancel()
    _sweep = threading.Timer(3, give_back)
    _sweep.daemon = True
    _sweep.start()

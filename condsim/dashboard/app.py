"""The page: a header with the views and Simulate, the run's strip, and the view on show."""

import time
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.state import set_curdoc

from condsim.dashboard import messages, theme
from condsim.dashboard.autosave import Autosave
from condsim.dashboard.page import Page, Repairs, island, view_frame
from condsim.dashboard.run_bar import RunBar
from condsim.dashboard.state import VIEW_NAMES, State, log
from condsim.dashboard.view import View
from condsim.examples import OPENING, load_example
from condsim.study.study import Study

BUSY_TICK_MS, IDLE_TICK_MS = 50, 250
# A tab that has gone may only be reloading, so its run and its memory are kept for a moment.
STOP_AFTER_SECONDS, FREE_AFTER_SECONDS = 5, 20
MESSAGE_MS = {"error": 20_000, "warning": 12_000, "info": 6000, "success": 6000}
ICON = Path(__file__).with_name("icon.svg")

pn.extension("tabulator", "katex", notifications=True)
messages.keep_in_order()


@cache
def opening_study() -> Study:
    """The example that a new tab shows. Tabs can share it, since a study's values are never changed."""
    return load_example(OPENING)


def view_class(name: str) -> type[View]:
    return getattr(import_module(f"{__package__}.views.{name.lower()}.view"), f"{name}View")


class App:
    """One tab."""

    def __init__(self, study: Study) -> None:
        self.document = document = pn.state.curdoc
        self.state = state = State(study, document)
        self.views: dict[str, View] = {}
        self._last_seen: float | None = None
        self.run_bar = RunBar(state)
        self.autosave = Autosave(state, self._is_connected, self._on_ready)
        self.tabs = pmui.TabMenu(
            items=list(VIEW_NAMES),
            active=VIEW_NAMES.index(state.view),
            variant="scrollable",
            margin=(0, 0, 0, 24),
            align="center",
            sizing_mode="stretch_width",
            sx=theme.HEADER_TABS,
        )
        # Each view scrolls on its own, so it is found again where it was left.
        self.frames = {name: view_frame() for name in VIEW_NAMES}
        unseen = self.autosave.memory, Repairs(width=0, height=0, margin=0)
        self.page = Page(
            title="condsim",
            site_url="",
            favicon=ICON,
            header=[self.tabs, *self.run_bar.buttons],
            main=[island(island(self.run_bar.strip, *unseen), *self.frames.values(), **theme.MAIN_LAYOUT)],
            theme_config=theme.PAGE_THEME,
            sx=theme.PAGE_STYLE,
        )
        state.dark = self.page.dark_theme
        self.tabs.param.watch(lambda event: setattr(state, "view", VIEW_NAMES[event.new]), "active")
        self.page.param.watch(lambda event: setattr(state, "dark", event.new), "dark_theme")
        state.param.watch(lambda event: setattr(self.page, "dark_theme", event.new), "dark")
        state.param.watch(self._show_message, "message")
        state.param.watch(self._set_pace, "running")
        self._ticker = document.add_periodic_callback(self._tick, IDLE_TICK_MS)
        pn.state.on_session_destroyed(self._close)

    def _is_connected(self) -> bool:
        session = self.document.session_context.session
        return session is not None and session.connection_count > 0

    def _on_ready(self) -> None:
        """The view is built only now: a reload may return to another, and the browser draws it just once."""
        show_view = self.state.guard(self._show_view)
        self.state.param.watch(show_view, "view")
        show_view()
        self.run_bar.simulate.disabled = False

    def _set_pace(self, *_: Any) -> None:
        self.document.remove_periodic_callback(self._ticker)
        period = BUSY_TICK_MS if self.state.running else IDLE_TICK_MS
        self._ticker = self.document.add_periodic_callback(self._tick, period)

    def _tick(self) -> None:
        with set_curdoc(self.document):
            for part in (self.state, self.run_bar, self.autosave):
                self.state.guard(part.tick)()
            self._watch_connection()

    def _watch_connection(self) -> None:
        if self._is_connected():
            self._last_seen = time.monotonic()
        elif self._last_seen is not None:
            away = time.monotonic() - self._last_seen
            if away > STOP_AFTER_SECONDS:
                self.state.stop()
                self.state.jobs.stop()
            if away > FREE_AFTER_SECONDS:
                self.document.session_context.session.request_expiration()

    def _close(self, session_context: Any) -> None:
        self.autosave.close()
        self.state.close()
        self.views.clear()

    def _show_message(self, *_: Any) -> None:
        level, text = self.state.message
        getattr(pn.state.notifications, level)(text, duration=MESSAGE_MS[level])

    def _show_view(self, *_: Any) -> None:
        name = self.state.view
        self.tabs.active = VIEW_NAMES.index(name)
        for view in self.views.values():
            view.hide()
        for other, frame in self.frames.items():
            frame.visible = other == name
        if name not in self.views:
            self.views[name] = view_class(name)(self.state)
        self.views[name].show()
        if len(contents := self.frames[name][0]) == 1:
            contents.append(self.views[name])


def create_page(study: Study | None = None) -> pn.viewable.Viewable:
    try:
        return App(study or opening_study()).page
    except Exception:  # Panel would put the traceback on the page
        log.exception("The page could not be built")
        return pn.pane.Str("condsim could not build this page. The server's log has the details.")

"""The page: a header with the views and Simulate, the run's strip, and the view on show."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.state import set_curdoc

from condsim.study import Study

from . import theme
from .autosave import Autosave
from .run_bar import RunBar
from .state import VIEW_NAMES, State, log
from .view import View

BUSY_TICK_MS, IDLE_TICK_MS = 50, 250
MESSAGE_MS = {"error": 20_000, "warning": 12_000, "info": 6000, "success": 6000}
ICON = Path(__file__).with_name("icon.svg")

pn.extension("tabulator", "katex", notifications=True)


@cache
def opening_study() -> Study:
    """The example that a new tab shows. Tabs can share it, since a study's values are never changed."""
    return Study()


def view_class(name: str) -> type[View]:
    return getattr(import_module(f"{__package__}.views.{name.lower()}"), f"{name}View")


class App:
    """One tab."""

    def __init__(self) -> None:
        self.document = document = pn.state.curdoc
        self.state = state = State(opening_study(), document)
        self.views: dict[str, View] = {}
        self.frames: dict[str, pn.Column] = {}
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
        self.body = pn.Column(sizing_mode="stretch_width", styles={"flex": "1 1 0", "min-height": "0"})
        self.page = pmui.Page(
            title="condsim",
            site_url="",
            favicon=ICON,
            busy_indicator=None,
            header=[self.tabs, *self.run_bar.buttons],
            main=[
                pn.Column(
                    self.run_bar.strip,
                    self.body,
                    self.autosave.memory,
                    sizing_mode="stretch_width",
                    styles={"height": f"calc(100vh - {theme.HEADER_HEIGHT}px)", "flex": "none"},
                )
            ],
            theme_config=theme.PAGE_THEME,
            sx=theme.PAGE_STYLE,
        )
        state.dark = self.page.dark_theme
        self.tabs.param.watch(lambda event: setattr(state, "view", VIEW_NAMES[event.new]), "active")
        self.page.param.watch(lambda event: setattr(state, "dark", event.new), "dark_theme")
        state.param.watch(lambda event: setattr(self.page, "dark_theme", event.new), "dark")
        state.param.watch(state.guard(self._show_view), "view")
        state.param.watch(self._show_message, "message")
        state.param.watch(self._set_pace, "running")
        self._show_view()
        self._ticker = document.add_periodic_callback(self._tick, IDLE_TICK_MS)
        pn.state.on_session_destroyed(self._close)

    def _is_connected(self) -> bool:
        session = self.document.session_context.session
        return session is not None and session.connection_count > 0

    def _on_ready(self) -> None:
        self.run_bar.simulate.disabled = False

    def _set_pace(self, *_: Any) -> None:
        self.document.remove_periodic_callback(self._ticker)
        period = BUSY_TICK_MS if self.state.running else IDLE_TICK_MS
        self._ticker = self.document.add_periodic_callback(self._tick, period)

    def _tick(self) -> None:
        with set_curdoc(self.document):
            for part in (self.state, self.run_bar, self.autosave):
                self.state.guard(part.tick)()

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
        for other, view in self.views.items():
            view.hide()
            self.frames[other].visible = other == name
        if name not in self.views:
            self.views[name] = view_class(name)(self.state)
        self.views[name].show()
        if name not in self.frames:
            # Each view scrolls on its own, so it is found again where it was left.
            styles = {"height": "100%", "overflow-y": "auto", "padding": "4px 6px 12px"}
            self.frames[name] = pn.Column(self.views[name], sizing_mode="stretch_width", styles=styles)
            self.body.append(self.frames[name])


def create_page() -> pn.viewable.Viewable:
    try:
        return App().page
    except Exception:  # Panel would put the traceback on the page
        log.exception("The page could not be built")
        return pn.pane.Str("condsim could not build this page. The server's log has the details.")

"""The page: a header with the views and the run's controls, and the view on show."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.state import set_curdoc

from . import theme
from .state import VIEW_NAMES, State
from .view import View
from .widgets import button

TICK_MILLISECONDS = 80

pn.extension("tabulator", "filedropper", "katex", notifications=True)


class App:
    def __init__(self) -> None:
        self.document = pn.state.curdoc
        self.state = state = State(document=self.document)
        self.views: dict[str, View] = {}
        self.body = pn.Column(sizing_mode="stretch_width", margin=(4, 10))
        self.tabs = pmui.TabMenu(items=list(VIEW_NAMES), active=VIEW_NAMES.index(state.view), margin=0)
        self.tabs.param.watch(lambda event: setattr(state, "view", VIEW_NAMES[event.new]), "active")
        simulate = button(state, "Simulate", state.simulate, variant="contained")
        self.page = pmui.Page(
            title="condsim",
            header=[self.tabs, simulate, button(state, "Stop", state.stop)],
            main=[self.body],
            theme_config=theme.PAGE_THEME,
        )
        self.page.param.watch(lambda event: setattr(state, "dark", event.new), "dark_theme")
        state.param.watch(state.guard(self._show_view), "view")
        state.param.watch(self._show_message, "message")
        self._show_view()
        self.document.add_periodic_callback(self._tick, TICK_MILLISECONDS)

    def _tick(self) -> None:
        with set_curdoc(self.document):
            self.state.guard(self.state.tick)()

    def _show_message(self, *_: Any) -> None:
        level, text = self.state.message
        getattr(pn.state.notifications, level)(text, duration=8000)

    def _show_view(self, *_: Any) -> None:
        name = self.state.view
        self.tabs.active = VIEW_NAMES.index(name)
        for view in self.views.values():
            view.hide()
            view.__panel__().visible = False
        module = f"{__package__}.views.{name.lower()}"
        if find_spec(module) is None:
            return
        if name not in self.views:
            self.views[name] = getattr(import_module(module), f"{name}View")(self.state)
            self.views[name].show()
            self.body.append(self.views[name].__panel__())
        self.views[name].show()
        self.views[name].__panel__().visible = True


def create_page() -> pmui.Page:
    return App().page

"""A page that is served at once, and says what the server is still preparing."""

import gc
import logging
import threading
import warnings
from typing import Any

import panel as pn

from condsim.core.errors import DataWarning
from condsim.dashboard.page import Page
from condsim.dashboard.sockets import let_tabs_close_quietly
from condsim.dashboard.ui import Box, Text, h

log = logging.getLogger("condsim")

LOOK_MS = 200
FAILED = "condsim could not build this page. The server's log has the details."

_preparing = ""


def prepare() -> None:
    """Load the libraries and compile the kernels, in the background."""
    global _preparing
    _preparing = "Loading the libraries…"
    warnings.filterwarnings("ignore", category=DataWarning)  # the page shows these
    let_tabs_close_quietly()
    threading.Thread(target=_prepare, name="condsim-startup", daemon=True).start()


def _prepare() -> None:
    global _preparing
    try:
        from condsim.dashboard import app, autosave
        from condsim.study import warming

        app.view_class(app.VIEW_NAMES[0])
        _preparing = "Preparing the simulator. Only the first start after installing has to compile it."
        warming.warm_up_with(app.opening_study())
        # Closing a tab runs the garbage collector, which need not walk the libraries each time.
        gc.freeze()
        _preparing = ""
        autosave.delete_expired()
        app.warm_up()
    except Exception:
        log.exception("The server could not prepare everything")
        _preparing = ""


class Arrival:
    """Holds a new tab's page until the browser has said hello and the server is ready."""

    def __init__(self, study: Any) -> None:
        self.study, self.document = study, pn.state.curdoc
        self.page = Page(self._on_hello)
        self.status = Text(kind="note")
        self.notice = Box("div.app", Box("div.empty.column", h("h1", "condsim"), self.status, h("progress")))

    def _on_hello(self, message: dict[str, Any]) -> None:
        if _preparing:
            self.status.set(_preparing)
            self.page.draw(self.notice)
            self.document.add_timeout_callback(lambda: self._on_hello(message), LOOK_MS)
            return
        try:
            from condsim.dashboard.app import App

            App(self.page, self.document, message["hello"], self.study)
        except Exception:
            log.exception("The page could not be built")
            self.status.set(FAILED, "error")
            self.page.draw(self.notice)


def create_page(study: Any = None) -> Page:
    """One tab, which opens on `study` or the bundled example."""
    return Arrival(study).page

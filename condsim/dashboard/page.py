"""panel-material-ui's page, fitted to a server that many tabs share."""

from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from condsim.dashboard import theme


class Page(pmui.Page):
    # The base class ties this to one flag of the whole server. Every click in any tab would then
    # update every other tab's page, and the tie would keep closed pages in memory.
    busy = param.Parameter(default=False, readonly=False, constant=False, allow_refs=False)

    def __init__(self, **params: Any) -> None:
        super().__init__(busy_indicator=None, **params)
        self.busy = False


class Repairs(pn.custom.JSComponent):
    _esm = Path(__file__).with_name("page.js").read_text(encoding="utf-8")


def island(*contents: Any, **layout: Any) -> pmui.Column:
    """A part of the page that is laid out on its own. Otherwise any change measures every plot again."""
    return pmui.Column(*contents, sizing_mode="stretch_width", margin=0, **layout)


def view_frame() -> pmui.Column:
    """Room for one view, hidden at first. The view goes in `frame[0]`, after a placeholder."""
    placeholder = pn.pane.HTML("Loading…", css_classes=["placeholder"], align="center", margin=120)
    return island(pn.Column(placeholder, **theme.VIEW_LAYOUT), styles=theme.FRAME_STYLE, visible=False)

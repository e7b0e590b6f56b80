"""Plots in the dashboard's style. Live ones are Bokeh figures whose sources change; the rest are HoloViews."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from bokeh import models
from bokeh.document import Document
from bokeh.plotting import figure

from condsim.core.errors import InputError
from condsim.dashboard.state import State
from condsim.dashboard.ui import Node, Plot, h

_HOLOVIEWS = threading.Lock()  # its options are global


def chart(x_label: str, y_label: str, height: int = 260, **options: Any) -> figure:
    """Update its sources; building a new one is slow."""
    options = {"tools": "save", "toolbar_location": "right", **options}
    return _styled(figure(x_axis_label=x_label, y_axis_label=y_label, height=height, **options))


def _styled(plot: figure) -> figure:
    plot.html_attributes = {
        "role": "figure",
        "aria-label": f"{plot.yaxis[0].axis_label} against {plot.xaxis[0].axis_label or 'value'}",
    }
    plot.toolbar.update(logo=None, autohide=True, active_drag=None, active_scroll=None)
    return plot


def source(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def add_legend(plot: figure, items: dict[str, Any]) -> list[models.LegendItem]:
    """A legend above the plot, where it hides nothing."""
    entries = [models.LegendItem(label=label, renderers=[renderer]) for label, renderer in items.items()]
    style = {"orientation": "horizontal", "location": "left", "padding": 0, "margin": 4, "spacing": 14}
    plot.add_layout(models.Legend(items=entries, **style), "above")
    return entries


def units_of(margins: Any) -> str:
    """The units for an axis or a legend."""
    return margins.units or "no units"


def holoviews() -> Any:
    """The library, which takes a second to import."""
    import holoviews.plotting.bokeh.plot

    # It would switch Bokeh's validation off for all threads, and the event loop then garbles colours that it sends.
    vars(holoviews.plotting.bokeh.plot)["validate"] = nullcontext
    return holoviews


class Chart(Plot):
    """A HoloViews plot. It is computed and rendered in a thread, and only once it is in sight."""

    def __init__(self, state: State, height: int, name: str | None = None) -> None:
        super().__init__(height=height)
        self.state, self.name, self.problem = state, name, ""
        self._draw: Callable[[Any], Any] | None = None

    def show(self, draw: Callable[[Any], Any], **options: Any) -> None:
        """`draw(hv)` returns the plot, to which `options` apply. Its InputError is shown instead."""
        self._draw, self._options = draw, options

    def render(self) -> Node | None:
        if (draw := self._draw) is not None:
            self._draw, options = None, self._options
            self.state.jobs.compute(f"chart {id(self)}", lambda: self._rendered(draw, options), self._keep)
        return h("p.note", self.problem) if self.problem else super().render()

    def _rendered(self, draw: Callable[[Any], Any], options: dict[str, Any]) -> Any:
        with _HOLOVIEWS:
            hv = holoviews()
            try:
                drawn = hv.Overlay([draw(hv)])
            except InputError as error:
                return str(error)
            usual = {"show_grid": True, "legend_position": "top", "title": "", "responsive": True}
            # Without a document of its own, it would take that of whichever tab the event loop is serving.
            drawn = drawn.opts(**usual | options, backend="bokeh")
            plot = _styled(hv.renderer("bokeh").instance(mode="server").get_plot(drawn, doc=Document()).state)
        plot.toolbar.tools = [*plot.select(models.SaveTool), *plot.select(models.HoverTool)]
        plot.legend[:1] and plot.legend.update(padding=0, margin=4, spacing=10, label_text_font_size="12px")
        plot.update(name=self.name, sizing_mode="stretch_both")
        return plot

    def _keep(self, made: Any) -> None:
        self.figure, self.problem = (None, made) if isinstance(made, str) else (made, "")

"""The median and its band along a line drawn on the maps."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend
import numpy as np
import panel as pn
import xarray as xr
from bokeh import models

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.summarising import summarise
from condsim.dashboard.widgets import Text, button, card, number, number_input, on_change, units_of
from condsim.summaries.maps import profile

LEVELS = (0.025, 0.5, 0.975)
ENDS = ("Start east", "Start north", "End east", "End north")


def _draw(data: tuple[xr.Dataset, str]) -> hv.Overlay:
    line, units = data
    distance, (low, median, high) = line["distance"].to_numpy(), line["value"].to_numpy()
    along = hv.Dimension("distance", label="Distance along the line", unit="km")
    value = hv.Dimension("value", label="Value", unit=units)
    band = hv.Area((distance, low, high), along, [value, "high"], label="95% interval")
    curve = hv.Curve((distance, median), along, value, label="Median")
    return hv.Overlay(
        [
            band.opts(color=theme.ACCENT, alpha=0.25, line_alpha=0, framewise=True, backend="bokeh"),
            curve.opts(color=theme.ACCENT, line_width=2.5, tools=["hover"], framewise=True, backend="bokeh"),
        ]
    ).opts(
        responsive=True, height=170, show_grid=True, legend_position="right", toolbar=None, backend="bokeh"
    )


class ProfileCard:
    def __init__(self, state: State, prompt: Callable[[str], None]) -> None:
        self.state = state
        self.drawing = False
        self.line = models.ColumnDataSource({"x": [], "y": []}, name="profile-line")
        self.button = button(state, "Draw a line", self._begin, icon="timeline", align="center")
        self._prompt = prompt
        self._start: tuple[float, float] | None = None
        self._pipe: Any = None
        self.inputs = [
            state.remember(f"maps.line.{end}", number_input(f"{end} (km)", None, 125, margin=(2, 5)))
            for end in ENDS
        ]
        self.note = Text(kind="note")
        self._plot = pn.Column(sizing_mode="stretch_width")
        heading = pn.Row(Text("Along a line", "heading"), *self.inputs, sizing_mode="stretch_width")
        self.layout = card("", heading, self._plot, self.note)
        on_change(state, self.inputs, self.refresh)

    def pick(self, x: float, y: float) -> None:
        """Take the next end of the line being drawn."""
        if self._start is None:
            self._start = x, y
            self.line.data = {"x": [x], "y": [y]}
            self._prompt("Now click where the line ends.")
            return
        for widget, value in zip(self.inputs, (*self._start, x, y), strict=True):
            widget.value = round(float(value), 2)
        self.drawing = False
        self._prompt("")
        self.refresh()

    def refresh(self) -> None:
        if self.drawing and not self.state.has_draws:
            self.drawing = False
            self._prompt("")
        if self.drawing:
            return
        run, ends = self.state.run, [widget.value for widget in self.inputs]
        if None in ends or not self.state.has_draws:
            self.line.data = {"x": [], "y": []}
            self._plot.visible = False
            self.note.set("Press “Draw a line” and click its two ends on a map, or type them here.", "note")
            return
        self.line.data = {"x": ends[::2], "y": ends[1::2]}

        def work() -> xr.Dataset:
            return profile(
                run.summary, run.simulation.targets, (ends[0], ends[1]), (ends[2], ends[3]), LEVELS
            )

        summarise(self.state, "maps.profile", work, self._show, self._refuse)

    def _begin(self) -> None:
        if not self.state.has_draws:
            raise InputError("Press Simulate first: a profile is cut from the maps.")
        self.drawing, self._start = True, None
        self._prompt("Click on a map where the line starts.")

    def _refuse(self, reason: str) -> None:
        self._plot.visible = False
        self.note.set(reason, "info")

    def _show(self, line: xr.Dataset) -> None:
        self._plot.visible = True
        units = units_of(self.state.run.simulation.margins)
        if self._pipe is None:
            self._pipe = hv.streams.Pipe(data=(line, units))
            plot = hv.DynamicMap(_draw, streams=[self._pipe])
            self._plot.append(
                pn.pane.HoloViews(plot, backend="bokeh", sizing_mode="stretch_width", linked_axes=False)
            )
        else:
            self._pipe.send((line, units))
        low, median, high = (
            number(np.nan_to_num(error), 2) for error in line["error"].max("distance").to_numpy()
        )
        self.note.set(
            f"The Monte Carlo error is at most {median} {units} for the median, "
            f"and {low} and {high} for the band's edges.",
            "note",
        )

"""A live map. Say what it should show; it redraws in the background for whatever the browser has in view."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from bokeh import events, models
from bokeh.plotting import figure

from condsim.dashboard.map import tiles
from condsim.dashboard.map.painter import Painter
from condsim.dashboard.state import State
from condsim.dashboard.ui import Plot
from condsim.geo.maps import Frame, Scale, Scene, describe, station_marks
from condsim.study.scenes import labelled
from condsim.study.study import Bounds, Study

_FIT_VIEW = files(__package__).joinpath("fit_view.js").read_text(encoding="utf-8")
_NO_FIELD: dict[str, list] = {name: [] for name in ("image", "x", "y", "dw", "dh")}
_USUAL_SIZE = 700, 450  # pixels, until the browser has said
_BUTTONS = """
:host {background: none !important; opacity: 1 !important}
.bk-tool-button, .bk-OnOffButton, .bk-ClickButton {background-color: #ffffffe6}
"""
PIN = "#d5400a"


class Map(Plot):
    """`height` is in pixels, or CSS. Maps `linked_to` another share its view, and need its size."""

    def __init__(
        self, state: State, name: str = "map", height: int | str = 400, linked_to: "Map | None" = None
    ) -> None:
        self.state, self.scene = state, Scene(dark=state.dark)
        self.bounds: Bounds | None = None
        self.crs: str | None = None
        self.frame: Frame | None = None  # what the browser has in view
        self._turn = 0
        self._requested: tuple[Scene, Frame | None] | None = None
        ranges = {
            axis: getattr(linked_to.figure, axis) if linked_to else models.Range1d(0, 100)
            for axis in ("x_range", "y_range")
        }
        plot = figure(
            name=name, tools="zoom_in,zoom_out,reset", sizing_mode="stretch_both", toolbar_inner=True,
            x_axis_type=None, y_axis_type=None, min_border=0, output_backend="canvas",
            border_fill_color=None, outline_line_color=None, **ranges,
        )  # fmt: skip
        super().__init__(plot, height, themed=False)
        self.pan = models.PanTool(visible=False)
        wheel = models.WheelZoomTool(modifiers={"ctrl": True}, visible=False)
        plot.add_tools(self.pan, wheel)
        plot.toolbar.update(logo=None, autohide=True, active_scroll=wheel, active_drag=self.pan)
        plot.toolbar.stylesheets = [_BUTTONS]
        self.title = ""
        self._painter = Painter(plot, state.dark)
        self.stations = self._painter.renderers["stations"][0]
        self._add_probes()
        self._area = models.ColumnDataSource({"home": [], "look": [], "turn": []})
        self.view = models.ColumnDataSource({"box": [], "width": [], "turn": []})
        fit = models.CustomJS(args={"plot": plot, "area": self._area, "view": self.view}, code=_FIT_VIEW)
        self._area.js_on_change("data", fit)
        for model, change in ((plot, "inner_width"), (plot, "inner_height"), (plot.x_range, "end")):
            model.js_on_change(change, fit)
        self.view.on_change("data", state.guard(self._on_view))
        state.watch(lambda _: self._show(dark=state.dark), "dark", "tiles")

    @property
    def title(self) -> str:
        return self.figure.title.text

    @title.setter
    def title(self, text: str) -> None:
        self.figure.title.update(text=text, visible=bool(text))
        self.figure.html_attributes = {"role": "figure", "aria-label": f"Map: {text}" if text else "Map"}

    @property
    def km_per_pixel(self) -> float:
        west, _, east, _ = self.bounds or (0, 0, 100, 100)
        return self.frame.km_per_pixel if self.frame else (east - west) / _USUAL_SIZE[0]

    def show_study(
        self, study: Study, scale: Scale | None = None, colours: Sequence[str] | None = None
    ) -> None:
        """Frame the study's mapped area and mark its event."""
        self.scene = replace(self.scene, minima=study.margins.minima)
        self.show_area(study.bounds, study.crs, study.region, study.mask_sea)
        self.show_stations(labelled(study.event), scale, colours)

    def show_area(self, bounds: Bounds, crs: str | None, region: Any = None, mask_sea: bool = True) -> None:
        """Frame `bounds`. The user's zoom is kept when they have not changed."""
        if (bounds, crs) != (self.bounds, self.crs):
            if crs != self.crs:
                self._painter.draw({})
            self.bounds, self.crs = bounds, crs
            self._look_at(bounds)
        self._show(region=region, mask_sea=mask_sea)

    def show_stations(
        self, stations: pd.DataFrame, scale: Scale | None = None, colours: Sequence[str] | None = None
    ) -> None:
        """Coloured by their values on `scale`, or by `colours`. `Scene` lists the columns."""
        colours = scale.colours(stations["value"]) if scale else colours
        legend = scale if self.scene.values is None else self.scene.scale
        self._show(stations=stations, colours=colours, scale=legend)
        self.draw_stations()

    def show_field(self, field: xr.DataArray | None, scale: Scale | None = None, fade: bool = True) -> None:
        """Colour the map by a (y, x) array, or show the legend alone."""
        data = dict(_NO_FIELD)
        if field is not None:
            x, y = field["x"].to_numpy(), field["y"].to_numpy()
            dx, dy = x[1] - x[0], y[1] - y[0]
            place = (
                field.to_numpy().astype(np.float32),
                x[0] - dx / 2,
                y[0] - dy / 2,
                dx * len(x),
                dy * len(y),
            )
            data = {name: [value] for name, value in zip(data, place, strict=True)}
        self.field.data = data
        self._show(values=field, scale=scale, fade=fade)

    def show_catchments(self, catchments: Mapping[str, Any], selected: str | None = None) -> None:
        self._show(catchments=catchments, selected=selected)

    def mark(self, x: Sequence[float] = (), y: Sequence[float] = ()) -> None:
        """A pin at one point, or a line through several. Without points, nothing."""
        self._marked.data = {"x": list(x), "y": list(y)}

    def go_to(self, x: float, y: float, km: float | None = None) -> None:
        """Centre on a point, with `km` in view: by default as much as now, but no more than 120."""
        half = (km or min(120, self.km_per_pixel * _USUAL_SIZE[1])) / 2
        self._look_at((x - half, y - half, x + half, y + half))

    def on_click(self, action: Callable[[float, float], Any]) -> None:
        def clicked(event: Any) -> None:
            if event.x is not None and event.y is not None:
                action(event.x, event.y)

        self.figure.on_event(events.Tap, self.state.guard(clicked))

    def draw_stations(self, always: bool = False) -> None:
        width, height = (self.frame.width, self.frame.height) if self.frame else _USUAL_SIZE
        self._painter.draw_one("stations", "dots", station_marks(self.scene, width * height), always)

    def _add_probes(self) -> None:
        plot = self.figure
        # The bands are smoothed; this unseen image gives the pointer each cell's own value.
        self.field = models.ColumnDataSource(dict(_NO_FIELD), name=f"{plot.name}-field")
        cells = plot.image(*_NO_FIELD, source=self.field, global_alpha=0, level="image")
        hide = models.CustomJS(code="export default (_, __, {value}) => !Number.isNaN(value)")
        plot.add_tools(
            models.HoverTool(
                renderers=[cells], tooltips="@image{0,0.[0]}", filters={"@image": hide}, visible=False
            ),
            models.HoverTool(
                renderers=[self.stations], tooltips="@label: @value", attachment="above", visible=False
            ),
        )
        self._marked = models.ColumnDataSource({"x": [], "y": []}, name=f"{plot.name}-mark")
        for colour, width in (("white", 6), (PIN, 2.5)):
            pen = {"source": self._marked, "line_color": colour, "line_width": width}
            plot.line("x", "y", **pen)
            plot.scatter("x", "y", size=14, fill_color=None, **pen)
        self._credit = models.Title(
            text=tiles.CREDIT, text_font_size="10px", text_color="#8a8f98", align="right", visible=False
        )
        plot.add_layout(self._credit, "below")

    def _look_at(self, box: Bounds) -> None:
        self.frame, self._turn = None, self._turn + 1
        self._area.data = {"home": list(self.bounds or box), "look": list(box), "turn": [self._turn] * 4}

    def _on_view(self, attr: str, old: Any, new: Any) -> None:
        west, south, east, north = map(float, new["box"])
        width = int(new["width"][0])
        if new["turn"][0] == self._turn and east > west and 0 < (north - south) / (east - west) * width < 1e4:
            self.frame = Frame((west, south, east, north), self.crs, min(width, 10_000))
            self.draw_stations()
            self._show()

    def _show(self, **changes: Any) -> None:
        self.scene = replace(self.scene, **changes)
        # All that a view changes in one go is drawn once.
        self.state.jobs.soon(self._request)

    def _request(self) -> None:
        scene, frame, with_tiles = self.scene, self.frame, self.state.tiles and self.crs is not None
        if self._requested == (scene, frame):
            return
        self._requested = scene, frame
        self._painter.draw_legend(scene.scale, scene.legend)

        def draw(layers: dict[str, Any]) -> None:
            if frame is not None and frame.crs == self.crs:
                self._painter.use_ink(scene.dark, with_tiles)
                self._painter.draw(layers)
                covering = tiles.tiles_for(frame.box, str(frame.crs)) if with_tiles else None
                self._painter.draw_one("tiles", "picture", covering)
                self._credit.visible = with_tiles

        if frame is not None:
            self.state.jobs.compute(f"map-{id(self)}", lambda: describe(scene, frame), draw)

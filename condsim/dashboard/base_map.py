"""The map under every view: km axes at equal scale, outlines, optional tiles, a field, stations on top."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import shapely
import xarray as xr
from bokeh import events, models

from condsim.dashboard import theme
from condsim.dashboard.map import tiles
from condsim.dashboard.state import State
from condsim.dashboard.widgets import chart, number, plot_pane
from condsim.geo.outlines import outlines_near
from condsim.study.study import Bounds, Study

_FIELD_COLUMNS = ("image", "x", "y", "dw", "dh")
_STATION_COLUMNS = ("x", "y", "station", "value", "colour", "size", "edge")

# Bokeh's match_aspect lets go after the first pan, and would stretch the map to hold the outlines.
_FIT_VIEW = """
const [width, height] = [plot.inner_width, plot.inner_height]
if (!(width > 1 && height > 1) || area.data.west.length == 0) return
const [x, y] = [plot.x_range, plot.y_range]
const [west, south, east, north] = ["west", "south", "east", "north"].map((side) => area.data[side][0])
const around = (cx, cy, km) =>
  [cx - km * width / 2, cx + km * width / 2, cy - km * height / 2, cy + km * height / 2]
const home = around(
  (west + east) / 2, (south + north) / 2, Math.max((east - west) / width, (north - south) / height))
const moved = cb_obj !== area && x.reset_start != null && (x.start != x.reset_start || x.end != x.reset_end)
const view = moved ? around((x.start + x.end) / 2, (y.start + y.end) / 2, (x.end - x.start) / width) : home
x.setv({start: view[0], end: view[1], reset_start: home[0], reset_end: home[1]})
y.setv({start: view[2], end: view[3], reset_start: home[2], reset_end: home[3]})
"""


def line_data(geometries: Sequence[Any]) -> dict[str, list]:
    """The `xs` and `ys` of Bokeh's multi_line, for lines and the edges of polygons."""
    edges = [shape.boundary if "Polygon" in shape.geom_type else shape for shape in geometries]
    lines = [shapely.get_coordinates(part) for edge in edges for part in shapely.get_parts(edge)]
    return {"xs": [line[:, 0] for line in lines], "ys": [line[:, 1] for line in lines]}


class BaseMap(pn.viewable.Viewer):
    """Add glyphs and tools to `figure`. Maps `linked_to` another share its view, and need its size."""

    WATCHES = ("stations", "crs", "extent", "region", "tiles", "opened")

    def __init__(
        self,
        state: State,
        title: str = "",
        height: int = 400,
        *,
        colour_bar: bool = False,
        linked_to: "BaseMap | None" = None,
    ) -> None:
        super().__init__()
        self.state = state
        self.bounds: Bounds | None = None
        self._crs: str | None = None
        self._region: Any = None
        self._scale: theme.Scale | None = None
        self._leads = linked_to is None
        plot = chart(
            "East (km)",
            "North (km)",
            height,
            title=title,
            tools="pan,zoom_in,zoom_out,reset,save",
            toolbar_location="above",
            x_range=linked_to.figure.x_range if linked_to else models.Range1d(0, 100),
            y_range=linked_to.figure.y_range if linked_to else models.Range1d(0, 100),
        )
        self.figure: models.Plot = plot
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4)
        plot.axis.formatter = models.BasicTickFormatter(use_scientific=False)
        plot.html_attributes = {"role": "figure", "aria-label": "Map"}
        plot.grid.visible = False
        plot.select_one(models.PanTool).visible = False  # it is always on, and the title needs the room
        wheel = models.WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False, visible=False)
        plot.add_tools(wheel)
        plot.toolbar.active_scroll = wheel
        self._add_background()
        self._add_field(colour_bar)
        self._add_foreground()
        self._area = models.ColumnDataSource({"west": [], "south": [], "east": [], "north": []})
        if self._leads:
            fit = models.CustomJS(args={"plot": plot, "area": self._area}, code=_FIT_VIEW)
            self._area.js_on_change("data", fit)
            plot.js_on_change("inner_width", fit)
            plot.js_on_change("inner_height", fit)
        plot.on_event(events.RangesUpdate, state.guard(self._on_pan))
        self.pane = plot_pane(plot)

    def show_study(self, study: Study, colours: Sequence[str] | None = None) -> None:
        """Frame the study's mapped area and mark its event: `state.study`, or `state.run_study`."""
        self.show_area(study.bounds, study.crs, study.region)
        self.show_stations(study.event, colours)

    def show_area(self, bounds: Bounds, crs: str | None, region: Any = None) -> None:
        """Frame `bounds`. Cheap, and the user's zoom is kept, when nothing has changed."""
        if (bounds, crs) != (self.bounds, self._crs):
            self.bounds, self._crs = bounds, crs
            west, south, east, north = bounds
            self._area.data = {"west": [west], "south": [south], "east": [east], "north": [north]}
            self._outlines.data = line_data(outlines_near(bounds, crs))
            self._tiles.data = dict(tiles.NO_TILES)
        if region is not self._region:
            self._region = region
            self._region_edge.data = line_data([] if region is None else [region])
        wanted = self.state.tiles and crs is not None
        if wanted != bool(self._tiles.data["url"]):
            self._show_tiles(bounds)

    def show_stations(self, stations: pd.DataFrame, colours: Sequence[str] | None = None) -> None:
        names = stations["name"].fillna("") if "name" in stations else [""] * len(stations)
        values = stations["value"] if "value" in stations else np.full(len(stations), np.nan)
        colours = ["white"] * len(stations) if colours is None else colours
        size = np.full(len(stations), np.interp(len(stations), [30, 400], [8, 4]))
        self.stations.data_source.data = {
            "x": stations["x"].to_numpy(),
            "y": stations["y"].to_numpy(),
            "station": [f"{key} {name}".strip() for key, name in zip(stations.index, names, strict=True)],
            "value": [number(value) for value in values],
            "colour": list(colours),
            "size": size,
            "edge": [theme.contrast(colour) for colour in colours],
        }

    def show_field(
        self, field: xr.DataArray | None, palette: Sequence[str] = theme.VALUES, limits: Any = None,
        label: str = "", log: bool = False,
    ) -> None:  # fmt: skip
        """Colour the map by a (y, x) array. Fix `limits` (low, high), or colours shift with each frame."""
        if field is None:
            self.field.data = {name: [] for name in _FIELD_COLUMNS}
            return
        values, x, y = field.to_numpy().astype(np.float32), field["x"].to_numpy(), field["y"].to_numpy()
        dx, dy = x[1] - x[0], y[1] - y[0]
        self.field.data = {
            "image": [values],
            "x": [x[0] - dx / 2],
            "y": [y[0] - dy / 2],
            "dw": [dx * len(x)],
            "dh": [dy * len(y)],
        }
        limits = limits or (float(np.nanmin(values)), float(np.nanmax(values)))
        self.show_scale(theme.Scale(palette, limits, label, log))

    def show_scale(self, scale: theme.Scale) -> None:
        if scale == self._scale:
            return
        self._scale = scale
        low, high = map(float, scale.limits)
        self._images[scale.log].glyph.color_mapper.update(palette=list(scale.palette), low=low, high=high)
        for parts in (self._images, self._colour_bars):
            for log, part in parts.items():
                part.visible = log == scale.log
        self._scale_label.text = scale.label

    def add_colour_bar(self, mapper: models.ColorMapper) -> tuple[models.ColorBar, models.Title]:
        """A bar and its label, for coloured glyphs on a map that was made without `colour_bar`."""
        bar = models.ColorBar(color_mapper=mapper, width=10, padding=4)
        for part in (bar, self._scale_label):
            self.figure.add_layout(part, "right")
        return bar, self._scale_label

    def _add_background(self) -> None:
        # The page's theme overrides a figure's own background. As a layout, this would tint the field.
        ground = models.BoxAnnotation(fill_color=theme.GREY, fill_alpha=0.1, line_color=None, level="image")
        self.figure.renderers.append(ground)
        self._tiles = models.ColumnDataSource(dict(tiles.NO_TILES))
        columns = {name: name for name in tiles.NO_TILES}
        self.figure.image_url(**columns, anchor="center", source=self._tiles, level="image")
        self._credit = models.Label(
            x=2, y=2, x_units="screen", y_units="screen", text=tiles.CREDIT, visible=False,
            text_font_size="10px", text_color="#202124", background_fill_color="white",
        )  # fmt: skip
        self.figure.add_layout(self._credit)

    def _add_field(self, colour_bar: bool) -> None:
        clear = {"nan_color": (0, 0, 0, 0), "palette": ["grey"], "low": 1, "high": 10}
        mappers = {False: models.LinearColorMapper(**clear), True: models.LogColorMapper(**clear)}
        self.field = models.ColumnDataSource({name: [] for name in _FIELD_COLUMNS})
        # An image keeps the kind of scale that it was first drawn with, so there is one for each.
        self._images = {
            log: self.figure.image(
                *_FIELD_COLUMNS, source=self.field, color_mapper=mapper, level="image", visible=not log
            )
            for log, mapper in mappers.items()
        }
        self._colour_bars = {}
        self._scale_label = models.Title(align="center", standoff=0)
        if colour_bar:
            self.figure.min_border_right = 78  # whatever the labels, so that linked maps are equally wide
            for log, mapper in mappers.items():
                bar = models.ColorBar(color_mapper=mapper, width=10, padding=4, visible=False)
                bar.ticker = models.BasicTicker(desired_num_ticks=4)
                if log:
                    bar.ticker = models.LogTicker(mantissas=[1, 3], desired_num_ticks=4)
                bar.formatter = models.NumeralTickFormatter(format="0,0.[000]")
                self.figure.add_layout(bar, "right")
                self._colour_bars[log] = bar
            self.figure.add_layout(self._scale_label, "right")
            hover = models.HoverTool(
                renderers=list(self._images.values()), tooltips="@image{0,0.[00]}", visible=False
            )
            self.figure.add_tools(hover)

    def _add_foreground(self) -> None:
        plot = self.figure
        self._outlines = models.ColumnDataSource(line_data([]))
        self._region_edge = models.ColumnDataSource(line_data([]))
        plot.multi_line("xs", "ys", source=self._outlines, color="#a3a9b1", line_width=1.2)
        plot.multi_line("xs", "ys", source=self._region_edge, color=theme.GREY, line_width=2)
        source = models.ColumnDataSource({name: [] for name in _STATION_COLUMNS})
        self.stations = plot.scatter(
            "x", "y", source=source, size="size", fill_color="colour", line_color="edge", level="annotation"
        )
        tooltips = [("Station", "@station"), ("Value", "@value")]
        plot.add_tools(models.HoverTool(renderers=[self.stations], tooltips=tooltips, visible=False))

    def _show_tiles(self, bounds: Bounds) -> None:
        crs = self._crs if self.state.tiles else None
        self._tiles.data = tiles.tiles_for(bounds, crs) if crs else dict(tiles.NO_TILES)
        self._credit.visible = crs is not None
        for image in self._images.values():
            image.glyph.global_alpha = 0.7 if crs else 1.0

    def _on_pan(self, event: Any) -> None:
        if self.state.tiles:
            self._show_tiles((event.x0, event.y0, event.x1, event.y1))

    def __panel__(self) -> pn.pane.Bokeh:
        return self.pane

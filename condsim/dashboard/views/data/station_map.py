"""The map on which stations are placed, moved, selected and included."""

import math
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh import events, models

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.fields import NumberField
from condsim.dashboard.state import State
from condsim.dashboard.station_chooser import station_labels
from condsim.dashboard.views.data.overview import overview_bounds, show_terrain
from condsim.dashboard.views.data.selection import Selection
from condsim.dashboard.widgets import Text, button, number, on_change, units_of
from condsim.margins import UnitFrechet
from condsim.study import edits
from condsim.study.study import Bounds, Study

SELECT, ADD, TOGGLE, LASSO, NEAR = "Select", "Add or move", "Include or exclude", "Lasso", "Near a point"
HINTS = {
    SELECT: "Click a station to select it. Filled stations make the event; hollow ones are left out.",
    ADD: "Click to add a station, and drag one to move it.",
    TOGGLE: "Click a station to take it out of the event, or to put it back.",
    LASSO: "Drag a loop around stations to select them, then use the buttons under the table.",
    NEAR: "Click the centre, or select a station. Only stations this close stay in the event.",
}
HIT_PIXELS = 12
ONE_LINE = {"& .MuiToggleButton-root": {"whiteSpace": "nowrap", "px": 1.5, "width": "auto", "fontSize": 12}}


class StationMap:
    def __init__(self, state: State, selection: Selection) -> None:
        self.state, self.selection = state, selection
        self._syncing = False
        self._centre: tuple[float, float] | None = None
        self.map = BaseMap(state, height=400)
        self.map.figure.name = "station-map"
        self.map.stations.visible = False
        self._add_glyphs()
        self._add_tools()
        self.mode = pmui.RadioButtonGroup(
            options=list(HINTS), value=SELECT, size="small", margin=(4, 10), sx=ONE_LINE
        )
        self.hint = Text(kind="note", align="center")
        self.new_value = NumberField("Value of new stations", blank=math.nan, width=170)
        self.within = NumberField("Within (km)", 30, width=120)
        self._around = button(state, "Around the selected station", self._centre_on_selection, size="small")
        self._around.align = "center"
        on_change(state, [self.mode], self._use_mode)
        on_change(state, [self.within.widget], self._include_near)
        selection.param.watch(lambda _: self._show_selection(), "ids")
        self._use_mode()
        options = pn.Row(
            self.new_value.widget, self.within.widget, self._around, self.hint, sizing_mode="stretch_width"
        )
        self.layout = pn.Column(self.mode, self.map, options, sizing_mode="stretch_width")

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        if "opened" in changed:
            self._centre = None
            self.mode.value = ADD if study.stations.empty else SELECT
        if changed & {"opened", "margins"}:
            # On the abstract scale any number will do, but a real value must come from the user.
            self.new_value.show(5 if isinstance(study.margins, UnitFrechet) else None)
        framed = self.map.bounds
        frame = self._frame(study, anew=bool(changed & {"opened", "crs", "region", "extent"}))
        self.map.show_area(frame, study.crs, study.region)
        if frame != framed or changed & {"rasters", "opened"}:
            show_terrain(self.map, study)
        west, south, east, north = study.bounds
        self._area.data = {"x": [west, east, east, west, west], "y": [south, south, north, north, south]}
        self._show_stations(study)
        self._show_circle()

    def add(self, x: float, y: float) -> None:
        changes = edits.add_station(self.state.study, x, y, self.new_value.read())
        self.state.edit(**changes)
        self.selection.set(changes["stations"].index[-1:])

    def add_in_free_place(self) -> None:
        """For the keyboard: a spiral from the middle of the map keeps new stations apart."""
        west, south, east, north = self.map.bounds or self.state.study.bounds
        turn = len(self.state.study.stations) % 50
        radius, angle = min(east - west, north - south) * math.sqrt(turn) / 16, 2.4 * turn
        x, y = (west + east) / 2 + radius * math.cos(angle), (south + north) / 2 + radius * math.sin(angle)
        self.add(*self._tidy(x, y))

    def _add_glyphs(self) -> None:
        plot = self.map.figure
        self._area = models.ColumnDataSource({"x": [], "y": []})
        self._circle = models.ColumnDataSource({"x": [], "y": []})
        plot.line("x", "y", source=self._area, color=theme.GREY, line_dash="dotted")
        plot.line("x", "y", source=self._circle, color=theme.ORANGE, line_width=2)
        columns = ("x", "y", "station", "label", "value", "shown", "fill", "edge", "size")
        self.source = models.ColumnDataSource({name: [] for name in columns}, name="station-points")
        self._colours = models.LinearColorMapper(palette=theme.VALUES, low=0, high=1, nan_color=theme.GREY)
        self._bar, self._bar_label = self.map.add_colour_bar(self._colours)
        self._points = plot.scatter(
            "x", "y", source=self.source, size="size", fill_alpha="fill", line_color="edge",
            fill_color={"field": "value", "transform": self._colours},
            selection_line_color=theme.VERMILION, selection_line_width=3.5,
        )  # fmt: skip
        self._points.nonselection_glyph = None

    def _add_tools(self) -> None:
        plot, guard, points = self.map.figure, self.state.guard, [self._points]
        fresh = {
            "station": "",
            "label": "",
            "shown": "",
            "value": 0,
            "fill": 0,
            "edge": theme.GREY,
            "size": 12,
        }
        self._pan = plot.select_one(models.PanTool)
        self._tap = models.TapTool(renderers=points, mode="replace", visible=False)
        self._draw = models.PointDrawTool(renderers=points, default_overrides=fresh, visible=False)
        self._lasso = models.LassoSelectTool(renderers=points, continuous=False, visible=False)
        tooltips = [("Station", "@label"), ("Value", "@shown")]
        plot.add_tools(self._tap, self._draw, self._lasso)
        plot.add_tools(models.HoverTool(renderers=points, tooltips=tooltips, visible=False))
        self.source.on_change("data", guard(self._on_drawn))
        self.source.selected.on_change("indices", guard(self._on_selected))
        plot.on_event(events.Tap, guard(self._on_tap))

    def _use_mode(self) -> None:
        mode, toolbar = self.mode.value, self.map.figure.toolbar
        toolbar.active_drag = {ADD: None, LASSO: self._lasso}.get(mode, self._pan)
        toolbar.active_tap = self._tap if mode in (SELECT, LASSO) else None
        toolbar.active_multi = self._draw if mode == ADD else None
        self.hint.set(HINTS[mode])
        self.new_value.widget.visible = mode == ADD
        self.within.widget.visible = self._around.visible = mode == NEAR
        self._show_circle()

    def _frame(self, study: Study, anew: bool) -> Bounds:
        """The view stays put while stations are edited, unless one is typed far out of sight."""
        if self.map.bounds is not None and not anew:
            west, south, east, north = self.map.bounds
            reach, x, y = max(east - west, north - south), study.stations["x"], study.stations["y"]
            if (x.between(west - reach, east + reach) & y.between(south - reach, north + reach)).all():
                return self.map.bounds
        return overview_bounds(study)

    def _show_stations(self, study: Study) -> None:
        stations, units = study.stations, units_of(study.margins)
        used = stations.index.isin(study.event.index)
        size = float(np.interp(len(stations), [30, 600], [13, 7]))
        data = {
            "x": stations["x"].tolist(),
            "y": stations["y"].tolist(),
            "station": stations.index.tolist(),
            "label": station_labels(stations),
            "value": stations["value"].tolist(),
            "shown": [
                f"{number(v, 4)} {study.margins.units}" if v == v else "none" for v in stations["value"]
            ],
            "fill": used.astype(float).tolist(),
            "edge": np.where(used, theme.ink(self.state.dark), theme.GREY).tolist(),
            "size": np.where(used, size, 0.7 * size).tolist(),
        }
        self._syncing = True
        try:
            self.source.data = data
        finally:
            self._syncing = False
        values = study.event["value"].dropna()
        self._bar.visible = self._bar_label.visible = values.nunique() > 1
        self._bar_label.text = f"Value ({units})" if study.margins.units else "Value"
        if len(values):
            self._colours.update(low=values.min(), high=values.max() + (values.nunique() == 1))
        self._show_selection()

    def _show_selection(self) -> None:
        chosen = set(self.selection.ids)
        self._syncing = True
        try:
            rows = [row for row, station in enumerate(self.source.data["station"]) if station in chosen]
            self.source.selected.indices = rows
        finally:
            self._syncing = False
        self._around.disabled = len(chosen) != 1

    def _show_circle(self) -> None:
        if self._centre is None or self.mode.value != NEAR:
            self._circle.data = {"x": [], "y": []}

    def _on_selected(self, attr: str, old: Any, new: Any) -> None:
        ids = self.source.data["station"]
        if not self._syncing:
            self.selection.set([ids[row] for row in new if row < len(ids) and ids[row]])

    def _on_drawn(self, attr: str, old: Any, new: Any) -> None:
        """The draw tool has added, moved or deleted points in the browser."""
        if self._syncing:
            return
        points = list(zip(new["station"], new["x"], new["y"], strict=True))
        before = self.state.study.stations
        try:
            gone = before.index.difference([station for station, _, _ in points])
            fresh = [(x, y) for station, x, y in points if not station]
            if len(gone) and not fresh:
                self.state.edit(**edits.delete_stations(self.state.study, gone))
            places = dict(zip(before.index, zip(before["x"], before["y"], strict=True), strict=True))
            for station, x, y in points:
                if places.get(station, (x, y)) != (x, y):
                    cells = dict(zip("xy", self._tidy(x, y), strict=True))
                    self.state.edit(**edits.update_station(self.state.study, station, cells))
            for x, y in fresh:
                # Quick clicks overtake the server's answer, and bring points that it already has.
                if self._tidy(x, y) not in places.values():
                    self.add(*self._tidy(x, y))
        finally:
            self._show_stations(self.state.study)

    def _on_tap(self, event: Any) -> None:
        if self.mode.value == NEAR:
            self._centre = event.x, event.y
            self._include_near()
        elif self.mode.value == TOGGLE and len(stations := self.state.study.stations):
            distance = np.hypot(stations["x"] - event.x, stations["y"] - event.y)
            if distance.min() <= HIT_PIXELS * self._km_per_pixel():
                station = distance.idxmin()
                included = not stations.at[station, "included"]
                self.state.edit(**edits.include_stations(self.state.study, [station], included))

    def _centre_on_selection(self) -> None:
        x, y = self.state.study.stations.loc[self.selection.ids[0], ["x", "y"]]
        self._centre = x, y
        self._include_near()

    def _include_near(self) -> None:
        within = self.within.read()
        if within <= 0:
            raise InputError("The distance must be more than 0 km.")
        if self._centre is not None:
            (x, y), turn = self._centre, np.linspace(0, 2 * np.pi, 120)
            self._circle.data = {"x": x + within * np.cos(turn), "y": y + within * np.sin(turn)}
            self.state.edit(**edits.include_near(self.state.study, x, y, within))

    def _km_per_pixel(self) -> float:
        plot = self.map.figure
        return abs(plot.y_range.end - plot.y_range.start) / plot.height

    def _tidy(self, x: float, y: float) -> tuple[float, float]:
        """A click is no more exact than a pixel, so the table need not show more digits."""
        digits = max(0, -math.floor(math.log10(self._km_per_pixel())))
        return round(float(x), digits), round(float(y), digits)

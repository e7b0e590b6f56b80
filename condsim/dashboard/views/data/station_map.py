"""The map on which stations are placed, moved, selected and included."""

import math

import numpy as np

from condsim.core.errors import InputError
from condsim.dashboard.map import Map, PlaceSearch, StationTools
from condsim.dashboard.ui import Box, Button, Element, NumberField, Switch, Text, TextField
from condsim.dashboard.view import View
from condsim.dashboard.views.data.layers import overview_bounds, show_raster
from condsim.geo.grid import Bounds
from condsim.study import edits
from condsim.study.scenes import event_scale, labelled
from condsim.study.study import Study

SELECT, ADD, TOGGLE, LASSO, NEAR = "Select", "Add or move", "Include or exclude", "Lasso", "Near a point"
HINTS = {
    SELECT: "Click a station to select it. Filled stations make the event; hollow ones are left out.",
    ADD: "Click to add a station, and drag one to move it.",
    TOGGLE: "Click a station to take it out of the event, or to put it back.",
    LASSO: "Drag a loop around stations to select them, then use the buttons under the table.",
    NEAR: "Click the centre, or select a station. Only stations this close stay in the event.",
}
HIT_PIXELS = 12


class StationMap(View):
    watches = (
        "stations",
        "year",
        "day",
        "crs",
        "extent",
        "region",
        "rasters",
        "margins",
        "settings",
        "opened",
        "selected",
    )

    def build(self) -> list[Element]:
        state = self.state
        self._centre: tuple[float, float] | None = None
        self.map = Map(state, "station-map", "calc(var(--map-height) - 60px)")
        self.map.on_click(self._on_click)
        self.tools = StationTools(
            self.map,
            self.add,
            lambda station, x, y: state.edit(**edits.update_station(state.study, station, {"x": x, "y": y})),
            lambda ids: state.edit(**edits.delete_stations(state.study, ids)),
            lambda ids: setattr(state, "selected", ids),
        )
        self.mode, self.hint = (
            Switch("Clicks on the map", list(HINTS), action=self._use_mode),
            Text(kind="note"),
        )
        self.value = TextField("", action=self._store_value, placeholder="42, >150, <5 or 80–120")
        self.within = NumberField("Within (km)", 30, self._include_near)
        self.around = Button("Around the selected station", self._centre_on_selection)
        search = Box("div.search", PlaceSearch(state, "Find a place", self._go_to))
        prompt = Box("div.row.inline.prompt", self.value, self.within, self.around, self.hint, search)
        return [self.mode, prompt, self.map]

    def refresh(self, changed: set[str]) -> None:
        study, selected = self.state.study, self.state.selected
        if "opened" in changed:
            self._centre, self.mode.value = None, ADD if study.stations.empty else SELECT
        if changed - {"selected"}:
            frame = self._frame(study, anew=bool(changed & {"opened", "crs", "region", "extent"}))
            self.map.show_area(frame, study.crs, study.region)
            show_raster(self.map, study, study.settings.get("data.raster"))
            stations = labelled(study.stations).assign(included=study.stations.index.isin(study.event.index))
            values = study.event["value"]
            self.map.show_stations(stations, event_scale(study, [values]) if values.nunique() > 1 else None)
        self.tools.select(selected)
        self.value.visible = len(selected) == 1
        self.around.disabled = not self.value.visible
        if self.value.visible:
            units = study.margins.units
            self.value.label = f"Value at {selected[0]}" + f" ({units})" * bool(units)
            self.value.value = edits.observations(study.stations.loc[selected]).iloc[0]
        self._use_mode()

    def add(self, x: float, y: float) -> None:
        """The user is asked for its value."""
        self.state.edit(**edits.add_station(self.state.study, x, y))
        self.state.selected = [self.state.study.stations.index[-1]]
        self.value.focus()

    def add_in_free_place(self) -> None:
        """For the keyboard: a spiral from the middle of the map keeps new stations apart."""
        west, south, east, north = self.map.bounds or self.state.study.bounds
        turn = len(self.state.study.stations) % 50
        radius, angle = min(east - west, north - south) * math.sqrt(turn) / 16, 2.4 * turn
        x, y = (west + east) / 2 + radius * math.cos(angle), (south + north) / 2 + radius * math.sin(angle)
        self.add(round(x, 2), round(y, 2))

    def _store_value(self) -> None:
        for station in self.state.selected[:1]:
            self.state.edit(**edits.set_observation(self.state.study, station, self.value.value))

    def _use_mode(self) -> None:
        mode = self.mode.value
        self.tools.use({SELECT: "select", ADD: "move", LASSO: "lasso"}.get(mode))  # type: ignore[arg-type]
        self.hint.set(HINTS[mode])
        self.within.visible = self.around.visible = mode == NEAR
        self.value.visible = len(self.state.selected) == 1 and mode in (SELECT, ADD)

    def _frame(self, study: Study, anew: bool) -> Bounds:
        """The view stays put while stations are edited, unless one is typed far out of sight."""
        if self.map.bounds is not None and not anew:
            west, south, east, north = self.map.bounds
            reach, x, y = max(east - west, north - south), study.stations["x"], study.stations["y"]
            if (x.between(west - reach, east + reach) & y.between(south - reach, north + reach)).all():
                return self.map.bounds
        return overview_bounds(study)

    def _go_to(self, x: float, y: float) -> None:
        self.map.go_to(x, y)
        self.map.mark([x], [y])
        if self.mode.value == NEAR:
            self._on_click(x, y)

    def _on_click(self, x: float, y: float) -> None:
        if self.mode.value == NEAR:
            self._centre = x, y
            self._include_near()
        elif self.mode.value == TOGGLE and len(stations := self.state.study.stations):
            distance = np.hypot(stations["x"] - x, stations["y"] - y)
            if distance.min() <= HIT_PIXELS * self.map.km_per_pixel:
                station = distance.idxmin()
                included = not stations.at[station, "included"]
                self.state.edit(**edits.include_stations(self.state.study, [station], included))

    def _centre_on_selection(self) -> None:
        self._on_click(*self.state.study.stations.loc[self.state.selected[0], ["x", "y"]])

    def _include_near(self) -> None:
        if self.within.filled() <= 0:
            raise InputError("The distance must be more than 0 km.")
        if self._centre is not None:
            self.map.mark(*([value] for value in self._centre))
            self.state.edit(**edits.include_near(self.state.study, *self._centre, self.within.value))

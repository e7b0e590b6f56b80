"""The editable table of stations, and the buttons that act on those selected."""

import html
import math
from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn
from bokeh.models import NumberEditor, NumberFormatter

from condsim.core.errors import InputError
from condsim.dashboard.fields import parse_number
from condsim.dashboard.state import State
from condsim.dashboard.views.data.selection import Selection
from condsim.dashboard.widgets import button
from condsim.geo.projection import LONLAT, from_km, to_km
from condsim.study import edits
from condsim.study.study import Study

_TEXT_COLUMNS = ("station", "name")
_CSS = """
.tabulator, .tabulator .tabulator-header .tabulator-col, .tabulator-row {font-size: 13px !important}
.tabulator-row {min-height: 0 !important}
.tabulator-row .tabulator-cell {padding: 7px 8px !important}
.tabulator-row .tabulator-cell {font-variant-numeric: tabular-nums}
.tabulator .tabulator-header .tabulator-col .tabulator-col-content {padding: 6px 8px !important}
.tabulator-row.tabulator-selected {background: #2b8cc455 !important; color: inherit !important}
"""


def data_grid(height: int, **options: Any) -> pn.widgets.Tabulator:
    """A compact table that scrolls, and draws only the rows in sight."""
    return pn.widgets.Tabulator(
        show_index=False, pagination=None, height=height, sizing_mode="stretch_width", margin=(4, 10),
        stylesheets=[_CSS], styles={"min-width": "0"}, **options,
    )  # fmt: skip


class StationTable:
    def __init__(self, state: State, selection: Selection, add: Callable[[], None]) -> None:
        self.state, self.selection = state, selection
        self._covariates: dict[str, str] = {}
        self._syncing = False
        self.table = data_grid(345, layout="fit_data_fill", selectable=True)
        self.table.on_edit(state.guard(self._on_edit))
        self.table.on_click(state.guard(self._on_tick), column="included")
        self.table.param.watch(self._on_selected, "selection")
        selection.param.watch(lambda _: self._show_selection(), "ids")
        small = {"size": "small", "margin": (4, 3)}
        self._need_selection = [
            button(state, "Include", lambda: self._apply(edits.include_stations), **small),
            button(state, "Exclude", lambda: self._apply(edits.include_stations, False), **small),
            button(state, "Include only these", lambda: self._apply(edits.include_only), **small),
            button(state, "Delete", lambda: self._apply(edits.delete_stations), **small),
        ]
        self._all = button(state, "Include all", self._include_all, **small)
        buttons = [button(state, "Add station", add, **small), *self._need_selection, self._all]
        row = pn.FlexBox(*buttons, margin=(0, 7), sizing_mode="stretch_width")
        self.layout = pn.Column(self.table, row, sizing_mode="stretch_width")

    def refresh(self) -> None:
        study = self.state.study
        self._covariates = {f"c{i}": name for i, name in enumerate(edits.covariate_columns(study.stations))}
        rows, units = self._rows(study), study.margins.units
        titles = {
            "included": "Use",
            "station": "Station",
            "name": "Name",
            "x": "East (km)",
            "y": "North (km)",
            "value": f"Value ({units})" if units else "Value",
            "lon": "Longitude",
            "lat": "Latitude",
            **self._covariates,
        }
        numbers = [name for name in rows if name not in (*_TEXT_COLUMNS, "included")]
        digits = {name: "0.00" if name in ("x", "y") else "0.[0000]" for name in numbers}
        looks = {
            "titles": {name: html.escape(str(titles[name])) for name in rows},
            "formatters": {
                "included": {"type": "tickCross", "tickElement": "☑", "crossElement": "☐"},
                **{name: NumberFormatter(format=digits[name], nan_format="–") for name in numbers},
            },
            # Only with Bokeh's editor does an emptied cell become NaN. With others, the server fails on "".
            "editors": {"included": None, **{name: NumberEditor() for name in numbers}},
            "widths": {"name": 112},  # measured while the view is hidden, it would be too narrow
            "text_align": {"included": "center", **dict.fromkeys(numbers, "right")},
        }
        self._syncing = True
        try:
            if looks["titles"] != self.table.titles:
                self.table.param.update(value=rows, selection=[], sorters=[], **looks)
            elif not rows.equals(self.table.value):
                self.table.value = rows
        finally:
            self._syncing = False
        self._all.disabled = bool(study.stations["included"].all())
        self._show_selection()

    def _rows(self, study: Study) -> pd.DataFrame:
        """Columns get keys of our own, as the table gives dots in a user's column name a meaning."""
        stations = study.stations
        columns = {"included": stations["included"], "station": stations.index}
        if "name" in stations:
            columns["name"] = stations["name"].fillna("")
        columns |= {name: stations[name] for name in ("value", "x", "y")}
        columns |= {key: stations[name].astype(float) for key, name in self._covariates.items()}
        if study.crs is not None:
            columns["lon"], columns["lat"] = from_km(stations["x"], stations["y"], study.crs, LONLAT)
        return pd.DataFrame(columns, index=stations.index).reset_index(drop=True)

    def _show_selection(self) -> None:
        rows = self.state.study.stations.index.get_indexer(self.selection.ids)
        rows = sorted(int(row) for row in rows if 0 <= row < len(self.table.value))
        if rows != sorted(self.table.selection):
            self._syncing = True
            try:
                self.table.selection = rows
            finally:
                self._syncing = False
        for action in self._need_selection:
            action.disabled = not rows

    def _on_selected(self, event: Any) -> None:
        ids = self.state.study.stations.index
        if not self._syncing:
            self.selection.set([ids[row] for row in event.new if row < len(ids)])

    def _on_tick(self, event: Any) -> None:
        stations = self.state.study.stations
        station, included = stations.index[event.row], stations["included"].iloc[event.row]
        self.state.edit(**edits.include_stations(self.state.study, [station], not included))

    def _on_edit(self, event: Any) -> None:
        try:
            self.state.edit(**self._edited(self.state.study, event.row, event.column, event.value))
        finally:
            self.refresh()  # puts a refused cell back

    def _edited(self, study: Study, row: int, key: str, typed: Any) -> edits.Changes:
        station, column = study.stations.index[row], self._covariates.get(key, key)
        if key == "station":
            return edits.rename_station(study, station, str(typed or ""))
        if key == "name":
            return edits.update_station(study, station, {"name": str(typed or "")})
        value = math.nan if pd.isna(typed) else parse_number(typed, f"Station {station}", blank=math.nan)
        if key in ("lon", "lat"):
            place = {**self._rows(study).loc[row, ["lon", "lat"]], key: value}
            if abs(place["lon"]) > 360 or abs(place["lat"]) > 90:
                raise InputError(f"Station {station}: {value:g}° is not on the Earth. Type decimal degrees.")
            x, y = to_km(place["lon"], place["lat"], LONLAT, study.crs)
            return edits.update_station(study, station, {"x": float(x), "y": float(y)})
        return edits.update_station(study, station, {column: value})

    def _apply(self, edit: Callable[..., edits.Changes], *arguments: Any) -> None:
        self.state.edit(**edit(self.state.study, self.selection.ids, *arguments))

    def _include_all(self) -> None:
        self.state.edit(**edits.include_stations(self.state.study, self.state.study.stations.index))

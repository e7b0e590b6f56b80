"""The editable table of stations, a page at a time, and the buttons that act on those selected."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from condsim.core.errors import InputError
from condsim.dashboard.state import State
from condsim.dashboard.ui import Box, Button, Element, Node, Text, TextField, h, row
from condsim.dashboard.ui.controls import parse_number
from condsim.dashboard.view import View
from condsim.geo.projection import LONLAT, from_km, to_km
from condsim.study import edits
from condsim.study.study import Study

PAGE_ROWS = 40
TITLES = {"included": "Use", "station": "Station", "name": "Name", "x": "East (km)", "y": "North (km)"}
TITLES |= {"value": "Value", "degrees north": "Latitude", "degrees east": "Longitude"}
WORDS = ("station", "name")


def cells_of(study: Study) -> pd.DataFrame:
    stations = study.stations
    cells = stations.assign(station=stations.index)
    degrees = [] if study.crs is None else ["degrees north", "degrees east"]
    if degrees:
        cells["degrees east"], cells["degrees north"] = from_km(
            stations["x"], stations["y"], study.crs, LONLAT
        )
    named = ["name"] * ("name" in stations)
    return cells[
        ["included", "station", *named, "value", *degrees, *edits.covariate_columns(stations), "x", "y"]
    ]


def edited(study: Study, station: str, column: str, typed: Any) -> edits.Changes:
    if column == "included":
        return edits.include_stations(study, [station], bool(typed))
    if column == "station":
        return edits.rename_station(study, station, typed)
    if column == "value":
        return edits.set_observation(study, station, typed)
    if column == "name":
        return edits.update_station(study, station, {"name": typed})
    value = parse_number(typed, f"Station {station}") if typed.strip() else math.nan
    if not column.startswith("degrees "):
        return edits.update_station(study, station, {column: value})
    place = {**cells_of(study).loc[station], column: value}
    lon, lat = place["degrees east"], place["degrees north"]
    if abs(lon) > 360 or abs(lat) > 90:
        raise InputError(f"Station {station}: {value:g}° is not on the Earth. Type decimal degrees.")
    return edits.update_station(
        study, station, dict(zip("xy", map(float, to_km(lon, lat, LONLAT, study.crs)), strict=True))
    )


class StationTable(View):
    """A part is "column" for a heading, or "column\\nstation" for a cell."""

    watches = ("stations", "crs", "margins", "selected")

    def __init__(self, state: State, add: Callable[[], None]) -> None:
        super().__init__(state)
        self._add, self._page, self._order = add, 0, ("", True)

    def build(self) -> list[Element]:
        state = self.state
        self.sheet, self.count = Box("div.table.sheet"), Text(kind="note")
        self.sheet.handle = self._on_input  # type: ignore[method-assign]
        self.find = TextField(
            "Find a station", action=partial(self._turn, None), placeholder="Find a station"
        )
        self.turns = [
            Button(label, partial(self._turn, by), "quiet") for label, by in (("Previous", -1), ("Next", 1))
        ]
        self.need_selection = [
            Button("Include", partial(self._apply, edits.include_stations)),
            Button("Exclude", partial(self._apply, edits.include_stations, False)),
            Button("Include only these", partial(self._apply, edits.include_only)),
            Button("Delete", partial(self._apply, edits.delete_stations), keys="Delete"),
        ]
        self.all = Button(
            "Include all", lambda: state.edit(**edits.include_only(state.study, state.study.stations.index))
        )
        self.pages = row(Box("div.search", self.find), self.count, *self.turns)
        return [self.pages, self.sheet, row(Button("Add station", self._add), *self.need_selection, self.all)]

    def refresh(self, changed: set[str]) -> None:
        study, selected = self.state.study, self.state.selected
        cells, (by, ascending) = cells_of(study), self._order
        words = cells.filter(WORDS).fillna("").astype(str).sum(axis=1).astype(str)
        cells = cells[words.str.contains(self.find.value, case=False, regex=False)]
        cells = (
            cells.sort_values(by, ascending=ascending, kind="stable", key=_sortable)
            if by in cells.columns
            else cells
        )
        if "selected" in changed and len(selected) == 1 and selected[0] in cells.index:
            self._page = cells.index.get_loc(selected[0]) // PAGE_ROWS
        last = max(len(cells) - 1, 0) // PAGE_ROWS
        self._page = min(self._page, last)
        page = cells.iloc[(first := self._page * PAGE_ROWS) :][:PAGE_ROWS]
        page = page.assign(value=edits.observations(study.stations.loc[page.index].round({"value": 4})))
        self.count.set(
            f"{first + 1:,} to {first + len(page):,} of {len(cells):,}" if len(page) else "None found"
        )
        self.turns[0].disabled, self.turns[1].disabled = self._page == 0, self._page == last
        self.pages.visible, self.sheet.visible = (
            len(study.stations) > PAGE_ROWS or bool(self.find.value),
            len(page) > 0,
        )
        titles = TITLES | ({"value": f"Value ({study.margins.units})"} if study.margins.units else {})
        head = h("tr", h("th"), *(self._heading(name, titles.get(name, name)) for name in page))
        rows = (
            _row(station, line, titles, station in selected)
            for station, line in page.to_dict("index").items()
        )
        self.sheet.children = [h("table", h("thead", head), h("tbody", *rows), aria_label="Stations")]
        self.all.disabled = bool(study.stations["included"].all())
        for button in self.need_selection:
            button.disabled = not selected

    def _heading(self, name: str, title: str) -> Node:
        arrow = (" ▾", " ▴")[self._order[1]] * (self._order[0] == name)
        sort = h(
            "button",
            title + arrow,
            data_click="",
            data_part=name,
            tabindex=None if name == "included" else -1,
        )
        return h("th.words" if name in WORDS else "th", sort)

    def _on_input(self, value: Any, part: str | None) -> None:
        state, (column, is_cell, station) = self.state, str(part).partition("\n")
        self._changed.add("stations")  # puts a refused cell back
        if not is_cell:
            self._order, self._page = (column, self._order != (column, True)), 0
        elif not column:
            state.selected = [one for one in state.selected if one != station] + [station] * (
                station not in state.selected
            )
        elif station in state.study.stations.index:
            state.edit(**edited(state.study, station, column, value))

    def _turn(self, by: int | None) -> None:
        self._page = 0 if by is None else self._page + by
        self._changed.add("stations")

    def _apply(self, edit: Callable[..., edits.Changes], *arguments: Any) -> None:
        self.state.edit(**edit(self.state.study, self.state.selected, *arguments))


def _sortable(column: pd.Series) -> pd.Series:
    """Ids that are numbers sort as numbers."""
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if numbers.count() == column.count() else column


def _row(station: str, line: dict[str, Any], titles: dict[str, str], selected: bool) -> Node:
    pick = {"data_click": "", "data_part": f"\n{station}", "aria_label": f"Select {station}", "tabindex": -1}
    cells = [h("td", h("button.pick", "●" if selected else "○", **pick))]
    for name, value in line.items():
        text = (
            ""
            if pd.isna(value)
            else value
            if isinstance(value, str)
            else f"{round(value, 2 if name in ('x', 'y') else 4):.10g}"
        )
        shown = (
            {"type": "checkbox", "checked": bool(value)}
            if name == "included"
            else {"type": "text", "value": text}
        )
        label = f"{titles.get(name, name)} of {station}"
        box = h("input", **shown, data_part=f"{name}\n{station}", aria_label=label, tabindex=-1)
        cells.append(h(f"td.words.{name}" if name in WORDS else "td", box))
    return h("tr", *cells, aria_selected=str(selected).lower())

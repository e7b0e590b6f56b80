"""The controls that correct how files are read."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.dashboard.fields import Choice, parse_number
from condsim.dashboard.state import State
from condsim.dashboard.widgets import folded, on_change
from condsim.reading.options import OPTION_HELP, ReadOptions
from condsim.reading.records import Reading

LABELS = {
    "crs": "Coordinate system",
    "units": "Units of the values",
    "value_column": "Value column",
    "season": "Season",
    "station_column": "Station column",
    "time_column": "Year or date column",
    "x_column": "East or longitude column",
    "y_column": "North or latitude column",
    "coordinate_units": "Coordinates are in",
    "completeness": "Share of a season needed",
    "name_column": "Name column",
    "layout": "Layout",
    "sheet": "Sheet, layer or band",
    "where": "Only rows where",
    "decimal": "Decimal mark",
    "date_order": "Order of dates",
    "encoding": "Text encoding",
    "missing": "Codes for missing values",
}
MAIN_COUNT = 8
FOR_LAYERS = ("crs", "sheet")
TYPED = {
    "crs": "EPSG:21781, or plane",
    "units": "mm",
    "season": "year, water-year or Jun-Aug",
    "completeness": "0.8",
    "where": "COLUMN=TEXT",
    "encoding": "cp1250",
    "missing": "-1; 888",
}
AUTOMATIC = "Automatic"
FIELD = {"sizing_mode": "stretch_width", "margin": (7, 6)}


class OptionsForm:
    def __init__(self, state: State, on_edit: Callable[[], None]) -> None:
        self._resetting = False

        def edited() -> None:
            if not self._resetting:
                on_edit()

        self._lists = {
            name: Choice(state, LABELS[name], edited, **FIELD) for name in LABELS if name not in TYPED
        }
        boxes = {
            name: pmui.TextInput(
                label=LABELS[name], placeholder=hint, description=OPTION_HELP[name], size="small", **FIELD
            )
            for name, hint in TYPED.items()
        }
        self._widgets = {name: boxes[name] if name in TYPED else self._lists[name].widget for name in LABELS}
        self._minima = pmui.Checkbox(label="The extremes are minima (cold, low flow)", margin=(0, 10))
        on_change(state, [*boxes.values(), self._minima], edited)
        self.reset()
        controls = list(self._widgets.values())
        rows = [pn.Row(*controls[i : i + 2], sizing_mode="stretch_width") for i in range(0, len(controls), 2)]
        self._more = folded("More options", *rows[MAIN_COUNT // 2 :], self._minima)
        self.layout = pn.Column(*rows[: MAIN_COUNT // 2], self._more, sizing_mode="stretch_width")

    def read(self) -> ReadOptions:
        chosen = {name: widget.value for name, widget in self._widgets.items() if widget.value}
        if "completeness" in chosen:
            chosen["completeness"] = parse_number(chosen["completeness"], LABELS["completeness"])
        chosen["missing"] = tuple(chosen.get("missing", "").replace(";", " ").replace(", ", " ").split())
        return ReadOptions(**chosen, minima=self._minima.value)

    def reset(self) -> None:
        self._resetting = True
        for name in TYPED:
            self._widgets[name].param.update(value="", value_input="")
        for choice in self._lists.values():
            choice.offer({AUTOMATIC: ""}, "")
        self._minima.value = self._resetting = False

    def answer(self, option: str, value: str) -> None:
        self._widgets[option].value = value

    def show(self, reading: Reading | None, error: Any, layers_only: bool) -> None:
        """Offer the files' own columns, say which were picked, and mark the option that is asked for."""
        asked, reading = getattr(error, "option", None), reading or Reading()
        used = [table for table in reading.tables if table.kind != "unused"] or reading.tables
        for name, widget in self._widgets.items():
            widget.param.update(error_state=name == asked, visible=name in FOR_LAYERS or not layers_only)
        self._minima.visible = not layers_only
        for name, choice in self._lists.items():
            entries = [
                *(error.choices if name == asked else []),
                *reading.choices.get(name, []),
                choice.value,
            ]
            picked = ", ".join(dict.fromkeys(table.roles[name] for table in used if table.roles.get(name)))
            automatic = f"{AUTOMATIC}: {picked}" if picked and not choice.value else AUTOMATIC
            choice.offer({automatic: "", **{entry: entry for entry in entries if entry}}, choice.value)
        if asked in list(LABELS)[MAIN_COUNT:]:
            self._more.collapsed = False

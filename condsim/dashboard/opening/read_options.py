"""The controls that correct how files are read."""

from collections.abc import Callable
from typing import Any

from condsim.dashboard.ui import Box, Checkbox, Control, Fold, Select, TextField
from condsim.dashboard.ui.controls import parse_number
from condsim.reading.options import OPTION_HELP, ReadOptions
from condsim.reading.records import Reading
from condsim.reading.records.days import has_days

LABELS = {
    "units": "Units of the values",
    "value_column": "Variable",
    "duration": "Duration",
    "crs": "Coordinate system",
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
FOR_LAYERS = ("crs", "sheet")
TYPED = {
    "crs": ["EPSG:4326", "plane"],
    "units": ["mm", "in", "°C", "°F", "m/s"],
    "season": ["year", "water-year", "Jun-Aug"],
    "completeness": ["0.8"],
    "where": ["COLUMN=TEXT"],
    "encoding": ["cp1250"],
    "missing": ["-1; 888"],
    "duration": ["3 days"],
}
AUTOMATIC = "Automatic"


class OptionsForm:
    """`front` has the few options that these files call for, and `more` all the others."""

    def __init__(self, on_edit: Callable[[], None]) -> None:
        self.controls: dict[str, Any] = {
            name: (TextField if name in TYPED else Select)(label, action=on_edit, hint=OPTION_HELP[name])
            for name, label in LABELS.items()
        }
        for name, examples in TYPED.items():
            self.controls[name].suggestions = examples
            self.controls[name].placeholder = "".join(f"such as {example}" for example in examples[:1])
        self._minima = Checkbox("The extremes are minima (cold, low flow)", action=on_edit)
        self.front, self._others = Box("div.row"), Box("div.fields", *self.controls.values())
        self.more = Fold("Correct how the files are read", self._others, self._minima)

    def read(self) -> ReadOptions:
        chosen = {name: control.value for name, control in self.controls.items() if control.value}
        if "completeness" in chosen:
            chosen["completeness"] = parse_number(chosen["completeness"], LABELS["completeness"])
        chosen["missing"] = tuple(chosen.get("missing", "").replace(";", " ").replace(", ", " ").split())
        return ReadOptions(**chosen, minima=self._minima.value)

    def show(self, reading: Reading | None, error: Any, layers_only: bool) -> None:
        """Offer the files' own columns, and say which were picked."""
        asked, reading = getattr(error, "option", None), reading or Reading()
        used = [table for table in reading.tables if table.kind != "unused"] or reading.tables
        self._minima.visible = not layers_only
        for name, control in self.controls.items():
            control.visible = name in FOR_LAYERS or not layers_only
            entries = [*(error.choices if name == asked else []), *reading.choices.get(name, [])]
            if name in TYPED:
                control.suggestions = entries or TYPED[name]
                continue
            picked = ", ".join(dict.fromkeys(table.roles[name] for table in used if table.roles.get(name)))
            automatic = f"{AUTOMATIC}: {picked}" if picked and not control.value else AUTOMATIC
            control.offer(
                {automatic: None, **{entry: entry for entry in [*entries, control.value] if entry}},
                control.value,
            )
        wanted = {asked, "units"}
        if len(reading.choices.get("value_column", [])) > 1:
            wanted.add("value_column")
        if reading.records is not None and has_days(reading.records):
            wanted.add("duration")
        front: list[Control] = [
            control
            for name, control in self.controls.items()
            if name in wanted or control in self.front.children
        ]
        self.front.children = front
        self._others.children = [control for control in self.controls.values() if control not in front]

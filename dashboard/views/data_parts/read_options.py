"""The controls that correct how files are read."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.io.options import FIXED_CHOICES, OPTION_HELP, ReadOptions

from ...fields import parse_number, select
from ...state import State
from ...widgets import folded, on_change

LABELS = {
    "crs": "Coordinate system",
    "coordinate_units": "Coordinates are in",
    "value_column": "Value column",
    "units": "Units of the values",
    "station_column": "Station column",
    "time_column": "Year or date column",
    "x_column": "East or longitude column",
    "y_column": "North or latitude column",
    "season": "Season",
    "completeness": "Share of a season needed",
    "name_column": "Name column",
    "layout": "Layout",
    "sheet": "Sheet or layer",
    "where": "Only rows where",
    "decimal": "Decimal mark",
    "date_order": "Order of dates",
    "encoding": "Text encoding",
    "missing": "Codes for missing values",
}
MAIN_COUNT = 10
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


class OptionsForm:
    def __init__(self, state: State, on_edit: Callable[[], None]) -> None:
        self._on_edit, self._quiet = on_edit, False
        self.widgets: dict[str, Any] = {name: _control(name) for name in LABELS}
        self.minima = pmui.Checkbox(label="The extremes are minima (cold, low flow)")
        on_change(state, [*self.widgets.values(), self.minima], lambda: None if self._quiet else on_edit())
        controls = list(self.widgets.values())
        rows = [pn.Row(*controls[i : i + 2], sizing_mode="stretch_width") for i in range(0, len(controls), 2)]
        self._more = folded("More options", *rows[MAIN_COUNT // 2 :])
        self.layout = pn.Column(
            *rows[: MAIN_COUNT // 2], self.minima, self._more, sizing_mode="stretch_width"
        )

    def read(self) -> ReadOptions:
        chosen = {name: widget.value for name, widget in self.widgets.items() if widget.value}
        if "completeness" in chosen:
            chosen["completeness"] = parse_number(chosen["completeness"], LABELS["completeness"])
        chosen["missing"] = tuple(chosen.get("missing", "").replace(";", " ").replace(", ", " ").split())
        return ReadOptions(**chosen, minima=self.minima.value)

    def reset(self) -> None:
        self._quiet = True
        for widget in self.widgets.values():
            widget.value = ""
        self.minima.value = self._quiet = False

    def answer(self, option: str, value: str) -> None:
        self.widgets[option].value = value

    def show(self, reading: Any) -> None:
        """Offer the files' own columns, say which were picked, and mark the option that is asked for."""
        asked = getattr(reading.error, "option", None)
        used = [table for table in reading.tables if table.kind != "unused"] or reading.tables
        columns = [column for table in used for column in table.columns]
        self._quiet = True
        try:
            for name, widget in self.widgets.items():
                widget.error_state = name == asked
                if name in TYPED:
                    continue
                choices = [
                    *(reading.error.choices if name == asked else []),
                    *FIXED_CHOICES.get(name, reading.choices.get(name, columns if "column" in name else [])),
                    *filter(None, [widget.value]),
                ]
                picked = dict.fromkeys(table.roles[name] for table in used if table.roles.get(name))
                automatic = f"{AUTOMATIC}: {', '.join(picked)}" if picked and not widget.value else AUTOMATIC
                options = {automatic: "", **{choice: choice for choice in choices if choice}}
                widget.param.update(options=options, value=widget.value)
        finally:
            self._quiet = False
        if asked in list(LABELS)[MAIN_COUNT:]:
            self._more.collapsed = False


def _control(name: str) -> Any:
    if name not in TYPED:
        return select(LABELS[name], {AUTOMATIC: ""}, margin=(7, 6))
    return pmui.TextInput(
        label=LABELS[name], placeholder=TYPED[name], description=OPTION_HELP[name], size="small",
        sizing_mode="stretch_width", margin=(7, 6),
    )  # fmt: skip

"""Which maps the exported files hold."""

import re
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.fields import parse_number
from condsim.dashboard.state import State
from condsim.dashboard.widgets import card, number_input

MOST_LEVELS = 12


class MapOptions:
    def __init__(self, state: State) -> None:
        self.levels = pmui.TextInput(
            label="Quantiles (%)", value="2.5, 50, 97.5", size="small", sizing_mode="stretch_width", margin=10
        )
        self.threshold = number_input("Value", None, 175, margin=10)
        self.years = number_input("Return period (years)", None, 175, margin=10)
        for name in ("levels", "threshold", "years"):
            state.remember(f"export.{name}", getattr(self, name))
        self.layout = card(
            "Choose the maps",
            self.levels,
            pn.Row(self.threshold, self.years),
            note="Give a value or a return period, and the GeoTIFF and the CSV also map the chance of "
            "passing it. The report keeps to the usual three quantiles.",
        )

    def show_units(self, units: str) -> None:
        self.threshold.label = f"Value ({units})"

    def read(self) -> dict[str, Any]:
        levels = parse_levels(self.levels.value)
        return {"levels": levels, "threshold": self.threshold.value, "years": self.years.value}


def parse_levels(text: str) -> tuple[float, ...]:
    """Shares from a list of percentages. Between semicolons or spaces, a comma may be a decimal comma."""
    text = text.replace("%", "").strip()
    words = re.split(r",?\s+|\s*;\s*" if re.search(r"[\s;]", text) and "." not in text else r"[,;\s]+", text)
    percents = sorted({parse_number(word, "Quantiles") for word in words if word})
    if not (0 < len(percents) <= MOST_LEVELS and percents[0] > 0 and percents[-1] < 100):
        raise InputError(f"Quantiles: give 1 to {MOST_LEVELS} levels between 0 and 100, such as 5, 50, 95.")
    return tuple(percent / 100 for percent in percents)

"""The row above the maps: which set to show, and the numbers that it needs."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...glossary import HELP
from ...state import State
from ...widgets import Text, button, filled, number_input, on_change, units_of
from .layers import DRAWS, MAP_SETS, QUANTILES, UNCERTAINTY


class MapControls:
    def __init__(self, state: State, on_choice: Callable[[], None], uncertainty_controls: Any) -> None:
        self.state = state
        self._on_choice = on_choice
        self._uncertainty_controls = uncertainty_controls
        self.map_set = pmui.Select(
            label="Show",
            options=list(MAP_SETS),
            value=QUANTILES,
            size="small",
            width=235,
            margin=(8, 5, 8, 10),
        )
        self.inputs = {
            "low": number_input("Left (%)", 2.5, 85, step=0.5),
            "middle": number_input("Middle (%)", 50.0, 85, step=5),
            "high": number_input("Right (%)", 97.5, 85, step=0.5),
            "threshold": number_input("Value", None, 160, step=1),
            "short": number_input("Left (years)", 10.0, 100, step=5),
            "years": number_input("T (years)", 20.0, 110, step=5, description=HELP["return_period"]),
            "long": number_input("Right (years)", 100.0, 100, step=10),
            "coverage": number_input("Interval (%)", 95.0, 100, step=1),
            "draw": number_input("First draw", 1, 100),
        }
        for name, widget in {"set": self.map_set, **self.inputs}.items():
            state.remember(f"maps.{name}", widget)
        steps = {"align": "center", "margin": (0, 4)}
        self._steppers = [
            button(state, "Previous draw", lambda: self._step(-1), **steps),
            button(state, "Next draw", lambda: self._step(1), **steps),
        ]
        self.explanation = Text(kind="note", align="center")
        self._row = pn.Row(align="center")
        self.layout = pn.Row(self.map_set, self._row, self.explanation, sizing_mode="stretch_width")
        self._arrange()
        on_change(state, [self.map_set], self._arrange)
        on_change(state, [self.map_set, *self.inputs.values()], on_choice)

    @property
    def choices(self) -> dict[str, float]:
        return {name: filled(self.inputs[name]) for name in MAP_SETS[self.map_set.value].choices}

    def suggest_threshold(self, study: Any) -> None:
        """Label the threshold with the units, and start it at a typical station's value."""
        threshold = self.inputs["threshold"]
        threshold.label = f"Value ({units_of(study.margins)})"
        if threshold.value is None:
            threshold.value = float(f"{study.event['value'].median():.2g}")

    def _arrange(self) -> None:
        name = self.map_set.value
        extras = {DRAWS: self._steppers, UNCERTAINTY: self._uncertainty_controls}.get(name, [])
        self._row.objects = [*(self.inputs[choice] for choice in MAP_SETS[name].choices), *extras]
        self.explain()

    def explain(self) -> None:
        self.explanation.set(MAP_SETS[self.map_set.value].explanation, "note")

    def _step(self, by: int) -> None:
        count = self.state.run.done if self.state.has_draws else 1
        self.inputs["draw"].value = ((self.inputs["draw"].value or 1) - 1 + by) % count + 1

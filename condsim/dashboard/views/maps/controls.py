"""The row above the maps: which set to show, and the numbers that it needs."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.dashboard.glossary import HELP
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.layers import Layer
from condsim.dashboard.views.maps.map_sets import DRAWS, MAP_SETS, QUANTILES, UNCERTAINTY
from condsim.dashboard.widgets import Text, button, filled, number, number_input, on_change, units_of


class MapControls:
    def __init__(self, state: State, on_choice: Callable[[], None], uncertainty_controls: Any) -> None:
        self.state = state
        self._on_choice = on_choice
        self._prompt = ""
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
            "low": number_input("Low (%)", 2.5, 80, step=0.5),
            "middle": number_input("Middle (%)", 50.0, 85, step=5),
            "high": number_input("High (%)", 97.5, 80, step=0.5),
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
        self.explanation = Text(kind="note", align="center", margin=(0, 10))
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
        if threshold.value is None and len(study.event):
            threshold.value = float(f"{study.event['value'].median():.2g}")

    def _arrange(self) -> None:
        name = self.map_set.value
        extras = {DRAWS: self._steppers, UNCERTAINTY: self._uncertainty_controls}.get(name, [])
        self._row.objects = [*(self.inputs[choice] for choice in MAP_SETS[name].choices), *extras]
        self.explain()

    def explain(self, layers: Sequence[Layer] = ()) -> None:
        """Say what the maps show, or how to get some. A prompt to the user takes precedence."""
        text = MAP_SETS[self.map_set.value].explanation
        if errors := [f"±{number(layer.error, 2)}" for layer in layers if layer.error is not None]:
            units = layers[0].scale.label.partition("(")[2].removesuffix(")")
            text += f"\nTypical Monte Carlo error: {', '.join(errors)} {units}."
        if not self.state.has_draws:
            self.explanation.set("Press Simulate to fill in the maps between the stations.", "info")
        elif self._prompt:
            self.explanation.set(self._prompt, "info")
        else:
            self.explanation.set(text, "note")

    def prompt(self, text: str) -> None:
        self._prompt = text
        self.explain()
        if not text:
            self._on_choice()

    def _step(self, by: int) -> None:
        count = self.state.run.done if self.state.has_draws else 1
        self.inputs["draw"].value = ((self.inputs["draw"].value or 1) - 1 + by) % count + 1

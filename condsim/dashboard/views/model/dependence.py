"""The controls of the max-stable model: its family and parameters."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.fields import NumberField, select
from condsim.dashboard.glossary import HELP
from condsim.dashboard.state import State
from condsim.dashboard.views.model.words import CORRELATIONS, FAMILIES, FAMILY_HELP, PARAMETERS
from condsim.dashboard.widgets import Text, card, folded, on_change
from condsim.models import Model, model_from_dict

ADVANCED_HELP = (
    "A nugget lets even neighbours differ. Elongation (anisotropy) above 1 makes storms that many times "
    "longer along the direction, counted anticlockwise, than across it."
)
USUAL_DOF = 4
UNSEEN_LABEL = [".MuiFormLabel-root {display: none}"]  # the box above names it; screen readers still hear it


class DependenceForm:
    """`preview` gets the model under a slider while it is dragged, and the state gets it on release."""

    def __init__(self, state: State, preview: Callable[[Model], None]) -> None:
        self.state, self._preview = state, preview
        self._showing = False
        self.family = select("Model family", FAMILIES)
        self.correlation = select("Correlation", CORRELATIONS)
        self.fields = {name: NumberField(label) for name, label in PARAMETERS.items()}
        self.sliders = {name: self._slider(name) for name in ("range", "smooth")}
        self._family_help, self._problem = Text(kind="note", margin=(0, 10, 6, 10)), Text(kind="error")
        inputs = {name: field.widget for name, field in self.fields.items()}
        for name in self.sliders:
            inputs[name].description = HELP[name]
        on_change(state, [self.correlation, *inputs.values()], self._commit)
        on_change(state, [self.family], self._change_family)
        advanced = [self.correlation, inputs["nugget"], inputs["ratio"], inputs["angle"]]
        self.layout = card(
            "Storms (dependence)",
            *(self.family, self._family_help),
            *(
                inputs["range"],
                self.sliders["range"],
                inputs["smooth"],
                self.sliders["smooth"],
                inputs["dof"],
            ),
            self._problem,
            folded("Advanced", *advanced, Text(ADVANCED_HELP, "note")),
            width=320,
        )

    def refresh(self) -> None:
        model, (west, south, east, north) = self.state.study.model, self.state.study.bounds
        values = {"dof": USUAL_DOF, **model.to_dict()}
        self._showing = True
        try:
            self.family.value = model.name
            self.correlation.value = values.get("correlation", "powered-exponential")
            for name, field in self.fields.items():
                field.show(values[name])
            reach = float(f"{max(east - west, north - south, 1.2 * model.range):.2g}")
            if not model.range <= self.sliders["range"].end <= 5 * reach:
                self.sliders["range"].param.update(start=reach / 200, end=reach, step=reach / 200)
            self.sliders["smooth"].end = max(min(model.bounds()["smooth"][1], 5), model.smooth)
            for name, slider in self.sliders.items():
                slider.value = max(values[name], slider.start)
        finally:
            self._showing = False
        self._show_family()
        self._problem.set("")

    def _slider(self, name: str) -> pmui.FloatSlider:
        slider = pmui.FloatSlider(
            start=0.05, end=2 if name == "smooth" else 0.1, step=0.05, value=0.05, size="small",
            label=PARAMETERS[name] + " slider", stylesheets=UNSEEN_LABEL, show_value=False,
            sizing_mode="stretch_width", margin=(0, 18, 4, 18),
        )  # fmt: skip
        slider.param.watch(self.state.guard(partial(self._on_drag, name)), "value")
        slider.param.watch(self.state.guard(partial(self._on_release, name)), "value_throttled")
        return slider

    def _on_drag(self, name: str, event: Any) -> None:
        if not self._showing:
            self._preview(model_from_dict({**self.state.study.model.to_dict(), name: event.new}))

    def _on_release(self, name: str, event: Any) -> None:
        if not self._showing:
            self.state.edit(
                model=model_from_dict({**self.state.study.model.to_dict(), name: float(f"{event.new:.4g}")})
            )

    def _show_family(self) -> None:
        self._family_help.set(FAMILY_HELP[self.family.value])
        self.correlation.visible = self.family.value != "brown-resnick"
        self.fields["dof"].widget.visible = self.family.value == "extremal-t"

    def _change_family(self) -> None:
        self._show_family()
        self._commit()

    def _commit(self) -> None:
        if self._showing:
            return
        family = self.family.value
        try:
            names = [name for name in self.fields if name != "dof" or family == "extremal-t"]
            parameters: dict[str, Any] = {name: self.fields[name].read() for name in names}
            if family != "brown-resnick":
                parameters["correlation"] = self.correlation.value
            model = model_from_dict({"name": family, **parameters})
        except InputError as error:
            self._problem.set(f"{error} Until then the previous model is used.")
            return
        self._problem.set("")
        self.state.edit(model=model)
